//! The result of every predicate.

use std::cmp::Ordering;
use std::ops::{Mul, Neg};

/// The sign of an exact real number, ordered `Negative < Zero < Positive`. Casts to -1, 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(i8)]
pub enum Sign {
    /// Less than zero.
    Negative = -1,
    /// Exactly zero; never "unsure".
    Zero = 0,
    /// Greater than zero.
    Positive = 1,
}

/// The sign of `a - b`, given `a.cmp(&b)`.
impl From<Ordering> for Sign {
    #[inline]
    fn from(ordering: Ordering) -> Self {
        match ordering {
            Ordering::Less => Self::Negative,
            Ordering::Equal => Self::Zero,
            Ordering::Greater => Self::Positive,
        }
    }
}

impl Neg for Sign {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::Zero.cmp(&self).into()
    }
}

impl Mul for Sign {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        (self as i8 * other as i8).cmp(&0).into()
    }
}
