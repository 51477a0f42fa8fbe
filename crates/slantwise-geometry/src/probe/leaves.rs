//! Several leaves of one node, tested together.
//!
//! Scaling a linear function to a leaf's 16-bit offsets takes longer than evaluating it on all 64
//! points. Done for the sixteen lanes of a node at once, it takes a fraction of that.

use fearless_simd::{i16x32, prelude::*};

use super::leaf::{ROUNDER, scaled};
use super::{Children, FAN_OUT, Lanes, Offsets, Sides};

/// Some leaves with a common parent, each seen through a window of 64 consecutive offsets. A window
/// may also show points of other leaves; whatever is found for those is ignored.
#[derive(Clone, Copy, Debug)]
pub struct Leaves<'a, const D: usize> {
    /// The enclosures of the leaves and their siblings.
    pub siblings: &'a Children<D>,
    /// The lanes of the leaves.
    pub lanes: u16,
    /// The offsets of all points of the index.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub offsets: &'a [Offsets<D>],
    /// For each lane, a position in the first group of its window.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub starts: &'a [u32; FAN_OUT],
}

/// A linear function on the offsets of each of sixteen leaves.
#[derive(Clone, Copy, Debug)]
pub struct Ramps<const D: usize> {
    // Every entry is an integer plus `ROUNDER`, so its low 16 bits are that integer.
    slopes: [[f64; FAN_OUT]; D],
    low: [f64; FAN_OUT],
    high: [f64; FAN_OUT],
}

impl<const D: usize> Ramps<D> {
    /// For functions that are within `error` of `height + Σ slopes[j] * u[j]`, where `reach` is
    /// `error + Σ |slopes[j]|`. The conditions of [`Leaf::sides`](super::Leaf::sides) apply.
    #[inline(always)]
    pub(crate) fn new<S: Simd>(
        simd: S,
        height: Lanes<S>,
        slopes: &[Lanes<S>; D],
        reach: Lanes<S>,
        error: f64,
    ) -> Self {
        // As in `Leaf::sides`, but rounded to nearest: 1/2 for each slope and each product, under 1
        // for the offsets, 1/2 for the threshold, and 1/2 for the rounding in this function.
        let (scale, rounder) = (Lanes::splat(simd, 32700.0) / reach, Lanes::splat(simd, ROUNDER));
        let band = scale.mul_add(Lanes::splat(simd, error), Lanes::splat(simd, D as f64 + 2.0));
        let (middle, limit) = (-(height * scale), Lanes::splat(simd, 32767.0));
        let mut ramps = Self {
            slopes: [[0.0; FAN_OUT]; D],
            low: ((middle - band).max(-limit).min(limit) + rounder).to_array(),
            high: ((middle + band).max(-limit).min(limit) + rounder).to_array(),
        };
        for j in 0..D {
            ramps.slopes[j] = slopes[j].mul_add(scale, rounder).to_array();
        }
        ramps
    }

    /// The points in one leaf's window where the function surely has either sign.
    #[inline(always)]
    pub fn sides<S: Simd>(&self, simd: S, leaves: &Leaves<'_, D>, lane: usize) -> Sides {
        let (lane, group) = (lane % FAN_OUT, leaves.starts[lane % FAN_OUT] as usize / 32);
        let Some([first, second]) = leaves.offsets.get(group..group + 2) else {
            return Sides { negative: 0, positive: 0 };
        };
        let mut sums = [i16x32::splat(simd, 0); 2];
        for j in 0..D {
            let slope = self.slopes[j][lane].to_bits() as i16;
            sums[0] += scaled(simd, &first.0[j], slope);
            sums[1] += scaled(simd, &second.0[j], slope);
        }
        Sides::beyond(simd, sums, self.low[lane].to_bits() as i16, self.high[lane].to_bits() as i16)
    }
}
