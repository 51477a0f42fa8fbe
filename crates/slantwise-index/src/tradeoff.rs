//! Indexes that spend a memory budget, on the trees of any [`Method`](crate::Method).

use slantwise_apps::tradeoff;

use crate::{Coordinate, Error, Hyperplane, PointIndexBuilder, Purpose, TradeOffIndex};

impl<const D: usize> PointIndexBuilder<D> {
    /// An index for halfspaces that takes up to `budget` bytes, and answers the faster the more it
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
