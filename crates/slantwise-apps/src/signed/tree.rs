//! A planar partition tree that carries two orders of its items down to the leaves.

use std::collections::VecDeque;
use std::ops;

use fearless_simd::u32x16;
use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{Children, FAN_OUT, InstructionSet, Simd, low_bits, prefetch};
use slantwise_multilevel::{Error, Partitioner};
use slantwise_tree::{Cell, enclose, enclose_with_offsets, parallel};

use super::chunk::{CHUNK, Chunk, LEAF_SIZE, Labels};
use super::ranks::Ranks;
use crate::plane::Point;

/// What a tree is built on. Each slice has an entry for each item.
pub(crate) struct Items<'a> {
    pub(crate) points: &'a [Point],
    /// How far the true point may be from the given one on each axis; empty if they are the same.
    pub(crate) tolerances: &'a [[f64; 2]],
    /// A number that grows from one side of the plane to the other, so that a bound on it crosses
    /// as few cells as a line does.
    pub(crate) abscissas: &'a [u32],
    /// What a search calls the item.
    pub(crate) names: &'a [u32],
    /// Two lists of items. They need have nothing to do with the points.
    pub(crate) orders: [Vec<u32>; 2],
}

/// Up to sixteen cells with a common parent.
#[derive(Clone, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct RankedNode {
    /// The node of a cell's children, or a leaf's first chunk.
    pub(super) below: [u32; FAN_OUT],
    /// The range of each cell's abscissas.
    pub(super) least: [u32; FAN_OUT],
    pub(super) most: [u32; FAN_OUT],
    /// How many more of each cell's items are in the first order than in the second.
    pub(super) surplus: [u32; FAN_OUT],
    pub(super) cells: Children<2>,
    pub(super) live: u16,
    /// The lanes that are not leaves.
    pub(super) inner: u16,
    /// The number of each leaf's chunks.
    lengths: [u8; FAN_OUT],
}

impl RankedNode {
    #[inline(always)]
    pub(super) fn chunks(&self, lane: usize) -> ops::Range<usize> {
        let first = self.below[lane % FAN_OUT] as usize;
        first..first + usize::from(self.lengths[lane % FAN_OUT])
    }
}

/// It takes `O(n)` words: the ranks take `O(n)` bits in each layer, as in any wavelet tree.
#[derive(Clone, Debug)]
pub(crate) struct RankedTree {
    /// Breadth first. There is always a root.
    pub(super) nodes: Vec<RankedNode>,
    /// For each node, its two orders in `ranks`. They are apart from it so that a search can fetch
    /// the ranks without waiting for the node.
    orders: Vec<[u32; 2]>,
    ranks: Ranks,
    pub(super) chunks: Vec<Chunk>,
    pub(super) labels: Vec<Labels>,
    pub(super) instructions: InstructionSet,
}

/// A run of positions: a cell of the builder's, or a piece of a leaf that it left too large.
#[derive(Clone)]
struct Part<'a> {
    positions: ops::Range<usize>,
    cell: Option<Cell<'a, 2>>,
}

impl<'a> Part<'a> {
    fn children(&self, cells: impl Iterator<Item = Cell<'a, 2>>) -> Vec<Self> {
        let parts: Vec<_> =
            cells.map(|cell| Self { positions: cell.positions(), cell: Some(cell) }).collect();
        if !parts.is_empty() {
            return parts;
        }
        let size = self.positions.len().div_ceil(FAN_OUT).max(1).next_multiple_of(CHUNK);
        let run = |at: usize| Self { positions: at..self.positions.end.min(at + size), cell: None };
        self.positions.clone().step_by(size).map(run).collect()
    }
}

impl RankedTree {
    pub(crate) fn new(items: Items<'_>, partitioner: &Partitioner<'_, 2>) -> Result<Self, Error> {
        let (tree, count) = (partitioner(items.points, LEAF_SIZE)?, items.points.len());
        if tree.len() != count {
            return Err(Error::Level { level: 0, cause: "its tree is over other points" });
        }
        let mut position_of = vec![0; count];
        tree.rows().iter().zip(0..).for_each(|(&item, at)| position_of[item as usize] = at);
        let mut orders = items.orders;
        orders.iter_mut().flatten().for_each(|item| *item = position_of[*item as usize]);

        let (mut nodes, mut numbers, mut ranks) = (Vec::new(), Vec::new(), Ranks::default());
        let (mut families, mut chunk_count, mut lane_of) = (Vec::new(), 0, vec![0; count]);
        let top = Part { positions: 0..count, cell: None }.children(tree.top());
        let mut waiting = VecDeque::from([(top, orders)]);
        while let Some((parts, orders)) = waiting.pop_front() {
            let mut node =
                RankedNode { live: low_bits(parts.len()) as u16, ..RankedNode::default() };
            for (lane, part) in parts.iter().enumerate() {
                lane_of[part.positions.clone()].fill(lane as u8);
            }
            let [(one, firsts), (other, seconds)] =
                orders.map(|order| ranks.deal(&order, &lane_of));
            let (dealt, mut leaf_orders) = (firsts.into_iter().zip(seconds), Vec::new());
            for (lane, (part, (first, second))) in parts.iter().zip(dealt).enumerate() {
                node.surplus[lane] = (first.len() as u32).wrapping_sub(second.len() as u32);
                let size = part.positions.len();
                if size > LEAF_SIZE {
                    node.inner |= 1 << lane;
                    node.below[lane] = (nodes.len() + 1 + waiting.len()) as u32;
                    let cells = part.cell.into_iter().flat_map(Cell::children);
                    waiting.push_back((part.children(cells), [first, second]));
                } else {
                    (node.below[lane], node.lengths[lane]) =
                        (chunk_count as u32, size.div_ceil(CHUNK) as u8);
                    chunk_count += size.div_ceil(CHUNK);
                    leaf_orders.push([first, second]);
                }
            }
            nodes.push(node);
            numbers.push([one, other]);
            families.push((parts, leaf_orders));
        }

        let by_position = |values: &[u32]| -> Vec<u32> {
            tree.rows().iter().map(|&item| values[item as usize]).collect()
        };
        let (abscissas, names) = (by_position(items.abscissas), by_position(items.names));
        let fit = |(node, (parts, leaf_orders)): (&mut RankedNode, (Vec<Part<'_>>, Vec<_>))| {
            let (mut chunks, mut leaf_orders) = (Vec::new(), leaf_orders.into_iter());
            for (lane, Part { positions, cell }) in parts.into_iter().enumerate() {
                let (points, own) =
                    (&tree.points()[positions.clone()], &abscissas[positions.clone()]);
                node.least[lane] = own.iter().copied().min().unwrap_or(0);
                node.most[lane] = own.iter().copied().max().unwrap_or(0);
                let like = cell.map(Cell::enclosure);
                let enclosure = if node.inner >> lane & 1 != 0 {
                    like.unwrap_or_else(|| enclose(points, None))
                } else {
                    let (enclosure, offsets) = enclose_with_offsets(points, like.as_ref());
                    let orders = leaf_orders.next().unwrap_or_default();
                    let labels = own.chunks(CHUNK).zip(names[positions.clone()].chunks(CHUNK));
                    let labels = labels.map(|(abscissas, names)| Labels::new(abscissas, names));
                    chunks.extend(
                        Chunk::of_leaf(&offsets, &orders, positions.start).into_iter().zip(labels),
                    );
                    enclosure
                };
                let members = tree.rows()[positions].iter();
                let tolerances = members.filter_map(|&item| items.tolerances.get(item as usize));
                node.cells.set(lane, &widened(enclosure, tolerances));
            }
            chunks
        };
        let fitted = parallel::map(nodes.iter_mut().zip(families).collect(), fit);
        let mut all = (Vec::with_capacity(chunk_count), Vec::with_capacity(chunk_count));
        all.extend(fitted.into_iter().flatten());
        nodes.shrink_to_fit();
        numbers.shrink_to_fit();
        ranks.shrink_to_fit();
        let ((chunks, labels), instructions) = (all, tree.instructions());
        Ok(Self { nodes, orders: numbers, ranks, chunks, labels, instructions })
    }

    /// The ranks in each of a node's cells, from those in the node.
    #[inline(always)]
    pub(super) fn split<S: Simd>(&self, simd: S, node: u32, ranks: [u32; 2]) -> [u32x16<S>; 2] {
        let [first, second] = self.orders[node as usize];
        [self.ranks.split(simd, first, ranks[0]), self.ranks.split(simd, second, ranks[1])]
    }

    #[inline(always)]
    pub(super) fn fetch(&self, node: u32, ranks: [u32; 2]) {
        self.ranks.fetch(self.orders[node as usize][0], ranks[0]);
        self.ranks.fetch(self.orders[node as usize][1], ranks[1]);
        prefetch(&self.nodes[node as usize]);
    }

    pub(crate) fn leaf_count(&self) -> usize {
        self.nodes.iter().map(|node| (node.live & !node.inner).count_ones() as usize).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        let leaves = size_of_val(&*self.chunks) + size_of_val(&*self.labels);
        size_of_val(&*self.nodes) + size_of_val(&*self.orders) + self.ranks.bytes() + leaves
    }
}

fn widened<'a>(
    enclosure: Enclosure<2>,
    tolerances: impl Iterator<Item = &'a [f64; 2]>,
) -> Enclosure<2> {
    let most = tolerances.fold([0.0f64; 2], |most, own| [most[0].max(own[0]), most[1].max(own[1])]);
    Enclosure { slack: [0, 1].map(|i| (enclosure.slack[i] + most[i]).next_up()), ..enclosure }
}
