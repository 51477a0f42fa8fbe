//! A grid, and what is left of the ranges in each of its cells.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::grid::{Bounds, Grid};

/// A range, or up to seven edges of one, that a cell's points must be tested against. A cell's
/// records are in the order of their ranges, and a polygon's in the order of its parts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub(crate) range: u32,
    /// The position of the edges' [`Window`](crate::edges::Window).
    pub(crate) window: u32,
    /// Those edges of the window that may touch the cell; none unless the range is a polygon.
    pub(crate) edges: u8,
    /// Those of `edges` whose first end is right of the cell, and those whose second end is.
    pub(crate) steps: [u8; 2],
    pub(crate) flags: u8,
}

impl Record {
    /// On a part's last record: the part's other edges add up to an odd number of crossings.
    pub(crate) const ODD: u8 = 1;
    /// The last record of a part.
    pub(crate) const LAST: u8 = 2;
    /// The polygon holds its boundary.
    pub(crate) const CLOSED: u8 = 4;
    /// The range covers the cell. It stays a record only if there is no room for another group.
    pub(crate) const COVERS: u8 = 8;
    /// The edges are an outline of the range, which itself decides within its margin of them.
    pub(crate) const OUTLINE: u8 = 16;

    #[inline(always)]
    pub(crate) fn whole(range: u32, flags: u8) -> Self {
        Self { range, flags, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

/// What a cell is, in one word, so that a grid stays in the cache.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link(u32);

impl Link {
    /// The cell has no records. The value is its set.
    pub(crate) const SETTLED: u32 = 0;
    /// The cell is a [`Leaf`] whose points are tested one by one. The value is where it starts.
    pub(crate) const SMALL: u32 = 1;
    /// The same, but the points of a batch are gathered first.
    pub(crate) const LARGE: u32 = 2;
    /// The cell is split. The value is the node.
    pub(crate) const CHILD: u32 = 3;

    #[inline(always)]
    pub(crate) fn new(kind: u32, value: u32) -> Self {
        Self(kind << 30 | value)
    }

    #[inline(always)]
    pub(crate) fn kind(self) -> u32 {
        self.0 >> 30
    }

    #[inline(always)]
    pub(crate) fn value(self) -> u32 {
        self.0 & (u32::MAX >> 2)
    }
}

pub(crate) struct Cell(AtomicU32);

impl Cell {
    #[inline(always)]
    pub(crate) fn new(link: Link) -> Self {
        Self(AtomicU32::new(link.0))
    }

    #[inline(always)]
    pub(crate) fn link(&self) -> Link {
        Link(self.0.load(Ordering::Acquire))
    }

    #[inline]
    pub(crate) fn child(&self) -> Option<u32> {
        Some(self.link()).filter(|link| link.kind() == Link::CHILD).map(Link::value)
    }

    pub(crate) fn set_child(&self, node: u32) {
        self.0.store(Link::new(Link::CHILD, node).0, Ordering::Release);
    }
}

/// The points that were tested in a leaf. Threads may overwrite each other's, which only delays.
#[derive(Default)]
pub(crate) struct Visits(AtomicU32);

impl Visits {
    /// The leaf will never be split.
    const FINAL: u32 = u32::MAX;

    /// Adds visits, and returns their total unless the leaf is final.
    #[inline(always)]
    pub(crate) fn add(&self, visits: u32) -> Option<u32> {
        let before = self.0.load(Ordering::Relaxed);
        (before != Self::FINAL).then(|| {
            let total = before.saturating_add(visits).min(Self::FINAL - 1);
            self.0.store(total, Ordering::Relaxed);
            total
        })
    }

    pub(crate) fn make_final(&self) {
        self.0.store(Self::FINAL, Ordering::Relaxed);
    }

    pub(crate) fn is_final(&self) -> bool {
        self.0.load(Ordering::Relaxed) == Self::FINAL
    }
}

/// A cell with records. The rest of it is packed into one more record before them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Leaf<'a> {
    /// The ranges that cover the cell.
    pub(crate) set: u32,
    /// Its position among the leaves of its node.
    number: u16,
    pub(crate) has_edges: bool,
    /// Whether it has records other than edges.
    pub(crate) has_ranges: bool,
    pub(crate) records: &'a [Record],
}

impl<'a> Leaf<'a> {
    #[inline]
    pub(crate) fn header(set: u32, number: u16, records: &[Record]) -> Record {
        let with_edges = records.iter().filter(|record| record.edges != 0).count();
        let (edges, flags) = (u8::from(with_edges > 0), u8::from(with_edges < records.len()));
        Record {
            range: set,
            window: records.len() as u32,
            edges,
            steps: number.to_le_bytes(),
            flags,
        }
    }

    /// The leaf that some records begin with.
    #[inline(always)]
    pub(crate) fn at(records: &'a [Record]) -> Self {
        let Record { range: set, window: length, edges, steps, flags } = records[0];
        let (number, records) = (u16::from_le_bytes(steps), &records[1..=length as usize]);
        Self { set, number, has_edges: edges != 0, has_ranges: flags != 0, records }
    }
}

/// What a node's ancestors have learnt.
#[derive(Clone, Copy, Default)]
pub(crate) struct History {
    pub(crate) depth: u8,
    /// How many of them took their frame from the points.
    pub(crate) zooms: u8,
    /// How many splits in a row have saved their points next to nothing.
    pub(crate) failures: u8,
}

pub(crate) struct Node<const D: usize> {
    pub(crate) grid: Grid<D>,
    /// The grid's cells, and then the outside.
    pub(crate) cells: Box<[Cell]>,
    /// Leaf after leaf.
    pub(crate) records: Box<[Record]>,
    pub(crate) visits: Box<[Visits]>,
    /// A box around the points of the outside, if that has records.
    pub(crate) outside: Option<Box<Bounds<D>>>,
    /// How many points the index had seen before the batch that made the node.
    pub(crate) born: f32,
    pub(crate) history: History,
}

impl<const D: usize> Node<D> {
    #[inline(always)]
    pub(crate) fn leaf(&self, start: u32) -> Leaf<'_> {
        Leaf::at(&self.records[start as usize..])
    }

    #[inline(always)]
    pub(crate) fn visits(&self, leaf: &Leaf<'_>) -> &Visits {
        &self.visits[usize::from(leaf.number)]
    }

    /// A box around the points of a cell, within which its records are valid.
    pub(crate) fn bounds(&self, cell: usize) -> Bounds<D> {
        match &self.outside {
            Some(bounds) if cell == self.grid.cells() => **bounds,
            _ => self.grid.bounds(cell, |axis, slice| self.grid.start(axis, slice)),
        }
    }

    /// The size of a node, with what the allocator adds.
    pub(crate) fn bytes(cells: usize, leaves: usize, records: usize) -> usize {
        let records = (leaves + records) * size_of::<Record>() + leaves * size_of::<Visits>();
        size_of::<Self>() + 64 + (cells + 1) * size_of::<Cell>() + records
    }
}
