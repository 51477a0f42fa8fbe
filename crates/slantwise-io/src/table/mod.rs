//! Every data format as one thing: a stream of records under named columns.

mod append;
#[cfg(feature = "arrow")]
mod arrow;
mod balls;
mod batch;
mod block;
pub(crate) mod column;
mod delimited;
mod described;
mod features;
mod folder;
mod gis;
mod header;
#[cfg(feature = "las")]
mod las;
mod layout;
mod lines;
mod names;
mod npy;
mod numbers;
#[cfg(feature = "parquet")]
mod parquet;
mod parts;
mod properties;
mod record;
mod relay;
mod sample;
mod scan;
#[cfg(feature = "xlsx")]
mod sheet;
mod split;
mod typed;
mod weights;

use std::fmt;
use std::path::Path;

use self::append::Plan;
pub(crate) use self::append::Request;
pub use self::balls::Radii;
pub use self::batch::{Batch, Numbers, Projection, RowNumbers, Texts};
pub use self::column::{Column, Kind};
pub use self::layout::{Layout, PointHints};
pub use self::lines::Features;
pub use self::names::axis_of;
pub use self::numbers::{Chunk, NumberReader, Selection};
use self::parts::Parts;
pub use self::record::Record;
pub use self::weights::Weights;
use crate::options::{Context, Said, Skipped};
use crate::source::{Container, Origin};
use crate::text::Text;
use crate::{Crs, Error, Geometry, ReadOptions, Result, Source, json, limits};

/// The records from which the delimiter, the header and the kinds of the columns are detected.
const SAMPLE_RECORDS: usize = 1000;

/// The records of one format. After a [`Cause::Value`](crate::Cause::Value) error the stream goes on.
trait Rows: Send {
    /// Fills `record` with one text field for each column. False at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    /// Allows the fields of the other columns to be left empty.
    fn restrict(&mut self, _is_used: &dyn Fn(usize) -> bool) {}

    /// The number of records in all, exact or estimated.
    fn expected_records(&self) -> Option<u64> {
        None
    }

    /// Allows the geometry to be left out, and its faults to go unseen.
    fn omit_geometry(&mut self) {}

    /// Appends the next records to the columns and lines of `batch`, for as long as they give no
    /// cause for an error or a warning, and returns their number. A faster way to what
    /// [`Self::next`] gives, which is asked whenever this returns zero.
    fn append_plain(&mut self, _plan: &Plan<'_>, _batch: &mut Batch) -> Result<usize> {
        Ok(0)
    }

    /// A reader of pieces of the remaining input, if the format can be cut. The forks share those
    /// pieces, and this reader is left at the end. A fork's `next` ends with its current piece.
    fn fork(&mut self, _context: &Context, _piece_bytes: usize) -> Option<Box<dyn Rows>> {
        None
    }

    /// Moves a fork to the first piece that none has claimed.
    fn claim(&mut self) -> Result<Option<Piece>> {
        Ok(None)
    }

    /// Called on a fork that has read its piece, in the order of the pieces. True if it has gone
    /// back for the piece to be read again: because that `is_stale`, or began inside a record.
    fn settle(&mut self, _is_stale: bool) -> bool {
        false
    }
}

/// A part of the input that a fork has claimed.
struct Piece {
    /// The number of records in the pieces before it, if the format tells it for every piece.
    offset: Option<u64>,
}

/// What opening any format gives.
struct Opened {
    rows: Box<dyn Rows>,
    columns: Vec<Column>,
    /// Whether the file names its columns.
    named: bool,
    /// The column that holds WKT.
    geometry_column: Option<usize>,
    /// The first few geometries, if the records have any.
    geometries: Option<Vec<Geometry>>,
    space: Space,
}

/// The first few of these that are not empty; failing any, one that is, unless there are no records.
fn first_geometries(all: impl Iterator<Item = Result<Geometry>>) -> Vec<Geometry> {
    let mut all = all.peekable();
    let has_records = all.peek().is_some();
    let first: Vec<Geometry> = all.flatten().filter(|one| !one.is_empty()).take(16).collect();
    if first.is_empty() && has_records { vec![Geometry::default()] } else { first }
}

/// What a file states about its coordinates.
#[derive(Clone, Debug, Default)]
struct Space {
    crs: Option<Crs>,
    spherical_edges: bool,
}

impl Space {
    /// From the metadata of a column of GeoParquet or GeoArrow. `default` holds without a `crs` key.
    fn declared(about: &serde_json::Value, default: Option<Crs>) -> Self {
        let crs = about.get("crs").map_or(default, |crs| match crs {
            serde_json::Value::Null => None,
            serde_json::Value::String(text) => Some(Crs::stated(text)),
            projjson => Some(Crs::stated(&projjson.to_string())),
        });
        Self {
            crs,
            spherical_edges: about["edges"].as_str().is_some_and(|edges| edges != "planar"),
        }
    }
}

/// The names that suggest a geometry where no metadata declares one, the likeliest first.
const GEOMETRY_NAMES: [&str; 4] = ["geometry", "geom", "wkt", "wkb"];

/// A stream of records from delimited text, GeoJSON, WKT, Parquet or a NumPy array.
///
/// The format is told from the content. Memory does not grow with the number of records.
///
/// ```
/// use slantwise_io::{Layout, PointHints, ReadOptions, Selection, Source, Table};
///
/// let text = "Survey\n\nName;Lon;Lat\nMill;1,5;2,25\n";
/// let mut table = Table::new(Source::new("survey.csv", text.as_bytes(), &ReadOptions::default()))?;
/// let coordinates = table.choose(Layout::Points(PointHints::default()), &[])?;
/// let points = table.numbers(Selection::new(coordinates)).read_all()?;
/// assert_eq!(points.coordinates(), [1.5, 2.25]);
/// # Ok::<(), slantwise_io::Error>(())
/// ```
pub struct Table {
    context: Context,
    opened: Opened,
    /// The number of columns in the file. Any after them come from the geometry.
    own_columns: usize,
    parts: Option<Parts>,
    record: Record,
    next_row: u64,
    skipped: Skipped,
    said: Said,
    has_rounded_coordinate: bool,
    /// Whether it reads pieces of another table, whose end is not its own.
    is_fork: bool,
    has_lost_place: bool,
}

impl Table {
    /// Opens a file or a folder of parts, or standard input if `path` is `-`.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::new(Source::open(path, options)?)
    }

    /// Detects the format of `source` and reads its header.
    pub fn new(mut source: Source) -> Result<Self> {
        let (container, context) = (source.container()?, source.context.clone());
        let opened = match (container, &source.origin) {
            (Container::Text, _) => Text::new(source).and_then(Self::open_text),
            (Container::Npy, _) => npy::open(source),
            (_, Origin::Folder(path)) => folder::open(path, &context),
            #[cfg(feature = "parquet")]
            (Container::Parquet, _) => parquet::open(source),
            #[cfg(feature = "arrow")]
            (Container::Arrow, _) => arrow::open(source),
            #[cfg(feature = "shapefile")]
            (Container::Shapefile, _) => gis::shapefile::open(source),
            #[cfg(feature = "geopackage")]
            (Container::GeoPackage, _) => gis::geopackage::open(source),
            #[cfg(feature = "flatgeobuf")]
            (Container::FlatGeobuf, _) => gis::flatgeobuf::open(source),
            #[cfg(feature = "las")]
            (Container::Las, _) => las::open(source),
            #[cfg(feature = "xlsx")]
            (_, Origin::Workbook(archive)) => sheet::open(archive, &context),
            _ => Err(container.not_built_in()),
        };
        Self::with(opened, context)
    }

    pub(crate) fn from_text(text: Text) -> Result<Self> {
        let context = text.context.clone();
        Self::with(Self::open_text(text), context)
    }

    fn open_text(mut text: Text) -> Result<Opened> {
        if json::is_json(text.head()?) { features::open(text) } else { delimited::open(text) }
    }

    fn with(opened: Result<Opened>, context: Context) -> Result<Self> {
        let opened = opened.map_err(|error| error.in_file(&context.name))?;
        if opened.columns.len() > limits::FIELDS {
            return Err(Error::limit(limits::FIELDS, "fields in a record").in_file(&context.name));
        }
        Ok(Self::of(opened, context))
    }

    fn of(opened: Opened, context: Context) -> Self {
        Self {
            context,
            own_columns: opened.columns.len(),
            opened,
            parts: None,
            record: Record::default(),
            next_row: 0,
            skipped: Skipped::default(),
            said: Said::default(),
            has_rounded_coordinate: false,
            is_fork: false,
            has_lost_place: false,
        }
    }

    /// What messages call the input.
    pub fn name(&self) -> &str {
        &self.context.name
    }

    /// The columns. [`Self::choose`] may append some that it takes from the geometry.
    pub fn columns(&self) -> &[Column] {
        &self.opened.columns
    }

    /// The positions of the columns that make up a record as the file shows it.
    pub fn all_fields(&self) -> Vec<usize> {
        let shown = if self.opened.geometry_column.is_some() {
            self.own_columns
        } else {
            self.columns().len()
        };
        (0..shown).filter(|&at| !self.columns()[at].is_nested).collect()
    }

    /// Whether the records have a geometry: GeoJSON, or a column of WKT or WKB.
    pub fn has_geometry(&self) -> bool {
        self.opened.geometries.is_some()
    }

    /// The coordinate system, if the file states one, or if its format
    /// [assumes](Crs::is_assumed) one that fits the first geometries.
    pub fn crs(&self) -> Option<&Crs> {
        let sample = || self.opened.geometries.iter().flatten().flat_map(Geometry::positions);
        self.opened.space.crs.as_ref().filter(|crs| !crs.is_refuted_by(sample()))
    }

    /// Whether the file declares that its edges are arcs of great circles.
    pub fn has_spherical_edges(&self) -> bool {
        self.opened.space.spherical_edges
    }

    /// The positions of the file's own columns, without the geometry.
    pub(crate) fn properties(&self) -> Vec<usize> {
        let is_property =
            |&at: &usize| at < self.own_columns && Some(at) != self.opened.geometry_column;
        self.all_fields().into_iter().filter(is_property).collect()
    }

    /// The position, from 0, of the column with this name, in any letter case, or this number, from 1.
    /// The error for an unknown name suggests a near one.
    pub fn find(&self, name: &str) -> Result<usize> {
        let numbered = name
            .trim()
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=self.columns().len()).contains(number));
        let found = column::position(self.columns(), name).and_then(|named| {
            named
                .or(numbered.map(|number| number - 1))
                .ok_or_else(|| column::unknown(name, self.columns().iter().map(Column::name)))
        });
        found.map_err(|error| error.in_file(self.name()))
    }

    /// The next record, or `None` at the end.
    pub fn next_record(&mut self) -> Result<Option<&Record>> {
        Ok(self.advance()?.then_some(&self.record))
    }

    /// How many records [`ReadOptions::skip_invalid`] has passed over so far.
    pub fn skipped(&self) -> u64 {
        self.skipped.count
    }

    /// The options that it is read with.
    pub fn options(&self) -> &ReadOptions {
        &self.context.options
    }

    /// Reads the numbers in some columns of the remaining records.
    pub fn numbers(self, selection: Selection) -> NumberReader {
        NumberReader::new(self, selection)
    }

    /// Parses the WKT column of each record from now on.
    pub(crate) fn read_geometries(&mut self) {
        self.parts = Some(Parts::whole());
    }

    /// Moves to the next record that is not skipped.
    #[inline]
    pub(crate) fn advance(&mut self) -> Result<bool> {
        loop {
            self.record.row = self.next_row;
            let read = match &mut self.parts {
                None => self.opened.rows.next(&mut self.record),
                Some(parts) => parts.next(&mut self.opened, &mut self.record, &self.context),
            };
            if let Ok(false) = read {
                if !self.is_fork {
                    self.skipped.report(&self.context);
                }
                return Ok(false);
            }
            self.next_row += 1;
            match read {
                Ok(_) => return Ok(true),
                Err(error) => self.skipped.absorb(error, &self.context)?,
            }
        }
    }

    /// Skips the current record for this fault, or returns the fault with the record's place.
    pub(crate) fn reject(&mut self, error: Error) -> Result<()> {
        self.skipped.absorb(self.record.locate(error), &self.context)
    }

    fn warn_once(&mut self, warning: Error) {
        self.said.warn_once(warning, &self.context);
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("name", &self.name())
            .field("columns", &self.columns())
            .finish_non_exhaustive()
    }
}
