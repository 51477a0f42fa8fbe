//! Choosing the cheapest of a few median cuts, on samples of the points and of the hyperplanes.

use std::array::from_fn;

use slantwise_geometry::probe::{InstructionSet, Kernel, Lanes, Simd};

use super::region::Item;
use super::test_set::TestSet;
use crate::fit::{Axes, Cloud, Frame, SAMPLE};
use crate::planes::dot;

/// The most hyperplanes that judge a cut.
const JURY: usize = 64;

/// How many of them lend their own direction as a candidate.
const SLANTED: usize = 4;

/// With this many hyperplanes of equal weight, their crossings count as much as their directions.
const TRUST: f64 = 32.0;

/// A direction to split a cell in.
pub(super) struct Cut<const D: usize> {
    normal: [f64; D],
    /// Half of a point near the cut. Keys are most precise there.
    origin: [f64; D],
    /// A frame that has the cut as a facet.
    pub(super) axes: Axes<D>,
}

impl<const D: usize> Cut<D> {
    /// The cut that leaves `rank` items on its first side and that the least weight crosses twice.
    pub(super) fn cheapest(
        items: &[Item<D>],
        axes: &Axes<D>,
        rank: usize,
        conflicts: &[u32],
        tests: &TestSet<D>,
        luck: u64,
    ) -> Self {
        let cloud = Cloud::of(items, axes);
        let jury = Jury::new(&cloud, conflicts, tests, luck);
        let rank =
            ((rank as f64 / items.len() as f64 * SAMPLE as f64) as usize).clamp(1, SAMPLE - 1);
        let (direction, median) =
            InstructionSet::best().run(Contest { cloud: &cloud, jury: &jury, rank });

        let (mut axes, replaced) = (*cloud.axes(), steepest(&direction));
        let tilted: [f64; D] = tilt(direction);
        let normal = Frame::new(&axes).steps(&[1.0; D]).map(|step| dot(&step, &tilted));
        let at: [f64; D] = from_fn(|j| cloud.columns()[j][median]);
        let origin = from_fn(|i| (cloud.centre()[i] + dot(&at, &from_fn(|j| axes[j][i]))) / 2.0);
        for j in (0..D).filter(|&j| j != replaced && direction[j] != 0.0) {
            axes[j] =
                from_fn(|i| axes[j][i] - direction[j] / direction[replaced] * axes[replaced][i]);
        }
        if normal.iter().chain(&origin).all(|value| value.is_finite()) {
            Self { normal, origin, axes }
        } else {
            Self::upright(items, luck)
        }
    }

    /// A cut across a coordinate axis, for points so far apart that a frame overflows.
    #[cold]
    fn upright(items: &[Item<D>], luck: u64) -> Self {
        let crate::fit::Extent(least, most) =
            crate::fit::Extent::of(items.iter().map(|item| item.point));
        let varying =
            (0..D).map(|i| (i + luck as usize % D) % D).find(|&i| least[i] < most[i]).unwrap_or(0);
        let width = (most[varying] / 2.0 - least[varying] / 2.0).max(1e-300);
        Self {
            normal: from_fn(|i| if i == varying { 1.0 / width } else { 0.0 }),
            origin: items[items.len() / 2].point.map(|value| value / 2.0),
            axes: from_fn(|j| from_fn(|i| f64::from(i == j))),
        }
    }

    /// An integer that orders points along the cut's normal.
    #[inline(always)]
    pub(super) fn key(&self, point: &[f64; D]) -> i32 {
        let height = dot(&self.normal, &from_fn(|i| point[i] / 2.0 - self.origin[i]));
        // The upper half of the f64 keeps its whole range, and twenty bits of precision.
        let bits = (height.to_bits() >> 32) as i32;
        bits ^ ((bits >> 31) & i32::MAX)
    }
}

fn steepest<const D: usize>(direction: &[f64; D]) -> usize {
    (1..D).fold(0, |best, j| if direction[j].abs() > direction[best].abs() { j } else { best })
}

/// Turns a direction very slightly, so that points which tie on it are parted in an orderly way.
fn tilt<const D: usize>(direction: [f64; D]) -> [f64; D] {
    let mut nudge = 1e-7;
    direction.map(|value| {
        nudge *= 0.137;
        value + nudge
    })
}

/// A weighted sample of a conflict list, in the cloud's frame, each scaled to `Σ |slope| = 1`.
struct Jury<const D: usize> {
    slopes: [[f64; JURY]; D],
    heights: [f64; JURY],
    /// They add up to 1, unless there are no hyperplanes.
    weights: [f64; JURY],
    len: usize,
    /// The share of a cut's cost that goes by the crossings of the sample's points.
    trust: f64,
}

impl<const D: usize> Jury<D> {
    fn new(cloud: &Cloud<D>, conflicts: &[u32], tests: &TestSet<D>, luck: u64) -> Self {
        let mut jury = Self {
            slopes: [[0.0; JURY]; D],
            heights: [0.0; JURY],
            weights: [0.0; JURY],
            len: 0,
            trust: 0.0,
        };
        let total = tests.weight_of(conflicts);
        // Systematic sampling: a hyperplane gets one seat for each multiple of the stride.
        let (stride, mut due) = (total / JURY as f64, (luck >> 11) as f64 / (1u64 << 53) as f64);
        for &plane in conflicts {
            let mut seats = tests.weights[plane as usize] / stride;
            if conflicts.len() > JURY {
                due += seats;
                seats = f64::from(due as u32);
                due -= seats;
            }
            if seats == 0.0 || jury.len == JURY {
                continue;
            }
            let plane = &tests.planes[plane as usize];
            let slopes = cloud.axes().map(|axis| dot(&plane.normal, &axis));
            let scale = 1.0 / slopes.iter().map(|slope| slope.abs()).sum::<f64>();
            if scale.is_finite() {
                (0..D).for_each(|j| jury.slopes[j][jury.len] = slopes[j] * scale);
                jury.heights[jury.len] =
                    (dot(&plane.normal, cloud.centre()) - plane.offset) * scale;
                jury.weights[jury.len] = seats / JURY as f64;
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
struct Contest<'a, const D: usize> {
    cloud: &'a Cloud<D>,
    jury: &'a Jury<D>,
    rank: usize,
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
            let (least, most) = Cloud::<D>::span(&heights);

            let parts =
                weight_splitting(jury, &sides, first) + weight_splitting(jury, &sides, !first);
            let by_points = if once > 0.0 { parts / once } else { 1.0 };
            let by_boxes = weight_crossing_halves(jury, &direction, (most - least) / 4.0);
            let cost = jury.trust * by_points + (1.0 - jury.trust) * by_boxes
                - if candidate == longest { 1e-3 } else { 0.0 };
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

/// How many of the two halves' boxes a hyperplane is expected to cross, going by its direction
/// alone. This is free of the noise in a small sample, and it sees that a slanted cut leaves the
/// boxes loose. The halves are `half_width` thick on either side of their middles.
#[inline(always)]
fn weight_crossing_halves<const D: usize>(
    jury: &Jury<D>,
    direction: &[f64; D],
    half_width: f64,
) -> f64 {
    let replaced = steepest(direction);
    let (scale, mut sums) = (1.0 / direction[replaced], [0.0; 8]);
    for run in 0..JURY / 8 {
        for k in 0..8 {
            let along = jury.slopes[replaced][8 * run + k] * scale;
            let mut reach = along.abs() * half_width;
            for j in 0..D {
                reach += (jury.slopes[j][8 * run + k] - along * direction[j]).abs();
            }
            sums[k] += 2.0 * reach * jury.weights[8 * run + k];
        }
    }
    sums.iter().sum()
}
