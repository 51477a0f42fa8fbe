//! The reweighting lemma of Matoušek's *Efficient Partition Trees*.
//!
//! A hyperplane weighs 2 to the number of simplices that it crosses so far. With room for `k` more classes, the next simplex
//! must hold a class and be crossed by `O(k^(-1/d))` of the weight. A weighted cutting into fewer than `k` cells has such a
//! cell. One cutting serves for as many classes as still meet the bound under the weights of their turn.

use super::balance::balance;
use super::{Fragment, Stage, Weights, cut_into};
use crate::kernel::Simplex;
use crate::{Construction, Error};

/// A cutting has one cell for this many classes still to come, which leaves few points in cells too small for a class.
const CLASSES_PER_CELL: usize = 4;

/// Weights that double with each simplex that a hyperplane crosses.
struct Doubling {
    crossings: Vec<u32>,
    most: u32,
}

impl Doubling {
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

/// The classes, in the order in which they were made, and what making them took.
#[derive(Default)]
pub(crate) struct Partition {
    pub(crate) classes: Vec<Fragment>,
    pub(crate) cuttings: usize,
    pub(crate) rejections: usize,
}

/// Classes of `size` to `2 * size - 1` points in simplices inside `region`, which `hyperplanes` cross. There must be no
/// points, or at least `size`.
pub(crate) fn partition(
    stage: Stage,
    region: &Simplex,
    hyperplanes: &[u32],
    mut points: Vec<u32>,
    size: usize,
    construction: Construction,
) -> Result<Partition, Error> {
    let mut doubling = Doubling { crossings: vec![0; stage.hyperplanes.len()], most: 0 };
    let (mut made, mut constant) = (Partition::default(), None);
    let root_of = |left: usize| ((left / size) as f64).powf(1.0 / stage.dimension as f64);
    while !points.is_empty() {
        let mut left = points.len();
        let weights = Weights::new(hyperplanes, &|id| doubling.weight(id))?;
        let weighted = hyperplanes.iter().copied().zip(weights.scaled);
        let root = [stage.fragment(region.clone(), weighted, std::mem::take(&mut points))];
        let construction = construction.reseeded(made.classes.len() as u64);
        let cutting =
            cut_into(stage, &root, (left / size / CLASSES_PER_CELL).max(1), construction)?;
        made.cuttings += 1;

        let parts = cutting
            .fragments
            .into_iter()
            .flat_map(|cell| balance(stage, cell, 2 * size - 1, size + 3 * size / 4, None));
        let (mut waiting, small): (Vec<_>, Vec<_>) =
            parts.partition(|part| part.points.len() >= size);
        points.extend(small.into_iter().flat_map(|part| part.points));

        // The lemma's bound is `c k^(-1/d)` of the weight, and any `c` fixed beforehand is too weak to reject anything in four
        // dimensions. So `c` is what the average simplex of a new cutting reaches: the first cutting, or this one if it is worse.
        let crossing: f64 = waiting.iter().map(|part| part.weight() as f64).sum();
        let reached =
            root_of(left) * crossing / waiting.len().max(1) as f64 / root[0].weight().max(1) as f64;
        let constant = reached.max(*constant.get_or_insert(reached));
        // The first class needs no test: it is the lightest, and lies in a cell of the cutting just made.
        let mut fresh = true;
        loop {
            let (before, mut rejected) = (waiting.len(), 0);
            waiting.sort_by_cached_key(|part| doubling.weigh(part.ids()).to_bits());
            for mut part in std::mem::take(&mut waiting) {
                let bound = constant / root_of(left) * doubling.weigh(hyperplanes.iter().copied());
                let light = fresh || doubling.weigh(part.ids()) <= bound;
                // What is left must be nothing, or enough for a class.
                let taken = if part.points.len() == left {
                    left
                } else {
                    part.points.len().min(left - size)
                };
                if light && taken >= size {
                    points.extend(part.points.drain(taken..));
                    doubling.charge(&part);
                    made.classes.push(part);
                    (left, fresh) = (left - taken, false);
                } else {
                    rejected += usize::from(!light);
                    waiting.push(part);
                }
            }
            if waiting.len() == before {
                made.rejections += rejected;
                break;
            }
        }
        points.extend(waiting.into_iter().flat_map(|part| part.points));
    }
    Ok(made)
}
