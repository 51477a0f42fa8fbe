//! A running sum of floats that never rounds.

use serde::{Deserialize, Serialize};
use slantwise_exact::mantissa_and_exponent;
use slantwise_index::{Digit, Dyadic};

use super::limbs::Limbs;

/// The bits from one limb to the next.
const STEP: i32 = 32;

/// The sum of `limb * 2^(32 place)`. A term of 53 bits goes into one limb, shifted by less than 32,
/// so it is below 2^85 and a limb takes 2^42 of them. Two limbs are enough for most columns.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct ExactSum(Limbs<i128, 2>);

impl ExactSum {
    #[inline(always)]
    pub(super) fn add(&mut self, value: f64) {
        if value != 0.0 {
            let (mantissa, exponent) = mantissa_and_exponent(value);
            self.add_term(mantissa, exponent);
        }
    }

    /// Adds `integer * 2^exponent`.
    pub(super) fn add_scaled(&mut self, integer: i128, exponent: i32) {
        let low = |shift: i32| (integer >> shift) as i64 & ((1 << 48) - 1);
        self.add_term(low(0), exponent);
        self.add_term(low(48), exponent + 48);
        self.add_term((integer >> 96) as i64, exponent + 96);
    }

    #[inline(always)]
    fn add_term(&mut self, mantissa: i64, exponent: i32) {
        let term = i128::from(mantissa) * i128::from(1_i64 << exponent.rem_euclid(STEP));
        self.0.add(exponent.div_euclid(STEP), term);
    }

    #[inline]
    pub(super) fn merge(&mut self, other: &Self) {
        self.0.merge(&other.0);
    }

    pub(super) fn exact(&self) -> Dyadic {
        self.0.iter().map(|(place, limb)| Digit::value(limb, STEP * place)).sum()
    }

    /// The sum, if it is known to be an integer that fits.
    pub(super) fn integer(&self) -> i128 {
        let (mut carry, mut integer, places) = (0, 0_i128, self.0.places());
        // The limbs below the units are only a whole number together, so their carries go up first.
        for place in places.start.min(0)..places.end.max(1) {
            let limb = self.0.get(place) + std::mem::take(&mut carry);
            match u32::try_from(STEP * place) {
                Ok(shift) => integer = integer.wrapping_add(limb.unbounded_shl(shift)),
                Err(_) => carry = limb >> STEP,
            }
        }
        integer
    }
}
