//! Query segments, lines and rays, and the exact order of hits.

use std::cmp::Ordering;

use slantwise_exact::{Dyadic, Sign};

use crate::Error;
use crate::dual::dominant;
use crate::error::{check_query, check_ray};
use crate::plane::{
    Point, ROUNDOFF, Segment, cross, dyadic, from_left, rough_cross, segments_meet, turn,
};
use crate::shooting::{Bracket, Ratio};

/// The line through `origin` in the direction from `from` to `to`, which `f64` may not hold.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line {
    pub(super) origin: Point,
    pub(super) from: Point,
    pub(super) to: Point,
}

impl Line {
    /// Positive on the left.
    #[inline]
    pub(super) fn side(&self, point: &Point) -> Sign {
        cross(&self.from, &self.to, &self.origin, point)
    }

    /// The direction, after one rounding.
    #[inline]
    pub(super) fn direction(&self) -> Point {
        [self.to[0] - self.from[0], self.to[1] - self.from[1]]
    }
}

/// A closed segment or a whole line, to be met with segments. Touching counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SegmentQuery {
    pub(super) ends: Segment,
    pub(super) is_line: bool,
}

impl SegmentQuery {
    /// The segment between two points. If they are equal it is that point.
    ///
    /// # Errors
    /// A coordinate is not finite.
    #[inline]
    pub fn segment(first: [f64; 2], second: [f64; 2]) -> Result<Self, Error> {
        check_query("first point", &first)?;
        check_query("second point", &second)?;
        Ok(Self { ends: [first, second], is_line: false })
    }

    /// The line through two points.
    ///
    /// # Errors
    /// A coordinate is not finite, or the points are equal.
    #[inline]
    pub fn line(first: [f64; 2], second: [f64; 2]) -> Result<Self, Error> {
        let Self { ends, .. } = Self::segment(first, second)?;
        if first == second { Err(Error::EqualPoints) } else { Ok(Self { ends, is_line: true }) }
    }

    #[inline]
    pub(super) fn meets(&self, segment: &Segment) -> bool {
        let ([p, q], [a, b]) = (&self.ends, segment);
        if self.is_line {
            turn(p, q, a) * turn(p, q, b) != Sign::Positive
        } else {
            segments_meet(&self.ends, segment)
        }
    }

    #[inline]
    pub(super) fn carrier(&self) -> Line {
        Line { origin: self.ends[0], from: self.ends[0], to: self.ends[1] }
    }
}

/// The points `origin + t * direction` for `t >= 0`, without rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub(super) origin: Point,
    pub(super) direction: Point,
}

impl Ray {
    /// The ray from a point. The direction need not have unit length.
    ///
    /// # Errors
    /// A coordinate is not finite, or the direction is zero.
    #[inline]
    pub fn new(origin: [f64; 2], direction: [f64; 2]) -> Result<Self, Error> {
        check_ray(&origin, &direction)?;
        Ok(Self { origin, direction })
    }

    #[inline]
    pub(super) fn carrier(&self) -> Line {
        Line { origin: self.origin, from: [0.0; 2], to: self.direction }
    }

    /// Where the ray first touches a segment.
    #[inline]
    pub(super) fn hit(&self, row: usize, segment: &Segment) -> Option<Hit> {
        let ([a, b], line) = (segment, self.carrier());
        let contact = match (line.side(a), line.side(b)) {
            (Sign::Zero, Sign::Zero) => {
                let axis = dominant(&self.direction);
                let ahead = |x: f64| x * self.direction[axis].signum();
                let (near, far) = if ahead(a[axis]) <= ahead(b[axis]) { (a, b) } else { (b, a) };
                match ahead(self.origin[axis]) {
                    start if ahead(far[axis]) < start => return None,
                    start if ahead(near[axis]) <= start => Contact::Origin,
                    _ => Contact::Along { axis, coordinate: near[axis] },
                }
            }
            (first, second) if first == second => return None,
            (first, second) => match turn(&self.origin, a, b) {
                Sign::Zero => Contact::Origin,
                sign if sign == Sign::from(second.cmp(&first)) => {
                    Contact::Across(from_left(segment))
                }
                _ => return None,
            },
        };
        Some(Hit { row, ray: *self, contact, bracket: self.bracket(&contact) })
    }

    /// Bounds on `t`.
    #[inline]
    fn bracket(&self, contact: &Contact) -> Bracket {
        let (above, below) = match contact {
            Contact::Origin => return Bracket::ZERO,
            &Contact::Along { axis, coordinate } => {
                let distance = coordinate - self.origin[axis];
                ((distance, 2.0 * ROUNDOFF * distance.abs()), (self.direction[axis], 0.0))
            }
            Contact::Across([a, b]) => {
                (rough_cross(&self.origin, a, a, b), rough_cross(&[0.0; 2], &self.direction, a, b))
            }
        };
        Bracket::of_quotient(above, below)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Contact {
    /// The origin is on the segment.
    Origin,
    /// The segment lies in the ray's line, and begins at this coordinate.
    Along { axis: usize, coordinate: f64 },
    /// The ray's line crosses the segment in one point.
    Across(Segment),
}

/// The first segment that a ray touches. Of several at the same point it is the lowest row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    row: usize,
    ray: Ray,
    contact: Contact,
    pub(super) bracket: Bracket,
}

impl Hit {
    /// The segment's position in the input.
    pub fn row(&self) -> usize {
        self.row
    }

    /// The `f64` nearest to the `t` at which `origin + t * direction` is on the segment; infinite
    /// if it is past the largest. It is worked out in exact arithmetic on each call.
    pub fn t(&self) -> f64 {
        self.ratio().to_f64()
    }

    /// [`t`](Self::t) to within a relative `2^-40`, usually without exact arithmetic.
    #[inline]
    pub fn rough_t(&self) -> f64 {
        self.bracket.middle().unwrap_or_else(|| self.t())
    }

    fn ratio(&self) -> Ratio {
        let Ray { origin, direction } = self.ray;
        let (above, below) = match self.contact {
            Contact::Origin => (Dyadic::ZERO, Dyadic::from(1)),
            Contact::Along { axis, coordinate } => {
                (dyadic(coordinate) - dyadic(origin[axis]), dyadic(direction[axis]))
            }
            Contact::Across([a, b]) => {
                let step = |from: Point, to: Point| [0, 1].map(|i| dyadic(to[i]) - dyadic(from[i]));
                let edge = step(a, b);
                let across = |[x, y]: [Dyadic; 2]| &x * &edge[1] - &y * &edge[0];
                (across(step(origin, a)), across(direction.map(dyadic)))
            }
        };
        Ratio::new(above.abs(), below.abs())
    }

    #[inline]
    fn precedes(&self, other: &Self) -> bool {
        let order =
            self.bracket.compare(other.bracket).unwrap_or_else(|| self.compare_exactly(other));
        order.then(self.row.cmp(&other.row)).is_lt()
    }

    #[cold]
    fn compare_exactly(&self, other: &Self) -> Ordering {
        if self.contact == other.contact {
            return Ordering::Equal;
        }
        self.ratio().compare(&other.ratio())
    }
}

/// The earliest hit so far.
pub(super) struct Earliest<'a> {
    pub(super) ray: &'a Ray,
    pub(super) hit: Option<Hit>,
}

impl Earliest<'_> {
    #[inline]
    pub(super) fn offer(&mut self, row: usize, segment: &Segment) {
        let hit = self.ray.hit(row, segment);
        if hit.is_some_and(|hit| self.hit.as_ref().is_none_or(|best| hit.precedes(best))) {
            self.hit = hit;
        }
    }

    /// A positive number that the `t` of the answer does not exceed.
    #[inline]
    pub(super) fn limit(&self) -> f64 {
        self.hit.as_ref().map_or(f64::INFINITY, |hit| hit.bracket.limit())
    }
}
