//! The reweighting lemma of Matoušek's *Efficient Partition Trees*.
//!
//! A hyperplane weighs 2 to the number of simplices that it crosses so far. With room for `k` more classes, the next simplex
//! must hold a class and be crossed by `O(k^(-1/d))` of the weight. A weighted cutting into fewer than `k` cells has such a
//! cell. One cutting serves for as many classes as still meet the bound under the weights of their turn.

use super::balance::balance;
use super::{Construction, Fragment, Stage, Weights, cut_into};
use crate::Error;
use crate::kernel::Simplex;

/// A cutting has one cell for this many classes still to come, which leaves few points in cells too small for a class.
const CLASSES_PER_CELL: usize = 4;

/// A simplex is always light enough at `PROMISE * d * k^(-1/d)` of the weight, even if the cutting did better than that.
const PROMISE: f64 = 1.5;

struct Ledger {
    crossings: Vec<u32>,
    most: u32,
}

impl Ledger {
    /// Relative to the heaviest, and never so small as to vanish.
    fn weight(&self, id: u32) -> f64 {
        f64::from_bits(u64::from(1023 - (self.most - self.crossings[id as usize]).min(1000)) << 52)
    }

    fn weigh(&self, ids: impl Iterator<Item = u32>) -> f64 {
        ids.map(|id| self.weight(id)).sum()
    }

    fn charge(&mut self, class: &Fragment) {
        for id in class.ids() {
            self.crossings[id as usize] += 1;
            self.most = self.most.max(self.crossings[id as usize]);
        }
    }
}

/// Classes of `size` to `2 * size - 1` points in simplices inside `region`, which `hyperplanes` cross. There must be no
/// points, or at least `size`.
pub(crate) fn partition(
    stage: Stage,
    region: &Simplex,
    hyperplanes: &[u32],
    mut points: Vec<u32>,
    size: usize,
    seed: u64,
) -> Result<Vec<Fragment>, Error> {
    let mut ledger = Ledger { crossings: vec![0; stage.hyperplanes.len()], most: 0 };
    let mut classes = Vec::new();
    while !points.is_empty() {
        let mut left = points.len();
        let weights = Weights::new(hyperplanes, &|id| ledger.weight(id))?;
        let weighted = hyperplanes.iter().copied().zip(weights.scaled);
        let root = [stage.fragment(region.clone(), weighted, std::mem::take(&mut points))];
        let construction = Construction::Randomised { seed }.reseeded(classes.len() as u64);
        let cutting = cut_into(stage, &root, (left / size / CLASSES_PER_CELL).max(1), construction);
        let achieved = cutting.heaviest() as f64 / root[0].weight().max(1) as f64;

        let parts = cutting
            .fragments
            .into_iter()
            .flat_map(|cell| balance(stage, cell, 2 * size - 1, size + 3 * size / 4));
        let (mut waiting, small): (Vec<_>, Vec<_>) =
            parts.partition(|part| part.points.len() >= size);
        points.extend(small.into_iter().flat_map(|part| part.points));
        // The first class needs no test: its simplex lies in a cell of the cutting just made.
        let mut fresh = true;
        loop {
            let before = waiting.len();
            waiting.sort_by_cached_key(|part| ledger.weigh(part.ids()).to_bits());
            for mut part in std::mem::take(&mut waiting) {
                let room = (left / size) as f64;
                let promised = achieved.max(
                    PROMISE * stage.dimension as f64 / room.powf(1.0 / stage.dimension as f64),
                );
                let light = fresh
                    || ledger.weigh(part.ids())
                        <= promised * ledger.weigh(hyperplanes.iter().copied());
                // What is left must be nothing, or enough for a class.
                let taken = if part.points.len() == left {
                    left
                } else {
                    part.points.len().min(left - size)
                };
                if light && taken >= size {
                    points.extend(part.points.drain(taken..));
                    ledger.charge(&part);
                    classes.push(part);
                    (left, fresh) = (left - taken, false);
                } else {
                    waiting.push(part);
                }
            }
            if waiting.len() == before {
                break;
            }
        }
        points.extend(waiting.into_iter().flat_map(|part| part.points));
    }
    Ok(classes)
}
