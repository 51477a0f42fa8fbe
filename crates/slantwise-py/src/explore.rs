//! The explorer.

use std::io::Cursor;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use slantwise_explore::{Explorer, Settings};
use slantwise_io::{
    Batch, Expression, Kind, Layout, Numbers, PointHints, Projection, Queries, ReadOptions, Source,
    Table, Texts,
};
use slantwise_query::{Columns, Data};

use crate::failure::{Failure, Result};
use crate::frame::Frame;
use crate::notes::Notes;
use crate::tables::{File, Records};
use crate::threads::job;

#[derive(FromPyObject)]
enum Input<'py> {
    Records(Bound<'py, Records>),
    File(File),
    Frame(Frame<'py>),
}

#[derive(FromPyObject)]
enum Zones {
    File(File),
    GeoJson(String),
}

/// The `_View` of `_explore.py`.
#[derive(FromPyObject)]
struct View {
    columns: Vec<String>,
    value: Option<String>,
    zones: Option<Zones>,
    label: Option<String>,
    filter: Option<String>,
    port: u16,
    ignore_crs: bool,
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Server {
    explorer: Mutex<Option<Explorer>>,
    #[pyo3(get)]
    address: String,
}

#[pymethods]
impl Server {
    #[new]
    fn new(py: Python<'_>, points: Input<'_>, view: View, notes: &Notes) -> Result<Self> {
        let mut settings = job(py, || view.settings(notes))?;
        let copy = match points {
            Input::File(file) => {
                let options = file.options(notes)?;
                return job(py, || Ok(Self::of(Explorer::open(&file.path, options, settings)?)));
            }
            Input::Records(records) => {
                let table = records.get().take()?;
                job(py, || Snapshot::of_table(table))?
            }
            Input::Frame(frame) => {
                if settings.columns.is_empty() {
                    settings.columns.clone_from(&frame.place);
                }
                let columns = frame.fetch(&|_| true)?;
                let views = frame.view(&columns)?;
                job(py, || Ok(Snapshot::of(&views)))?
            }
        };
        let data = move || Data::in_memory("points", copy.clone());
        job(py, || Ok(Self::of(Explorer::start(data, settings)?)))
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| drop(self.explorer.lock().unwrap_or_else(PoisonError::into_inner).take()));
    }
}

impl Server {
    fn of(explorer: Explorer) -> Self {
        Self { address: explorer.address().to_owned(), explorer: Mutex::new(Some(explorer)) }
    }
}

impl View {
    fn settings(self, notes: &Notes) -> Result<Settings> {
        let zones = match self.zones {
            None => None,
            Some(Zones::File(file)) => Some(Source::open(&file.path, &file.options(notes)?)?),
            Some(Zones::GeoJson(text)) => {
                Some(Source::new("zones", Cursor::new(text), &ReadOptions::default()))
            }
        };
        let mut settings = Settings::default();
        settings.zones =
            zones.map(|zones| Queries::read(zones, self.label.as_deref())).transpose()?;
        let filter = self.filter.as_deref().map(Expression::parse).transpose();
        settings.filter = filter.map_err(|error| error.in_file("filter"))?;
        (settings.columns, settings.value) = (self.columns, self.value);
        (settings.port, settings.ignores_crs) = (self.port, self.ignore_crs);
        settings.embeddable = true;
        settings.options.watcher = Some(notes.0.clone());
        settings.explain = Some(|error| Failure::from(error).to_string());
        Ok(settings)
    }
}

/// A copy of some columns. The server outlives the call, and the caller's arrays may change.
#[derive(Clone)]
struct Snapshot {
    fields: Vec<(String, Kind)>,
    rows: usize,
    /// Each column has only the one that suits its kind.
    columns: Arc<Vec<(Numbers, Texts)>>,
}

fn is_numeric(kind: Kind) -> bool {
    matches!(kind, Kind::Integer | Kind::Float | Kind::Boolean)
}

fn copy_numbers(all: &Numbers, rows: Range<usize>, out: &mut Numbers) {
    for row in rows {
        match (all.values[row], all.residues.get(row)) {
            (value, None | Some(0)) => out.push_float(value),
            (value, Some(&residue)) => out.push_integer(value as i128 + i128::from(residue)),
        }
    }
}

impl Snapshot {
    fn of(source: &dyn Columns) -> Self {
        let (fields, rows) = (source.fields(), source.len());
        let mut columns = vec![<(Numbers, Texts)>::default(); fields.len()];
        for (at, (numbers, texts)) in columns.iter_mut().enumerate() {
            match is_numeric(fields[at].1) {
                true => source.numbers(at, 0..rows, numbers),
                false => source.texts(at, 0..rows, texts),
            }
        }
        Self { fields, rows, columns: Arc::new(columns) }
    }

    fn of_table(mut table: Table) -> Result<Self> {
        let mut projection = Projection::default();
        let (own, mut hints) = (table.all_fields(), PointHints::default());
        hints.planar = true;
        if table.has_geometry() {
            projection.coordinates = table.choose(Layout::Points(hints), &[])?;
        }
        let own = own.into_iter().filter(|at| !projection.coordinates.contains(at));
        let (own, described): (Vec<_>, _) = (own.collect(), table.columns());
        (projection.values, projection.texts) =
            own.iter().partition(|&&at| is_numeric(described[at].kind()));
        let place = projection.coordinates.iter().map(|&at| (at, Kind::Float));
        let kept: Vec<_> = place.chain(own.iter().map(|&at| (at, described[at].kind()))).collect();
        let fields =
            kept.iter().map(|&(at, kind)| (described[at].name().to_owned(), kind)).collect();

        let (mut rows, mut all) = (0, vec![<(Numbers, Texts)>::default(); described.len()]);
        table.scan(&projection, &|batch| Ok(batch.clone()), &mut |batch: Batch| {
            rows += batch.len();
            for (&at, &value) in projection.coordinates.iter().cycle().zip(&batch.coordinates) {
                all[at].0.push_float(value);
            }
            for (&at, numbers) in projection.values.iter().zip(&batch.values) {
                copy_numbers(numbers, 0..batch.len(), &mut all[at].0);
            }
            for (&at, texts) in projection.texts.iter().zip(&batch.texts) {
                texts.iter().for_each(|text| all[at].1.push(text));
            }
            Ok::<_, Failure>(())
        })?;
        let columns = kept.iter().map(|&(at, _)| std::mem::take(&mut all[at])).collect();
        Ok(Self { fields, rows, columns: Arc::new(columns) })
    }
}

impl Columns for Snapshot {
    fn fields(&self) -> Vec<(String, Kind)> {
        self.fields.clone()
    }

    fn len(&self) -> usize {
        self.rows
    }

    fn numbers(&self, column: usize, rows: Range<usize>, out: &mut Numbers) {
        copy_numbers(&self.columns[column].0, rows, out);
    }

    fn texts(&self, column: usize, rows: Range<usize>, out: &mut Texts) {
        rows.for_each(|row| out.push(self.columns[column].1.get(row)));
    }
}
