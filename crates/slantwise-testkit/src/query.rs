//! Queries as plain data. An index's tests turn them into its own ranges.

use crate::oracle::Oracle;

/// A halfspace. If it is not `closed`, its inequality is strict.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant's formula names its fields")]
pub enum Halfspace<const D: usize> {
    /// The points with `normal · x <= offset`.
    Coefficients { normal: [f64; D], offset: f64, closed: bool },
    /// The points at which the determinant with rows `points[i] - x` is `<= 0`.
    Through { points: [[f64; D]; D], closed: bool },
}

/// A region to search. Exhaustive on purpose: a new kind must not go untested by any index.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant's description names its fields")]
pub enum Query<const D: usize> {
    /// One halfspace.
    Halfspace(Halfspace<D>),
    /// The closed convex hull of `D + 1` vertices, which may be flat or all equal.
    Simplex(Vec<[f64; D]>),
    /// The points in all of the halfspaces; the whole space if there are none.
    Intersection(Vec<Halfspace<D>>),
    /// The points with `lower[i] <= x[i] <= upper[i]` on every axis.
    Box { lower: [f64; D], upper: [f64; D] },
    /// For `D = 2`, the union of `parts`, each a list of rings under the even-odd rule.
    ///
    /// A part holds every point of its own rings if `closed`, and none otherwise. A ring's last vertex joins its first.
    Polygon { parts: Vec<Vec<Vec<[f64; 2]>>>, closed: bool },
}

impl<const D: usize> Query<D> {
    /// The positions, in increasing order, of the points in the region. For many queries, keep an [`Oracle`].
    pub fn matches(&self, points: &[[f64; D]]) -> Vec<usize> {
        Oracle::new(points).matches(self)
    }

    /// The kind of region, in a word or two.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Halfspace(Halfspace::Coefficients { .. }) => "halfspace",
            Self::Halfspace(Halfspace::Through { .. }) => "halfspace through points",
            Self::Simplex(_) => "simplex",
            Self::Intersection(_) => "intersection",
            Self::Box { .. } => "box",
            Self::Polygon { .. } => "polygon",
        }
    }
}
