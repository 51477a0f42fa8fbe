//! What can be wrong with segments, simplices, rays and the options of a build.

use slantwise_tree::{Error as TreeError, check_points};

/// Why an index or a query was refused. Rows, vertices and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate of a segment or a simplex is NaN or infinite.
    #[error("row {row}, vertex {vertex}, axis {axis}: {value} is not a finite number")]
    NonFinite {
        /// The shape's position in the input.
        row: usize,
        /// The vertex's position in the shape.
        vertex: usize,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// A coordinate of a query is NaN or infinite.
    #[error("the {name}, axis {axis}: {value} is not a finite number")]
    NonFiniteQuery {
        /// The part of the query, such as `origin`.
        name: &'static str,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// All components of a ray's direction are zero.
    #[error("the direction is zero, so it defines no ray")]
    ZeroDirection,
    /// The two points meant to define a line are the same.
    #[error("the two points are equal, so they define no line")]
    EqualPoints,
    /// The vertices do not come out as whole simplices.
    #[error("{found} vertices are not a multiple of the {each} that a simplex has")]
    VertexCount {
        /// One more than the dimension.
        each: usize,
        /// The number given.
        found: usize,
    },
    /// The points are not as many as a spanning tree was built on.
    #[error("there are {found} points for a tree of {expected}")]
    PointCount {
        /// The number that the tree was built on.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// The layout is not one that this kind of index has.
    #[error("the layout `bundles` is for segments only")]
    UnsupportedLayout,
    /// A name is not that of a [`Layout`](crate::Layout).
    #[error("there is no layout `{0}`; the layouts are auto, boxes, bundles, multilevel")]
    UnknownLayout(String),
    /// The builder gave no cells, as a scan does, where the result is made of them.
    #[error("a scan has no cells to build on; choose a method that partitions")]
    NoPartition,
    /// A sample was asked to be empty, or larger than the data.
    #[error("a sample of {size} is outside the limit of 1 to {points}, the number of points")]
    SampleSize {
        /// The size asked for.
        size: usize,
        /// The number of points.
        points: usize,
    },
    /// The points were refused, a builder failed, or the memory limit is too low.
    #[error(transparent)]
    Build(#[from] slantwise_multilevel::Error),
}

impl From<TreeError> for Error {
    fn from(error: TreeError) -> Self {
        Self::Build(error.into())
    }
}

/// Checks shapes of `each` vertices.
pub(crate) fn check_shapes<const D: usize>(
    vertices: &[[f64; D]],
    each: usize,
) -> Result<(), Error> {
    if !vertices.len().is_multiple_of(each) {
        return Err(Error::VertexCount { each, found: vertices.len() });
    }
    check_points(vertices).map_err(|error| match error {
        TreeError::NonFinite { row, axis, value } => {
            Error::NonFinite { row: row / each, vertex: row % each, axis, value }
        }
        other => other.into(),
    })
}

#[inline]
pub(crate) fn check_query(name: &'static str, point: &[f64]) -> Result<(), Error> {
    match point.iter().position(|value| !value.is_finite()) {
        Some(axis) => Err(Error::NonFiniteQuery { name, axis, value: point[axis] }),
        None => Ok(()),
    }
}

#[inline]
pub(crate) fn check_ray(origin: &[f64], direction: &[f64]) -> Result<(), Error> {
    check_query("origin", origin)?;
    check_query("direction", direction)?;
    if direction.iter().all(|&component| component == 0.0) {
        Err(Error::ZeroDirection)
    } else {
        Ok(())
    }
}
