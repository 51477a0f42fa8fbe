//! A column of weights, kept as integers for as long as it holds nothing else.

use super::Numbers;
use crate::number::{EXACT_INTEGERS, INTEGER_BOUND};

/// The weights of some records.
#[derive(Clone, Debug, PartialEq)]
pub enum Weights {
    /// Every weight is an integer below 2^95 in size, and is held exactly. `12.0` counts as one.
    Integers(Vec<i128>),
    /// The nearest `f64` of each weight.
    Floats(Vec<f64>),
}

impl Weights {
    /// Appends `numbers`. If that rounds an integer, one of them or an earlier one, returns the
    /// index at which it first does.
    pub(super) fn extend(&mut self, numbers: &Numbers) -> Option<usize> {
        let residue = |index: usize| numbers.residues.get(index).copied().unwrap_or(0);
        let (mut taken, mut rounded) = (0, None);
        if let Self::Integers(integers) = self {
            let (before, values) = (integers.len(), numbers.values.iter().enumerate());
            integers.extend(values.map_while(|(index, &value)| as_integer(value, residue(index))));
            taken = integers.len() - before;
            if taken == numbers.values.len() {
                return None;
            }
            rounded = integers.iter().any(|&whole| whole as f64 as i128 != whole).then_some(taken);
            *self = Self::Floats(integers.iter().map(|&integer| integer as f64).collect());
        }
        if let Self::Floats(floats) = self {
            floats.extend(&numbers.values[taken..]);
        }
        rounded.or_else(|| (taken..numbers.residues.len()).find(|&index| residue(index) != 0))
    }
}

#[inline]
fn as_integer(value: f64, residue: i64) -> Option<i128> {
    if value.abs() < EXACT_INTEGERS {
        return (value as i64 as f64 == value).then_some(i128::from(value as i64));
    }
    Some(value as i128 + i128::from(residue)).filter(|whole| whole.unsigned_abs() < INTEGER_BOUND)
}
