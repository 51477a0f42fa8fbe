//! Range queries on an index file.

use slantwise_geometry::Range;
use slantwise_tree::batch::{self, Ranges, Together};
use slantwise_tree::stored::Stored;
use slantwise_tree::{Cost, parallel};

use crate::error::Result;
use crate::format::section;
use crate::read::{Followers, Gather, Trace};
use crate::{Error, IndexFile, Sum, shortcut};

/// An exact total takes over half a kilobyte, so a batch keeps at most this many at once.
const OPEN_SUMS: usize = 1 << 16;

/// A kind of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verb {
    /// [`IndexFile::count`].
    Count,
    /// [`IndexFile::any`].
    Any,
    /// [`IndexFile::report`].
    Report,
    /// [`IndexFile::sum`].
    Sum,
}

/// The work that one query of a file took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileCost {
    /// The distinct blocks that the query reads from a file that was just opened, with those that
    /// hold their checksums. The header and the directory, which opening reads, are not among them.
    pub blocks_read: usize,
    /// The nodes whose children were classified.
    pub nodes_visited: usize,
    /// The leaves whose points were tested.
    pub leaves_crossed: usize,
}

impl<const D: usize> IndexFile<D> {
    fn search(
        &self,
        gather: &mut Gather,
        range: &(impl Range<D> + ?Sized),
        trace: Option<&Trace>,
    ) -> Result<(usize, FileCost)> {
        if gather.verb == Verb::Sum && self.snapshot.directory.options.weight.is_none() {
            return Err(Error::NoWeights);
        }
        let (mut count, mut cost) = (0, FileCost::default());
        for view in self.snapshot.runs(trace) {
            if gather.found_any {
                break;
            }
            if let Some(halfspace) = range.as_halfspace()
                && shortcut::search(&view, halfspace, gather)?
            {
                continue;
            }
            view.root()?;
            let stored = Stored::<D>::new(view.arrays());
            let stored = stored.ok_or_else(|| view.damaged("a section is misaligned"))?;
            let mut follower = gather.follow(view);
            let wants_points = follower.wants_points();
            let (found, work) =
                stored.search(range, self.instructions, &mut follower, wants_points);
            count += found;
            cost.nodes_visited += work.nodes_visited;
            cost.leaves_crossed += work.leaves_crossed;
            if let Some(fault) = gather.fault.take() {
                return Err(fault);
            }
        }
        Ok((count - gather.removed, cost))
    }

    fn gather(&self, verb: Verb, range: &(impl Range<D> + ?Sized)) -> Result<Gather> {
        let mut gather = Gather::new(verb);
        self.search(&mut gather, range, None)?;
        Ok(gather)
    }

    /// How many points are in the range, in `O(n^(1-1/D))` blocks for a halfspace or a simplex.
    pub fn count(&self, range: &(impl Range<D> + ?Sized)) -> Result<usize> {
        Ok(self.search(&mut Gather::new(Verb::Count), range, None)?.0)
    }

    /// Whether any point is in the range. It stops at the first.
    pub fn any(&self, range: &(impl Range<D> + ?Sized)) -> Result<bool> {
        Ok(self.gather(Verb::Any, range)?.found_any)
    }

    /// The rows of the points in the range, each once, in an order that depends on the file.
    pub fn report(&self, range: &(impl Range<D> + ?Sized)) -> Result<Vec<usize>> {
        Ok(self.gather(Verb::Report, range)?.rows)
    }

    /// The exact sum of the weights of the points in the range, rounded once if they are floats, at
    /// the cost of a count. It fails on a file without weights.
    pub fn sum(&self, range: &(impl Range<D> + ?Sized)) -> Result<Sum> {
        let total = self.gather(Verb::Sum, range)?.total.ok_or(Error::NoWeights)?;
        Ok(total.finish(self.snapshot.directory.has_floats))
    }

    /// The work that a count takes. It runs the count to find out.
    pub fn cost(&self, range: &(impl Range<D> + ?Sized)) -> Result<FileCost> {
        self.cost_of(Verb::Count, range)
    }

    /// The work that any kind of query takes. It runs the query to find out.
    pub fn cost_of(&self, verb: Verb, range: &(impl Range<D> + ?Sized)) -> Result<FileCost> {
        let trace = Trace::default();
        let (_, cost) = self.search(&mut Gather::new(verb), range, Some(&trace))?;
        Ok(FileCost { blocks_read: trace.into_inner().len(), ..cost })
    }

    /// [`count`](Self::count) for each range, in parallel, and together as in
    /// [`Tree::count_batch`](slantwise_tree::Tree::count_batch).
    pub fn count_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Result<Vec<usize>> {
        let together = |run: &dyn Ranges<D>| self.count_together(run);
        self.answer_batch(ranges, &together, &|range| self.count(range)).into_iter().collect()
    }

    fn answer_batch<R: Range<D> + Sync, T: Send>(
        &self,
        ranges: &[R],
        together: Together<'_, D, T>,
        alone: &(dyn Fn(&R) -> T + Sync),
    ) -> Vec<T> {
        let runs = || self.snapshot.runs(None);
        let has_simplices = runs().any(|view| !view.raw(section::HULLS).is_empty());
        let nodes = if has_simplices { 0 } else { runs().map(|view| view.run.nodes(D)).sum() };
        let cost = |range: &R| {
            let mut cost = Cost::default();
            if let Ok((_, work)) = self.search(&mut Gather::new(Verb::Count), range, None) {
                (cost.nodes_visited, cost.leaves_crossed) =
                    (work.nodes_visited, work.leaves_crossed);
            }
            cost
        };
        batch::answer(ranges, nodes, &cost, together, alone)
    }

    /// What [`search`](Self::search) counts and gathers, for each range. A fault leaves ranges
    /// unanswered, so that the lone searches that reach it name it.
    fn search_together(
        &self,
        verb: Verb,
        ranges: &dyn Ranges<D>,
    ) -> impl Iterator<Item = Option<(usize, Gather)>> {
        let mut totals = vec![Some(0); ranges.count()];
        let mut gathers: Vec<_> = totals.iter().map(|_| Gather::new(verb)).collect();
        for view in self.snapshot.runs(None) {
            let mut followers = Followers { view, verb, gathers: &mut gathers };
            let counts = match view.root().ok().and_then(|_| Stored::<D>::new(view.arrays())) {
                Some(stored) => stored.search_together(ranges, self.instructions, &mut followers),
                None => vec![None; ranges.count()],
            };
            for (total, count) in totals.iter_mut().zip(counts) {
                *total = total.and_then(|total: usize| Some(total + count?));
            }
        }
        totals.into_iter().zip(gathers).map(|(total, gather)| {
            let count = total?.checked_sub(gather.removed)?;
            gather.fault.is_none().then_some((count, gather))
        })
    }

    fn count_together(&self, ranges: &dyn Ranges<D>) -> Vec<Option<Result<usize>>> {
        self.search_together(Verb::Count, ranges).map(|found| Some(Ok(found?.0))).collect()
    }

    fn sum_together(&self, ranges: &dyn Ranges<D>) -> Vec<Option<Result<Sum>>> {
        let has_floats = self.snapshot.directory.has_floats;
        let sum = |found: Option<(usize, Gather)>| Some(Ok(found?.1.total?.finish(has_floats)));
        self.search_together(Verb::Sum, ranges).map(sum).collect()
    }

    /// [`any`](Self::any) for each range, in parallel.
    pub fn any_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Result<Vec<bool>> {
        parallel::map_slice(ranges, |range| self.any(range)).into_iter().collect()
    }

    /// [`report`](Self::report) for each range, in parallel.
    pub fn report_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Result<Vec<Vec<usize>>> {
        parallel::map_slice(ranges, |range| self.report(range)).into_iter().collect()
    }

    /// [`sum`](Self::sum) for each range, in parallel, and together as in
    /// [`count_batch`](Self::count_batch).
    pub fn sum_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Result<Vec<Sum>> {
        if self.snapshot.directory.options.weight.is_none() && !ranges.is_empty() {
            return Err(Error::NoWeights);
        }
        let together = |run: &dyn Ranges<D>| self.sum_together(run);
        let sums = |ranges| self.answer_batch(ranges, &together, &|range| self.sum(range));
        ranges.chunks(OPEN_SUMS).flat_map(sums).collect()
    }
}
