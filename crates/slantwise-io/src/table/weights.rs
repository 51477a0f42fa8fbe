//! A column of weights, kept as integers for as long as it holds nothing else.

use crate::number::{self, EXACT_INTEGERS, INTEGER_BOUND};

/// The weights of some records.
#[derive(Clone, Debug, PartialEq)]
pub enum Weights {
    /// Every weight is an integer below 2^95 in size, and is held exactly. `12.0` counts as one.
    Integers(Vec<i128>),
    /// The nearest `f64` of each weight.
    Floats(Vec<f64>),
}

impl Weights {
    /// Appends the number that is spelt `plain` and whose nearest `f64` is `value`. True if that
    /// rounded an integer, this one or an earlier one.
    #[inline]
    pub(super) fn push(&mut self, value: f64, plain: &str) -> bool {
        let mut rounded = false;
        if let Self::Integers(integers) = self {
            if let Some(integer) = as_integer(value, plain) {
                integers.push(integer);
                return false;
            }
            rounded = integers.iter().any(|&integer| integer as f64 as i128 != integer);
            *self = Self::Floats(integers.iter().map(|&integer| integer as f64).collect());
        }
        if let Self::Floats(floats) = self {
            floats.push(value);
        }
        rounded || number::is_rounded_integer(value, plain)
    }
}

fn as_integer(value: f64, plain: &str) -> Option<i128> {
    if value.abs() < EXACT_INTEGERS {
        return (value as i64 as f64 == value).then_some(i128::from(value as i64));
    }
    let integer =
        number::integer_part(plain).and_then(|digits| digits.parse().ok()).unwrap_or(value as i128);
    (integer.unsigned_abs() < INTEGER_BOUND).then_some(integer)
}
