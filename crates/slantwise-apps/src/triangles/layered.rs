//! Triangles in a tree of four levels: the dual of the plane, and the Plücker point of each edge.
//!
//! The line through `p` in direction `d` is the point `(d, p × d)` in six dimensions. The line
//! through `a` in direction `e` passes it on the side that is the sign of `(a × e, e) · (d, p × d)`,
//! which is linear in the point. A segment `ab` crosses a triangle when it passes all three edges
//! on the positive side, `b` is above the triangle's plane and `a` is below it; or when all five
//! are the other way round.
//!
//! Every test is homogeneous, so a key is any positive multiple of its point, and needs no chart.
//! A flat triangle's plane and an edge of no length have the key 0, which is sure of no side.

use std::array::from_fn;
use std::ops::ControlFlow;

use slantwise_exact::Dyadic;
use slantwise_geometry::Hyperplane;
use slantwise_multilevel::{Cost, Error, Forest, Level, Options, Partitioner, Question, Subset};

use super::course::{Course, Earliest, exact_cross, exact_step, step};
use super::{Point, Triangle};
use crate::dual::{Frame, TOLERANCE, dominant};
use crate::plane::dyadic;
use crate::shooting::shoot_in_rounds;

/// By default the index may take this many times the size of its triangles.
const GROWTH: usize = 16;

#[derive(Clone, Debug)]
pub(super) struct Layered {
    pub(super) triangles: Vec<Triangle>,
    frame: Frame<3>,
    pub(super) forest: Forest<6>,
}

/// A vector scaled until its largest component is 1 in size; 0 stays 0.
fn scaled(vector: Point) -> Point {
    let largest = vector[dominant(&vector)].abs();
    if largest == 0.0 { vector } else { vector.map(|component| component / largest) }
}

/// A triangle's key for each level. In the frame, a point and a scaled vector are at most 1 on each
/// axis and meet two roundings, so each number is within `32 u`: well inside the tolerance.
fn keys(frame: &Frame<3>, &triangle: &Triangle) -> [[f64; 6]; 4] {
    let mut corners = triangle;
    // A hyperplane through points is positive where they are seen clockwise.
    let against = Hyperplane::through(&corners).map_or([0.0; 3], |plane| plane.rounded().0);
    let mut normal = scaled(against.map(|component| -component));
    // Either way round will do, and agreeing on one brings like triangles together.
    if normal[dominant(&normal)] < 0.0 {
        corners.reverse();
        normal = normal.map(|component| -component);
    }
    let lowest = |a: &usize, b: &usize| {
        let axis = (dominant(&normal) + 1) % 3;
        corners[*a][axis].total_cmp(&corners[*b][axis])
    };
    let first = (0..3).min_by(lowest).unwrap_or(0);
    corners.rotate_left(first);
    let edge = |i: usize| {
        let (p, q) = (&corners[i], &corners[(i + 1) % 3]);
        let half = |point: &Point| point.map(|x| x / 2.0);
        let whole = Some(step(p, q)).filter(|whole| whole.iter().all(|x| x.is_finite()));
        let ([x, y, z], p) = (scaled(whole.unwrap_or(step(&half(p), &half(q)))), frame.local(p));
        [x, y, z, p[1] * z - p[2] * y, p[2] * x - p[0] * z, p[0] * y - p[1] * x]
    };
    let offset = normal.iter().zip(frame.local(&corners[0])).map(|(n, x)| n * x).sum();
    [[normal[0], normal[1], normal[2], offset, 0.0, 0.0], edge(0), edge(1), edge(2)]
}

impl Layered {
    pub(super) fn new(
        triangles: &[Triangle],
        partitioner: &Partitioner<'_, 6>,
        memory_limit: Option<usize>,
    ) -> Result<Self, Error> {
        let (frame, own) = (Frame::around(triangles.as_flattened()), size_of_val(triangles));
        let mut points = <[Vec<[f64; 6]>; 4]>::default();
        for triangle in triangles {
            points.iter_mut().zip(keys(&frame, triangle)).for_each(|(level, key)| level.push(key));
        }
        let levels = points.each_ref().map(|points| Level::rounded(points, TOLERANCE));
        let within =
            |bytes| Forest::build(&levels, partitioner, Options::default().memory_limit(bytes));
        let forest = match within(memory_limit.unwrap_or(GROWTH * own).saturating_sub(own)) {
            // A few triangles need a whole node all the same.
            Err(Error::MemoryLimit { needed, .. }) if memory_limit.is_none() => within(needed)?,
            built => built.map_err(|error| error.with_own_bytes(own, memory_limit))?,
        };
        Ok(Self { triangles: triangles.to_vec(), frame, forest })
    }

    /// Finds the triangles that a course meets up to its end. Those that the keys leave open pass
    /// if `exact` says so.
    pub(super) fn search<'a>(
        &'a self,
        course: &Course,
        exact: &dyn Fn(usize) -> bool,
        sink: &mut dyn FnMut(Subset<'a>) -> ControlFlow<()>,
    ) -> Cost {
        let (origin, direction) = (course.origin.map(dyadic), exact_step(&course.from, &course.to));
        let through_zero = |normal: [Dyadic; 6]| {
            let test = Hyperplane::from_exact(normal, Dyadic::ZERO);
            test.unwrap_or_else(|_| unreachable!("neither a weight nor the direction is zero"))
        };
        // A point has a weight of 1, and a direction of 0.
        let height = |[x, y, z]: [Dyadic; 3], weight: i64| {
            through_zero([x, y, z, Dyadic::from(-weight), Dyadic::ZERO, Dyadic::ZERO])
        };
        let start = self.frame.exact_local(&origin);
        let far = if course.end.is_finite() {
            let end = from_fn(|i| &origin[i] + &(&dyadic(course.end) * &direction[i]));
            height(self.frame.exact_local(&end), 1)
        } else {
            height(direction.clone(), 0)
        };
        let ([mx, my, mz], [dx, dy, dz]) = (exact_cross(&start, &direction), direction);
        let line = through_zero([mx, my, mz, dx, dy, dz]);
        let mut question = Question::new(exact);
        question.below(0, &far).below(0, &height(start, 1).reversed());
        question.below(1, &line).below(2, &line).below(3, &line);
        self.forest.search(question.or_all_above(), sink)
    }

    pub(super) fn shoot(&self, earliest: &mut Earliest) -> Cost {
        let offer = |earliest: &mut Earliest, row: usize| earliest.offer(row, &self.triangles[row]);
        shoot_in_rounds(earliest, self.triangles.len(), offer, |earliest, found| {
            self.search(
                &Course { end: earliest.limit(), ..earliest.ray },
                &|_| true,
                &mut |subset| {
                    found.push((subset, None));
                    ControlFlow::Continue(())
                },
            )
        })
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.triangles) + self.forest.bytes()
    }
}
