//! What can be wrong with the input of a build.

use slantwise_geometry::MAX_DIMENSION;

use crate::Weight;

/// The most points that one tree holds: rows are stored in 32 bits.
pub const MAX_POINTS: usize = u32::MAX as usize;

/// The largest leaf size that a builder accepts.
pub const MAX_LEAF_SIZE: usize = 1 << 24;

/// Why a tree or its weights could not be built. Rows and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A coordinate is NaN or infinite.
    #[error("row {row}, axis {axis}: {value} is not a finite number")]
    NonFinite {
        /// The point's position in the input.
        row: usize,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// An integer coordinate would be rounded on its way to `f64`.
    #[error("row {row}, axis {axis}: f64 cannot hold this integer exactly")]
    Inexact {
        /// The point's position in the input.
        row: usize,
        /// The coordinate's axis.
        axis: usize,
    },
    /// The dimension is 0 or above 8.
    #[error("dimension {0} is outside the limit of 1 to {MAX_DIMENSION}")]
    Dimension(usize),
    /// There are more than [`MAX_POINTS`] points.
    #[error("{0} points are more than the limit of {MAX_POINTS}")]
    TooManyPoints(usize),
    /// The leaf size is 0 or above [`MAX_LEAF_SIZE`].
    #[error("leaf size {0} is outside the limit of 1 to {MAX_LEAF_SIZE}")]
    LeafSize(usize),
    /// The branching of a builder such as [`ChanStrict`](crate::ChanStrict) is below 4 or above 4,096.
    #[error("branching {0} is outside the limit of 4 to 4096")]
    Branching(usize),
    /// The exponent of [`SimplexTree::flattened`](crate::SimplexTree::flattened) is not strictly between 0 and 1.
    #[error("epsilon {0} is not strictly between 0 and 1")]
    Epsilon(f64),
    /// A cutting that a builder needed would pass a limit.
    #[error(transparent)]
    Cutting(#[from] slantwise_cuttings::Error),
    /// There is not exactly one weight for each point.
    #[error("there are {found} weights for {expected} points")]
    WeightCount {
        /// The number of points.
        expected: usize,
        /// The number of weights.
        found: usize,
    },
    /// A weight is NaN or infinite, or is refused by its type's `is_valid`.
    #[error("row {row}: the weight is not a finite, comparable value")]
    InvalidWeight {
        /// The weight's position in the input.
        row: usize,
    },
    /// A [`Hierarchy`](crate::Hierarchy) does not describe a tree over the points.
    #[error("group {group} of the hierarchy: {cause}")]
    Hierarchy {
        /// The group at fault.
        group: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
}

/// Checks the dimension, the number of points and every coordinate, as each builder does first.
///
/// # Errors
/// The first fault found.
pub fn check_points<const D: usize>(points: &[[f64; D]]) -> Result<(), Error> {
    if !(1..=MAX_DIMENSION).contains(&D) {
        return Err(Error::Dimension(D));
    }
    if points.len() > MAX_POINTS {
        return Err(Error::TooManyPoints(points.len()));
    }
    let values = points.as_flattened();
    match values.iter().position(|value| !value.is_finite()) {
        Some(at) => Err(Error::NonFinite { row: at / D, axis: at % D, value: values[at] }),
        None => Ok(()),
    }
}

/// Checks that there is one valid weight for each of so many rows.
///
/// # Errors
/// The first fault found.
pub fn check_weights<W: Weight>(weights: &[W], rows: usize) -> Result<(), Error> {
    if weights.len() != rows {
        return Err(Error::WeightCount { expected: rows, found: weights.len() });
    }
    match weights.iter().position(|weight| !weight.is_valid()) {
        Some(row) => Err(Error::InvalidWeight { row }),
        None => Ok(()),
    }
}

pub(crate) fn check_leaf_size(leaf_size: usize) -> Result<(), Error> {
    match leaf_size {
        1..=MAX_LEAF_SIZE => Ok(()),
        _ => Err(Error::LeafSize(leaf_size)),
    }
}
