//! Why a request was refused.

use crate::Construction;
use crate::kernel::MAX_DIMENSION;

/// A request that this crate refuses. Input is checked before any construction starts.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The dimension is not one of 1 to 8.
    #[error("dimension {0} is outside the limit of 1 to {MAX_DIMENSION}")]
    Dimension(usize),
    /// A parameter such as `r` is outside its range.
    #[error("{name} is {value}, outside its limits of {least} to {most}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// What was given.
        value: f64,
        /// The least value allowed.
        least: f64,
        /// The greatest value allowed.
        most: f64,
    },
    /// A weight is zero, negative, infinite or NaN.
    #[error("the weight of hyperplane {hyperplane} is {value}; it must be positive and finite")]
    Weight {
        /// The position of the hyperplane.
        hyperplane: usize,
        /// Its weight.
        value: f64,
    },
    /// There is not exactly one weight for each hyperplane.
    #[error("{found} weights were given for {expected} hyperplanes")]
    WeightCount {
        /// The number of hyperplanes.
        expected: usize,
        /// The number of weights.
        found: usize,
    },
    /// A coordinate is infinite or NaN.
    #[error("coordinate {axis} of point {point} is not finite")]
    NonFinite {
        /// The position of the point.
        point: usize,
        /// The axis, from 0.
        axis: usize,
    },
    /// The corners are too many, too few, or lie in one hyperplane.
    #[error("a cell needs {needed} corners that do not lie in one hyperplane")]
    NotASimplex {
        /// One more than the dimension.
        needed: usize,
    },
    /// A point lies outside the cell that is to be cut.
    #[error("point {0} lies outside the cell")]
    PointOutside(usize),
    /// A line is vertical, so it is neither above nor below another.
    #[error("line {0} is vertical")]
    Vertical(usize),
    /// The apex of a shallow cutting is not strictly on the negative side of a hyperplane.
    #[error("the apex is not strictly on the negative side of hyperplane {0}")]
    ApexNotBelow(usize),
    /// A position names no point, hyperplane or level.
    #[error("there is no {kind} {position}")]
    NoSuch {
        /// `"point"`, `"hyperplane"` or `"level"`.
        kind: &'static str,
        /// The position asked for.
        position: usize,
    },
    /// The input or the result is larger than allowed.
    #[error("the number of {what} would pass the limit of {limit}")]
    Limit {
        /// What there is too much of.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
    /// A name is not that of a [`Construction`].
    #[error("there is no cutting `{0}`; the cuttings are {names}", names = Construction::names())]
    UnknownConstruction(String),
}

pub(crate) fn check_range(
    name: &'static str,
    value: f64,
    least: f64,
    most: f64,
) -> Result<(), Error> {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(Error::OutOfRange { name, value, least, most })
}

pub(crate) fn check_limit(what: &'static str, count: usize, limit: usize) -> Result<(), Error> {
    if count <= limit { Ok(()) } else { Err(Error::Limit { what, limit }) }
}

/// Checks the dimension, the number of points and every coordinate.
pub(crate) fn check_points(coordinates: &[f64], dimension: usize) -> Result<(), Error> {
    if !(1..=MAX_DIMENSION).contains(&dimension) {
        return Err(Error::Dimension(dimension));
    }
    check_limit("points", coordinates.len() / dimension, u32::MAX as usize)?;
    match coordinates.iter().position(|x| !x.is_finite()) {
        Some(at) => Err(Error::NonFinite { point: at / dimension, axis: at % dimension }),
        None => Ok(()),
    }
}
