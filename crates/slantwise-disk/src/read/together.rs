//! Following a count or a sum of many ranges at once, and checking blocks ahead of it.

use std::ops::ControlFlow;

use slantwise_tree::batch::{Hit, Listener};
use slantwise_tree::stored::Reader;

use super::{Gather, RunView};
use crate::Verb;
use crate::total::Subsets;

/// When this many ranges cut the same points, it pays to total the subsets of their weights first.
const TABULATED: usize = 8;

/// Follows a search of one run for many ranges. A fault stays in the [`Gather`] of its range.
pub(crate) struct Followers<'a> {
    pub(crate) view: RunView<'a>,
    pub(crate) verb: Verb,
    /// By range.
    pub(crate) gathers: &'a mut [Gather],
}

impl Followers<'_> {
    /// The weights that some hits with one start take. `None` leaves each hit to itself, which also
    /// charges a damaged block to just the ranges that read it.
    fn tabulate(&self, hits: &[Hit]) -> Option<Subsets> {
        if self.verb != Verb::Sum || hits.len() < TABULATED {
            return None;
        }
        let (start, taken) =
            (hits[0].start as usize, hits.iter().fold(0, |all, hit| all | hit.mask));
        let live = self.view.live(start, taken).ok()?;
        let weights = self.view.weights(start..start + 64 - live.leading_zeros() as usize).ok()?;
        Subsets::new(self.view.run.encoding, weights, live)
    }
}

impl Listener for Followers<'_> {
    fn wants_hits(&self) -> bool {
        self.verb != Verb::Count || self.view.run.removed > 0
    }

    fn enter(&mut self, node: usize, lane: usize) -> ControlFlow<()> {
        self.view.admit(node, 1 << lane).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    fn cell(&mut self, node: usize, lane: usize, ranges: &[u32]) {
        for &range in ranges {
            let _ = self.gathers[range as usize].follow(self.view).cells(node, 1 << lane, 0);
        }
    }

    fn points(&mut self, hits: &[Hit]) {
        for hits in hits.chunk_by(|a, b| a.start == b.start) {
            let subsets = self.tabulate(hits);
            for hit in hits.iter().filter(|hit| hit.mask != 0) {
                let gather = &mut self.gathers[hit.range as usize];
                match (&subsets, &mut gather.total) {
                    (Some(subsets), Some(total)) => total.add_subset(subsets, hit.mask),
                    _ => _ = gather.follow(self.view).points(hit.start as usize, hit.mask),
                }
            }
        }
    }
}
