//! The values that go into aggregates, and those that come out.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use slantwise_index::Dyadic;
use slantwise_io::{Cell, Numbers};

/// Integers below this in size are kept exactly.
const INTEGER_BOUND: f64 = (1_u128 << 95) as f64;

/// A finite number of a column: a float, or an integer below 2^95 that a float may not hold.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Number {
    /// Never -0, so that equal numbers have equal bits.
    nearest: f64,
    /// What rounding took from an integer. It breaks ties in the derived order.
    residue: i64,
}

impl Number {
    #[inline]
    pub(crate) fn new(nearest: f64, residue: i64) -> Self {
        Self { nearest: nearest + 0.0, residue }
    }

    /// The number of a record, unless it is missing.
    #[inline]
    pub(crate) fn of(numbers: &Numbers, record: usize) -> Option<Self> {
        let (nearest, residue) = (numbers.values[record], numbers.residues.get(record));
        (!nearest.is_nan()).then(|| Self::new(nearest, residue.copied().unwrap_or(0)))
    }

    /// The nearest `f64`.
    #[inline]
    pub fn nearest(self) -> f64 {
        self.nearest
    }

    /// The number itself, if it is an integer below 2^95 in size.
    pub fn integer(self) -> Option<i128> {
        (self.nearest.abs() <= INTEGER_BOUND && self.nearest.fract() == 0.0)
            .then(|| self.nearest as i128 + i128::from(self.residue))
            .filter(|integer| integer.unsigned_abs() < 1 << 95)
    }

    #[inline]
    pub(crate) fn residue(self) -> i64 {
        self.residue
    }

    /// The number as its column has it: a column of integers keeps them, and any other has floats.
    pub fn value(self, integers: bool) -> Value {
        self.integer().filter(|_| integers).map_or(Value::Float(self.nearest), Value::Integer)
    }

    pub(crate) fn exact(self, integers: bool) -> Dyadic {
        let residue = Dyadic::from(if integers { self.residue } else { 0 });
        Dyadic::new(self.nearest).unwrap_or_default() + residue
    }

    pub(crate) fn total_cmp(&self, other: &Self) -> Ordering {
        self.nearest.total_cmp(&other.nearest).then(self.residue.cmp(&other.residue))
    }
}

/// Whether all numbers that are not missing are integers.
pub(crate) fn are_integers(numbers: &Numbers) -> bool {
    (0..numbers.values.len()).all(|record| {
        let value = numbers.values[record];
        value as i32 as f64 == value
            || Number::of(numbers, record).is_none_or(|number| number.integer().is_some())
    })
}

/// One value of an answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// None, as for the mean of no numbers.
    Missing,
    /// `true` or `false`.
    Bool(bool),
    /// An exact integer.
    Integer(i128),
    /// A float, which is infinite if the exact value is beyond the largest.
    Float(f64),
    /// The name of a group.
    Text(Arc<str>),
}

impl<'a> From<&'a Value> for Cell<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Missing => Self::Empty,
            Value::Bool(value) => Self::Bool(*value),
            Value::Integer(value) => Self::Integer(*value),
            Value::Float(value) => Self::Float(*value),
            Value::Text(text) => Self::Text(text),
        }
    }
}

/// What records are grouped and told apart by: a number, a text, neither for a missing value, or
/// both for a code such as `01001`, which keeps its spelling and is ordered as a number.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Key {
    pub(crate) number: Option<Number>,
    pub(crate) text: Option<Arc<str>>,
}

impl Key {
    pub(crate) fn is_missing(&self) -> bool {
        self.number.is_none() && self.text.is_none()
    }

    pub(crate) fn value(&self, integers: bool) -> Value {
        match (&self.text, self.number) {
            (Some(text), _) => Value::Text(text.clone()),
            (None, Some(number)) => number.value(integers || number.residue != 0),
            (None, None) => Value::Missing,
        }
    }

    /// Numbers by value, then texts by code point, then the missing value.
    pub(crate) fn order(&self, other: &Self) -> Ordering {
        let class = |key: &Self| (key.is_missing(), key.number.is_none());
        let numbers = self.number.zip(other.number);
        class(self)
            .cmp(&class(other))
            .then(numbers.map_or(Ordering::Equal, |(own, other)| own.total_cmp(&other)))
            .then_with(|| self.text.cmp(&other.text))
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number && self.text == other.text
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.number.map(|number| (number.nearest.to_bits(), number.residue)).hash(state);
        self.text.hash(state);
    }
}
