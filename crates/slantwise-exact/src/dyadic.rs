//! Exact binary fractions of any size.

use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_int::ops::{BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig, Word};

use crate::accumulator::{BIAS, Parts};
use crate::{Error, Sign};

/// An exact number `m * 2^e`. Every finite `f64` is one, and sums, differences and products never round.
///
/// Mantissas of up to two machine words do not allocate. A sum takes as many bits as its terms span.
/// Arithmetic panics if an exponent leaves the range of `i64`.
///
/// ```
/// use slantwise_exact::Dyadic;
///
/// let (huge, tiny) = (Dyadic::new(1e308)?, Dyadic::new(5e-324)?);
/// assert_eq!((&huge + &tiny - &huge).to_f64(), 5e-324);
/// # Ok::<(), slantwise_exact::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dyadic {
    /// Odd, or zero with a zero `shift`, so that equal numbers have equal fields.
    mantissa: IBig,
    shift: i64,
}

fn exponent_in_range(exponent: Option<i64>) -> i64 {
    exponent.expect("a dyadic exponent is past the limit of 64 bits")
}

impl Dyadic {
    /// The number 0.
    pub const ZERO: Self = Self { mantissa: IBig::ZERO, shift: 0 };

    /// The number 1.
    pub const ONE: Self = Self { mantissa: IBig::ONE, shift: 0 };

    /// The exact value of a float; both zeros give [`Self::ZERO`]. Fails on NaN and infinity.
    #[inline]
    pub fn new(value: f64) -> Result<Self, Error> {
        if !value.is_finite() {
            return Err(Error::NonFinite);
        }
        let parts = Parts::of(value);
        Ok(Self::from_small(parts.mantissa, parts.position as i64 - BIAS as i64))
    }

    #[inline]
    fn from_small(mantissa: i64, shift: i64) -> Self {
        if mantissa == 0 {
            return Self::ZERO;
        }
        let zeros = mantissa.trailing_zeros();
        Self { mantissa: IBig::from(mantissa >> zeros), shift: shift + i64::from(zeros) }
    }

    fn normalized(mantissa: IBig, shift: i64) -> Self {
        match mantissa.trailing_zeros() {
            None => Self::ZERO,
            Some(0) => Self { mantissa, shift },
            Some(zeros) => Self { mantissa: mantissa >> zeros, shift }.scaled(zeros as i64),
        }
    }

    /// The sign of the number.
    #[inline]
    pub fn sign(&self) -> Sign {
        match self.mantissa.sign() {
            _ if self.is_zero() => Sign::Zero,
            dashu_int::Sign::Positive => Sign::Positive,
            dashu_int::Sign::Negative => Sign::Negative,
        }
    }

    /// Whether the number is zero.
    #[inline]
    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    /// The absolute value.
    #[must_use]
    pub fn abs(&self) -> Self {
        Self { mantissa: self.magnitude().into(), shift: self.shift }
    }

    /// The length of the odd mantissa's magnitude: 0 for zero, 1 for a power of two, at most 53 for a float.
    pub fn bits(&self) -> usize {
        let (_, words) = self.mantissa.as_sign_words();
        words
            .last()
            .map_or(0, |top| words.len() * Word::BITS as usize - top.leading_zeros() as usize)
    }

    /// `floor(log2 |self|)`, or `None` for zero.
    pub fn exponent(&self) -> Option<i64> {
        (!self.is_zero()).then(|| exponent_in_range(self.shift.checked_add(self.bits() as i64 - 1)))
    }

    /// `self * 2^power`, exactly.
    #[must_use]
    pub fn scaled(&self, power: i64) -> Self {
        if self.is_zero() {
            return Self::ZERO;
        }
        Self {
            mantissa: self.mantissa.clone(),
            shift: exponent_in_range(self.shift.checked_add(power)),
        }
    }

    /// The nearest float, ties to even, subnormals included. Overflow gives an infinity and underflow a signed zero.
    pub fn to_f64(&self) -> f64 {
        let magnitude = match self.exponent() {
            None | Some(..-1075) => 0.0,
            Some(1024..) => f64::INFINITY,
            Some(exponent) => {
                let unit = (exponent - 52).max(-(BIAS as i64));
                let units = rounded_shift(self.magnitude(), unit - self.shift);
                // The leading bit, and any carry from rounding, adds into the exponent field.
                f64::from_bits((((unit + BIAS as i64) as u64) << 52) + units)
            }
        };
        if self.sign() == Sign::Negative { -magnitude } else { magnitude }
    }

    /// `self / denominator`, rounded once as [`Self::to_f64`] does, or `None` if the denominator is zero.
    pub fn ratio_to_f64(&self, denominator: &Self) -> Option<f64> {
        if denominator.is_zero() {
            return None;
        }
        // With 55 or more bits of quotient, a last bit set for any remainder rounds as the true ratio does.
        let extra = (denominator.bits() + 56).saturating_sub(self.bits());
        let (mut quotient, remainder) =
            (self.magnitude() << extra).div_rem(denominator.magnitude());
        if !remainder.is_zero() {
            quotient.set_bit(0);
        }
        let sign = self.mantissa.sign() * denominator.mantissa.sign();
        // Any exponent near the ends of `i64` is far outside the floats, so clamping keeps the result.
        let shift = self.shift.saturating_sub(denominator.shift).clamp(i64::MIN / 2, i64::MAX / 2);
        Some(Self::normalized(IBig::from_parts(sign, quotient), shift - extra as i64).to_f64())
    }

    /// `self / divisor` if that is dyadic, as it is in fraction-free elimination. `None` if not, or for a zero divisor.
    pub fn exact_div(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        let (quotient, remainder) = (&self.mantissa).div_rem(&divisor.mantissa);
        remainder.is_zero().then(|| {
            Self::normalized(quotient, exponent_in_range(self.shift.checked_sub(divisor.shift)))
        })
    }

    /// `mantissa * 2^shift`.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn from_parts(mantissa: IBig, shift: i64) -> Self {
        Self::normalized(mantissa, shift)
    }

    /// The inverse of `from_parts`, with the mantissa odd or zero.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn parts(&self) -> (&IBig, i64) {
        (&self.mantissa, self.shift)
    }

    fn magnitude(&self) -> UBig {
        (&self.mantissa).unsigned_abs()
    }

    /// Rescales the values by one positive factor into integers with no common divisor.
    pub(crate) fn make_primitive(values: &mut [Self]) {
        let nonzero = || values.iter().filter(|value| !value.is_zero());
        let Some(shift) = nonzero().map(|value| value.shift).min() else { return };
        let divisor = nonzero().fold(UBig::ZERO, |divisor, value| divisor.gcd(value.magnitude()));
        for value in values.iter_mut().filter(|value| !value.is_zero()) {
            *value = Self { mantissa: &value.mantissa / &divisor, shift: value.shift - shift };
        }
    }

    /// Nonzero terms `(digit, exponent)` with `|digit| < 2^64`, whose sum of `digit * 2^exponent` is the number.
    pub(crate) fn digits(&self) -> impl Iterator<Item = (i128, i64)> {
        let sign = self.sign() as i128;
        let words =
            self.mantissa.as_sign_words().1.iter().zip((self.shift..).step_by(Word::BITS as usize));
        words
            .filter(|(word, _)| **word != 0)
            .map(move |(&word, exponent)| (sign * i128::from(word), exponent))
    }

    fn plus(&self, other: &Self) -> Self {
        match self.shift.cmp(&other.shift) {
            _ if other.is_zero() => self.clone(),
            _ if self.is_zero() => other.clone(),
            Ordering::Equal => Self::normalized(&self.mantissa + &other.mantissa, self.shift),
            Ordering::Less => {
                Self { mantissa: &self.mantissa + other.aligned(self), shift: self.shift }
            }
            Ordering::Greater => {
                Self { mantissa: self.aligned(other) + &other.mantissa, shift: other.shift }
            }
        }
    }

    fn minus(&self, other: &Self) -> Self {
        match self.shift.cmp(&other.shift) {
            _ if other.is_zero() => self.clone(),
            _ if self.is_zero() => -other,
            Ordering::Equal => Self::normalized(&self.mantissa - &other.mantissa, self.shift),
            Ordering::Less => {
                Self { mantissa: &self.mantissa - other.aligned(self), shift: self.shift }
            }
            Ordering::Greater => {
                Self { mantissa: self.aligned(other) - &other.mantissa, shift: other.shift }
            }
        }
    }

    fn times(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        let shift = exponent_in_range(self.shift.checked_add(other.shift));
        Self { mantissa: &self.mantissa * &other.mantissa, shift }
    }

    /// The mantissa in units of the last bit of `finer`, whose shift must not be the greater.
    fn aligned(&self, finer: &Self) -> IBig {
        &self.mantissa << self.shift.abs_diff(finer.shift) as usize
    }
}

/// `odd / 2^dropped` to the nearest integer, ties to even. The result must be at most 2^53.
fn rounded_shift(odd: UBig, dropped: i64) -> u64 {
    let small = |value: UBig| u64::try_from(value).expect("a float's mantissa fits 64 bits");
    if dropped <= 0 {
        return small(odd) << -dropped;
    }
    let half = odd.bit(dropped as usize - 1);
    let kept = small(odd >> dropped as usize);
    // The lowest bit is set, so the value is a tie only if that is the one bit dropped.
    kept + u64::from(half && (dropped > 1 || kept % 2 == 1))
}

impl From<i64> for Dyadic {
    fn from(value: i64) -> Self {
        Self::from_small(value, 0)
    }
}

impl Ord for Dyadic {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sign().cmp(&other.sign()).then_with(|| match self.exponent().cmp(&other.exponent()) {
            Ordering::Equal if self.shift < other.shift => self.mantissa.cmp(&other.aligned(self)),
            Ordering::Equal => self.aligned(other).cmp(&other.mantissa),
            by_size if self.sign() == Sign::Negative => by_size.reverse(),
            by_size => by_size,
        })
    }
}

impl PartialOrd for Dyadic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for Dyadic {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, shift: self.shift }
    }
}

impl Neg for &Dyadic {
    type Output = Dyadic;

    fn neg(self) -> Dyadic {
        -self.clone()
    }
}

impl Sum for Dyadic {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

/// Implements an operator and its assigning form for every mix of values and references.
macro_rules! operator {
    ($Op:ident $op:ident, $Assign:ident $assign:ident, $core:ident) => {
        operator!($Op $op, $Assign $assign, $core, Dyadic);
        operator!($Op $op, $Assign $assign, $core, &Dyadic);
    };
    ($Op:ident $op:ident, $Assign:ident $assign:ident, $core:ident, $Right:ty) => {
        impl $Op<$Right> for Dyadic {
            type Output = Dyadic;

            #[inline]
            fn $op(self, other: $Right) -> Dyadic {
                self.$core(&other)
            }
        }

        impl $Op<$Right> for &Dyadic {
            type Output = Dyadic;

            #[inline]
            fn $op(self, other: $Right) -> Dyadic {
                self.$core(&other)
            }
        }

        impl $Assign<$Right> for Dyadic {
            #[inline]
            fn $assign(&mut self, other: $Right) {
                *self = self.$core(&other);
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, plus);
operator!(Sub sub, SubAssign sub_assign, minus);
operator!(Mul mul, MulAssign mul_assign, times);
