//! Why an index could not be made.

use slantwise_geometry::MAX_DIMENSION;

/// Why ranges were refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dimension is 0 or above [`MAX_DIMENSION`].
    #[error("dimension {0} is outside the limit of 1 to {MAX_DIMENSION}")]
    Dimension(usize),
    /// There is more of something than an index can number.
    #[error("more {what} than the limit of {limit}")]
    Limit {
        /// What there is too much of.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
}
