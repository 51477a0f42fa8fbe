//! A quadratic function of a leaf's frame coordinates, evaluated on its 16-bit offsets.
//!
//! The function is `Σ s[j] u[j] + Σ g[j][k] u[j] u[k]` over `j <= k`. Its coefficients are listed
//! in that order, and scaled so that their magnitudes add up to at most [`UNIT`].

use fearless_simd::{f32x16, i16x32, prelude::*};

use super::{FAN_OUT, Lanes, Leaves};
use crate::MAX_DIMENSION;

/// 2^30: the square of an offset's unit, so that small coefficients stay clear of subnormals.
const UNIT: f64 = 1_073_741_824.0;

/// A frame coordinate is stored in units of the reciprocal of this.
const STEPS: f64 = 32768.0;

/// How far a computed value can be from the true one. An offset is off by one step, which moves a
/// linear term by `1 / STEPS` of its coefficient and a quadratic one by twice that. The at most 20
/// roundings in `f32`, and that of a threshold within reach of a value, add under 0.05 steps.
const BAND: f64 = 2.1 * UNIT / STEPS;

/// The number of coefficients.
#[inline(always)]
pub(crate) const fn terms(dimension: usize) -> usize {
    dimension * (dimension + 3) / 2
}

/// Scales a function on each of sixteen leaves to their offsets. After an overflow, no value passes
/// a threshold.
#[derive(Clone, Copy)]
pub(crate) struct Scaling<S: Simd>(Lanes<S>);

impl<S: Simd> Scaling<S> {
    /// `spread` is at least 2^-1000, and at least the sum of the coefficients' sizes.
    #[inline(always)]
    pub(crate) fn new(spread: Lanes<S>) -> Self {
        Self(spread.filled(1.0) / spread)
    }

    #[inline(always)]
    pub(crate) fn coefficient(self, value: Lanes<S>, is_linear: bool) -> [f32; FAN_OUT] {
        narrowed(if is_linear { value * self.0 * value.filled(STEPS) } else { value * self.0 })
    }

    /// What a computed value must be below for the true one to be below `low`, and likewise above.
    #[inline(always)]
    pub(crate) fn thresholds(self, low: Lanes<S>, high: Lanes<S>) -> [[f32; FAN_OUT]; 2] {
        let (unit, band) = (low.filled(UNIT), low.filled(BAND));
        [narrowed(low * self.0 * unit - band), narrowed(high * self.0 * unit + band)]
    }
}

#[inline(always)]
fn narrowed<S: Simd>(lanes: Lanes<S>) -> [f32; FAN_OUT] {
    let (wide, mut narrow) = (lanes.to_array(), [0.0; FAN_OUT]);
    for lane in 0..FAN_OUT {
        narrow[lane] = wide[lane] as f32;
    }
    narrow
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

impl<'a> Window<'a> {
    /// The whole window of one of some leaves.
    #[inline(always)]
    pub(crate) fn of<const D: usize>(leaves: &Leaves<'a, D>, lane: usize) -> Option<Self> {
        let group = leaves.starts[lane % FAN_OUT] as usize / 32;
        let [first, second] = leaves.offsets.get(group..group + 2)? else { return None };
        Some(Self { halves: [&first.0, &second.0], skip: 0 })
    }

    /// Evaluates the function whose coefficients, after [`Scaling`], are given by position.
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
