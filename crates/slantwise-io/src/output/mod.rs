//! Results as CSV, JSON or GeoJSON, a row at a time.

mod file;

use std::borrow::Cow;
use std::io::{self, Write};

pub use self::file::{Destination, refuse_overwriting};
use crate::format_number;
use crate::number::Reading;

/// The format of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A header, then a line for each row.
    #[default]
    Csv,
    /// An array with an object for each row.
    Json,
    /// A feature collection with a feature for each row.
    GeoJson,
}

/// One value of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value: an empty field, or `null`.
    Empty,
    /// `true` or `false`.
    Bool(bool),
    /// A count, a row or an exact sum.
    Integer(i128),
    /// The shortest text that reads back as this number. JSON has a string for an infinity.
    Float(f64),
    /// Text, which stays text whatever it looks like.
    Text(&'a str),
    /// A field of a numeric column as it was typed. JSON has it as a number if JSON spells it so.
    Numeral(&'a str),
}

impl From<u64> for Cell<'_> {
    fn from(value: u64) -> Self {
        Self::Integer(value.into())
    }
}

impl From<usize> for Cell<'_> {
    fn from(value: usize) -> Self {
        Self::Integer(value as i128)
    }
}

impl From<bool> for Cell<'_> {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<f64> for Cell<'_> {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

/// The geometry of a row. Only GeoJSON shows it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Figure<'a> {
    /// A `null` geometry.
    None,
    /// Two or three coordinates.
    Point(&'a [f64]),
    /// The two ends of a segment.
    Segment(&'a [f64], &'a [f64]),
    /// Polygons, each as its rings. Rings are closed and wound as RFC 7946 asks.
    Polygons(&'a [Vec<Vec<[f64; 2]>>]),
}

/// Writes rows under a header, in constant memory.
///
/// ```
/// use slantwise_io::{Cell, Figure, Format, ResultWriter};
///
/// let mut writer = ResultWriter::new(Vec::new(), Format::Csv, &["name", "count"], true)?;
/// writer.row(&[Cell::Text("=1+1"), Cell::Integer(7)], Figure::None)?;
/// assert_eq!(writer.finish()?, b"name,count\n'=1+1,7\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct ResultWriter<W: Write> {
    sink: Sink<W>,
    columns: usize,
    guard_formulas: bool,
}

#[derive(Debug)]
enum Sink<W: Write> {
    Csv(Box<csv::Writer<W>>),
    Json { out: W, keys: Vec<String>, features: bool, empty: bool },
}

impl<W: Write> ResultWriter<W> {
    /// Starts a result. A name that repeats an earlier one gets a suffix: `row`, `row_2`. With
    /// `guard_formulas`, CSV text that a spreadsheet would run gets a leading apostrophe.
    pub fn new(
        mut out: W,
        format: Format,
        header: &[&str],
        guard_formulas: bool,
    ) -> io::Result<Self> {
        let (names, columns) = (distinct(header), header.len());
        if format == Format::Csv {
            let mut writer = Self {
                sink: Sink::Csv(Box::new(csv::Writer::from_writer(out))),
                columns,
                guard_formulas,
            };
            writer.row(
                &names.iter().map(|name| Cell::Text(name)).collect::<Vec<_>>(),
                Figure::None,
            )?;
            return Ok(writer);
        }
        let features = format == Format::GeoJson;
        out.write_all(if features {
            br#"{"type":"FeatureCollection","features":["#
        } else {
            b"["
        })?;
        let keys = names.iter().map(serde_json::to_string).collect::<Result<_, _>>()?;
        Ok(Self { sink: Sink::Json { out, keys, features, empty: true }, columns, guard_formulas })
    }

    /// Writes one row, with a cell for each name of the header. Any other number of cells is
    /// [`InvalidInput`](io::ErrorKind::InvalidInput), and nothing of that row is written.
    pub fn row(&mut self, cells: &[Cell<'_>], figure: Figure<'_>) -> io::Result<()> {
        if cells.len() != self.columns {
            let message = format!("a row has {} cells for {} names", cells.len(), self.columns);
            return Err(io::Error::new(io::ErrorKind::InvalidInput, message));
        }
        match &mut self.sink {
            Sink::Csv(writer) => {
                let mut digits = itoa::Buffer::new();
                for cell in cells {
                    let text = csv_text(cell, self.guard_formulas, &mut digits);
                    writer.write_field(text.as_bytes()).map_err(io_error)?;
                }
                writer.write_record(None::<&[u8]>).map_err(io_error)
            }
            Sink::Json { out, keys, features, empty } => {
                out.write_all(if std::mem::take(empty) { b"\n" } else { b",\n" })?;
                if !*features {
                    return json_object(out, keys, cells);
                }
                out.write_all(br#"{"type":"Feature","properties":"#)?;
                json_object(out, keys, cells)?;
                out.write_all(br#","geometry":"#)?;
                json_geometry(out, figure)?;
                out.write_all(b"}")
            }
        }
    }

    /// Ends the result and returns the writer underneath.
    pub fn finish(self) -> io::Result<W> {
        match self.sink {
            Sink::Csv(writer) => writer.into_inner().map_err(csv::IntoInnerError::into_error),
            Sink::Json { mut out, features, .. } => {
                out.write_all(if features { b"\n]}\n" } else { b"\n]\n" }).map(|()| out)
            }
        }
    }
}

/// Keeps the kind of an I/O error, so that a closed pipe can be told.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(inner) => io::Error::new(inner.kind(), error),
        _ => io::Error::other(error),
    }
}

fn distinct(header: &[&str]) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let unused = |name: &&str| {
        let mut candidates =
            std::iter::once(name.to_string()).chain((2..).map(|suffix| format!("{name}_{suffix}")));
        candidates.find(|candidate| seen.insert(candidate.clone())).unwrap_or_default()
    };
    header.iter().map(unused).collect()
}

fn csv_text<'a>(
    cell: &Cell<'a>,
    guard_formulas: bool,
    digits: &'a mut itoa::Buffer,
) -> Cow<'a, str> {
    match *cell {
        Cell::Empty => "".into(),
        Cell::Bool(value) => if value { "true" } else { "false" }.into(),
        Cell::Integer(value) => digits.format(value).into(),
        Cell::Float(value) => format_number(value).into(),
        Cell::Text(text) | Cell::Numeral(text) => {
            let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r'])
                && Reading::of(text) == Reading::Word;
            if guard_formulas && is_formula { format!("'{text}").into() } else { text.into() }
        }
    }
}

fn json_object(out: &mut dyn Write, keys: &[String], cells: &[Cell<'_>]) -> io::Result<()> {
    out.write_all(b"{")?;
    for (at, (key, cell)) in keys.iter().zip(cells).enumerate() {
        write!(out, "{}{key}:", if at == 0 { "" } else { "," })?;
        match *cell {
            Cell::Empty | Cell::Numeral("") => out.write_all(b"null")?,
            Cell::Bool(value) => write!(out, "{value}")?,
            Cell::Integer(value) => write!(out, "{value}")?,
            Cell::Float(value) if value.is_finite() => write!(out, "{}", format_number(value))?,
            Cell::Float(value) => write!(out, "\"{value}\"")?,
            Cell::Numeral(text) if text.parse::<serde_json::Number>().is_ok() => {
                write!(out, "{text}")?
            }
            Cell::Text(text) | Cell::Numeral(text) => serde_json::to_writer(&mut *out, text)?,
        }
    }
    out.write_all(b"}")
}

fn json_geometry(out: &mut dyn Write, figure: Figure<'_>) -> io::Result<()> {
    let (kind, coordinates) = match figure {
        Figure::None | Figure::Polygons([]) => return out.write_all(b"null"),
        Figure::Point(point) => ("Point", serde_json::to_string(point)?),
        Figure::Segment(a, b) => ("LineString", serde_json::to_string(&[a, b])?),
        Figure::Polygons([rings]) => ("Polygon", serde_json::to_string(&wound(rings))?),
        Figure::Polygons(parts) => (
            "MultiPolygon",
            serde_json::to_string(&parts.iter().map(|rings| wound(rings)).collect::<Vec<_>>())?,
        ),
    };
    write!(out, r#"{{"type":"{kind}","coordinates":{coordinates}}}"#)
}

/// Closed rings: the first anticlockwise, the holes clockwise.
fn wound(rings: &[Vec<[f64; 2]>]) -> Vec<Vec<[f64; 2]>> {
    let wind = |(at, ring): (usize, &Vec<[f64; 2]>)| {
        let mut ring = ring.clone();
        let Some(&[x, y]) = ring.first() else { return ring };
        while ring.len() < 4 || ring.last() != Some(&[x, y]) {
            ring.push([x, y]);
        }
        let area: f64 = ring
            .windows(2)
            .map(|edge| (edge[0][0] - x) * (edge[1][1] - y) - (edge[1][0] - x) * (edge[0][1] - y))
            .sum();
        if (area < 0.0) == (at == 0) {
            ring.reverse();
        }
        ring
    };
    rings.iter().enumerate().map(wind).collect()
}
