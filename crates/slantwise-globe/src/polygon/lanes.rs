//! Sixteen cones against one cone, great circle or triangle.

use slantwise_exact::Sign;
use slantwise_geometry::probe::{Children, FAN_OUT, Lanes, Simd};

use super::arc::{GreatCircle, ball_round};
use super::cone::{Cone, SPARE};
use super::terms::{Chains, Triangle};
use crate::vector::{Vector, scaled, taxicab};

/// Sixteen cones in columns.
#[derive(Clone, Copy, Default)]
pub(super) struct Columns {
    axis: [[f64; FAN_OUT]; 3],
    radius: [f64; FAN_OUT],
}

impl Columns {
    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, cone: Cone) {
        for i in 0..3 {
            self.axis[i][lane] = cone.axis[i];
        }
        self.radius[lane] = cone.radius;
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> Cone {
        Cone { axis: [0, 1, 2].map(|i| self.axis[i][lane]), radius: self.radius[lane] }
    }
}

pub(super) struct Cones<S: Simd> {
    simd: S,
    axis: [Lanes<S>; 3],
    radius: Lanes<S>,
}

/// Where sixteen cones lie in relation to a triangle.
pub(super) struct Overlap {
    /// Surely within it.
    pub(super) inside: u16,
    /// Perhaps met by a side that matters.
    pub(super) unsettled: u16,
    /// Those whose axis is surely within it.
    pub(super) axis_inside: u16,
    /// Those whose axis may be on a side.
    pub(super) axis_unsure: u16,
    /// For each side that is an edge, the cones that its great circle may meet.
    pub(super) grazed: [u16; 3],
}

#[inline(always)]
fn product<S: Simd>(simd: S, vectors: [Lanes<S>; 3], other: Vector) -> Lanes<S> {
    let first = vectors[0] * Lanes::splat(simd, other[0]);
    let second = vectors[1].mul_add(Lanes::splat(simd, other[1]), first);
    vectors[2].mul_add(Lanes::splat(simd, other[2]), second)
}

impl<S: Simd> Cones<S> {
    #[inline(always)]
    pub(super) fn load(simd: S, columns: &Columns) -> Self {
        let [x, y, z] = &columns.axis;
        let axis = [Lanes::load(simd, x), Lanes::load(simd, y), Lanes::load(simd, z)];
        Self { simd, axis, radius: Lanes::load(simd, &columns.radius) }
    }

    #[inline(always)]
    fn all(&self, value: f64) -> Lanes<S> {
        Lanes::splat(self.simd, value)
    }

    #[inline(always)]
    fn squared_distances(&self, to: Vector) -> Lanes<S> {
        let mut sum = self.all(0.0);
        for i in 0..3 {
            let way = self.axis[i] - self.all(to[i]);
            sum = way.mul_add(way, sum);
        }
        sum
    }

    /// Those that may meet a cone.
    #[inline(always)]
    pub(super) fn meeting(&self, cone: &Cone) -> u16 {
        let reach = self.radius + self.all(cone.radius);
        self.squared_distances(cone.axis).at_most(reach * reach)
    }

    /// Those whose axis is in a cone, up to half of what its radius has to spare.
    #[inline(always)]
    pub(super) fn centred_in(&self, cone: &Cone) -> u16 {
        let reach = cone.radius - SPARE / 2.0;
        self.squared_distances(cone.axis).at_most(self.all(reach * reach))
    }

    #[inline(always)]
    pub(super) fn wider_than(&self, radius: f64) -> u16 {
        self.all(radius).below(self.radius)
    }

    /// Those whose axis is a unit vector, as a cone's must be.
    #[inline(always)]
    pub(super) fn sound(&self) -> u16 {
        (self.squared_distances([0.0; 3]) - self.all(1.0)).abs().at_most(self.all(SPARE / 8.0))
    }

    #[inline(always)]
    pub(super) fn overlap(&self, chains: &Chains, triangle: Triangle) -> Overlap {
        let is_flat = triangle.turn == Sign::Zero;
        let (mut inside, mut outside) = if is_flat { (0, 0) } else { (u16::MAX, 0) };
        let (mut axis_inside, mut axis_outside) = (inside, !inside);
        let mut grazed = [0; 3];
        for (side, (from, to, inward)) in triangle.sides().into_iter().enumerate() {
            if is_flat && to != from + 1 {
                continue;
            }
            let circle = GreatCircle::through(chains.vertex(from), chains.vertex(to));
            let way = if inward == Sign::Negative { -1.0 } else { 1.0 };
            let height = product(self.simd, self.axis, scaled(circle.normal, way));
            let error = self.all(circle.error);
            let reach = self.radius.mul_add(self.all(circle.steepness()), error);
            let (above, below) = (reach.below(height), height.below(-reach));
            inside &= above;
            outside |= below;
            axis_inside &= error.below(height);
            axis_outside |= height.below(-error);
            grazed[side] = if to == from + 1 { !(above | below) } else { 0 };
        }
        let unsettled =
            if is_flat { grazed[0] | grazed[1] | grazed[2] } else { !(inside | outside) };
        Overlap {
            inside,
            unsettled,
            axis_inside,
            axis_unsure: !(axis_inside | axis_outside),
            grazed,
        }
    }

    /// The children that an edge may meet, among those whose cones these are and are convex. This
    /// is [`GreatCircle::misses_enclosure`], and sees the slant that the cones do not.
    #[inline(always)]
    pub(super) fn touched_by(&self, children: &Children<3>, a: Vector, b: Vector) -> u16 {
        let (simd, circle) = (self.simd, GreatCircle::through(a, b));
        let centre = [children.centre(simd, 0), children.centre(simd, 1), children.centre(simd, 2)];
        let size = centre[0].abs() + centre[1].abs() + centre[2].abs();
        let slack = self.all(circle.steepness() * taxicab(*children.slack()));
        let mut reach = size.mul_add(self.all(4.0 * circle.error), slack);
        for j in 0..3 {
            let axis =
                [children.axis(simd, j, 0), children.axis(simd, j, 1), children.axis(simd, j, 2)];
            reach = reach + product(simd, axis, circle.normal).abs();
        }
        !reach.below(product(simd, centre, circle.normal).abs()) & self.meeting(&ball_round(a, b))
    }
}
