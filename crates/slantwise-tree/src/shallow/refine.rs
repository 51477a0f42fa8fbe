//! Refining all the cells of one tree, a layer at a time (Theorem 6.2).

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use super::facets::{POOL, gain};
use super::region::{Item, Region};
use super::test_set::{Part, TestSet};
use crate::parallel;

/// The weights are brought up to date this many times in a layer.
const ROUNDS: usize = 4;

/// The constant in the bound on the cells that a hyperplane meets, which cheap cuts are held to.
const ALLOWED_EXCESS: f64 = 16.0;

/// A cell with fewer leaves than this has too few cuts left to gain from a cutting.
const LEAST_LEAVES: usize = 16;

/// After this many more cuttings were too large than were used, a tree tries no more of them.
const REFUSALS: isize = 16;

/// Adds the cells of a tree over at least half of the items, and returns the others.
pub(super) fn grow_tree<const D: usize>(
    leaf_size: usize,
    is_eager: bool,
    items: Vec<Item<D>>,
    parts: &mut Vec<Part<D>>,
    rng: &mut impl Rng,
) -> Vec<Item<D>> {
    let (total, root) = (items.len(), parts.len());
    let pick = |_| items[rng.random_range(0..total)].point;
    let pool: Vec<_> = (0..total.min(POOL)).map(pick).collect();
    let (mut layer, mut uncovered) = (Vec::new(), Vec::new());
    admit(Region::new(items, None), leaf_size, parts, &mut layer);
    let (mut cells, mut threshold, mut refusals) = (1, total, 0);
    while !layer.is_empty() {
        let (mut tests, mut conflicts) = TestSet::draw(cells, &pool, (parts, root), rng);
        for region in &mut layer {
            region.conflicts = std::mem::take(&mut conflicts[region.part]);
        }
        threshold /= 2;
        let is_due = |region: &mut Region<D>| region.items.len() > threshold + threshold / 3;
        let mut due: Vec<_> = layer.extract_if(.., is_due).collect();
        due.shuffle(rng);
        let batch = due.len().div_ceil(ROUNDS).max(8);
        while !due.is_empty() {
            let is_behind = tests.reweigh(cells) > ALLOWED_EXCESS || is_eager;
            // Enough room is set aside for a cutting to uncover all of its cell.
            let mut room = total / 2 - uncovered.len();
            let job = |region: Region<D>| {
                let size = region.items.len();
                let takes_cutting = is_behind
                    && refusals < REFUSALS
                    && !region.is_subcell
                    && (LEAST_LEAVES * leaf_size..=room).contains(&size)
                    && tests.weight_of(&region.conflicts) * gain::<D>(cells) > 0.25;
                room -= if takes_cutting { size } else { 0 };
                (region, takes_cutting.then(|| rng.random()))
            };
            let jobs = due.drain(due.len().saturating_sub(batch)..).map(job).collect();
            let refined = parallel::map(jobs, |(mut region, seed): (Region<D>, Option<u64>)| {
                let (refused, (children, left)) =
                    match seed.and_then(|seed| region.cut(&tests, leaf_size, seed)) {
                        Some(cutting) => (-1, cutting),
                        None => {
                            let halves = region.halve(&tests, leaf_size);
                            (isize::from(seed.is_some()), (halves, Vec::new()))
                        }
                    };
                (region.part, region.conflicts, children, left, refused)
            });
            for (part, conflicts, children, left, refused) in refined {
                tests.count(&conflicts, -1);
                parts[part].children = parts.len()..parts.len() + children.len();
                cells += children.len() - 1;
                refusals += refused;
                uncovered.extend(left);
                for child in children {
                    tests.count(&child.conflicts, 1);
                    admit(child, leaf_size, parts, &mut layer);
                }
            }
        }
    }
    uncovered
}

/// Records a cell, as a leaf or as one of the layer that is still to be refined.
fn admit<const D: usize>(
    region: Region<D>,
    leaf_size: usize,
    parts: &mut Vec<Part<D>>,
    layer: &mut Vec<Region<D>>,
) {
    let mut part = Part { enclosure: region.enclosure, children: 0..0, rows: Vec::new() };
    if region.items.len() > leaf_size {
        layer.push(Region { part: parts.len(), ..region });
    } else {
        part.rows = region.items.iter().map(|item| item.row).collect();
    }
    parts.push(part);
}
