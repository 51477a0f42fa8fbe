//! Seeded point sets. The generators fill flat buffers, so they are compiled once for all dimensions.

mod awkward;
mod hard;

use crate::random::Random;

pub use awkward::AWKWARD;
pub use hard::HARD;

/// Every [`AWKWARD`] family, by name, with `n` finite points each. Flats of rank `D` or more are left out.
pub fn awkward<const D: usize>(n: usize, seed: u64) -> Vec<(&'static str, Vec<[f64; D]>)> {
    AWKWARD.iter().filter_map(|&name| Some((name, awkward_family(name, n, seed)?))).collect()
}

/// The points that [`awkward`] gives for one family, or `None` if it has no such family in this dimension.
pub fn awkward_family<const D: usize>(name: &str, n: usize, seed: u64) -> Option<Vec<[f64; D]>> {
    awkward::generate(name, n, D, &mut Random::new(seed, name)).map(into_points)
}

/// Every [`HARD`] family, by name, with `n` finite points each.
pub fn hard<const D: usize>(n: usize, seed: u64) -> Vec<(&'static str, Vec<[f64; D]>)> {
    HARD.iter().filter_map(|&name| Some((name, hard_family(name, n, seed)?))).collect()
}

/// The points that [`hard`] gives for one family, or `None` for a name that is not in [`HARD`].
pub fn hard_family<const D: usize>(name: &str, n: usize, seed: u64) -> Option<Vec<[f64; D]>> {
    hard::generate(name, n, D, &mut Random::new(seed, name)).map(into_points)
}

/// Numbers where products begin to overflow or underflow, and where integers end.
pub const EDGES: [f64; 12] = [
    0.0,
    5e-324,
    f64::MIN_POSITIVE,
    1e-162,
    1e-108,
    f64::EPSILON / 2.0,
    1.0,
    9_007_199_254_740_992.0,
    5.6e102,
    1.34e154,
    f64::MAX / 2.0,
    f64::MAX,
];

/// `n` points with integer coordinates that lie exactly in a slanted flat of dimension `rank`, which is at most `D`.
pub fn flat<const D: usize>(rank: usize, n: usize, seed: u64) -> Vec<[f64; D]> {
    assert!(rank <= D, "a flat of rank {rank} does not fit in {D} dimensions");
    into_points(awkward::flat(rank, n, D, &mut Random::new(seed, "flat")))
}

fn into_points<const D: usize>(coordinates: Vec<f64>) -> Vec<[f64; D]> {
    coordinates.as_chunks().0.to_vec()
}

/// `n` points, each written by `place` from its position.
fn each_point(n: usize, dimension: usize, mut place: impl FnMut(usize, &mut [f64])) -> Vec<f64> {
    let mut coordinates = vec![0.0; n * dimension];
    coordinates
        .chunks_exact_mut(dimension)
        .enumerate()
        .for_each(|(position, point)| place(position, point));
    coordinates
}

/// Sets each coordinate from its axis.
fn fill(point: &mut [f64], mut coordinate: impl FnMut(usize) -> f64) {
    point.iter_mut().enumerate().for_each(|(axis, x)| *x = coordinate(axis));
}
