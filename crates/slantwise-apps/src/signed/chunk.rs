//! Up to 64 items of a leaf: their points as 16-bit offsets, and their ranks as bytes.

use fearless_simd::{prelude::*, u8x64};
use slantwise_geometry::probe::{Children, FAN_OUT, Leaves, Offsets, Ramps, Sides};

/// The items in a chunk, which is what the kernel for offsets tests at once.
pub(super) const CHUNK: usize = 64;

/// The most items in a leaf. Against leaves of one chunk, a search reads about as many bytes from
/// fewer places, which measures faster; four chunks gain no more.
pub(super) const LEAF_SIZE: usize = 2 * CHUNK;

/// The rank of an item that is not in an order, and of a spare place.
const UNRANKED: u8 = u8::MAX;

/// How an item's weight follows from the two orders. It is *early* in an order if it is among the
/// first so many, as a sum's ranks say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weights {
    /// 1 if it is early in the first order, less 1 if it is early in the second.
    Difference,
    /// The same, where no item is early in the second order alone. A cell whose weights add up to
    /// nothing is then skipped.
    Open,
    /// It is in one order. In the first it weighs -1 if it is early and otherwise 1, and in the
    /// second the opposite.
    Flipped,
}

#[derive(Clone, Debug)]
#[repr(C)]
pub(super) struct Chunk {
    offsets: [Offsets<2>; 2],
    /// Each item's place among the leaf's own in each order.
    pub(super) ranks: [[u8; CHUNK]; 2],
}

impl Chunk {
    /// The chunks of a leaf. The orders list its items by position, and `start` is that of the first.
    pub(super) fn of_leaf(offsets: &[[i16; 2]], orders: &[Vec<u32>; 2], start: usize) -> Vec<Self> {
        let empty = Self { offsets: [Offsets([[0; 32]; 2]); 2], ranks: [[UNRANKED; CHUNK]; 2] };
        let mut chunks = vec![empty; offsets.len().div_ceil(CHUNK)];
        for i in 0..2 {
            for (at, offset) in offsets.iter().enumerate() {
                chunks[at / CHUNK].offsets[at / 32 % 2].0[i][at % 32] = offset[i];
            }
            for (rank, at) in orders[i].iter().map(|&at| at as usize - start).enumerate() {
                chunks[at / CHUNK].ranks[i][at % CHUNK] = rank as u8;
            }
        }
        chunks
    }

    /// The items that are surely on either side. The chunk's leaf is in this lane of its siblings.
    #[inline(always)]
    pub(super) fn sides<S: Simd>(
        &self,
        simd: S,
        ramps: &Ramps<2>,
        siblings: &Children<2>,
        lane: usize,
    ) -> Sides {
        let leaves = Leaves { siblings, lanes: 0, offsets: &self.offsets, starts: &[0; FAN_OUT] };
        ramps.sides(simd, &leaves, lane)
    }

    /// The items that weigh 1, and those that weigh -1.
    #[inline(always)]
    pub(super) fn weigh<S: Simd>(&self, simd: S, ranks: [u32; 2], weights: Weights) -> [u64; 2] {
        let first = u8x64::from_slice(simd, &self.ranks[0]);
        let second = u8x64::from_slice(simd, &self.ranks[1]);
        let early = [
            first.simd_lt(ranks[0] as u8).to_bitmask(),
            second.simd_lt(ranks[1] as u8).to_bitmask(),
        ];
        if weights != Weights::Flipped {
            return [early[0] & !early[1], early[1] & !early[0]];
        }
        let listed = [first.simd_lt(UNRANKED).to_bitmask(), second.simd_lt(UNRANKED).to_bitmask()];
        [listed[0] & !early[0] | early[1], listed[1] & !early[1] | early[0]]
    }
}

/// What few searches read of a chunk.
#[derive(Clone, Debug)]
#[repr(C, align(64))]
pub(super) struct Labels {
    pub(super) abscissas: [u32; CHUNK],
    pub(super) names: [u32; CHUNK],
}

impl Labels {
    pub(super) fn new(abscissas: &[u32], names: &[u32]) -> Self {
        let padded =
            |values: &[u32]| std::array::from_fn(|at| values.get(at).copied().unwrap_or(0));
        Self { abscissas: padded(abscissas), names: padded(names) }
    }
}
