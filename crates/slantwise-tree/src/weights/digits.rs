//! Sums of floats without rounding, so that they do not depend on the tree.

use slantwise_exact::{Dyadic, mantissa_and_exponent};

use super::Weight;
use crate::Error;

/// 2^32 digits of this many bits cannot overflow an `i128`.
const DIGIT_BITS: i32 = 95;

/// An integer weight below `2^95` in size, or a part of a float.
///
/// Floats are cut into digits on common scales, and each scale's digits are summed exactly. One
/// scale is enough unless the weights differ in size by over `2^42`.
///
/// ```
/// use slantwise_exact::Dyadic;
/// use slantwise_tree::{Chan, Digit};
///
/// let tree = Chan::default().build(&[[1.0], [2.0], [3.0]])?;
/// let (all, mut total) = (slantwise_geometry::Halfspace::new([1.0], 3.0)?, Dyadic::ZERO);
/// for (scale, digits) in Digit::split(&[1e300, 0.1, -1e300])? {
///     total = total + Digit::value(tree.with_weights(&digits)?.sum(&all), scale);
/// }
/// assert_eq!(total.to_f64(), 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digit(pub i128);

impl Weight for Digit {
    type Total = i128;
    type Sum = i128;

    #[inline]
    fn total(&self) -> i128 {
        self.0
    }

    #[inline]
    fn add(total: &mut i128, other: &i128) {
        *total += other;
    }

    fn finish(total: Option<i128>) -> i128 {
        total.unwrap_or(0)
    }

    #[inline]
    fn is_valid(&self) -> bool {
        self.0.unsigned_abs() < 1 << DIGIT_BITS
    }
}

impl Digit {
    /// Scales, each with a digit of every float. A float is the sum of its `digit * 2^scale`.
    /// Scales on which every digit is zero are left out.
    ///
    /// # Errors
    /// A float is NaN or infinite.
    pub fn split(floats: &[f64]) -> Result<impl Iterator<Item = (i32, Vec<Self>)>, Error> {
        if let Some(row) = floats.iter().position(|weight| !weight.is_finite()) {
            return Err(Error::InvalidWeight { row });
        }
        let exponents = || {
            floats
                .iter()
                .filter(|&&weight| weight != 0.0)
                .map(|&weight| mantissa_and_exponent(weight).1)
        };
        let scales = exponents().min().unwrap_or(0)..exponents().max().unwrap_or(0) + 53;
        Ok(scales.step_by(DIGIT_BITS as usize).filter_map(|scale| {
            let digits: Vec<Self> = floats.iter().map(|&weight| digit(weight, scale)).collect();
            digits.iter().any(|digit| digit.0 != 0).then_some((scale, digits))
        }))
    }

    /// `sum * 2^scale`, exactly.
    pub fn value(sum: i128, scale: i32) -> Dyadic {
        let word = |shift: u32| Dyadic::from(i64::from((sum >> shift) as u32)).scaled(shift.into());
        (Dyadic::from((sum >> 64) as i64).scaled(64) + word(32) + word(0)).scaled(scale.into())
    }
}

/// The bits of a weight from 2^scale up, with its sign.
fn digit(weight: f64, scale: i32) -> Digit {
    let (mantissa, exponent) = mantissa_and_exponent(weight);
    let (mantissa, shift) = (u128::from(mantissa.unsigned_abs()), exponent.abs_diff(scale));
    let shifted = if exponent >= scale {
        mantissa.unbounded_shl(shift)
    } else {
        mantissa.unbounded_shr(shift)
    };
    let magnitude = (shifted & ((1 << DIGIT_BITS) - 1)) as i128;
    Digit(if weight < 0.0 { -magnitude } else { magnitude })
}
