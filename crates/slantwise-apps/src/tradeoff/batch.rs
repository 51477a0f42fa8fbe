//! Answering the queries of one small tree together, while it is in the cache.

use slantwise_geometry::probe::prefetch;
use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_tree::{Tree, parallel};

use super::counts::Settled;
use super::{Extra, TradeOffIndex};

/// Fewer halfspaces search a tree one by one.
const FEWEST_TOGETHER: usize = 8;

/// More are shared among threads, as when most go to the plain tree.
const MOST_TOGETHER: usize = 1 << 13;

/// Queries are taken apart in runs of this many.
const RUN: usize = 1024;

impl<const D: usize> TradeOffIndex<D> {
    /// [`count`](Self::count) for each halfspace, in parallel. Those that search the same small tree
    /// go down it together.
    pub fn count_batch(&self, halfspaces: &[Halfspace<D>]) -> Vec<usize> {
        if matches!(self.extra, Extra::Nothing | Extra::Neighbours(_)) {
            return self.plain.count_batch(halfspaces);
        }
        let runs = parallel::map((0..halfspaces.len()).step_by(RUN).collect(), |start| {
            let mut searches: Vec<(&Tree<D>, usize)> = Vec::with_capacity(RUN);
            let take_apart = |at: usize| {
                let mut settled = Settled::default();
                self.split(&halfspaces[at..=at], &mut settled, &mut |tree, _| {
                    searches.push((tree, at))
                });
                settled.count as usize
            };
            (Vec::from_iter((start..halfspaces.len().min(start + RUN)).map(take_apart)), searches)
        });
        let (counts, searches): (Vec<_>, Vec<_>) = runs.into_iter().unzip();
        let (mut counts, mut searches) = (counts.concat(), searches.concat());
        searches.sort_unstable_by_key(|search| std::ptr::from_ref(search.0));
        let groups: Vec<_> = searches
            .chunk_by(|a, b| std::ptr::eq(a.0, b.0))
            .flat_map(|all| all.chunks(MOST_TOGETHER))
            .collect();
        let found = parallel::map_slice(&groups, |group| {
            let (tree, own) = (group[0].0, Vec::from_iter(group.iter().map(|s| &halfspaces[s.1])));
            // They lie all over the batch, and the walk would wait for each in turn.
            own.iter().for_each(|&halfspace| prefetch(halfspace));
            let together = match own.len() {
                ..FEWEST_TOGETHER => vec![None; own.len()],
                _ => tree.count_together(&&own[..]),
            };
            let counts = together.into_iter().zip(own);
            Vec::from_iter(counts.map(|(count, own)| count.unwrap_or_else(|| tree.count(own))))
        });
        for (search, count) in searches.iter().zip(found.into_iter().flatten()) {
            counts[search.1] += count;
        }
        counts
    }

    /// [`any`](Self::any) for each halfspace, in parallel.
    pub fn any_batch(&self, halfspaces: &[Halfspace<D>]) -> Vec<bool> {
        self.by_cell(halfspaces, Halfspace::hyperplane, |halfspace| self.any(halfspace))
    }

    /// Answers queries in the order of their dual cells, and returns the answers in their own.
    pub(super) fn by_cell<Q: Sync, A: Default + Send>(
        &self,
        queries: &[Q],
        hyperplane: fn(&Q) -> &Hyperplane<D>,
        answer: impl Fn(&Q) -> A + Sync,
    ) -> Vec<A> {
        let cell = |query: &Q| {
            self.locate(hyperplane(query)).map_or(0, |(cell, _)| std::ptr::from_ref(cell).addr())
        };
        let mut order: Vec<_> = parallel::map_slice(queries, cell).into_iter().zip(0..).collect();
        order.sort_unstable();
        let found = parallel::map_slice(&order, |&(_, at): &(usize, usize)| answer(&queries[at]));
        let mut answers: Vec<A> = queries.iter().map(|_| A::default()).collect();
        order.into_iter().zip(found).for_each(|((_, at), found)| answers[at] = found);
        answers
    }
}
