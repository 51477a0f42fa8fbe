//! What a search is asked, and its answers as arrays.

use numpy::ndarray::{Dimension, IntoDimension};
use numpy::{Element, IntoPyArray, PyArray, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use slantwise::disk::Sum;

use crate::failure::{Failure, Result};
use crate::threads::batch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Count,
    Any,
    Report,
}

/// A count, 0 or 1 for `Any`, or the rows.
#[derive(Default)]
pub(crate) struct Found {
    count: usize,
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
    fn from(mut rows: Vec<usize>) -> Self {
        // So that no answer depends on the method.
        rows.sort_unstable();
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

/// Runs a batch. A report is two rows: the query and the row of each hit.
pub(crate) fn search<'py>(
    py: Python<'py>,
    verb: &str,
    queries: usize,
    find: &(dyn Fn(Verb, usize) -> Result<Found> + Sync),
) -> Result<Object<'py>> {
    let verb = match verb {
        "count" => Verb::Count,
        "any" => Verb::Any,
        "report" => Verb::Report,
        _ => return Err(Failure::value(format_args!("there is no query `{verb}`"))),
    };
    let answers = batch(py, queries, &|query| find(verb, query))?;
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

/// An array of `float64` or `int64`, or a list of integers if one is too large for that.
pub(crate) fn sums<'py>(py: Python<'py>, sums: &[Sum], as_floats: bool) -> Result<Object<'py>> {
    let (mut whole, mut floats) = (Vec::new(), Vec::new());
    for sum in sums {
        match *sum {
            Sum::Integer(sum) => whole.push(sum),
            Sum::Float(sum) => floats.push(sum),
        }
    }
    if as_floats {
        return Ok(vector(py, floats));
    }
    match whole.iter().map(|&sum| i64::try_from(sum).ok()).collect() {
        Some(narrow) => Ok(vector::<i64>(py, narrow)),
        None => Ok(whole.into_bound_py_any(py)?),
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
