//! Indexes that are larger than a plain tree, on the trees of any [`Method`](crate::Method).

use slantwise_apps::tradeoff;

use crate::{
    Coordinate, Error, Hyperplane, Method, PointIndexBuilder, PolytopeIndex, Purpose,
    ReportingIndex, TradeOffIndex,
};

impl<const D: usize> PointIndexBuilder<D> {
    /// An index that takes up to `budget` bytes, and does the less work for its purpose the more it
    /// takes. It is never smaller than the plain tree.
    ///
    /// ```
    /// use slantwise_index::{Halfspace, PointIndex, Purpose};
    ///
    /// let points: Vec<_> = (0..1600).map(|i| [i % 40, i / 40]).collect();
    /// let index = PointIndex::builder().build_within(&points, 1 << 20, Purpose::Counting)?;
    /// assert_eq!(index.count(&Halfspace::new([1.0, 1.0], 3.0)?), 10);
    /// # Ok::<(), slantwise_index::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn build_within<T: Coordinate>(
        &self,
        points: &[[T; D]],
        budget: usize,
        purpose: Purpose,
    ) -> Result<TradeOffIndex<D>, Error> {
        TradeOffIndex::build(&T::convert(points)?, budget, purpose, &|points| {
            self.build_tree(points)
        })
    }

    /// [`build_polytope`](Self::build_polytope) with up to `budget` bytes, which spare its queries
    /// most of their work in trees. It is never smaller than the plain index.
    ///
    /// # Errors
    /// As for [`build_polytope`](Self::build_polytope).
    pub fn build_polytope_within(
        &self,
        halfspaces: &[([f64; D], f64)],
        budget: usize,
    ) -> Result<PolytopeIndex<D>, Error> {
        PolytopeIndex::build_within(halfspaces, budget, &|duals| self.build_tree(duals))
    }

    /// An index that reports the points in a halfspace at a cost that follows their number. Its
    /// classes come from [`Method::Shallow`], and its secondary trees from this builder's method.
    ///
    /// ```
    /// use slantwise_index::{Halfspace, PointIndex};
    ///
    /// let index = PointIndex::builder().build_for_reporting(&[[0, 0], [3, 1], [1, 4]])?;
    /// assert_eq!(index.report(&Halfspace::new([-1.0, 0.0], -2.0)?), [1]);
    /// # Ok::<(), slantwise_index::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn build_for_reporting<T: Coordinate>(
        &self,
        points: &[[T; D]],
    ) -> Result<ReportingIndex<D>, Error> {
        let shallow = self.clone().method(Method::Shallow);
        ReportingIndex::build(&T::convert(points)?, &|some| shallow.build_tree(some), &|some| {
            self.build_tree(some)
        })
    }

    /// Every pair of a hyperplane and a point that lies exactly on it, as their positions in the
    /// input, in rising order. The index that finds them takes no more of `budget` bytes than pays.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn incidences<T: Coordinate>(
        &self,
        points: &[[T; D]],
        hyperplanes: &[Hyperplane<D>],
        budget: usize,
    ) -> Result<Vec<(usize, usize)>, Error> {
        let build = |points: &[[f64; D]]| self.build_tree(points);
        tradeoff::incidences(&T::convert(points)?, hyperplanes, budget, &build)
    }
}
