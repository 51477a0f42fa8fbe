//! Exact geometry on the sphere of directions, which is the dual space without its vertical gaps.
//!
//! The plane of a point `p` has the height `w · p` over the direction `w`. A point of the plane is
//! *lifted* to `(x, y, x² + y²)`, whose height over `(-2a, -2b, 1)` orders it by distance from `(a, b)`.

use std::array::from_fn;
use std::cmp::Ordering;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use slantwise_exact::{Dyadic, Sign};

use crate::shortcut::exact;

/// A direction. It is not zero.
#[derive(Debug)]
pub(crate) struct Direction {
    exact: [Dyadic; 3],
    /// Scaled so that the largest component is about 1.
    rounded: [f64; 3],
}

impl Direction {
    pub(crate) fn new(exact: [Dyadic; 3]) -> Self {
        let shift = exact.iter().filter_map(Dyadic::exponent).max().unwrap_or(0);
        Self { rounded: exact.each_ref().map(|value| value.scaled(-shift).to_f64()), exact }
    }

    /// Bit `i` says whether component `i` is negative.
    pub(super) fn octant(&self) -> usize {
        (0..3).map(|i| usize::from(self.exact[i].sign() == Sign::Negative) << i).sum()
    }
}

/// The great circle of the directions in which two points are equally low.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Bisector {
    points: [[f64; 3]; 2],
    is_lifted: u64,
}

impl Bisector {
    #[inline]
    pub(super) fn new(first: [f64; 3], second: [f64; 3], is_lifted: bool) -> Self {
        Self { points: [first, second], is_lifted: is_lifted.into() }
    }

    fn reversed(self) -> Self {
        Self { points: [self.points[1], self.points[0]], ..self }
    }

    fn normal(&self) -> [Dyadic; 3] {
        let [p, q] = self.points.map(|point| {
            let [x, y, z] = point.map(exact);
            let z = if self.is_lifted != 0 { &x * &x + &y * &y } else { z };
            [x, y, z]
        });
        from_fn(|i| &p[i] - &q[i])
    }

    /// How the first point's height compares with the second's.
    #[inline]
    pub(super) fn side(&self, direction: &Direction) -> Ordering {
        let [p, q] = self.points;
        let mut normal: [f64; 3] = from_fn(|i| p[i] - q[i]);
        let mut sizes = normal.map(f64::abs);
        if self.is_lifted != 0 {
            let [x, y] = [0, 1].map(|i| normal[i] * (p[i] + q[i]));
            (normal[2], sizes[2]) = (x + y, x.abs() + y.abs());
        }
        // A term meets at most eight roundings. Overflow makes the bound infinite or NaN.
        let (mut value, mut size) = (0.0, 0.0);
        for i in 0..3 {
            value += direction.rounded[i] * normal[i];
            size += (direction.rounded[i].abs() + f64::MIN_POSITIVE) * sizes[i];
        }
        if value.abs() > 8.0 * f64::EPSILON * size + 1e-300 {
            return value.total_cmp(&0.0);
        }
        if p == q { Ordering::Equal } else { self.exact_side(direction) }
    }

    #[cold]
    fn exact_side(&self, direction: &Direction) -> Ordering {
        self.normal()
            .iter()
            .zip(&direction.exact)
            .map(|(a, b)| a * b)
            .sum::<Dyadic>()
            .sign()
            .cmp(&Sign::Zero)
    }
}

/// A convex polygon of positive area within one octant: each corner, with the edge that leaves it.
#[derive(Clone, Debug)]
pub(super) struct Patch(pub(super) Vec<(Arc<Direction>, Bisector)>);

impl Patch {
    pub(super) fn octant(octant: usize) -> Self {
        let axis =
            |i: usize| from_fn(|j| if j == i % 3 { [1.0, -1.0][octant >> j & 1] } else { 0.0 });
        let corner = |i| {
            (
                Arc::new(Direction::new(axis(i).map(exact))),
                Bisector::new([0.0; 3], axis(i + 2), false),
            )
        };
        Self((0..3).map(corner).collect())
    }

    pub(super) fn corners(&self) -> impl Iterator<Item = &Direction> {
        self.0.iter().map(|(corner, _)| &**corner)
    }

    /// Whether some of it is strictly on either side of a bisector.
    pub(super) fn sides(&self, bisector: &Bisector) -> [bool; 2] {
        let sides = self.corners().map(|corner| bisector.side(corner));
        sides
            .fold([false; 2], |[less, greater], side| [less | side.is_lt(), greater | side.is_gt()])
    }

    /// The part where the bisector's first point is no higher than its second, if it has an area.
    pub(super) fn clip(&self, bisector: &Bisector) -> Option<Self> {
        let sides: Vec<Ordering> = self.corners().map(|corner| bisector.side(corner)).collect();
        if !sides.contains(&Ordering::Less) {
            return None;
        }
        let mut corners = Vec::with_capacity(sides.len() + 1);
        for (at, (corner, edge)) in self.0.iter().enumerate() {
            let next = (at + 1) % sides.len();
            let (here, there) = (sides[at], sides[next]);
            if here.is_le() {
                corners.push((
                    corner.clone(),
                    if here.is_eq() && there.is_gt() { *bisector } else { *edge },
                ));
            }
            if here.is_ne() && there == here.reverse() {
                let crossing = Arc::new(meet(edge, bisector, [corner, &self.0[next].0]));
                corners.push((crossing, if here.is_lt() { *bisector } else { *edge }));
            }
        }
        Some(Self(corners))
    }

    pub(super) fn split(&self, bisector: &Bisector) -> [Option<Self>; 2] {
        [self.clip(bisector), self.clip(&bisector.reversed())]
    }

    /// A circle that passes near two opposite corners, and is cheap to store.
    pub(super) fn diagonal(&self) -> Bisector {
        let [a, b] = [0, self.0.len() / 2].map(|at| self.0[at].0.rounded);
        let normal = from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
        Bisector::new(normal, [0.0; 3], false)
    }
}

/// The one of two circles' crossings that lies between two corners.
fn meet(first: &Bisector, second: &Bisector, between: [&Direction; 2]) -> Direction {
    let (a, b) = (first.normal(), second.normal());
    let crossing: [Dyadic; 3] =
        from_fn(|i| &a[(i + 1) % 3] * &b[(i + 2) % 3] - &a[(i + 2) % 3] * &b[(i + 1) % 3]);
    let agrees = |i: usize| {
        !crossing[i].is_zero()
            && between.iter().any(|end| end.exact[i].sign() == crossing[i].sign())
    };
    Direction::new(if (0..3).any(agrees) { crossing } else { crossing.map(|value| -value) })
}
