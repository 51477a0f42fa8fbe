//! Judging a few median cuts, on samples of a cell's points and of its hyperplanes.

use std::array::from_fn;

use slantwise_geometry::probe::{Kernel, Lanes, Simd};

use super::test_set::TestSet;
use crate::fit::{Cloud, SAMPLE};
use crate::planes::dot;

/// The most hyperplanes that judge a cut.
const JURY: usize = 64;

/// How many of them lend their own direction as a candidate.
const SLANTED: usize = 4;

/// With this many hyperplanes of equal weight, their crossings count as much as their directions.
const TRUST: f64 = 32.0;

/// What a slanted cut must save, in cells crossed per hyperplane. The best of several noisy
/// estimates flatters it, and it leaves looser boxes in the layers below.
const HANDICAP: f64 = 0.08;

/// The axis with the largest component.
pub(super) fn steepest<const D: usize>(direction: &[f64; D]) -> usize {
    (1..D).fold(0, |best, j| if direction[j].abs() > direction[best].abs() { j } else { best })
}

/// Turns a direction very slightly, so that points which tie on it are parted in an orderly way.
pub(super) fn tilt<const D: usize>(direction: [f64; D]) -> [f64; D] {
    let mut nudge = 1e-10;
    direction.map(|value| {
        nudge *= 0.137;
        value + nudge
    })
}

/// A weighted sample of a conflict list, in the cloud's frame, each scaled to `Σ |slope| = 1`.
pub(super) struct Jury<const D: usize> {
    slopes: [[f64; JURY]; D],
    heights: [f64; JURY],
    /// They add up to 1, unless there are no hyperplanes.
    weights: [f64; JURY],
    len: usize,
    /// The share of a cut's cost that goes by the crossings of the sample's points.
    trust: f64,
}

impl<const D: usize> Jury<D> {
    pub(super) fn new(cloud: &Cloud<D>, conflicts: &[u32], tests: &TestSet<D>, seed: u64) -> Self {
        let mut jury = Self {
            slopes: [[0.0; JURY]; D],
            heights: [0.0; JURY],
            weights: [0.0; JURY],
            len: 0,
            trust: 0.0,
        };
        for (plane, weight) in tests.sample(conflicts, JURY, seed) {
            let slopes = cloud.axes().map(|axis| dot(&plane.normal, &axis));
            let scale = 1.0 / slopes.iter().map(|slope| slope.abs()).sum::<f64>();
            if scale.is_finite() {
                (0..D).for_each(|j| jury.slopes[j][jury.len] = slopes[j] * scale);
                jury.heights[jury.len] =
                    (dot(&plane.normal, cloud.centre()) - plane.offset) * scale;
                jury.weights[jury.len] = weight;
                jury.len += 1;
            }
        }
        let effective = 1.0 / jury.weights.iter().map(|weight| weight * weight).sum::<f64>();
        jury.trust = if jury.len == 0 { 0.0 } else { effective / (effective + TRUST) };
        jury
    }

    /// The slopes of the hyperplane at this share of the total weight.
    fn at_share(&self, mut share: f64) -> [f64; D] {
        let reached = |weight: &f64| {
            share -= weight;
            share < 0.0
        };
        let seat = self.weights.iter().position(reached).unwrap_or(0);
        from_fn(|j| self.slopes[j][seat])
    }
}

/// Finds the best direction in the cloud's frame, and the sample point at which it cuts.
pub(super) struct Contest<'a, const D: usize> {
    pub(super) cloud: &'a Cloud<D>,
    pub(super) jury: &'a Jury<D>,
    /// How many of the sample's points go to the first part.
    pub(super) rank: usize,
}

impl<const D: usize> Kernel for Contest<'_, D> {
    type Output = ([f64; D], usize);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let Self { cloud, jury, rank } = self;
        let mut sides = [0u64; JURY];
        for seat in 0..jury.len {
            let heights = project(cloud, from_fn(|j| jury.slopes[j][seat]));
            sides[seat] = below(simd, &heights, -jury.heights[seat]);
        }
        let once = weight_splitting(jury, &sides, u64::MAX);
        // Without hyperplanes to tell them apart, the longest axis is cut.
        let lengths = cloud.axes().map(|axis| axis.iter().fold(0.0, |size, x| x.abs().max(size)));
        let longest = steepest(&lengths);

        let mut best = (f64::INFINITY, from_fn(|j| f64::from(j == longest)), 0);
        for candidate in 0..if jury.len == 0 { D } else { D + SLANTED } {
            let direction = match candidate.checked_sub(D) {
                None => from_fn(|j| f64::from(j == candidate)),
                Some(k) => jury.at_share((k as f64 + 0.5) / SLANTED as f64),
            };
            let heights = project(cloud, tilt(direction));
            let (first, median) = lowest(simd, &heights, rank);

            let parts =
                weight_splitting(jury, &sides, first) + weight_splitting(jury, &sides, !first);
            let by_points = if once > 0.0 { parts / once } else { 1.0 };
            let by_boxes = weight_crossing_boxes(cloud, jury, &direction, &heights, first);
            let cost = jury.trust * by_points + (1.0 - jury.trust) * by_boxes
                - if candidate == longest { 1e-3 } else { 0.0 }
                + if candidate >= D { HANDICAP } else { 0.0 };
            if cost < best.0 {
                best = (cost, direction, median);
            }
        }
        (best.1, best.2)
    }
}

#[inline(always)]
fn project<const D: usize>(cloud: &Cloud<D>, direction: [f64; D]) -> [f64; SAMPLE] {
    let mut heights = [0.0; SAMPLE];
    for k in 0..SAMPLE {
        heights[k] = direction[0] * cloud.columns()[0][k];
        for j in 1..D {
            heights[k] += direction[j] * cloud.columns()[j][k];
        }
    }
    heights
}

#[inline(always)]
fn below<S: Simd>(simd: S, heights: &[f64; SAMPLE], level: f64) -> u64 {
    let mut mask = 0;
    for (run, heights) in heights.as_chunks().0.iter().enumerate() {
        mask |=
            u64::from(Lanes::load(simd, heights).below(Lanes::splat(simd, level))) << (16 * run);
    }
    mask
}

/// The `rank` lowest points, and a point at the level that parts them from the rest: quickselect
/// on bit masks.
#[inline(always)]
fn lowest<S: Simd>(simd: S, heights: &[f64; SAMPLE], rank: usize) -> (u64, usize) {
    let (mut taken, mut open, mut pivot) = (0u64, u64::MAX, 0);
    while open != 0 && (taken.count_ones() as usize) < rank {
        // Samples are often sorted, so look for the pivot from a place that jumps about.
        let from = (pivot as u32 + 39) % 64;
        pivot = (open.rotate_right(from).trailing_zeros() + from) as usize % SAMPLE;
        let lower = open & below(simd, heights, heights[pivot]);
        if (taken | lower).count_ones() as usize >= rank {
            open = lower;
        } else {
            taken |= lower | 1 << pivot;
            open &= !taken;
        }
    }
    (taken, pivot)
}

/// The weight of the hyperplanes that have points of a subset on both sides.
#[inline(always)]
fn weight_splitting<const D: usize>(jury: &Jury<D>, sides: &[u64; JURY], subset: u64) -> f64 {
    let mut sums = [0.0; 8];
    for run in 0..JURY / 8 {
        for k in 0..8 {
            let (seat, low) = (8 * run + k, sides[8 * run + k] & subset);
            sums[k] += if (low != 0) & (low != subset) { jury.weights[seat] } else { 0.0 };
        }
    }
    sums.iter().sum()
}

/// How many of the two parts' boxes a hyperplane is expected to cross, in the frame that has the cut
/// as a facet. This sees that a slanted cut leaves the boxes loose. It is the mean of two estimates that
/// both vary smoothly, which takes much of the noise out of a small jury: one by the hyperplane's
/// distance from the box, one by the box's width in its direction.
#[inline(always)]
fn weight_crossing_boxes<const D: usize>(
    cloud: &Cloud<D>,
    jury: &Jury<D>,
    direction: &[f64; D],
    heights: &[f64; SAMPLE],
    first: u64,
) -> f64 {
    let replaced = steepest(direction);
    let (scale, mut sums) = (1.0 / direction[replaced], [0.0; 8]);
    for part in [first, !first] {
        let (mut middles, mut halves) = ([0.0; D], [0.0; D]);
        for j in 0..D {
            let column = if j == replaced { heights } else { &cloud.columns()[j] };
            let (mut masked, member) = (*column, column[part.trailing_zeros() as usize % SAMPLE]);
            for k in 0..SAMPLE {
                masked[k] = if part >> k & 1 != 0 { column[k] } else { member };
            }
            let (least, most) = Cloud::<D>::span(&masked);
            (middles[j], halves[j]) = ((least + most) / 2.0, (most - least) / 2.0);
        }
        for run in 0..JURY / 8 {
            for k in 0..8 {
                let seat = 8 * run + k;
                let along = jury.slopes[replaced][seat] * scale;
                let mut height = jury.heights[seat] + along * middles[replaced];
                let mut reach = along.abs() * halves[replaced] + 1e-300;
                for j in 0..D {
                    let slope = jury.slopes[j][seat] - along * direction[j];
                    height += slope * middles[j];
                    reach += slope.abs() * halves[j];
                }
                let chance = (1.5 - height.abs() / reach).clamp(0.0, 1.0);
                sums[k] += (chance + reach) / 2.0 * jury.weights[seat];
            }
        }
    }
    sums.iter().sum()
}
