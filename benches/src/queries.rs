//! Seeded queries, as plain numbers, so that each contender pays for making its own range.

use std::array::from_fn;
use std::iter::repeat_with;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise::Halfspace;

use crate::rivals::{Bounds, Facets};

/// The queries of a batch.
pub const BATCH: usize = 10_000;

/// The generator of queries. It starts the same for every row, whatever the filter.
pub fn random() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(2)
}

/// One of the points.
pub fn pick<const D: usize>(points: &[[f64; D]], random: &mut ChaCha8Rng) -> [f64; D] {
    points[random.random_range(..points.len())]
}

/// `count` valid draws, or fewer if under one in a hundred is valid.
fn draw<Q>(count: usize, mut make: impl FnMut(&mut ChaCha8Rng) -> Option<Q>) -> Vec<Q> {
    let mut random = random();
    repeat_with(|| make(&mut random)).take(100 * count).flatten().take(count).collect()
}

/// Tuples of `D` random data points, each of which spans a hyperplane.
pub fn hyperplanes<const D: usize>(points: &[[f64; D]], count: usize) -> Vec<[[f64; D]; D]> {
    draw(count, |random| {
        Some(from_fn(|_| pick(points, random))).filter(|tuple| Halfspace::through(tuple).is_ok())
    })
}

/// Tuples of `D + 1` random data points. Flat ones are left out, as the rivals cannot orient them.
pub fn simplices<const D: usize>(points: &[[f64; D]], count: usize) -> Vec<Vec<[f64; D]>> {
    draw(count, |random| {
        let vertices: Vec<[f64; D]> = (0..=D).map(|_| pick(points, random)).collect();
        (!Facets::is_flat(&vertices)).then_some(vertices)
    })
}

/// The size, up to `largest`, at which a growing shape holds `hits` points, give or take a tenth.
/// Where no size does, it is close to the one at which the count passes `hits`.
pub fn size_for(hits: usize, largest: f64, count: impl Fn(f64) -> usize) -> f64 {
    let (mut low, mut high) = (largest * 1e-9, largest);
    for _ in 0..16 {
        let size = (low * high).sqrt();
        match count(size) {
            found if found.abs_diff(hits) <= hits / 10 => return size,
            found if found < hits => low = size,
            _ => high = size,
        }
    }
    high
}

/// The places of some keys, in their order along a Z-curve through their bounding box.
pub(crate) fn z_order<const K: usize>(keys: &[[f64; K]]) -> Vec<usize> {
    let Bounds { lower, upper } = Bounds::around(keys);
    let code = |key: &[f64; K]| -> u64 {
        let cells: [u8; K] =
            from_fn(|i| ((key[i] - lower[i]) / (upper[i] - lower[i]) * 256.0) as u8);
        let spread =
            |i: usize| (0..8).map(move |bit| u64::from(cells[i] >> bit & 1) << (bit * K + i));
        (0..K).flat_map(spread).sum()
    };
    let mut coded: Vec<_> = keys.iter().map(code).zip(0..).collect();
    coded.sort_unstable();
    coded.into_iter().map(|(_, at)| at).collect()
}

/// The number of rows and their sum: a report's answer, in any order, small enough to keep.
pub fn digest(rows: &[usize]) -> (usize, usize) {
    (rows.len(), rows.iter().fold(0, |sum, &row| sum.wrapping_add(row)))
}
