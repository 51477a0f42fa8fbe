//! A cell under construction, and how it is refined.

use std::array::from_fn;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::FAN_OUT;

use super::cut::Cut;
use super::test_set::TestSet;
use super::{Chan, CheapCuts, cutting};
use crate::fit::{self, Axes, Located};

/// The constant in the cutting lemma's `O(r^d)` cells that cheap cuts are held to. Real cuttings do
/// no better than this, so a smaller value would replace cheap cuts by worse ones.
const PATIENCE: f64 = 32.0;

#[derive(Clone, Copy)]
pub(super) struct Item<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) row: u32,
    /// The order along the cut at hand.
    pub(super) key: i32,
}

impl<const D: usize> Located<D> for Item<D> {
    #[inline(always)]
    fn point(&self) -> &[f64; D] {
        &self.point
    }
}

pub(super) struct Region<'a, const D: usize> {
    pub(super) items: &'a mut [Item<D>],
    pub(super) group: usize,
    /// The box that queries will test, up to rounding. Its slack is the thickness below which a
    /// hyperplane does not count as crossing it.
    pub(super) enclosure: Enclosure<D>,
    /// The test hyperplanes that cross the box.
    pub(super) conflicts: Vec<u32>,
    /// By what factor the latest run of cheap cuts above this cell has cost more weight than an
    /// ideal cutting into as many cells.
    pub(super) excess: f64,
}

impl<'a, const D: usize> Region<'a, D> {
    pub(super) fn new(items: &'a mut [Item<D>], suggested: Option<&Axes<D>>) -> Self {
        let mut enclosure = fit::enclose(items, &fit::choose_axes(items, suggested));
        enclosure.slack = from_fn(|i| 2.0 * enclosure.allowance(i));
        Self { items, group: 0, enclosure, conflicts: Vec::new(), excess: 1.0 }
    }

    /// Divides the cell, whose conflict list is given, into two or more.
    pub(super) fn refine(
        mut self,
        conflicts: &[u32],
        tests: &TestSet<D>,
        options: &Chan,
        luck: u64,
    ) -> Vec<Self> {
        let leaves = self.items.len().div_ceil(options.leaf_size);
        if self.excess.powi(D as i32) > PATIENCE && leaves >= cutting::LEAST_LEAVES {
            self.excess = 1.0;
            if let Some(sizes) = cutting::arrange(self.items, conflicts, tests, leaves / 2, luck) {
                let axes = self.enclosure.axes;
                let mut parts = self.divide(&sizes, &axes, conflicts, tests);
                // On probation: each part takes a cheap cut, which halves it, and another cutting
                // at once if that falls short too.
                let probation = (0.9 * PATIENCE).powf(1.0 / D as f64);
                parts.iter_mut().for_each(|part| part.excess = probation);
                return parts;
            }
        }
        let rank = first_half(self.items.len(), options.leaf_size);
        let cut = match options.cheap_cuts {
            CheapCuts::Contested => {
                Cut::cheapest(self.items, &self.enclosure.axes, rank, conflicts, tests, luck)
            }
            #[cfg(test)]
            CheapCuts::Upright => Cut::upright(self.items, luck),
        };
        for item in self.items.iter_mut() {
            item.key = cut.key(&item.point);
        }
        self.items.select_nth_unstable_by_key(rank, |item| item.key);
        let sizes = [rank, self.items.len() - rank];
        self.divide(&sizes, &cut.axes, conflicts, tests)
    }

    /// The cells of consecutive runs of the items.
    fn divide(
        self,
        sizes: &[usize],
        axes: &Axes<D>,
        conflicts: &[u32],
        tests: &TestSet<D>,
    ) -> Vec<Self> {
        let (total, mut rest) = (self.items.len() as f64, self.items);
        let (mut parts, mut spent, mut promised) = (Vec::with_capacity(sizes.len()), 0.0, 0.0);
        for &size in sizes {
            let items;
            (items, rest) = rest.split_at_mut(size);
            let mut part = Self::new(items, Some(axes));
            part.conflicts = tests.crossing(conflicts, &part.enclosure);
            spent += tests.weight_of(&part.conflicts);
            // Lemma 2.3: each of O(r^d) cells is crossed by 1/r of the weight.
            promised += (size as f64 / total).powf(1.0 / D as f64);
            parts.push(part);
        }
        let excess = (self.excess * spent / (promised * tests.weight_of(conflicts))).max(1.0);
        parts.iter_mut().for_each(|part| part.excess = excess);
        parts
    }
}

/// The size of the first part of a cut: about half, and a whole number of the largest full subtrees
/// that fit, so that leaves and nodes come out full.
pub(crate) fn first_half(points: usize, leaf_size: usize) -> usize {
    let leaves = points.div_ceil(leaf_size);
    let subtree = FAN_OUT.pow((leaves - 1).ilog(FAN_OUT));
    leaves.div_ceil(subtree) / 2 * subtree * leaf_size
}
