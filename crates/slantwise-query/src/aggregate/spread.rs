//! The standard deviation, from exact sums of the values and of their squares.

use serde::{Deserialize, Serialize};
use slantwise_index::Dyadic;

use super::sum::ExactSum;
use super::{Aggregate, Total};
use crate::{Number, Value};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Spread {
    total: Total,
    /// Of the nearest floats.
    squares: ExactSum<4>,
    /// What the squares of large integers lack: `(v + r)² - v²`.
    residues: Option<Box<ExactSum<4>>>,
}

impl Spread {
    #[cold]
    fn add_residue(&mut self, value: Number) {
        // A residue is below 2^42, so a float holds it.
        let (residues, residue) = (self.residues.get_or_insert_default(), value.residue() as f64);
        residues.add_product(value.nearest(), 2.0 * residue);
        residues.add_product(residue, residue);
    }
}

impl Aggregate for Spread {
    #[inline]
    fn add(&mut self, value: Number) {
        self.total.add(value);
        self.squares.add_product(value.nearest(), value.nearest());
        if value.residue() != 0 {
            self.add_residue(value);
        }
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.total.merge(&other.total);
        self.squares.merge(&other.squares);
        if let Some(residues) = &other.residues {
            self.residues.get_or_insert_default().merge(residues);
        }
    }

    fn finish(&self, integers: bool) -> Value {
        let (count, sum) = (Dyadic::from(self.total.count() as i64), self.total.exact(integers));
        let residues = self.residues.iter().filter(|_| integers).map(|residues| residues.exact());
        let squares = self.squares.exact() + residues.sum::<Dyadic>();
        let excess = &count * &squares - &sum * &sum;
        // The variance itself may overflow or underflow, so its root is taken near 1.
        let half = excess.exponent().unwrap_or(0) / 2;
        let variance = excess.scaled(-2 * half).ratio_to_f64(&(&count * (&count - Dyadic::ONE)));
        let root = variance.and_then(|variance| Dyadic::new(variance.sqrt()).ok());
        root.map_or(Value::Missing, |root| Value::Float(root.scaled(half).to_f64()))
    }
}
