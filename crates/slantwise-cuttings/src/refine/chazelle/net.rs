//! Sparse nets, by the method of conditional expectations.
//!
//! Imagine taking each of `k` hyperplanes with probability `p`, and consider
//!
//! ```text
//! long segments missed  +  size / (4 p k)  +  interior vertices / (4 p^d v)
//! ```
//!
//! where all `k` have `v` interior vertices. With `p` large enough each term is expected to be at most 1/4. The hyperplanes are
//! decided one at a time, each in the way that does not raise the expectation. The sum then ends below 1: no long segment is
//! missed, and the net has at most four times its share of the hyperplanes and of the vertices.

use super::{Position, members};

/// Some of `count` hyperplanes, of which one crosses each segment between two vertices that more than `epsilon` of them cross.
/// They come in the order in which they were taken: each crosses the most of what those before it missed.
pub(super) fn sparse(
    vertices: &[Position],
    dimension: usize,
    epsilon: f64,
    count: usize,
) -> Vec<usize> {
    let shortest = (epsilon * count as f64) as u32 + 1;
    let segments = || {
        (0..vertices.len()).flat_map(|j| (0..j).map(move |i| vertices[i].separating(&vertices[j])))
    };
    // A long segment nearly always has a part that is just long enough, so longer ones are tried only if some are missed.
    let mut spare = 2;
    loop {
        let chosen =
            segments().filter(|set| (shortest..=shortest + spare).contains(&set.count_ones()));
        let net = hitting(chosen.collect(), vertices, dimension, count);
        let taken = net.iter().fold(0, |set, at| set | 1_u128 << at);
        if segments().all(|set| set & taken != 0 || set.count_ones() < shortest) {
            return net;
        }
        spare *= 4;
    }
}

/// Hyperplanes of which each of these sets has one.
fn hitting(
    mut missed: Vec<u128>,
    vertices: &[Position],
    dimension: usize,
    count: usize,
) -> Vec<usize> {
    let powers = chances_of_missing(&missed, count);
    let p = 1.0 - powers[1];

    let mut undecided = u128::MAX >> (128 - count);
    let interior = vertices.iter().filter(|vertex| vertex.is_interior);
    let incident: Vec<u128> =
        interior.map(|vertex| undecided & !(vertex.above | vertex.below)).collect();
    let mut chances = vec![p; count];
    let expected: f64 = incident.iter().map(|&set| tuples(set, dimension, &chances)).sum();

    let mut net = Vec::new();
    while !missed.is_empty() {
        // For each hyperplane, the segments that are expected to be missed if it is left out.
        let mut at_stake = vec![0.0; count];
        for open in missed.iter().map(|set| set & undecided) {
            let chance = powers[(open.count_ones() as usize).saturating_sub(1)];
            members(open).for_each(|at| at_stake[at] += chance);
        }
        let Some(next) = members(undecided).max_by(|&a, &b| at_stake[a].total_cmp(&at_stake[b]))
        else {
            break;
        };
        let bit = 1 << next;
        let through = incident.iter().filter(|&set| set & bit != 0);
        let added: f64 = through.map(|set| tuples(set ^ bit, dimension - 1, &chances)).sum();
        let price =
            0.25 / (p * count as f64) + if added > 0.0 { 0.25 * added / expected } else { 0.0 };
        let is_taken = at_stake[next] > price;
        (undecided, chances[next]) = (undecided ^ bit, f64::from(is_taken));
        if is_taken {
            net.push(next);
            missed.retain(|set| set & bit == 0);
        }
    }
    net
}

/// The powers of `1 - p`, for about the least `p` at which at most a quarter of a segment is expected to be missed.
fn chances_of_missing(segments: &[u128], count: usize) -> Vec<f64> {
    let mut by_size = vec![0.0; count + 1];
    segments.iter().for_each(|set| by_size[set.count_ones() as usize] += 1.0);
    let mut q = 1.0;
    loop {
        q *= 0.9375;
        let powers: Vec<f64> =
            std::iter::successors(Some(1.0), |x| Some(x * q)).take(count + 1).collect();
        if powers.iter().zip(&by_size).map(|(chance, all)| chance * all).sum::<f64>() <= 0.25 {
            return powers;
        }
    }
}

/// The expected number of subsets of this size that are taken whole. So a vertex counts once for each `d` hyperplanes through it.
fn tuples(set: u128, size: usize, chances: &[f64]) -> f64 {
    let mut sums = [0.0; crate::kernel::MAX_DIMENSION + 1];
    sums[0] = 1.0;
    for at in members(set) {
        (1..=size).rev().for_each(|k| sums[k] += sums[k - 1] * chances[at]);
    }
    sums[size]
}
