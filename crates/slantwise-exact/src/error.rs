//! Why a predicate refuses its input.

/// The largest dimension of the predicates on points.
pub const MAX_DIMENSION: usize = 8;

/// Input on which a predicate has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number is NaN or infinite.
    #[error("a number is not finite (NaN or infinity)")]
    NonFinite,
    /// A slice has the wrong number of items.
    #[error("mismatched lengths: expected {expected} items, found {found}")]
    LengthMismatch {
        /// The length that the other arguments call for.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The dimension is zero or above [`MAX_DIMENSION`].
    #[error("dimension {0} is outside the limit of 1 to {MAX_DIMENSION}")]
    Dimension(usize),
    /// A [`Polynomial`](crate::Polynomial) is larger than a stated limit.
    #[error("a polynomial has more {what} than the limit of {limit}")]
    PolynomialLimit {
        /// What there is too much of.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
}

#[inline]
pub(crate) fn check_finite(values: &[f64]) -> Result<(), Error> {
    if values.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Error::NonFinite) }
}

#[inline]
pub(crate) fn check_length(expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::LengthMismatch { expected, found }) }
}

#[inline]
pub(crate) fn check_dimension(dimension: usize) -> Result<(), Error> {
    if (1..=MAX_DIMENSION).contains(&dimension) { Ok(()) } else { Err(Error::Dimension(dimension)) }
}
