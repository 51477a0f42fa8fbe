//! Point sets that break inexact or general-position code.

use super::{each_point, fill};
use crate::random::Random;

/// The names of the families that test answers.
pub const AWKWARD: &[&str] = &[
    "uniform",
    "grid",
    "tenths",
    "one point",
    "collinear",
    "adjacent floats",
    "far away",
    "huge",
    "subnormal",
    "mixed scales",
    "duplicates",
    "signed zeros",
    "extremes",
    "half on a line",
    "all but one equal",
    "shared coordinate",
    "sorted",
    "huge and tiny columns",
    "flat of rank 1",
    "flat of rank 2",
    "flat of rank 3",
    "flat of rank 4",
    "flat of rank 5",
    "flat of rank 6",
    "flat of rank 7",
];

const SMALLEST: f64 = 5e-324;

pub(super) fn generate(name: &str, n: usize, d: usize, random: &mut Random) -> Option<Vec<f64>> {
    let mut on_grid =
        |place: fn(f64) -> f64| random.vector(n * d, |random| place(random.integer(4)));
    Some(match name {
        "grid" => on_grid(|k| k),
        "tenths" => on_grid(|k| k / 10.0),
        "adjacent floats" => on_grid(|k| 0.5 + k * f64::EPSILON / 2.0),
        "far away" => on_grid(|k| 6.4e6 + k / 100.0),
        "huge" => on_grid(|k| k * 3e299),
        "subnormal" => on_grid(|k| k * SMALLEST),
        "uniform" => random.vector(n * d, Random::unit),
        "one point" => vec![0.1; n * d],
        "mixed scales" => {
            random.vector(n * d, |random| random.normal() * 10f64.powf(random.integer(150)))
        }
        "signed zeros" => {
            random.vector(n * d, |random| random.pick(&[0.0, -0.0, 0.0, -0.0, SMALLEST, -1.0]))
        }
        "extremes" => {
            let sizes =
                [f64::MAX, f64::MAX, f64::MAX.next_down(), 1.0, f64::MIN_POSITIVE, SMALLEST, 0.0];
            random.vector(n * d, |random| random.pick(&sizes) * random.pick(&[-1.0, 1.0]))
        }
        // Collinear in decimal, so only within rounding as floats.
        "collinear" => each_point(n, d, |_, point| {
            let step = random.below(1000);
            fill(point, |axis| (step * (axis + 1)) as f64 / 10.0);
        }),
        "duplicates" => {
            let distinct = random.vector(7 * d, Random::unit);
            each_point(n, d, |_, point| {
                point.copy_from_slice(&distinct[random.below(7) * d..][..d])
            })
        }
        "half on a line" => each_point(n, d, |position, point| {
            let step = random.integer(500);
            fill(point, |axis| {
                (axis + 1) as f64 * if position < n / 2 { step } else { 300.0 * random.normal() }
            });
        }),
        "all but one equal" => {
            let odd = random.below(n.max(1));
            each_point(n, d, |position, point| {
                point.fill(if position == odd { 0.3f64.next_up() } else { 0.3 })
            })
        }
        "shared coordinate" => {
            let shared = random.below(d);
            each_point(n, d, |_, point| {
                fill(point, |axis| if axis == shared { 0.7 } else { random.unit() })
            })
        }
        "sorted" => {
            each_point(n, d, |position, point| fill(point, |axis| (position >> axis) as f64))
        }
        "huge and tiny columns" => each_point(n, d, |_, point| {
            fill(point, |axis| random.integer(20) * [1e300, 1e-300, 1.0][axis % 3])
        }),
        _ => {
            let rank = name
                .strip_prefix("flat of rank ")?
                .parse()
                .ok()
                .filter(|rank| (1..d).contains(rank))?;
            flat(rank, n, d, random)
        }
    })
}

/// The first `rank` coordinates are free, and each other is a fixed integer combination of them.
pub(super) fn flat(rank: usize, n: usize, d: usize, random: &mut Random) -> Vec<f64> {
    let origin = random.vector(d, |random| random.integer(9));
    let slopes = random.vector(d * rank, |random| random.pick(&[-3.0, -2.0, -1.0, 1.0, 2.0, 3.0]));
    each_point(n, d, |_, point| {
        let (free, bound) = point.split_at_mut(rank);
        fill(free, |_| random.integer(n.clamp(4, 1 << 30) as i32));
        fill(bound, |axis| {
            origin[axis] + (0..rank).map(|i| slopes[axis * rank + i] * free[i]).sum::<f64>()
        });
    })
}
