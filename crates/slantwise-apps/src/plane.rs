//! Exact tests in the plane, on points that are known to be finite.

use std::cmp::Ordering;

use slantwise_exact::{Dyadic, Sign, linear_sign, orient2d};

pub(crate) type Point = [f64; 2];
pub(crate) type Segment = [Point; 2];

/// 2^-53.
pub(crate) const ROUNDOFF: f64 = f64::EPSILON / 2.0;

pub(crate) fn dyadic(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap_or_default()
}

/// Positive if `c` is left of the way from `a` to `b`.
#[inline]
pub(crate) fn turn(a: &Point, b: &Point, c: &Point) -> Sign {
    cross(a, b, a, c)
}

/// `(b - a) × (d - c)` and a bound on its error, which is not finite after an overflow. Each
/// monomial meets four roundings.
#[inline]
pub(crate) fn rough_cross(a: &Point, b: &Point, c: &Point, d: &Point) -> (f64, f64) {
    let (left, right) = ((b[0] - a[0]) * (d[1] - c[1]), (b[1] - a[1]) * (d[0] - c[0]));
    (left - right, 5.0 * ROUNDOFF * (left.abs() + right.abs()) + f64::MIN_POSITIVE)
}

/// The sign of `(b - a) × (d - c)`.
#[inline]
pub(crate) fn cross(a: &Point, b: &Point, c: &Point, d: &Point) -> Sign {
    match rough_cross(a, b, c, d) {
        (value, error) if value.abs() > error => {
            if value > 0.0 {
                Sign::Positive
            } else {
                Sign::Negative
            }
        }
        _ => exact_cross(a, b, c, d),
    }
}

#[inline(never)]
fn exact_cross(a: &Point, b: &Point, c: &Point, d: &Point) -> Sign {
    let is_upright = |axis: usize| a[axis] == b[axis] && c[axis] == d[axis];
    if a == b || c == d || (a, b) == (c, d) || is_upright(0) || is_upright(1) {
        return Sign::Zero;
    }
    let sign = if a == c {
        orient2d(a, b, d)
    } else {
        let factors = [b[0], -b[0], -a[0], a[0], -b[1], b[1], a[1], -a[1]];
        linear_sign(&factors, &[d[1], c[1], d[1], c[1], d[0], c[0], d[0], c[0]], 0.0)
    };
    sign.unwrap_or(Sign::Zero)
}

/// By the first axis, then by the next. Both zeros are equal.
#[inline]
pub(crate) fn lexicographic<const D: usize>(a: &[f64; D], b: &[f64; D]) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

/// The same segment with its lexicographically lesser end first.
#[inline]
pub(crate) fn from_left(&[p, q]: &Segment) -> Segment {
    if lexicographic(&p, &q).is_le() { [p, q] } else { [q, p] }
}

/// Whether two closed segments have a point in common. Either may have no length.
#[inline]
pub(crate) fn segments_meet([p, q]: &Segment, [a, b]: &Segment) -> bool {
    let overlap = |i: usize| p[i].min(q[i]) <= a[i].max(b[i]) && a[i].min(b[i]) <= p[i].max(q[i]);
    overlap(0)
        && overlap(1)
        && turn(p, q, a) * turn(p, q, b) != Sign::Positive
        && turn(a, b, p) * turn(a, b, q) != Sign::Positive
}

/// The corners of the convex hull, counterclockwise from the lexicographically least.
pub(crate) fn convex_hull(mut points: Vec<Point>) -> Vec<Point> {
    points.sort_unstable_by(lexicographic);
    points.dedup();
    if points.len() < 3 {
        return points;
    }
    let mut hull: Vec<Point> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for point in &points {
            while matches!(&hull[start..], [.., a, b] if turn(a, b, point) != Sign::Positive) {
                hull.pop();
            }
            hull.push(*point);
        }
        hull.pop();
        points.reverse();
    }
    hull.shrink_to_fit();
    hull
}
