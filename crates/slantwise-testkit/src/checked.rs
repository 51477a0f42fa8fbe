//! Any tree as an index of the conformance suite.

use slantwise_geometry::Range;
use slantwise_geometry::probe::InstructionSet;
use slantwise_tree::Tree;

use crate::{Cost, Index, Query, QueryRange};

/// One validated tree, once for each instruction set. Reports and costs must agree among them.
#[derive(Debug)]
pub struct Checked<const D: usize>(Vec<Tree<D>>);

impl<const D: usize> Checked<D> {
    /// Panics if the tree is not valid.
    pub fn new(tree: Tree<D>) -> Self {
        tree.validate().unwrap();
        let with = |instructions| {
            let mut tree = tree.clone();
            tree.set_instructions(instructions);
            tree
        };
        Self(InstructionSet::available().into_iter().map(with).collect())
    }
}

impl<const D: usize> Index<D> for Checked<D>
where
    QueryRange<D>: Range<D>,
{
    fn count(&self, query: &Query<D>) -> usize {
        self.0[0].count(&query.to_range().unwrap())
    }

    fn any(&self, query: &Query<D>) -> bool {
        self.0[0].any(&query.to_range().unwrap())
    }

    fn report(&self, query: &Query<D>) -> Vec<usize> {
        let range = query.to_range().unwrap();
        let sorted = |tree: &Tree<D>| {
            let mut rows = tree.report(&range);
            rows.sort_unstable();
            rows
        };
        let rows = sorted(&self.0[0]);
        for tree in &self.0[1..] {
            assert_eq!(sorted(tree), rows, "with {} instructions", tree.instructions());
        }
        rows
    }

    fn sum(&self, query: &Query<D>, weights: &[i64]) -> i128 {
        self.0[0].with_weights(weights).unwrap().sum(&query.to_range().unwrap())
    }

    fn cost(&self, query: &Query<D>) -> Cost {
        let cost = self.0[0].cost(&query.to_range().unwrap());
        Cost { nodes_visited: cost.nodes_visited, leaves_crossed: cost.leaves_crossed }
    }

    fn leaves(&self) -> usize {
        self.0[0].leaf_count()
    }
}
