//! The shallow test hyperplanes of one layer, and their multiplicative weights.

use std::ops::Range;

use rand::Rng;
use slantwise_geometry::Enclosure;

use super::facets::{self, gain};
use crate::parallel;
use crate::planes::{Plane, dot};

/// A cell of the tree under construction.
pub(super) struct Part<const D: usize> {
    pub(super) enclosure: Enclosure<D>,
    /// They come after their parent.
    pub(super) children: Range<usize>,
    /// Empty unless it is a finished leaf.
    pub(super) rows: Vec<u32>,
}

/// A hyperplane that meets as many more cells as the bound allows weighs `e` to this power more.
const SHARPNESS: f64 = 2.0;

/// The positive side of each hyperplane holds few points.
pub(super) struct TestSet<const D: usize> {
    pub(super) planes: Vec<Plane<D>>,
    /// As of the last [`reweigh`](Self::reweigh); they add up to 1.
    pub(super) weights: Vec<f64>,
    /// How many of the current cells each hyperplane's positive side meets.
    meetings: Vec<u32>,
}

/// How far a box reaches into the positive side.
#[inline]
fn reach<const D: usize>(plane: &Plane<D>, enclosure: &Enclosure<D>) -> f64 {
    let spread: f64 = enclosure.axes.iter().map(|axis| dot(&plane.normal, axis).abs()).sum();
    dot(&plane.normal, &enclosure.centre) + spread - plane.offset
}

impl<const D: usize> TestSet<D> {
    /// A test set for this many cells, and the conflict list of each part without children in the tree that starts at `root`.
    pub(super) fn draw(
        cells: usize,
        pool: &[[f64; D]],
        (parts, root): (&[Part<D>], usize),
        rng: &mut impl Rng,
    ) -> (Self, Vec<Vec<u32>>) {
        let planes: Vec<_> =
            facets::draw(cells, pool, rng).into_iter().map(|drawn| drawn.0).collect();
        let met = parallel::map_slice(&planes, |plane| {
            let (mut open, mut met) = (vec![root], Vec::new());
            while let Some(at) = open.pop() {
                if reach(plane, &parts[at].enclosure) >= 0.0 {
                    open.extend(parts[at].children.clone());
                    met.extend(parts[at].children.is_empty().then_some(at));
                }
            }
            met
        });
        let mut conflicts = vec![Vec::new(); parts.len()];
        for (plane, met) in (0..).zip(&met) {
            met.iter().for_each(|&at| conflicts[at].push(plane));
        }
        let meetings = met.iter().map(|met| met.len() as u32).collect();
        (Self { planes, weights: Vec::new(), meetings }, conflicts)
    }

    /// Brings the weights up to date. Returns the weighted mean of the cells that a hyperplane
    /// meets, in units of the bound.
    pub(super) fn reweigh(&mut self, cells: usize) -> f64 {
        let bound = cells as f64 / gain::<D>(cells);
        let most = self.meetings.iter().copied().max().unwrap_or(0);
        let weight = |&met: &u32| (-SHARPNESS * f64::from(most - met) / bound).max(-100.0).exp();
        self.weights = self.meetings.iter().map(weight).collect();
        let total: f64 = self.weights.iter().sum();
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        self.weights.iter().zip(&self.meetings).map(|(w, &met)| w * f64::from(met) / bound).sum()
    }

    /// Counts a cell for or against the hyperplanes that meet it.
    pub(super) fn count(&mut self, conflicts: &[u32], change: i32) {
        for &plane in conflicts {
            let met = &mut self.meetings[plane as usize];
            *met = met.saturating_add_signed(change);
        }
    }

    pub(super) fn weight_of(&self, conflicts: &[u32]) -> f64 {
        conflicts.iter().map(|&plane| self.weights[plane as usize]).sum()
    }

    /// Those of some hyperplanes whose positive side meets a box.
    pub(super) fn meeting(&self, candidates: &[u32], enclosure: &Enclosure<D>) -> Vec<u32> {
        let meets = |&plane: &u32| reach(&self.planes[plane as usize], enclosure) >= 0.0;
        candidates.iter().copied().filter(meets).collect()
    }

    /// Hyperplanes at `size` even steps through the weight of a conflict list, each with the share
    /// of the steps that it got.
    pub(super) fn jury(&self, conflicts: &[u32], size: usize) -> Vec<(&Plane<D>, f64)> {
        let (scale, mut position) = (size as f64 / self.weight_of(conflicts), 0.5_f64);
        let seat = |&plane: &u32| {
            let before = position.floor();
            position += self.weights[plane as usize] * scale;
            let share = (position.floor() - before) / size as f64;
            (share > 0.0).then(|| (&self.planes[plane as usize], share))
        };
        conflicts.iter().filter_map(seat).collect()
    }
}
