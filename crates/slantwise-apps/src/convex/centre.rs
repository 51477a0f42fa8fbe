//! Choosing the point from which a polytope's halfspaces become dual points. Any finite point gives
//! right answers; one deep inside spreads the dual points evenly.

use super::dot;
use super::guess::{Guess, TOLERANCE};

/// A point deep inside the halfspaces, given as rows of a normal and an offset, or one that comes
/// close to satisfying them.
pub(super) fn centre(table: &[f64], dimension: usize) -> Vec<f64> {
    let mut units = Vec::with_capacity(table.len());
    for row in table.chunks_exact(dimension + 1) {
        let size = row[..dimension].iter().fold(0.0, |size, value| value.abs().max(size));
        let length =
            row[..dimension].iter().map(|value| (value / size).powi(2)).sum::<f64>().sqrt();
        if (row[dimension] / size / length).is_finite() {
            units.extend(row.iter().map(|value| value / size / length));
        }
    }
    let rows = units.chunks_exact(dimension + 1);
    let mut wall = 4.0 * median_size(rows.map(|row| row[dimension])).unwrap_or(1.0);
    let mut centre = Vec::new();
    for _ in 0..4 {
        let ball = largest_ball(&units, dimension, wall);
        centre = ball.vertex()[..dimension].to_vec();
        if ball.vertex()[dimension] > 0.0 || !ball.rests_on_a_wall() {
            break;
        }
        wall *= 1024.0;
    }
    halve_chords(&units, &mut centre);
    if centre.iter().all(|value| value.is_finite()) { centre } else { vec![0.0; dimension] }
}

/// The median magnitude of the values that are not zero.
pub(super) fn median_size(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut sizes: Vec<f64> = values.map(f64::abs).filter(|&size| size > 0.0).collect();
    let middle = sizes.len().checked_sub(1)? / 2;
    Some(*sizes.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The centre and then the radius, which is negative if the halfspaces have no common point.
fn largest_ball(units: &[f64], dimension: usize, wall: f64) -> Guess<usize> {
    let mut objective = vec![0.0; dimension + 1];
    objective[dimension] = 1.0;
    let mut ball = Guess::new(&objective, &vec![wall; dimension + 1]);
    loop {
        let (centre, radius) = (&ball.vertex()[..dimension], ball.vertex()[dimension]);
        let (mut worst, mut most) = (None, TOLERANCE * wall);
        for (label, row) in units.chunks_exact(dimension + 1).enumerate() {
            let excess = dot(row, centre) + radius - row[dimension];
            if excess > most {
                (worst, most) = (Some((label, row)), excess);
            }
        }
        let Some((label, row)) = worst else { return ball };
        if !ball.pivot(&[&row[..dimension], &[1.0]].concat(), row[dimension], label) {
            return ball;
        }
    }
}

/// Moves a point inside to the middle of its chord along each axis: in a long polytope, the
/// largest ball may sit at one end.
fn halve_chords(units: &[f64], centre: &mut [f64]) {
    let dimension = centre.len();
    for axis in 0..dimension {
        let (mut back, mut forth) = (f64::NEG_INFINITY, f64::INFINITY);
        for row in units.chunks_exact(dimension + 1) {
            let step = (row[dimension] - dot(row, centre)) / row[axis];
            if row[axis] > 0.0 {
                forth = forth.min(step);
            } else if row[axis] < 0.0 {
                back = back.max(step);
            }
        }
        if back < 0.0 && forth > 0.0 && (back + forth).is_finite() {
            centre[axis] += (back + forth) / 2.0;
        }
    }
}
