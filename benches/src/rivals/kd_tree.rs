//! The counted k-d tree: the best that axis-parallel boxes can do for counting.

use std::ops::{ControlFlow, Range};

use fearless_simd::Simd;
use slantwise_geometry::Relation;
use slantwise_geometry::probe::{InstructionSet, Kernel, bits};

use super::columns::Columns;
use super::{Bounds, Region};

const LEAF_SIZE: usize = 64;

/// Halving fewer than 2^32 points never goes deeper.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug)]
struct Node<const D: usize> {
    bounds: Bounds<D>,
    start: u32,
    len: u32,
    /// A leaf's first group of points, or the first of two adjacent children.
    link: u32,
}

/// A binary tree split at the median of the widest axis, with tight boxes, subtree counts and
/// vectorised leaves of up to 64 points.
#[derive(Clone, Debug)]
pub struct KdTree<const D: usize> {
    nodes: Vec<Node<D>>,
    columns: Columns<D>,
    rows: Vec<u32>,
    instructions: InstructionSet,
}

/// Points that a search of the k-d tree found, by their places in the tree's order.
#[derive(Clone, Debug)]
pub enum Found {
    /// A whole subtree.
    Run(Range<usize>),
    /// Part of a leaf: bit `i` of the mask stands for the place `start + i`.
    Some {
        /// The leaf's first place.
        start: usize,
        /// Never zero.
        mask: u64,
    },
}

impl<const D: usize> KdTree<D> {
    /// Builds the tree on one thread.
    pub fn new(points: &[[f64; D]]) -> Self {
        let len = u32::try_from(points.len()).expect("the k-d tree numbers points in 32 bits");
        let mut items: Vec<([f64; D], u32)> = points.iter().copied().zip(0..len).collect();
        let node = |items: &[([f64; D], u32)], start| {
            let bounds = Bounds::around(items.iter().map(|(point, _)| point));
            Node { bounds, start, len: items.len() as u32, link: 0 }
        };
        let (mut nodes, mut columns) = (vec![node(&items, 0)], Columns::default());
        let mut pending = vec![0];
        while let Some(next) = pending.pop() {
            let Node { bounds, start, len, .. } = nodes[next];
            let own = &mut items[start as usize..][..len as usize];
            if own.len() <= LEAF_SIZE {
                let points: Vec<[f64; D]> = own.iter().map(|&(point, _)| point).collect();
                nodes[next].link = columns.push(&points) as u32;
                continue;
            }
            let width = |i: usize| bounds.upper[i] - bounds.lower[i];
            let axis = (0..D).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap_or(0);
            let half = own.len() / 2;
            own.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            nodes[next].link = nodes.len() as u32;
            pending.extend([nodes.len() + 1, nodes.len()]);
            nodes.extend([node(&own[..half], start), node(&own[half..], start + half as u32)]);
        }
        let rows = items.iter().map(|&(_, row)| row).collect();
        Self { nodes, columns, rows, instructions: InstructionSet::best() }
    }

    /// The same tree, searched with other instructions than the best.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// The position in the input of the point at each place in the tree's order.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// Shows a visitor the points in a region, until it breaks.
    #[inline]
    pub fn search(
        &self,
        region: &impl Region<D>,
        visitor: impl FnMut(Found) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.instructions.run(Searching { tree: self, region, visitor })
    }

    /// The number of points in a region.
    pub fn count(&self, region: &impl Region<D>) -> usize {
        let mut count = 0;
        let _ = self.search(
            region,
            #[inline(always)]
            |found| {
                count += match found {
                    Found::Run(run) => run.len(),
                    Found::Some { mask, .. } => mask.count_ones() as usize,
                };
                ControlFlow::Continue(())
            },
        );
        count
    }

    /// Whether a region holds any point.
    pub fn any(&self, region: &impl Region<D>) -> bool {
        self.search(region, |_| ControlFlow::Break(())).is_break()
    }

    /// The rows of the points in a region, in the tree's order.
    pub fn report(&self, region: &impl Region<D>) -> Vec<usize> {
        let mut rows = Vec::new();
        let _ = self.search(region, |found| {
            match found {
                Found::Run(run) => rows.extend(self.rows[run].iter().map(|&row| row as usize)),
                Found::Some { start, mask } => {
                    rows.extend(bits(mask).map(|i| self.rows[start + i] as usize));
                }
            }
            ControlFlow::Continue(())
        });
        rows
    }
}

struct Searching<'a, R, V, const D: usize> {
    tree: &'a KdTree<D>,
    region: &'a R,
    visitor: V,
}

impl<R, V, const D: usize> Kernel for Searching<'_, R, V, D>
where
    R: Region<D>,
    V: FnMut(Found) -> ControlFlow<()>,
{
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> ControlFlow<()> {
        let Self { tree, region, mut visitor } = self;
        if tree.rows.is_empty() {
            return ControlFlow::Continue(());
        }
        let (mut stack, mut depth) = ([(0, region.start()); MAX_DEPTH], 0);
        let (mut next, mut state) = stack[0];
        loop {
            let node = &tree.nodes[next as usize];
            let (start, len) = (node.start as usize, node.len as usize);
            match region.classify(&mut state, &node.bounds) {
                Relation::Outside => {}
                Relation::Inside => visitor(Found::Run(start..start + len))?,
                Relation::Crossed if len <= LEAF_SIZE => {
                    let block = tree.columns.block(node.link as usize, len);
                    let mask = region.select(simd, state, &block);
                    if mask != 0 {
                        visitor(Found::Some { start, mask })?;
                    }
                }
                Relation::Crossed => {
                    stack[depth] = (node.link + 1, state);
                    depth += 1;
                    next = node.link;
                    continue;
                }
            }
            if depth == 0 {
                return ControlFlow::Continue(());
            }
            depth -= 1;
            (next, state) = stack[depth];
        }
    }
}
