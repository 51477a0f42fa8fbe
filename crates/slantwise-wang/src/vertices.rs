//! The vertices of the test set's arrangement inside a cell. They only order the cells, so rounding is harmless.

use slantwise_exact::MAX_DIMENSION;

use crate::exponents::log2;

/// The most tuples of hyperplanes that are tried in one cell.
const MOST_TUPLES: usize = 1024;

/// The vertices among some of the hyperplanes that cross a cell.
#[derive(Debug, Default)]
pub(crate) struct Vertices {
    /// The hyperplanes of each vertex, one for each dimension.
    pub(crate) tuples: Vec<u32>,
    /// The fixed-point logarithm of how many vertices each of these stands for.
    pub(crate) scale: u64,
}

/// The hyperplanes whose vertices are counted: all of a short conflict list, and evenly spaced ones of a long one.
pub(crate) fn witnesses(conflicts: &[u32], dimension: usize) -> Vec<u32> {
    let (mut most, mut tuples) = (dimension, 1);
    while most < conflicts.len() {
        tuples = tuples * (most + 1) / (most + 1 - dimension);
        if tuples > MOST_TUPLES {
            break;
        }
        most += 1;
    }
    let (all, kept) = (conflicts.len() as u64, most.min(conflicts.len()) as u64);
    (0..kept).map(|k| conflicts[((2 * k + 1) * all / (2 * kept)) as usize]).collect()
}

/// Calls `visit` with each increasing tuple of `size` numbers below `count`.
pub(crate) fn for_each_tuple(count: usize, size: usize, visit: &mut dyn FnMut(&[usize])) {
    if size > count {
        return;
    }
    let mut tuple: Vec<usize> = (0..size).collect();
    loop {
        visit(&tuple);
        let Some(slot) = (0..size).rfind(|&k| tuple[k] + size - k < count) else { return };
        tuple[slot] += 1;
        (slot + 1..size).for_each(|k| tuple[k] = tuple[k - 1] + 1);
    }
}

impl Vertices {
    /// `heights` has each witness's values at the corners of a cell that `conflicts` hyperplanes cross.
    pub(crate) fn new(
        dimension: usize,
        witnesses: &[u32],
        heights: &[f64],
        conflicts: usize,
    ) -> Self {
        let (mut tuples, mut rows) = (Vec::new(), [[0.0; MAX_DIMENSION + 1]; MAX_DIMENSION]);
        for_each_tuple(witnesses.len(), dimension, &mut |tuple| {
            for (row, &k) in rows.iter_mut().zip(tuple) {
                row.iter_mut()
                    .zip(&heights[k * (dimension + 1)..][..=dimension])
                    .for_each(|(to, from)| *to = *from);
            }
            if meet_inside(&mut rows[..dimension]) {
                tuples.extend(tuple.iter().map(|&k| witnesses[k]));
            }
        });
        let thinning = log2(conflicts.max(1) as u64, witnesses.len().max(1) as u64);
        Self { tuples, scale: dimension as u64 * thinning }
    }
}

/// Whether the rows have a common zero whose barycentric coordinates are all positive.
fn meet_inside(rows: &mut [[f64; MAX_DIMENSION + 1]]) -> bool {
    let size = rows.len();
    for column in 0..size {
        let larger = |best: usize, row: usize| {
            if rows[row][column].abs() > rows[best][column].abs() { row } else { best }
        };
        let pivot = (column + 1..size).fold(column, larger);
        rows.swap(column, pivot);
        if rows[column][column] == 0.0 {
            return false;
        }
        for row in (0..size).filter(|&row| row != column) {
            let factor = rows[row][column] / rows[column][column];
            (column + 1..=size).for_each(|k| rows[row][k] -= factor * rows[column][k]);
        }
    }
    (0..size).all(|row| rows[row][size] / rows[row][row] < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_chords_that_cross_make_a_vertex() {
        // Lines 7 and 8 cut off the first corner and are parallel. Line 9 runs from that corner across both.
        let heights = [[1.0, -1.0, -1.0], [1.0, -3.0, -3.0], [0.0, 1.0, -1.0]];
        let vertices = Vertices::new(2, &[7, 8, 9], heights.as_flattened(), 6);
        assert_eq!((vertices.tuples, vertices.scale), (vec![7, 9, 8, 9], 2 << 32));
        // Lines that cut off small corners meet outside.
        assert!(
            Vertices::new(2, &[0, 1], &[1.0, -9.0, -9.0, -9.0, 1.0, -9.0], 2).tuples.is_empty()
        );
    }

    #[test]
    fn short_lists_are_counted_in_full() {
        let conflicts: Vec<u32> = (0..500).collect();
        assert_eq!(witnesses(&conflicts[..45], 2), conflicts[..45]);
        assert_eq!([2, 3, 8].map(|dimension| witnesses(&conflicts, dimension).len()), [45, 19, 12]);
    }
}
