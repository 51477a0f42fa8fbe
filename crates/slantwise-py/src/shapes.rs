//! The classes behind the indexes of segments and simplices; spanning trees and triangulations.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use slantwise_query::{Meeting, Shapes};

use crate::answer::{Found, Object, Verb, array, found, integers, shoot};
use crate::failure::{Failure, Result};
use crate::input::{Array, Options, Table};
use crate::threads::{batch, job};

/// With `owners`, the answers are in features, and not in rows.
fn search<'py>(
    py: Python<'py>,
    (shapes, owners): (&Shapes, Option<&[i64]>),
    verb: &str,
    meeting: Meeting,
    queries: &Table,
) -> Result<Object<'py>> {
    let verb = Verb::new(verb)?;
    let answer = |row| -> Result<Found> {
        let query = queries.row(row);
        let features =
            |owners: &[i64]| shapes.features(meeting, query, &|row| owners[row] as usize);
        Ok(match (verb, owners) {
            (Verb::Any, _) => shapes.any(meeting, query)?.into(),
            (Verb::Count, None) => shapes.count(meeting, query)?.into(),
            (Verb::Count, Some(owners)) => features(owners)?.len().into(),
            (Verb::Report, None) => shapes.report(meeting, query)?.into(),
            (Verb::Report, Some(owners)) => features(owners)?.into(),
        })
    };
    found(py, verb, batch(py, queries.rows, &answer)?)
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Segments(Shapes);

#[pymethods]
impl Segments {
    #[new]
    fn new(py: Python<'_>, segments: Array<'_>, options: Options) -> Result<Self> {
        let ends = Table::with_width(&segments, 4)?;
        job(py, || Ok(Self(Shapes::segments(&ends.numbers, &options.shapes()?)?)))
    }

    /// `owners` is read in place, so the caller must not let it change meanwhile.
    fn search<'py>(
        &self,
        py: Python<'py>,
        verb: &str,
        queries: Array<'py>,
        lines: bool,
        owners: Option<PyReadonlyArray1<'py, i64>>,
    ) -> Result<Object<'py>> {
        let meeting = if lines { Meeting::Line } else { Meeting::Segment };
        let owners = owners.as_ref().map(|all| all.as_slice().map_err(Failure::value));
        search(py, (&self.0, owners.transpose()?), verb, meeting, &Table::with_width(&queries, 4)?)
    }

    fn shoot<'py>(&self, py: Python<'py>, rays: Array<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let rays = Table::with_width(&rays, 4)?;
        shoot(py, rays.rows, &|row| Ok(self.0.shoot(rays.row(row))?))
    }
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Simplices(Shapes, Meeting);

#[pymethods]
impl Simplices {
    /// Each row is a vertex. Queries are points or, with `inside`, simplices.
    #[new]
    fn new(py: Python<'_>, vertices: Array<'_>, inside: bool, options: Options) -> Result<Self> {
        let (Table { numbers, width, .. }, builder) = (Table::new(&vertices)?, options.shapes()?);
        job(py, || match inside {
            true => Ok(Self(Shapes::inclusion(width, &numbers, &builder)?, Meeting::Simplex)),
            false => Ok(Self(Shapes::stabbing(width, &numbers, &builder)?, Meeting::Point)),
        })
    }

    fn search<'py>(&self, py: Python<'py>, verb: &str, queries: Array<'py>) -> Result<Object<'py>> {
        search(py, (&self.0, None), verb, self.1, &Table::new(&queries)?)
    }
}

#[pyclass(frozen, module = "slantwise._native")]
pub(crate) struct Triangles(Shapes);

#[pymethods]
impl Triangles {
    #[new]
    fn new(py: Python<'_>, triangles: Array<'_>, options: Options) -> Result<Self> {
        let vertices = Table::with_width(&triangles, 9)?;
        job(py, || Ok(Self(Shapes::triangles(&vertices.numbers, &options.shapes()?)?)))
    }

    fn search<'py>(&self, py: Python<'py>, verb: &str, queries: Array<'py>) -> Result<Object<'py>> {
        search(py, (&self.0, None), verb, Meeting::Segment, &Table::with_width(&queries, 6)?)
    }

    fn shoot<'py>(&self, py: Python<'py>, rays: Array<'py>) -> Result<(Object<'py>, Object<'py>)> {
        let rays = Table::with_width(&rays, 6)?;
        shoot(py, rays.rows, &|row| Ok(self.0.shoot(rays.row(row))?))
    }
}

#[pyfunction]
pub(crate) fn spanning_tree<'py>(
    py: Python<'py>,
    points: Array<'py>,
    options: Options,
) -> Result<Object<'py>> {
    let (Table { numbers, width, .. }, builder) = (Table::new(&points)?, options.shapes()?);
    let tree = job(py, || Ok(slantwise_query::spanning_tree(width, &numbers, &builder)?))?;
    array(py, integers(tree.edges().as_flattened()), [tree.edges().len(), 2])
}

#[pyfunction]
pub(crate) fn triangulate<'py>(
    py: Python<'py>,
    points: Array<'py>,
    options: Options,
) -> Result<(Object<'py>, Object<'py>)> {
    let points = Table::with_width(&points, 2)?;
    let mesh = job(py, || Ok(options.shapes()?.triangulation(points.numbers.as_chunks().0)?))?;
    let (vertices, triangles) = (mesh.vertices(), mesh.triangles());
    Ok((
        array(py, vertices.as_flattened().to_vec(), [vertices.len(), 2])?,
        array(py, integers(triangles.as_flattened()), [triangles.len(), 3])?,
    ))
}
