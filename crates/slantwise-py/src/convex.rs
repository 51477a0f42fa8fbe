//! The class behind `PolytopeIndex`, and extreme points.

use pyo3::prelude::*;
use slantwise_query::Halfspaces;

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
