//! Weights as powers of two, in integers alone (section 3.3.1).

/// The binary places of a fixed-point logarithm.
pub(crate) const PLACES: u32 = 32;

/// `log2(numerator / denominator)` in fixed point, for a ratio of at least 1. Each squaring yields one bit.
pub(crate) fn log2(numerator: u64, denominator: u64) -> u64 {
    let whole = (numerator / denominator).ilog2();
    let mut mantissa = (u128::from(numerator) << 62) / (u128::from(denominator) << whole);
    (0..PLACES).fold(u64::from(whole), |bits, _| {
        mantissa = (mantissa * mantissa) >> 62;
        let bit = mantissa >> 63;
        mantissa >>= bit;
        bits << 1 | bit as u64
    })
}

/// A sum of powers of two of any size: the paper's arrays `E` and `F`.
#[derive(Clone, Debug, Default)]
pub(crate) struct PowerSum {
    /// Lowest first. The last is not zero.
    words: Vec<u64>,
}

impl PowerSum {
    pub(crate) fn add(&mut self, exponent: u64) {
        let (mut at, mut carry) = ((exponent / 64) as usize, 1 << (exponent % 64));
        while carry != 0 {
            if at >= self.words.len() {
                self.words.resize(at + 1, 0);
            }
            let (sum, overflowed) = self.words[at].overflowing_add(carry);
            (self.words[at], carry) = (sum, u64::from(overflowed));
            at += 1;
        }
    }

    /// The highest bit that is set; `None` for an empty sum.
    pub(crate) fn top(&self) -> Option<u64> {
        Some(64 * (self.words.len().checked_sub(1)? as u64) + u64::from(self.words.last()?.ilog2()))
    }
}

/// `2^-drop`, but no less than the least normal number.
pub(crate) fn below_one(drop: u64) -> f64 {
    f64::from_bits((1023 - drop.min(1022)) << 52)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn logarithms_are_right_to_the_last_place() {
        for (numerator, denominator) in [(1, 1), (5, 4), (17, 16), (4097, 4096), (64, 1), (1000, 3)]
        {
            let expected = (numerator as f64 / denominator as f64).log2() * 2f64.powi(32);
            assert!((log2(numerator, denominator) as f64 - expected).abs() <= 1.0);
        }
    }

    #[test]
    fn sums_carry_across_words_and_past_the_range_of_floats() {
        let mut sum = PowerSum::default();
        assert_eq!(sum.top(), None);
        (0..5000).for_each(|exponent| sum.add(exponent));
        assert_eq!(sum.top(), Some(4999));
        sum.add(0);
        assert_eq!(sum.top(), Some(5000));
    }
}
