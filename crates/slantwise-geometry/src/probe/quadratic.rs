//! A quadratic function of a leaf's frame coordinates, evaluated on its 16-bit offsets.
//!
//! The function is `Σ s[j] u[j] + Σ g[j][k] u[j] u[k]` over `j <= k`. Its coefficients are listed
//! in that order, and scaled so that their magnitudes add up to at most [`UNIT`].

use fearless_simd::{f32x16, i16x32, prelude::*};

use crate::MAX_DIMENSION;

/// 2^30: the square of an offset's unit, so that small coefficients stay clear of subnormals.
pub(crate) const UNIT: f64 = 1_073_741_824.0;

/// A frame coordinate is stored in units of the reciprocal of this.
const STEPS: f64 = 32768.0;

/// How far a computed value can be from the true one. An offset is off by one step, which moves a
/// linear term by `1 / STEPS` of its coefficient and a quadratic one by twice that. The at most 20
/// roundings in `f32`, and that of a threshold within reach of a value, add under 0.05 steps.
pub(crate) const BAND: f64 = 2.1 * UNIT / STEPS;

/// The number of coefficients.
#[inline(always)]
pub(crate) const fn terms(dimension: usize) -> usize {
    dimension * (dimension + 3) / 2
}

/// What a scaled coefficient is multiplied by to suit offsets rather than frame coordinates.
#[inline(always)]
pub(crate) fn per_step(term: usize, dimension: usize) -> f64 {
    if term < dimension { 1.0 / STEPS } else { 1.0 / UNIT }
}

/// The offsets of 64 consecutive points in any dimension, of which a leaf's start at `skip`.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(super) halves: [&'a [[i16; 32]]; 2],
    pub(super) skip: usize,
}

/// The function at each point of a window.
pub(crate) struct Values<S: Simd> {
    quarters: [f32x16<S>; 4],
    skip: usize,
}

impl Window<'_> {
    /// Evaluates the function whose coefficients, after [`per_step`], are given by position.
    #[inline(always)]
    pub(crate) fn evaluate<S: Simd>(
        self,
        simd: S,
        dimension: usize,
        coefficient: impl Fn(usize) -> f32,
    ) -> Values<S> {
        let zero = f32x16::splat(simd, 0.0);
        let mut quarters = [zero; 4];
        for half in 0..2 {
            let mut offsets = [[zero; 2]; MAX_DIMENSION];
            for j in 0..dimension {
                let (low, high) = i16x32::load_array_ref(simd, &self.halves[half][j]).widen();
                offsets[j] = [low.to_float(), high.to_float()];
            }
            let mut term = dimension;
            for j in 0..dimension {
                let mut slopes = [f32x16::splat(simd, coefficient(j)); 2];
                for k in j..dimension {
                    let curvature = f32x16::splat(simd, coefficient(term));
                    slopes[0] = offsets[k][0].mul_add(curvature, slopes[0]);
                    slopes[1] = offsets[k][1].mul_add(curvature, slopes[1]);
                    term += 1;
                }
                for side in 0..2 {
                    let sum = &mut quarters[2 * half + side];
                    *sum = offsets[j][side].mul_add(slopes[side], *sum);
                }
            }
        }
        Values { quarters, skip: self.skip }
    }
}

impl<S: Simd> Values<S> {
    /// The leaf's points whose computed value is below a threshold; none for NaN. Bits past the
    /// leaf's end mean nothing.
    #[inline(always)]
    pub(crate) fn below(&self, simd: S, threshold: f32) -> u64 {
        let mut mask = 0;
        for (at, values) in self.quarters.iter().enumerate() {
            mask |= values.simd_lt(f32x16::splat(simd, threshold)).to_bitmask() << (16 * at);
        }
        mask >> self.skip
    }

    /// As [`below`](Self::below), for values above the threshold.
    #[inline(always)]
    pub(crate) fn above(&self, simd: S, threshold: f32) -> u64 {
        let mut mask = 0;
        for (at, values) in self.quarters.iter().enumerate() {
            mask |= values.simd_gt(f32x16::splat(simd, threshold)).to_bitmask() << (16 * at);
        }
        mask >> self.skip
    }
}
