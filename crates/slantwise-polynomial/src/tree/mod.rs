//! The partition trees of sections 5 and 7.

mod choose;
mod node;

use std::collections::HashMap;
use std::str::FromStr;

use node::{Refinement, Task};
use slantwise_tree::{Hierarchy, MAX_LEAF_SIZE, Tree, check_points};

use crate::error::check_parts;
use crate::frame::Points;
use crate::{Error, MAX_PARTS};

/// The parameter `r` of the polynomial that partitions a node of `n` points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FanOut {
    /// The same `r` everywhere, from 2 to [`MAX_PARTS`], as in section 5. The default is 16.
    Constant(usize),
    /// `r = n^exponent`, held within 2 and [`MAX_PARTS`], as in section 7. The exponent is above 0
    /// and below 1.
    Power(f64),
}

impl Default for FanOut {
    fn default() -> Self {
        Self::Constant(16)
    }
}

/// Reads `16` or `n^0.4`, and refuses a value outside its limit.
impl FromStr for FanOut {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fan_out = match text.strip_prefix("n^") {
            Some(exponent) => exponent.parse().ok().map(Self::Power),
            None => text.parse().ok().map(Self::Constant),
        };
        let fan_out = fan_out.ok_or_else(|| Error::NotAFanOut(text.to_owned()))?;
        fan_out.check().map(|()| fan_out)
    }
}

impl FanOut {
    fn check(self) -> Result<(), Error> {
        match self {
            Self::Constant(parts) => check_parts(parts),
            Self::Power(exponent) if exponent > 0.0 && exponent < 1.0 => Ok(()),
            Self::Power(exponent) => Err(Error::Exponent(exponent)),
        }
    }

    fn parts(self, points: usize) -> usize {
        match self {
            Self::Constant(parts) => parts,
            Self::Power(exponent) => ((points as f64).powf(exponent) as usize).clamp(2, MAX_PARTS),
        }
    }
}

/// The builder of polynomial partition trees, after Agarwal, Matoušek and Sharir, *On Range
/// Searching with Semialgebraic Sets II*.
///
/// Each node is divided by a partitioning polynomial. Points on its zero set are sorted into
/// patches, and each patch is partitioned in one dimension less. Queries test slanted boxes around
/// the sign classes rather than the paper's cells, so the number of leaves that a range crosses is
/// measured, not proven. With a constant fan-out a build takes `O(n log n)` time and `O(n)` space.
/// The tree does not depend on the number of threads.
#[derive(Clone, Debug)]
#[must_use]
pub struct PolynomialTree {
    fan_out: FanOut,
    leaf_size: usize,
    seed: u64,
}

impl Default for PolynomialTree {
    fn default() -> Self {
        Self { fan_out: FanOut::default(), leaf_size: 64, seed: 0 }
    }
}

impl PolynomialTree {
    /// How finely one polynomial divides a node.
    pub fn fan_out(self, fan_out: FanOut) -> Self {
        Self { fan_out, ..self }
    }

    /// The most points in a leaf, from 1 to [`MAX_LEAF_SIZE`]. The default is 64.
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The seed of the random trials. It changes the cost of queries, never an answer.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Builds the tree. Any finite points will do: none, equal ones, or ones on a variety.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size or the fan-out is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        check_points(points)?;
        let whole = self.refine(Points::of(points))?;
        let mut hierarchy = Hierarchy::new(whole.rows)?;
        let mut groups = HashMap::from([(0..points.len(), 0)]);
        for (positions, sizes) in whole.splits {
            for child in hierarchy.split(groups[&positions], sizes)? {
                groups.insert(hierarchy.positions(child), child);
            }
        }
        let mut tree = Tree::from_hierarchy(points, hierarchy)?;
        tree.mark_spheres();
        Ok(tree)
    }

    /// Partitions the nodes a layer at a time.
    fn refine(&self, points: Points<'_>) -> Result<Refinement, Error> {
        self.fan_out.check()?;
        if !(1..=MAX_LEAF_SIZE).contains(&self.leaf_size) {
            return Err(slantwise_tree::Error::LeafSize(self.leaf_size).into());
        }
        let rows = (0..points.len() as u32).collect();
        let tasks = vec![Task { positions: 0..points.len(), dropped: 0 }];
        let mut whole = Refinement { rows, splits: Vec::new(), tasks };
        while !whole.tasks.is_empty() {
            let mut layer = std::mem::take(&mut whole.tasks);
            layer.retain(|task| task.positions.len() > self.leaf_size);
            let refine = |task: &Task| node::refine(self, points, &whole.rows, task);
            let refined = slantwise_tree::parallel::map_slice(&layer, refine);
            for (task, node) in layer.into_iter().zip(refined) {
                whole.rows[task.positions].copy_from_slice(&node.rows);
                whole.splits.extend(node.splits);
                whole.tasks.extend(node.tasks);
            }
        }
        Ok(whole)
    }
}

#[cfg(test)]
mod tests {
    use super::{Points, PolynomialTree, Task, node};

    #[test]
    fn points_on_a_zero_set_are_partitioned_in_one_dimension_less() {
        let circle: Vec<[f64; 2]> = (0..20_000).map(|i| f64::from(i).sin_cos().into()).collect();
        let builder = PolynomialTree::default().fan_out(super::FanOut::Constant(128));
        let rows: Vec<u32> = (0..20_000).collect();
        let root = Task { positions: 0..rows.len(), dropped: 0 };
        let tasks = node::refine(&builder, Points::of(&circle), &rows, &root).tasks;
        let patches = tasks.iter().filter(|task| task.dropped != 0);
        assert!(patches.map(|task| task.positions.len()).sum::<usize>() > 2_000);
        assert_eq!(tasks.iter().map(|task| task.positions.len()).sum::<usize>(), rows.len());
    }
}
