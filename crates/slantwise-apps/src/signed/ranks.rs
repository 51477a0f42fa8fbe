//! Ranks carried from a cell to its children: one node of a wavelet tree with sixteen symbols.

use fearless_simd::{prelude::*, u32x16};
use slantwise_geometry::probe::{FAN_OUT, low_bits, prefetch};

/// The entries in a block.
const BLOCK: usize = 64;

/// Which lane each of 64 consecutive entries of an order goes to.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
struct Block {
    /// The earlier entries in each lane.
    before: [u32; FAN_OUT],
    /// Bit `i` of `planes[half][k]` is bit `k` of the lane of entry `32 half + i`.
    planes: [[u32; 4]; 2],
}

/// For each bit of a lane's number, ones in the lanes where that bit is clear.
const CLEAR: [[u32; FAN_OUT]; 4] = {
    let (mut masks, mut at) = ([[0; FAN_OUT]; 4], 0);
    while at < 4 * FAN_OUT {
        let (bit, lane) = (at / FAN_OUT, at % FAN_OUT);
        masks[bit][lane] = if lane >> bit & 1 == 0 { u32::MAX } else { 0 };
        at += 1;
    }
    masks
};

/// The orders of many cells, at a byte and a half an entry.
#[derive(Clone, Debug, Default)]
pub(super) struct Ranks(Vec<Block>);

impl Ranks {
    /// Deals the items of an order to their lanes, where they keep that order. Returns the number
    /// by which [`split`](Self::split) knows it, and the lanes' orders.
    pub(super) fn deal(&mut self, order: &[u32], lane_of: &[u8]) -> (u32, [Vec<u32>; FAN_OUT]) {
        let (first, mut lanes) = (self.0.len() as u32, <[Vec<u32>; FAN_OUT]>::default());
        // The rank of the whole order needs a block too.
        for start in (0..=order.len()).step_by(BLOCK) {
            let before = lanes.each_ref().map(|lane| lane.len() as u32);
            let mut block = Block { before, ..Block::default() };
            for (at, &item) in order[start..].iter().take(BLOCK).enumerate() {
                let lane = lane_of[item as usize];
                lanes[usize::from(lane)].push(item);
                for (bit, plane) in block.planes[at / 32].iter_mut().enumerate() {
                    *plane |= u32::from(lane >> bit & 1) << (at % 32);
                }
            }
            self.0.push(block);
        }
        (first, lanes)
    }

    /// How many of the first `rank` entries of an order went to each lane.
    #[inline(always)]
    pub(super) fn split<S: Simd>(&self, simd: S, order: u32, rank: u32) -> u32x16<S> {
        let (block, prefix) = (self.block(order, rank), low_bits(rank as usize % BLOCK));
        let mut ranks = u32x16::from_slice(simd, &block.before);
        for half in 0..2 {
            let mut own = u32x16::splat(simd, (prefix >> (32 * half)) as u32);
            for bit in 0..4 {
                own &= u32x16::from_slice(simd, &CLEAR[bit]) ^ block.planes[half][bit];
            }
            ranks += own.count_ones();
        }
        ranks
    }

    #[inline(always)]
    pub(super) fn fetch(&self, order: u32, rank: u32) {
        prefetch(self.block(order, rank));
    }

    #[inline(always)]
    fn block(&self, order: u32, rank: u32) -> &Block {
        &self.0[order as usize + rank as usize / BLOCK]
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.0.shrink_to_fit();
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// How many items come before a query, in a list where all those come first. It probes seven
/// places at a time, whose cache misses overlap where those of a binary search would queue up.
#[inline]
pub(crate) fn rank<T>(sorted: &[T], is_before: impl Fn(&T) -> bool) -> usize {
    let (mut start, mut rest) = (0, sorted);
    while rest.len() >= 8 {
        let step = rest.len() / 8;
        let passed: usize = (1..8).map(|part| usize::from(is_before(&rest[part * step]))).sum();
        let end = if passed == 7 { rest.len() } else { (passed + 1) * step };
        (start, rest) = (start + passed * step, &rest[passed * step..end]);
    }
    start + rest.iter().filter(|item| is_before(item)).count()
}
