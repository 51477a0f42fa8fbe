//! Sums for many ranges at once.

use slantwise_geometry::probe::{FAN_OUT, bits};

use super::{Weight, Weighted, add, total_of};
use crate::batch::{self, Hit, Listener, Ranges};

/// When this many ranges cut the same points, it pays to total each subset of four of them first.
const TABULATED: usize = 24;

impl<const D: usize, W: Weight> Weighted<'_, D, W> {
    pub(super) fn sum_together(&self, ranges: &dyn Ranges<D>) -> Vec<Option<W::Sum>> {
        let mut sums = Sums {
            weights: &self.weights,
            cells: &self.totals,
            totals: vec![None; ranges.count()],
            subsets: Vec::new(),
        };
        let counts =
            batch::search(&self.tree.view(), self.tree.instructions, ranges, Some(&mut sums));
        counts
            .iter()
            .zip(sums.totals)
            .map(|(count, total)| count.map(|_| W::finish(total)))
            .collect()
    }
}

struct Sums<'a, W: Weight> {
    weights: &'a [W],
    cells: &'a [Option<W::Total>],
    /// By range.
    totals: Vec<Option<W::Total>>,
    /// For each four points in turn, the totals of their subsets by mask, from 1 to 15.
    subsets: Vec<W::Total>,
}

impl<W: Weight> Sums<'_, W> {
    fn tabulate(&mut self, weights: &[W]) {
        self.subsets.clear();
        for four in weights.chunks(4) {
            let first = self.subsets.len();
            for weight in four {
                let (without, alone) = (first..self.subsets.len(), weight.total());
                self.subsets.push(alone.clone());
                for subset in without {
                    let mut total = self.subsets[subset].clone();
                    W::add(&mut total, &alone);
                    self.subsets.push(total);
                }
            }
        }
    }

    fn look_up(&self, mask: u64) -> Option<W::Total> {
        let pairs = mask | mask >> 1;
        let fours = bits((pairs | pairs >> 2) & 0x1111_1111_1111_1111);
        let mut parts = fours.map(|at| &self.subsets[at / 4 * 15 + (mask >> at & 15) as usize - 1]);
        let mut total = parts.next()?.clone();
        parts.for_each(|part| W::add(&mut total, part));
        Some(total)
    }
}

impl<W: Weight> Listener for Sums<'_, W> {
    fn cell(&mut self, node: usize, lane: usize, ranges: &[u32]) {
        let cell = self.cells[node * FAN_OUT + lane].as_ref();
        ranges.iter().for_each(|&range| add::<W>(&mut self.totals[range as usize], cell));
    }

    fn points(&mut self, hits: &[Hit]) {
        for hits in hits.chunk_by(|a, b| a.start == b.start) {
            let weights = &self.weights[hits[0].start as usize..];
            let is_tabulated = hits.len() >= TABULATED;
            if is_tabulated {
                let used = hits.iter().fold(0, |used, hit| used | hit.mask);
                self.tabulate(&weights[..64 - used.leading_zeros() as usize]);
            }
            for hit in hits {
                let total = if is_tabulated {
                    self.look_up(hit.mask)
                } else {
                    total_of(bits(hit.mask).map(|i| &weights[i]))
                };
                add::<W>(&mut self.totals[hit.range as usize], total.as_ref());
            }
        }
    }
}
