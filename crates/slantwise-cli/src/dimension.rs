//! The step from a dimension known at run time to one known at compile time.

use crate::failure::{Failure, Result};

/// The highest dimension that the binary is compiled for.
pub(crate) const MAX_DIMENSION: usize = 6;

pub(crate) fn check(dimension: usize) -> Result<()> {
    if (1..=MAX_DIMENSION).contains(&dimension) { Ok(()) } else { Err(beyond_limit(dimension)) }
}

pub(crate) fn beyond_limit(dimension: usize) -> Failure {
    Failure::data(format_args!(
        "{dimension} coordinates are outside the limit of 1 to {MAX_DIMENSION} dimensions\n\
         hint: --columns picks the coordinates, by name or by position"
    ))
}

/// `with_dimension!(dimension, D => build::<D>(..))` evaluates a [`Result`] with the constant `D`
/// set. The body is compiled six times, so it should only make a trait object.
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
            other => Err($crate::dimension::beyond_limit(other)),
        }
    };
}

pub(crate) use with_dimension;
