//! rstar and parry's BVH over segments and triangles, with predicates in plain `f64`.

use std::cell::Cell;
use std::ops::ControlFlow;

use parry2d_f64::bounding_volume::Aabb;
use parry2d_f64::math::Vector;
use parry2d_f64::partitioning::{Bvh, BvhBuildStrategy};
use parry2d_f64::query::Ray;
use rstar::{AABB, PointDistance, RTree, RTreeObject, SelectionFunction};

use crate::shapes::{Point, Segment};

#[inline]
fn turn(a: &Point, b: &Point, c: &Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// A query segment, or its whole line.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub(crate) ends: Segment,
    pub(crate) is_line: bool,
}

impl Stroke {
    #[inline]
    fn may_meet(&self, lower: Point, upper: Point) -> bool {
        let [p, q] = self.ends;
        let overlaps = |i: usize| (p[i].min(q[i]) <= upper[i]) & (lower[i] <= p[i].max(q[i]));
        let (dx, dy) = (q[0] - p[0], q[1] - p[1]);
        let across = [dx * (lower[1] - p[1]), dx * (upper[1] - p[1])];
        let along = [dy * (lower[0] - p[0]), dy * (upper[0] - p[0])];
        (self.is_line || overlaps(0) & overlaps(1))
            && (across[0].min(across[1]) <= along[0].max(along[1]))
                & (along[0].min(along[1]) <= across[0].max(across[1]))
    }

    #[inline]
    fn meets(&self, [a, b]: &Segment) -> bool {
        let [p, q] = &self.ends;
        let (ends, own) = (turn(p, q, a) * turn(p, q, b), turn(a, b, p) * turn(a, b, q));
        let overlaps =
            |i: usize| p[i].min(q[i]) <= a[i].max(b[i]) && a[i].min(b[i]) <= p[i].max(q[i]);
        let touches = (ends <= 0.0) & (self.is_line | (own <= 0.0));
        if (ends == 0.0) & !self.is_line { touches && overlaps(0) && overlaps(1) } else { touches }
    }
}

/// Where a ray, given as an origin and a direction, crosses a segment.
#[inline]
fn time_to([origin, direction]: &Segment, [a, b]: &Segment) -> Option<f64> {
    let side = |p: &Point| direction[0] * (p[1] - origin[1]) - direction[1] * (p[0] - origin[0]);
    let (first, second) = (side(a), side(b));
    (first * second <= 0.0).then(|| turn(origin, a, b) / (second - first)).filter(|t| *t >= 0.0)
}

/// A shape and its row.
pub(crate) struct Entry<const N: usize>([Point; N], u32);

impl<const N: usize> RTreeObject for Entry<N> {
    type Envelope = AABB<Point>;

    #[inline]
    fn envelope(&self) -> AABB<Point> {
        AABB::from_points(&self.0)
    }
}

impl PointDistance for Entry<3> {
    fn distance_2(&self, point: &Point) -> f64 {
        // Only `contains_point` is used.
        self.envelope().distance_2(point)
    }

    #[inline]
    fn contains_point(&self, point: &Point) -> bool {
        let [a, b, c] = &self.0;
        let sides = [turn(a, b, point), turn(b, c, point), turn(c, a, point)];
        (sides[0].min(sides[1]).min(sides[2]) >= 0.0)
            | (sides[0].max(sides[1]).max(sides[2]) <= 0.0)
    }
}

pub(crate) struct Rstar<const N: usize>(RTree<Entry<N>>);

impl<const N: usize> Rstar<N> {
    pub(crate) fn new(shapes: &[[Point; N]]) -> Self {
        Self(RTree::bulk_load(
            shapes.iter().zip(0..).map(|(&shape, row)| Entry(shape, row)).collect(),
        ))
    }
}

impl Rstar<3> {
    pub(crate) fn stab(&self, point: &Point) -> usize {
        let mut count = 0;
        let _: ControlFlow<()> = self.0.locate_all_at_point_int(*point, |_| {
            count += 1;
            ControlFlow::Continue(())
        });
        count
    }
}

impl SelectionFunction<Entry<2>> for Stroke {
    #[inline]
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        self.may_meet(envelope.lower(), envelope.upper())
    }

    #[inline]
    fn should_unpack_leaf(&self, entry: &Entry<2>) -> bool {
        self.meets(&entry.0)
    }
}

/// A ray that gets shorter with each hit.
struct Shrinking<'a>(&'a Segment, &'a Cell<f64>);

impl SelectionFunction<Entry<2>> for Shrinking<'_> {
    #[inline]
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        let ([origin, direction], mut span) = (self.0, [0.0, self.1.get()]);
        for i in 0..2 {
            let inverse = 1.0 / direction[i];
            let [a, b] =
                [envelope.lower(), envelope.upper()].map(|at| (at[i] - origin[i]) * inverse);
            span = [a.min(b).max(span[0]), a.max(b).min(span[1])];
        }
        span[0] <= span[1]
    }

    #[inline]
    fn should_unpack_leaf(&self, entry: &Entry<2>) -> bool {
        let sooner = time_to(self.0, &entry.0).filter(|t| *t < self.1.get());
        sooner.inspect(|t| self.1.set(*t)).is_some()
    }
}

impl Rstar<2> {
    pub(crate) fn meeting(&self, stroke: Stroke) -> impl Iterator<Item = usize> {
        self.0.locate_with_selection_function(stroke).map(|entry| entry.1 as usize)
    }

    pub(crate) fn shoot(&self, ray: &Segment) -> Option<f64> {
        let limit = Cell::new(f64::INFINITY);
        self.0.locate_with_selection_function(Shrinking(ray, &limit)).last().map(|_| limit.get())
    }
}

pub(crate) struct Parry<'a>(Bvh, &'a [Segment]);

impl<'a> Parry<'a> {
    /// Both of its builds, by name.
    pub(crate) fn all(segments: &'a [Segment]) -> [(&'static str, Self); 2] {
        let around = |&[a, b]: &Segment| {
            let (a, b) = (Vector::from(a), Vector::from(b));
            Aabb::new(a.min(b), a.max(b))
        };
        let boxes: Vec<_> = segments.iter().map(around).collect();
        [("parry, binned", BvhBuildStrategy::Binned), ("parry, PLOC", BvhBuildStrategy::Ploc)]
            .map(|(name, strategy)| (name, Self(Bvh::from_leaves(strategy, &boxes), segments)))
    }

    pub(crate) fn report(&self, stroke: Stroke) -> Vec<usize> {
        let near = self.0.leaves(|node| stroke.may_meet(node.mins().into(), node.maxs().into()));
        near.map(|row| row as usize).filter(|&row| stroke.meets(&self.1[row])).collect()
    }

    pub(crate) fn shoot(&self, ray: &Segment) -> Option<f64> {
        let theirs = Ray::new(ray[0].into(), ray[1].into());
        let hit = self.0.cast_ray(&theirs, f64::MAX, |row, _| time_to(ray, &self.1[row as usize]));
        hit.map(|(_, t)| t)
    }
}
