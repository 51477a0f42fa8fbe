//! A hyperplane in `f64`, with the error bounds that make its answers sure.

use slantwise_exact::{Dyadic, Sign};

use super::leaves::Ramps;
use super::{Children, FAN_OUT, Lanes, Sides, Simd, Surface, low_bits};
use crate::Enclosure;
use crate::enclosure::{ROUNDOFF, UNDERFLOW};

/// The normal's largest component is scaled to this binary exponent. An enclosure has at most
/// 8 x 10 terms of at most `f64::MAX` each, so nothing that a kernel computes can overflow.
const EXPONENT: i64 = -9;

/// No finite point gives `|normal · x|` this large, so a larger offset decides the same.
const FARTHEST: f64 = f64::MAX / 4.0;

/// An enclosure counts as grazed when it is at most this many error bounds thick.
const GRAZING: f64 = 4096.0;

/// A [`Hyperplane`](crate::Hyperplane) scaled and rounded to `f64`. Its tests give up on what lies
/// within a few units in the last place of the hyperplane, and are never wrong.
#[derive(Clone, Copy, Debug)]
pub struct LinearFilter<const D: usize> {
    normal: [f64; D],
    offset: f64,
    /// Bounds each component of the exact normal, and 2^53 times its rounding error.
    weights: [f64; D],
    /// Bounds the errors that do not grow with the point: the offset's and those of underflow.
    floor: f64,
}

/// The power of two that brings a normal to [`EXPONENT`], unless its size is extreme or zero.
#[inline]
fn scale_of<const D: usize>(normal: &[f64; D]) -> Option<f64> {
    let largest = normal.iter().fold(0, |largest, value| value.abs().to_bits().max(largest));
    let exponent = (largest >> 52) as i64 - 1023;
    (exponent.abs() < 1000).then(|| f64::from_bits(((1023 + EXPONENT - exponent) as u64) << 52))
}

#[inline]
fn weight(rounded: f64, is_zero: bool) -> f64 {
    // A component that underflowed is off by 2^-1075, one roundoff of the least normal number. The
    // factor covers the rounding of the sums that the weights go into.
    let least = if is_zero { 0.0 } else { 2.0 * f64::MIN_POSITIVE };
    (rounded.abs() + least) * (1.0 + 64.0 * ROUNDOFF)
}

impl<const D: usize> LinearFilter<D> {
    #[inline]
    fn assemble(normal: [f64; D], weights: [f64; D], offset: f64, offset_error: f64) -> Self {
        let offset = offset.clamp(-FARTHEST, FARTHEST);
        let floor = Enclosure::<D>::ROUNDING * offset.abs() + offset_error + UNDERFLOW;
        Self { normal, offset, weights, floor }
    }

    #[inline]
    pub(crate) fn from_floats(normal: [f64; D], offset: f64) -> Option<Self> {
        let scale = scale_of(&normal)?;
        let weights = normal.map(|value| weight(value * scale, value == 0.0));
        Some(Self::assemble(normal.map(|value| value * scale), weights, offset * scale, 0.0))
    }

    /// The hyperplane through points, where it can be had without exact arithmetic.
    #[inline]
    pub(crate) fn from_points(points: &[[f64; D]; D]) -> Option<Self> {
        let Self { normal, weights, .. } = Self::from_floats(crate::normal::through(points)?, 0.0)?;
        // The offset's error grows with the point that it is taken at, and blurs all cells that
        // are smaller. So it is taken at the smallest.
        let (mut offset, mut size) = (0.0, f64::INFINITY);
        for point in points {
            let own: f64 = (0..D).map(|i| weights[i] * point[i].abs()).sum();
            if own < size {
                (offset, size) = ((0..D).map(|i| normal[i] * point[i]).sum(), own);
            }
        }
        // Each term meets the normal's rounding, the product's, and those of D - 1 sums.
        let error = (D + 2) as f64 * ROUNDOFF * size;
        Some(Self::assemble(normal, weights, offset, error))
    }

    /// `None` for a zero normal.
    pub(crate) fn from_exact(normal: &[Dyadic; D], offset: &Dyadic) -> Option<Self> {
        let shift = EXPONENT - normal.iter().filter_map(Dyadic::exponent).max()?;
        let round = |value: &Dyadic| value.clone().scaled(shift).to_f64();
        let rounded = normal.each_ref().map(round);
        let weights = std::array::from_fn(|i| weight(rounded[i], normal[i].is_zero()));
        Some(Self::assemble(rounded, weights, round(offset), 0.0))
    }

    #[inline]
    pub(crate) fn reversed(self) -> Self {
        Self { normal: self.normal.map(|value| -value), offset: -self.offset, ..self }
    }

    #[inline]
    pub(crate) fn surface(&self) -> Surface<D> {
        Surface { vector: self.normal, offset: self.offset, error: self.floor, curvature: 0.0 }
    }

    /// The scaled normal. Each component is within `2^-53 + 2^-75` of the exact one, relatively,
    /// unless it underflows.
    #[inline(always)]
    pub fn normal(&self) -> [f64; D] {
        self.normal
    }

    /// The scaled offset. Its error is part of [`error`](Self::error).
    #[inline(always)]
    pub fn offset(&self) -> f64 {
        self.offset
    }

    /// How far the scaled form, evaluated in `f64` over an enclosure with this slack, can be from
    /// its exact value at the enclosure's points. See [`Enclosure::ROUNDING`].
    #[inline(always)]
    pub fn error(&self, slack: &[f64; D]) -> f64 {
        let mut error = self.floor;
        for i in 0..D {
            error += self.weights[i] * slack[i];
        }
        error
    }

    /// The form's value at a point, and a bound on its error.
    #[inline(always)]
    fn evaluate(&self, point: &[f64; D]) -> (f64, f64) {
        let (mut value, mut size) = (-self.offset, 0.0);
        for i in 0..D {
            value += self.normal[i] * point[i];
            size += self.weights[i] * point[i].abs();
        }
        (value, Enclosure::<D>::ROUNDING * size + self.floor)
    }

    /// The side of a point, if it is sure. It is never `Zero`.
    #[inline(always)]
    pub fn side(&self, point: &[f64; D]) -> Option<Sign> {
        let (value, error) = self.evaluate(point);
        let sign = if value < 0.0 { Sign::Negative } else { Sign::Positive };
        (value.abs() > error).then_some(sign)
    }

    /// The form's value at each child's centre, its slope along each axis, and how far it can vary.
    #[inline(always)]
    fn over<S: Simd>(
        &self,
        simd: S,
        children: &Children<D>,
        error: f64,
    ) -> (Lanes<S>, [Lanes<S>; D], Lanes<S>) {
        let mut height = Lanes::splat(simd, -self.offset);
        let (mut slopes, mut spread) = ([height; D], Lanes::splat(simd, 0.0));
        for j in 0..D {
            height = children.centre(simd, j).mul_add(Lanes::splat(simd, self.normal[j]), height);
            slopes[j] = children.axis(simd, j, 0) * Lanes::splat(simd, self.normal[0]);
            for i in 1..D {
                slopes[j] = children
                    .axis(simd, j, i)
                    .mul_add(Lanes::splat(simd, self.normal[i]), slopes[j]);
            }
            spread = if j == 0 { slopes[j].abs() } else { spread + slopes[j].abs() };
        }
        (height, slopes, spread + Lanes::splat(simd, error))
    }

    /// The children that are surely on either side, and those too thin to be split by descending.
    #[inline(always)]
    pub fn children<S: Simd>(&self, simd: S, children: &Children<D>) -> (Sides, u16) {
        let error = self.error(children.slack());
        let (height, _, reach) = self.over(simd, children, error);
        let sides =
            Sides { negative: height.below(-reach).into(), positive: reach.below(height).into() };
        (sides, reach.below(Lanes::splat(simd, GRAZING * error)))
    }

    /// The form on the offsets of each child, and the children that are surely on the negative side.
    #[inline(always)]
    pub fn ramps<S: Simd>(&self, simd: S, children: &Children<D>) -> (Ramps<D>, u16) {
        let error = self.error(children.slack());
        let (height, slopes, reach) = self.over(simd, children, error);
        (Ramps::new(simd, height, &slopes, reach, error), height.below(-reach))
    }

    /// Those of up to 64 points that are surely on either side.
    #[inline(always)]
    pub fn points<S: Simd>(&self, simd: S, points: &[[f64; D]]) -> Sides {
        let (mut values, mut errors) = ([[0.0; FAN_OUT]; 4], [[0.0; FAN_OUT]; 4]);
        let outputs = values.as_flattened_mut().iter_mut().zip(errors.as_flattened_mut());
        for ((value, error), point) in outputs.zip(points) {
            (*value, *error) = self.evaluate(point);
        }
        let (mut negative, mut positive) = (0, 0);
        for group in 0..4 {
            let value = Lanes::load(simd, &values[group]);
            let error = Lanes::load(simd, &errors[group]);
            negative |= u64::from(value.below(-error)) << (FAN_OUT * group);
            positive |= u64::from(error.below(value)) << (FAN_OUT * group);
        }
        let live = low_bits(points.len());
        Sides { negative: negative & live, positive: positive & live }
    }
}
