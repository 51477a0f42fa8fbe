//! Why a partition or a tree could not be built.

/// The largest `r` of an `r`-partitioning polynomial.
pub const MAX_PARTS: usize = 1024;

/// A refusal of the points or the options.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points or the leaf size were refused.
    #[error(transparent)]
    Tree(#[from] slantwise_tree::Error),
    /// The number of parts is below 2 or above [`MAX_PARTS`].
    #[error("{0} parts are outside the limit of 2 to {MAX_PARTS}")]
    Parts(usize),
    /// The exponent of a large fan-out is not between 0 and 1.
    #[error("the fan-out exponent {0} is outside the limit: above 0 and below 1")]
    Exponent(f64),
    /// A text is not a fan-out.
    #[error("`{0}` is not a fan-out: write a whole number such as 16, or a power such as n^0.4")]
    NotAFanOut(String),
}

pub(crate) fn check_parts(parts: usize) -> Result<(), Error> {
    if (2..=MAX_PARTS).contains(&parts) { Ok(()) } else { Err(Error::Parts(parts)) }
}
