//! What removals change in a run: three arrays that begin as zeros, kept in pages that are copied when written.

use bytemuck::{Pod, Zeroable};
use slantwise_geometry::probe::FAN_OUT;

use super::BLOCK_SIZE;

/// Where a page is. Offset 0 stands for a page of zeros.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PageEntry {
    pub(crate) offset: u64,
    pub(crate) checksum: u32,
    pub(crate) reserved: u32,
}

/// A page, and a byte in it.
pub(crate) type Slot = (usize, usize);

/// The first page of each array but the bitmap, which comes first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MarksLayout {
    counts: usize,
    totals: usize,
    /// The bytes of a total.
    width: usize,
    pub(crate) pages: usize,
}

const COUNTS: usize = size_of::<[u32; FAN_OUT]>();

fn slot(first_page: usize, byte: usize) -> Slot {
    (first_page + byte / BLOCK_SIZE, byte % BLOCK_SIZE)
}

impl MarksLayout {
    pub(crate) fn new(points: usize, nodes: usize, words: usize) -> Self {
        let counts = points.div_ceil(8 * BLOCK_SIZE);
        let totals = counts + (nodes * COUNTS).div_ceil(BLOCK_SIZE);
        let pages = totals + (nodes * FAN_OUT * 8 * words).div_ceil(BLOCK_SIZE);
        Self { counts, totals, width: 8 * words, pages }
    }

    /// The bits of the removed among the 64 positions from `64 * word`.
    pub(crate) fn word(self, word: usize) -> Slot {
        slot(0, 8 * word)
    }

    /// How many points are removed below each lane of a node.
    pub(crate) fn counts(self, node: usize) -> Slot {
        slot(self.counts, node * COUNTS)
    }

    /// The total weight that is removed from a cell: `16 * node + lane`.
    pub(crate) fn total(self, cell: usize) -> Slot {
        slot(self.totals, cell * self.width)
    }
}
