//! Shapefiles, after the "ESRI Shapefile Technical Description". The `.shp` file and the files
//! beside it are read in step.

use std::io::{Cursor, Read};

use shapefile::{PointZ, PolygonRing, ReadableShape, Shape};

use super::dbf::Dbf;
use super::nesting;
use crate::binary::{Input, Stored, at, damaged, guarded};
use crate::geometry::{Builder, Position};
use crate::table::{Opened, Record, Rows};
use crate::{Crs, Error, Geometry, Result, Source, limits};

const HEADER: u64 = 100;

pub(in crate::table) fn open(mut source: Source) -> Result<Opened> {
    let text_of = |ending| {
        let Some(sibling) = source.sibling(ending)? else { return Ok(None) };
        let mut bytes = Vec::new();
        let read = sibling.bytes.take(limits::CRS_BYTES as u64 + 1).read_to_end(&mut bytes);
        read.map_err(|error| Error::from(error).in_file(&sibling.context.name))?;
        let text = encoding_rs::UTF_8.decode(&bytes).0;
        Result::Ok(Some(text.trim().to_owned()).filter(|text| !text.is_empty()))
    };
    let (crs, code_page) = (text_of("prj")?.map(|text| Crs::stated(&text)), text_of("cpg")?);
    let (columns, dbf) = match source.sibling("dbf")? {
        Some(table) => Dbf::open(table, code_page.as_deref()).map(|(all, dbf)| (all, Some(dbf)))?,
        None => {
            let message = "there is no .dbf file beside the shapes, so they have no properties";
            source.context.warn(Error::columns(message));
            (Vec::new(), None)
        }
    };
    let index = || source.sibling("shx")?.map(Index::open).transpose();
    // An editor may have moved shapes. Only then does the file have to be stored.
    let is_in_order = index()?.map_or(Ok(true), Index::runs_in_order)?;
    let index = index()?;
    let stored = (!is_in_order).then(|| source.stored()).transpose()?;
    let mut input = stored.as_ref().map_or(Input::new(source.bytes, 0), |file| file.input(0));
    let length = read_header(&mut input)?;
    super::opened(Shapes { input, stored, length, index, dbf, buffer: Vec::new() }, columns, crs)
}

/// Returns the length of the file.
fn read_header(input: &mut Input) -> Result<u64> {
    let header: [u8; HEADER as usize] = input.array()?;
    if u32::from_be_bytes(at(&header, 0)) != 9994 || words(&header, 24) < HEADER {
        return Err(damaged(0, "this is not the header of a shapefile"));
    }
    Ok(words(&header, 24))
}

/// The bytes in a count of 16-bit words.
fn words(bytes: &[u8], offset: usize) -> u64 {
    2 * u64::from(u32::from_be_bytes(at(bytes, offset)))
}

/// The `.shx` file: where each shape starts.
struct Index {
    name: String,
    input: Input,
    length: u64,
}

impl Index {
    fn open(source: Source) -> Result<Self> {
        let (name, mut input) = (source.context.name, Input::new(source.bytes, 0));
        let length = read_header(&mut input).map_err(|error| error.in_file(&name))?;
        Ok(Self { name, input, length })
    }

    /// The start and the end of the next shape.
    fn next(&mut self) -> Result<Option<(u64, u64)>> {
        if self.input.offset() >= self.length {
            return Ok(None);
        }
        let entry: [u8; 8] = self.input.array().map_err(|error| error.in_file(&self.name))?;
        Ok(Some((words(&entry, 0), words(&entry, 0) + 8 + words(&entry, 4))))
    }

    fn runs_in_order(mut self) -> Result<bool> {
        let mut reached = HEADER;
        while let Some((start, end)) = self.next()? {
            if start < std::mem::replace(&mut reached, end) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

struct Shapes {
    input: Input,
    /// The same file, if its shapes are out of order.
    stored: Option<Stored>,
    length: u64,
    index: Option<Index>,
    dbf: Option<Dbf>,
    buffer: Vec<u8>,
}

impl Shapes {
    /// Reads the next shape's bytes, and returns where they start.
    fn advance(&mut self) -> Result<Option<u64>> {
        let here = self.input.offset();
        let start = match &mut self.index {
            Some(index) => index.next()?.map(|(start, _)| start),
            None => (here < self.length).then_some(here),
        };
        let Some(start) = start else {
            self.input.finish()?;
            return Ok(None);
        };
        match (start.checked_sub(here), &self.stored) {
            _ if start < HEADER => {
                return Err(damaged(start, "the .shx file points into the header"));
            }
            (Some(0), _) => {}
            (_, Some(file)) => self.input = file.input(start),
            (Some(gap), None) => self.input.skip(gap)?,
            (None, None) => {
                return Err(damaged(start, "a shape is longer than the .shx file says"));
            }
        }
        let header: [u8; 8] = self.input.array()?;
        self.buffer.clear();
        self.input.record(words(&header, 4), &mut self.buffer)?;
        Ok(Some(start))
    }
}

impl Rows for Shapes {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            let start = self.advance()?;
            let Some(dbf) = &mut self.dbf else {
                record.geometry = start.map(|start| geometry(&self.buffer, start)).transpose()?;
                return Ok(start.is_some());
            };
            match (start, dbf.advance()?) {
                (None, false) => return Ok(false),
                (Some(_), true) if dbf.is_deleted() => {}
                (Some(start), true) => {
                    record.geometry = Some(geometry(&self.buffer, start)?);
                    return dbf.fill(record).map(|()| true);
                }
                (Some(_), false) => {
                    return Err(Error::syntax(
                        "the .dbf file has fewer records than there are shapes",
                    ));
                }
                (None, true) => {
                    return Err(Error::syntax(
                        "the .dbf file has more records than there are shapes",
                    ));
                }
            }
        }
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.dbf.iter_mut().for_each(|dbf| dbf.restrict(is_used));
    }

    fn expected_records(&self) -> Option<u64> {
        self.index.as_ref().map(|index| (index.length - HEADER) / 8)
    }
}

/// A vertex of a shape, without its measure.
trait Vertex {
    fn position(&self, builder: &mut Builder) -> Result<Position>;
}

impl Vertex for shapefile::Point {
    fn position(&self, builder: &mut Builder) -> Result<Position> {
        builder.position(&[self.x, self.y], false)
    }
}

impl Vertex for shapefile::PointM {
    fn position(&self, builder: &mut Builder) -> Result<Position> {
        builder.position(&[self.x, self.y], false)
    }
}

impl Vertex for PointZ {
    fn position(&self, builder: &mut Builder) -> Result<Position> {
        builder.position(&[self.x, self.y, self.z], false)
    }
}

fn path(vertices: &[impl Vertex], builder: &mut Builder) -> Result<Vec<Position>> {
    vertices.iter().map(|vertex| vertex.position(builder)).collect()
}

fn points(vertices: &[impl Vertex], builder: &mut Builder) -> Result<()> {
    vertices.iter().try_for_each(|vertex| vertex.position(builder).map(|at| builder.points([at])))
}

fn lines(parts: &[Vec<impl Vertex>], builder: &mut Builder) -> Result<()> {
    parts.iter().try_for_each(|part| path(part, builder).map(|line| builder.line(line)))
}

fn polygons(rings: &[PolygonRing<impl Vertex>], builder: &mut Builder) -> Result<()> {
    let rings = rings.iter().map(|ring| path(ring.points(), builder)).collect::<Result<_>>()?;
    nesting::polygons(rings).into_iter().for_each(|rings| builder.polygon(rings));
    Ok(())
}

fn geometry(bytes: &[u8], start: u64) -> Result<Geometry> {
    let has_parts = matches!(bytes.first(), Some(3 | 5 | 13 | 15 | 23 | 25));
    if has_parts && bytes.len() >= 48 && at(bytes, 36) != [0; 4] && at(bytes, 44) != [0; 4] {
        return Err(damaged(start, "the first part of a shape does not start at its first point"));
    }
    let shape = guarded("shape", || {
        let shape = Shape::read_from(&mut Cursor::new(bytes), bytes.len() as i32);
        shape.map_err(|error| damaged(start, error))
    })?;
    let mut builder = Builder::default();
    match shape {
        Shape::NullShape => Ok(()),
        Shape::Point(point) => points(&[point], &mut builder),
        Shape::PointM(point) => points(&[point], &mut builder),
        Shape::PointZ(point) => points(&[point], &mut builder),
        Shape::Multipoint(shape) => points(shape.points(), &mut builder),
        Shape::MultipointM(shape) => points(shape.points(), &mut builder),
        Shape::MultipointZ(shape) => points(shape.points(), &mut builder),
        Shape::Polyline(shape) => lines(shape.parts(), &mut builder),
        Shape::PolylineM(shape) => lines(shape.parts(), &mut builder),
        Shape::PolylineZ(shape) => lines(shape.parts(), &mut builder),
        Shape::Polygon(shape) => polygons(shape.rings(), &mut builder),
        Shape::PolygonM(shape) => polygons(shape.rings(), &mut builder),
        Shape::PolygonZ(shape) => polygons(shape.rings(), &mut builder),
        Shape::Multipatch(_) => {
            Err(Error::unsupported("a multipatch is not a point, line or polygon"))
        }
    }?;
    Ok(builder.finish())
}
