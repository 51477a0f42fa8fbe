//! The classes behind the indexes of segments and simplices; spanning trees and triangulations.

use pyo3::prelude::*;
use slantwise::{InclusionIndex, Ray, SegmentIndex, SegmentQuery, Simplex, StabbingIndex};

use crate::answer::{Found, Object, Verb, array, integers, search, shoot};
use crate::failure::Result;
use crate::input::{Array, Options, Table, in_dimension, point};
use crate::threads::job;

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Segments(SegmentIndex);

#[pymethods]
impl Segments {
    #[new]
    fn new(py: Python<'_>, segments: Array<'_>, options: Options) -> Result<Self> {
        let ends = Table::with_width(&segments, 4)?;
        job(py, || Ok(Self(options.shapes()?.segments(ends.points::<2>().as_chunks().0)?)))
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        verb: &str,
        queries: Array<'py>,
        lines: bool,
    ) -> Result<Object<'py>> {
        let queries = Table::with_width(&queries, 4)?;
        let through = if lines { SegmentQuery::line } else { SegmentQuery::segment };
        search(py, verb, queries.rows, &|verb, row| {
            let query = through(point(queries.row(row), 0), point(queries.row(row), 1))?;
            Ok(match verb {
                Verb::Count => self.0.count(&query).into(),
                Verb::Any => self.0.any(&query).into(),
                Verb::Report => self.0.report(&query).into(),
            })
        })
    }

    fn shoot<'py>(&self, py: Python<'py>, rays: Array<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let rays = Table::with_width(&rays, 4)?;
        shoot(py, rays.rows, &|row| {
            let ray = Ray::new(point(rays.row(row), 0), point(rays.row(row), 1))?;
            Ok(self.0.shoot(&ray).map(|hit| (hit.row(), hit.t())))
        })
    }
}

/// Answers a query, given as its numbers.
type Finder = Box<dyn Fn(Verb, &[f64]) -> Result<Found> + Send + Sync>;

fn stabbing<const D: usize>(vertices: &Table, options: &Options) -> Result<Finder> {
    let index: StabbingIndex<D> = options.shapes()?.stabbing(vertices.points())?;
    Ok(Box::new(move |verb, query| {
        let query = point(query, 0);
        Ok(match verb {
            Verb::Count => index.count(&query)?.into(),
            Verb::Any => index.any(&query)?.into(),
            Verb::Report => index.report(&query)?.into(),
        })
    }))
}

fn inclusion<const D: usize>(vertices: &Table, options: &Options) -> Result<Finder> {
    let index: InclusionIndex<D> = options.shapes()?.inclusion(vertices.points())?;
    Ok(Box::new(move |verb, query| {
        let query = Simplex::new(query.as_chunks().0)?;
        Ok(match verb {
            Verb::Count => index.count(&query).into(),
            Verb::Any => index.any(&query).into(),
            Verb::Report => index.report(&query).into(),
        })
    }))
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Simplices {
    find: Finder,
    query_width: usize,
}

#[pymethods]
impl Simplices {
    /// Each row is a vertex. Queries are points or, with `inside`, simplices.
    #[new]
    fn new(py: Python<'_>, vertices: Array<'_>, inside: bool, options: Options) -> Result<Self> {
        let vertices = Table::new(&vertices)?;
        let dimension = vertices.width;
        let find = job(py, || match inside {
            true => in_dimension!(dimension, inclusion(&vertices, &options)),
            false => in_dimension!(dimension, stabbing(&vertices, &options)),
        })?;
        Ok(Self { find, query_width: if inside { dimension * (dimension + 1) } else { dimension } })
    }

    fn search<'py>(&self, py: Python<'py>, verb: &str, queries: Array<'py>) -> Result<Object<'py>> {
        let queries = Table::with_width(&queries, self.query_width)?;
        search(py, verb, queries.rows, &|verb, row| (self.find)(verb, queries.row(row)))
    }
}

#[pyfunction]
pub(crate) fn spanning_tree<'py>(
    py: Python<'py>,
    points: Array<'py>,
    options: Options,
) -> Result<Object<'py>> {
    fn connect<const D: usize>(points: &Table, options: &Options) -> Result<Vec<i64>> {
        let tree = options.shapes()?.spanning_tree(points.points::<D>())?;
        Ok(integers(tree.edges().as_flattened()))
    }
    let points = Table::new(&points)?;
    let ends = job(py, || in_dimension!(points.width, connect(&points, &options)))?;
    let edges = ends.len() / 2;
    array(py, ends, [edges, 2])
}

#[pyfunction]
pub(crate) fn triangulate<'py>(
    py: Python<'py>,
    points: Array<'py>,
    options: Options,
) -> Result<(Object<'py>, Object<'py>)> {
    let points = Table::with_width(&points, 2)?;
    let mesh = job(py, || Ok(options.shapes()?.triangulation(points.points())?))?;
    let (vertices, triangles) = (mesh.vertices(), mesh.triangles());
    Ok((
        array(py, vertices.as_flattened().to_vec(), [vertices.len(), 2])?,
        array(py, integers(triangles.as_flattened()), [triangles.len(), 3])?,
    ))
}
