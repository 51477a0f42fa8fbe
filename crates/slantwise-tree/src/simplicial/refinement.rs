//! The partition refinement theorem of Chan's *Optimal Partition Trees* (3.1), with the sampling of Theorem 5.2.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use slantwise_cuttings::{Construction, Piece, Scene};

use crate::Error;

/// The multiset of test hyperplanes, and a sample of it. Multiplicities are real numbers, which is the limit of the paper's
/// large initial multiplicity.
struct Multiset {
    weights: Vec<f64>,
    total: f64,
    /// The sample takes this share of each weight: the paper's `q`.
    rate: f64,
    /// The copies of each hyperplane in the sample.
    copies: Vec<f64>,
}

/// An integer with this expectation.
fn sample(expected: f64, random: &mut ChaCha8Rng) -> f64 {
    (expected + random.random::<f64>()).floor()
}

impl Multiset {
    fn new(hyperplanes: usize) -> Self {
        Self {
            weights: vec![1.0; hyperplanes],
            total: hyperplanes as f64,
            rate: 0.0,
            copies: vec![0.0; hyperplanes],
        }
    }

    /// Step 0: draws a new sample if the power of two nearest to the rate for this size has changed.
    fn aim_at(&mut self, size: f64, random: &mut ChaCha8Rng) {
        if self.total > 1e100 {
            self.weights.iter_mut().for_each(|weight| *weight = (*weight / self.total).max(1e-200));
            self.total = self.weights.iter().sum();
        }
        let rate = (size / self.total).log2().round().exp2();
        if rate != self.rate {
            self.rate = rate;
            self.copies = self.weights.iter().map(|weight| sample(weight * rate, random)).collect();
        }
    }

    /// Step 3: makes these hyperplanes heavier by a share of their weight, and samples what was added.
    fn increase(&mut self, hyperplanes: &[u32], share: f64, random: &mut ChaCha8Rng) {
        for id in hyperplanes.iter().map(|&id| id as usize) {
            let added = self.weights[id] * share;
            self.weights[id] += added;
            self.total += added;
            self.copies[id] += sample(added * self.rate, random);
        }
    }
}

/// One application of the theorem.
pub(super) struct Refinement {
    /// The number of test hyperplanes.
    pub(super) hyperplanes: usize,
    /// The paper's `t`: each cell has at most `2n/t` points.
    pub(super) t: f64,
    /// The paper's `b`: each subcell gets at most `2n/(bt)` points.
    pub(super) b: f64,
    /// That number of points.
    pub(super) capacity: usize,
    /// The paper's `log N`.
    pub(super) log: f64,
    pub(super) construction: Construction,
}

impl Refinement {
    /// The size of the sample with `left` cells to go, when no test hyperplane crosses more than `crossing` cells.
    fn sample_size(&self, left: f64, crossing: f64, d: f64) -> f64 {
        let facet = self.b.powf(1.0 / (d - 1.0));
        ((self.b * left).powf(1.0 / d) * self.log)
            .min(facet * self.t * self.log / crossing)
            .min(facet * left)
    }

    /// The paper's `p`: the chance that a subcell is charged to the hyperplanes that cross it.
    fn charge_rate(&self, crossing: f64, d: f64) -> f64 {
        let facet = self.b.powf(1.0 / (d - 1.0));
        let by_size = self.b.powf(1.0 / d) * self.log / self.t.powf(1.0 - 1.0 / d);
        by_size.min(facet * self.log / crossing).min(facet / self.t.ln().max(1.0)).min(1.0)
    }

    /// Subdivides each cell, in random order, and hands its subcells to `emit` with its label.
    pub(super) fn run<const D: usize>(
        &self,
        scene: &Scene<'_, D>,
        mut cells: Vec<(usize, Piece<D>)>,
        random: &mut ChaCha8Rng,
        mut emit: impl FnMut(usize, Vec<Piece<D>>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut crossings = vec![0u32; self.hyperplanes];
        cells
            .iter()
            .flat_map(|(_, cell)| cell.conflict_list())
            .for_each(|&id| crossings[id as usize] += 1);
        let (crossing, d) = (f64::from(crossings.into_iter().fold(1, u32::max)), D.max(2) as f64);
        let charge_rate = self.charge_rate(crossing, d);
        let mut multiset = Multiset::new(self.hyperplanes);
        cells.shuffle(random);
        while let Some((label, cell)) = cells.pop() {
            multiset.aim_at(self.sample_size((cells.len() + 1) as f64, crossing, d), random);

            // Step 1: a cutting of the sample into at most b/4 simplices.
            let conflicts = cell.conflict_list().to_vec();
            let sampled: Vec<u32> = conflicts
                .iter()
                .copied()
                .filter(|&id| multiset.copies[id as usize] > 0.0)
                .collect();
            let cutting = scene.cut_into(
                &scene.with_conflicts(cell, &sampled)?,
                &|id| multiset.copies[id as usize],
                ((self.b / 4.0) as usize).max(1),
                self.construction.with_seed(random.random()),
            )?;

            // Step 2: any further cuts that bring the number of points down.
            let mut subcells = Vec::new();
            for piece in cutting {
                let piece = scene.with_conflicts(piece, &conflicts)?;
                subcells.extend(scene.split_points(
                    &piece,
                    &|id| multiset.weights[id as usize],
                    self.capacity,
                )?);
            }

            for subcell in &subcells {
                if random.random::<f64>() < charge_rate {
                    multiset.increase(subcell.conflict_list(), 1.0 / self.b, random);
                }
            }
            emit(label, subcells)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_sample_follows_the_weights_as_they_grow() {
        let random = &mut ChaCha8Rng::seed_from_u64(1);
        let mut multiset = Multiset::new(8000);
        multiset.aim_at(1000.0, random);
        let first: Vec<u32> = (0..4000).collect();
        (0..2).for_each(|_| multiset.increase(&first, 1.0, random));
        assert_eq!((multiset.rate, multiset.total), (0.125, 20_000.0));
        let [heavy, light] =
            [0, 4000].map(|start| multiset.copies[start..][..4000].iter().sum::<f64>());
        assert!(
            (1800.0..2200.0).contains(&heavy) && (400.0..600.0).contains(&light),
            "{heavy} {light}"
        );
    }

    #[test]
    fn both_samples_thin_out_as_cells_multiply() {
        let refinement = Refinement {
            hyperplanes: 1 << 20,
            t: 1e6,
            b: 16.0,
            capacity: 64,
            log: 20.0,
            construction: Construction::default(),
        };
        assert_eq!(refinement.charge_rate(2000.0, 2.0), 0.08);
        assert_eq!(refinement.sample_size(1e6, 2000.0, 2.0), 80_000.0);
    }
}
