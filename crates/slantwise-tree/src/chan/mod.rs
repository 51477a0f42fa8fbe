//! The default builder: Chan's refinement (Optimal Partition Trees, Theorem 3.1) with cheap cuts.

mod cone;
mod contest;
mod cut;
mod cutting;
mod draw;
mod focus;
mod item;
mod options;
mod region;
mod test_set;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Enclosure;

use crate::error::check_leaf_size;
use crate::pack::pack;
use crate::{Error, Hierarchy, Tree, check_points, parallel};
use draw::Draw;
use item::Item;
pub use options::Chan;
pub(crate) use region::first_half;
use region::{Hint, Region};
use test_set::TestSet;

/// The weights are brought up to date this many times in a layer. In between, cells are
/// independent and are refined in parallel.
const ROUNDS: usize = 8;

impl Chan {
    /// Builds the tree. Any finite points will do: none, equal ones, or ones in a flat.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        check_points(points)?;
        check_leaf_size(self.leaf_size)?;
        if points.len() <= self.leaf_size {
            return Ok(pack(points.to_vec(), Hierarchy::new((0..points.len() as u32).collect())?));
        }
        parallel::in_pool(|| {
            let item = |(&point, row)| Item { point, row, key: 0 };
            let mut items: Vec<Item<D>> = points.iter().zip(0..=u32::MAX).map(item).collect();
            let mut hierarchy = self.refine(points, &mut items)?;
            for (row, item) in hierarchy.rows.iter_mut().zip(&items) {
                *row = item.row;
            }
            let ordered = items.iter().map(|item| item.point).collect();
            drop(items);
            Ok(pack(ordered, hierarchy))
        })
    }

    fn refine<const D: usize>(
        &self,
        points: &[[f64; D]],
        items: &mut [Item<D>],
    ) -> Result<Hierarchy<D>, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let mut hierarchy = Hierarchy::new(vec![0; items.len()])?;
        let mut tests = TestSet::default();
        // Cells above this size are split in the coming layer.
        let mut threshold = items.len();
        let mut layer = vec![Region::new(items, Hint::None)];
        layer[0].find_focus(self);
        // By group.
        let mut enclosures: Vec<Enclosure<D>> = vec![layer[0].enclosure];
        let mut finished = 0;
        while !layer.is_empty() {
            let cells = finished + layer.len();
            // Hyperplanes for the last cuts would cost the most to admit, and have the least to decide.
            if cells == 1 || threshold > 3 * self.leaf_size {
                let draw = Draw::new(&tests, cells, points, &layer, &mut rng);
                draw.admit(&mut tests, &hierarchy, &enclosures, &mut layer);
            }

            threshold /= 2;
            let (mut due, waiting): (Vec<_>, Vec<_>) = layer
                .into_iter()
                .partition(|region| region.items.len() > threshold + threshold / 3);
            layer = waiting;
            due.shuffle(&mut rng);
            let batch = due.len().div_ceil(ROUNDS).max(8);
            while !due.is_empty() {
                tests.reweigh(finished + layer.len() + due.len());
                let regions = due.drain(due.len().saturating_sub(batch)..);
                let jobs = regions.map(|region| (region, rng.random())).collect();
                let refined = parallel::map(jobs, |(mut region, seed): (Region<'_, D>, u64)| {
                    let conflicts = std::mem::take(&mut region.conflicts);
                    (region.group, region.refine(&conflicts, &tests, self, seed), conflicts)
                });
                for (group, parts, conflicts) in refined {
                    tests.discharge(&conflicts);
                    let groups =
                        hierarchy.split(group, parts.iter().map(|part| part.items.len()))?;
                    for (group, mut part) in groups.zip(parts) {
                        tests.charge(&part.conflicts);
                        enclosures.push(part.enclosure);
                        if part.items.len() > self.leaf_size {
                            part.group = group;
                            layer.push(part);
                        } else {
                            finished += 1;
                        }
                    }
                }
            }
        }
        hierarchy.boxes = enclosures;
        Ok(hierarchy)
    }
}
