//! Sums that are exact, so that they do not depend on the tree.

use slantwise::{Digit, Dyadic};
use slantwise_io::{Cell, Weights};

use crate::failure::Result;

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
    let mut totals = vec![Dyadic::ZERO; queries];
    for (scale, digits) in Digit::split(floats).map_err(slantwise::Error::from)? {
        for (total, sum) in totals.iter_mut().zip(sum_digits(&digits)?) {
            *total = &*total + &Digit::value(sum, scale);
        }
    }
    Ok(totals.iter().map(|total| Sum::Float(total.to_f64())).collect())
}
