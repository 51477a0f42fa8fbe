//! A grid, and what is left of the ranges in each of its cells.

use std::sync::atomic::{AtomicU32, Ordering};

use crate::grid::{Bounds, Grid};

/// A range, or up to eight edges of one, that a cell's points must be tested against. A cell's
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

    pub(crate) fn whole(range: u32, flags: u8) -> Self {
        Self { range, flags, ..Self::default() }
    }

    #[inline(always)]
    pub(crate) fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

pub(crate) struct Cell {
    /// One of the three constants, or `CHILD` plus the position of the node that splits the cell.
    link: AtomicU32,
    /// The ranges that cover the cell.
    pub(crate) set: u32,
    /// Where its records start. They end where the next cell's do.
    start: u32,
    /// The points that were tested here. Threads may overwrite each other's, which only delays.
    visits: AtomicU32,
}

impl Cell {
    /// It has no records.
    pub(crate) const SETTLED: u32 = 0;
    /// All its records are edges, which are tested a point at a time.
    pub(crate) const EDGES: u32 = 1;
    /// It has other records, which are tested against all its points of a batch together.
    pub(crate) const RANGES: u32 = 2;
    pub(crate) const CHILD: u32 = 3;

    /// The visits of a cell that will never be split.
    const FINAL: u32 = u32::MAX;

    pub(crate) fn new(set: u32, start: usize, records: &[Record]) -> Self {
        let link = match records {
            [] => Self::SETTLED,
            _ if records.iter().all(|record| record.edges != 0) => Self::EDGES,
            _ => Self::RANGES,
        };
        let is_final = records.iter().all(|record| record.is(Record::COVERS));
        let visits = AtomicU32::new(if is_final { Self::FINAL } else { 0 });
        Self { link: AtomicU32::new(link), set, start: start as u32, visits }
    }

    #[inline(always)]
    pub(crate) fn link(&self) -> u32 {
        self.link.load(Ordering::Acquire)
    }

    pub(crate) fn child(&self) -> Option<u32> {
        self.link().checked_sub(Self::CHILD)
    }

    pub(crate) fn set_child(&self, node: u32) {
        self.link.store(Self::CHILD + node, Ordering::Release);
    }

    /// Adds visits, and returns their total unless the cell is final.
    #[inline(always)]
    pub(crate) fn visit(&self, visits: u32) -> Option<u32> {
        let before = self.visits.load(Ordering::Relaxed);
        (before != Self::FINAL).then(|| {
            let total = before.saturating_add(visits).min(Self::FINAL - 1);
            self.visits.store(total, Ordering::Relaxed);
            total
        })
    }

    pub(crate) fn make_final(&self) {
        self.visits.store(Self::FINAL, Ordering::Relaxed);
    }

    pub(crate) fn is_final(&self) -> bool {
        self.visits.load(Ordering::Relaxed) == Self::FINAL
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
    pub(crate) records: Box<[Record]>,
    /// A box around the points of the outside, if that has records.
    pub(crate) outside: Option<Box<Bounds<D>>>,
    /// How many points the index had seen before the batch that made the node.
    pub(crate) born: u64,
    pub(crate) history: History,
}

impl<const D: usize> Node<D> {
    #[inline(always)]
    pub(crate) fn records(&self, cell: usize) -> &[Record] {
        let end = self.cells.get(cell + 1).map_or(self.records.len(), |next| next.start as usize);
        &self.records[self.cells[cell].start as usize..end]
    }

    /// A box around the points of a cell, within which its records are valid.
    pub(crate) fn bounds(&self, cell: usize) -> Bounds<D> {
        match &self.outside {
            Some(bounds) if cell == self.grid.cells() => **bounds,
            _ => self.grid.bounds(cell, |axis, slice| self.grid.start(axis, slice)),
        }
    }

    /// The size of a node, with what the allocator adds.
    pub(crate) fn bytes(cells: usize, records: usize) -> usize {
        size_of::<Self>() + 48 + (cells + 1) * size_of::<Cell>() + records * size_of::<Record>()
    }
}
