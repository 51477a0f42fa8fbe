//! Which side of a sphere through given points a point lies on.

use crate::error::{check_dimension, check_length};
use crate::{Error, Sign, filter, matrix};

/// The exact sign of the determinant whose rows are `(base[i] - point, |base[i] - point|²)`, for `D + 1` base points.
///
/// When the [`orientation`](crate::orientation()) of the base (its last point against the others) is positive, the result
/// is positive inside their sphere, zero on it and negative outside; a negative orientation reverses it. The filter takes
/// `O(D 2^D)` steps, and ties use big integers. Fails if the base does not have `D + 1` points, a coordinate is not
/// finite, or `D` is outside 1 to 8.
///
/// ```
/// use slantwise_exact::{Sign, in_sphere};
///
/// let circle = [[5.0, 0.0], [0.0, 5.0], [-5.0, 0.0]];
/// assert_eq!(in_sphere(&circle, &[1.0, 1.0]), Ok(Sign::Positive));
/// assert_eq!(in_sphere(&circle, &[3.0, -4.0]), Ok(Sign::Zero));
/// ```
pub fn in_sphere<const D: usize>(base: &[[f64; D]], point: &[f64; D]) -> Result<Sign, Error> {
    check_dimension(D)?;
    check_length(D + 1, base.len())?;
    let base = base.as_flattened();
    filter::in_sphere(base, point).map_or_else(|| exact(base, point), Ok)
}

#[cold]
pub(crate) fn exact(base: &[f64], point: &[f64]) -> Result<Sign, Error> {
    let mut lifted = Vec::new();
    for row in matrix::differences(base, point)?.chunks_exact(point.len()) {
        lifted.extend_from_slice(row);
        lifted.push(matrix::dot(row, row));
    }
    Ok(matrix::eliminate(&mut lifted, point.len() + 1).sign())
}
