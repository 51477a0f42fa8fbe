//! Turning what the traversal finds into an answer, and checking blocks ahead of it.

use std::ops::{self, ControlFlow};

use slantwise_geometry::probe::{FAN_OUT, bits, low_bits};
use slantwise_tree::stored::Reader;

use super::RunView;
use crate::error::Result;
use crate::total::Total;
use crate::{Error, Verb};

/// The answer so far, over all runs.
pub(crate) struct Gather {
    pub(crate) verb: Verb,
    /// For a count, the removed points that the traversal counted.
    pub(crate) removed: usize,
    pub(crate) found_any: bool,
    pub(crate) rows: Vec<usize>,
    /// Only for a sum.
    pub(crate) total: Option<Box<Total>>,
    pub(crate) fault: Option<Error>,
}

/// Follows the traversal of one run.
pub(crate) struct Follower<'a> {
    view: RunView<'a>,
    gather: &'a mut Gather,
}

impl Gather {
    #[inline]
    pub(crate) fn new(verb: Verb) -> Self {
        let total = (verb == Verb::Sum).then(|| Box::new(Total::ZERO));
        Self { verb, removed: 0, found_any: false, rows: Vec::new(), total, fault: None }
    }

    #[inline]
    pub(crate) fn follow<'a>(&'a mut self, view: RunView<'a>) -> Follower<'a> {
        Follower { view, gather: self }
    }
}

impl RunView<'_> {
    /// Those of the positions `start + i`, for each set bit `i`, whose points are not removed.
    #[inline]
    pub(super) fn live(&self, start: usize, mask: u64) -> Result<u64> {
        let mut live = mask;
        if self.run.removed > 0 {
            let (word, shift) = (start / 64, start % 64);
            live &= !(self.removed_word(word)? >> shift);
            if (mask.leading_zeros() as usize) < shift {
                live &= !(self.removed_word(word + 1)? << (64 - shift));
            }
        }
        Ok(live)
    }
}

impl Follower<'_> {
    /// Whether the count that the traversal makes itself is not enough.
    #[inline]
    pub(crate) fn wants_points(&self) -> bool {
        self.gather.verb != Verb::Count || self.view.run.removed > 0
    }

    #[inline]
    fn flow(&mut self, result: Result<()>) -> ControlFlow<()> {
        match result {
            Ok(()) if !self.gather.found_any => return ControlFlow::Continue(()),
            Ok(()) => {}
            Err(error) => self.gather.fault = Some(error),
        }
        ControlFlow::Break(())
    }

    fn take_cells(&mut self, node: usize, lanes: u16) -> Result<()> {
        if let Some(total) = &mut self.gather.total {
            for cell in bits(lanes).map(|lane| FAN_OUT * node + lane) {
                total.add_stored(self.view.run.window.first, self.view.total(cell)?, 1);
                total.add_stored(self.view.run.window.first, self.view.removed_total(cell)?, -1);
            }
            return Ok(());
        }
        let (links, counts) = (self.view.links(node), self.view.removed_counts(node)?);
        for lane in bits(lanes) {
            let (positions, removed) = (links.positions(lane), counts[lane] as usize);
            match self.gather.verb {
                Verb::Count => self.gather.removed += removed.min(positions.len()),
                Verb::Any => self.gather.found_any |= removed < positions.len(),
                _ if removed == 0 => {
                    let rows = self.view.rows(positions)?;
                    self.gather.rows.extend(rows.iter().map(|&row| row as usize));
                }
                _ if removed < positions.len() => self.take_positions(positions)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Takes the points at these positions that are not removed.
    pub(crate) fn take_positions(&mut self, positions: ops::Range<usize>) -> Result<()> {
        let end = positions.end;
        positions.step_by(64).try_for_each(|at| self.take_points(at, low_bits((end - at).min(64))))
    }

    #[inline]
    fn take_points(&mut self, start: usize, mask: u64) -> Result<()> {
        let live = self.view.live(start, mask)?;
        let positions = start..start + 64 - live.leading_zeros() as usize;
        match self.gather.verb {
            Verb::Count => self.gather.removed += (mask ^ live).count_ones() as usize,
            Verb::Any => self.gather.found_any |= live != 0,
            Verb::Report => {
                let rows = self.view.rows(positions)?;
                self.gather.rows.reserve(if self.gather.rows.is_empty() { 32 } else { 0 });
                self.gather.rows.extend(bits(live).map(|i| rows[i] as usize));
            }
            Verb::Sum => {
                let weights = self.view.weights(positions)?;
                if let Some(total) = &mut self.gather.total {
                    total.add_weights(self.view.run.encoding, weights, bits(live));
                }
            }
        }
        Ok(())
    }
}

impl Reader for Follower<'_> {
    fn outlines(&mut self, node: usize, lanes: u16) -> ControlFlow<()> {
        self.flow(self.view.admit_outlines(node, lanes))
    }

    fn cells(&mut self, node: usize, inside: u16, entered: u16) -> ControlFlow<()> {
        if inside != 0 && self.wants_points() {
            let result = self.take_cells(node, inside);
            self.flow(result)?;
        }
        self.flow(self.view.admit(node, entered))
    }

    fn points(&mut self, start: usize, mask: u64) -> ControlFlow<()> {
        let result = self.take_points(start, mask);
        self.flow(result)
    }
}
