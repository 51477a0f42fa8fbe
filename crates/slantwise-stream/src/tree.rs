//! The tree of grids: everything in an index but the ranges themselves.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use slantwise_geometry::MAX_DIMENSION;

use crate::edges::{self, WIDTH, Window};
use crate::grid::{Bounds, Grid};
use crate::groups::Groups;
use crate::memory::{Budget, Shelf};
use crate::node::{Cell, History, Node, Record};
use crate::shapes::Shapes;
use crate::{Error, Options};

/// The most ranges, and the most windows of edges. Sets and records are numbered in 32 bits.
const LIMIT: usize = 1 << 28;

/// Up to this many simple ranges are scanned faster than a point is looked up.
const FEW: usize = 4;

/// The bytes that each record of the root adds to the memory limit.
const ALLOWANCE: usize = 8 * size_of::<Record>();

const MAX_NODES: usize = 1 << 22;

/// One cell of one node.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) node: u32,
    pub(crate) cell: u32,
}

impl Place {
    /// All of space: the outside of the root, whose frame is empty.
    pub(crate) const TOP: Self = Self { node: 0, cell: 1 };
}

pub(crate) struct Tree<const D: usize> {
    pub(crate) options: Options,
    pub(crate) windows: Vec<Window>,
    /// A box around each range.
    pub(crate) bounds: Vec<Bounds<D>>,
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
        let rings = polygons.flat_map(|polygon| polygon.parts().flatten());
        let needed = rings.map(|ring| (ring.len() - 1).div_ceil(WIDTH)).sum();
        if needed > LIMIT {
            return Err(Error::Limit { what: "runs of eight edges", limit: LIMIT });
        }
        let (mut windows, mut records) = (Vec::with_capacity(needed), Vec::with_capacity(needed));
        for range in 0..count {
            match shapes.polygon(range) {
                Some(polygon) => edges::add(polygon, range, &mut windows, &mut records),
                None => records.push(Record::whole(range, 0)),
            }
        }
        let bounds = |range| match shapes.polygon(range) {
            // A wrapper may forward the polygon and not its bounds.
            Some(polygon) => edges::bounds(polygon),
            None => shapes.bounds(range),
        };
        let limit = options.memory_limit.saturating_add(records.len().saturating_mul(ALLOWANCE));
        let tree = Self {
            options,
            windows,
            bounds: (0..count).map(bounds).collect(),
            groups: Groups::new(count),
            nodes: Shelf::new((limit / Node::<D>::bytes(1, 0)).min(MAX_NODES) + 1),
            budget: Budget::new(limit),
            cells: AtomicUsize::new(1),
            seen: AtomicU64::new(0),
            only_scans: shapes.count() <= FEW && (0..count).all(|range| shapes.is_simple(range)),
            locks: std::array::from_fn(|_| Mutex::new(())),
        };
        let top = Cell::new(count, 0, &records);
        if tree.only_scans {
            top.make_final();
        }
        tree.nodes.push(Node {
            grid: Grid::new(Bounds::NOTHING, [1; D]),
            cells: Box::new([Cell::new(count, 0, &[]), top]),
            records: records.into(),
            outside: Some(Box::new(Bounds::EVERYTHING)),
            born: 0,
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
    pub(crate) fn records(&self, place: Place) -> &[Record] {
        self.node(place.node).records(place.cell as usize)
    }

    pub(crate) fn bytes(&self) -> usize {
        let fixed = size_of_val(&*self.windows) + size_of_val(&*self.bounds);
        size_of::<Self>() + fixed + size_of_val(self.records(Place::TOP)) + self.budget.used()
    }

    /// How many points are still to come, if the caller said and has not been proved wrong.
    pub(crate) fn remaining(&self) -> Option<u64> {
        self.options.expected_points?.checked_sub(self.seen.load(Relaxed)).filter(|&left| left > 0)
    }
}
