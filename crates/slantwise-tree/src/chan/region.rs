//! A cell under construction, and how it is refined.

use std::array::from_fn;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::FAN_OUT;

use super::cut::Cut;
use super::cutting;
use super::focus::Focus;
use super::item::Item;
use super::options::{Chan, CheapCuts};
use super::test_set::TestSet;
use crate::fit::{self, Axes, SAMPLE};

/// The constant in the cutting lemma's `O(r^d)` cells that cheap cuts are held to. Real cuttings do
/// no better than this, so a smaller value would replace cheap cuts by worse ones.
const CUTTING_CONSTANT: f64 = 32.0;

/// A cutting leaves some leaves half empty. So for each halving, it must cost no more excess than the
/// cheap cuts that it replaces, to this power.
const GAIN: f64 = 0.75;

/// A cell with fewer leaves than this has too few cuts left to gain from a cutting or a focus.
const LEAST_LEAVES: usize = 32;

pub(super) struct Region<'a, const D: usize> {
    pub(super) items: &'a mut [Item<D>],
    pub(super) group: usize,
    /// The box that queries will test, up to rounding. Its slack is the thickness below which a
    /// hyperplane does not count as crossing it.
    pub(super) enclosure: Enclosure<D>,
    /// The test hyperplanes that cross the box.
    pub(super) conflicts: Vec<u32>,
    /// By what factor the latest run of cheap cuts above this cell has cost more weight than an
    /// ideal cutting into as many cells, and how many cuts it has.
    pub(super) excess: (f64, u32),
    shape: Shape<D>,
}

enum Shape<const D: usize> {
    Any,
    /// The points fill the box, so a cut along a facet is as good as any.
    Full,
    /// The points spread over many scales.
    Around(Box<Focus<D>>),
}

/// What a cut knows about one of its parts.
#[derive(Clone, Copy)]
pub(super) enum Hint<'a, const D: usize> {
    None,
    /// A frame that has the cut as a facet.
    Frame(&'a Axes<D>),
    /// The frame of the whole, which its points filled.
    Full(&'a Axes<D>),
    Focus(&'a Focus<D>),
}

impl<'a, const D: usize> Region<'a, D> {
    pub(super) fn new(items: &'a mut [Item<D>], hint: Hint<'_, D>) -> Self {
        let usual = |suggested| fit::enclose(items, &fit::choose_axes(items, suggested));
        let (mut enclosure, shape) = match hint {
            Hint::Focus(focus) => match focus.of_part(items) {
                Some(mut focus) => {
                    let cornered = focus.enclose(items);
                    (cornered.unwrap_or_else(|| usual(None)), Shape::Around(focus.into()))
                }
                None => (usual(Some(&focus.axes)), Shape::Any),
            },
            Hint::None => (usual(None), Shape::Any),
            Hint::Frame(axes) => (usual(Some(axes)), Shape::Any),
            Hint::Full(axes) => match fit::enclose(items, axes) {
                enclosure if items.len() <= SAMPLE || fit::fills(items, &enclosure) => {
                    (enclosure, Shape::Full)
                }
                _ => (usual(Some(axes)), Shape::Any),
            },
        };
        enclosure.slack = from_fn(|i| 2.0 * enclosure.allowance(i));
        Self { items, group: 0, enclosure, conflicts: Vec::new(), excess: (1.0, 0), shape }
    }

    /// Looks for a focus, if the cell is large and has none.
    pub(super) fn find_focus(&mut self, options: &Chan) {
        let is_large = D > 1 && self.items.len().div_ceil(options.leaf_size) >= LEAST_LEAVES;
        if is_large
            && !self.has_focus()
            && !fit::fills(self.items, &self.enclosure)
            && let Some(focus) = Focus::find(self.items, &self.enclosure.axes)
        {
            self.shape = Shape::Around(focus.into());
        }
    }

    pub(super) fn has_focus(&self) -> bool {
        matches!(self.shape, Shape::Around(_))
    }

    /// Divides the cell, whose conflict list is given, into two or more.
    pub(super) fn refine(
        mut self,
        conflicts: &[u32],
        tests: &TestSet<D>,
        options: &Chan,
        seed: u64,
    ) -> Vec<Self> {
        let (size, axes) = (self.items.len(), self.enclosure.axes);
        let (leaves, rank) =
            (size.div_ceil(options.leaf_size), first_half(size, options.leaf_size));
        self.find_focus(options);
        if let Shape::Around(focus) = &self.shape {
            let [first, second] = focus.cut(self.items, rank, conflicts, tests);
            let parts = [(rank, Hint::Focus(&first)), (size - rank, Hint::Focus(&second))];
            return divide(self.items, &parts, conflicts, tests).0;
        }
        if self.excess.0.powi(D as i32) > CUTTING_CONSTANT && leaves >= LEAST_LEAVES {
            let rate = self.excess.0.ln() / f64::from(self.excess.1);
            self.excess = (1.0, 0);
            if let Some(sizes) = cutting::arrange(self.items, conflicts, tests, leaves, seed) {
                let parts: Vec<_> = sizes.iter().map(|&size| (size, Hint::Frame(&axes))).collect();
                let excess = divide(self.items, &parts, conflicts, tests).1;
                if excess.ln() < GAIN * rate * (parts.len() as f64).log2() {
                    let mut parts = divide(self.items, &parts, conflicts, tests).0;
                    // On probation: each part takes a cheap cut, which halves it, and another cutting
                    // at once if that falls short too.
                    let probation = (0.9 * CUTTING_CONSTANT).powf(1.0 / D as f64);
                    let run = (probation.ln() / rate).ceil() as u32;
                    parts.iter_mut().for_each(|part| part.excess = (probation, run));
                    return parts;
                }
            }
        }
        // Nearly all cells are this small, and a contest would be most of their cost.
        let is_full = leaves <= FAN_OUT
            && (matches!(self.shape, Shape::Full) || fit::fills(self.items, &self.enclosure));
        let cut = match options.cheap_cuts {
            #[cfg(test)]
            CheapCuts::Upright => Cut::upright(self.items, seed),
            CheapCuts::Contested if is_full => {
                Cut::along_facet(&self.enclosure, rank as f64 / size as f64, conflicts, tests)
            }
            CheapCuts::Contested => Cut::cheapest(self.items, &axes, rank, conflicts, tests, seed),
        };
        cut.arrange(self.items, rank);
        let hint = if is_full { Hint::Full(&cut.axes) } else { Hint::Frame(&cut.axes) };
        let (mut parts, excess) =
            divide(self.items, &[(rank, hint), (size - rank, hint)], conflicts, tests);
        let excess = excess * self.excess.0;
        for part in parts.iter_mut().filter(|_| excess > 1.0) {
            part.excess = (excess, self.excess.1 + 1);
        }
        parts
    }
}

/// The cells of consecutive runs of the items, and the weight that crosses them over what an ideal
/// cutting would give.
fn divide<'a, const D: usize>(
    mut items: &'a mut [Item<D>],
    runs: &[(usize, Hint<'_, D>)],
    conflicts: &[u32],
    tests: &TestSet<D>,
) -> (Vec<Region<'a, D>>, f64) {
    let total = items.len() as f64;
    let (mut parts, mut spent, mut promised) = (Vec::with_capacity(runs.len()), 0.0, 0.0);
    for &(size, hint) in runs {
        let run;
        (run, items) = items.split_at_mut(size);
        let mut part = Region::new(run, hint);
        part.conflicts = tests.crossing(conflicts, &part.enclosure);
        spent += tests.weight_of(&part.conflicts);
        // Lemma 2.3: each of O(r^d) cells is crossed by 1/r of the weight.
        promised += (size as f64 / total).powf(1.0 / D as f64);
        parts.push(part);
    }
    (parts, spent / (promised * tests.weight_of(conflicts)))
}

/// The size of the first part of a cut: about half, and a whole number of the largest full subtrees
/// that fit, so that leaves and nodes come out full.
pub(crate) fn first_half(points: usize, leaf_size: usize) -> usize {
    let leaves = points.div_ceil(leaf_size);
    let subtree = FAN_OUT.pow((leaves - 1).ilog(FAN_OUT));
    leaves.div_ceil(subtree) / 2 * subtree * leaf_size
}
