//! Results as CSV, JSON, GeoJSON, Parquet, GeoPackage or a map.
//!
//! Rows are encoded into blocks, on any thread. A block of a text format is its final bytes. The
//! other formats must know each column's type, or the figures' extent, before their first row, so
//! their blocks wait in a spool until the last row has been seen.

// A build without the binary formats has no use for some of what they share.
#![cfg_attr(not(all(feature = "parquet", feature = "geopackage")), allow(dead_code))]

mod block;
mod file;
#[cfg(feature = "geopackage")]
mod geopackage;
mod map;
#[cfg(feature = "parquet")]
mod parquet;
mod schema;
mod shape;
mod spool;
mod system;
mod text;
mod types;

use std::io::{self, BufWriter, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};

pub use self::block::{Block, Encoder};
pub use self::file::{Destination, refuse_overwriting};
pub use self::schema::{Cell, Field, Figure, Format, Schema};
use self::spool::Spool;

/// Writes a whole spooled result in one format.
type Finisher = fn(Spool, &mut dyn Write) -> io::Result<()>;

/// Writes rows under a header, in constant memory. Parquet, GeoPackage and SVG are written by
/// [`Self::finish`]; until then their rows wait in a temporary file.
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
    out: BufWriter<W>,
    encoder: Encoder,
    /// Where [`Self::row`] encodes its row.
    scratch: Block,
    sink: Sink,
}

// Promised since release 0.1.0. A panic leaves no more behind than a result that is unfinished.
impl<W: Write + UnwindSafe> UnwindSafe for ResultWriter<W> {}
impl<W: Write + RefUnwindSafe> RefUnwindSafe for ResultWriter<W> {}

#[derive(Debug)]
enum Sink {
    /// `skip` is the length of the separator that the next row comes with and must not have.
    Text {
        skip: usize,
        ending: &'static [u8],
    },
    Spooled(Box<Spool>, Finisher),
}

impl<W: Write> ResultWriter<W> {
    /// Starts a result. A name that repeats an earlier one gets a suffix: `row`, `row_2`. With
    /// `guard_formulas`, CSV text that a spreadsheet would run gets a leading apostrophe.
    pub fn new(out: W, format: Format, header: &[&str], guard_formulas: bool) -> io::Result<Self> {
        Self::with_schema(out, format, &Schema::untyped(header), guard_formulas)
    }

    /// Starts a result whose types and coordinate system are known. A format whose feature is off
    /// is [`Unsupported`](io::ErrorKind::Unsupported).
    pub fn with_schema(
        out: W,
        format: Format,
        schema: &Schema<'_>,
        guard_formulas: bool,
    ) -> io::Result<Self> {
        let mut opening = Vec::new();
        let names = schema::distinct(schema.fields.iter().map(|field| field.name), str::to_owned);
        let sink = Sink::start(format, schema, &names, guard_formulas, &mut opening)?;
        let encoder = Encoder::new(format, schema, &names, guard_formulas);
        let mut out = BufWriter::new(out);
        out.write_all(&opening)?;
        Ok(Self { out, scratch: encoder.block(), encoder, sink })
    }

    /// Writes one row, with a cell for each name of the header. Any other number of cells is
    /// [`InvalidInput`](io::ErrorKind::InvalidInput), and nothing of that row is written.
    pub fn row(&mut self, cells: &[Cell<'_>], figure: Figure<'_>) -> io::Result<()> {
        self.scratch.clear();
        self.scratch.push(cells, figure);
        self.sink.take(&mut self.scratch, &mut self.out)
    }

    /// What other threads need to encode rows for this writer.
    ///
    /// ```
    /// use slantwise_io::{Figure, Format, ResultWriter};
    ///
    /// let mut writer = ResultWriter::new(Vec::new(), Format::Csv, &["row"], true)?;
    /// let mut block = writer.encoder().block();
    /// std::thread::scope(|scope| {
    ///     scope.spawn(|| (0..3u64).for_each(|row| block.push(&[row.into()], Figure::None)));
    /// });
    /// writer.append(block)?;
    /// assert_eq!(writer.finish()?, b"row\n0\n1\n2\n");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn encoder(&self) -> Encoder {
        self.encoder.clone()
    }

    /// Writes the rows of a block. A block of another writer, or one that was given a row of the
    /// wrong length, is [`InvalidInput`](io::ErrorKind::InvalidInput), and none of it is written.
    pub fn append(&mut self, mut block: Block) -> io::Result<()> {
        if !self.encoder.made(&block) {
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                "the block is another writer's",
            ));
        }
        self.sink.take(&mut block, &mut self.out)
    }

    /// Ends the result and returns the writer underneath.
    pub fn finish(mut self) -> io::Result<W> {
        match self.sink {
            Sink::Text { ending, .. } => self.out.write_all(ending)?,
            Sink::Spooled(spool, write) => write(*spool, &mut self.out)?,
        }
        self.out.flush()?;
        Ok(self.out.into_inner()?)
    }
}

impl Sink {
    /// Also writes what comes before the rows.
    fn start(
        format: Format,
        schema: &Schema<'_>,
        names: &[String],
        guard_formulas: bool,
        out: &mut Vec<u8>,
    ) -> io::Result<Self> {
        let spooled = |write| Self::Spooled(Box::new(Spool::new(schema, names)), write);
        Ok(match format {
            Format::Csv => {
                let header: Vec<_> = names.iter().map(|name| Cell::Text(name)).collect();
                text::csv_row(out, &header, guard_formulas);
                Self::Text { skip: 0, ending: b"" }
            }
            Format::Json => {
                out.push(b'[');
                Self::Text { skip: 1, ending: b"\n]\n" }
            }
            Format::GeoJson => {
                let crs = schema.crs.and_then(system::for_geojson);
                let crs = crs.map(|crs| format!(r#""crs":{crs},"#)).unwrap_or_default();
                write!(out, r#"{{"type":"FeatureCollection",{crs}"features":["#)?;
                Self::Text { skip: 1, ending: b"\n]}\n" }
            }
            Format::Svg => spooled(map::write),
            #[cfg(feature = "parquet")]
            Format::Parquet => spooled(parquet::write),
            #[cfg(feature = "geopackage")]
            Format::GeoPackage => geopackage::check(schema).map(|()| spooled(geopackage::write))?,
            #[cfg(not(all(feature = "parquet", feature = "geopackage")))]
            _ => {
                let message = format!("this build cannot write {format:?}");
                return Err(io::Error::new(io::ErrorKind::Unsupported, message));
            }
        })
    }

    fn take(&mut self, block: &mut Block, out: &mut dyn Write) -> io::Result<()> {
        if let Some(fault) = block.fault.take() {
            return Err(fault);
        }
        match self {
            _ if block.is_empty() => Ok(()),
            Self::Text { skip, .. } => out.write_all(&block.bytes[std::mem::take(skip)..]),
            Self::Spooled(spool, _) => spool.append(block),
        }
    }
}
