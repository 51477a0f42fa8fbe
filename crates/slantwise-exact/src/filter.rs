//! Floating-point filters. Each returns the true, nonzero sign, or `None` when it cannot be sure.
//!
//! The derivations share this model, with `u = 2^-53` and `η = 2^-1075`.
//!
//! - **Rounding.** A sum or difference has relative error at most `u`, even when subnormal. A product has relative error
//!   at most `u`, or absolute error at most `η` if it underflows. So if every monomial of a formula passes through at most
//!   `k` roundings, the error is at most `k u (1 + O(k u))` times the *magnitude*: the same formula computed on absolute
//!   values. Each bound below takes `k + 1` or more for `k`, which absorbs the second-order terms and its own rounding.
//! - **Underflow.** Each bound adds a multiple of `f64::MIN_POSITIVE = 2^53 η`. It is far more than is needed, and keeps
//!   slow subnormal operands out of the common path.
//! - **Overflow.** Rounding is monotone, so the computed magnitude is at least the computed value at every step. After an
//!   overflow, or on input that is not finite, the bound is infinite or NaN, and no value exceeds it.

use crate::{MAX_DIMENSION, Sign};

const UNIT_ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// Two differences, a product and the last subtraction: `k = 4`. Underflow adds at most `2 η`.
const ORIENT2D_ERROR: f64 = 5.0 * UNIT_ROUNDOFF;

/// Three differences, two products, a subtraction and two additions: `k = 8`. Underflow adds `2 η` in each minor, times
/// the entry that multiplies the minor, and `η` in that product.
const ORIENT3D_ERROR: f64 = 9.0 * UNIT_ROUNDOFF;

/// Four differences, two minors of a product and a subtraction each, their product and five additions: `k = 14`.
/// Underflow adds `2 η` in each minor, times the minor that multiplies it, and `η` in that product.
const ORIENT4D_ERROR: f64 = 15.0 * UNIT_ROUNDOFF;

/// The largest matrix: the in-sphere test adds a column.
pub(crate) const MAX_ORDER: usize = MAX_DIMENSION + 1;

#[inline]
fn sign_beyond(value: f64, bound: f64) -> Option<Sign> {
    (value.abs() > bound).then_some(if value > 0.0 { Sign::Positive } else { Sign::Negative })
}

/// The sign of `coefficients · point - offset`.
///
/// With `n` products, a monomial meets one product and at most `n` additions: `k = n + 1`. The factor `2 k u` leaves room
/// for second-order terms at any length that fits in memory. Underflow adds at most `n η`.
#[inline]
pub(crate) fn linear(coefficients: &[f64], point: &[f64], offset: f64) -> Option<Sign> {
    let (mut value, mut magnitude) = (-offset, offset.abs());
    for (a, x) in coefficients.iter().zip(point) {
        value += a * x;
        magnitude += (a * x).abs();
    }
    sign_beyond(value, (point.len() + 1) as f64 * f64::EPSILON * magnitude + f64::MIN_POSITIVE)
}

#[inline]
pub(crate) fn orient2d(a: &[f64; 2], b: &[f64; 2], c: &[f64; 2]) -> Option<Sign> {
    let left = (a[0] - c[0]) * (b[1] - c[1]);
    let right = (a[1] - c[1]) * (b[0] - c[0]);
    sign_beyond(left - right, ORIENT2D_ERROR * (left.abs() + right.abs()) + f64::MIN_POSITIVE)
}

#[inline]
fn orient3d(base: &[f64], point: &[f64]) -> Option<Sign> {
    let row =
        |i: usize| [base[3 * i] - point[0], base[3 * i + 1] - point[1], base[3 * i + 2] - point[2]];
    let (a, b, c) = (row(0), row(1), row(2));
    let term = |i: usize, j: usize, k: usize| {
        let (left, right) = (b[j] * c[k], b[k] * c[j]);
        (a[i] * (left - right), a[i].abs() * (left.abs() + right.abs()))
    };
    let (x, y, z) = (term(0, 1, 2), term(1, 2, 0), term(2, 0, 1));
    let underflow = (1.0 + a[0].abs() + a[1].abs() + a[2].abs()) * f64::MIN_POSITIVE;
    sign_beyond(x.0 + y.0 + z.0, ORIENT3D_ERROR * (x.1 + y.1 + z.1) + underflow)
}

/// Laplace's expansion by the first two rows.
fn orient4d(base: &[f64; 16], point: &[f64; 4]) -> Option<Sign> {
    let entry = |row: usize, axis: usize| base[4 * row + axis] - point[axis];
    let minor = |row: usize, i: usize, j: usize| {
        let (left, right) = (entry(row, i) * entry(row + 1, j), entry(row, j) * entry(row + 1, i));
        (left - right, left.abs() + right.abs())
    };
    let (mut value, mut magnitude, mut minors) = (0.0, 0.0, 1.0);
    // Even permutations, so every term is added.
    for [i, j, k, l] in
        [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 2, 0], [2, 3, 0, 1]]
    {
        let (upper, lower) = (minor(0, i, j), minor(2, k, l));
        value += upper.0 * lower.0;
        magnitude += upper.1 * lower.1;
        minors += upper.1 + lower.1;
    }
    sign_beyond(value, ORIENT4D_ERROR * magnitude + minors * f64::MIN_POSITIVE)
}

/// The sign of the determinant with rows `base[i] - point`, for `base` in row-major order.
#[inline]
pub(crate) fn orientation(base: &[f64], point: &[f64]) -> Option<Sign> {
    match *point {
        [x, y] => orient2d(&[base[0], base[1]], &[base[2], base[3]], &[x, y]),
        [_, _, _] => orient3d(base, point),
        [x, y, z, w] => orient4d(base.first_chunk()?, &[x, y, z, w])
            .or_else(|| orientation_by_minors(base, point)),
        _ => orientation_by_minors(base, point),
    }
}

type Matrix = [[f64; MAX_ORDER]; MAX_ORDER];

fn differences(base: &[f64], point: &[f64]) -> Matrix {
    let mut matrix = Matrix::default();
    for (row, corner) in matrix.iter_mut().zip(base.chunks_exact(point.len())) {
        for axis in 0..point.len() {
            row[axis] = corner[axis] - point[axis];
        }
    }
    matrix
}

fn orientation_by_minors(base: &[f64], point: &[f64]) -> Option<Sign> {
    determinant(&mut differences(base, point), point.len(), point.len())
}

/// The sign of the determinant with rows `(base[i] - point, |base[i] - point|²)`.
///
/// A monomial takes `d` differences, and one squared distance with `d + 2` roundings: its difference twice, the square
/// and `d - 1` additions. These are relative errors only if no square underflows, so the filter declines when one might.
pub(crate) fn in_sphere(base: &[f64], point: &[f64]) -> Option<Sign> {
    let dimension = point.len();
    let mut matrix = differences(base, point);
    for row in &mut matrix[..=dimension] {
        if row[..dimension].iter().any(|&x| x != 0.0 && x.abs() < 1e-150) {
            return None;
        }
        row[dimension] = row[..dimension].iter().map(|x| x * x).sum();
    }
    determinant(&mut matrix, dimension + 1, 2 * dimension + 2)
}

/// The sign of a determinant of order `n`, given the roundings that each monomial's entries already carry.
///
/// Expanding a minor of order `j` along its last row costs a product and `j - 1` additions, so the expansion adds fewer
/// than `n (n + 1) / 2` roundings. Each column is first scaled by a power of two to below 4, which keeps the sign and rules
/// out overflow. An underflow in a scaling or a product then reaches the result multiplied by at most `4^8`, along fewer
/// than `2 n n! < 2^23` paths: under `2^39 η` in all.
fn determinant(matrix: &mut Matrix, order: usize, entry_roundings: usize) -> Option<Sign> {
    let rows = &mut matrix[..order];
    for column in 0..order {
        let field = rows.iter().map(|row| row[column].abs().to_bits() >> 52).max()?;
        let scale = f64::from_bits((2046 - field.min(2045)) << 52);
        rows.iter_mut().for_each(|row| row[column] *= scale);
    }
    // Clearing the largest table would cost more than a small determinant does.
    let (value, magnitude) = match order {
        ..=4 => expand(rows, &mut [(0.0, 0.0); 1 << 4]),
        5..=6 => expand(rows, &mut [(0.0, 0.0); 1 << 6]),
        _ => expand(rows, &mut [(0.0, 0.0); 1 << MAX_ORDER]),
    };
    let roundings = entry_roundings + order * (order + 1) / 2;
    sign_beyond(value, (roundings + 1) as f64 * UNIT_ROUNDOFF * magnitude + f64::MIN_POSITIVE)
}

/// The determinant and its magnitude. `minors[set]` takes the columns in `set` and as many leading rows.
fn expand(rows: &[[f64; MAX_ORDER]], minors: &mut [(f64, f64)]) -> (f64, f64) {
    let all = (1usize << rows.len()) - 1;
    minors[0] = (1.0, 1.0);
    for set in 1..=all {
        let row = &rows[set.count_ones() as usize - 1];
        let (mut value, mut magnitude, mut rest) = (0.0, 0.0, set);
        while rest != 0 {
            let column = rest.trailing_zeros() as usize;
            let minor = minors[set ^ 1 << column];
            // Signs alternate, and the last column's is positive.
            value = row[column] * minor.0 - value;
            magnitude += row[column].abs() * minor.1;
            rest &= rest - 1;
        }
        minors[set] = (value, magnitude);
    }
    minors[all]
}
