//! Small triangles in a tree of upright boxes.

use std::ops::ControlFlow;

use slantwise_geometry::probe::{FAN_OUT, Kernel, Lanes, Simd, bits};
use slantwise_multilevel::Cost;
use smallvec::{SmallVec, smallvec};

use super::course::{Course, TRIPLE_ERROR, triple_floor};
use super::{Point, Triangle};
use crate::bounding::{BoundingTree, Boxes, Branch, Leaf};
use crate::plane::ROUNDOFF;

/// A `t` that is surely past one that has met five roundings, and so has the one it is compared to.
#[inline(always)]
fn padded(t: f64) -> f64 {
    t * (1.0 + 16.0 * ROUNDOFF) + f64::MIN_POSITIVE
}

/// Vector filters for a course against sixteen boxes or sixteen triangles.
struct Beam {
    origin: Point,
    direction: Point,
    /// One over the direction, on the axes where a `t` can be had with a relative error alone.
    inverse: [Option<f64>; 3],
}

impl Beam {
    #[inline(always)]
    fn new(course: &Course) -> Self {
        let (origin, direction) = (course.origin, course.direction());
        let inverse = |i: usize| {
            let is_tame = (1e-300..1e300).contains(&direction[i].abs()) && origin[i].abs() < 1e290;
            is_tame.then(|| 1.0 / direction[i])
        };
        Self { origin, direction, inverse: [inverse(0), inverse(1), inverse(2)] }
    }

    /// The boxes that the course may meet up to a limit, and about where it enters each.
    #[inline(always)]
    fn entered<S: Simd>(&self, simd: S, boxes: &Boxes<3>, limit: f64) -> (u16, [f64; FAN_OUT]) {
        let (mut entry, mut exit) = (Lanes::splat(simd, 0.0), Lanes::splat(simd, limit));
        let mut met = u16::MAX;
        for i in 0..3 {
            let (lower, upper) =
                (Lanes::load(simd, &boxes.lower[i]), Lanes::load(simd, &boxes.upper[i]));
            let origin = Lanes::splat(simd, self.origin[i]);
            if let Some(inverse) = self.inverse[i] {
                let inverse = Lanes::splat(simd, inverse);
                let (one, other) = ((lower - origin) * inverse, (upper - origin) * inverse);
                (entry, exit) = (entry.max(one.min(other)), exit.min(one.max(other)));
            } else if self.direction[i] == 0.0 {
                met &= lower.at_most(origin) & origin.at_most(upper);
            }
        }
        let exit = exit.mul_add(Lanes::splat(simd, padded(1.0)), Lanes::splat(simd, padded(0.0)));
        (met & entry.at_most(exit), entry.to_array())
    }

    /// The triangles that the whole line may meet: it is not sure to pass two edges on opposite sides.
    #[inline(always)]
    fn pierced<S: Simd>(&self, simd: S, leaf: &Leaf<'_>) -> u16 {
        let (mut positive, mut negative, zero) = (0, 0, Lanes::splat(simd, 0.0));
        let floor = Lanes::splat(simd, triple_floor(&self.direction));
        for (p, q) in [(0, 3), (3, 6), (6, 0)] {
            let (mut corner, mut edge) = ([zero; 3], [zero; 3]);
            for i in 0..3 {
                corner[i] = leaf.column(simd, p + i) - Lanes::splat(simd, self.origin[i]);
                edge[i] = leaf.column(simd, q + i) - leaf.column(simd, p + i);
            }
            let (mut side, mut size) = (zero, zero);
            for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
                let (left, right) = (corner[j] * edge[k], corner[k] * edge[j]);
                let direction = Lanes::splat(simd, self.direction[i]);
                side = direction.mul_add(left - right, side);
                size = direction.abs().mul_add(left.abs() + right.abs(), size);
            }
            let error = size.mul_add(Lanes::splat(simd, TRIPLE_ERROR), floor);
            positive |= error.below(side);
            negative |= side.below(-error);
        }
        leaf.live() & !(positive & negative)
    }
}

/// Offers the triangles that a course may meet, and is told each time how far it must still look.
pub(super) struct Sweep<'a> {
    pub(super) tree: &'a BoundingTree<Boxes<3>>,
    pub(super) course: Course,
    pub(super) offer: &'a mut dyn FnMut(usize, &Triangle) -> ControlFlow<(), f64>,
}

impl Kernel for Sweep<'_> {
    type Output = Cost;

    /// Depth first and, for a ray, among siblings from the front to the back.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Cost {
        let (Self { tree, course, offer }, mut cost) = (self, Cost::default());
        let (beam, mut limit) = (Beam::new(&course), course.end);
        let mut stack: SmallVec<[(f64, Branch); 64]> = smallvec![(0.0, Branch::Node(0))];
        while let Some((entry, branch)) = stack.pop() {
            match branch {
                _ if entry > padded(limit) => {}
                Branch::Node(node) => {
                    cost.nodes_visited += 1;
                    let (node, siblings) = (&tree.nodes[node as usize], stack.len());
                    let (met, entries) = beam.entered(simd, &node.volumes, limit);
                    for lane in bits(met & node.live) {
                        tree.fetch(node.branch(lane));
                        stack.push((entries[lane], node.branch(lane)));
                    }
                    if course.end.is_infinite() {
                        stack[siblings..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
                    }
                }
                Branch::Leaf { start, len } => {
                    cost.leaves_crossed += 1;
                    let leaf = tree.leaf(start, len);
                    for lane in bits(beam.pierced(simd, &leaf)) {
                        cost.rows_tested += 1;
                        let triangle = [0, 1, 2].map(|vertex| leaf.vertex(lane, vertex));
                        match offer(leaf.rows[lane] as usize, &triangle) {
                            ControlFlow::Continue(nearer) => limit = nearer,
                            ControlFlow::Break(()) => return cost,
                        }
                    }
                }
            }
        }
        cost
    }
}
