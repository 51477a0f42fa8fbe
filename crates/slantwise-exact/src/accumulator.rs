//! Exact sums of products of floats in fixed-width integers.
//!
//! The accumulator spans the whole exponent range, so it needs no range guards and no fused multiply-add.

use crate::Sign;

/// The exponent of the smallest subnormal, negated.
pub(crate) const BIAS: usize = 1074;

/// The largest `position` of a finite float.
pub(crate) const MAX_POSITION: usize = 2045;

/// A finite float as `mantissa * 2^exponent`, with `|mantissa| < 2^53` and `exponent >= -1074`.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[inline]
pub fn mantissa_and_exponent(value: f64) -> (i64, i32) {
    let (bits, biased) = (value.to_bits() as i64, (value.abs().to_bits() >> 52) as i32);
    let (size, sign) = (bits & ((1 << 52) - 1) | i64::from(biased > 0) << 52, bits >> 63);
    ((size ^ sign) - sign, biased.max(1) - 1075)
}

/// A finite float as `mantissa * 2^(position - BIAS)`, with `|mantissa| < 2^53`.
#[derive(Clone, Copy)]
pub(crate) struct Parts {
    pub(crate) mantissa: i64,
    pub(crate) position: usize,
}

impl Parts {
    pub(crate) const ONE: Self = Self { mantissa: 1 << 52, position: BIAS - 52 };

    #[inline]
    pub(crate) fn of(value: f64) -> Self {
        let (mantissa, exponent) = mantissa_and_exponent(value);
        Self { mantissa, position: (exponent + BIAS as i32) as usize }
    }
}

/// The limbs that hold terms at positions up to `position`.
pub(crate) const fn limbs_for(position: usize) -> usize {
    position / 64 + 3
}

/// Limbs for products of two floats.
pub(crate) const PAIR_LIMBS: usize = limbs_for(2 * MAX_POSITION);

/// Limbs for products of three floats.
pub(crate) const TRIPLE_LIMBS: usize = limbs_for(3 * MAX_POSITION + 64);

/// The integer `sum(limbs[i] * 2^(64 i))`. Carries wait in the limbs' upper halves, which have room for 2^62 terms.
pub(crate) struct Accumulator<'a> {
    limbs: &'a mut [i128],
    /// Limbs outside `start..end` are zero.
    start: usize,
    end: usize,
}

impl<'a> Accumulator<'a> {
    /// An empty sum in `limbs`, which must be all zero.
    #[inline]
    pub(crate) fn new(limbs: &'a mut [i128]) -> Self {
        Self { limbs, start: usize::MAX, end: 0 }
    }

    /// Adds `value * 2^position`.
    #[inline]
    pub(crate) fn add(&mut self, value: i128, position: usize) {
        if value == 0 {
            return;
        }
        let (index, shift) = (position / 64, position % 64);
        let upper = value >> (64 - shift);
        let limbs = &mut self.limbs[index..index + 3];
        limbs[0] += i128::from((value as u64) << shift);
        limbs[1] += i128::from(upper as u64);
        limbs[2] += upper >> 64;
        self.start = self.start.min(index);
        self.end = self.end.max(index + 3);
    }

    /// Adds `a * b * 2^(2 BIAS)`.
    #[inline]
    pub(crate) fn add_pair(&mut self, a: Parts, b: Parts) {
        self.add(i128::from(a.mantissa) * i128::from(b.mantissa), a.position + b.position);
    }

    /// Adds `a * b * c * 2^(3 BIAS)`.
    #[inline]
    pub(crate) fn add_triple(&mut self, a: Parts, b: Parts, c: Parts) {
        let pair = i128::from(a.mantissa) * i128::from(b.mantissa);
        let position = a.position + b.position + c.position;
        self.add(i128::from(pair as u64) * i128::from(c.mantissa), position);
        self.add((pair >> 64) * i128::from(c.mantissa), position + 64);
    }

    /// The sign of the sum. Leaves the limbs zero, ready for another sum.
    #[inline]
    pub(crate) fn finish(self) -> Sign {
        let (mut carry, mut digits) = (0i128, 0u64);
        for index in self.start..self.end {
            carry += std::mem::take(&mut self.limbs[index]);
            digits |= carry as u64;
            carry >>= 64;
        }
        // The digits are unsigned and together below one unit of the last carry.
        carry.cmp(&0).then(digits.cmp(&0)).into()
    }
}
