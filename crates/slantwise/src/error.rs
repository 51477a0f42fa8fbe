//! One error type for everything that the facade offers.

use crate::{FileError, Method, ShapeError, TreeError};

/// Any error of this library. The errors of its parts convert into it with `?`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A range could not be made.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// The points, the weights or the options of a build were refused.
    #[error(transparent)]
    Tree(#[from] TreeError),
    /// A polytope, or a query for neighbours or extremes, was refused.
    #[error(transparent)]
    Convex(#[from] crate::ConvexError),
    /// An index file could not be read or written, or an update was refused.
    #[error(transparent)]
    File(#[from] FileError),
    /// Segments, simplices, a ray or the points of a spanning tree were refused.
    #[error(transparent)]
    Application(#[from] crate::ApplicationError),
    /// Tuples of points were refused.
    #[error(transparent)]
    Multilevel(#[from] crate::MultilevelError),
    /// A polynomial partition or its fan-out was refused.
    #[error(transparent)]
    Partition(crate::PartitionError),
    /// A geometry of another crate is not of the kind that is needed.
    #[cfg(feature = "geo-traits")]
    #[error("row {row}: {cause}")]
    Geometry {
        /// The geometry's position in the input; 0 if it came alone.
        row: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// A name is not that of a [`Method`].
    #[error("there is no method `{0}`; the methods are {names}", names = Method::names())]
    UnknownMethod(String),
}

impl From<crate::PartitionError> for Error {
    /// Bad points are the same error whichever method meets them.
    fn from(error: crate::PartitionError) -> Self {
        match error {
            crate::PartitionError::Tree(error) => Self::Tree(error),
            other => Self::Partition(other),
        }
    }
}
