//! Sums and means.

use serde::{Deserialize, Serialize};
use slantwise_index::Dyadic;
use slantwise_index::disk::Sum;

use super::Aggregate;
use super::sum::ExactSum;
use crate::{Number, Value};

/// The exact sum of some numbers, before it is rounded. It is serializable, so that sums over parts
/// of the data can be merged elsewhere.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Total {
    /// Of the nearest floats.
    sum: ExactSum,
    /// What rounding took from large integers. It counts only in a column of integers.
    residues: i128,
    count: u64,
}

impl Total {
    /// The sum of `integer * 2^exponent` over some terms.
    pub(crate) fn of_terms(terms: impl IntoIterator<Item = (i128, i32)>) -> Self {
        let mut total = Self::default();
        terms.into_iter().for_each(|(integer, exponent)| total.sum.add_scaled(integer, exponent));
        total
    }

    /// A total that finishes as an index file's sum does.
    pub(crate) fn of_file(sum: Sum) -> Self {
        match sum {
            Sum::Integer(sum) => Self::of_terms([(sum, 0)]),
            Sum::Float(sum) if sum.is_infinite() => Self::of_terms([(sum.signum() as i128, 1024)]),
            Sum::Float(sum) => {
                let mut total = Self::default();
                total.sum.add(sum);
                total
            }
        }
    }

    pub(super) fn counting(self, count: u64, residues: i128) -> Self {
        Self { count, residues, ..self }
    }

    pub(super) fn exact(&self, integers: bool) -> Dyadic {
        let residues = if integers { self.residues } else { 0 };
        self.sum.exact() + slantwise_index::Digit::value(residues, 0)
    }

    pub(super) fn mean(&self, integers: bool) -> Value {
        let mean = self.exact(integers).ratio_to_f64(&Dyadic::from(self.count as i64));
        mean.map_or(Value::Missing, Value::Float)
    }
}

impl Aggregate for Total {
    #[inline(always)]
    fn add(&mut self, value: Number) {
        self.sum.add(value.nearest());
        self.residues += i128::from(value.residue());
        self.count += 1;
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.sum.merge(&other.sum);
        self.residues += other.residues;
        self.count += other.count;
    }

    /// An exact integer for integers, and otherwise the nearest float.
    fn finish(&self, integers: bool) -> Value {
        // 2^32 integers always fit. More of the very largest may not, and are rounded once.
        let fits = || self.count >> 32 == 0 || self.exact(true).exponent() < Some(127);
        if integers && fits() {
            Value::Integer(self.sum.integer().wrapping_add(self.residues))
        } else {
            Value::Float(self.exact(integers).to_f64())
        }
    }
}
