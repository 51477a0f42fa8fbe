//! Shallow hyperplanes of every direction: facets of the hulls of random samples (Observation 6.5).

use std::array::from_fn;
use std::ops::Range;

use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::parallel;
use crate::planes::{Plane, dot, reject};

/// The most points that test hyperplanes are drawn from.
pub(super) const POOL: usize = 1 << 16;

/// Among `t` cells, a test hyperplane cuts off about `1 / (DEPTH t^(1/⌊d/2⌋))` of the points: the
/// `k_t` of Theorem 6.3.
const DEPTH: f64 = 16.0;

/// The fewest and the most hyperplanes, and the largest sample. They bound the work of a layer.
const PLANES: (usize, usize) = (128, 8192);
const LARGEST_SAMPLE: usize = 4096;

/// `t^(1/⌊d/2⌋)`: each of `t` cells should meet about this fraction of the weight. Below four
/// dimensions the theorem's logarithmic terms prevail, and the square root stands in for them.
pub(super) fn gain<const D: usize>(cells: usize) -> f64 {
    (cells as f64).powf(1.0 / (D / 2).max(2) as f64)
}

/// The test hyperplanes for this many cells, each with the positions of its sample. `pool` holds points in random order.
pub(super) fn draw<const D: usize>(
    cells: usize,
    pool: &[[f64; D]],
    rng: &mut impl Rng,
) -> Vec<(Plane<D>, Range<usize>)> {
    let size = ((D as f64 * DEPTH * gain::<D>(cells)) as usize).min(LARGEST_SAMPLE);
    let size = size.min(pool.len().div_ceil(2));
    let count = (cells / 2 + PLANES.0).min(PLANES.1).min(pool.len() / 4);
    let seeds: Vec<u64> = (0..count).map(|_| rng.random()).collect();
    parallel::map_slice(&seeds, |&seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let start = rng.random_range(0..=pool.len() - size);
        (facet(&pool[start..start + size], &mut rng), start..start + size)
    })
}

/// A facet of the points' hull, facing out: a supporting hyperplane, turned at random about the
/// points that it touches until it touches `D`.
fn facet<const D: usize>(points: &[[f64; D]], rng: &mut impl Rng) -> Plane<D> {
    let mut random = || from_fn(|_| rng.random::<f64>() + rng.random::<f64>() - 1.0);
    let unit = |vector: [f64; D]| {
        let scale = 1.0 / dot(&vector, &vector).sqrt();
        scale.is_finite().then(|| vector.map(|value| value * scale))
    };
    let mut normal = unit(random()).unwrap_or([1.0; D]);
    let pivot = top(points, |point| dot(&normal, point)).unwrap_or(points[0]);
    let mut fixed: Vec<[f64; D]> = Vec::with_capacity(D);
    for _ in 1..D {
        let Some(turn) = unit(reject(reject(random(), &fixed), &[normal])) else { break };
        let slope = |point: &[f64; D]| {
            let edge = from_fn(|i| point[i] - pivot[i]);
            // The bias keeps out the points that are touched already, whose slope is noise.
            (dot(&turn, &edge) - 1e-9) / (dot(&normal, &edge).abs() + 1e-12)
        };
        let Some(next) = top(points, slope).filter(|point| slope(point) > 0.0) else { break };
        let edge = unit(reject(from_fn(|i| next[i] - pivot[i]), &fixed));
        let turned = unit(from_fn(|i| normal[i] * slope(&next) + turn[i]));
        let (Some(edge), Some(turned)) = (edge, turned) else { break };
        fixed.push(edge);
        normal = turned;
    }
    Plane { normal, offset: dot(&normal, &pivot) }
}

#[inline]
fn top<const D: usize>(points: &[[f64; D]], key: impl Fn(&[f64; D]) -> f64) -> Option<[f64; D]> {
    let (mut best, mut most) = (None, f64::NEG_INFINITY);
    for point in points {
        let value = key(point);
        if value > most {
            (best, most) = (Some(point), value);
        }
    }
    best.copied()
}
