//! The tree of grids: everything in an index but the ranges themselves.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use slantwise_geometry::MAX_DIMENSION;

use crate::edges::{self, WIDTH, Window};
use crate::grid::{Bounds, Grid};
use crate::groups::Groups;
use crate::memory::{Budget, Shelf};
use crate::node::{Cell, History, Leaf, Link, Node, Record, Visits};
use crate::shapes::Shapes;
use crate::{Error, Options};

/// The most ranges, and the most windows of edges. Sets and records are numbered in 32 bits.
const LIMIT: usize = 1 << 28;

/// Up to this many simple ranges are scanned faster than a point is looked up, by dimension.
const FEW: [usize; MAX_DIMENSION + 1] = [0, 4, 4, 12, 32, 48, 48, 48, 48];

/// The bytes that each record of the root adds to the memory limit.
const ALLOWANCE: usize = 8 * size_of::<Record>();

const MAX_NODES: usize = 1 << 22;

/// One leaf of one node.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) node: u32,
    pub(crate) cell: u32,
    /// Where the leaf starts among the node's records. The cell forgets that when it is split.
    pub(crate) start: u32,
}

impl Place {
    /// All of space: the outside of the root, whose frame is empty.
    pub(crate) const TOP: Self = Self { node: 0, cell: 1, start: 0 };
}

pub(crate) struct Tree<const D: usize> {
    pub(crate) options: Options,
    pub(crate) windows: Vec<Window>,
    /// A box around each range.
    pub(crate) bounds: Vec<Bounds<D>>,
    /// The margin of each range's outline, and some more for rounding; empty if none has one.
    pub(crate) margins: Vec<f64>,
    /// Whether any range but a polygon has bounds.
    pub(crate) has_bounds: bool,
    pub(crate) groups: Groups,
    pub(crate) nodes: Shelf<Node<D>>,
    pub(crate) budget: Budget,
    pub(crate) cells: AtomicUsize,
    /// The points that have been located.
    pub(crate) seen: AtomicU64,
    /// Whether the ranges are so few and simple that the tree is never grown.
    pub(crate) only_scans: bool,
    /// A cell is split under one of these, so that other threads wait rather than test it whole.
    pub(crate) locks: [Mutex<()>; 251],
}

impl<const D: usize> Tree<D> {
    pub(crate) fn new(shapes: &dyn Shapes<D>, options: Options) -> Result<Self, Error> {
        if !(1..=MAX_DIMENSION).contains(&D) {
            return Err(Error::Dimension(D));
        } else if shapes.count() > LIMIT {
            return Err(Error::Limit { what: "ranges", limit: LIMIT });
        }
        let count = shapes.count() as u32;
        let polygons = (0..count).filter_map(|range| shapes.polygon(range));
        let rings = polygons.flat_map(|(polygon, _)| polygon.parts().flatten());
        let needed = rings.map(|ring| (ring.len() - 1).div_ceil(WIDTH)).sum();
        if needed > LIMIT {
            return Err(Error::Limit { what: "runs of seven edges", limit: LIMIT });
        }
        let (mut windows, mut records) =
            (Vec::with_capacity(needed), Vec::with_capacity(needed + 1));
        records.push(Record::default());
        for range in 0..count {
            match shapes.polygon(range) {
                Some((polygon, margin)) => {
                    edges::add(polygon, margin > 0.0, range, &mut windows, &mut records)
                }
                None => records.push(Record::whole(range, 0)),
            }
        }
        let margin = |range| shapes.polygon(range).map_or(0.0, edges::safe_margin);
        let has_outlines = records.iter().any(|record| record.is(Record::OUTLINE));
        let margins = (0..if has_outlines { count } else { 0 }).map(margin).collect();
        let bounds = |range| match shapes.polygon(range) {
            // A wrapper may forward the polygon and not its bounds.
            Some((polygon, _)) => edges::bounds(polygon, margin(range)),
            None => shapes.bounds(range),
        };
        let limit = options.memory_limit.saturating_add(records.len().saturating_mul(ALLOWANCE));
        let bounds: Vec<_> = (0..count).map(bounds).collect();
        let is_bounded = |record: &Record| {
            record.edges == 0 && bounds[record.range as usize] != Bounds::EVERYTHING
        };
        let tree = Self {
            options,
            windows,
            margins,
            has_bounds: records[1..].iter().any(is_bounded),
            bounds,
            groups: Groups::new(count),
            nodes: Shelf::new((limit / Node::<D>::bytes(1, 0, 0)).min(MAX_NODES) + 1),
            budget: Budget::new(limit),
            cells: AtomicUsize::new(1),
            seen: AtomicU64::new(0),
            only_scans: shapes.count() <= FEW[D] && (0..count).all(|range| shapes.is_simple(range)),
            locks: std::array::from_fn(|_| Mutex::new(())),
        };
        records[0] = Leaf::header(count, 0, &records[1..]);
        let (visits, settled) = (Visits::default(), Link::new(Link::SETTLED, count));
        let top = if records.len() > 1 { Link::new(Link::LARGE, 0) } else { settled };
        if tree.only_scans {
            visits.make_final();
        }
        tree.nodes.push(Node {
            grid: Grid::new(Bounds::NOTHING, [1; D]),
            cells: Box::new([settled, top].map(Cell::new)),
            records: records.into(),
            visits: Box::new([visits]),
            outside: Some(Box::new(Bounds::EVERYTHING)),
            born: 0.0,
            history: History::default(),
        });
        Ok(tree)
    }

    #[inline(always)]
    pub(crate) fn node(&self, node: u32) -> &Node<D> {
        self.nodes.get(node).unwrap_or_else(|| unreachable!("a node is stored before its link"))
    }

    #[inline(always)]
    pub(crate) fn cell(&self, place: Place) -> &Cell {
        &self.node(place.node).cells[place.cell as usize]
    }

    #[inline(always)]
    pub(crate) fn leaf(&self, place: Place) -> Leaf<'_> {
        self.node(place.node).leaf(place.start)
    }

    pub(crate) fn bytes(&self) -> usize {
        let fixed = size_of_val(&*self.windows) + size_of_val(&*self.bounds);
        size_of::<Self>() + fixed + size_of_val(self.leaf(Place::TOP).records) + self.budget.used()
    }

    /// How many points are still to come, if the caller said and has not been proved wrong.
    pub(crate) fn remaining(&self) -> Option<u64> {
        self.options.expected_points?.checked_sub(self.seen.load(Relaxed)).filter(|&left| left > 0)
    }
}
