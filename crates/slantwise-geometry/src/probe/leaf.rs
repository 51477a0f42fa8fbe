//! A leaf's points as 16-bit offsets in its own frame, and the kernel that reads them.

use std::hint::select_unpredictable;

use fearless_simd::{i16x32, mask16x32, prelude::*};

use super::quadratic::Window;
use super::{Children, low_bits};
use crate::Enclosure;
use crate::enclosure::UNDERFLOW;

/// The frame coordinates of 32 consecutive points, in columns.
///
/// A point `centre + Σ u[j] * axes[j] + e` of its leaf's [`Enclosure`] is stored as the integers
/// `q[j]` with `|32768 u[j] - q[j]| <= 1` and `|q[j]| <= 32767`.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::AnyBitPattern)]
#[repr(C, align(64))]
pub struct Offsets<const D: usize>(pub [[i16; 32]; D]);

/// Which points are surely on either side of a hyperplane, one bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sides {
    /// Surely on the negative side.
    pub negative: u64,
    /// Surely on the positive side.
    pub positive: u64,
}

impl Sides {
    /// Which of 64 sums are below `low`, and which above `high`.
    #[inline(always)]
    pub(super) fn beyond<S: Simd>(
        simd: S,
        [first, second]: [i16x32<S>; 2],
        low: i16,
        high: i16,
    ) -> Self {
        let (low, high) = (i16x32::splat(simd, low), i16x32::splat(simd, high));
        Self {
            negative: joined([first.simd_lt(low), second.simd_lt(low)]),
            positive: joined([first.simd_gt(high), second.simd_gt(high)]),
        }
    }
}

/// Narrowed to bytes first, since AVX2 has no instruction that takes a bit from each 16.
#[inline(always)]
fn joined<S: Simd>([first, second]: [mask16x32<S>; 2]) -> u64 {
    first.narrow(second).to_bitmask()
}

/// 1.5 * 2^52: adding it rounds a small number to the integer in the sum's low 16 bits.
pub(super) const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// The nearest integer to a number that fits. A cast takes several times as many instructions.
#[inline(always)]
fn rounded(value: f64) -> i16 {
    (value + ROUNDER).to_bits() as i16
}

#[inline(always)]
fn clamped(value: f64) -> i16 {
    let value = if value > -32767.0 { value } else { -32767.0 };
    rounded(if value < 32767.0 { value } else { 32767.0 })
}

/// Up to 64 consecutive points of one leaf.
#[derive(Clone, Copy, Debug)]
pub struct Leaf<'a, const D: usize> {
    siblings: &'a Children<D>,
    lane: usize,
    offsets: &'a [Offsets<D>; 2],
    skip: usize,
    points: &'a [[f64; D]],
}

impl<'a, const D: usize> Leaf<'a, D> {
    /// The points of the leaf in `lane` of `siblings`, whose offsets start `skip` places into
    /// `offsets`. `skip + points.len()` must not exceed 64.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline(always)]
    pub fn new(
        siblings: &'a Children<D>,
        lane: usize,
        offsets: &'a [Offsets<D>; 2],
        skip: usize,
        points: &'a [[f64; D]],
    ) -> Self {
        assert!(skip + points.len() <= 64);
        Self { siblings, lane, offsets, skip, points }
    }

    /// The points themselves. Reading them costs four times the memory traffic of the offsets.
    #[inline(always)]
    pub fn points(&self) -> &'a [[f64; D]] {
        self.points
    }

    /// A mask with a bit for each point.
    #[inline(always)]
    pub fn live(&self) -> u64 {
        low_bits(self.points.len())
    }

    /// The leaf's enclosure.
    #[inline(always)]
    pub fn enclosure(&self) -> Enclosure<D> {
        self.siblings.get(self.lane)
    }

    /// The leaf's enclosure where it is stored: its siblings and its lane.
    #[inline(always)]
    pub(crate) fn place(&self) -> (&'a Children<D>, usize) {
        (self.siblings, self.lane)
    }

    #[inline(always)]
    pub(crate) fn window(&self) -> Window<'a> {
        Window { halves: [&self.offsets[0].0, &self.offsets[1].0], skip: self.skip }
    }

    /// Sorts the points by the sign of a function that is within `error` of
    /// `height + Σ slopes[j] * u[j]` at frame coordinates `u`. `error` must be at least 2^-1000,
    /// and all numbers and their sum finite. Every instruction set gives the same masks.
    #[inline(always)]
    pub fn sides<S: Simd>(&self, simd: S, height: f64, slopes: [f64; D], error: f64) -> Sides {
        let (sums, scale, band) = self.evaluate(simd, slopes, error);
        let (low, high) = (clamped(-height * scale - band), clamped(-height * scale + band));
        self.own(Sides::beyond(simd, sums, low, high))
    }

    /// `Σ slopes[j] * u[j]` at each point, its scale, and the band that a threshold must allow.
    #[inline(always)]
    fn evaluate<S: Simd>(
        &self,
        simd: S,
        slopes: [f64; D],
        error: f64,
    ) -> ([i16x32<S>; 2], f64, f64) {
        // With the slopes scaled to g, Σ|g| <= 32700, and rounded to G, the sum of the rounded
        // products G q / 32768 cannot overflow. It is within 1.5 D + 1 of Σ g u: under 1 for each
        // slope, 1/2 for each product, and Σ|G| / 32768 < 1 for the offsets. Rounding a
        // threshold adds under 1, and one more unit covers the rounding in `f64`. A threshold that
        // saturates lies beyond every sum.
        let mut spread = error;
        for slope in slopes {
            spread += slope.abs();
        }
        let (scale, mut sums) = (32700.0 / spread, [i16x32::splat(simd, 0); 2]);
        for j in 0..D {
            let slope = rounded(slopes[j] * scale);
            sums[0] += scaled(simd, &self.offsets[0].0[j], slope);
            sums[1] += scaled(simd, &self.offsets[1].0[j], slope);
        }
        (sums, scale, error * scale + (1.5 * D as f64 + 3.0))
    }

    /// The leaf's own points among those of its window.
    #[inline(always)]
    fn own(&self, Sides { negative, positive }: Sides) -> Sides {
        Sides {
            negative: negative >> self.skip & self.live(),
            positive: positive >> self.skip & self.live(),
        }
    }

    /// The points that are surely inside (`negative`) and surely outside an upright box. Only the
    /// sides in `open` count: bit `2 * axis` for the lower, the next for the upper.
    #[inline(always)]
    pub(crate) fn within<S: Simd>(&self, simd: S, corners: [&[f64; D]; 2], open: u16) -> Sides {
        // Keeps every sum over an enclosure finite. Scaling by it is exact but for underflow.
        const SHRINK: f64 = 1.0 / 64.0;
        let enclosure = self.enclosure();
        let mut inside = [mask16x32::splat(simd, true); 2];
        let mut outside = [mask16x32::splat(simd, false); 2];
        for axis in (0..D).filter(|axis| open >> (2 * axis) & 3 != 0) {
            let mut slopes = [0.0; D];
            for j in 0..D {
                slopes[j] = SHRINK * enclosure.axes[j][axis];
            }
            let error = SHRINK * enclosure.slack[axis] + UNDERFLOW;
            let (sums, scale, band) = self.evaluate(simd, slopes, error);
            // A bound's one rounding is relative, so the band covers it.
            let mut bounds = [f64::NEG_INFINITY, f64::INFINITY];
            for side in 0..2 {
                let bound =
                    (SHRINK * corners[side][axis] - SHRINK * enclosure.centre[axis]) * scale;
                bounds[side] =
                    select_unpredictable(open >> (2 * axis + side) & 1 != 0, bound, bounds[side]);
            }
            let [low, high] = bounds;
            for half in 0..2 {
                let sum = sums[half];
                inside[half] &=
                    sum.simd_gt(clamped(low + band)) & sum.simd_lt(clamped(high - band));
                outside[half] |=
                    sum.simd_lt(clamped(low - band)) | sum.simd_gt(clamped(high + band));
            }
        }
        self.own(Sides { negative: joined(inside), positive: joined(outside) })
    }
}

/// `values * factor / 32768`, rounded to nearest.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[inline(always)]
pub fn scaled<S: Simd>(simd: S, values: &[i16; 32], factor: i16) -> i16x32<S> {
    let products = match simd.level() {
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx512(simd) => x86::scaled_avx512(simd, values, factor),
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx2(simd) => x86::scaled_avx2(simd, values, factor),
        _ => {
            let mut products = *values;
            for value in &mut products {
                *value = ((i32::from(*value) * i32::from(factor) + 0x4000) >> 15) as i16;
            }
            products
        }
    };
    i16x32::load_array(simd, products)
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{
        _mm256_mulhrs_epi16, _mm256_set1_epi16, _mm512_mulhrs_epi16, _mm512_set1_epi16,
    };

    use fearless_simd::{i16x16, i16x32, kernel, prelude::*};

    kernel!(
        #[inline(always)]
        pub(super) fn scaled_avx512(simd: Avx512, values: &[i16; 32], factor: i16) -> [i16; 32] {
            let values = i16x32::load_array_ref(simd, values).into();
            let products: i16x32<_> =
                _mm512_mulhrs_epi16(values, _mm512_set1_epi16(factor)).simd_into(simd);
            products.to_array()
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn scaled_avx2(simd: Avx2, values: &[i16; 32], factor: i16) -> [i16; 32] {
            let (low, high) = i16x32::load_array_ref(simd, values).split();
            let factor = _mm256_set1_epi16(factor);
            let low: i16x16<_> = _mm256_mulhrs_epi16(low.into(), factor).simd_into(simd);
            let high: i16x16<_> = _mm256_mulhrs_epi16(high.into(), factor).simd_into(simd);
            low.combine(high).to_array()
        }
    );
}
