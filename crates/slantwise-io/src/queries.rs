//! Files of ranges: expressions and WKT one a line, GeoJSON, or a table with a geometry column.

use crate::options::Skipped;
use crate::source::Container;
use crate::table::Request;
use crate::text::{Text, is_comment, is_padding, trim};
use crate::{
    Batch, Column, Crs, Error, Expression, Geometry, GeometryKind, Projection, Record, Result,
    Source, Table, Texts, format_number, json, rings, wkt,
};

/// A range as it was written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A condition on columns.
    Expression(Expression),
    /// The union of these polygons, each given as its rings.
    Polygons(Vec<Vec<Vec<[f64; 2]>>>),
    /// A centre and a radius, from [`Queries::balls`].
    Ball(Vec<f64>, f64),
}

impl Shape {
    /// Parses an expression, or a WKT polygon or multipolygon.
    pub fn parse(text: &str) -> Result<Self> {
        if !wkt::is_wkt(text) {
            return Expression::parse(text).map(Self::Expression);
        }
        Self::from_geometry(&Geometry::from_wkt(text.split('#').next().unwrap_or_default())?)
    }

    /// The polygons of a geometry. Lines and points beside them, as repairing a polygon leaves
    /// them, are dropped; on their own they are an error.
    pub fn from_geometry(geometry: &Geometry) -> Result<Self> {
        match geometry {
            Geometry { polygons, .. } if !polygons.is_empty() => {
                Ok(Self::Polygons(geometry.planar_polygons()))
            }
            Geometry { points, .. } if !points.is_empty() => {
                Err(Error::value("a range must be a polygon, not a point"))
            }
            Geometry { lines, .. } if !lines.is_empty() => {
                Err(Error::value("a range must be a polygon, not a line string"))
            }
            _ => Ok(Self::Polygons(Vec::new())),
        }
    }

    /// A warning if a hole has a vertex outside its shell: by the even-odd rule, it then adds area.
    /// The test is exact and in the plane. A polygon without holes costs nothing.
    pub fn stray_hole(&self) -> Option<Error> {
        let Self::Polygons(polygons) = self else { return None };
        let [x, y] =
            polygons.iter().find_map(|rings| rings::stray_vertex(rings))?.map(format_number);
        Some(Error::value(format!(
            "a hole lies outside its shell at ({x} {y}), where it adds to the area"
        )))
    }
}

/// One range of a query file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Query {
    /// Its position in the file, from 0. Skipped queries keep their numbers.
    pub number: u64,
    /// The line that it starts on, in a format that has lines.
    pub line: Option<u64>,
    /// The property or field that was asked for as its label.
    pub label: Option<String>,
    /// Its fields under [`Queries::columns`].
    pub fields: Vec<String>,
    /// The range.
    pub shape: Shape,
}

/// The ranges of one file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Queries {
    /// What messages call the file.
    pub name: String,
    /// The ranges, in order.
    pub queries: Vec<Query>,
    /// The file's columns other than the geometry, if [`Self::read_with`] was asked to keep them.
    pub columns: Vec<Column>,
    /// The coordinate system, if the file states one or its format assumes one that fits.
    pub crs: Option<Crs>,
    /// Whether the file declares that its edges are arcs of great circles.
    pub spherical_edges: bool,
}

impl Queries {
    /// The one range in `text`. Messages call it `name`.
    pub fn single(name: &str, text: &str) -> Result<Self> {
        let shape = Shape::parse(text).map_err(|error| error.in_file(name))?;
        let queries = vec![Query { number: 0, line: None, label: None, fields: Vec::new(), shape }];
        Ok(Self { name: name.to_owned(), queries, crs: wkt::srid(text), ..Self::default() })
    }

    /// Reads a whole query file. `label` names a property or column to keep with each range.
    pub fn read(source: Source, label: Option<&str>) -> Result<Self> {
        Self::read_with(source, label, false)
    }

    /// Like [`Self::read`]. With `keep_properties`, each range keeps all its [fields](Query::fields).
    pub fn read_with(
        mut source: Source,
        label: Option<&str>,
        keep_properties: bool,
    ) -> Result<Self> {
        source.context.options.geometry_kind = GeometryKind::Polygons;
        source.container()?;
        let context = source.context.clone();
        let read =
            read(source, label, keep_properties).map_err(|error| error.in_file(&context.name))?;
        if read.queries.is_empty() {
            context.warn(Error::value("the file holds no ranges"));
        }
        read.stray_holes().into_iter().for_each(|warning| context.warn(warning));
        Ok(Self { name: context.name, ..read })
    }

    /// One warning for all the ranges that have a [stray hole](Shape::stray_hole).
    fn stray_holes(&self) -> Option<Error> {
        let planar = self.queries.iter().filter(|_| !self.spherical_edges);
        let mut strays = planar.filter_map(|query| Some((query, query.shape.stray_hole()?)));
        let (query, first) = strays.next()?;
        let mut warning = match strays.count() {
            0 => first,
            others => Error::value(format!("{first}; {} ranges have such holes", others + 1)),
        };
        warning.place_mut().line = query.line;
        warning.place_mut().row = query.line.is_none().then_some(query.number);
        Some(warning)
    }

    /// The distinct column names that the expressions use.
    pub fn mentioned(&self) -> Vec<String> {
        let mut seen = std::collections::HashSet::new();
        let names = self.queries.iter().flat_map(|query| match &query.shape {
            Shape::Expression(expression) => expression.names(),
            Shape::Polygons(_) | Shape::Ball(..) => &[],
        });
        names.filter(|&name| seen.insert(name)).cloned().collect()
    }

    /// Whether any range is a polygon, so that the points must be in the plane.
    pub fn is_planar(&self) -> bool {
        self.queries.iter().any(|query| matches!(query.shape, Shape::Polygons(_)))
    }

    /// Places an error about `query` in this file.
    pub fn locate(&self, query: &Query, mut error: Error) -> Error {
        if let Some(line) = query.line {
            error = error.on_line(line);
        }
        error.in_file(&self.name)
    }
}

fn read(mut source: Source, label: Option<&str>, keep_properties: bool) -> Result<Queries> {
    if source.container()? != Container::Text {
        return from_table(Table::new(source)?, label, keep_properties);
    }
    let mut text = Text::new(source)?;
    if json::is_json(text.head()?) || is_table(&mut text)? {
        return from_table(Table::from_text(text)?, label, keep_properties);
    }
    let queries = from_lines(text)?;
    if label.is_some() && !queries.queries.is_empty() {
        return Err(Error::columns(
            "a label needs GeoJSON or a table, but this file has one range a line",
        ));
    }
    Ok(queries)
}

/// Whether the text is a table with a WKT column, as opposed to one range a line.
fn is_table(text: &mut Text) -> Result<bool> {
    let mut context = text.context.clone();
    context.options.observer = None;
    let sample = text.sample()?;
    let first =
        sample.split(['\n', '\r']).map(trim).find(|line| !line.is_empty() && !is_comment(line));
    if first.is_none_or(|line| Expression::parse(line).is_ok()) {
        return Ok(false);
    }
    let starts_with_wkt = first.is_some_and(wkt::is_wkt);
    let table = Table::from_text(Text::over(sample.to_owned(), context));
    Ok(table.is_ok_and(|table| {
        table.has_geometry() && !(starts_with_wkt && table.columns().len() == 1)
    }))
}

fn from_lines(mut text: Text) -> Result<Queries> {
    let (mut queries, mut skipped, mut crs) = (Vec::new(), Skipped::default(), None);
    let mut has_more = true;
    while has_more {
        let mut ranges = Vec::new();
        let outcome = next_ranges(&mut text, &mut ranges);
        crs = crs.or_else(|| {
            ranges.iter().find_map(|(_, range)| wkt::is_wkt(range).then(|| wkt::srid(range))?)
        });
        for (&(line, _), shape) in ranges.iter().zip(parse_all(&ranges)) {
            let number = queries.len() as u64 + skipped.count;
            match shape {
                Ok(shape) => {
                    let (line, fields) = (Some(line), Vec::new());
                    queries.push(Query { number, line, label: None, fields, shape });
                }
                Err(error) => skipped.absorb(error.on_line(line), &text.context)?,
            }
        }
        has_more = outcome?;
    }
    let first_warning = queries.iter().find_map(|query| match &query.shape {
        Shape::Expression(range) => Some(range.warnings().into_iter().next()?.on_line(query.line?)),
        Shape::Polygons(_) | Shape::Ball(..) => None,
    });
    first_warning.into_iter().for_each(|warning| text.context.warn(warning));
    skipped.report(&text.context);
    Ok(Queries { queries, crs, ..Queries::default() })
}

/// Appends about a megabyte of ranges, each with its line. False if there are no more after them.
fn next_ranges(text: &mut Text, ranges: &mut Vec<(u64, String)>) -> Result<bool> {
    let mut bytes = 0;
    while bytes < 1 << 20 {
        let line = text.line();
        let Some(range) = text.next_line()? else { return Ok(false) };
        if trim(range).is_empty() || is_comment(trim(range)) {
            continue;
        }
        let mut range = range.trim_end_matches(is_padding).to_owned();
        if wkt::is_wkt(&range) {
            range.truncate(range.find('#').unwrap_or(range.len()));
            wkt::complete(&mut range, text).map_err(|error| error.on_line(line))?;
        }
        bytes += range.len();
        ranges.push((line, range));
    }
    Ok(true)
}

fn parse_all(ranges: &[(u64, String)]) -> Vec<Result<Shape>> {
    let parse = |(_, range): &(u64, String)| Shape::parse(range);
    // A few are not worth starting the threads for.
    #[cfg(feature = "rayon")]
    if ranges.len() > 64 {
        use rayon::prelude::*;
        return ranges.par_iter().map(parse).collect();
    }
    ranges.iter().map(parse).collect()
}

fn from_table(mut table: Table, label: Option<&str>, keep_properties: bool) -> Result<Queries> {
    if !table.has_geometry() {
        return Err(Error::columns("there is no geometry in this file to use as ranges"));
    }
    let kept = if keep_properties { table.properties() } else { Vec::new() };
    let label = match label.map(|name| table.find(name)).transpose() {
        // A file without records cannot show its properties.
        Err(_) if !table.advance()? => None,
        found => found?,
    };
    let texts = kept.iter().copied().chain(label).collect();
    let projection = Projection { texts, geometry: true, ..Projection::default() };
    let crs = table.crs().cloned();
    let convert = |batch: &Batch| {
        let query = |(index, geometry)| {
            let field = |texts: &Texts| texts.get(index).to_owned();
            Ok(Query {
                number: batch.rows.get(index),
                line: batch.line(index),
                label: batch.texts.get(kept.len()).map(field),
                fields: batch.texts[..kept.len()].iter().map(field).collect(),
                shape: Shape::from_geometry(geometry)?,
            })
        };
        let positions = batch.geometries.iter().flat_map(Geometry::positions);
        let is_refuted = crs.as_ref().is_some_and(|crs| crs.is_refuted_by(positions));
        let queries: Result<Vec<Query>> = batch.geometries.iter().enumerate().map(query).collect();
        Result::Ok((queries?, is_refuted))
    };
    let (mut queries, mut is_refuted) = (Vec::new(), false);
    let request = Request { projection: &projection, check: Some(check_range) };
    table.scan_request(request, &convert, &mut |(more, refutes)| {
        queries.extend(more);
        is_refuted |= refutes;
        Ok(())
    })?;
    Ok(Queries {
        name: table.name().to_owned(),
        queries,
        columns: kept.iter().map(|&column| table.columns()[column].clone()).collect(),
        crs: table.crs().filter(|_| !is_refuted).cloned(),
        spherical_edges: table.has_spherical_edges(),
    })
}

fn check_range(record: &Record) -> Result<Option<Error>> {
    let geometry = record
        .geometry()
        .ok_or_else(|| Error::value("this is neither a feature nor a geometry"))?;
    if !geometry.points.is_empty() || !geometry.lines.is_empty() {
        Shape::from_geometry(geometry)?;
    }
    Ok(geometry
        .is_empty()
        .then(|| Error::value("this range has no geometry, so it holds no points")))
}
