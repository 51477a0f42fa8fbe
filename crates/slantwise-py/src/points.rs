//! The class behind `PointIndex`.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use rayon::prelude::*;
use slantwise::FileOptions;
use slantwise::tree::CertifyOptions;
use slantwise_io::Cause;
use slantwise_io::svg::render;
use slantwise_query::picture::Scene;
use slantwise_query::{Aggregate, Index, Ranges, Total, Value, Weighted};

use crate::answer::{self, Found, Object, Verb, array, integers, vector};
use crate::failure::{Failure, Result};
use crate::input::{Array, Options, Table, WeightArray};
use crate::notes::Notes;
use crate::ranges::Batch;
use crate::threads::{batch, job, waves};

/// The fields of Python's `LayerCertificate`.
type CertifiedLayer = (usize, usize, usize, Option<(Vec<f64>, f64)>, bool);

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Points {
    pub(crate) index: Index,
    weighted: Option<Weighted>,
    /// On the globe, the longitudes and latitudes, which the tree's unit vectors do not give back.
    degrees: Option<Vec<f64>>,
    #[pyo3(get)]
    nbytes: usize,
}

/// The axis of a name among the names of the coordinates, which may be followed by other names for them.
pub(crate) fn axis(
    name: &str,
    columns: &[String],
    dimension: usize,
) -> slantwise_io::Result<usize> {
    columns.iter().position(|column| column == name).map(|at| at % dimension).ok_or_else(|| {
        let columns = columns[..dimension.min(columns.len())].join(", ");
        Cause::Columns(format!("there is no column `{name}`; the columns are {columns}")).into()
    })
}

/// The number of coordinates that an index was given.
pub(crate) fn width(index: &Index) -> usize {
    if index.is_on_globe() { 2 } else { index.dimension() }
}

impl Points {
    fn of(index: Index, weighted: Option<Weighted>) -> Result<Self> {
        let nbytes = index.stats(false)?.index_bytes + weighted.as_ref().map_or(0, Weighted::bytes);
        Ok(Self { index, weighted, degrees: None, nbytes })
    }

    /// An answer for each range, and the warnings that are due.
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        (ranges, columns, notes): (&[u8], &[String], &Notes),
        answer: &(dyn Fn(&Ranges) -> slantwise_query::Result<Vec<T>> + Sync),
        is_empty: fn(&T) -> bool,
    ) -> Result<Vec<T>> {
        let (batch, dimension) =
            (Batch::unpack(ranges)?.on_globe(self.index.is_on_globe()), self.dimension());
        let lower = |rows| batch.lower(rows, dimension, &|name| axis(name, columns, dimension));
        let answers = waves(py, batch.len(), &|rows| Ok(answer(&lower(rows)?)?))?;
        batch.warn(&notes.0);
        if answers.iter().all(is_empty) && !batch.has_halfspace() {
            let far = || Ok(self.index.distance_warning(&lower(0..batch.len())?)?);
            let far = if batch.len() > 1 { job(py, far) } else { py.detach(far) };
            far?.iter().for_each(|warning| notes.0.say(warning.to_string()));
        }
        Ok(answers)
    }

    fn weighted(&self) -> Result<&Weighted> {
        self.weighted.as_ref().ok_or_else(|| Failure::value("the index has no weights"))
    }
}

#[pymethods]
impl Points {
    #[new]
    #[pyo3(signature = (points, weights, options, globe = false, cutting = None))]
    fn new(
        py: Python<'_>,
        points: Array<'_>,
        weights: Option<WeightArray<'_>>,
        options: Options,
        globe: bool,
        cutting: Option<&str>,
    ) -> Result<Self> {
        let mut options = options.points()?;
        let refusal = |error: slantwise::CuttingError| Failure::value(error.to_string());
        options.cutting = cutting.map(str::parse).transpose().map_err(refusal)?;
        let (points, weights) = (Table::new(&points)?, weights.map(WeightArray::copy));
        job(py, || {
            let index = match globe {
                true => Index::on_globe(&points.numbers, &options)?,
                false => Index::new(points.width, &points.numbers, &options)?,
            };
            let weighted = weights.map(|weights| index.with_weights(&weights)).transpose()?;
            let (own, degrees) =
                (Self::of(index, weighted)?, globe.then(|| points.numbers.to_vec()));
            let nbytes = own.nbytes + degrees.as_deref().map_or(0, size_of_val);
            Ok(Self { degrees, nbytes, ..own })
        })
    }

    /// Also returns the names of the columns and of the weights.
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> Result<(Self, Vec<String>, Option<String>)> {
        job(py, || {
            let index = Index::open(&path)?;
            let (columns, weight) = index.summary().map(|own| (own.columns, own.weight)).unzip();
            let weighted = index.stored_weights();
            Ok((Self::of(index, weighted)?, columns.unwrap_or_default(), weight.flatten()))
        })
    }

    #[getter]
    fn dimension(&self) -> usize {
        width(&self.index)
    }

    #[getter]
    fn len(&self) -> usize {
        self.index.len()
    }

    #[getter]
    fn method(&self) -> Option<&'static str> {
        self.index.method().and(self.index.stats(false).ok()).map(|stats| stats.method)
    }

    #[getter]
    fn float_sums(&self) -> bool {
        self.weighted.as_ref().is_some_and(|weighted| !weighted.has_integers())
    }

    /// Returns a warning if the disk did not confirm the write.
    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        columns: Vec<String>,
        weight: Option<String>,
        weights: Option<WeightArray<'_>>,
    ) -> Result<Option<String>> {
        let options = FileOptions::default().columns(columns);
        let options = weight.into_iter().fold(options, FileOptions::weight);
        let weights = weights.map(WeightArray::copy);
        let file = job(py, || {
            // A file holds degrees.
            let flat = self.degrees.as_ref().map(|all| Index::new(2, all, &Default::default()));
            Ok(flat.transpose()?.as_ref().unwrap_or(&self.index).save(
                &path,
                weights.as_ref(),
                &options,
            )?)
        })?;
        Ok(file.flush_warning().map(|warning| warning.to_string()))
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        verb: &str,
        ranges: &[u8],
        columns: Vec<String>,
        notes: &Notes,
    ) -> Result<Object<'py>> {
        let (verb, index) = (Verb::new(verb)?, &self.index);
        let find = |ranges: &Ranges| {
            let report = |range| Ok(Found::from(index.report(ranges, range)?));
            match verb {
                Verb::Count => Ok(index.count(ranges)?.into_iter().map(Found::from).collect()),
                Verb::Any => Ok(index.any(ranges)?.into_iter().map(Found::from).collect()),
                Verb::Report if ranges.len() <= 1 => (0..ranges.len()).map(report).collect(),
                Verb::Report => (0..ranges.len()).into_par_iter().map(report).collect(),
            }
        };
        let answers = self.ask(py, (ranges, &columns, notes), &find, |found| found.count == 0)?;
        answer::found(py, verb, answers)
    }

    fn sum<'py>(
        &self,
        py: Python<'py>,
        ranges: &[u8],
        columns: Vec<String>,
        notes: &Notes,
    ) -> Result<Object<'py>> {
        let weighted = self.weighted()?;
        let is_zero = |sum: &Value| [Value::Integer(0), Value::Float(0.0)].contains(sum);
        let sums = self.ask(py, (ranges, &columns, notes), &|some| weighted.sums(some), is_zero)?;
        answer::values(py, sums.iter(), self.float_sums())
    }

    /// The sums before they are rounded, for [`add_totals`] and [`round_totals`].
    fn totals(
        &self,
        py: Python<'_>,
        ranges: &[u8],
        columns: Vec<String>,
        notes: &Notes,
    ) -> Result<Vec<u8>> {
        let weighted = self.weighted()?;
        let is_zero = |total: &Total| total.finish(false) == Value::Float(0.0);
        encode(&self.ask(py, (ranges, &columns, notes), &|some| weighted.totals(some), is_zero)?)
    }

    fn nearest<'py>(
        &self,
        py: Python<'py>,
        queries: Array<'py>,
        k: usize,
    ) -> Result<(Object<'py>, Object<'py>)> {
        let (queries, k) = (Table::with_width(&queries, self.dimension())?, k.min(self.len()));
        let found = batch(py, queries.rows, &|row| Ok(self.index.nearest(queries.row(row), k)?))?;
        let (rows, distances): (Vec<i64>, Vec<f64>) =
            found.iter().flatten().map(|&(row, distance)| (row as i64, distance)).unzip();
        Ok((array(py, rows, [queries.rows, k])?, array(py, distances, [queries.rows, k])?))
    }

    fn nearest_others<'py>(&self, py: Python<'py>, k: usize) -> Result<(Object<'py>, Object<'py>)> {
        let found = job(py, || Ok(self.index.nearest_others(k)?))?;
        let (rows, distances): (Vec<i64>, Vec<f64>) =
            found.into_iter().map(|(row, distance)| (row as i64, distance)).unzip();
        let shape = [self.len(), k.min(self.len().saturating_sub(1))];
        Ok((array(py, rows, shape)?, array(py, distances, shape)?))
    }

    fn contents<'py>(&self, py: Python<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let (rows, numbers, _) = match &self.degrees {
            Some(degrees) => ((0..self.len()).collect(), degrees.clone(), None),
            None => job(py, || Ok(self.index.contents()?))?,
        };
        Ok((vector(py, integers(&rows)), array(py, numbers, [rows.len(), self.dimension()])?))
    }

    fn take<'py>(&self, py: Python<'py>, rows: Vec<usize>) -> Result<Object<'py>> {
        let take = || match &self.degrees {
            Some(degrees) => {
                let position = |&row: &usize| degrees.as_chunks::<2>().0.get(row).copied();
                let taken: Option<Vec<_>> = rows.iter().map(position).collect();
                Ok(taken.ok_or_else(|| Failure::value("there is no such row"))?.into_flattened())
            }
            None => Ok(self.index.take(&rows)?),
        };
        array(py, job(py, take)?, [rows.len(), self.dimension()])
    }

    fn certify(&self, py: Python<'_>, seconds: Option<f64>) -> Result<Vec<CertifiedLayer>> {
        let limit =
            seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        let options = limit.into_iter().fold(CertifyOptions::default(), CertifyOptions::time_limit);
        let layers = job(py, || Ok(self.index.certify(options)?))?.into_iter();
        Ok(layers.map(|l| (l.cells, l.found, l.proven, l.witness, l.timed_out)).collect())
    }

    fn svg(&self, py: Python<'_>, ranges: &[u8], columns: Vec<String>) -> Result<String> {
        job(py, || {
            let batch = Batch::unpack(ranges)?;
            let ranges = batch.lower(0..batch.len(), 2, &|name| axis(name, &columns, 2))?;
            let scene = Scene::new(&self.index, [&columns[0], &columns[1]], &ranges, "range");
            Ok(render(&[scene.overview()?]))
        })
    }
}

fn encode(totals: &[Total]) -> Result<Vec<u8>> {
    postcard::to_stdvec(totals).map_err(Failure::value)
}

fn decode(bytes: &[u8]) -> Result<Vec<Total>> {
    postcard::from_bytes(bytes).map_err(Failure::value)
}

/// Adds the totals of two indexes, range by range.
#[pyfunction]
pub(crate) fn add_totals(first: &[u8], second: &[u8]) -> Result<Vec<u8>> {
    let mut totals = decode(first)?;
    totals.iter_mut().zip(decode(second)?).for_each(|(total, more)| total.merge(&more));
    encode(&totals)
}

#[pyfunction]
pub(crate) fn round_totals<'py>(
    py: Python<'py>,
    totals: &[u8],
    floats: bool,
) -> Result<Object<'py>> {
    let sums: Vec<Value> = decode(totals)?.iter().map(|total| total.finish(!floats)).collect();
    answer::values(py, sums.iter(), floats)
}
