//! Dual lines, and the exact order of their crossings.
//!
//! The point `(x, y)` is the line `t -> y + t x`. Lines are numbered in order of `x`, then `y`, which
//! is their order from the bottom at `t = +∞`. Of two lines, the one with the lower number counts as
//! the lower from the moment that they meet. That resolves every tie, so that any points give an
//! arrangement in which each pair of lines swaps at most once.

use std::cmp::Ordering;

use slantwise_exact::{Sign, orient2d};

use crate::shortcut::exact;

/// When two lines cross.
#[derive(Clone, Copy, Debug)]
pub(super) struct Time {
    /// Within three roundings, or NaN.
    rounded: f64,
    /// The line that is the lower afterwards, and the other. Equal at an infinite time.
    pub(super) lines: [u32; 2],
}

impl Time {
    pub(super) const START: Self = Self { rounded: f64::NEG_INFINITY, lines: [0; 2] };
    pub(super) const NEVER: Self = Self { rounded: f64::INFINITY, lines: [0; 2] };

    pub(super) fn is_finite(self) -> bool {
        self.lines[0] != self.lines[1]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Lines<'a>(pub(super) &'a [[f64; 2]]);

impl Lines<'_> {
    /// From when the one of two lines with the lower number is the lower.
    #[inline]
    pub(super) fn crossing(self, a: u32, b: u32) -> Time {
        let lines = [a.min(b), a.max(b)];
        let [p, q] = lines.map(|line| self.0[line as usize]);
        if p[0] == q[0] {
            return Time::START;
        }
        let rounded = (p[1] - q[1]) / (q[0] - p[0]);
        Time {
            rounded: if rounded.is_normal() || p[1] == q[1] { rounded } else { f64::NAN },
            lines,
        }
    }

    #[inline]
    pub(super) fn compare(self, a: Time, b: Time) -> Ordering {
        if !(a.is_finite() && b.is_finite()) {
            let rank = |time: Time| if time.is_finite() { 0.0 } else { time.rounded };
            return rank(a).total_cmp(&rank(b));
        }
        if (a.rounded - b.rounded).abs() > 4.0 * f64::EPSILON * (a.rounded.abs() + b.rounded.abs())
        {
            return a.rounded.total_cmp(&b.rounded);
        }
        if a.lines == b.lines { Ordering::Equal } else { self.compare_exactly(a, b) }
    }

    #[cold]
    fn compare_exactly(self, a: Time, b: Time) -> Ordering {
        let [[p, q], [r, s]] = [a, b].map(|time| time.lines.map(|line| self.0[line as usize]));
        // A time is minus the slope of the way between two points, so the later way is clockwise of the other.
        let sign = match (difference(q, p), difference(s, r)) {
            (Some(first), Some(second)) => {
                orient2d(&first, &second, &[0.0; 2]).unwrap_or(Sign::Zero)
            }
            _ => {
                let along = |to: [f64; 2], from: [f64; 2], i: usize| exact(to[i]) - exact(from[i]);
                (along(q, p, 0) * along(s, r, 1) - along(q, p, 1) * along(s, r, 0)).sign()
            }
        };
        sign.cmp(&Sign::Zero)
    }

    #[inline]
    pub(super) fn has_come(self, time: Time, now: Time) -> bool {
        self.compare(time, now).is_le()
    }

    #[inline]
    pub(super) fn earlier(self, a: Time, b: Time) -> Time {
        if self.has_come(a, b) { a } else { b }
    }

    /// Whether one line is below another just after a time, and when that changes.
    #[inline]
    pub(super) fn race(self, a: u32, b: u32, now: Time) -> (bool, Time) {
        let crossing = self.crossing(a, b);
        if self.has_come(crossing, now) { (a < b, Time::NEVER) } else { (a > b, crossing) }
    }
}

/// `to - from`, if no rounding is needed.
fn difference(to: [f64; 2], from: [f64; 2]) -> Option<[f64; 2]> {
    let difference = [0, 1].map(|i| to[i] - from[i]);
    // Subtracting from the larger operand is exact, so one of the two tests shows any rounding.
    (0..2)
        .all(|i| to[i] - difference[i] == from[i] && difference[i] + from[i] == to[i])
        .then_some(difference)
}
