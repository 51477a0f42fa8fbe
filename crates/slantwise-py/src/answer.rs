//! What a search is asked, and its answers as arrays.

use numpy::ndarray::{Dimension, IntoDimension};
use numpy::{Element, IntoPyArray, PyArray, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use slantwise_query::Value;

use crate::failure::{Failure, Result};
use crate::threads::batch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Count,
    Any,
    Report,
}

impl Verb {
    pub(crate) fn new(name: &str) -> Result<Self> {
        match name {
            "count" => Ok(Self::Count),
            "any" => Ok(Self::Any),
            "report" => Ok(Self::Report),
            _ => Err(Failure::value(format_args!("there is no query `{name}`"))),
        }
    }
}

/// A count, 0 or 1 for `Any`, or the rows.
#[derive(Default)]
pub(crate) struct Found {
    pub(crate) count: usize,
    rows: Vec<usize>,
}

impl From<usize> for Found {
    fn from(count: usize) -> Self {
        Self { count, rows: Vec::new() }
    }
}

impl From<bool> for Found {
    fn from(any: bool) -> Self {
        usize::from(any).into()
    }
}

impl From<Vec<usize>> for Found {
    fn from(rows: Vec<usize>) -> Self {
        Self { count: rows.len(), rows }
    }
}

pub(crate) type Object<'py> = Bound<'py, PyAny>;

pub(crate) fn array<'py, T: Element, S: IntoDimension<Dim: Dimension>>(
    py: Python<'py>,
    values: Vec<T>,
    shape: S,
) -> Result<Object<'py>> {
    let shaped: Bound<'py, PyArray<T, S::Dim>> = values.into_pyarray(py).reshape(shape)?;
    Ok(shaped.into_any())
}

pub(crate) fn vector<T: Element>(py: Python<'_>, values: Vec<T>) -> Object<'_> {
    values.into_pyarray(py).into_any()
}

pub(crate) fn integers(rows: &[usize]) -> Vec<i64> {
    rows.iter().map(|&row| row as i64).collect()
}

/// A report is two rows: the query and the row of each hit.
pub(crate) fn found(py: Python<'_>, verb: Verb, answers: Vec<Found>) -> Result<Object<'_>> {
    let counts = answers.iter().map(|found| found.count);
    match verb {
        Verb::Count => Ok(vector(py, counts.map(|count| count as i64).collect())),
        Verb::Any => Ok(vector(py, counts.map(|count| count > 0).collect())),
        Verb::Report => {
            let hits: usize = counts.sum();
            array(py, py.detach(|| pairs(answers, hits)), [2, hits])
        }
    }
}

fn pairs(answers: Vec<Found>, hits: usize) -> Vec<i64> {
    let mut pairs = Vec::with_capacity(2 * hits);
    for (query, found) in answers.iter().enumerate() {
        pairs.resize(pairs.len() + found.count, query as i64);
    }
    pairs.extend(answers.into_iter().flat_map(|found| found.rows).map(|row| row as i64));
    pairs
}

/// An array of `int64`, or of `float64` with NaN for a missing value, where one holds them all, and
/// otherwise a list. `as_floats` settles the type of no values.
pub(crate) fn values<'py, 'a>(
    py: Python<'py>,
    values: impl Iterator<Item = &'a Value> + Clone,
    as_floats: bool,
) -> Result<Object<'py>> {
    let integer = |value: &Value| match *value {
        Value::Integer(integer) => i64::try_from(integer).ok(),
        _ => None,
    };
    let float = |value: &Value| match *value {
        Value::Float(float) => Some(float),
        Value::Missing => Some(f64::NAN),
        _ => None,
    };
    let object = |value: &Value| match value {
        Value::Bool(value) => value.into_bound_py_any(py),
        Value::Integer(value) => value.into_bound_py_any(py),
        Value::Float(value) => value.into_bound_py_any(py),
        Value::Text(text) => (**text).into_bound_py_any(py),
        _ => Ok(py.None().into_bound(py)),
    };
    if !as_floats && let Some(integers) = values.clone().map(integer).collect() {
        return Ok(vector::<i64>(py, integers));
    }
    match values.clone().map(float).collect() {
        Some(floats) => Ok(vector::<f64>(py, floats)),
        None => Ok(values.map(object).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)?),
    }
}

/// The row and the `t` at which each ray ends: -1 and infinity if it never does.
pub(crate) fn shoot<'py>(
    py: Python<'py>,
    rays: usize,
    hit: &(dyn Fn(usize) -> Result<Option<(usize, f64)>> + Sync),
) -> Result<(Object<'py>, Object<'py>)> {
    let hits = batch(py, rays, hit)?.into_iter();
    let (rows, times): (Vec<i64>, Vec<f64>) =
        hits.map(|hit| hit.map_or((-1, f64::INFINITY), |(row, t)| (row as i64, t))).unzip();
    Ok((vector(py, rows), vector(py, times)))
}
