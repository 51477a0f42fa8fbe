//! One error type for every index.

use std::sync::Arc;

use crate::{
    ApplicationError, ConvexError, CuttingError, Defect, ExactError, FileError, Method,
    MultilevelError, PartitionError, ShapeError, TableError, TreeError,
};

/// Any error of this library. The errors of its parts convert into it with `?`.
///
/// A [`TreeError`] that a part passes on becomes [`Error::Tree`], so one pattern matches it from any index.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A range could not be made.
    #[error(transparent)]
    Shape(#[from] ShapeError),
    /// A position, a length or a ring means nothing on the globe.
    #[error(transparent)]
    Globe(#[from] crate::globe::Error),
    /// Exact arithmetic was given a number that is not finite, or a polynomial past its limits.
    #[error(transparent)]
    Exact(#[from] ExactError),
    /// The points, the weights or the options of a build were refused.
    #[error(transparent)]
    Tree(#[from] TreeError),
    /// `validate` found a broken invariant.
    #[error(transparent)]
    Defect(#[from] Defect),
    /// A polytope, or a query for neighbours or extremes, was refused.
    #[error(transparent)]
    Convex(ConvexError),
    /// An index file could not be read or written, or an update was refused.
    #[error(transparent)]
    File(FileError),
    /// Segments, simplices, a ray or the points of a spanning tree were refused.
    #[error(transparent)]
    Application(ApplicationError),
    /// Tuples of points were refused, or an index of tuples or shapes cannot keep to its memory limit.
    #[error(transparent)]
    Multilevel(MultilevelError),
    /// A polynomial partition or its fan-out was refused.
    #[error(transparent)]
    Partition(PartitionError),
    /// A tree cannot have leaf tables.
    #[error(transparent)]
    Tables(#[from] TableError),
    /// A geometry of another crate is not of the kind that is needed.
    #[cfg(feature = "geo-traits")]
    #[error("row {row}: {cause}")]
    Geometry {
        /// The geometry's position in the input; 0 if it came alone.
        row: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// An index of ranges could not be made.
    #[error(transparent)]
    Stream(#[from] slantwise_stream::Error),
    /// A table or a file of zones could not be read, a question made no sense, or its answer could
    /// not be written.
    #[error(transparent)]
    Job(JobError),
    /// A name is not that of a [`Method`].
    #[error("there is no method `{0}`; the methods are {names}", names = Method::names())]
    UnknownMethod(String),
}

/// An error of the query layer, of its readers and writers, or of [`std::io`]. Those cannot be cloned
/// or compared, so it is shared, and equals another with the same message.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct JobError(Arc<dyn std::error::Error + Send + Sync>);

impl JobError {
    /// Shares an error.
    pub fn new(error: impl std::error::Error + Send + Sync + 'static) -> Self {
        Self(Arc::new(error))
    }

    /// The error itself, if it has this type. That of a reader names the file, the line and the cause.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        self.0.downcast_ref()
    }
}

impl PartialEq for JobError {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Job(JobError::new(error))
    }
}

#[cfg(feature = "io")]
impl From<slantwise_io::Error> for Error {
    fn from(error: slantwise_io::Error) -> Self {
        Self::Job(JobError::new(error))
    }
}

macro_rules! lift_tree_errors {
    ($($variant:ident($part:ident)),*) => {$(
        impl From<$part> for Error {
            fn from(error: $part) -> Self {
                match error {
                    $part::Tree(error) => Self::Tree(error),
                    other => Self::$variant(other),
                }
            }
        }
    )*};
}

lift_tree_errors!(
    Convex(ConvexError),
    File(FileError),
    Multilevel(MultilevelError),
    Partition(PartitionError)
);

impl From<ApplicationError> for Error {
    fn from(error: ApplicationError) -> Self {
        match error {
            ApplicationError::Build(error) => error.into(),
            other => Self::Application(other),
        }
    }
}

impl From<CuttingError> for Error {
    fn from(error: CuttingError) -> Self {
        Self::Tree(error.into())
    }
}
