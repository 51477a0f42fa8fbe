//! Weights as integers, rounded so that a bound met by the integers is met by the weights themselves.

use crate::error::{Error, check_range};

/// The greatest `r` accepted.
pub const MAX_R: f64 = (1u64 << 32) as f64;

/// Weights times one power of two, with a total under 2^63.
pub(crate) struct Weights {
    /// Each weight, rounded up.
    pub(crate) scaled: Vec<u64>,
    /// The total of the weights, each rounded down.
    least_total: u64,
}

impl Weights {
    pub(crate) fn new(hyperplanes: &[u32], weight: &dyn Fn(u32) -> f64) -> Result<Self, Error> {
        let values: Vec<f64> = hyperplanes.iter().map(|&id| weight(id)).collect();
        if let Some(at) = values.iter().position(|value| !(value.is_finite() && *value > 0.0)) {
            return Err(Error::Weight { hyperplane: hyperplanes[at] as usize, value: values[at] });
        }
        // A value is `mantissa * 2^exponent`, up to a factor that all share.
        let parts = |value: f64| match (value.to_bits() & ((1 << 52) - 1), value.to_bits() >> 52) {
            (fraction, 0) => (fraction, 1),
            (fraction, exponent) => (fraction | 1 << 52, exponent as i32),
        };
        let top = values
            .iter()
            .map(|&value| parts(value))
            .map(|(m, e)| m.ilog2() as i32 + e)
            .max()
            .unwrap_or(0);
        let room = 61 - values.len().max(1).ilog2() as i32;
        let mut least_total = 0;
        let scale = |&value: &f64| {
            let (mantissa, exponent) = parts(value);
            let shift = exponent - top + room;
            let (numerator, denominator) = (mantissa << shift.max(0), 1 << (-shift).clamp(0, 63));
            least_total += numerator / denominator;
            numerator.div_ceil(denominator)
        };
        Ok(Self { scaled: values.iter().map(scale).collect(), least_total })
    }

    /// The most scaled weight that a cell of a (1/r)-cutting may have.
    pub(crate) fn share(&self, r: f64) -> Result<u64, Error> {
        check_range("r", r, 1.0, MAX_R)?;
        if r == 1.0 {
            return Ok(u64::MAX);
        }
        // Every number from 1 up is a multiple of 2^-52, so both sides are exact.
        let divisor = (r * (1u64 << 52) as f64) as u128;
        Ok(((u128::from(self.least_total) << 52) / divisor) as u64)
    }
}
