//! Files and Arrow streams as tables, and their coordinate systems.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use arrow_array::ffi_stream::RecordBatchStreamReader;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use slantwise_io::{
    Batch, Crs, Kind, Layout, PointHints, Projection, Queries, ReadOptions, Source, Table,
};
use slantwise_query::Watcher;

use crate::answer::{Object, array, vector};
use crate::failure::{Failure, Result, explain};
use crate::notes::Notes;
use crate::ranges::pack;
use crate::threads::{job, watched};

/// The `File` of `_files.py`.
#[derive(FromPyObject)]
pub(crate) struct File {
    pub(crate) path: PathBuf,
    layer: Option<String>,
    delimiter: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    header: Option<bool>,
    comments: Option<bool>,
    skip_lines: u64,
    skip_invalid: bool,
}

impl File {
    pub(crate) fn options(&self, notes: &Notes) -> Result<ReadOptions> {
        let mut options = observed(notes);
        options.delimiter = self.delimiter.as_deref().map(str::parse).transpose()?;
        options.decimal = self.decimal.as_deref().map(str::parse).transpose()?;
        options.encoding = self.encoding.as_deref().map(str::parse).transpose()?;
        (options.layer, options.header) = (self.layer.clone(), self.header);
        (options.comments, options.skip_lines) = (self.comments, self.skip_lines);
        options.skip_invalid = self.skip_invalid;
        Ok(options)
    }
}

fn observed(notes: &Notes) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.observer = Some(notes.0.clone());
    options
}

/// A table that has been opened. It can be read once.
#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Records {
    table: Mutex<Option<Table>>,
    /// The names of the columns, less a saved row index.
    #[pyo3(get)]
    names: Vec<String>,
    #[pyo3(get)]
    has_geometry: bool,
}

impl Records {
    fn of(table: Table) -> Self {
        let columns = table.columns().iter().filter(|column| !column.is_row_index());
        let names = columns.map(|column| column.name().to_owned()).collect();
        Self { names, has_geometry: table.has_geometry(), table: Mutex::new(Some(table)) }
    }

    pub(crate) fn take(&self) -> Result<Table> {
        let table = self.table.lock().unwrap_or_else(PoisonError::into_inner).take();
        table.ok_or_else(|| Failure::value("the table has been read already"))
    }
}

/// Coordinates, their names, their coordinate system, and weights.
type Loaded<'py> = (Object<'py>, Vec<String>, Option<String>, Option<Object<'py>>);

#[pymethods]
impl Records {
    #[staticmethod]
    fn open(py: Python<'_>, file: File, notes: &Notes) -> Result<Self> {
        job(py, || Ok(Self::of(Table::open(&file.path, &file.options(notes)?)?)))
    }

    /// Takes over the stream in a capsule of the Arrow PyCapsule interface. Its buffers are shared.
    /// `None` if it is a lone column, or has types that Arrow's library does not know.
    #[staticmethod]
    #[expect(unsafe_code)]
    fn from_arrow(
        name: &str,
        capsule: &Bound<'_, PyCapsule>,
        notes: &Notes,
    ) -> Result<Option<Self>> {
        let stream = capsule.pointer_checked(Some(c"arrow_array_stream"))?.cast().as_ptr();
        // SAFETY: by the interface, a capsule of this name points to a valid, aligned stream that a
        // consumer may move out. That leaves it marked as released, which its destructor respects.
        // No Python code has run since the pointer was taken.
        let reader = unsafe { RecordBatchStreamReader::from_raw(stream) };
        let Ok(reader) = reader else { return Ok(None) };
        let mut options = observed(notes);
        options.exact_coordinates = true;
        let table = || Ok(Table::from_arrow(name, Box::new(reader), &options)?);
        Ok(Some(Self::of(job(capsule.py(), table)?)))
    }

    /// Reads these coordinates, or without any those that the command would, and a weight.
    fn points<'py>(
        &self,
        py: Python<'py>,
        columns: Vec<String>,
        weight: Option<String>,
        notes: &Notes,
    ) -> Result<Loaded<'py>> {
        let (mut table, mut hints) = (self.take()?, PointHints::default());
        let own_columns = table.columns().len();
        hints.weight = weight.as_deref();
        let mut projection = Projection::default();
        projection.coordinates = table.choose(Layout::Points(hints), &columns)?;
        projection.weights.extend(weight.as_ref().map(|name| table.find(name)).transpose()?);
        let is_placed =
            !table.has_geometry() || projection.coordinates.iter().any(|&at| at >= own_columns);
        let crs = table.crs().filter(|_| is_placed).map(spell);
        let name = |&at: &usize| table.columns()[at].name().to_owned();
        let names: Vec<String> = projection.coordinates.iter().map(name).collect();
        let is_float = |&at: &usize| table.columns()[at].kind() == Kind::Float;
        let has_floats = projection.weights.iter().any(is_float);
        let (coordinates, weights) =
            watched(py, &notes.0.interrupted, || read(table, &projection, notes))?;
        let rows = coordinates.len() / names.len();
        let weights = weight.map(|_| weights_array(py, &weights, has_floats)).transpose()?;
        Ok((array(py, coordinates, [rows, names.len()])?, names, crs, weights))
    }
}

/// The nearest float, and what rounding took from an integer.
type Weight = (f64, i64);

/// Each weight is its nearest float and what rounding took from it.
fn read(table: Table, projection: &Projection, notes: &Notes) -> Result<(Vec<f64>, Vec<Weight>)> {
    let (mut coordinates, mut weights) = (Vec::new(), Vec::new());
    table.scan(projection, &|batch| Ok(batch.clone()), &mut |batch: Batch| {
        if notes.0.is_cancelled() {
            return Err(Failure::from(slantwise_query::Error::Cancelled));
        }
        coordinates.extend(batch.coordinates);
        for numbers in batch.weights {
            let residues = numbers.residues.into_iter().chain(std::iter::repeat(0));
            weights.extend(numbers.values.into_iter().zip(residues));
        }
        Ok(())
    })?;
    Ok((coordinates, weights))
}

fn weights_array<'py>(
    py: Python<'py>,
    all: &[(f64, i64)],
    has_floats: bool,
) -> Result<Object<'py>> {
    use slantwise_query::Value;
    let is_whole = |&(value, _): &(f64, i64)| value.fract() == 0.0 && value.abs() < 1e28;
    if has_floats || !all.iter().all(is_whole) {
        return Ok(vector(py, all.iter().map(|weight| weight.0).collect()));
    }
    let exact =
        |&(value, residue): &(f64, i64)| Value::Integer(value as i128 + i128::from(residue));
    crate::answer::values(py, all.iter().map(exact).collect::<Vec<_>>().iter(), false)
}

/// The ranges of a file as a batch, their coordinate system, and whether one is a polygon.
#[pyfunction]
pub(crate) fn read_ranges(
    py: Python<'_>,
    file: File,
    globe: bool,
    notes: &Notes,
) -> Result<(Vec<u8>, Option<String>, bool)> {
    job(py, || {
        let queries = Queries::read(Source::open(&file.path, &file.options(notes)?)?, None)?;
        if queries.spherical_edges && !globe {
            let name = &queries.name;
            notes.0.say(format!(
                "{name}: its edges are great circles, but are read as straight without globe=True"
            ));
        }
        Ok((pack(&queries)?, queries.crs.as_ref().map(spell), queries.is_planar()))
    })
}

/// How Python spells the system that GeoJSON has unless it states one.
const ASSUMED: &str = "GeoJSON";

/// A coordinate system as text, which can be pickled.
fn spell(crs: &Crs) -> String {
    if crs.is_assumed() {
        return ASSUMED.into();
    }
    let code = || crs.code().map(|(authority, code)| format!("{authority}:{code}"));
    let definition = crs.projjson().or(crs.wkt()).map(str::to_owned);
    definition.or_else(code).unwrap_or_else(|| crs.name().unwrap_or_default().to_owned())
}

pub(crate) fn parse_crs(text: &str) -> Crs {
    if text == ASSUMED { Crs::assumed_crs84() } else { Crs::stated(text) }
}

/// Refuses two systems that differ, and returns a warning if they may.
#[pyfunction]
pub(crate) fn compare_crs(data: &str, queries: &str) -> Result<Option<String>> {
    let (data, queries) = (parse_crs(data), parse_crs(queries));
    Ok(Crs::check(("the data", Some(&data)), ("the query", Some(&queries)))?.as_ref().map(explain))
}

/// The axis that a name such as `x` or `stop_lat` stands for.
#[pyfunction]
pub(crate) fn axis_of(name: &str) -> Option<usize> {
    slantwise_io::axis_of(name)
}
