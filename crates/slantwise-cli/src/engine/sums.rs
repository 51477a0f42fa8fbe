//! Sums that are exact, so that they do not depend on the tree.
//!
//! Floats are cut into integer digits on a common scale. The digits are summed exactly, and the
//! total is rounded once. One digit is enough unless the weights differ in size by over 2^42.

use slantwise::{Dyadic, Weight};
use slantwise_io::{Cell, Weights};

use crate::failure::Result;

/// 2^32 digits of this many bits cannot overflow an `i128`.
const DIGIT_BITS: i32 = 95;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Sum {
    Integer(i128),
    /// The nearest `f64` of the exact sum.
    Float(f64),
}

impl From<Sum> for Cell<'_> {
    fn from(sum: Sum) -> Self {
        match sum {
            Sum::Integer(sum) => Self::Integer(sum),
            Sum::Float(sum) => Self::Float(sum),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Digit(i128);

impl Weight for Digit {
    type Total = i128;
    type Sum = i128;

    #[inline]
    fn total(&self) -> i128 {
        self.0
    }

    #[inline]
    fn add(total: &mut i128, other: &i128) {
        *total += other;
    }

    fn finish(total: Option<i128>) -> i128 {
        total.unwrap_or(0)
    }
}

/// Takes a digit for each point, and returns their sum for each query.
type SumDigits<'a> = &'a mut dyn FnMut(&[Digit]) -> Result<Vec<i128>>;

pub(super) fn exact(
    weights: &Weights,
    queries: usize,
    sum_digits: SumDigits<'_>,
) -> Result<Vec<Sum>> {
    let floats = match weights {
        Weights::Integers(integers) => {
            let digits: Vec<Digit> = integers.iter().map(|&integer| Digit(integer)).collect();
            return Ok(sum_digits(&digits)?.into_iter().map(Sum::Integer).collect());
        }
        Weights::Floats(floats) => floats,
    };
    let exponents =
        || floats.iter().filter(|&&weight| weight != 0.0).map(|&weight| split(weight).1);
    let (lowest, highest) = (exponents().min().unwrap_or(0), exponents().max().unwrap_or(0) + 53);
    let mut totals = vec![Dyadic::ZERO; queries];
    for scale in (lowest..highest).step_by(DIGIT_BITS as usize) {
        let digits: Vec<Digit> = floats.iter().map(|&weight| digit(weight, scale)).collect();
        if digits.iter().any(|digit| digit.0 != 0) {
            for (total, sum) in totals.iter_mut().zip(sum_digits(&digits)?) {
                *total = &*total + &dyadic(sum).scaled(scale.into());
            }
        }
    }
    Ok(totals.iter().map(|total| Sum::Float(total.to_f64())).collect())
}

/// The magnitude of a finite float as `mantissa * 2^exponent`.
fn split(weight: f64) -> (u128, i32) {
    let (fraction, biased) =
        (weight.to_bits() & ((1 << 52) - 1), (weight.abs().to_bits() >> 52) as i32);
    (u128::from(fraction | u64::from(biased > 0) << 52), biased.max(1) - 1075)
}

/// The bits of a weight from 2^scale up, with its sign.
fn digit(weight: f64, scale: i32) -> Digit {
    let (mantissa, exponent) = split(weight);
    let shift = exponent.abs_diff(scale);
    let shifted = if exponent >= scale {
        mantissa.unbounded_shl(shift)
    } else {
        mantissa.unbounded_shr(shift)
    };
    let magnitude = (shifted & ((1 << DIGIT_BITS) - 1)) as i128;
    Digit(if weight < 0.0 { -magnitude } else { magnitude })
}

fn dyadic(integer: i128) -> Dyadic {
    let low_word =
        |shift: u32| Dyadic::from(i64::from((integer >> shift) as u32)).scaled(shift.into());
    Dyadic::from((integer >> 64) as i64).scaled(64) + low_word(32) + low_word(0)
}
