//! Stabbing in a tree of upright boxes, which takes comparisons alone.

use std::ops::ControlFlow;

use slantwise_geometry::MAX_DIMENSION;
use slantwise_geometry::probe::{Kernel, Lanes, Simd, bits};
use slantwise_multilevel::Cost;
use smallvec::{SmallVec, smallvec};

use super::contains;
use crate::bounding::{BoundingTree, Boxes, Branch};

pub(super) struct Stab<'a, const D: usize> {
    pub(super) tree: &'a BoundingTree<Boxes<D>>,
    pub(super) point: &'a [f64; D],
    pub(super) sink: &'a mut dyn FnMut(usize) -> ControlFlow<()>,
}

impl<const D: usize> Kernel for Stab<'_, D> {
    type Output = Cost;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Cost {
        let (Self { tree, point, sink }, mut cost) = (self, Cost::default());
        let mut stack: SmallVec<[Branch; 64]> = smallvec![Branch::Node(0)];
        while let Some(branch) = stack.pop() {
            match branch {
                Branch::Node(node) => {
                    cost.nodes_visited += 1;
                    let node = &tree.nodes[node as usize];
                    let mut met = node.live;
                    for i in 0..D {
                        let x = Lanes::splat(simd, point[i]);
                        met &= Lanes::load(simd, &node.volumes.lower[i]).at_most(x)
                            & x.at_most(Lanes::load(simd, &node.volumes.upper[i]));
                    }
                    for lane in bits(met) {
                        tree.fetch(node.branch(lane));
                        stack.push(node.branch(lane));
                    }
                }
                Branch::Leaf { start, len } => {
                    cost.leaves_crossed += 1;
                    let leaf = tree.leaf(start, len);
                    let mut met = leaf.live();
                    for i in 0..D {
                        let (x, mut below, mut above) = (Lanes::splat(simd, point[i]), 0, 0);
                        for vertex in 0..=D {
                            let column = leaf.column(simd, vertex * D + i);
                            (below, above) = (below | column.at_most(x), above | x.at_most(column));
                        }
                        met &= below & above;
                    }
                    let mut vertices = [[0.0; D]; MAX_DIMENSION + 1];
                    for lane in bits(met) {
                        cost.rows_tested += 1;
                        for vertex in 0..=D {
                            vertices[vertex] = leaf.vertex(lane, vertex);
                        }
                        if contains(&vertices[..=D], point)
                            && sink(leaf.rows[lane] as usize).is_break()
                        {
                            return cost;
                        }
                    }
                }
            }
        }
        cost
    }
}
