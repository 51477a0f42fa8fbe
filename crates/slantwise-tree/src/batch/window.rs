//! Up to 64 points of a leaf, which stay in registers while the ranges that cross it pass.

use fearless_simd::{i16x8, i16x32, prelude::*, u8x16};
use slantwise_geometry::probe::{Offsets, low_bits, scaled};

use super::block::{Column, WIDTH};

/// 1.5 * 2^23: adding it rounds a small number to the integer in the sum's low 16 bits.
const ROUNDER: f32 = 12_582_912.0;

/// A function for each lane of a block, scaled to one leaf's offsets.
///
/// With `N` slopes, its computed value is within `N + 2.5` of the true one: 1/2 for each slope and
/// each product, under 1 for the offsets, 1/2 for the height, and 1 for the error, to which the
/// scale is fitted. The height is raised by `N + 2`. So the function is negative where the computed
/// value is, and positive where that is above `2 (N + 2)`.
#[derive(Clone)]
pub(super) struct Ramps<const D: usize> {
    height: Column<f32>,
    slopes: [Column<f32>; D],
    bulge: Column<f32>,
}

#[inline(always)]
const fn band(dimension: usize, is_round: bool) -> i8 {
    dimension as i8 + is_round as i8 + 2
}

impl<const D: usize> Ramps<D> {
    pub(super) fn new() -> Self {
        Self { height: Column::new(), slopes: [Column::new(); D], bulge: Column::new() }
    }

    /// Sets the lanes from `at` to functions within `error` of `height + Σ slopes[j] u[j] + bulge w`.
    /// `reach` is the sum of the error and the slopes' sizes; a lane whose height is beyond it is void.
    #[inline(always)]
    pub(super) fn set<S: Simd, const ROUND: bool>(
        &mut self,
        at: usize,
        height: S::f32s,
        slopes: &[S::f32s; D],
        bulge: S::f32s,
        reach: S::f32s,
        error: S::f32s,
    ) {
        // A point's w is off by under five steps more than its other offsets.
        let error = if ROUND { bulge.abs().mul_add(5.0 / 32768.0, error) } else { error };
        let scale = reach.mul_add(1.0 / 32700.0, error).recip();
        self.height.store(at, height.mul_add(scale, ROUNDER + f32::from(band(D, ROUND))));
        for j in 0..D {
            self.slopes[j].store(at, slopes[j].mul_add(scale, ROUNDER));
        }
        if ROUND {
            self.bulge.store(at, bulge.mul_add(scale, ROUNDER));
        }
    }
}

/// One offset of 64 points. Eights of points go to the two halves in turn, since that is how x86
/// interleaves two vectors when it narrows them to bytes.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Row([[i16; 32]; 2]);

impl Row {
    #[inline(always)]
    fn deal(&mut self, offsets: [&[i16; 32]; 2]) {
        for at in 0..8 {
            self.0[at % 2].as_chunks_mut::<8>().0[at / 2] = offsets[at / 4].as_chunks().0[at % 4];
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Window<const D: usize> {
    offsets: [Row; D],
    /// Each point's `w`, as an offset.
    bulges: Row,
    pub(super) start: u32,
    pub(super) live: u64,
}

impl<const D: usize> Window<D> {
    /// The windows of a leaf. For spheres, `form` is the leaf's [form](super::frame::Child::form).
    #[inline(never)]
    pub(super) fn cover(
        windows: &mut Vec<Self>,
        offsets: &[Offsets<D>],
        positions: std::ops::Range<usize>,
        form: Option<&[[f32; D]; D]>,
    ) {
        let zeros = Row([[0; 32]; 2]);
        let blank = || Self { offsets: [zeros; D], bulges: zeros, start: 0, live: 0 };
        windows.resize_with(positions.len().div_ceil(64), blank);
        for (window, start) in windows.iter_mut().zip(positions.clone().step_by(64)) {
            (window.start, window.live) = (start as u32, low_bits(positions.end - start));
            let groups = &offsets[start / 32..positions.end.min(start + 64).div_ceil(32)];
            for j in 0..D {
                if let (0, [first, second]) = (start % 32, groups) {
                    window.offsets[j].deal([&first.0[j], &second.0[j]]);
                } else {
                    let mut line = [[0; 32]; 3];
                    line.iter_mut().zip(groups).for_each(|(part, group)| *part = group.0[j]);
                    let halves = line.as_flattened()[start % 32..].as_chunks().0;
                    window.offsets[j].deal([&halves[0], &halves[1]]);
                }
            }
            if let Some(form) = form {
                window.lift(form);
            }
        }
    }

    /// An offset is off by one step, which moves `w` by at most four. Scaling by 32767 rather than
    /// 32768 adds one more, and all rounding 0.6.
    fn lift(&mut self, form: &[[f32; D]; D]) {
        let form = form.map(|row| row.map(|entry| entry * (32767.0 / 32768.0 / 32768.0)));
        for half in 0..2 {
            for i in 0..32 {
                let mut w = -32767.0;
                for j in 0..D {
                    let mut slope = 0.0;
                    for k in 0..D {
                        slope += form[j][k] * f32::from(self.offsets[k].0[half][i]);
                    }
                    w += slope * f32::from(self.offsets[j].0[half][i]);
                }
                self.bulges.0[half][i] = (w + ROUNDER).to_bits() as i16;
            }
        }
    }

    /// One lane's function at each point.
    #[inline(always)]
    fn values<S: Simd, const ROUND: bool>(
        &self,
        simd: S,
        ramps: &Ramps<D>,
        lane: usize,
    ) -> [i16x32<S>; 2] {
        let integer = |column: &Column<f32>| column.0[lane % WIDTH].to_bits() as i16;
        let mut sums = [i16x32::splat(simd, 0); 2];
        for half in 0..2 {
            for j in 0..D {
                sums[half] += scaled(simd, &self.offsets[j].0[half], integer(&ramps.slopes[j]));
            }
            if ROUND {
                sums[half] += scaled(simd, &self.bulges.0[half], integer(&ramps.bulge));
            }
            sums[half] = sums[half].saturating_add(integer(&ramps.height));
        }
        sums
    }

    /// The points where one lane's function is surely negative, and whether its sign may be unsure
    /// at any point.
    #[inline(always)]
    pub(super) fn negative<S: Simd, const ROUND: bool>(
        &self,
        simd: S,
        ramps: &Ramps<D>,
        lane: usize,
    ) -> (u64, bool) {
        let (negative, is_unsure) =
            signs(simd, self.values::<S, ROUND>(simd, ramps, lane), 2 * band(D, ROUND));
        (negative & self.live, is_unsure)
    }

    /// The points where it is not surely positive.
    #[inline(always)]
    pub(super) fn possible<S: Simd, const ROUND: bool>(
        &self,
        simd: S,
        ramps: &Ramps<D>,
        lane: usize,
    ) -> u64 {
        let [first, second] = self.values::<S, ROUND>(simd, ramps, lane);
        let limit = i16::from(2 * band(D, ROUND) + 1);
        signs(simd, [first.saturating_sub(limit), second.saturating_sub(limit)], 0).0 & self.live
    }
}

/// Which values of a [`Row`] are negative, and whether any is from zero to `limit`.
#[inline(always)]
fn signs<S: Simd>(simd: S, [first, second]: [i16x32<S>; 2], limit: i8) -> (u64, bool) {
    match simd.level() {
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx512(simd) => x86::signs_avx512(simd, [*first, *second], limit),
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx2(simd) => x86::signs_avx2(simd, [*first, *second], limit),
        _ => {
            let (mut negative, mut least) = (0, u8x16::splat(simd, u8::MAX));
            for at in 0..4 {
                let first = i16x8::from_slice(simd, &first.as_slice()[8 * at..][..8]);
                let second = i16x8::from_slice(simd, &second.as_slice()[8 * at..][..8]);
                let bytes = first.saturating_narrow(second);
                negative |= bytes.simd_lt(0).to_bitmask() << (16 * at);
                least = least.min(bytes.cast_unsigned());
            }
            (negative, least.simd_le(limit as u8).any_true())
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{
        _mm256_adds_epu8, _mm256_min_epu8, _mm256_movemask_epi8, _mm256_packs_epi16,
        _mm256_set1_epi8, _mm512_cmple_epu8_mask, _mm512_movepi8_mask, _mm512_packs_epi16,
        _mm512_set1_epi8,
    };

    use fearless_simd::{i16x32, kernel, prelude::*};

    kernel!(
        #[inline(always)]
        pub(super) fn signs_avx512(simd: Avx512, values: [[i16; 32]; 2], limit: i8) -> (u64, bool) {
            let first = i16x32::load_array(simd, values[0]);
            let second = i16x32::load_array(simd, values[1]);
            let bytes = _mm512_packs_epi16(first.into(), second.into());
            let near = _mm512_cmple_epu8_mask(bytes, _mm512_set1_epi8(limit));
            (_mm512_movepi8_mask(bytes), near != 0)
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn signs_avx2(simd: Avx2, values: [[i16; 32]; 2], limit: i8) -> (u64, bool) {
            let first = i16x32::load_array(simd, values[0]).split();
            let second = i16x32::load_array(simd, values[1]).split();
            let low = _mm256_packs_epi16(first.0.into(), second.0.into());
            let high = _mm256_packs_epi16(first.1.into(), second.1.into());
            let far = _mm256_adds_epu8(_mm256_min_epu8(low, high), _mm256_set1_epi8(127 - limit));
            let (low, high) = (_mm256_movemask_epi8(low) as u32, _mm256_movemask_epi8(high) as u32);
            (u64::from(low) | u64::from(high) << 32, _mm256_movemask_epi8(far) != -1)
        }
    );
}
