//! Nearest neighbours, extreme points and polytopes, on the trees of any [`Method`](crate::Method).

use slantwise_apps::convex;

use crate::{
    ConvexError, Coordinate, Error, Neighbour, PointIndex, PointIndexBuilder, PolytopeIndex, Tree,
};

impl<const D: usize> PointIndex<D> {
    /// The `k` nearest points, nearest first; all of them if there are no more than `k`. The order
    /// is exact, and equal distances go by row.
    ///
    /// ```
    /// let index = slantwise_index::PointIndex::new(&[[3, 4], [1, 1], [5, 0]])?;
    /// let found = index.nearest(&[0.0, 0.0], 2)?;
    /// assert_eq!((found[0].row, found[1].row, found[1].distance), (1, 0, 5.0));
    /// # Ok::<(), slantwise_index::Error>(())
    /// ```
    ///
    /// # Errors
    /// A coordinate of the query is not finite.
    pub fn nearest(&self, query: &[f64; D], k: usize) -> Result<Vec<Neighbour>, ConvexError> {
        convex::nearest(self, query, k)
    }

    /// [`nearest`](Self::nearest) for each query, in parallel.
    pub fn nearest_batch(
        &self,
        queries: &[[f64; D]],
        k: usize,
    ) -> Vec<Result<Vec<Neighbour>, ConvexError>> {
        convex::nearest_batch(self, queries, k)
    }

    /// For each row, the `k` other points nearest to its own, as [`nearest`](Self::nearest) orders
    /// them. A duplicate is a neighbour at distance 0. It runs in parallel.
    pub fn nearest_others(&self, k: usize) -> Vec<Vec<Neighbour>> {
        convex::nearest_others(self, k)
    }

    /// The work that [`nearest`](Self::nearest) takes.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn nearest_cost(&self, query: &[f64; D], k: usize) -> Result<crate::Cost, ConvexError> {
        convex::nearest_cost(self, query, k)
    }

    /// The row of the point with the greatest `direction · point`, exactly; of several, the lowest.
    /// `None` if there are no points. It costs about as much as [`any`](Tree::any).
    ///
    /// # Errors
    /// A component of the direction is not finite.
    pub fn extreme_point(&self, direction: &[f64; D]) -> Result<Option<usize>, ConvexError> {
        convex::extreme_point(self, direction)
    }
}

impl<const D: usize> PointIndexBuilder<D> {
    /// Indexes the intersection of the halfspaces `normal · x <= offset`, with these options for
    /// its trees. It may be empty, flat or unbounded.
    ///
    /// ```
    /// use slantwise_index::{PointIndex, Solution};
    ///
    /// let wedge = PointIndex::builder().build_polytope(&[([1.0, 1.0], 2.0), ([1.0, -1.0], 0.0)])?;
    /// assert_eq!(wedge.maximize(&[3.0, 0.0])?, Solution::Optimal { value: 3.0, point: [1.0, 1.0] });
    /// assert_eq!(wedge.maximize(&[0.0, 1.0])?, Solution::Unbounded);
    /// # Ok::<(), slantwise_index::Error>(())
    /// ```
    ///
    /// # Errors
    /// A number is not finite, or as for [`build`](Self::build).
    pub fn build_polytope(
        &self,
        halfspaces: &[([f64; D], f64)],
    ) -> Result<PolytopeIndex<D>, Error> {
        PolytopeIndex::build(halfspaces, &|duals| self.build_tree(duals))
    }

    /// [`extreme_points`], with these options for its tree.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn extreme_points<T: Coordinate>(&self, points: &[[T; D]]) -> Result<Vec<usize>, Error> {
        convex::extreme_points(&T::convert(points)?, &|points| self.build_tree(points))
    }

    pub(crate) fn build_tree(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        self.build(points).map(PointIndex::into_tree)
    }
}

/// The rows of the vertices of the points' convex hull, in rising order; of equal points, the lowest
/// row. A point on a facet or an edge is not a vertex. The points may lie in any flat. It takes at
/// most one linear program a point.
///
/// ```
/// assert_eq!(slantwise_index::extreme_points(&[[0, 0], [1, 1], [2, 2], [2, 0], [0, 0]])?, [0, 2, 3]);
/// # Ok::<(), slantwise_index::Error>(())
/// ```
///
/// # Errors
/// As for [`PointIndex::new`].
pub fn extreme_points<const D: usize, T: Coordinate>(
    points: &[[T; D]],
) -> Result<Vec<usize>, Error> {
    PointIndex::builder().extreme_points(points)
}
