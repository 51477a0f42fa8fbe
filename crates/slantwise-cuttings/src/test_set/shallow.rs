//! The test set for shallow hyperplanes.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Hyperplane;

use super::{Flat, hyperplanes};
use crate::error::{Error, check_range};
use crate::kernel::{Form, Site};

/// Hyperplanes that stand in for all that have at most `k` points on their positive side: Chan's
/// Observation 6.5, for hyperplanes that face in any direction.
///
/// They pass through points of a random sample of `(n/k) ln n`, and have at most `3 ln n` of the
/// sample on their positive side. With high probability each has `O(k)` of all the points there, and
/// any point on the positive side of a `k`-shallow hyperplane is on the closed positive side of one
/// of a few of them. There are `O((n/k)^⌊D/2⌋)` times a power of `ln n`, but finding them takes a
/// test of every tuple of the sample.
///
/// # Errors
/// If a coordinate is not finite, `k` is zero, or the sample has more than
/// [`MAX_SIZE`](super::MAX_SIZE) tuples.
pub fn shallow<const D: usize>(
    points: &[[f64; D]],
    k: usize,
    seed: u64,
) -> Result<Vec<Hyperplane<D>>, Error> {
    check_range("k", k as f64, 1.0, f64::INFINITY)?;
    Ok(hyperplanes(&shallow_forms(&Flat::of(points)?, points.as_flattened(), D, k, seed)?))
}

fn shallow_forms(
    flat: &Flat,
    coordinates: &[f64],
    dimension: usize,
    k: usize,
    seed: u64,
) -> Result<Vec<Form>, Error> {
    let count = coordinates.len() / dimension;
    let logarithm = (count.max(3) as f64).ln();
    let size = ((count as f64 / k as f64 * logarithm) as usize).max(2 * dimension).min(count);
    let depth = (3.0 * k as f64 * size as f64 / count as f64) as usize;
    let mut all: Vec<usize> = (0..count).collect();
    let sample = all.partial_shuffle(&mut ChaCha8Rng::seed_from_u64(seed), size).0;
    let site = |&at: &usize| Site::new(&coordinates[at * dimension..][..dimension]);
    let sites: Vec<Site<'_>> = sample.iter().map(site).collect();
    let is_shallow =
        |form: &Form| sites.iter().filter(|site| form.side(*site).is_gt()).nth(depth).is_none();
    let forms = flat.through_all(coordinates, sample)?;
    Ok(forms.into_iter().flat_map(|form| [form.negated(), form]).filter(is_shallow).collect())
}
