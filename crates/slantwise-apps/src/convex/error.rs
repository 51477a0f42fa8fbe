//! Why a query or a polytope was refused.

/// A refusal of input. An empty or unbounded polytope is not one. Rows and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The points or the dimension do not suit a tree.
    #[error(transparent)]
    Tree(#[from] slantwise_tree::Error),
    /// A number of a halfspace is NaN or infinite.
    #[error("halfspace {row}, column {column}: {value} is not a finite number")]
    NonFiniteHalfspace {
        /// The halfspace's position in the input.
        row: usize,
        /// The normal's axis, or the dimension for the offset.
        column: usize,
        /// The number.
        value: f64,
    },
    /// A coordinate of a query is NaN or infinite.
    #[error("the query's {name}, axis {axis}: {value} is not a finite number")]
    NonFiniteQuery {
        /// `point`, `origin` or `direction`.
        name: &'static str,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// A ray starts outside the polytope.
    #[error("the ray's origin is outside the polytope: it violates the halfspace in row {row}")]
    OriginOutside {
        /// The lowest row that does not hold the origin.
        row: usize,
    },
    /// The facets of a convex hull do not fit in the memory that is allowed for them.
    #[error("the hull has too many facets: finding them passes the limit of {simplices} simplices")]
    HullTooLarge {
        /// The limit in this dimension.
        simplices: usize,
    },
}

#[inline]
pub(super) fn check_query(name: &'static str, values: &[f64]) -> Result<(), Error> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(axis) => Err(Error::NonFiniteQuery { name, axis, value: values[axis] }),
        None => Ok(()),
    }
}
