//! One tree of a forest: a builder's grouping by one level, with enclosures for every later level.

use std::ops;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{Children, FAN_OUT, Offsets, low_bits};
use slantwise_tree::{Cell, Hierarchy, Tree, enclose, enclose_with_offsets};

use crate::Level;

/// The points in a leaf, which is what the kernel for offsets tests at once.
pub(crate) const LEAF_SIZE: usize = 64;

/// Up to sixteen cells with a common parent. A link of 0 is no link.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GroupingNode {
    bounds: [u32; FAN_OUT + 1],
    pub(crate) live: u16,
    /// The lanes that are not leaves.
    pub(crate) inner: u16,
    /// The node of a cell's children, in the same grouping.
    pub(crate) below: [u32; FAN_OUT],
    /// The grouping of a cell's rows by the next level.
    pub(crate) secondary: [u32; FAN_OUT],
}

impl GroupingNode {
    #[inline(always)]
    pub(crate) fn positions(&self, lane: usize) -> ops::Range<usize> {
        self.bounds[lane % FAN_OUT] as usize..self.bounds[lane % FAN_OUT + 1] as usize
    }
}

/// It holds no coordinates: a leaf's points are 16-bit offsets, and what those leave open is
/// decided by row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grouping<const D: usize> {
    /// The level whose points were partitioned. Earlier levels are settled when a search gets here.
    pub(crate) level: usize,
    /// The number of levels from that one on.
    width: usize,
    pub(crate) rows: Vec<u32>,
    /// Parents come before their children.
    pub(crate) nodes: Vec<GroupingNode>,
    /// By node, then by level.
    enclosures: Vec<Children<D>>,
    /// By level, then by run of 32 positions, with one run to spare.
    offsets: Vec<Offsets<D>>,
    runs: usize,
}

impl<const D: usize> Grouping<D> {
    /// `tree` is over the points of `rows`, which are not none, at this level.
    pub(crate) fn new(tree: &Tree<D>, rows: &[u32], level: usize, levels: &[Level<'_, D>]) -> Self {
        let (width, runs) = (levels.len() - level, rows.len().div_ceil(32) + 1);
        let rows: Vec<u32> = tree.rows().iter().map(|&at| rows[at as usize]).collect();
        // The cells of each node, and the node and lane of their parent.
        let mut families: Vec<(Vec<Cell<'_, D>>, _)> = vec![(tree.top().collect(), None)];
        let mut nodes = Vec::new();
        while let Some((cells, _)) = families.get(nodes.len()).cloned() {
            let mut node =
                GroupingNode { live: low_bits(cells.len()) as u16, ..GroupingNode::default() };
            for (lane, cell) in cells.into_iter().enumerate() {
                node.bounds[lane] = cell.positions().start as u32;
                node.bounds[lane + 1..].fill(cell.positions().end as u32);
                if !cell.is_leaf() {
                    node.inner |= 1 << lane;
                    node.below[lane] = families.len() as u32;
                    families.push((cell.children().collect(), Some((nodes.len(), lane))));
                }
            }
            nodes.push(node);
        }
        nodes.shrink_to_fit();

        let mut enclosures = vec![Children::default(); nodes.len() * width];
        let mut offsets = vec![Offsets([[0; 32]; D]); runs * width];
        for (k, source) in levels[level..].iter().enumerate() {
            let points: Vec<_> = rows.iter().map(|&row| source.points[row as usize]).collect();
            for (id, (cells, parent)) in families.iter().enumerate() {
                let above = parent.map(|(node, lane)| enclosures[node * width + k].get(lane));
                for (lane, cell) in cells.iter().enumerate() {
                    let like = if k == 0 { Some(cell.enclosure()) } else { above };
                    let (points, like) = (&points[cell.positions()], like.as_ref());
                    let (enclosure, coordinates) = if cell.is_leaf() {
                        enclose_with_offsets(points, like)
                    } else {
                        (enclose(points, like), Vec::new())
                    };
                    for (at, coordinates) in cell.positions().zip(coordinates) {
                        for j in 0..D {
                            offsets[k * runs + at / 32].0[j][at % 32] = coordinates[j];
                        }
                    }
                    enclosures[id * width + k].set(lane, &widened(enclosure, source.tolerance));
                }
            }
        }
        Self { level, width, rows, nodes, enclosures, offsets, runs }
    }

    /// The enclosures of a node's cells at a level that is not before this grouping's own.
    #[inline(always)]
    pub(crate) fn children(&self, node: usize, level: usize) -> &Children<D> {
        &self.enclosures[node * self.width + level - self.level]
    }

    /// The offsets at such a level, by run of 32 positions.
    #[inline(always)]
    pub(crate) fn offsets(&self, level: usize) -> &[Offsets<D>] {
        &self.offsets[(level - self.level) * self.runs..][..self.runs]
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.rows)
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.enclosures)
            + size_of_val(&*self.offsets)
    }

    /// The bytes of a grouping whose nodes and leaves are all full.
    pub(crate) fn least_bytes(rows: usize, width: usize) -> usize {
        let node = size_of::<GroupingNode>() + width * size_of::<Children<D>>();
        rows * (4 + 2 * D * width) + rows.div_ceil(FAN_OUT * LEAF_SIZE) * node
    }
}

fn widened<const D: usize>(enclosure: Enclosure<D>, tolerance: f64) -> Enclosure<D> {
    Enclosure { slack: enclosure.slack.map(|slack| (slack + tolerance).next_up()), ..enclosure }
}

/// Cells over runs of consecutive points, in place of a tree that has none.
pub(crate) fn in_runs<const D: usize>(
    points: &[[f64; D]],
) -> Result<Tree<D>, slantwise_tree::Error> {
    let mut hierarchy = Hierarchy::new((0..points.len() as u32).collect())?;
    hierarchy.split(0, points.chunks(LEAF_SIZE).map(<[_]>::len))?;
    Tree::from_hierarchy(points, hierarchy)
}
