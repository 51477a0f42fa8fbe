//! The queries: consumers of the one traversal.

use std::ops::ControlFlow;

use slantwise_geometry::Range;
use slantwise_geometry::probe::bits;
use smallvec::SmallVec;

use crate::batch::{self, Ranges};
use crate::subset::counted_bits;
use crate::{Cost, Subset, Tree, parallel};

impl<const D: usize> Tree<D> {
    /// How many points are in the range. Cells inside it are counted without being entered.
    pub fn count(&self, range: &(impl Range<D> + ?Sized)) -> usize {
        self.search(range, None).count
    }

    /// Whether any point is in the range. It stops at the first.
    pub fn any(&self, range: &(impl Range<D> + ?Sized)) -> bool {
        self.search(range, Some(&mut |_| ControlFlow::Break(()))).count > 0
    }

    /// The rows of the points in the range, each once, in an order that depends on the tree. It
    /// costs a count plus the length of the result.
    pub fn report(&self, range: &(impl Range<D> + ?Sized)) -> Vec<usize> {
        // The subsets wait until their total is known, so that the rows are allocated once.
        let mut subsets: SmallVec<[Subset<'_, D>; 32]> = SmallVec::new();
        let mut keep = |subset| {
            subsets.push(subset);
            ControlFlow::Continue(())
        };
        let count = self.search(range, Some(&mut keep)).count;
        self.rows_of(&subsets, count)
    }

    fn rows_of(&self, subsets: &[Subset<'_, D>], count: usize) -> Vec<usize> {
        let mut rows = Vec::with_capacity(count);
        for subset in subsets {
            match *subset {
                Subset::Cell(cell) => rows.extend(cell.rows().iter().map(|&row| row as usize)),
                Subset::Points { start, mask } => {
                    let window = &self.rows[start..];
                    rows.extend(counted_bits(mask).map(|i| window[i] as usize));
                }
            }
        }
        rows
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// # use slantwise_geometry::Halfspace;
    /// # let tree = slantwise_tree::Chan::default().build(&[[5.0], [1.0], [7.0]])?;
    /// let first = tree.visit(&Halfspace::new([1.0], 2.0)?, ControlFlow::Break);
    /// assert_eq!(first, ControlFlow::Break(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn visit<B>(
        &self,
        range: &(impl Range<D> + ?Sized),
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.canonical_subsets(range, |subset| match subset {
            Subset::Cell(cell) => cell.rows().iter().try_for_each(|&row| visitor(row as usize)),
            Subset::Points { start, mask } => {
                bits(mask).try_for_each(|i| visitor(self.rows[start + i] as usize))
            }
        })
    }

    /// Streams disjoint subsets whose union is the points in the range, until the visitor breaks.
    /// There are at most sixteen for each node visited, and one for each 32 points of a crossed
    /// leaf.
    pub fn canonical_subsets<'a, B>(
        &'a self,
        range: &(impl Range<D> + ?Sized),
        mut visitor: impl FnMut(Subset<'a, D>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut result = ControlFlow::Continue(());
        let mut forward =
            |subset| visitor(subset).map_break(|value| result = ControlFlow::Break(value));
        self.search(range, Some(&mut forward));
        result
    }

    /// The work that a count of this range takes. It runs the count to find out.
    pub fn cost(&self, range: &(impl Range<D> + ?Sized)) -> Cost {
        self.search(range, None).cost
    }

    /// [`count`](Self::count) for each range, in parallel. Where there are enough of them,
    /// halfspaces, simplices, polytopes, boxes, balls and annuli go down the tree together, which
    /// is several times as fast as one by one. The ranges may be of mixed kinds.
    pub fn count_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<usize> {
        let together =
            |run: &dyn Ranges<D>| batch::search(&self.view(), self.instructions, run, None);
        self.answer_batch(ranges, &together, &|range| self.count(range))
    }

    /// Sends all the ranges down the tree together, on this thread. One that cannot go with the
    /// others gets no count.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn count_together(&self, ranges: &dyn Ranges<D>) -> Vec<Option<usize>> {
        if self.nodes.is_empty() || self.hulls.len() > 0 {
            return vec![None; ranges.count()];
        }
        batch::search(&self.view(), self.instructions, ranges, None)
    }

    /// [`any`](Self::any) for each range, in parallel.
    pub fn any_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<bool> {
        parallel::map_slice(ranges, |range| self.any(range))
    }

    /// [`report`](Self::report) for each range, in parallel.
    pub fn report_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<Vec<usize>> {
        parallel::map_slice(ranges, |range| self.report(range))
    }
}
