//! The standard deviation, from exact sums of the values and of their squares.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};
use slantwise_exact::mantissa_and_exponent;
use slantwise_index::{Digit, Dyadic};

use super::limbs::Limbs;
use super::sum::ExactSum;
use super::{Aggregate, Total};
use crate::{Number, Value};

/// The bits from one limb to the next. A mantissa that is shifted by less still fits a word.
const STEP: i32 = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Spread {
    /// Of the nearest floats.
    moments: Limbs<Moments, 0>,
    count: u64,
    residues: Option<Box<Residues>>,
}

/// The sum of some integers, and that of their squares, which is `squares + 2^128 carries`.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct Moments {
    sum: i128,
    squares: u128,
    carries: u64,
}

impl AddAssign for Moments {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        let (squares, carry) = self.squares.overflowing_add(other.squares);
        self.sum += other.sum;
        self.squares = squares;
        self.carries += other.carries + u64::from(carry);
    }
}

/// What rounding took from large integers `v + r`, and from their squares: `r (2 v + r)`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Residues {
    sum: i128,
    squares: ExactSum,
}

impl Spread {
    #[cold]
    fn add_residue(&mut self, value: Number) {
        let (residues, residue) =
            (self.residues.get_or_insert_default(), i128::from(value.residue()));
        let (mantissa, exponent) = mantissa_and_exponent(value.nearest());
        residues.sum += residue;
        residues.squares.add_scaled(residue * i128::from(mantissa), exponent + 1);
        residues.squares.add_scaled(residue * residue, 0);
    }

    /// It holds the sum too, so a question that has both adds each value once.
    pub(super) fn total(&self) -> Total {
        let terms = self.moments.iter().map(|(place, limb)| (limb.sum, STEP * place));
        let residues = self.residues.as_ref().map_or(0, |residues| residues.sum);
        Total::of_terms(terms).counting(self.count, residues)
    }

    fn squares(&self, integers: bool) -> Dyadic {
        let limb = |(place, limb): (i32, Moments)| {
            let words = [limb.squares as u64, (limb.squares >> 64) as u64, limb.carries];
            let word =
                |(at, word): (i32, u64)| Digit::value(word.into(), 2 * STEP * place + 64 * at);
            (0..).zip(words).map(word).sum::<Dyadic>()
        };
        let residues = self.residues.iter().filter(|_| integers).map(|own| own.squares.exact());
        self.moments.iter().map(limb).chain(residues).sum()
    }
}

impl Aggregate for Spread {
    #[inline(always)]
    fn add(&mut self, value: Number) {
        self.count += 1;
        if value.nearest() != 0.0 {
            let (mantissa, exponent) = mantissa_and_exponent(value.nearest());
            let sum = i128::from(mantissa << exponent.rem_euclid(STEP));
            let term = Moments { sum, squares: (sum * sum) as u128, carries: 0 };
            self.moments.add(exponent.div_euclid(STEP), term);
        }
        if value.residue() != 0 {
            self.add_residue(value);
        }
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.moments.merge(&other.moments);
        self.count += other.count;
        if let Some(other) = &other.residues {
            let own = self.residues.get_or_insert_default();
            own.sum += other.sum;
            own.squares.merge(&other.squares);
        }
    }

    fn finish(&self, integers: bool) -> Value {
        let (count, sum) = (Dyadic::from(self.count as i64), self.total().exact(integers));
        let excess = &count * self.squares(integers) - &sum * &sum;
        // The variance itself may overflow or underflow, so its root is taken near 1.
        let half = excess.exponent().unwrap_or(0) / 2;
        let variance = excess.scaled(-2 * half).ratio_to_f64(&(&count * (&count - Dyadic::ONE)));
        let root = variance.and_then(|variance| Dyadic::new(variance.sqrt()).ok());
        root.map_or(Value::Missing, |root| Value::Float(root.scaled(half).to_f64()))
    }
}
