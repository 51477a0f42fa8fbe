//! The step from a dimension known at run time to one known at compile time.

use crate::{Error, Result};

/// The highest dimension that this crate is compiled for.
pub const MAX_DIMENSION: usize = 6;

/// Fails unless points with so many coordinates can be searched.
pub fn check(dimension: usize) -> Result<()> {
    with_dimension!(dimension, _D => Ok(()))
}

/// `with_dimension!(dimension, D => build::<D>(..))` evaluates a [`Result`] with the constant `D`
/// set. The body is compiled six times, so it should be short.
macro_rules! with_dimension {
    ($dimension:expr, $constant:ident => $body:expr) => {
        $crate::dimension::with_dimension!($dimension, $constant => $body, 1 2 3 4 5 6)
    };
    ($dimension:expr, $constant:ident => $body:expr, $($each:literal)*) => {
        match $dimension {
            $($each => {
                const $constant: usize = $each;
                $body
            })*
            other => Err($crate::Error::Dimension(other)),
        }
    };
}

pub(crate) use with_dimension;

/// Fails unless `numbers` are `N`. `what` they are is said in the error.
pub(crate) fn array<const N: usize>(numbers: &[f64], what: &str) -> Result<[f64; N]> {
    numbers.try_into().map_err(|_| {
        Error::value(format!("{what} has {} coordinates, but the points have {N}", numbers.len()))
    })
}

/// Fails unless `numbers` are whole rows of `N`.
pub(crate) fn points<const N: usize>(numbers: &[f64]) -> Result<&[[f64; N]]> {
    match numbers.as_chunks() {
        (points, []) => Ok(points),
        _ => Err(Error::value("the last point lacks some coordinates")),
    }
}
