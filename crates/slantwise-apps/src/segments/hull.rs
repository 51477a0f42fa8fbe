//! A convex polygon that a line is clipped to in logarithmic time.

use slantwise_exact::Sign;

use super::Ray;
use super::query::Line;
use crate::plane::{Point, Segment, convex_hull, cross, lexicographic};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Hull {
    /// Counterclockwise from the lexicographically least, which is repeated at the end.
    corners: Box<[Point]>,
    /// Where the lower chain ends and the upper begins.
    turning: usize,
}

enum Clip {
    Missed,
    /// The line passes through a corner.
    Touched,
    Through([Segment; 2]),
}

/// The first number of a range for which a test fails, if it holds for a prefix.
fn first_failing(mut low: usize, mut high: usize, holds: impl Fn(usize) -> bool) -> usize {
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if holds(middle) { (middle + 1, high) } else { (low, middle) };
    }
    low
}

impl Hull {
    /// The hull of at least one point.
    pub(super) fn new(points: &[Point]) -> Self {
        let mut corners = convex_hull(points.to_vec());
        let last = (0..corners.len()).max_by(|&a, &b| lexicographic(&corners[a], &corners[b]));
        corners.push(corners[0]);
        Self { corners: corners.into(), turning: last.unwrap_or(0) }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.corners)
    }

    fn clip(&self, line: &Line) -> Clip {
        let (corners, end) = (&self.corners, self.corners.len() - 1);
        // On either chain the distance from the line turns back at most once.
        let extreme = |from: usize, to: usize| {
            let heading = |at: usize| cross(&line.from, &line.to, &corners[at], &corners[at + 1]);
            let first = heading(from);
            first_failing(from, to, |at| heading(at) == first)
        };
        let stops = [0, extreme(0, self.turning), self.turning, extreme(self.turning, end), end];
        let sides = stops.map(|at| line.side(&corners[at]));
        if sides.contains(&Sign::Zero) {
            return Clip::Touched;
        }
        let mut edges = (0..4).filter(|&i| sides[i] != sides[i + 1]).map(|i| {
            let at =
                first_failing(stops[i], stops[i + 1], |at| line.side(&corners[at]) == sides[i]);
            [corners[at - 1], corners[at]]
        });
        edges.next().zip(edges.next()).map_or(Clip::Missed, |edges| Clip::Through(edges.into()))
    }

    pub(super) fn meets(&self, line: &Line) -> bool {
        !matches!(self.clip(line), Clip::Missed)
    }

    /// A lower bound on the `t` at which a ray is first in the hull; none if it never is.
    pub(super) fn entry(&self, ray: &Ray) -> Option<f64> {
        match self.clip(&ray.carrier()) {
            Clip::Missed => None,
            Clip::Touched => Some(0.0),
            Clip::Through(edges) => match edges.map(|edge| ray.hit(0, &edge)) {
                [Some(one), Some(other)] => Some(one.bracket.least.min(other.bracket.least)),
                [None, None] => None,
                _ => Some(0.0),
            },
        }
    }
}
