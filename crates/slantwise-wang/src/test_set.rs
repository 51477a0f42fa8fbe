//! Test sets without sampling.

use std::cmp::Ordering;

use slantwise_cuttings::{Construction, Hyperplane, MAX_CELLS, test_set};
use slantwise_tree::Error;

/// Hyperplanes that stand in for all others in a partition of the points into about `r` cells: Matoušek's test set, from a
/// deterministic cutting of the duals of about `r` of the points.
pub(crate) fn dual<const D: usize>(
    points: &[[f64; D]],
    r: usize,
) -> Result<Vec<Hyperplane<D>>, Error> {
    let cells = (r / 2 + 4 * D).min(MAX_CELLS);
    let rows = representatives(points.as_flattened(), D, 2 * cells);
    Ok(test_set::from_dual_cutting(&gather(points, &rows), cells, Construction::Bisection)?)
}

pub(crate) fn gather<const D: usize>(points: &[[f64; D]], rows: &[u32]) -> Vec<[f64; D]> {
    rows.iter().map(|&row| points[row as usize]).collect()
}

/// The first row of each of up to `count` equally full boxes, made by splitting on the axes in turn. It stands in for an
/// ε-approximation, and takes `O(n log count)` time.
fn representatives(coordinates: &[f64], dimension: usize, count: usize) -> Vec<u32> {
    let mut rows: Vec<u32> = (0..(coordinates.len() / dimension) as u32).collect();
    if rows.len() <= count {
        return rows;
    }
    let mut chosen = Vec::with_capacity(count);
    let mut pending = vec![(&mut rows[..], count, 0)];
    while let Some((rows, count, axis)) = pending.pop() {
        if count == 1 {
            chosen.extend(rows.iter().min());
            continue;
        }
        let middle = (rows.len() as u64 * (count / 2) as u64 / count as u64) as usize;
        // The order is total, so the halves do not depend on how the selection works.
        let value = |row: u32| coordinates[row as usize * dimension + axis];
        rows.select_nth_unstable_by(middle, |&a, &b| value(a).total_cmp(&value(b)).then(a.cmp(&b)));
        let (low, high) = rows.split_at_mut(middle);
        let next = (axis + 1) % dimension;
        pending.extend([(high, count - count / 2, next), (low, count / 2, next)]);
    }
    chosen
}

/// Sorts rows by their points, axis by axis, and then by number.
pub(crate) fn sort_rows(coordinates: &[f64], dimension: usize, rows: &mut [u32]) {
    let point = |row: u32| &coordinates[row as usize * dimension..][..dimension];
    rows.sort_unstable_by(|&a, &b| {
        point(a).partial_cmp(point(b)).unwrap_or(Ordering::Equal).then(a.cmp(&b))
    });
}

#[cfg(test)]
mod tests {
    use super::representatives;

    #[test]
    fn representatives_are_spread_out_even_if_the_input_is_periodic() {
        let grid: Vec<f64> = (0..64).flat_map(|i| [f64::from(i % 8), f64::from(i / 8)]).collect();
        assert_eq!(representatives(&grid, 2, 4), [0, 32, 4, 36]);
    }
}
