//! Approximate magnitudes that neither overflow nor underflow. They choose cuts and never decide a side.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};

const FRACTION: u64 = (1 << 52) - 1;

/// `2^exponent`, for an exponent in the normal range.
pub(super) fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// A positive number, as `mantissa * 2^exponent` with the mantissa in `[1, 2)`.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Size {
    pub(super) exponent: i64,
    pub(super) mantissa: f64,
}

impl Size {
    /// The magnitude of `value * 2^shift`, for a normal `value`.
    pub(super) fn new(value: f64, shift: i64) -> Self {
        let bits = value.abs().to_bits();
        Self {
            exponent: (bits >> 52) as i64 - 1023 + shift,
            mantissa: f64::from_bits(bits & FRACTION | 1023 << 52),
        }
    }

    /// The magnitude of an integer, truncated to 53 bits. `None` for zero.
    pub(super) fn of(value: &IBig) -> Option<Self> {
        let magnitude = value.unsigned_abs();
        let dropped = magnitude.bit_len().saturating_sub(53);
        let top = u64::try_from(magnitude >> dropped).ok().filter(|&top| top != 0)?;
        Some(Self::new(top as f64, dropped as i64))
    }

    pub(crate) fn times(self, other: Self) -> Self {
        Self::new(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }

    pub(crate) fn over(self, other: Self) -> Ratio {
        let quotient = Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent);
        Ratio(quotient.exponent << 32 | ((quotient.mantissa.to_bits() & FRACTION) >> 20) as i64)
    }
}

/// A ratio from zero to infinity: a binary exponent above 32 bits of mantissa, so that integer order is numeric order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ratio(i64);

impl Ratio {
    pub(crate) const ZERO: Self = Self(i64::MIN);
    pub(crate) const ONE: Self = Self(0);
    pub(crate) const INFINITY: Self = Self(i64::MAX);

    /// Whether the two are too close for estimates to tell apart.
    pub(crate) fn is_near(self, other: Self) -> bool {
        self.0.abs_diff(other.0) < 1 << 20
    }

    /// A positive finite ratio with few digits, well inside `self..=high`. `None` if both are zero or both infinite.
    pub(crate) fn simple_up_to(self, high: Self) -> Option<Self> {
        let (low, high) = match (self, high) {
            (Self::ZERO, Self::INFINITY) => return Some(Self::ONE),
            (_, Self::ZERO) | (Self::INFINITY, _) => return None,
            (Self::ZERO, _) => (high.0 - (1 << 32), high.0),
            (_, Self::INFINITY) => (self.0, self.0 + (1 << 32)),
            _ => (self.0, high.0),
        };
        let step = 1 << ((high - low) / 4).max(1).ilog2();
        Some(Self((low + (high - low) / 2) & -step))
    }

    /// The numerator and the denominator of a positive finite ratio.
    pub(crate) fn fraction(self) -> (IBig, IBig) {
        let mantissa = (self.0 & 0xffff_ffff | 1 << 32) as u64;
        let zeros = mantissa.trailing_zeros();
        let exponent = (self.0 >> 32) - 32 + i64::from(zeros);
        (
            IBig::from(mantissa >> zeros) << exponent.max(0) as usize,
            IBig::ONE << (-exponent).max(0) as usize,
        )
    }
}
