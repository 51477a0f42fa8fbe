//! The questions that every index answers.

use slantwise_tree::parallel;

use crate::globe::GlobeIndex;
use crate::{
    DynamicIndex, Error, InclusionIndex, IndexFile, PointIndex, Range, SegmentIndex, SegmentQuery,
    Simplex, StabbingIndex, Tree, TriangleIndex, Weight,
};

/// An index that counts and lists the rows that match a query, for code that takes any index.
///
/// Each index has these methods of its own, without `try_`, and there returns a `Result` only if it
/// can fail: a file may be damaged, and a query point may be NaN.
///
/// | index | query | its rows |
/// |---|---|---|
/// | [`PointIndex`], [`Tree`], [`DynamicIndex`], [`IndexFile`], [`GlobeIndex`] | any [`Range`] | the points in it |
/// | [`SegmentIndex`] | a [`SegmentQuery`] | the segments that it meets |
/// | [`TriangleIndex`] | the two ends of a segment | the triangles in space that it meets |
/// | [`StabbingIndex`] | a point | the simplices that hold it |
/// | [`InclusionIndex`] | a [`Simplex`] | the simplices inside it |
///
/// ```
/// use slantwise_index::{Ball, DynamicIndex, Error, PointIndex, Searchable};
///
/// fn busiest<Q: Sync>(index: &impl Searchable<Q>, zones: &[Q]) -> Result<Option<usize>, Error> {
///     let counts = index.try_count_batch(zones)?;
///     Ok((0..zones.len()).max_by_key(|&zone| counts[zone]))
/// }
///
/// let zones = [Ball::new([0.0, 0.0], 1.0)?, Ball::new([5.0, 5.0], 1.0)?];
/// assert_eq!(busiest(&PointIndex::new(&[[0, 0], [5, 5], [5, 6]])?, &zones)?, Some(1));
///
/// let mut moving = DynamicIndex::new();
/// moving.insert([0.5, 0.5])?;
/// assert_eq!(busiest(&moving, &zones)?, Some(0));
/// # Ok::<(), Error>(())
/// ```
pub trait Searchable<Query: Sync>: Sync {
    /// How many rows match.
    fn try_count(&self, query: &Query) -> Result<usize, Error>;

    /// The rows that match, each once, in an order that depends on the index.
    fn try_report(&self, query: &Query) -> Result<Vec<usize>, Error>;

    /// Whether any row matches.
    fn try_any(&self, query: &Query) -> Result<bool, Error> {
        Ok(self.try_count(query)? > 0)
    }

    /// [`try_count`](Self::try_count) for each query, in parallel. The error is the first query's
    /// that has one.
    fn try_count_batch(&self, queries: &[Query]) -> Result<Vec<usize>, Error> {
        each(queries, |query| self.try_count(query))
    }

    /// [`try_report`](Self::try_report) for each query, in parallel.
    fn try_report_batch(&self, queries: &[Query]) -> Result<Vec<Vec<usize>>, Error> {
        each(queries, |query| self.try_report(query))
    }

    /// [`try_any`](Self::try_any) for each query, in parallel.
    fn try_any_batch(&self, queries: &[Query]) -> Result<Vec<bool>, Error> {
        each(queries, |query| self.try_any(query))
    }
}

fn each<Q: Sync, T: Send>(
    queries: &[Q],
    answer: impl Fn(&Q) -> Result<T, Error> + Send + Sync,
) -> Result<Vec<T>, Error> {
    parallel::map_slice(queries, answer).into_iter().collect()
}

/// Forwards to an index's own methods, with a `?` after each if they can fail.
macro_rules! forward {
    ($query:ty $(; $fails:tt)?) => {
        fn try_count(&self, query: &$query) -> Result<usize, Error> {
            Ok(self.count(query)$($fails)?)
        }

        fn try_report(&self, query: &$query) -> Result<Vec<usize>, Error> {
            Ok(self.report(query)$($fails)?)
        }

        fn try_any(&self, query: &$query) -> Result<bool, Error> {
            Ok(self.any(query)$($fails)?)
        }
    };
}

/// The same for an index of points, which sends a batch of ranges down together.
macro_rules! forward_ranges {
    ($($fails:tt)?) => {
        forward!(R $(; $fails)?);

        fn try_count_batch(&self, ranges: &[R]) -> Result<Vec<usize>, Error> {
            Ok(self.count_batch(ranges)$($fails)?)
        }
    };
}

impl<const D: usize, R: Range<D> + Sync> Searchable<R> for Tree<D> {
    forward_ranges!();
}

impl<const D: usize, R: Range<D> + Sync> Searchable<R> for PointIndex<D> {
    forward_ranges!();
}

impl<R: Range<3> + Sync> Searchable<R> for GlobeIndex {
    forward_ranges!();
}

impl<const D: usize, R: Range<D> + Sync> Searchable<R> for IndexFile<D> {
    forward_ranges!(?);
}

impl<const D: usize, R, W> Searchable<R> for DynamicIndex<D, W>
where
    R: Range<D> + Sync,
    W: Weight<Total: Sync> + Sync,
{
    forward_ranges!();
}

impl Searchable<SegmentQuery> for SegmentIndex {
    forward!(SegmentQuery);
}

impl Searchable<[[f64; 3]; 2]> for TriangleIndex {
    forward!([[f64; 3]; 2]; ?);
}

impl<const D: usize> Searchable<[f64; D]> for StabbingIndex<D> {
    forward!([f64; D]; ?);
}

impl<const D: usize> Searchable<Simplex<D>> for InclusionIndex<D> {
    forward!(Simplex<D>);
}
