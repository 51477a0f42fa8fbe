//! The exact median, which keeps every value.

use serde::{Deserialize, Serialize};

use super::Aggregate;
use crate::{Number, Value};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Median {
    floats: Vec<f64>,
    /// The integers that a float does not hold, which are rare and twice the size.
    wide: Vec<Number>,
}

impl Aggregate for Median {
    const GROWS: bool = true;

    #[inline]
    fn add(&mut self, value: Number) {
        if value.residue() == 0 { self.floats.push(value.nearest()) } else { self.wide.push(value) }
    }

    fn merge(&mut self, other: &Self) {
        self.floats.extend(&other.floats);
        self.wide.extend(&other.wide);
    }

    fn finish(&self, integers: bool) -> Value {
        let floats = self.floats.iter().map(|&float| Number::new(float, 0));
        let mut all: Vec<Number> = floats.chain(self.wide.iter().copied()).collect();
        let count = all.len();
        if count == 0 {
            return Value::Missing;
        }
        let (below, &mut upper, _) = all.select_nth_unstable_by(count / 2, Number::total_cmp);
        let lower =
            below.iter().copied().max_by(Number::total_cmp).filter(|_| count.is_multiple_of(2));
        let twice = lower.unwrap_or(upper).exact(integers) + upper.exact(integers);
        Value::Float(twice.scaled(-1).to_f64())
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.floats.capacity() * size_of::<f64>() + self.wide.capacity() * size_of::<Number>()
    }
}
