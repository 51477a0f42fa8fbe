//! The class behind `PolytopeIndex`, and extreme points.

use pyo3::prelude::*;
use slantwise::{PolytopeIndex, Solution};

use crate::answer::{Object, array, integers, shoot, vector};
use crate::failure::Result;
use crate::input::{Array, Options, Table, in_dimension, point};
use crate::threads::{batch, job};

/// A polytope of any dimension.
trait Convex: Send + Sync {
    fn holds(&self, query: &[f64]) -> Result<bool>;

    fn exit(&self, ray: &[f64]) -> Result<Option<(usize, f64)>>;

    /// The maximum, which is infinite without an optimum, and the point if there is one.
    fn optimum(&self, direction: &[f64]) -> Result<(f64, Option<Vec<f64>>)>;
}

impl<const D: usize> Convex for PolytopeIndex<D> {
    fn holds(&self, query: &[f64]) -> Result<bool> {
        Ok(self.contains(&point(query, 0))?)
    }

    fn exit(&self, ray: &[f64]) -> Result<Option<(usize, f64)>> {
        Ok(self.shoot(&point(ray, 0), &point(ray, 1))?.map(|exit| (exit.row, exit.t)))
    }

    fn optimum(&self, direction: &[f64]) -> Result<(f64, Option<Vec<f64>>)> {
        Ok(match self.maximize(&point(direction, 0))? {
            Solution::Optimal { value, point } => (value, Some(point.to_vec())),
            Solution::Unbounded => (f64::INFINITY, None),
            Solution::Infeasible => (f64::NEG_INFINITY, None),
        })
    }
}

fn build<const D: usize>(table: &Table, options: &Options) -> Result<Box<dyn Convex>> {
    let rows = (0..table.rows).map(|row| table.row(row));
    let halfspaces: Vec<_> = rows.map(|row| (point(row, 0), row[D])).collect();
    Ok(Box::new(options.points::<D>()?.build_polytope(&halfspaces)?))
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Polytope {
    index: Box<dyn Convex>,
    dimension: usize,
}

#[pymethods]
impl Polytope {
    /// Each row is a normal and an offset.
    #[new]
    fn new(py: Python<'_>, halfspaces: Array<'_>, options: Options) -> Result<Self> {
        let table = Table::new(&halfspaces)?;
        let dimension = table.width.saturating_sub(1);
        Ok(Self {
            index: job(py, || in_dimension!(dimension, build(&table, &options)))?,
            dimension,
        })
    }

    fn contains<'py>(&self, py: Python<'py>, points: Array<'py>) -> Result<Object<'py>> {
        let points = Table::with_width(&points, self.dimension)?;
        Ok(vector(py, batch(py, points.rows, &|row| self.index.holds(points.row(row)))?))
    }

    fn shoot<'py>(&self, py: Python<'py>, rays: Array<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let rays = Table::with_width(&rays, 2 * self.dimension)?;
        shoot(py, rays.rows, &|row| self.index.exit(rays.row(row)))
    }

    /// The values, and the points, which are NaN where there is no optimum.
    fn maximize<'py>(
        &self,
        py: Python<'py>,
        directions: Array<'py>,
    ) -> Result<(Object<'py>, Object<'py>)> {
        let table = Table::with_width(&directions, self.dimension)?;
        let (mut values, mut points) = (Vec::new(), Vec::new());
        for (value, point) in batch(py, table.rows, &|row| self.index.optimum(table.row(row)))? {
            values.push(value);
            points.extend(point.unwrap_or_else(|| vec![f64::NAN; table.width]));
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
    fn find<const D: usize>(points: &Table, options: &Options) -> Result<Vec<usize>> {
        Ok(options.points::<D>()?.extreme_points(points.points::<D>())?)
    }
    let points = Table::new(&points)?;
    let rows = job(py, || in_dimension!(points.width, find(&points, &options)))?;
    Ok(vector(py, integers(&rows)))
}
