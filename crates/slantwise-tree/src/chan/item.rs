//! A point on its way into the tree.

use crate::fit::Located;

#[derive(Clone, Copy)]
pub(super) struct Item<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) row: u32,
    /// The order along the cut at hand.
    pub(super) key: i32,
}

impl<const D: usize> Located<D> for Item<D> {
    #[inline(always)]
    fn point(&self) -> &[f64; D] {
        &self.point
    }
}

/// An [`Item::key`] in the order of the number. The upper half of an `f64` keeps its whole range, and
/// twenty bits of precision.
#[inline(always)]
pub(super) fn order(value: f64) -> i32 {
    // The sign of a NaN depends on the processor.
    let bits = if value.is_nan() { 0 } else { (value.to_bits() >> 32) as i32 };
    bits ^ ((bits >> 31) & i32::MAX)
}
