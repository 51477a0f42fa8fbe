//! Bounds on the squared distance from the origin to the points of a slanted box.

use super::metric::{Metric, Number, dot};
use crate::enclosure::ROUNDOFF;
use crate::probe::{Lanes, Simd};

/// More than the relative error of any sum here: none has more than 45 terms of 12 roundings.
pub(super) const ROUNDING: f64 = 128.0 * ROUNDOFF;

/// 2^-400. A divisor is raised by this, which keeps what underflow does to a quotient under 2^-670.
const LEAST_DIVISOR: f64 = f64::from_bits(623 << 52);

/// An enclosure, or sixteen, seen from a range's centre through its metric.
#[derive(Clone, Copy)]
pub(super) struct Image<T, const D: usize> {
    pub(super) centre: [T; D],
    pub(super) axes: [[T; D]; D],
    pub(super) slack: [T; D],
}

/// The least and greatest squared distance to an upright box, times `scale²`, each up to a relative
/// error of [`ROUNDING`]. Both hold even if something overflows.
#[inline(always)]
pub(super) fn span<T: Number, const D: usize>(centre: [T; D], reach: [T; D], scale: f64) -> (T, T) {
    let (mut near, mut far) = (centre, centre);
    for i in 0..D {
        let size = centre[i].abs();
        let gap = size.min(size.filled(f64::MAX)) * size.filled(1.0 - ROUNDING / 4.0) - reach[i];
        near[i] = gap.max(size.filled(0.0)) * size.filled(scale);
        far[i] = (size + reach[i]) * size.filled(scale);
    }
    (dot(&near, &near), dot(&far, &far))
}

impl<T: Number, const D: usize> Image<T, D> {
    /// Half the widths of the upright box around this one.
    #[inline(always)]
    pub(super) fn reach(&self) -> [T; D] {
        let mut reach = self.slack;
        for j in 0..D {
            for i in 0..D {
                reach[i] = reach[i] + self.axes[j][i].abs();
            }
        }
        reach
    }

    /// A bound on each coordinate of the box's points.
    #[inline(always)]
    fn size(&self) -> [T; D] {
        let mut size = self.reach();
        for i in 0..D {
            size[i] = size[i] + self.centre[i].abs();
        }
        size
    }

    #[inline(always)]
    pub(super) fn through(mut self, metric: &impl Metric<D>) -> Self {
        self.slack = metric.blur(self.slack, self.size());
        self.centre = metric.map(self.centre);
        for j in 0..D {
            self.axes[j] = metric.map(self.axes[j]);
        }
        self
    }

    #[inline(always)]
    pub(super) fn scaled(mut self, scale: f64) -> Self {
        let scale = self.centre[0].filled(scale);
        for i in 0..D {
            (self.centre[i], self.slack[i]) = (self.centre[i] * scale, self.slack[i] * scale);
            for j in 0..D {
                self.axes[j][i] = self.axes[j][i] * scale;
            }
        }
        self
    }

    /// How far a point's squared distance is from `|centre + Σ u[j] axes[j]|²`, multiplied out and
    /// computed in `f64`. Not finite if that overflows.
    #[inline(always)]
    pub(super) fn error(&self) -> T {
        let size = self.size();
        let (carried, own) = (dot(&size, &self.slack), dot(&size, &size));
        carried + carried + own * own.filled(ROUNDING)
    }
}

impl<S: Simd, const D: usize> Image<Lanes<S>, D> {
    /// The lanes with an axis that is not the coordinate axis of its own number.
    #[inline(always)]
    pub(super) fn slanted(&self) -> u16 {
        let zero = self.centre[0].filled(0.0);
        let mut slant = zero;
        for j in 0..D {
            for i in 0..D {
                if i != j {
                    slant = slant + self.axes[j][i].abs();
                }
            }
        }
        zero.below(slant)
    }

    /// As [`span`], in the box's own frame. No coordinate may be above 1e50.
    #[inline(always)]
    pub(super) fn slanted_span(&self) -> (Lanes<S>, Lanes<S>) {
        let Self { centre, axes, slack } = self;
        let (one, least) = (centre[0].filled(1.0), centre[0].filled(LEAST_DIVISOR));
        // A walk along each axis towards the origin ends at the nearest point if the axes are
        // orthogonal. Wherever it ends, the box's extent in that direction is a valid bound.
        let (mut far, mut nearest) = (dot(centre, centre) + self.error(), *centre);
        for j in 0..D {
            let (slope, length) = (dot(centre, &axes[j]).abs(), dot(&axes[j], &axes[j]));
            let mut mixed = slope;
            for k in 0..j {
                mixed = mixed + dot(&axes[j], &axes[k]).abs();
            }
            far = far + length + mixed + mixed;
            let step = (dot(&nearest, &axes[j]) / (length + least)).max(-one).min(one);
            for i in 0..D {
                nearest[i] = nearest[i] - step * axes[j][i];
            }
        }
        let (mut gap, size) = (dot(&nearest, centre), self.size());
        for j in 0..D {
            let margin = size[j].mul_add(one.filled(ROUNDING), slack[j]);
            gap = gap - dot(&nearest, &axes[j]).abs() - nearest[j].abs() * margin;
        }
        let gap = gap.max(one.filled(0.0));
        (gap * gap / (dot(&nearest, &nearest) + least), far)
    }
}
