//! Joining triangulated convex polygons, and keeping them small with Steiner points.

use slantwise_exact::Sign;
use smallvec::{SmallVec, smallvec};

use super::Axes;
use super::wall::{Wall, span};
use crate::plane::{Point, rough_cross, turn};
use crate::spanning::test_set::{Test, sides};

/// The boundary of a triangulated convex polygon, counterclockwise, with every vertex on it. That
/// of collinear points runs there and back.
pub(super) type Patch = SmallVec<[u32; 14]>;

/// A patch with more corners gets Steiner points, so that a gap takes a bounded number of edges.
const CORNERS: usize = 8;

pub(super) struct Mesh {
    pub(super) points: Vec<Point>,
    pub(super) keeps_triangles: bool,
    pub(super) triangles: Vec<[u32; 3]>,
    /// The shortest edge of each gap, unless the triangles are kept.
    pub(super) bridges: Vec<[u32; 2]>,
    /// The edges across the latest gap.
    rungs: Vec<[u32; 2]>,
}

/// The vertex some steps from a place on a boundary, counterclockwise if they are positive.
#[inline]
fn step(patch: &[u32], place: usize, steps: isize) -> u32 {
    let (mut at, len) = (place as isize + steps, patch.len() as isize);
    while at < 0 {
        at += len;
    }
    while at >= len {
        at -= len;
    }
    patch[at as usize]
}

impl Mesh {
    pub(super) fn new(points: Vec<Point>) -> Self {
        let (triangles, bridges, rungs) = Default::default();
        Self { points, keeps_triangles: false, triangles, bridges, rungs }
    }

    #[inline]
    fn turn(&self, [a, b, c]: [u32; 3]) -> Sign {
        turn(&self.points[a as usize], &self.points[b as usize], &self.points[c as usize])
    }

    /// Joins the patches on the two sides of a wall, which lie within the outer walls.
    pub(super) fn join(
        &mut self,
        first: &[u32],
        second: &[u32],
        wall: &Wall,
        (axes, tests): (&Axes, &[Test<2>]),
        outer: &[(Wall, bool)],
    ) -> Patch {
        let point = |at: u32| &self.points[at as usize];
        let order =
            |patch: &[u32], a: usize, b: usize| wall.order(point(patch[a]), point(patch[b]));
        // Nothing of either patch lies between the two vertices that are nearest the wall.
        let left = (0..first.len()).max_by(|&a, &b| order(first, a, b)).unwrap_or(0);
        let right = (0..second.len()).min_by(|&a, &b| order(second, a, b)).unwrap_or(0);
        let mut patch = self.zip(first, left, second, right);
        if self.keeps_triangles {
            for _ in 0..patch.len().saturating_sub(CORNERS).min(2 * CORNERS) {
                let Some((place, apex)) = self.apex(&patch, outer) else { break };
                patch = self.attach(&patch, place, apex);
            }
        } else {
            let length = |[a, b]: [u32; 2]| {
                let [a, b] = [a, b].map(|at| &self.points[at as usize]);
                let ([x, y], parting) = (span(axes, a, b), sides(tests, a) ^ sides(tests, b));
                (parting.count_ones(), x.abs().max(y.abs()) + 0.4 * x.abs().min(y.abs()))
            };
            let measured = self.rungs.iter().map(|&rung| (length(rung), rung));
            let shortest = measured.reduce(|best, next| if next.0 < best.0 { next } else { best });
            self.bridges.extend(shortest.map(|(_, rung)| rung));
        }
        patch
    }

    /// Triangulates the gap between disjoint patches, outwards from two vertices that see each
    /// other until it reaches their common tangents.
    fn zip(&mut self, first: &[u32], left: usize, second: &[u32], right: usize) -> Patch {
        self.rungs.clear();
        self.rungs.push([first[left], second[right]]);
        let mut taken = [[0; 2]; 2];
        for (way, (sense, up)) in
            [(1, Sign::Positive), (-1, Sign::Negative)].into_iter().enumerate()
        {
            loop {
                let [i, j] = taken[way];
                let [a, next_a] = [i, i + 1].map(|steps| step(first, left, sense * steps));
                let [b, next_b] = [j, j + 1].map(|steps| step(second, right, -sense * steps));
                let rises = |own: u32, next: u32| own != next && self.turn([a, b, next]) == up;
                let on_first = match (rises(a, next_a), rises(b, next_b)) {
                    (false, false) => break,
                    // At least one of the two triangles does not hold the other's apex.
                    (true, true) => self.turn([b, next_a, next_b]) == -up,
                    (on_first, _) => on_first,
                };
                taken[way][usize::from(!on_first)] += 1;
                self.rungs.push(if on_first { [next_a, b] } else { [a, next_b] });
                if self.keeps_triangles {
                    let apex = if on_first { next_a } else { next_b };
                    self.triangles.push(if sense > 0 { [a, b, apex] } else { [b, a, apex] });
                }
            }
        }
        let edges = |patch: &[u32]| if patch.len() == 1 { 0 } else { patch.len() as isize };
        let [[first_up, second_up], [first_down, second_down]] = taken;
        let of_first = (first_up..=edges(first) - first_down).map(|i| step(first, left, i));
        let of_second = (second_down..=edges(second) - second_up).map(|j| step(second, right, j));
        of_first.chain(of_second).collect()
    }

    /// Adds a point from which the edge that leaves this place is seen strictly from outside.
    fn attach(&mut self, patch: &[u32], place: usize, point: Point) -> Patch {
        self.points.push(point);
        self.zip(patch, place, &[self.points.len() as u32 - 1], 0)
    }

    /// A point within the walls that hides three consecutive edges and adds the least area, and the
    /// place of the middle edge. It lies just past where the outer two would meet.
    fn apex(&self, patch: &[u32], walls: &[(Wall, bool)]) -> Option<(usize, Point)> {
        let corner = |place: usize, steps: isize| self.points[step(patch, place, steps) as usize];
        let area = |a: &Point, b: &Point, c: &Point| rough_cross(a, b, a, c).0;
        let fan = (0..patch.len()).map(|at| area(&corner(0, 0), &corner(at, 0), &corner(at, 1)));
        let (mut best, mut least) = (None, fan.sum::<f64>());
        for place in 0..patch.len() {
            let [a, b, c, d] = [-1, 0, 1, 2].map(|steps| corner(place, steps));
            let along = rough_cross(&b, &c, &c, &d).0 / rough_cross(&a, &b, &c, &d).0;
            let meeting = [0, 1].map(|i| b[i] + along * (b[i] - a[i]));
            let apex = [0, 1].map(|i| meeting[i] + (meeting[i] - b[i].midpoint(c[i])) / 16.0);
            let added = area(&c, &b, &apex);
            if added < least
                && apex.iter().all(|value| value.is_finite())
                && [(a, b), (b, c), (c, d)].iter().all(|(p, q)| turn(p, q, &apex) == Sign::Negative)
                && walls.iter().rev().all(|(wall, is_first)| wall.has_first(&apex) == *is_first)
            {
                (best, least) = (Some((place, apex)), added);
            }
        }
        best
    }

    /// Adds what it takes to make triangles, if all the points are collinear.
    pub(super) fn give_area(&mut self, mut patch: Patch) {
        if let [only] = patch[..] {
            let [x, y] = self.points[only as usize];
            self.points.push([if x + 1.0 == x { x / 2.0 } else { x + 1.0 }, y]);
            patch = smallvec![only, only + 1];
        }
        if !self.triangles.is_empty() {
            return;
        }
        let [a, b] = [0, 1].map(|at| self.points[patch[at] as usize]);
        // One of the last three is off any line.
        let beside = [a[0] + (b[1] - a[1]), a[1] - (b[0] - a[0])];
        for apex in [beside, [0.0, 0.0], [1.0, 0.0], [0.0, 1.0]] {
            let is_finite = apex.iter().all(|value| value.is_finite());
            let ends =
                |at: usize| [0, 1].map(|steps| self.points[step(&patch, at, steps) as usize]);
            let sees = |at: &usize| turn(&ends(*at)[0], &ends(*at)[1], &apex) == Sign::Negative;
            if let Some(place) = (0..patch.len()).find(|at| is_finite && sees(at)) {
                self.attach(&patch, place, apex);
                return;
            }
        }
    }
}
