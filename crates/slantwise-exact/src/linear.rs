//! Signs of linear forms.

use crate::accumulator::{Accumulator, PAIR_LIMBS, Parts};
use crate::error::{check_finite, check_length};
use crate::{Error, Sign, filter};

/// The exact sign of `coefficients · point - offset`, in linear time and without allocating.
///
/// Empty slices give the sign of `-offset`. Fails if the lengths differ or a number is not finite.
///
/// ```
/// use slantwise_exact::{Sign, linear_sign};
///
/// assert_eq!(linear_sign(&[1e300, -1e300], &[1e300, 1e300], 0.0), Ok(Sign::Zero));
/// ```
#[inline]
pub fn linear_sign(coefficients: &[f64], point: &[f64], offset: f64) -> Result<Sign, Error> {
    check_length(coefficients.len(), point.len())?;
    filter::linear(coefficients, point, offset)
        .map_or_else(|| exact(coefficients, point, offset), Ok)
}

#[cold]
pub(crate) fn exact(coefficients: &[f64], point: &[f64], offset: f64) -> Result<Sign, Error> {
    check_finite(&[offset])?;
    let mut limbs = [0; PAIR_LIMBS];
    let mut sum = Accumulator::new(&mut limbs);
    sum.add_pair(Parts::of(-offset), Parts::ONE);
    for (&a, &x) in coefficients.iter().zip(point) {
        check_finite(&[a, x])?;
        sum.add_pair(Parts::of(a), Parts::of(x));
    }
    Ok(sum.finish())
}
