//! A tree's nodes, read without knowing the dimension at compile time.

use std::ops;

use bytemuck::{Pod, Zeroable, pod_read_unaligned};
use slantwise_geometry::probe::{FAN_OUT, bits, low_bits};

use super::ALIGNMENT;

/// Consecutive entries of some table, for some of a node's lanes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Table {
    first: u32,
    pub(crate) lanes: u16,
    padding: u16,
}

impl Table {
    pub(crate) fn get(self, lane: usize) -> Option<usize> {
        let before = (self.lanes & ((1 << lane) - 1)).count_ones() as usize;
        (self.lanes >> lane & 1 != 0).then(|| (self.first as usize).saturating_add(before))
    }
}

/// The part of a node that follows its enclosures.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Links {
    bounds: [u32; FAN_OUT + 1],
    pub(crate) live: u16,
    padding: u16,
    pub(crate) inner: Table,
    pub(crate) flats: Table,
    pub(crate) hulls: Table,
}

impl Links {
    #[inline]
    pub(crate) fn positions(&self, lane: usize) -> ops::Range<usize> {
        self.bounds[lane] as usize..self.bounds[lane + 1] as usize
    }

    /// Whether the lanes of node `id` divide these positions and lead only to later nodes. If all
    /// nodes that a search enters are sound, it enters none twice.
    pub(crate) fn is_sound(&self, id: usize, positions: &ops::Range<usize>) -> bool {
        let lanes = self.live.count_ones() as usize;
        u64::from(self.live) == low_bits(lanes)
            && self.bounds[0] as usize == positions.start
            && bits(self.live).all(|lane| !self.positions(lane).is_empty())
            && self.bounds[lanes..].iter().all(|&end| end as usize == positions.end)
            && (self.inner.lanes | self.flats.lanes | self.hulls.lanes) & !self.live == 0
            && (self.inner.lanes == 0 || self.inner.first as usize > id)
    }
}

/// Where things are in a node of some dimension.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeLayout(pub(crate) usize);

impl NodeLayout {
    #[inline]
    pub(crate) fn links_offset(self) -> usize {
        8 * (FAN_OUT * self.0 * (self.0 + 1) + self.0)
    }

    #[inline]
    pub(crate) fn size(self) -> usize {
        (self.links_offset() + size_of::<Links>()).next_multiple_of(ALIGNMENT)
    }

    /// The links of one node among a tree's.
    pub(crate) fn links(self, nodes: &[u8], id: usize) -> Links {
        pod_read_unaligned(&nodes[id * self.size() + self.links_offset()..][..size_of::<Links>()])
    }

    fn number(node: &[u8], at: usize) -> f64 {
        pod_read_unaligned(&node[8 * at..][..8])
    }

    /// Coordinate `i` of a lane's centre.
    pub(crate) fn centre(self, node: &[u8], lane: usize, i: usize) -> f64 {
        Self::number(node, i * FAN_OUT + lane)
    }

    /// The slack that all lanes share, along coordinate `i`.
    pub(crate) fn slack(self, node: &[u8], i: usize) -> f64 {
        Self::number(node, (self.0 + 1) * self.0 * FAN_OUT + i)
    }

    /// Coordinate `i` of a lane's axis `j`.
    pub(crate) fn axis(self, node: &[u8], lane: usize, j: usize, i: usize) -> f64 {
        Self::number(node, ((j + 1) * self.0 + i) * FAN_OUT + lane)
    }
}
