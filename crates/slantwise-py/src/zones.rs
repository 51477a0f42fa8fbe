//! `summarize` and `assign`.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::prelude::*;
use slantwise_io::{Cause, Crs, Expression};
use slantwise_query::{Data, Hints, Limits, Listing, Question, Ranges, Source, Value};

use crate::answer::{Object, values, vector};
use crate::failure::{Failure, Result, explain};
use crate::frame::{Frame, name_of};
use crate::input::Options;
use crate::notes::Notes;
use crate::points::{Points, axis, width};
use crate::ranges::Batch;
use crate::tables::{File, Records, parse_crs};
use crate::threads::{job, watched};

/// The `Job` of `_zones.py`, less its ranges.
#[derive(FromPyObject)]
pub(crate) struct Job {
    aggregates: Vec<String>,
    by: Option<String>,
    once: bool,
    outside: bool,
    filter: Option<String>,
    columns: Vec<String>,
    options: Options,
    /// That of the ranges, unless it is to be ignored.
    crs: Option<String>,
    globe: bool,
}

#[derive(FromPyObject)]
pub(crate) enum Input<'py> {
    Records(Bound<'py, Records>),
    Stored(Bound<'py, Points>),
    File(File),
    Frame(Frame<'py>),
}

impl Job {
    fn question(&self) -> Result<Question> {
        let mut question = Question::parse(&self.aggregates)?;
        (question.by, question.once, question.outside) = (self.by.clone(), self.once, self.outside);
        Ok(question)
    }

    /// Chooses the coordinates, and gives the records to `work`, without the GIL.
    fn run<T: Send>(
        &self,
        py: Python<'_>,
        (input, batch, notes): (Input<'_>, &Batch<'_>, &Notes),
        work: impl FnOnce(Source<'_>, &slantwise_query::Options) -> Result<T> + Send,
    ) -> Result<T> {
        let (question, mentioned) = (self.question()?, batch.mentioned()?);
        let (measures, mut hints) = (question.measures(), Hints::default());
        (hints.columns, hints.mentioned) = (&self.columns, &mentioned);
        (hints.planar, hints.measures) = (batch.is_planar(), &measures);
        hints.globe = self.globe;
        let filter = self.filter.as_deref().map(Expression::parse).transpose();
        let filter = filter.map_err(|error| error.in_file("filter"))?;
        for warning in filter.iter().flat_map(Expression::warnings) {
            notes.0.say(explain(&warning.in_file("filter")));
        }

        let (columns, mut crs);
        let data: Opening<'_> = match &input {
            Input::Frame(frame) => {
                if self.columns.is_empty() && (hints.planar || hints.globe || mentioned.is_empty())
                {
                    hints.columns = &frame.place;
                }
                let outline = Data::in_memory("points", frame.outline())?.choose(hints)?;
                let conditions = filter.iter().flat_map(Expression::names).map(String::as_str);
                let names = outline.names().iter().map(String::as_str).chain(conditions);
                let find = |name| outline.table().find(name).ok();
                let used: Vec<usize> =
                    names.chain(measures.iter().copied()).filter_map(find).collect();
                let is_placed = outline.names().iter().any(|name| frame.place.contains(name));
                crs = frame.crs.as_deref().filter(|_| is_placed).map(parse_crs);
                columns = frame.fetch(&|at| used.contains(&at))?;
                let views = frame.view(&columns)?;
                Box::new(move || Ok(Data::in_memory("points", views)?))
            }
            other => {
                crs = None;
                open(other, notes)?
            }
        };
        let mut options = self.options.points()?;
        options.watcher = Some(notes.0.clone());
        watched(py, &notes.0.interrupted, move || {
            let mut source = data()?.choose(hints)?;
            filter.iter().try_for_each(|condition| source.filter(condition))?;
            crs = crs.or(source.crs().cloned());
            let theirs = self.crs.as_deref().map(parse_crs);
            let doubt = Crs::check((source.name(), crs.as_ref()), ("zones", theirs.as_ref()))?;
            doubt.iter().for_each(|warning| notes.0.say(explain(warning)));
            source.assume_crs(crs.or(theirs))?;
            work(source, &options)
        })
    }
}

type Opening<'a> = Box<dyn FnOnce() -> Result<Data<'a>> + Send + 'a>;

fn open<'a>(input: &'a Input<'_>, notes: &'a Notes) -> Result<Opening<'a>> {
    Ok(match input {
        Input::File(file) => Box::new(|| Ok(Data::open(&file.path, &file.options(notes)?)?)),
        Input::Stored(points) => {
            let index = points.get().index.clone();
            Box::new(move || Ok(Data::stored("the index", index, &Default::default())?))
        }
        Input::Records(records) => {
            let table = records.get().take()?;
            Box::new(move || Ok(table.into()))
        }
        Input::Frame(_) => return Err(Failure::Bug("a frame needs no opening".into())),
    })
}

/// The ranges over the coordinates of a source.
fn lower(batch: &Batch<'_>, source: &Source<'_>, notes: &Notes) -> Result<Ranges> {
    let axis = |name: String| (source.axis(&name).map_err(|error| error.to_string()), name);
    let axes: HashMap<_, _> =
        batch.mentioned()?.into_iter().map(axis).map(|(a, b)| (b, a)).collect();
    let find = |name: &str| axes[name].clone().map_err(|cause| Cause::Columns(cause).into());
    let ranges = batch.lower(0..batch.len(), source.dimension(), &find)?;
    batch.warn(&notes.0);
    Ok(ranges)
}

/// Exact states for each zone.
#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Summary {
    summary: slantwise_query::Summary,
    /// The kind of the column of the groups.
    #[pyo3(get)]
    by_kind: String,
    /// The names of the coordinates.
    #[pyo3(get)]
    coordinates: Vec<String>,
}

fn by_kind(source: &Source<'_>, question: &Question) -> String {
    let column = question.by.as_ref().and_then(|name| source.table().find(name).ok());
    column.map_or("", |at| name_of(source.table().columns()[at].kind())).into()
}

#[pymethods]
impl Summary {
    /// The summary of all the records of some parts, each as [`Self::encode`] gave it.
    #[staticmethod]
    fn merged(py: Python<'_>, task: Job, parts: Vec<Vec<u8>>, by_kind: String) -> Result<Self> {
        job(py, || {
            let question = task.question()?;
            let decode = |part: Vec<u8>| {
                slantwise_query::Summary::from_bytes(&question, &part, Limits::default())
            };
            let mut parts = parts.into_iter().map(decode);
            let mut summary =
                parts.next().ok_or_else(|| Failure::value("there are no parts"))??;
            parts.try_for_each(|part| summary.merge(&part?))?;
            Ok(Self { summary, by_kind, coordinates: Vec::new() })
        })
    }

    fn encode(&self, py: Python<'_>) -> Result<Vec<u8>> {
        job(py, || Ok(self.summary.to_bytes()?))
    }

    /// How many points were searched.
    #[getter]
    fn points(&self) -> usize {
        self.summary.stats().points
    }

    /// The names and the values of the command's columns. The query of no zone is -1.
    fn columns<'py>(&self, py: Python<'py>) -> Result<Vec<(String, Object<'py>)>> {
        let (question, rows) = (self.summary.question(), job(py, || Ok(self.summary.rows()))?);
        let queries = rows.iter().map(|row| row.range.map_or(-1, |range| range as i64));
        let mut columns = vec![("query".to_owned(), vector(py, queries.collect()))];
        if let Some(by) = &question.by {
            let groups = rows.iter().map(|row| row.group.as_ref().unwrap_or(&Value::Missing));
            columns.push((by.clone(), values(py, groups, false)?));
        }
        for (at, statistic) in question.statistics.iter().enumerate() {
            let own = values(py, rows.iter().map(|row| &row.values[at]), false)?;
            columns.push((statistic.name().to_owned(), own));
        }
        Ok(columns)
    }
}

#[pyfunction]
pub(crate) fn summarize(
    py: Python<'_>,
    points: Input<'_>,
    ranges: &[u8],
    task: Job,
    notes: &Notes,
) -> Result<Summary> {
    let (batch, question) = (Batch::unpack(ranges)?.on_globe(task.globe), task.question()?);
    task.run(py, (points, &batch, notes), |source, options| {
        let (ranges, coordinates) = (lower(&batch, &source, notes)?, source.names().to_vec());
        let by_kind = by_kind(&source, &question);
        Ok(Summary {
            summary: source.summarize(&ranges, &question, options)?,
            by_kind,
            coordinates,
        })
    })
}

/// The lowest zone of each record, or -1.
#[pyfunction]
pub(crate) fn assign<'py>(
    py: Python<'py>,
    points: Input<'py>,
    ranges: &[u8],
    task: Job,
    notes: &Notes,
) -> Result<Object<'py>> {
    let batch = Batch::unpack(ranges)?.on_globe(task.globe);
    let encode = |listing: Listing<'_>| {
        let zone = |at| listing.range(at).map_or(-1, |range| range as i64);
        Ok((0..listing.len()).map(zone).collect::<Vec<i64>>())
    };
    let zones = task.run(py, (points, &batch, notes), |source, options| {
        let (ranges, mut zones) = (lower(&batch, &source, notes)?, Vec::new());
        source.assign(&ranges, options, &encode, &mut |more| {
            zones.extend(more);
            Ok(())
        })?;
        Ok(zones)
    })?;
    Ok(vector(py, zones))
}

/// A tree whose cells store the states of one question.
#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Prepared {
    prepared: slantwise_query::Prepared,
    by_kind: String,
    /// That of the call which made it; its searches look there for an interruption.
    listener: Arc<crate::notes::Listener>,
}

#[pymethods]
impl Prepared {
    /// `records` are those that the index was built over.
    #[new]
    fn new(
        py: Python<'_>,
        index: &Points,
        records: Input<'_>,
        task: Job,
        notes: &Notes,
    ) -> Result<Self> {
        let question = task.question()?;
        task.run(py, (records, &Batch::unpack(&[])?, notes), |source, options| {
            let (by_kind, listener) = (by_kind(&source, &question), notes.0.clone());
            let prepared = source.prepare_on(&index.index, &question, options)?;
            Ok(Self { prepared, by_kind, listener })
        })
    }

    /// After an interruption it answers no more.
    fn summarize(
        &self,
        py: Python<'_>,
        ranges: &[u8],
        columns: Vec<String>,
        notes: &Notes,
    ) -> Result<Summary> {
        let index = self.prepared.index();
        let batch = Batch::unpack(ranges)?.on_globe(index.is_on_globe());
        watched(py, &self.listener.interrupted, || {
            let (rows, dimension) = (0..batch.len(), width(index));
            let ranges = batch.lower(rows, dimension, &|name| axis(name, &columns, dimension))?;
            batch.warn(&notes.0);
            let far = index.distance_warning(&ranges)?;
            if let Some(warning) = far
                && !index.any(&ranges)?.contains(&true)
            {
                notes.0.say(warning.to_string());
            }
            let (summary, by_kind) = (self.prepared.summarize(&ranges)?, self.by_kind.clone());
            Ok(Summary { summary, by_kind, coordinates: Vec::new() })
        })
    }
}
