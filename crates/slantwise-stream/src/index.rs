//! The index of ranges, as its users see it.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;

#[cfg(feature = "rayon")]
use rayon::prelude::*;
use slantwise_geometry::Range;

use crate::hits::Sink;
use crate::shapes::Shapes;
use crate::tree::Tree;
use crate::walk::{BATCH, Walk};
use crate::{Error, Hits, Options, cost};

/// An index of ranges, which tells exactly which of them hold a point.
///
/// It refines itself where points arrive, through a shared reference and from any number of
/// threads. No answer depends on that. No range holds a point with a coordinate that is NaN or
/// infinite. The [crate's page](crate) has an example.
pub struct RangeIndex<const D: usize, R> {
    ranges: Vec<R>,
    tree: Box<Tree<D>>,
}

impl<const D: usize, R: Range<D> + Send + Sync> RangeIndex<D, R> {
    /// Indexes ranges, in time linear in their size. A range is known by its position among them.
    ///
    /// # Errors
    /// `D` is not 1 to 8, or there are more than 2^28 ranges, or runs of seven polygon edges.
    pub fn new(ranges: Vec<R>) -> Result<Self, Error> {
        Self::with_options(ranges, Options::default())
    }

    /// The same as [`new`](Self::new), with other settings.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_options(ranges: Vec<R>, options: Options) -> Result<Self, Error> {
        Ok(Self { tree: Box::new(Tree::new(&ranges, options)?), ranges })
    }

    /// The ranges that hold a point, in rising order. Batches are several times faster.
    pub fn holding(&self, point: &[f64; D]) -> Vec<usize> {
        let mut hits = Hits::default();
        self.locate(&[*point], &mut hits);
        let mut ranges: Vec<_> = hits.pairs().flat_map(|(_, set)| self.members(set)).collect();
        ranges.sort_unstable();
        ranges
    }

    /// Calls `add` with a range's state and a point's position, once for each range that holds
    /// each point, in no particular order, on this thread.
    ///
    /// # Panics
    /// If there is not one state for each range.
    pub fn fold<T>(
        &self,
        points: &[[f64; D]],
        states: &mut [T],
        mut add: impl FnMut(&mut T, usize),
    ) {
        assert_eq!(states.len(), self.ranges.len(), "there must be one state for each range");
        let mut hits = Hits::default();
        for (batch, points) in points.chunks(PIECE).enumerate() {
            self.locate(points, &mut hits);
            for (point, set) in hits.pairs() {
                self.members(set).for_each(|range| add(&mut states[range], batch * PIECE + point));
            }
        }
    }

    /// The number of points in each range. With the feature `rayon` it uses all cores.
    pub fn count(&self, points: &[[f64; D]]) -> Vec<u64> {
        self.tree.count(&self.ranges, points)
    }

    /// Replaces `hits` by the sets of ranges that hold each point. This is the fastest way to ask,
    /// best with 4,000 to 64,000 points at a time.
    ///
    /// ```
    /// use slantwise_geometry::Ball;
    /// use slantwise_stream::{Hits, RangeIndex};
    ///
    /// let index = RangeIndex::new(vec![Ball::new([0.0], 1.0)?, Ball::new([5.0], 1.0)?])?;
    /// let mut hits = Hits::default();
    /// index.locate(&[[4.5], [3.0]], &mut hits);
    /// assert!(index.members(hits.first()[0]).eq([1]) && index.members(hits.first()[1]).eq([]));
    /// assert!(hits.more().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Panics
    /// If there are 2^32 points or more.
    pub fn locate(&self, points: &[[f64; D]], hits: &mut Hits) {
        hits.more.clear();
        self.tree.walk(&self.ranges, points, &mut hits.first, Some(&mut hits.more));
    }

    /// Replaces `out` by the lowest range that holds each point, or the number of ranges where
    /// none does. It skips the ranges after that one.
    ///
    /// # Panics
    /// If there are 2^32 points or more.
    pub fn lowest(&self, points: &[[f64; D]], out: &mut Vec<u32>) {
        self.tree.walk(&self.ranges, points, out, None);
    }

    /// An estimate of the nanoseconds that one core will take to [`locate`](Self::locate) each of
    /// many points like these, with the refinement that they will bring about.
    ///
    /// It reads no clock, changes nothing, and looks at no more than 256 of the points. It takes
    /// every range but a polygon to be about as cheap to test as a triangle.
    pub fn cost(&self, points: &[[f64; D]]) -> f64 {
        cost::estimate(&self.tree, &self.ranges, points)
    }
}

impl<const D: usize, R> RangeIndex<D, R> {
    /// The ranges, in the order given.
    pub fn ranges(&self) -> &[R] {
        &self.ranges
    }

    /// The ranges of a set from [`Hits`], in any order. A number that is no set has none.
    pub fn members(&self, set: u32) -> impl Iterator<Item = usize> {
        self.tree.groups.members(set)
    }

    /// A set of several ranges as disjoint sets with lower numbers: single ranges, and at most one
    /// other. Any other set has no parts. Where ranges overlap heavily, handing totals from part to
    /// part takes far fewer steps than handing them to all [`members`](Self::members).
    pub fn parts(&self, set: u32) -> impl Iterator<Item = u32> {
        self.tree.groups.parts(set)
    }

    /// About how much memory the index takes now, without the ranges themselves.
    pub fn bytes(&self) -> usize {
        self.tree.bytes()
    }

    /// How many cells it has made so far, on all levels.
    pub fn cells(&self) -> usize {
        self.tree.cells.load(Relaxed)
    }
}

impl<const D: usize, R> fmt::Debug for RangeIndex<D, R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("RangeIndex");
        fields.field("ranges", &self.ranges.len()).field("cells", &self.cells());
        fields.finish_non_exhaustive()
    }
}

/// The points whose hits are kept at once.
const PIECE: usize = BATCH / 4;

impl<const D: usize> Tree<D> {
    fn walk(
        &self,
        shapes: &dyn Shapes<D>,
        points: &[[f64; D]],
        first: &mut Vec<u32>,
        more: Option<&mut Vec<(u32, u32)>>,
    ) {
        assert!(u32::try_from(points.len()).is_ok(), "a batch must have fewer than 2^32 points");
        first.clear();
        first.resize(points.len(), self.groups.empty);
        Walk::run(self, shapes, points, Sink { first, more, empty: self.groups.empty });
    }

    fn count(&self, shapes: &dyn Shapes<D>, points: &[[f64; D]]) -> Vec<u64> {
        let count_part = |points: &[[f64; D]]| {
            let (mut hits, mut by_set) = (Hits::default(), Vec::new());
            for points in points.chunks(PIECE) {
                hits.more.clear();
                self.walk(shapes, points, &mut hits.first, Some(&mut hits.more));
                for (_, set) in hits.pairs() {
                    if by_set.len() <= set as usize {
                        by_set.resize(set as usize + 1, 0_u64);
                    }
                    by_set[set as usize] += 1;
                }
            }
            by_set
        };
        let merge = |a: Vec<u64>, b: Vec<u64>| {
            let (mut long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
            long.iter_mut().zip(short).for_each(|(sum, count)| *sum += count);
            long
        };
        #[cfg(feature = "rayon")]
        let by_set = {
            let part = points.len().div_ceil(4 * rayon::current_num_threads()).max(PIECE);
            points.par_chunks(part).map(count_part).reduce(Vec::new, merge)
        };
        #[cfg(not(feature = "rayon"))]
        let by_set = merge(Vec::new(), count_part(points));
        self.groups.spread(by_set)
    }
}
