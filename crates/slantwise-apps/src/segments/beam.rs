//! Vector filters for a line against sixteen slanted boxes or sixteen segments.
//!
//! A term of a dot product with a difference meets at most five roundings here, the direction's
//! included, so `8 u` times the sum of the terms' magnitudes bounds the error. That sum overflows
//! whenever the value does, and no comparison with the resulting bound holds. The rounding of the
//! terms in a box's own axes is paid for by its slack.

use slantwise_geometry::probe::{Children, FAN_OUT, Lanes, Simd};

use super::query::Line;
use crate::bounding::Leaf;
use crate::plane::ROUNDOFF;

type Vector<S> = [Lanes<S>; 2];

pub(super) struct Beam<S: Simd> {
    simd: S,
    origin: Vector<S>,
    direction: Vector<S>,
}

impl<S: Simd> Beam<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, line: &Line) -> Self {
        let (origin, direction) = (line.origin, line.direction());
        Self {
            simd,
            origin: [Lanes::splat(simd, origin[0]), Lanes::splat(simd, origin[1])],
            direction: [Lanes::splat(simd, direction[0]), Lanes::splat(simd, direction[1])],
        }
    }

    #[inline(always)]
    fn all(&self, value: f64) -> Lanes<S> {
        Lanes::splat(self.simd, value)
    }

    /// `a × b`, and a bound on its error.
    #[inline(always)]
    fn cross(&self, a: Vector<S>, b: Vector<S>) -> (Lanes<S>, Lanes<S>) {
        let (left, right) = (a[0] * b[1], a[1] * b[0]);
        let size = left.abs() + right.abs();
        (left - right, size.mul_add(self.all(8.0 * ROUNDOFF), self.all(8.0 * f64::MIN_POSITIVE)))
    }

    /// How far `a × x` can vary over the slack.
    #[inline(always)]
    fn blur(&self, a: Vector<S>, slack: &[f64; 2]) -> Lanes<S> {
        a[0].abs().mul_add(self.all(slack[1]), a[1].abs() * self.all(slack[0]))
    }

    #[inline(always)]
    fn frame(&self, boxes: &Children<2>) -> (Vector<S>, [Vector<S>; 2]) {
        let simd = self.simd;
        (
            [boxes.centre(simd, 0) - self.origin[0], boxes.centre(simd, 1) - self.origin[1]],
            [
                [boxes.axis(simd, 0, 0), boxes.axis(simd, 0, 1)],
                [boxes.axis(simd, 1, 0), boxes.axis(simd, 1, 1)],
            ],
        )
    }

    /// The boxes that the whole line may meet.
    #[inline(always)]
    pub(super) fn crossed(&self, boxes: &Children<2>) -> u16 {
        let (centre, axes) = self.frame(boxes);
        let (height, error) = self.cross(self.direction, centre);
        let spread = self.cross(self.direction, axes[0]).0.abs()
            + self.cross(self.direction, axes[1]).0.abs();
        !(spread + error + self.blur(self.direction, boxes.slack())).below(height.abs())
    }

    /// The boxes that `origin + t * direction` may meet for `t` from 0 to `limit`, and for each a
    /// lower bound on that `t`, or NaN.
    #[inline(always)]
    pub(super) fn entered(&self, boxes: &Children<2>, limit: f64) -> (u16, [f64; FAN_OUT]) {
        let (centre, axes) = self.frame(boxes);
        let area = self.cross(axes[0], axes[1]).0.abs();
        let (mut entry, mut behind) = (self.all(0.0), 0);
        for axis in axes {
            // The box lies in the strip where `axis × (x - centre)` is at most `reach` in size.
            let (gap, error) = self.cross(axis, centre);
            let reach = area + error + self.blur(axis, boxes.slack());
            let (speed, doubt) = self.cross(axis, self.direction);
            behind |=
                reach.below(gap) & speed.below(-doubt) | gap.below(-reach) & doubt.below(speed);
            entry = entry.max((gap.abs() - reach) / (speed.abs() + doubt));
        }
        entry = entry * self.all(1.0 - 8.0 * ROUNDOFF);
        (self.crossed(boxes) & !behind & !self.all(limit).below(entry), entry.to_array())
    }

    /// The segments that the whole line may meet.
    #[inline(always)]
    pub(super) fn straddling(&self, leaf: &Leaf<'_>) -> u16 {
        let (mut left, mut right) = (u16::MAX, u16::MAX);
        for end in [0, 2] {
            let (x, y) = (leaf.column(self.simd, end), leaf.column(self.simd, end + 1));
            let (side, error) =
                self.cross(self.direction, [x - self.origin[0], y - self.origin[1]]);
            left &= error.below(side);
            right &= side.below(-error);
        }
        leaf.live() & !(left | right)
    }
}
