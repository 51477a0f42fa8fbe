//! The class behind `PointIndex`.

use std::path::PathBuf;

use pyo3::prelude::*;
use slantwise::{FileOptions, FileSummary};

use crate::answer::{self, Object, array, integers, vector};
use crate::failure::Result;
use crate::index::{Engine, Terms, build, open, planar};
use crate::input::{Array, Options, Table, WeightArray, in_dimension};
use crate::picture;
use crate::ranges::unpack;
use crate::threads::{batch, job};

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Points {
    engine: Box<dyn Engine>,
    #[pyo3(get)]
    dimension: usize,
    #[pyo3(get)]
    len: usize,
    #[pyo3(get)]
    nbytes: usize,
    #[pyo3(get)]
    method: Option<&'static str>,
    #[pyo3(get)]
    float_sums: bool,
}

impl Points {
    fn of(engine: Box<dyn Engine>, dimension: usize) -> Self {
        let facts = engine.facts();
        let (len, nbytes, float_sums) = (facts.len, facts.bytes, facts.float_sums);
        let method = facts.method.map(|method| method.name());
        Self { engine, dimension, len, nbytes, method, float_sums }
    }
}

#[pymethods]
impl Points {
    #[new]
    fn new(
        py: Python<'_>,
        points: Array<'_>,
        weights: Option<WeightArray<'_>>,
        options: Options,
    ) -> Result<Self> {
        let (points, weights) = (Table::new(&points)?, weights.map(WeightArray::copy));
        let build = || in_dimension!(points.width, build(&points, weights.as_ref(), &options));
        Ok(Self::of(job(py, build)?, points.width))
    }

    /// Also returns the names of the columns and of the weights.
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf) -> Result<(Self, Vec<String>, Option<String>)> {
        job(py, || {
            let FileSummary { dimension, columns, weight, .. } = FileSummary::read(&path)?;
            Ok((Self::of(in_dimension!(dimension, open(&path))?, dimension), columns, weight))
        })
    }

    fn save(
        &self,
        py: Python<'_>,
        path: PathBuf,
        columns: Vec<String>,
        weight: Option<String>,
        weights: Option<WeightArray<'_>>,
    ) -> Result<()> {
        let options = FileOptions::default().columns(columns);
        let options = weight.into_iter().fold(options, FileOptions::weight);
        let weights = weights.map(WeightArray::copy);
        job(py, || self.engine.save(&path, weights.as_ref(), &options))
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        verb: &str,
        ranges: &[u8],
        columns: Vec<String>,
    ) -> Result<Object<'py>> {
        let ranges = unpack(ranges, self.dimension)?;
        answer::search(py, verb, ranges.len(), &|verb, row| {
            self.engine.find(verb, ranges[row], &columns)
        })
    }

    fn sum<'py>(
        &self,
        py: Python<'py>,
        ranges: &[u8],
        columns: Vec<String>,
    ) -> Result<Object<'py>> {
        let ranges = unpack(ranges, self.dimension)?;
        let sums = batch(py, ranges.len(), &|row| self.engine.sum(ranges[row], &columns))?;
        answer::sums(py, &sums, self.float_sums)
    }

    fn terms(&self, py: Python<'_>, ranges: &[u8], columns: Vec<String>) -> Result<Vec<Terms>> {
        let ranges = unpack(ranges, self.dimension)?;
        batch(py, ranges.len(), &|row| self.engine.terms(ranges[row], &columns))
    }

    fn nearest<'py>(
        &self,
        py: Python<'py>,
        queries: Array<'py>,
        k: usize,
    ) -> Result<(Object<'py>, Object<'py>)> {
        let (queries, k) = (Table::with_width(&queries, self.dimension)?, k.min(self.len));
        let found = batch(py, queries.rows, &|row| self.engine.nearest(queries.row(row), k))?;
        let (rows, distances): (Vec<i64>, Vec<f64>) =
            found.iter().flatten().map(|&(row, distance)| (row as i64, distance)).unzip();
        Ok((array(py, rows, [queries.rows, k])?, array(py, distances, [queries.rows, k])?))
    }

    fn contents<'py>(&self, py: Python<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let (rows, numbers) = job(py, || self.engine.contents())?;
        Ok((vector(py, integers(&rows)), array(py, numbers, [rows.len(), self.dimension])?))
    }

    fn take<'py>(&self, py: Python<'py>, rows: Vec<usize>) -> Result<Object<'py>> {
        array(py, job(py, || self.engine.take(&rows))?, [rows.len(), self.dimension])
    }

    fn svg(&self, py: Python<'_>, ranges: &[u8], columns: [String; 2]) -> Result<String> {
        let tree = planar(&*self.engine)?.tree()?;
        job(py, || picture::draw(tree, &unpack(ranges, 2)?, &columns))
    }
}
