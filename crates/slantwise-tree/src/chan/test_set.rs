//! The test hyperplanes and their multiplicative weights.

use slantwise_geometry::Enclosure;

use crate::planes::Plane;

/// A hyperplane that crosses `t^(1-1/d)` more of the `t` cells than another weighs `e` to this
/// power times as much. More lowers the worst crossing number and raises the mean.
const SHARPNESS: f64 = 4.0;

#[derive(Default)]
pub(super) struct TestSet<const D: usize> {
    pub(super) planes: Vec<Plane<D>>,
    /// As of the last [`reweigh`](Self::reweigh); the largest is 1.
    pub(super) weights: Vec<f64>,
    /// How many of the current cells each hyperplane crosses.
    crossings: Vec<u32>,
}

impl<const D: usize> TestSet<D> {
    /// Adds a hyperplane that crosses this many of the current cells.
    pub(super) fn push(&mut self, plane: Plane<D>, crossings: u32) {
        self.planes.push(plane);
        self.crossings.push(crossings);
    }

    /// Counts a new cell against the hyperplanes that cross it.
    pub(super) fn charge(&mut self, conflicts: &[u32]) {
        conflicts.iter().for_each(|&plane| self.crossings[plane as usize] += 1);
    }

    /// Takes back the charge for a cell that was split.
    pub(super) fn discharge(&mut self, conflicts: &[u32]) {
        conflicts.iter().for_each(|&plane| self.crossings[plane as usize] -= 1);
    }

    /// Brings the weights up to date, now that there are this many cells.
    pub(super) fn reweigh(&mut self, cells: usize) {
        let rate = SHARPNESS / (cells as f64).powf(1.0 - 1.0 / D as f64);
        let most = self.crossings.iter().copied().max().unwrap_or(0);
        // The floor keeps a cell that only light hyperplanes cross from having no weight at all.
        let weight = |&crossings: &u32| (-rate * f64::from(most - crossings)).max(-200.0).exp();
        self.weights = self.crossings.iter().map(weight).collect();
    }

    /// The hyperplanes of a conflict list, with their weights.
    #[inline]
    pub(super) fn weighted(&self, conflicts: &[u32]) -> impl Iterator<Item = (&Plane<D>, f64)> {
        conflicts.iter().map(|&plane| (&self.planes[plane as usize], self.weights[plane as usize]))
    }

    pub(super) fn weight_of(&self, conflicts: &[u32]) -> f64 {
        conflicts.iter().map(|&plane| self.weights[plane as usize]).sum()
    }

    /// At most `size` hyperplanes that stand for a conflict list, with weights that add up to 1. A
    /// longer list is sampled systematically, by weight.
    #[inline]
    pub(super) fn sample(
        &self,
        conflicts: &[u32],
        size: usize,
        seed: u64,
    ) -> impl Iterator<Item = (&Plane<D>, f64)> {
        let scale = size as f64 / self.weight_of(conflicts);
        let mut due = (seed >> 11) as f64 / (1u64 << 53) as f64;
        let seated = move |&plane: &u32| {
            let mut seats = self.weights[plane as usize] * scale;
            if conflicts.len() > size {
                let before = due as u32;
                due += seats;
                seats = f64::from(due as u32 - before);
            }
            (seats > 0.0).then(|| (&self.planes[plane as usize], seats / size as f64))
        };
        conflicts.iter().filter_map(seated).take(size)
    }

    /// Those of some hyperplanes that cross a box.
    pub(super) fn crossing(&self, candidates: &[u32], enclosure: &Enclosure<D>) -> Vec<u32> {
        let (mut kept, mut count) = (vec![0; candidates.len()], 0);
        for &plane in candidates {
            kept[count] = plane;
            count += usize::from(self.planes[plane as usize].crosses(enclosure));
        }
        kept.truncate(count);
        kept
    }
}
