//! Why a question was not answered.

use slantwise_index::{ApplicationError, ConvexError, FileError, JobError, ShapeError, TreeError};
use slantwise_io::Cause;

use crate::MAX_DIMENSION;

/// The result of a step of a question.
pub type Result<T> = std::result::Result<T, Error>;

/// Any error of this crate.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input was refused, or a file could not be read or written. It names the place.
    #[error(transparent)]
    Input(#[from] slantwise_io::Error),
    /// An index or a shape could not be made, or an index file could not be used.
    #[error(transparent)]
    Index(#[from] slantwise_index::Error),
    /// One of several ranges could not be made.
    #[error("range {range}: {cause}")]
    Range {
        /// Its position among them.
        range: usize,
        /// What is wrong with it.
        cause: Box<Error>,
    },
    /// The points have too few or too many coordinates.
    #[error("{0} coordinates are outside the limit of 1 to {MAX_DIMENSION} dimensions")]
    Dimension(usize),
    /// The question makes no sense, whatever the data.
    #[error("{0}")]
    Question(String),
    /// An index file does not store a column that the question needs.
    #[error("{file}: the index has {}, so it lacks the column `{column}`", weights(.weight))]
    NotStored {
        /// The file.
        file: String,
        /// The column that was asked for.
        column: String,
        /// The weight that the file has.
        weight: Option<String>,
    },
    /// The answer would take more memory than [`Limits`](crate::Limits) allow.
    #[error("the answer is past the limit of {limit} {what}")]
    Limit {
        /// The greatest amount allowed.
        limit: usize,
        /// What is counted.
        what: &'static str,
    },
    /// [`Watcher::is_cancelled`](crate::Watcher::is_cancelled) said so.
    #[error("the question was cancelled")]
    Cancelled,
    /// A callback of the caller's failed.
    #[error(transparent)]
    Caller(Box<dyn std::error::Error + Send + Sync>),
}

fn weights(weight: &Option<String>) -> String {
    weight.as_ref().map_or("no weights".into(), |name| format!("the weights `{name}`"))
}

impl Error {
    /// Columns that do not fit the job.
    pub(crate) fn columns(message: impl Into<String>) -> Self {
        Self::Input(Cause::Columns(message.into()).into())
    }

    /// A value that cannot be used.
    pub(crate) fn value(message: impl Into<String>) -> Self {
        Self::Input(Cause::Value(message.into()).into())
    }
}

impl From<Error> for slantwise_index::Error {
    fn from(error: Error) -> Self {
        match error {
            Error::Index(error) => error,
            Error::Input(error) => error.into(),
            other => Self::Job(JobError::new(other)),
        }
    }
}

macro_rules! through_index {
    ($($part:ty),*) => {$(
        impl From<$part> for Error {
            fn from(error: $part) -> Self {
                Self::Index(error.into())
            }
        }
    )*};
}

through_index!(
    ApplicationError,
    ConvexError,
    FileError,
    ShapeError,
    TreeError,
    slantwise_index::TableError
);
