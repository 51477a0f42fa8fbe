//! What can go wrong in a build.

use std::sync::Arc;

use crate::MAX_LEVELS;

/// Why a multilevel tree could not be built. Rows, levels and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("row {row}, point {level}, axis {axis}: {value} is not a finite number")]
    NonFinite {
        /// The tuple's position in the input.
        row: usize,
        /// The point's position in the tuple.
        level: usize,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// There are no levels, or more than [`MAX_LEVELS`].
    #[error("{0} levels are outside the limit of 1 to {MAX_LEVELS}")]
    LevelCount(usize),
    /// A level does not fit the others.
    #[error("level {level}: {cause}")]
    Level {
        /// The level at fault.
        level: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// Even without secondary trees the index is larger than the memory limit.
    #[error("the index needs at least {needed} bytes, more than the memory limit of {limit}")]
    MemoryLimit {
        /// The bytes of the smallest index.
        needed: usize,
        /// The limit that was given.
        limit: usize,
    },
    /// The points or the weights were refused by the tree.
    #[error(transparent)]
    Tree(#[from] slantwise_tree::Error),
    /// The [`Partitioner`](crate::Partitioner) failed for a reason of its own.
    #[error(transparent)]
    Partitioner(#[from] PartitionerError),
}

/// A [`Partitioner`](crate::Partitioner)'s own error, which keeps its type. It is equal only to its
/// clones.
///
/// ```
/// use std::fmt;
///
/// let error = slantwise_multilevel::PartitionerError::new(fmt::Error);
/// assert_eq!(error.get_ref().downcast_ref(), Some(&fmt::Error));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct PartitionerError(Arc<dyn std::error::Error + Send + Sync>);

impl PartitionerError {
    /// Wraps an error, or a message.
    pub fn new(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self(Arc::from(error.into()))
    }

    /// The error that was wrapped.
    pub fn get_ref(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        &*self.0
    }
}

impl PartialEq for PartitionerError {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Error {
    /// Restates a refusal for memory in terms of a whole index, which holds `own` bytes besides the
    /// forest and was given this limit.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[must_use]
    pub fn with_own_bytes(self, own: usize, limit: Option<usize>) -> Self {
        match (self, limit) {
            (Self::MemoryLimit { needed, .. }, Some(limit)) => {
                Self::MemoryLimit { needed: needed + own, limit }
            }
            (other, _) => other,
        }
    }
}
