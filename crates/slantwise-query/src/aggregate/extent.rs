//! The least and the greatest value.

use serde::{Deserialize, Serialize};

use super::Aggregate;
use crate::{Number, Value};

/// Over no values, the ends are infinite and the wrong way round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Extent {
    least: Number,
    greatest: Number,
}

impl Default for Extent {
    fn default() -> Self {
        Self { least: Number::new(f64::INFINITY, 0), greatest: Number::new(f64::NEG_INFINITY, 0) }
    }
}

impl Extent {
    #[inline]
    fn widen(&mut self, least: Number, greatest: Number) {
        if least.nearest() <= self.least.nearest() && least < self.least {
            self.least = least;
        }
        if greatest.nearest() >= self.greatest.nearest() && greatest > self.greatest {
            self.greatest = greatest;
        }
    }

    fn end(end: Number, integers: bool) -> Value {
        if end.nearest().is_finite() { end.value(integers) } else { Value::Missing }
    }

    pub(super) fn least(&self, integers: bool) -> Value {
        Self::end(self.least, integers)
    }
}

impl Aggregate for Extent {
    #[inline]
    fn add(&mut self, value: Number) {
        self.widen(value, value);
    }

    #[inline]
    fn merge(&mut self, other: &Self) {
        self.widen(other.least, other.greatest);
    }

    /// The greatest.
    fn finish(&self, integers: bool) -> Value {
        Self::end(self.greatest, integers)
    }
}
