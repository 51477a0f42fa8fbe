//! A tree of all the points for each sector of directions.
//!
//! ```text
//!     +---+---+---+---+        +---------------+      Hyperplanes within an angle `θ` of each other
//!     +---+---+---+--_+        +-------------_-+      cross fewest leaves if those are `1/θ` times
//!     +---+_--+-''+---+        +------_--''----+      as long as they are thick. With `m` sectors,
//!     +-''+---+---+---+        +--''-----------+      `θ` is about `m^(-1/(D-1))`, and the gain `m^(1/D)`.
//! ```
//!
//! That is the gain of Corollary 7.7(ii), without the overlap of its conflict lists, and a sector is
//! found in a few steps. It is not proven, and holds only where the points spread evenly.

use std::array::from_fn;

use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_tree::{Hierarchy, Tree, enclose_with_offsets, parallel};

use crate::random::SplitMix64;

const LEAF_SIZE: usize = 64;

/// The hyperplanes, on average, that decide whether a sector's tree is better than the plain one.
const TRIALS: usize = 32;

/// Normals are taken in the frame of the points' slanted box, and scaled to end on the upper sides
/// of a cube. Each of those `D` sides is a grid of sectors.
#[derive(Clone)]
pub(super) struct Sectors<const D: usize> {
    axes: [[f64; D]; D],
    /// The sectors along an edge of the cube.
    steps: usize,
    trees: Vec<Option<Tree<D>>>,
}

impl<const D: usize> Sectors<D> {
    /// `None` if `room` bytes are not enough for a tree on each side of the cube.
    pub(super) fn build(plain: &Tree<D>, room: usize) -> Option<Self> {
        let count = |steps: usize| D * steps.pow(D as u32 - 1);
        // With more sectors than leaves, every leaf is a slice already.
        let most = (room / (plain.bytes() + size_of::<Tree<D>>())).min(plain.len() / LEAF_SIZE);
        let steps = (1..=most).take_while(|&steps| D > 1 && count(steps) <= most).last()?;
        let (enclosure, places) = enclose_with_offsets(plain.points(), None);
        let mut sectors = Self { axes: enclosure.axes, steps, trees: vec![None; count(steps)] };

        let (mut trials, mut generator) = (vec![Vec::new(); count(steps)], SplitMix64(0));
        for _ in 0..TRIALS * count(steps) {
            let through = from_fn(|_| plain.points()[generator.below(plain.len())]);
            if let Ok(trial) = Halfspace::through(&through) {
                trials[sectors.sector(trial.hyperplane())].push(trial);
            }
        }
        let trees = parallel::map(trials.into_iter().enumerate().collect(), |(sector, trials)| {
            let hierarchy = slices(sectors.stretched(sector, &places))?;
            let mut tree = Tree::from_hierarchy(plain.points(), hierarchy).ok()?;
            tree.set_instructions(plain.instructions());
            let leaves = |tree: &Tree<D>| -> usize {
                trials.iter().map(|trial| tree.cost(trial).leaves_crossed).sum()
            };
            (leaves(&tree) < leaves(plain)).then_some(tree)
        });
        let mut room = room - sectors.bytes();
        for (slot, tree) in sectors.trees.iter_mut().zip(trees) {
            *slot = tree.filter(|tree| tree.bytes() <= room);
            room -= slot.as_ref().map_or(0, Tree::bytes);
        }
        Some(sectors)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.trees) + self.trees.iter().flatten().map(Tree::bytes).sum::<usize>()
    }

    /// Every tree has all the points, so rounding here cannot change an answer.
    #[inline]
    pub(super) fn tree(&self, hyperplane: &Hyperplane<D>) -> Option<&Tree<D>> {
        self.trees[self.sector(hyperplane)].as_ref()
    }

    #[inline]
    fn sector(&self, hyperplane: &Hyperplane<D>) -> usize {
        let normal = hyperplane.filter().normal();
        let slopes = self.axes.map(|axis| (0..D).map(|i| axis[i] * normal[i]).sum::<f64>());
        let side = (0..D).max_by_key(|&j| slopes[j].abs().to_bits()).unwrap_or(0);
        let half = self.steps as f64 / 2.0;
        (1..D).fold(side, |sector, turn| {
            let step = (slopes[(side + turn) % D] / slopes[side] * half + half) as usize;
            sector * self.steps + step.min(self.steps - 1)
        })
    }

    /// The points with their positions, in coordinates where a sector's best leaves are cubes: the
    /// height along its middle normal, and the others times the mean tilt of a normal against that.
    fn stretched(&self, mut sector: usize, places: &[[i16; D]]) -> Vec<([f32; D], u32)> {
        let (mut normal, steps) = ([1.0; D], self.steps as f32);
        for turn in (1..D).rev() {
            normal[turn] = (2 * (sector % self.steps) + 1) as f32 / steps - 1.0;
            sector /= self.steps;
        }
        let stretch = |place: &[i16; D]| {
            let own: [f32; D] = from_fn(|turn| f32::from(place[(sector + turn) % D]));
            let height = (0..D).map(|turn| normal[turn] * own[turn]).sum();
            from_fn(|turn| if turn == 0 { height } else { own[turn] / (2.0 * steps) })
        };
        places.iter().map(stretch).zip(0..=u32::MAX).collect()
    }
}

/// Halves each group across its longest side, down to full leaves.
fn slices<const D: usize>(mut items: Vec<([f32; D], u32)>) -> Option<Hierarchy<D>> {
    let mut hierarchy = Hierarchy::new(vec![0; items.len()]).ok()?;
    let mut pending = vec![0];
    while let Some(group) = pending.pop() {
        let own = &mut items[hierarchy.positions(group)];
        if own.len() <= LEAF_SIZE {
            continue;
        }
        let (mut low, mut high) = (own[0].0, own[0].0);
        for (place, _) in &*own {
            (low, high) = (from_fn(|i| low[i].min(place[i])), from_fn(|i| high[i].max(place[i])));
        }
        let axis = (0..D).max_by_key(|&i| (high[i] - low[i]).to_bits())?;
        let half = own.len().div_ceil(2 * LEAF_SIZE) * LEAF_SIZE;
        own.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        pending.extend(hierarchy.split(group, [half, own.len() - half]).ok()?);
    }
    hierarchy.rows_mut().iter_mut().zip(items).for_each(|(row, item)| *row = item.1);
    Some(hierarchy)
}
