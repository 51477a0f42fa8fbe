//! Exact linear algebra on dyadic numbers. The cores take matrices in row-major order.

use crate::error::{check_dimension, check_length};
use crate::{Dyadic, Error};

/// The exact determinant of a square matrix of any order, in `O(n³)` operations; 1 for no rows.
///
/// Fails if a row's length differs from the number of rows.
///
/// ```
/// use slantwise_exact::{Dyadic, determinant};
///
/// let rows = [[0, 2], [3, 4]].map(|row| row.map(Dyadic::from));
/// assert_eq!(determinant(&rows), Ok(Dyadic::from(-6)));
/// ```
pub fn determinant<Row: AsRef<[Dyadic]>>(rows: &[Row]) -> Result<Dyadic, Error> {
    let mut entries = Vec::new();
    for row in rows {
        check_length(rows.len(), row.as_ref().len())?;
        entries.extend_from_slice(row.as_ref());
    }
    Ok(eliminate(&mut entries, rows.len()))
}

/// For `D - 1` rows, the vector `n` with `n · v = det(rows..., v)` for every `v`, in `O(D 2^D)` operations.
///
/// It is zero if the rows are linearly dependent, and `[1]` for `D = 1`.
/// Fails for any other number of rows, or if `D` is outside 1 to 8.
pub fn cross_product<const D: usize>(rows: &[[Dyadic; D]]) -> Result<[Dyadic; D], Error> {
    check_dimension(D)?;
    check_length(D - 1, rows.len())?;
    let mut normal = [Dyadic::ZERO; D];
    cofactors(rows.as_flattened(), &mut normal);
    Ok(normal)
}

/// The exact `(normal, offset)` of the hyperplane through `D` points, in `O(D 2^D)` operations.
///
/// For every `x`, `normal · x - offset` equals the determinant whose sign is
/// [`orientation(base, x)`](crate::orientation()), so both are zero if the points are affinely dependent.
/// Fails if a coordinate is not finite or `D` is outside 1 to 8.
///
/// ```
/// use slantwise_exact::{Dyadic, hyperplane_through};
///
/// let (normal, offset) = hyperplane_through(&[[0.0, 3.0], [1.0, 3.0]])?;
/// assert_eq!((normal, offset), ([0, 1].map(Dyadic::from), Dyadic::from(3)));
/// # Ok::<(), slantwise_exact::Error>(())
/// ```
pub fn hyperplane_through<const D: usize>(
    base: &[[f64; D]; D],
) -> Result<([Dyadic; D], Dyadic), Error> {
    check_dimension(D)?;
    let mut normal = [Dyadic::ZERO; D];
    let offset = hyperplane(base.as_flattened(), &mut normal)?;
    Ok((normal, offset))
}

fn hyperplane(base: &[f64], normal: &mut [Dyadic]) -> Result<Dyadic, Error> {
    let (origin, others) = base.split_at(normal.len());
    cofactors(&differences(others, origin)?, normal);
    // det(base[i] - x) = det(origin - x, edges...) = (-1)^D det(edges..., x - origin).
    if normal.len() % 2 == 1 {
        normal.iter_mut().for_each(|entry| *entry = -std::mem::take(entry));
    }
    normal.iter().zip(origin).map(|(entry, &x)| Ok(entry * Dyadic::new(x)?)).sum()
}

pub(crate) fn dot(a: &[Dyadic], b: &[Dyadic]) -> Dyadic {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `a - b`, if no coordinate rounds or overflows and all are finite.
#[inline]
pub(crate) fn exact_difference<const D: usize>(a: [f64; D], b: [f64; D]) -> Option<[f64; D]> {
    let difference: [f64; D] = std::array::from_fn(|i| a[i] - b[i]);
    // Taking the larger operand back out of a rounded sum is exact (Dekker), so one of these tests sees any rounding.
    let is_exact = |i: usize| a[i] - difference[i] == b[i] && difference[i] + b[i] == a[i];
    (0..D).all(|i| difference[i].is_finite() && is_exact(i)).then_some(difference)
}

/// The rows `points[i] - origin`.
pub(crate) fn differences(points: &[f64], origin: &[f64]) -> Result<Vec<Dyadic>, Error> {
    let mut entries = Vec::with_capacity(points.len());
    for (&x, &from) in points.iter().zip(origin.iter().cycle()) {
        entries.push(match exact_difference([x], [from]) {
            Some([difference]) => Dyadic::new(difference)?,
            None => Dyadic::new(x)? - Dyadic::new(from)?,
        });
    }
    Ok(entries)
}

/// The determinant by Bareiss's fraction-free elimination, which overwrites the entries.
pub(crate) fn eliminate(entries: &mut [Dyadic], order: usize) -> Dyadic {
    let (mut previous, mut negate) = (Dyadic::ONE, false);
    for step in 0..order {
        let Some(chosen) = (step..order).find(|row| !entries[row * order + step].is_zero()) else {
            return Dyadic::ZERO;
        };
        if chosen != step {
            (step..order)
                .for_each(|column| entries.swap(step * order + column, chosen * order + column));
            negate = !negate;
        }
        let (pivot_row, below) = entries[step * order..].split_at_mut(order);
        for row in below.chunks_exact_mut(order) {
            for column in step + 1..order {
                let cross = &pivot_row[step] * &row[column] - &row[step] * &pivot_row[column];
                row[column] = cross
                    .exact_div(&previous)
                    .expect("Sylvester's identity makes the division exact");
            }
        }
        previous = std::mem::take(&mut pivot_row[step]);
    }
    if negate { -previous } else { previous }
}

/// Writes the cofactors of a last row placed under `rows`.
fn cofactors(rows: &[Dyadic], normal: &mut [Dyadic]) {
    let order = normal.len();
    if let [a0, a1, a2, b0, b1, b2] = rows {
        normal.swap_with_slice(&mut [a1 * b2 - a2 * b1, a2 * b0 - a0 * b2, a0 * b1 - a1 * b0]);
        return;
    }
    if let ([a, b, c], 4) = (rows.as_chunks::<4>().0, order) {
        let minor = |i: usize, j: usize| &a[i] * &b[j] - &a[j] * &b[i];
        let (m01, m02, m03, m12, m13, m23) =
            (minor(0, 1), minor(0, 2), minor(0, 3), minor(1, 2), minor(1, 3), minor(2, 3));
        normal.swap_with_slice(&mut [
            &c[2] * &m13 - &c[1] * &m23 - &c[3] * &m12,
            &c[0] * &m23 - &c[2] * &m03 + &c[3] * &m02,
            &c[1] * &m03 - &c[0] * &m13 - &c[3] * &m01,
            &c[0] * &m12 - &c[1] * &m02 + &c[2] * &m01,
        ]);
        return;
    }
    // `minors[set]` takes the columns in `set` and as many leading rows.
    let all = (1usize << order) - 1;
    let mut minors = Vec::with_capacity(all);
    minors.push(Dyadic::ONE);
    for set in 1..all {
        let row = &rows[(set.count_ones() as usize - 1) * order..];
        let terms = (0..order)
            .filter(|column| set >> column & 1 == 1)
            .map(|c| &row[c] * &minors[set ^ 1 << c]);
        // Signs alternate, and the last column's is positive.
        let minor = terms.reduce(|sum, term| term - sum).unwrap_or_default();
        minors.push(minor);
    }
    for (column, entry) in normal.iter_mut().enumerate() {
        let minor = std::mem::take(&mut minors[all ^ 1 << column]);
        *entry = if (order - column) % 2 == 1 { minor } else { -minor };
    }
}
