//! The classes behind `PolytopeIndex` and `ReportingIndex`, and convex hulls.

use std::iter::repeat_n;

use pyo3::prelude::*;
use slantwise_query::{Halfspaces, Reporter};

use crate::answer::{Object, array, integers, shoot, vector};
use crate::failure::Result;
use crate::input::{Array, Options, Table};
use crate::threads::{batch, job};

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Polytope {
    index: Halfspaces,
    dimension: usize,
}

#[pymethods]
impl Polytope {
    /// Each row is a normal and an offset.
    #[new]
    fn new(py: Python<'_>, halfspaces: Array<'_>, options: Options) -> Result<Self> {
        let table = Table::new(&halfspaces)?;
        let dimension = table.width.saturating_sub(1);
        let index =
            job(py, || Ok(Halfspaces::new(dimension, &table.numbers, &options.points()?)?))?;
        Ok(Self { index, dimension })
    }

    fn contains<'py>(&self, py: Python<'py>, points: Array<'py>) -> Result<Object<'py>> {
        let points = Table::with_width(&points, self.dimension)?;
        Ok(vector(py, batch(py, points.rows, &|row| Ok(self.index.contains(points.row(row))?))?))
    }

    fn shoot<'py>(&self, py: Python<'py>, rays: Array<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let rays = Table::with_width(&rays, 2 * self.dimension)?;
        shoot(py, rays.rows, &|row| Ok(self.index.shoot(rays.row(row))?))
    }

    /// The values, and the points, which are NaN where there is no optimum.
    fn maximize<'py>(
        &self,
        py: Python<'py>,
        directions: Array<'py>,
    ) -> Result<(Object<'py>, Object<'py>)> {
        let table = Table::with_width(&directions, self.dimension)?;
        let (mut values, mut points) = (Vec::new(), Vec::new());
        for optimum in batch(py, table.rows, &|row| Ok(self.index.maximize(table.row(row))?))? {
            values.push(optimum.value);
            points.extend(optimum.point.unwrap_or_else(|| vec![f64::NAN; table.width]));
        }
        Ok((vector(py, values), array(py, points, [table.rows, table.width])?))
    }
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Reports(Reporter);

#[pymethods]
impl Reports {
    #[new]
    fn new(py: Python<'_>, points: Array<'_>, options: Options) -> Result<Self> {
        let (Table { numbers, width, .. }, options) = (Table::new(&points)?, options.points()?);
        Ok(Self(job(py, || Ok(Reporter::new(width, &numbers, &options)?))?))
    }

    /// Two rows: the query and the row of each hit. Each query is a normal and an offset.
    fn report<'py>(&self, py: Python<'py>, halfspaces: Array<'py>) -> Result<Object<'py>> {
        let table = Table::new(&halfspaces)?;
        let found = batch(py, table.rows, &|row| Ok(self.0.report(table.row(row))?))?;
        let queries = found.iter().zip(0..).flat_map(|(rows, query)| repeat_n(query, rows.len()));
        let pairs: Vec<i64> =
            queries.chain(found.iter().flatten().map(|&row| row as i64)).collect();
        let hits = pairs.len() / 2;
        array(py, pairs, [2, hits])
    }
}

/// The hull's dimension, its vertices, the rows of one facet after another, and each facet's length.
#[pyfunction]
pub(crate) fn convex_hull<'py>(
    py: Python<'py>,
    points: Array<'py>,
) -> Result<(usize, Object<'py>, Object<'py>, Object<'py>)> {
    let (Table { numbers, width, .. }, options) = (Table::new(&points)?, Default::default());
    let (hull, _) = job(py, || Ok(slantwise_query::convex_hull(width, &numbers, &options)?))?;
    let rows: Vec<i64> = hull.facets().flatten().map(|&row| row as i64).collect();
    let lengths: Vec<i64> = hull.facets().map(|facet| facet.len() as i64).collect();
    let vertices = vector(py, integers(hull.vertices()));
    Ok((hull.dimension(), vertices, vector(py, rows), vector(py, lengths)))
}

#[pyfunction]
pub(crate) fn extreme_points<'py>(
    py: Python<'py>,
    points: Array<'py>,
    options: Options,
) -> Result<Object<'py>> {
    let (Table { numbers, width, .. }, options) = (Table::new(&points)?, options.points()?);
    let (rows, _) = job(py, || Ok(slantwise_query::extreme_points(width, &numbers, &options)?))?;
    Ok(vector(py, integers(&rows)))
}
