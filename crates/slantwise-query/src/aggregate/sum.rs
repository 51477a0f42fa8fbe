//! A running sum of floats, or of their squares, that never rounds.

use serde::{Deserialize, Serialize};
use slantwise_index::{Digit, Dyadic};
use smallvec::SmallVec;

/// The bits from one limb to the next.
const STEP: i32 = 32;

/// The sum of `limbs[i] * 2^(32 (first + i))`.
///
/// A term of 53 bits goes into one limb, shifted by less than 32, so it is below 2^85 and a limb
/// takes 2^42 of them without a carry. Only the limbs between the least and the greatest term are
/// kept: `N` of them, in place, are enough for most columns.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "(i32, Vec<i128>)", into = "(i32, Vec<i128>)")]
pub(super) struct ExactSum<const N: usize> {
    first: i32,
    limbs: SmallVec<[i128; N]>,
}

/// A finite float as `mantissa * 2^exponent`.
#[inline]
fn parts(value: f64) -> (i64, i32) {
    let (bits, biased) = (value.to_bits() as i64, (value.abs().to_bits() >> 52) as i32);
    let (size, sign) = (bits & ((1 << 52) - 1) | i64::from(biased > 0) << 52, bits >> 63);
    ((size ^ sign) - sign, biased.max(1) - 1075)
}

impl<const N: usize> ExactSum<N> {
    #[inline]
    pub(super) fn add(&mut self, value: f64) {
        if value != 0.0 {
            let (mantissa, exponent) = parts(value);
            self.add_term(mantissa, exponent);
        }
    }

    #[inline]
    pub(super) fn add_product(&mut self, left: f64, right: f64) {
        if left != 0.0 && right != 0.0 {
            let (left, right) = (parts(left), parts(right));
            self.add_wide(i128::from(left.0) * i128::from(right.0), left.1 + right.1);
        }
    }

    /// Adds `integer * 2^exponent`.
    pub(super) fn add_scaled(&mut self, integer: i128, exponent: i32) {
        self.add_term(integer as u32 as i64, exponent);
        self.add_wide(integer >> 32, exponent + 32);
    }

    /// For an integer of up to 106 bits.
    #[inline]
    fn add_wide(&mut self, integer: i128, exponent: i32) {
        self.add_term(integer as i64 & ((1 << 53) - 1), exponent);
        self.add_term((integer >> 53) as i64, exponent + 53);
    }

    #[inline]
    fn add_term(&mut self, mantissa: i64, exponent: i32) {
        let term = i128::from(mantissa) * i128::from(1_i64 << exponent.rem_euclid(STEP));
        self.add_at(exponent.div_euclid(STEP), term);
    }

    #[inline]
    fn add_at(&mut self, place: i32, term: i128) {
        match self.limbs.get_mut(place.wrapping_sub(self.first) as usize) {
            Some(limb) => *limb += term,
            None => self.widen(place, term),
        }
    }

    #[cold]
    fn widen(&mut self, place: i32, term: i128) {
        if self.limbs.is_empty() {
            self.first = place;
        }
        let below = (self.first - place).max(0);
        self.limbs.insert_many(0, (0..below).map(|_| 0));
        self.first -= below;
        let at = (place - self.first) as usize;
        self.limbs.resize(self.limbs.len().max(at + 1), 0);
        self.limbs[at] = term;
    }

    #[inline]
    pub(super) fn merge(&mut self, other: &Self) {
        (other.first..).zip(&other.limbs).for_each(|(place, &limb)| self.add_at(place, limb));
    }

    pub(super) fn exact(&self) -> Dyadic {
        (self.first..).zip(&self.limbs).map(|(place, &limb)| Digit::value(limb, STEP * place)).sum()
    }

    /// The sum, if it is known to be an integer that fits.
    pub(super) fn integer(&self) -> i128 {
        let (mut carry, mut integer) = (0, 0_i128);
        // The limbs below the units are only a whole number together, so their carries go up first.
        for place in self.first.min(0)..(self.first + self.limbs.len() as i32).max(1) {
            let limb = self.limbs.get(place.wrapping_sub(self.first) as usize).copied();
            let limb = limb.unwrap_or(0) + std::mem::take(&mut carry);
            match u32::try_from(STEP * place) {
                Ok(shift) => integer = integer.wrapping_add(limb.unbounded_shl(shift)),
                Err(_) => carry = limb >> STEP,
            }
        }
        integer
    }
}

impl<const N: usize> From<(i32, Vec<i128>)> for ExactSum<N> {
    fn from((first, limbs): (i32, Vec<i128>)) -> Self {
        Self { first, limbs: limbs.into() }
    }
}

impl<const N: usize> From<ExactSum<N>> for (i32, Vec<i128>) {
    fn from(sum: ExactSum<N>) -> Self {
        (sum.first, sum.limbs.into_vec())
    }
}
