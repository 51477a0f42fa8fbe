//! Hyperplanes through the points, which tell how far apart two points are: by how many part them.
//!
//! A cell's box usually tells that as well, and much faster. It fails where points spread over many
//! scales: a few outer ones decide the box, and all hyperplanes that matter pass near one corner.
//! So a structure is first built by the boxes, and built again by a test set if it is crossed too often.

use std::array::from_fn;

use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;
use slantwise_geometry::probe::LinearFilter;

use crate::options::spread;
use crate::random::SplitMix64;

/// The hyperplanes that a finished structure is tried against.
const TRIALS: usize = 32;

/// The test set has this many times `n^(1/D)` members, so that about a hundred part a leaf.
const DENSITY: f64 = 24.0;

/// So many of a group's points decide which hyperplanes part it.
const SAMPLE: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Test<const D: usize> {
    pub(super) through: [[f64; D]; D],
    filter: LinearFilter<D>,
}

impl<const D: usize> Test<D> {
    /// A point within rounding of the hyperplane is not above it.
    #[inline]
    pub(super) fn is_above(&self, point: &[f64; D]) -> bool {
        self.filter.side(point) == Some(Sign::Positive)
    }

    /// How many edges or triangles have corners above the hyperplane and corners that are not.
    pub(super) fn crossings<'a, const N: usize>(
        &self,
        points: impl IntoIterator<Item = &'a [f64; D]>,
        parts: &[[u32; N]],
    ) -> usize {
        let above: Vec<bool> = points.into_iter().map(|point| self.is_above(point)).collect();
        let sides = parts.iter().map(|corners| corners.map(|at| above[at as usize]));
        sides.filter(|sides| sides.contains(&!sides[0])).count()
    }
}

/// Up to `count` hyperplanes, each through random points or through means of a few. Among many
/// scales, a hyperplane through points passes at the least of theirs, and a mean has the greatest, so
/// together they cover all.
fn draw<const D: usize>(points: &[[f64; D]], count: usize, seed: u64) -> Vec<Test<D>> {
    let mut generator = SplitMix64(seed);
    let test = |turn: usize| {
        let members = [1, 2, 1, 8][turn % 4];
        let mut through = [[0.0; D]; D];
        for member in 0..D * members {
            let point = points[generator.below(points.len())];
            through[member % D] = from_fn(|i| through[member % D][i] + point[i] / members as f64);
        }
        // The offset is taken at the first point, and rounds least at the smallest.
        through.sort_by_key(|point| point.iter().map(|x| x.abs().to_bits()).max());
        Some(Test { through, filter: *Hyperplane::through(&through).ok()?.filter() })
    };
    (0..count).filter_map(test).collect()
}

/// Builds with no test set, and keeps the result if no trial crosses more than `constant n^(1-1/D)`
/// of its parts. Otherwise it builds with one, and keeps the better. `crossed` counts the parts that
/// a hyperplane crosses.
pub(super) fn build_checked<const D: usize, T>(
    points: &[[f64; D]],
    constant: f64,
    build: impl Fn(&[Test<D>]) -> T,
    crossed: impl Fn(&T, &Test<D>) -> usize,
) -> T {
    let (first, size) = (build(&[]), points.len() as f64);
    if points.len() <= D {
        return first;
    }
    let (trials, root) = (draw(points, TRIALS, 0), size.powf(1.0 / D as f64));
    let worst = |built: &T| trials.iter().map(|trial| crossed(built, trial)).max().unwrap_or(0);
    let to_beat = worst(&first);
    if to_beat as f64 <= constant * size / root {
        return first;
    }
    let second = build(&draw(points, (DENSITY * root) as usize, 1));
    if worst(&second) < to_beat { second } else { first }
}

/// Those of the tests that part a sample of some items.
pub(super) fn parting<const D: usize, T>(
    tests: &[Test<D>],
    items: &[T],
    point: impl Fn(&T) -> [f64; D],
) -> Vec<Test<D>> {
    if tests.is_empty() {
        return Vec::new();
    }
    let sample: Vec<_> = spread(items, SAMPLE).map(point).collect();
    let parts = |test: &&Test<D>| {
        let first = test.is_above(&sample[0]);
        sample.iter().rev().any(|point| test.is_above(point) != first)
    };
    tests.iter().filter(parts).copied().collect()
}

/// A bit for each of the first 128 tests that a point is above.
pub(super) fn sides<const D: usize>(tests: &[Test<D>], point: &[f64; D]) -> u128 {
    let bits = tests.iter().zip(0..u128::BITS);
    bits.fold(0, |sides, (test, bit)| sides | u128::from(test.is_above(point)) << bit)
}
