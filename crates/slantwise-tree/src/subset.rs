//! What a search finds, and what it costs.

use std::ops::AddAssign;

use crate::Cell;

/// The work that one query took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The nodes whose children, up to sixteen, were classified.
    pub nodes_visited: usize,
    /// The leaves whose points were tested.
    pub leaves_crossed: usize,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.nodes_visited += other.nodes_visited;
        self.leaves_crossed += other.leaves_crossed;
    }
}

/// One of the disjoint parts that a range's points are found in.
#[derive(Clone, Copy, Debug)]
pub enum Subset<'a, const D: usize> {
    /// A cell that lies wholly in the range.
    Cell(Cell<'a, D>),
    /// Some points of a crossed leaf: the positions `start + i` for each set bit `i`.
    Points {
        /// The position that bit 0 stands for.
        start: usize,
        /// Never zero.
        mask: u64,
    },
}

/// The positions of a mask's set bits, with a length that a vector can trust.
#[inline(always)]
pub(crate) fn counted_bits(mut mask: u64) -> impl Iterator<Item = usize> {
    (0..mask.count_ones()).map(move |_| {
        let position = mask.trailing_zeros() as usize % 64;
        mask &= mask.wrapping_sub(1);
        position
    })
}
