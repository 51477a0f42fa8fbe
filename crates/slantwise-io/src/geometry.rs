//! Shapes as plain coordinates, whichever format they came from.

use crate::{Error, Result};

/// `x`, `y` and `z`. The last is zero unless [`Geometry::has_z`] is set.
pub type Position = [f64; 3];

/// What the geometries of a layer are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GeometryKind {
    /// Points and multipoints.
    #[default]
    Points,
    /// Line strings. Where a file has none, the outlines of polygons serve.
    Lines,
    /// Polygons and multipolygons.
    Polygons,
}

/// The parts of a GeoJSON, WKT or WKB geometry. Collections are flattened, and empty parts dropped.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Geometry {
    /// Single points.
    pub points: Vec<Position>,
    /// Line strings.
    pub lines: Vec<Vec<Position>>,
    /// Polygons, each as its rings. A ring ends with its first position, even if the file's did not.
    pub polygons: Vec<Vec<Vec<Position>>>,
    /// Whether there are positions and each has a third coordinate.
    pub has_z: bool,
}

impl Geometry {
    /// Whether there are no parts.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty() && self.polygons.is_empty()
    }

    /// The edges of the line strings, then those of the rings. A path of one position is an edge of
    /// zero length.
    pub fn edges(&self) -> impl Iterator<Item = [Position; 2]> + '_ {
        let paths = self.lines.iter().chain(self.polygons.iter().flatten());
        paths.flat_map(|path| {
            (1..path.len().max(2)).map(|end| [path[end - 1], path[end.min(path.len() - 1)]])
        })
    }

    pub(crate) fn positions(&self) -> impl Iterator<Item = Position> + '_ {
        let paths = self.lines.iter().chain(self.polygons.iter().flatten());
        self.points.iter().chain(paths.flatten()).copied()
    }

    /// The bytes that the positions take.
    pub(crate) fn size(&self) -> usize {
        let paths = self.lines.iter().chain(self.polygons.iter().flatten());
        size_of::<Position>() * (self.points.len() + paths.map(Vec::len).sum::<usize>())
    }

    /// The polygons in the plane: parts, their rings, and the rings' `[x, y]`.
    pub fn planar_polygons(&self) -> Vec<Vec<Vec<[f64; 2]>>> {
        let flatten = |ring: &Vec<Position>| ring.iter().map(|&[x, y, _]| [x, y]).collect();
        self.polygons.iter().map(|rings| rings.iter().map(flatten).collect()).collect()
    }
}

/// Gathers the parts of a geometry for a parser.
#[derive(Debug, Default)]
pub(crate) struct Builder {
    geometry: Geometry,
    has_flat_position: bool,
}

impl Builder {
    /// `measured` says that a third number is a measure and not a height. A height that is not
    /// finite counts as none, so it is a fault only where heights are used.
    #[inline]
    pub(crate) fn position(&mut self, numbers: &[f64], measured: bool) -> Result<Position> {
        let has_z = !measured && numbers.get(2).is_some_and(|z| z.is_finite());
        let spatial = &numbers[..numbers.len().min(if has_z { 3 } else { 2 })];
        if !spatial.iter().all(|number| number.is_finite()) {
            return Err(Error::value("a coordinate is not a finite number"));
        }
        self.has_flat_position |= spatial.len() < 3;
        match *spatial {
            [x, y] => Ok([x, y, 0.0]),
            [x, y, z] => Ok([x, y, z]),
            _ => Err(Error::value(format!(
                "a position needs 2 coordinates, but has {}",
                spatial.len()
            ))),
        }
    }

    pub(crate) fn points(&mut self, points: impl IntoIterator<Item = Position>) {
        self.geometry.points.extend(points);
    }

    pub(crate) fn line(&mut self, line: Vec<Position>) {
        if !line.is_empty() {
            self.geometry.lines.push(line);
        }
    }

    pub(crate) fn polygon(&mut self, mut rings: Vec<Vec<Position>>) {
        rings.retain(|ring| !ring.is_empty());
        for ring in &mut rings {
            if ring[0][..2] != ring[ring.len() - 1][..2] {
                ring.push(ring[0]);
            }
        }
        if !rings.is_empty() {
            self.geometry.polygons.push(rings);
        }
    }

    pub(crate) fn finish(self) -> Geometry {
        Geometry { has_z: !self.has_flat_position && !self.geometry.is_empty(), ..self.geometry }
    }
}
