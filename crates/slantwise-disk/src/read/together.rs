//! Following a count of many ranges at once, and checking blocks ahead of it.

use std::ops::ControlFlow;

use slantwise_tree::batch::{Hit, Listener};
use slantwise_tree::stored::Reader;

use super::{Gather, RunView};
use crate::Verb;

/// Finds how many of the points that a search of one run counts for each range are removed.
pub(crate) struct Removals<'a> {
    view: RunView<'a>,
    /// By range; empty if the run has no removed points.
    gathers: Vec<Gather>,
}

impl<'a> Removals<'a> {
    pub(crate) fn new(view: RunView<'a>, ranges: usize) -> Self {
        let followed = if view.run.removed > 0 { ranges } else { 0 };
        Self { view, gathers: (0..followed).map(|_| Gather::new(Verb::Count)).collect() }
    }

    /// `None` if the range met a fault.
    pub(crate) fn of(&self, range: usize) -> Option<usize> {
        self.gathers
            .get(range)
            .map_or(Some(0), |gather| gather.fault.is_none().then_some(gather.removed))
    }
}

impl Listener for Removals<'_> {
    fn wants_hits(&self) -> bool {
        !self.gathers.is_empty()
    }

    fn enter(&mut self, node: usize, lane: usize) -> ControlFlow<()> {
        self.view.admit(node, 1 << lane).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    }

    // A fault stays in its range's `Gather`.
    fn cell(&mut self, node: usize, lane: usize, ranges: &[u32]) {
        for &range in ranges {
            let _ = self.gathers[range as usize].follow(self.view).cells(node, 1 << lane, 0);
        }
    }

    fn points(&mut self, hits: &[Hit]) {
        for hit in hits.iter().filter(|hit| hit.mask != 0) {
            let mut follower = self.gathers[hit.range as usize].follow(self.view);
            let _ = follower.points(hit.start as usize, hit.mask);
        }
    }
}
