//! Which side of a hyperplane through given points a point lies on.

use crate::accumulator::{Accumulator, PAIR_LIMBS, Parts, TRIPLE_LIMBS};
use crate::error::{check_dimension, check_finite};
use crate::matrix::exact_difference;
use crate::{Error, Sign, filter, matrix};

/// Positive if `a`, `b`, `c` turn counterclockwise (y up), negative if clockwise, zero if collinear or not distinct.
///
/// Equals `orientation(&[a, b], c)`. Takes constant time and never allocates. Fails if a coordinate is not finite.
#[inline]
pub fn orient2d(a: &[f64; 2], b: &[f64; 2], c: &[f64; 2]) -> Result<Sign, Error> {
    filter::orient2d(a, b, c).map_or_else(|| exact_2d(*a, *b, *c), Ok)
}

/// The exact sign of the determinant whose rows are `base[i] - point`.
///
/// Zero if and only if the `D + 1` points lie in one hyperplane. Swapping any two of them negates the result.
/// The filter takes `O(D 2^D)` steps; when it cannot decide, dimensions above 3 use big integers, and the others
/// do not allocate. Fails if a coordinate is not finite or `D` is outside 1 to 8.
///
/// ```
/// use slantwise_exact::{Sign, orientation};
///
/// let floor = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// assert_eq!(orientation(&floor, &[1e300, 1e300, -5e-324]), Ok(Sign::Positive));
/// ```
#[inline]
pub fn orientation<const D: usize>(base: &[[f64; D]; D], point: &[f64; D]) -> Result<Sign, Error> {
    check_dimension(D)?;
    let base = base.as_flattened();
    filter::orientation(base, point).map_or_else(|| exact(base, point), Ok)
}

#[cold]
pub(crate) fn exact(base: &[f64], point: &[f64]) -> Result<Sign, Error> {
    if let [x, y] = *point {
        return exact_2d([base[0], base[1]], [base[2], base[3]], [x, y]);
    }
    check_finite(base)?;
    check_finite(point)?;
    let corners = || base.chunks_exact(point.len());
    let shares_axis = |axis: usize| corners().all(|corner| corner[axis] == point[axis]);
    if corners().any(|corner| corner == point) || (0..point.len()).any(shares_axis) {
        return Ok(Sign::Zero);
    }
    Ok(match *point {
        [x] => base[0].total_cmp(&x).into(),
        [x, y, z] => exact_3d(base.as_chunks().0, [x, y, z]),
        _ => matrix::eliminate(&mut matrix::differences(base, point)?, point.len()).sign(),
    })
}

#[cold]
fn exact_2d(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> Result<Sign, Error> {
    if let (Some(a), Some(b)) = (exact_difference(a, c), exact_difference(b, c)) {
        return Ok(product_key(a[0], b[1]).cmp(&product_key(a[1], b[0])).into());
    }
    check_finite([a, b, c].as_flattened())?;
    let mut limbs = [0; PAIR_LIMBS];
    let mut sum = Accumulator::new(&mut limbs);
    for (from, to) in [(a, b), (b, c), (c, a)] {
        sum.add_pair(Parts::of(from[0]), Parts::of(to[1]));
        sum.add_pair(Parts::of(-from[1]), Parts::of(to[0]));
    }
    Ok(sum.finish())
}

/// A key that orders as the exact product does: its exponent, made positive, and its mantissa, both with its sign.
#[inline]
fn product_key(a: f64, b: f64) -> (i64, i128) {
    let (a, b) = (Parts::of(a), Parts::of(b));
    let product = i128::from(a.mantissa) * i128::from(b.mantissa);
    let spare = product.unsigned_abs().leading_zeros() - 1;
    let exponent = (a.position + b.position + 128) as i64 - i64::from(spare);
    (product.signum() as i64 * exponent, product << spare)
}

fn exact_3d(base: &[[f64; 3]], point: [f64; 3]) -> Sign {
    let (a, b, c) = (base[0], base[1], base[2]);
    let mut limbs = [0; TRIPLE_LIMBS];
    let mut sum = Accumulator::new(&mut limbs);
    if let [Some(a), Some(b), Some(c)] = [a, b, c].map(|corner| exact_difference(corner, point)) {
        add_determinant(&mut sum, [a, b, c]);
    } else {
        // The determinant is linear in each row; the terms that take `point` twice vanish.
        for rows in [[a, b, c], [b, a, point], [c, b, point], [a, c, point]] {
            add_determinant(&mut sum, rows);
        }
    }
    sum.finish()
}

fn add_determinant(sum: &mut Accumulator, [a, b, c]: [[f64; 3]; 3]) {
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        sum.add_triple(Parts::of(a[i]), Parts::of(b[j]), Parts::of(c[k]));
        sum.add_triple(Parts::of(-a[i]), Parts::of(b[k]), Parts::of(c[j]));
    }
}
