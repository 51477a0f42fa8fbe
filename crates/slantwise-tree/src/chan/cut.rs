//! A cheap cut: a direction, and the order of points along it.

use std::array::from_fn;

use slantwise_geometry::probe::InstructionSet;

use super::contest::{Contest, Jury, steepest, tilt};
use super::region::Item;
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
    pub(super) fn upright(items: &[Item<D>], luck: u64) -> Self {
        let Extent(least, most) = Extent::of(items.iter().map(|item| item.point));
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
