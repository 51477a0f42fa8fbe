//! Where a segment or a ray first touches a triangle in space, exactly.

use std::array::from_fn;
use std::cmp::Ordering;

use slantwise_exact::{Dyadic, Sign};

use super::{Point, Triangle};
use crate::dual::dominant;
use crate::plane::{ROUNDOFF, dyadic};
use crate::shooting::{Bracket, Ratio};

pub(super) type Vector = [Dyadic; 3];

pub(super) fn exact_step(from: &Point, to: &Point) -> Vector {
    from_fn(|i| dyadic(to[i]) - dyadic(from[i]))
}

pub(super) fn exact_cross(a: &Vector, b: &Vector) -> Vector {
    from_fn(|i| &a[(i + 1) % 3] * &b[(i + 2) % 3] - &a[(i + 2) % 3] * &b[(i + 1) % 3])
}

fn exact_dot(a: &Vector, b: &Vector) -> Dyadic {
    (0..3).map(|i| &a[i] * &b[i]).sum()
}

#[inline]
pub(super) fn step(from: &Point, to: &Point) -> Point {
    from_fn(|i| to[i] - from[i])
}

/// The error of `a · (b × c)`, for each unit of the sum of its terms' sizes. With one rounding in
/// each factor, a term meets eight.
pub(super) const TRIPLE_ERROR: f64 = 10.0 * ROUNDOFF;

/// What underflow adds to that error. The factor `a` magnifies what is lost in `b × c`.
#[inline]
pub(super) fn triple_floor(a: &Point) -> f64 {
    f64::MIN_POSITIVE * (1.0 + a[0].abs() + a[1].abs() + a[2].abs())
}

/// `a · (b × c)` and a bound on its error, which is not finite after an overflow.
#[inline]
fn rough_triple(a: &Point, b: &Point, c: &Point) -> (f64, f64) {
    let (mut value, mut size) = (0.0, 0.0);
    for (i, j, k) in [(0, 1, 2), (1, 2, 0), (2, 0, 1)] {
        let (left, right) = (b[j] * c[k], b[k] * c[j]);
        value += a[i] * (left - right);
        size += a[i].abs() * (left.abs() + right.abs());
    }
    (value, TRIPLE_ERROR * size + triple_floor(a))
}

/// The points `origin + t * (to - from)`, for `t` from 0 to an end or without end. The direction is
/// not zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Course {
    pub(super) origin: Point,
    pub(super) from: Point,
    pub(super) to: Point,
    pub(super) end: f64,
}

impl Course {
    pub(super) fn segment([a, b]: [Point; 2]) -> Self {
        if a == b {
            return Self { end: 0.0, ..Self::ray(a, [1.0, 0.0, 0.0]) };
        }
        Self { origin: a, from: a, to: b, end: 1.0 }
    }

    pub(super) fn ray(origin: Point, direction: Point) -> Self {
        Self { origin, from: [0.0; 3], to: direction, end: f64::INFINITY }
    }

    /// The direction, after one rounding.
    #[inline]
    pub(super) fn direction(&self) -> Point {
        step(&self.from, &self.to)
    }

    /// Whether a course with an end touches a triangle.
    #[inline]
    pub(super) fn meets(&self, triangle: &Triangle) -> bool {
        self.contact(triangle).is_some_and(|t| {
            let by_end = |t: Ratio| t.compare(&Ratio::whole(self.end as i64)).is_le();
            t.most <= self.end
                || t.least <= self.end && self.exact_contact(triangle).is_some_and(by_end)
        })
    }

    /// Bounds on the least `t >= 0` of a point of the triangle, whatever the end.
    ///
    /// A line pierces a triangle if it passes all three edges on the same side.
    #[inline]
    pub(super) fn contact(&self, triangle: &Triangle) -> Option<Bracket> {
        let direction = self.direction();
        let corners = triangle.each_ref().map(|corner| step(&self.origin, corner));
        let edges: [Point; 3] = from_fn(|i| step(&triangle[i], &triangle[(i + 1) % 3]));
        let (mut positive, mut negative) = (0, 0);
        for i in 0..3 {
            let (side, error) = rough_triple(&direction, &corners[i], &edges[i]);
            positive += u8::from(side > error);
            negative += u8::from(side < -error);
        }
        if positive > 0 && negative > 0 {
            return None;
        }
        if positive == 3 || negative == 3 {
            let height = rough_triple(&corners[0], &edges[0], &edges[1]);
            if height.0.abs() > height.1 {
                let speed = || rough_triple(&direction, &edges[0], &edges[1]);
                let is_ahead = (height.0 > 0.0) == (positive == 3);
                return is_ahead.then(|| Bracket::of_quotient(height, speed()));
            }
        }
        if triangle.contains(&self.origin) {
            return Some(Bracket::ZERO);
        }
        let t = self.exact_contact(triangle)?.to_f64();
        Some(Bracket { least: t.next_down().max(0.0), most: t.next_up() })
    }

    /// The least `t >= 0` of a point of the triangle, whatever the end.
    #[cold]
    pub(super) fn exact_contact(&self, triangle: &Triangle) -> Option<Ratio> {
        let direction = exact_step(&self.from, &self.to);
        let corners = triangle.each_ref().map(|corner| exact_step(&self.origin, corner));
        // Each is zero if the corner is on the line, and otherwise normal to their plane.
        let offsets = corners.each_ref().map(|corner| exact_cross(&direction, corner));
        let sides: Vector = from_fn(|i| exact_dot(&offsets[i], &corners[(i + 1) % 3]));
        let has = |sign: Sign| sides.iter().any(|side| side.sign() == sign);
        let [first, last] = match (has(Sign::Positive), has(Sign::Negative)) {
            (true, true) => return None,
            (false, false) => {
                coplanar_span(&corners, &offsets, &direction, dominant(&self.direction()))?
            }
            _ => {
                let volume = exact_dot(&corners[0], &exact_cross(&corners[1], &corners[2]));
                let t = Ratio::new(volume, sides.into_iter().sum());
                [t.clone(), t]
            }
        };
        let zero = Ratio::whole(0);
        last.compare(&zero).is_ge().then(|| std::cmp::max_by(first, zero, Ratio::compare))
    }
}

/// The first and last `t` in a triangle, of a line that is in a plane with each of its edges. Both
/// are on the boundary: at a corner on the line, or on an edge whose ends the line parts. The
/// direction is not zero on the axis.
fn coplanar_span(
    corners: &[Vector; 3],
    offsets: &[Vector; 3],
    direction: &Vector,
    axis: usize,
) -> Option<[Ratio; 2]> {
    let crossing = |p: usize| {
        let Some(k) = offsets[p].iter().position(|offset| !offset.is_zero()) else {
            return Some(Ratio::new(corners[p][axis].clone(), direction[axis].clone()));
        };
        let (q, own) = ((p + 1) % 3, &offsets[p][k]);
        let other = &offsets[q][k];
        (own.sign() == -other.sign()).then(|| {
            let above = own * &corners[q][axis] - other * &corners[p][axis];
            Ratio::new(above, &(own - other) * &direction[axis])
        })
    };
    let mut all: Vec<Ratio> = (0..3).filter_map(crossing).collect();
    all.sort_by(Ratio::compare);
    Some([all.first()?.clone(), all.pop()?])
}

/// The first triangle that a ray touches. Of several at the same point it is the lowest row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TriangleHit {
    row: usize,
    ray: Course,
    triangle: Triangle,
    bracket: Bracket,
}

impl TriangleHit {
    /// The triangle's position in the input.
    pub fn row(&self) -> usize {
        self.row
    }

    /// The `f64` nearest to the least `t` at which `origin + t * direction` is in the triangle;
    /// infinite if it is past the largest. It is worked out in exact arithmetic on each call.
    pub fn t(&self) -> f64 {
        self.ratio().to_f64()
    }

    /// [`t`](Self::t) to within a relative `2^-40`, usually without exact arithmetic.
    #[inline]
    pub fn rough_t(&self) -> f64 {
        self.bracket.middle().unwrap_or_else(|| self.t())
    }

    fn ratio(&self) -> Ratio {
        if self.bracket == Bracket::ZERO {
            return Ratio::whole(0);
        }
        self.ray.exact_contact(&self.triangle).unwrap_or_else(|| unreachable!("it is a hit"))
    }

    fn compare(&self, other: &Self) -> Ordering {
        let exactly = || match self.triangle == other.triangle {
            true => Ordering::Equal,
            false => self.ratio().compare(&other.ratio()),
        };
        self.bracket.compare(other.bracket).unwrap_or_else(exactly).then(self.row.cmp(&other.row))
    }
}

/// The earliest hit so far.
pub(super) struct Earliest {
    pub(super) ray: Course,
    pub(super) hit: Option<TriangleHit>,
}

impl Earliest {
    #[inline]
    pub(super) fn offer(&mut self, row: usize, triangle: &Triangle) {
        let Some(bracket) = self.ray.contact(triangle) else { return };
        let hit = TriangleHit { row, ray: self.ray, triangle: *triangle, bracket };
        if self.hit.as_ref().is_none_or(|best| hit.compare(best).is_lt()) {
            self.hit = Some(hit);
        }
    }

    /// A positive number that the `t` of the answer does not exceed.
    #[inline]
    pub(super) fn limit(&self) -> f64 {
        self.hit.as_ref().map_or(f64::INFINITY, |hit| hit.bracket.limit())
    }
}
