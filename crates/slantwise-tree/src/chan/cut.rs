//! A cheap cut: a direction, and the order of points along it.

use std::array::from_fn;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{InstructionSet, bits, low_bits};

use super::contest::{Contest, Jury, steepest, tilt};
use super::focus::length;
use super::item::{Item, order};
use super::test_set::TestSet;
use crate::fit::{Axes, Cloud, Extent, Frame, SAMPLE};
use crate::planes::dot;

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
        seed: u64,
    ) -> Self {
        let cloud = Cloud::of(items, axes);
        let jury = Jury::new(&cloud, conflicts, tests, seed);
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
            Self::upright(items, seed)
        }
    }

    /// The cut along a facet of a box that the least weight crosses, for points that fill the box.
    pub(super) fn along_facet(
        enclosure: &Enclosure<D>,
        share: f64,
        conflicts: &[u32],
        tests: &TestSet<D>,
    ) -> Self {
        let Enclosure { centre, axes, .. } = *enclosure;
        let (level, mut gains) = (2.0 * share - 1.0, [0.0; D]);
        for (plane, weight) in tests.weighted(conflicts) {
            let slopes = axes.map(|axis| dot(&plane.normal, &axis));
            let (height, reach) = (dot(&plane.normal, &centre) - plane.offset, length(&slopes));
            let scale = weight / reach;
            // Whether it misses the cut, and the chance of that for a parallel hyperplane: a short
            // list alone would be noisy.
            for j in 0..D {
                let misses = (height + level * slopes[j]).abs() + slopes[j].abs() > reach;
                gains[j] += f64::from(u8::from(misses)) * weight + slopes[j].abs() * scale;
            }
        }
        let lengths = axes.map(|axis| length(&axis));
        let best = steepest(if conflicts.is_empty() { &lengths } else { &gains });
        let direction: [f64; D] = tilt(from_fn(|j| f64::from(j == best)));
        Self {
            normal: Frame::new(&axes).steps(&[1.0; D]).map(|step| dot(&step, &direction)),
            origin: from_fn(|i| (centre[i] + level * axes[best][i]) / 2.0),
            axes,
        }
    }

    /// A cut across a coordinate axis, for points so far apart that a frame overflows.
    #[cold]
    pub(super) fn upright(items: &[Item<D>], seed: u64) -> Self {
        let Extent(least, most) = Extent::of(items.iter().map(|item| item.point));
        let varying =
            (0..D).map(|i| (i + seed as usize % D) % D).find(|&i| least[i] < most[i]).unwrap_or(0);
        let width = (most[varying] / 2.0 - least[varying] / 2.0).max(1e-300);
        Self {
            normal: from_fn(|i| if i == varying { 1.0 / width } else { 0.0 }),
            origin: items[items.len() / 2].point.map(|value| value / 2.0),
            axes: from_fn(|j| from_fn(|i| f64::from(i == j))),
        }
    }

    /// Moves the `rank` lowest items to the front.
    ///
    /// The cut is near the right level, and heights span about 1. So two guessed pivots mostly
    /// leave a few items to select from.
    pub(super) fn arrange(&self, items: &mut [Item<D>], rank: usize) {
        let mut lower = 0;
        for item in items.iter_mut() {
            item.key = order(dot(&self.normal, &from_fn(|i| item.point[i] / 2.0 - self.origin[i])));
            lower += usize::from(item.key < 0);
        }
        let missing = rank as f64 - lower as f64;
        let pivot = order((1.25 * missing + 4.0_f64.copysign(missing)) / items.len() as f64);
        let (side, rank) = partition(items, 0, lower, rank);
        let lower = side.iter().filter(|item| item.key < pivot).count();
        let (side, rank) = partition(side, pivot, lower, rank);
        if rank > 0 {
            side.select_nth_unstable_by_key(rank, |item| item.key);
        }
    }
}

/// Moves the `lower` items whose keys are below a pivot to the front. Returns the side that holds a
/// rank, and the rank there. Only misplaced items move, and no branch depends on a key.
fn partition<const D: usize>(
    items: &mut [Item<D>],
    pivot: i32,
    lower: usize,
    rank: usize,
) -> (&mut [Item<D>], usize) {
    let below = |run: &[Item<D>]| {
        run.iter().rev().fold(0_u64, |mask, item| mask << 1 | u64::from(item.key < pivot))
    };
    let (front, back) = items.split_at_mut(lower);
    let (mut runs, mut other, mut strays) = (back.chunks_mut(64), &mut [][..], 0);
    for run in front.chunks_mut(64) {
        for at in bits(!below(run) & low_bits(run.len())) {
            while strays == 0 {
                other =
                    runs.next().unwrap_or_else(|| unreachable!("both sides have as many strays"));
                strays = below(other);
            }
            std::mem::swap(&mut run[at], &mut other[strays.trailing_zeros() as usize]);
            strays &= strays - 1;
        }
    }
    if rank < lower { (front, rank) } else { (back, rank - lower) }
}
