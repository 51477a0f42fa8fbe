//! The cells of a tree as the search sees them, and the sides on which a hyperplane surely passes them.
//!
//! # Rounding
//!
//! Let `H` be a hyperplane's exact height at a box's centre, and `S` its exact variation over the box.
//! A query enters the box only if its computed `|H|` is at most its computed `S + Σ |n[i]| slack[i]`,
//! plus `ROUNDING |offset|` and an allowance for underflow. That computation errs by less than
//! `Σ |n[i]| allowance(i) + ROUNDING |offset|`, and so does ours, with the rounding of a
//! [`Corner`](super::pencil::Corner) counted in. A *margin* is the sum of all this. Then
//! `±H - S - margin` is concave in the coefficients, and no query enters the box where it is positive.

use std::ops;

use slantwise_geometry::probe::{FAN_OUT, Lanes, Simd, bits};
use slantwise_geometry::{Enclosure, MAX_DIMENSION};

use super::lines::Line;
use super::pencil::Coefficients;
use crate::Tree;

/// For the lanes of one node, sixteen bits each: the box is surely on the positive side, the box is
/// surely on the negative side, and the same two for the simplex.
pub(super) type Sides = u64;

/// The lanes that some test settles.
#[inline(always)]
pub(super) fn settled(sides: Sides) -> u16 {
    let halves = sides | sides >> 32;
    (halves | halves >> 16) as u16
}

/// All sides of these lanes.
#[inline(always)]
pub(super) fn sides_of(lanes: u16) -> Sides {
    u64::from(lanes) * 0x0001_0001_0001_0001
}

/// A normal's largest component is at least 2^-9, in a query and here. So a margin of this length
/// covers the query's 2^-1000 for underflow, and our own.
const SHORTEST_MARGIN: f64 = f64::from_bits(34 << 52);

/// A component of a query's normal that underflowed errs by less than this share of the largest.
const LOST: f64 = f64::from_bits(23 << 52);

/// A node of the tree without its boxes: its place, and what each lane holds.
pub(super) struct Branching {
    depth: usize,
    /// The node above, and the lane there. The top node names a lane that is always open.
    pub(super) parent: (usize, usize),
    /// The lanes that a query may enter.
    pub(super) live: u16,
    leaves: u16,
    /// The lanes that belong to the selected layer.
    pub(super) counted: u16,
    /// Those of them that lie on a [`Line`].
    pub(super) aligned: u16,
    /// The lanes that have a simplex, and the blocks that hold their first corners, their second, ...
    simplices: (u16, ops::Range<usize>),
}

pub(super) struct Shapes {
    pub(super) dimension: usize,
    /// Parents come before their children.
    pub(super) nodes: Vec<Branching>,
    /// How many of the nodes reach down to the selected layer.
    pub(super) selected: usize,
    /// By cell: its line, if it is `aligned`.
    pub(super) line_of: Vec<u32>,
    /// By line: the most of its cells that one query enters.
    pub(super) caps: Vec<usize>,
    /// Block `k` holds the boxes of node `k`: the centres, the axes, and the margins. The corners of
    /// simplices follow, as boxes without extent.
    columns: Vec<[f64; FAN_OUT]>,
    offset_margin: f64,
}

impl Shapes {
    pub(super) fn of<const D: usize>(tree: &Tree<D>) -> Self {
        let (mut nodes, mut columns, mut corners) = (Vec::new(), Vec::new(), Vec::new());
        let mut parents = vec![(0, (tree.nodes.len(), 0)); tree.nodes.len()];
        for (id, node) in tree.nodes.iter().enumerate() {
            let (depth, parent) = parents[id];
            for lane in bits(node.inner.lanes) {
                parents[node.inner.entry(lane)] = (depth + 1, (id, lane));
            }
            push_block(&mut columns, |lane| node.children.get(lane));
            let block = |corners: &Vec<_>| tree.nodes.len() + corners.len() / (D * (D + 2));
            let first = block(&corners);
            for corner in (0..=D).filter(|_| node.hulls.lanes != 0) {
                push_block(&mut corners, |lane| {
                    let simplex = node.hulls.get(lane).map(|entry| tree.hulls.get(entry));
                    let centre = simplex.map_or([0.0; D], |simplex| simplex[corner]);
                    Enclosure { centre, axes: [[0.0; D]; D], slack: [0.0; D] }
                });
            }
            // A box that is hardly larger than its slack is always grazed, and then its point decides.
            let is_point = |&lane: &usize| {
                let Enclosure { axes, slack, .. } = node.children.get(lane);
                tree.flats.get(node.flats.entry(lane)).len() == 1
                    && axes.iter().all(|axis| (0..D).all(|i| axis[i].abs() <= 256.0 * slack[i]))
            };
            let points: u16 = bits(node.flats.lanes).filter(is_point).map(|lane| 1 << lane).sum();
            nodes.push(Branching {
                depth,
                parent,
                live: node.live & !points,
                leaves: node.live & !node.inner.lanes,
                counted: 0,
                aligned: 0,
                simplices: (node.hulls.lanes, first..block(&corners)),
            });
        }
        columns.extend(corners);
        let (line_of, offset_margin) = (vec![0; tree.cell_ids()], 3.0 * Enclosure::<D>::ROUNDING);
        Self { dimension: D, nodes, selected: 0, line_of, caps: Vec::new(), columns, offset_margin }
    }

    /// Makes a layer the one whose cells are counted.
    pub(super) fn select(&mut self, layer: usize, lines: &[Line]) {
        self.selected = self.nodes.partition_point(|node| node.depth <= layer);
        for node in &mut self.nodes[..self.selected] {
            node.counted = if node.depth == layer { u16::MAX } else { node.leaves };
            node.aligned = 0;
        }
        self.caps = lines.iter().map(|line| line.cap).collect();
        for (line, number) in lines.iter().zip(0..) {
            for &cell in &line.cells {
                self.line_of[cell] = number;
                self.nodes[cell / FAN_OUT].aligned |= 1 << (cell % FAN_OUT);
            }
        }
    }

    #[inline(always)]
    fn block(&self, block: usize) -> &[[f64; FAN_OUT]] {
        let size = self.dimension * (self.dimension + 2);
        &self.columns[block * size..][..size]
    }

    /// The height at the centre of each box of a block, and how far it must be from zero. Nothing is
    /// fused, so every instruction set gives the same.
    #[inline(always)]
    fn measure<S: Simd>(&self, simd: S, block: usize, plane: &Coefficients) -> [Lanes<S>; 2] {
        let (normal, offset) = (&plane[..self.dimension], plane[self.dimension]);
        let (centre, rest) = self.block(block).split_at(normal.len());
        let (axes, margins) = rest.split_at(normal.len() * normal.len());
        let mut height = Lanes::splat(simd, -offset);
        let mut reach = Lanes::splat(simd, self.offset_margin * offset.abs());
        for (j, &factor) in normal.iter().enumerate() {
            let mut slope = Lanes::splat(simd, 0.0);
            for (column, &factor) in axes[j * normal.len()..].iter().zip(normal) {
                slope = slope + Lanes::load(simd, column) * Lanes::splat(simd, factor);
            }
            height = height + Lanes::load(simd, &centre[j]) * Lanes::splat(simd, factor);
            let margin = Lanes::load(simd, &margins[j]) * Lanes::splat(simd, factor.abs());
            reach = reach + (slope.abs() + margin);
        }
        [height, reach]
    }

    #[inline(always)]
    pub(super) fn sides<S: Simd>(&self, simd: S, node: usize, plane: &Coefficients) -> Sides {
        let [height, reach] = self.measure(simd, node, plane);
        let boxes = u64::from(reach.below(height)) | u64::from(height.below(-reach)) << 16;
        let (lanes, corners) = self.nodes[node].simplices.clone();
        let (mut positive, mut negative) = (lanes, lanes);
        for corner in corners {
            let [height, reach] = self.measure(simd, corner, plane);
            positive &= reach.below(height);
            negative &= height.below(-reach);
        }
        boxes | u64::from(positive) << 32 | u64::from(negative) << 48
    }

    /// About the `ratio` at which one bit of [`sides`](Self::sides), set for `start`, is cleared for
    /// `start + ratio * end`.
    pub(super) fn change(&self, node: usize, bit: usize, [start, end]: [&Coefficients; 2]) -> f64 {
        let (size, lane) = (self.dimension, bit % FAN_OUT);
        let blocks = if bit < 32 { node..node + 1 } else { self.nodes[node].simplices.1.clone() };
        let mut least = f64::INFINITY;
        for block in blocks.map(|block| self.block(block)) {
            let (mut clearances, mut slopes) = ([0.0; 2], [[0.0; 2]; MAX_DIMENSION]);
            for (k, plane) in [start, end].into_iter().enumerate() {
                let (mut height, mut margin) =
                    (-plane[size], self.offset_margin * plane[size].abs());
                for i in 0..size {
                    height += plane[i] * block[i][lane];
                    margin += plane[i].abs() * block[size * (size + 1) + i][lane];
                    (0..size)
                        .for_each(|j| slopes[j][k] += plane[i] * block[size * (j + 1) + i][lane]);
                }
                clearances[k] = if bit & 16 == 0 { height } else { -height } - margin;
            }
            // Newton's method, from the far end: the clearance is concave, in at most `size + 1` pieces.
            let mut ratio = f64::MAX;
            for _ in 0..=size {
                let [mut level, mut rate] = clearances;
                for [first, second] in &slopes[..size] {
                    let sign = (first + ratio * second).signum();
                    (level, rate) = (level - sign * first, rate - sign * second);
                }
                if !(rate < 0.0 && level / -rate < ratio) {
                    break;
                }
                ratio = level / -rate;
            }
            least = least.min(ratio);
        }
        least
    }
}

fn push_block<const D: usize>(
    columns: &mut Vec<[f64; FAN_OUT]>,
    enclosure: impl Fn(usize) -> Enclosure<D>,
) {
    let start = columns.len();
    columns.resize(start + D * (D + 2), [0.0; FAN_OUT]);
    for lane in 0..FAN_OUT {
        let enclosure = enclosure(lane);
        let Enclosure { centre, axes, slack } = &enclosure;
        let sizes = axes.as_flattened().iter().chain(centre).chain(slack);
        let floor = SHORTEST_MARGIN + sizes.map(|size| LOST * size.abs()).sum::<f64>();
        let margins =
            (0..D).map(|i| (slack[i] + 2.0 * enclosure.allowance(i) + floor) * (1.0 + 1e-12));
        let numbers = centre.iter().chain(axes.as_flattened()).copied().chain(margins);
        for (column, number) in columns[start..].iter_mut().zip(numbers) {
            column[lane] = number;
        }
    }
}
