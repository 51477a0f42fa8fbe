//! The rules that pick a table's coordinate columns.

mod shapes;

use self::shapes::vertex_names;
use super::Table;
use super::column::{self, Column};
use super::names::{AXES, LATITUDES, LONGITUDES, angle_pair, axis_of, is_usual};
use super::parts::{Part, Parts};
use crate::{Error, Geometry, Remedy, Result};

/// What the rest of a job says about the columns of its points.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct PointHints<'a> {
    /// The names that the job's expressions use.
    pub mentioned: &'a [String],
    /// The name of the weight column, which is no coordinate unless it is named as one.
    pub weight: Option<&'a str>,
    /// Whether the job is in the plane, so that the `z` of an `x,y,z` set is left out.
    pub planar: bool,
}

/// What a record stands for. Each layout is read by the names given here, in any letter case, or
/// failing that as the table's numeric columns in order. Numbers in names may also start at 0.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Layout<'a> {
    /// Points. The first of: the columns that expressions mention; GeoJSON points; `lon,lat`,
    /// `longitude,latitude` or `x,y[,z]`; WKT points; a pair such as `stop_lon,stop_lat`, if the job
    /// is in the plane or there are no other numbers; all numeric columns but the weight.
    Points(PointHints<'a>),
    /// Points to be compared with data whose coordinates have these names.
    PointsLike(&'a [String]),
    /// `x1,y1,x2,y2`, or each edge of the line strings and polygons of the geometry.
    Segments,
    /// An origin and a direction in this dimension: `x,y,dx,dy`.
    Rays(usize),
    /// d + 1 vertices of d coordinates: `x1,y1,x2,y2,x3,y3`, or triangles in the geometry. The
    /// dimension is found from the columns unless it is given.
    Simplices(Option<usize>),
    /// `a1,..,ad,b`, for `a.x <= b`.
    Halfspaces,
    /// So many vertices in space: `x1,y1,z1,x2,y2,z2` for two.
    InSpace(usize),
}

impl Table {
    /// The positions of the coordinate columns for `layout`. `columns`, unless it is empty, gives them
    /// by name or number and overrides the rule. Call it before reading records.
    pub fn choose(&mut self, layout: Layout<'_>, columns: &[String]) -> Result<Vec<usize>> {
        self.opened.columns.truncate(self.own_columns);
        self.parts = None;
        let chosen =
            self.apply(layout, columns).and_then(|chosen| self.check_count(layout, chosen));
        let chosen = chosen.map_err(|error| error.in_file(self.name()))?;
        if let Some(doubt) = self.doubt(layout, &chosen).filter(|_| columns.is_empty()) {
            self.warn_once(Error::columns(doubt));
        }
        Ok(chosen)
    }

    fn apply(&mut self, layout: Layout<'_>, explicit: &[String]) -> Result<Vec<usize>> {
        let points = matches!(layout, Layout::Points(_) | Layout::PointsLike(_));
        let geometries = self.opened.geometries.as_deref();
        let has_points = geometries.is_some_and(|all| {
            all.iter().all(Geometry::is_empty) || all.iter().any(|one| !one.points.is_empty())
        });
        let derived = if points && (has_points || self.is_geojson()) {
            self.derive(Part::Point)
        } else {
            Vec::new()
        };
        let chosen = match layout {
            _ if !explicit.is_empty() => {
                explicit.iter().map(|name| self.find(name)).collect::<Result<_>>()?
            }
            Layout::Points(hints) => self.points(hints, &derived)?,
            Layout::PointsLike(names) => self.points_like(names, &derived),
            _ => match (self.by_names(layout), layout) {
                (Some(named), _) => named,
                (None, Layout::Segments) if self.has_geometry() => self.derive(Part::Edge),
                (None, Layout::Simplices(_)) if self.has_geometry() => self.derive(Part::Triangle),
                (None, _) => self.numeric(),
            },
        };
        if chosen.iter().all(|&column| column < self.own_columns) {
            self.opened.columns.truncate(self.own_columns);
            self.parts = None;
        }
        Ok(chosen)
    }

    fn points(&self, hints: PointHints<'_>, derived: &[usize]) -> Result<Vec<usize>> {
        if !hints.mentioned.is_empty() && !hints.planar {
            let mut chosen =
                hints.mentioned.iter().map(|name| self.find(name)).collect::<Result<Vec<_>>>()?;
            chosen.sort_unstable();
            chosen.dedup();
            // Longitude comes first, as on a map, whichever way the file has them.
            let usual = self.usual_set().into_iter().flatten().take(2).collect::<Vec<_>>();
            let pair = self.angles(&chosen).filter(|_| chosen.len() == 2).unwrap_or(usual);
            chosen.sort_by_key(|column| pair.iter().position(|usual| usual == column).unwrap_or(2));
            return Ok(chosen);
        }
        let weight = hints.weight.map(|name| self.find(name)).transpose()?;
        let is_cloud =
            [".xyz", ".xyz.gz"].iter().any(|end| self.name().to_lowercase().ends_with(end));
        let set = self
            .usual_set()
            .filter(|_| self.opened.named || is_cloud)
            .filter(|_| !self.is_geojson() || self.has_blank_geometry());
        let numeric: Vec<usize> =
            self.numeric().into_iter().filter(|&at| Some(at) != weight).collect();
        let mut chosen = match set {
            Some(set) => set,
            None if !derived.is_empty() && (numeric.len() < 2 || !self.has_blank_geometry()) => {
                derived[..2].to_vec()
            }
            None if numeric.len() == 2 => self.angles(&numeric).unwrap_or(numeric),
            None if hints.planar => self.planar_angles(hints, weight).unwrap_or(numeric),
            None => numeric,
        };
        let is_height =
            |at: usize| self.named("z") == Some(at) && (hints.planar || Some(at) == weight);
        if chosen.len() == 3 && is_height(chosen[2]) {
            chosen.pop();
        }
        if hints.planar && chosen.len() != 2 {
            let mentioned = self.points(PointHints { planar: false, ..hints }, derived)?;
            if mentioned.len() == 2 {
                return Ok(mentioned);
            }
        }
        Ok(chosen)
    }

    /// The longitude and the latitude among these columns, by their longer names.
    fn angles(&self, columns: &[usize]) -> Option<Vec<usize>> {
        let names = columns.iter().map(|&at| (at, self.columns()[at].name()));
        angle_pair(names).map(Vec::from)
    }

    /// The same among all numbers, unless expressions have named two coordinates already.
    fn planar_angles(&self, hints: PointHints<'_>, weight: Option<usize>) -> Option<Vec<usize>> {
        let numbers =
            (0..self.own_columns).filter(|&at| self.columns()[at].numeric && Some(at) != weight);
        self.angles(&numbers.collect::<Vec<_>>()).filter(|_| hints.mentioned.len() != 2)
    }

    /// Whether the first records have no geometry that can be used, so that to read it must fail.
    fn has_blank_geometry(&self) -> bool {
        matches!(self.opened.geometries.as_deref(), Some([only]) if only.is_empty())
            && !self.context.options.skip_invalid
    }

    fn points_like(&self, names: &[String], derived: &[usize]) -> Vec<usize> {
        let by_header = self.opened.named && !self.is_geojson();
        // Without a header, `x` is a position, but any other name comes from a comment.
        let by_comment = !self.is_geojson() && names.iter().all(|name| !is_usual(name));
        if let Some(named) = self.all_of(names).filter(|_| by_header || by_comment) {
            return named;
        }
        let usual = match self.usual_set().filter(|_| by_header) {
            None if derived.is_empty() && names.len() == 2 => {
                self.planar_angles(PointHints::default(), None)
            }
            set => set,
        };
        let usual = usual.unwrap_or_else(|| derived.to_vec());
        // Data in the order `lat,lon` must meet the `y,x` of the queries.
        let axes: Option<Vec<usize>> =
            match angle_pair(names.iter().map(String::as_str).enumerate()) {
                Some([lon, _]) if names.len() == 2 => Some(vec![lon, 1 - lon]),
                _ => names.iter().map(|name| axis_of(name).filter(|_| is_usual(name))).collect(),
            };
        let by_meaning =
            axes.and_then(|axes| axes.iter().map(|&axis| usual.get(axis).copied()).collect());
        let in_order =
            || usual.get(..names.len()).filter(|_| names.len() > 1).map(<[usize]>::to_vec);
        by_meaning.or_else(in_order).unwrap_or_else(|| self.numeric())
    }

    fn check_count(&self, layout: Layout<'_>, chosen: Vec<usize>) -> Result<Vec<usize>> {
        let count = chosen.len();
        let (fits, needed) = match layout {
            Layout::Points(hints) if hints.planar => (count == 2, "2 coordinates".to_owned()),
            Layout::Points(_) => (count > 0, "at least 1 coordinate".to_owned()),
            Layout::PointsLike(names) => {
                (count == names.len(), format!("{} coordinates, as in the data", names.len()))
            }
            Layout::Segments => (count == 4, "4 columns, x1,y1,x2,y2".to_owned()),
            Layout::Rays(d) => {
                (count == 2 * d, format!("{} columns, an origin and a direction", 2 * d))
            }
            Layout::Simplices(Some(d)) => {
                (count == d * (d + 1), format!("{} vertices of {d} coordinates", d + 1))
            }
            Layout::Simplices(None) => (
                (1..count).any(|d| count == d * (d + 1)),
                "d + 1 vertices of d coordinates".to_owned(),
            ),
            Layout::InSpace(n) => (count == 3 * n, format!("{} columns, x1,y1,z1,..,z{n}", 3 * n)),
            Layout::Halfspaces => (count > 1, "at least 2 columns, a1,..,ad,b".to_owned()),
        };
        if fits {
            return Ok(chosen);
        }
        let found = match count {
            0 => format!(
                "no numeric column among {}",
                column::list(self.columns().iter().map(Column::name))
            ),
            _ => format!(
                "{count}: {}",
                column::list(chosen.iter().map(|&at| self.columns()[at].name()))
            ),
        };
        let error = Error::columns(format!("expected {needed}, but found {found}"));
        Err(if matches!(layout, Layout::PointsLike(_) | Layout::Rays(_)) {
            error
        } else {
            error.remedy(Remedy::Columns)
        })
    }

    /// Whether the geometry is the heart of the format and not just one of its columns.
    fn is_geojson(&self) -> bool {
        self.has_geometry() && self.opened.geometry_column.is_none()
    }

    /// Appends the columns of one part of the geometry, and returns their positions.
    fn derive(&mut self, part: Part) -> Vec<usize> {
        let has_z = self.opened.geometries.iter().flatten().any(|geometry| geometry.has_z);
        let axes = if part == Part::Point && has_z { 3 } else { 2 };
        let names = match part {
            Part::Point => AXES[..axes].iter().map(|axis| axis.to_string()).collect(),
            Part::Edge => vertex_names(1..3, 2),
            Part::Triangle => vertex_names(1..4, 2),
        };
        for (at, name) in names.into_iter().enumerate() {
            let taken = self.named(&name).is_some();
            let mut column =
                Column::new(if taken { format!("geometry.{name}") } else { name }, true);
            let aliases = [&LONGITUDES[..], &LATITUDES[..]]
                .into_iter()
                .nth(at)
                .filter(|_| part == Part::Point);
            column.aliases.extend(aliases.into_iter().flatten().map(|alias| alias.to_string()));
            self.opened.columns.push(column);
        }
        self.parts = Some(Parts::new(part, axes));
        (self.own_columns..self.columns().len()).collect()
    }

    fn named(&self, name: &str) -> Option<usize> {
        column::position(&self.columns()[..self.own_columns], name).ok().flatten()
    }

    fn all_of(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Option<Vec<usize>> {
        names.into_iter().map(|name| self.named(name.as_ref())).collect()
    }

    fn usual_set(&self) -> Option<Vec<usize>> {
        let mut pairs = LONGITUDES
            .iter()
            .flat_map(|longitude| LATITUDES.iter().map(move |latitude| [longitude, latitude]));
        pairs
            .find_map(|pair| self.all_of(pair))
            .or_else(|| self.all_of(&AXES[..3]))
            .or_else(|| self.all_of(&AXES[..2]))
    }

    /// The numeric columns, without the row index that pandas, Dask or R saved.
    fn numeric(&self) -> Vec<usize> {
        let is_data =
            |column: &Column| column.numeric && !column.is_row_index() && !column.is_nested;
        (0..self.own_columns).filter(|&at| is_data(&self.columns()[at])).collect()
    }
}
