//! Sixteen `f64` lanes, and bit masks over lanes.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{f64x8, prelude::*};

use super::FAN_OUT;

/// One `f64` for each child of a node. Comparisons give a bit a lane, and are false for NaN.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<S: Simd>(f64x8<S>, f64x8<S>);

macro_rules! comparison {
    ($(#[$doc:meta])* $name:ident, $method:ident) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(self, other: Self) -> u16 {
            let (low, high) = (self.0.$method(other.0), self.1.$method(other.1));
            (low.to_bitmask() | high.to_bitmask() << 8) as u16
        }
    };
}

impl<S: Simd> Lanes<S> {
    /// The same value in every lane.
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        Self(f64x8::splat(simd, value), f64x8::splat(simd, value))
    }

    /// The same value in every lane, with the instructions of these lanes.
    #[inline(always)]
    pub(crate) fn filled(self, value: f64) -> Self {
        Self::splat(self.0.simd, value)
    }

    /// One value a lane.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64; FAN_OUT]) -> Self {
        Self(f64x8::from_slice(simd, &values[..8]), f64x8::from_slice(simd, &values[8..]))
    }

    /// The lanes' values.
    #[inline(always)]
    pub fn to_array(self) -> [f64; FAN_OUT] {
        let mut values = [0.0; FAN_OUT];
        self.0.store_slice(&mut values[..8]);
        self.1.store_slice(&mut values[8..]);
        values
    }

    /// The absolute values.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs(), self.1.abs())
    }

    /// The larger of each pair; unspecified where one is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    /// The smaller of each pair; unspecified where one is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    /// `self * factor + term`, rounded once or twice as the instruction set has it.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0), self.1.mul_add(factor.1, term.1))
    }

    comparison!(
        /// The lanes where `self < other`.
        below, simd_lt
    );
    comparison!(
        /// The lanes where `self <= other`.
        at_most, simd_le
    );
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

/// The positions of a mask's set bits, in rising order.
#[inline(always)]
pub fn bits(mask: impl Into<u64>) -> impl Iterator<Item = usize> {
    Bits(mask.into())
}

struct Bits(u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.0 == 0 {
            return None;
        }
        let position = self.0.trailing_zeros() as usize;
        self.0 &= self.0 - 1;
        Some(position)
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.count_ones() as usize, Some(self.0.count_ones() as usize))
    }
}

/// A mask of the lowest `count` bits; all 64 for a larger count.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}
