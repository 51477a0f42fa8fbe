//! Dropping points that are plainly inside the convex hull, by comparisons alone.
//!
//! If each open orthant about a point holds another point, then in every direction one of those is
//! higher. To find such points in linear time, all axes but the last are cut into a grid of columns.

/// The points of a column, on average.
const COLUMN: usize = 16;

/// A coarser grid has too few inner columns to pay.
const FEWEST_CUTS: usize = 8;

/// In rising order, some rows among which are all those on the boundary of the hull.
pub(super) fn outer_rows(coordinates: &[f64], dimension: usize) -> Vec<usize> {
    let (points, last) = (coordinates.chunks_exact(dimension), dimension - 1);
    let side = ((points.len() / COLUMN) as f64).powf(1.0 / last.max(1) as f64) as usize;
    if side < FEWEST_CUTS {
        return (0..points.len()).collect();
    }
    // Each step is monotone, so a point in a later column has a greater coordinate.
    let mut columns = vec![0; points.len()];
    for axis in 0..last {
        let halves = || points.clone().map(|point| point[axis] / 2.0);
        let (least, most) =
            halves().fold((f64::MAX, f64::MIN), |(least, most), x| (x.min(least), x.max(most)));
        let scale = side as f64 / (most - least);
        for (column, half) in columns.iter_mut().zip(halves()) {
            *column = *column * side + (((half - least) * scale) as usize).min(side - 1);
        }
    }
    // A height, and the same upside down.
    let heights = |point: &[f64]| [point[last], -point[last]];
    let mut tops = vec![[f64::NEG_INFINITY; 2]; side.pow(last as u32)];
    for (point, &column) in points.clone().zip(&columns) {
        tops[column] = higher(tops[column], heights(point));
    }
    let mut roofs = vec![[f64::INFINITY; 2]; tops.len()];
    for quadrant in 0..1 << last {
        let mut beyond = tops.clone();
        for axis in 0..last {
            sweep(&mut beyond, side.pow(axis as u32), side, quadrant >> axis & 1 != 0);
        }
        for (roof, top) in roofs.iter_mut().zip(beyond) {
            *roof = [roof[0].min(top[0]), roof[1].min(top[1])];
        }
    }
    let outer = points.zip(columns).enumerate().filter(|&(_, (point, column))| {
        let (heights, roofs) = (heights(point), roofs[column]);
        heights[0] >= roofs[0] || heights[1] >= roofs[1]
    });
    outer.map(|(row, _)| row).collect()
}

fn higher(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// Gives each column the highest of those strictly before it, or after it, along one axis.
fn sweep(tops: &mut [[f64; 2]], stride: usize, side: usize, is_backward: bool) {
    for slab in tops.chunks_exact_mut(stride * side) {
        for line in 0..stride {
            let mut highest = [f64::NEG_INFINITY; 2];
            for step in 0..side {
                let top =
                    &mut slab[line + stride * if is_backward { side - 1 - step } else { step }];
                (*top, highest) = (highest, higher(highest, *top));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use slantwise_testkit::{awkward, hard};

    fn drops_only_surrounded_points<const D: usize>(count: usize) {
        for (family, points) in awkward::<D>(count, 1).into_iter().chain(hard::<D>(count, 1)) {
            let kept = super::outer_rows(points.as_flattened(), D);
            let dropped = (0..points.len()).filter(|row| kept.binary_search(row).is_err());
            for point in dropped.step_by(count / 500).map(|row| points[row]) {
                let apart = points.iter().filter(|other| (0..D).all(|i| other[i] != point[i]));
                let orthant = |other: &[f64; D]| -> u32 {
                    (0..D).map(|i| u32::from(other[i] > point[i]) << i).sum()
                };
                let held = apart.fold(0u32, |held, other| held | 1 << orthant(other));
                assert_eq!(held.count_ones(), 1 << D, "{family}: {point:?}");
            }
            assert!(family != "uniform" || kept.len() < count * 7 / 10, "{} kept", kept.len());
        }
    }

    #[test]
    fn each_orthant_about_a_dropped_point_holds_another() {
        drops_only_surrounded_points::<1>(500);
        drops_only_surrounded_points::<2>(1000);
        drops_only_surrounded_points::<3>(3000);
        drops_only_surrounded_points::<4>(12_000);
    }
}
