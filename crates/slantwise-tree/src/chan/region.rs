//! A cell under construction, and how it is refined.

use std::array::from_fn;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::FAN_OUT;

use super::cut::Cut;
use super::test_set::TestSet;
use crate::fit::{self, Axes, Located};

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
    /// By what factor the weight that crosses this cell exceeds its share, after the latest run of
    /// cheap cuts above it that fell behind.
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
        self,
        conflicts: &[u32],
        tests: &TestSet<D>,
        leaf_size: usize,
        luck: u64,
    ) -> Vec<Self> {
        let (rank, total) = (first_half(self.items.len(), leaf_size), self.items.len());
        let cut = Cut::cheapest(self.items, &self.enclosure.axes, rank, conflicts, tests, luck);
        for item in self.items.iter_mut() {
            item.key = cut.key(&item.point);
        }
        self.items.select_nth_unstable_by_key(rank, |item| item.key);
        let (first, second) = self.items.split_at_mut(rank);
        let weight = tests.weight_of(conflicts);
        let part = |items: &'a mut [Item<D>]| {
            let mut part = Self::new(items, Some(&cut.axes));
            part.conflicts = tests.crossing(conflicts, &part.enclosure);
            // An ideal cutting leaves a part with 1/b of the points 1/b^(1/d) of the weight.
            let share = weight * (part.items.len() as f64 / total as f64).powf(1.0 / D as f64);
            part.excess = (self.excess * tests.weight_of(&part.conflicts) / share).max(1.0);
            part
        };
        vec![part(first), part(second)]
    }
}

/// The size of the first part of a cut: about half, and a whole number of the largest full subtrees
/// that fit, so that leaves and nodes come out full.
fn first_half(points: usize, leaf_size: usize) -> usize {
    let leaves = points.div_ceil(leaf_size);
    let subtree = FAN_OUT.pow((leaves - 1).ilog(FAN_OUT));
    leaves.div_ceil(subtree) / 2 * subtree * leaf_size
}
