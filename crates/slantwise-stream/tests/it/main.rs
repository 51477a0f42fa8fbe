//! The index of ranges against the oracle, and what it costs.

mod answers;
mod costs;
mod outlines;

use slantwise_geometry::{Halfspace, Polygon, Range};
use slantwise_stream::{Hits, Options, RangeIndex};
use slantwise_testkit::hard_family;

/// Splits every cell that a point comes to.
fn eager() -> Options {
    let mut options = Options::default();
    options.visits_to_split = 0;
    options
}

/// The rows in each range, by `locate`. A row that is found twice is listed twice.
fn located<const D: usize, R: Range<D> + Send + Sync>(
    index: &RangeIndex<D, R>,
    points: &[[f64; D]],
) -> Vec<Vec<usize>> {
    let (mut hits, mut rows) = (Hits::default(), vec![Vec::new(); index.ranges().len()]);
    index.locate(points, &mut hits);
    let empty = rows.len() as u32;
    assert!(hits.more().iter().all(|&(point, _)| hits.first()[point as usize] != empty));
    for (point, set) in (0..).zip(hits.first().iter().copied()).chain(hits.more().iter().copied()) {
        index.members(set).for_each(|range| rows[range].push(point as usize));
    }
    rows.iter_mut().for_each(|rows| rows.sort_unstable());
    rows
}

/// Checks every way to ask against the rows that each range should hold.
fn check<const D: usize, R: Range<D> + Send + Sync>(
    index: &RangeIndex<D, R>,
    points: &[[f64; D]],
    want: &[Vec<usize>],
    label: &str,
) {
    let mut holders = vec![Vec::new(); points.len()];
    for (range, rows) in want.iter().enumerate() {
        rows.iter().for_each(|&row| holders[row].push(range));
    }
    let mut lowest = vec![7];
    index.lowest(points, &mut lowest);
    let firsts = holders.iter().map(|ranges| *ranges.first().unwrap_or(&want.len()) as u32);
    assert_eq!(lowest, firsts.collect::<Vec<_>>(), "lowest, {label}");
    for (range, rows) in located(index, points).iter().enumerate() {
        assert_eq!(*rows, want[range], "range {range}, {label}");
    }
    let counts: Vec<u64> = want.iter().map(|rows| rows.len() as u64).collect();
    assert_eq!(index.count(points), counts, "count, {label}");
    let mut sums = vec![0; want.len()];
    index.fold(points, &mut sums, |sum, row| *sum += row + 1);
    assert!(sums.into_iter().eq(want.iter().map(|rows| rows.iter().sum::<usize>() + rows.len())));
    for row in (0..points.len()).step_by(points.len() / 20 + 1) {
        assert_eq!(index.holding(&points[row]), holders[row], "point {row}, {label}");
    }
}

/// Uniform points, scaled to fill the unit cube.
fn uniform<const D: usize>(count: usize, seed: u64) -> Vec<[f64; D]> {
    let points = hard_family::<D>("uniform", count, seed).unwrap();
    let is_signed = points.as_flattened().iter().any(|&x| x < 0.0);
    points.iter().map(|point| point.map(|x| if is_signed { 0.5 + 0.5 * x } else { x })).collect()
}

fn halfspaces<const D: usize>(count: usize) -> Vec<Halfspace<D>> {
    let corners = uniform::<D>(D * count, 77);
    corners.as_chunks().0.iter().map(|corners| Halfspace::through(corners).unwrap()).collect()
}

/// Quadrilaterals that tile the unit square.
fn tiling(side: usize) -> Vec<Polygon> {
    let shifts = uniform::<2>((side + 1) * (side + 1), 78);
    let corner = |i: usize, j: usize| {
        let [x, y] = shifts[i * (side + 1) + j];
        [(i as f64 + 0.4 * x) / side as f64, (j as f64 + 0.4 * y) / side as f64]
    };
    let ring = |i, j| [corner(i, j), corner(i + 1, j), corner(i + 1, j + 1), corner(i, j + 1)];
    (0..side * side).map(|at| Polygon::new([ring(at / side, at % side)]).unwrap()).collect()
}

/// The rows in each range, by asking it about each.
fn scanned<const D: usize>(ranges: &[impl Range<D>], points: &[[f64; D]]) -> Vec<Vec<usize>> {
    let rows = || 0..points.len();
    ranges
        .iter()
        .map(|range| rows().filter(|&row| range.contains(&points[row])).collect())
        .collect()
}
