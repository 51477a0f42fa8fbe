//! Which side of a great circle a direction is on: first with an error bound, then exactly.

use slantwise_exact::{Sign, orient2d, orientation};
use slantwise_geometry::Enclosure;

use super::cone::{Cone, SPARE};
use crate::vector::{ROUNDOFF, Vector, cross, difference, dot, length, scaled, sum, taxicab};

/// The plane through the origin and two unit vectors `a` and `b`.
#[derive(Clone, Copy)]
pub(super) struct GreatCircle {
    /// `a × b`, computed as `a × (b - a)` so that its error shrinks with the arc.
    pub(super) normal: Vector,
    /// How far `normal · x`, as computed, can be from `det(a, b, x)` for a unit vector `x`.
    pub(super) error: f64,
}

impl GreatCircle {
    #[inline(always)]
    pub(super) fn through(a: Vector, b: Vector) -> Self {
        // With d = b - a, each of the six terms a[i] d[j] x[k] meets three roundings in the normal
        // and three in the product, and their sizes add up to at most Σ|d[j]|. Normalising x adds
        // three more, and summing over an enclosure's axes five. The floor covers underflow.
        let step = difference(b, a);
        Self { normal: cross(a, step), error: 16.0 * ROUNDOFF * taxicab(step) + 1e-150 }
    }

    /// At least the length of the exact normal.
    #[inline(always)]
    pub(super) fn steepness(&self) -> f64 {
        taxicab(self.normal) + self.error
    }

    /// Whether every direction of a cone is surely on one side.
    #[inline(always)]
    fn misses(&self, cone: &Cone) -> bool {
        dot(self.normal, cone.axis).abs() > self.steepness() * cone.radius + self.error
    }

    /// The same for an enclosure whose cone is convex, and which thus lies within twice its centre's
    /// distance from the origin.
    #[inline]
    pub(super) fn misses_enclosure(&self, enclosure: &Enclosure<3>) -> bool {
        let mut reach = self.steepness() * taxicab(enclosure.slack)
            + 4.0 * self.error * taxicab(enclosure.centre);
        for axis in enclosure.axes {
            reach += dot(self.normal, axis).abs();
        }
        dot(self.normal, enclosure.centre).abs() > reach
    }
}

/// The ball that has the chord of an arc as its diameter. It holds the arc, and is tested as a cone
/// is, though its centre is not on the sphere.
#[inline(always)]
pub(super) fn ball_round(a: Vector, b: Vector) -> Cone {
    Cone { axis: scaled(sum(a, b), 0.5), radius: length(difference(a, b)) / 2.0 + SPARE }
}

/// False only if the arc surely misses the cone.
#[inline]
pub(super) fn may_meet(a: Vector, b: Vector, cone: &Cone) -> bool {
    !GreatCircle::through(a, b).misses(cone) && ball_round(a, b).meets(cone)
}

/// The exact sign of `det(a, b, point)`: positive to the left of the way from `a` to `b`. `unit` is
/// the point's rounded direction.
#[inline(always)]
pub(super) fn side(a: Vector, b: Vector, point: &Vector, unit: Vector) -> Sign {
    let circle = GreatCircle::through(a, b);
    let value = dot(circle.normal, unit);
    match value.abs() > circle.error {
        true if value > 0.0 => Sign::Positive,
        true => Sign::Negative,
        false => exact_side(a, b, point),
    }
}

#[cold]
fn exact_side(a: Vector, b: Vector, point: &Vector) -> Sign {
    orientation(&[a, b, *point], &[0.0; 3]).unwrap_or(Sign::Zero)
}

/// The exact signs of the components of `a × b`.
fn normal_signs(a: Vector, b: Vector) -> [Sign; 3] {
    let sign = |(i, j)| orient2d(&[a[i], a[j]], &[b[i], b[j]], &[0.0; 2]).unwrap_or(Sign::Zero);
    [(1, 2), (2, 0), (0, 1)].map(sign)
}

/// The side that a point of the great circle comes to when it is moved by `(ε, ε², ε³)`.
#[cold]
pub(super) fn nudged_side(a: Vector, b: Vector) -> Sign {
    normal_signs(a, b).into_iter().find(|&sign| sign != Sign::Zero).unwrap_or(Sign::Zero)
}

/// Whether a direction with `det(a, b, point) = 0` is on the closed arc. The ends are not antipodes.
#[cold]
pub(super) fn is_on_arc(a: Vector, b: Vector, point: &Vector, unit: Vector) -> bool {
    let (whole, before, after) =
        (normal_signs(a, b), normal_signs(a, *point), normal_signs(*point, b));
    match whole.iter().position(|&sign| sign != Sign::Zero) {
        Some(i) => before[i] != -whole[i] && after[i] != -whole[i],
        None => before == [Sign::Zero; 3] && dot(a, unit) > 0.0,
    }
}

/// False only if the arc surely misses an enclosure, whose convex cone is given.
#[inline]
pub(super) fn may_touch(a: Vector, b: Vector, enclosure: &Enclosure<3>, cone: &Cone) -> bool {
    !GreatCircle::through(a, b).misses_enclosure(enclosure) && ball_round(a, b).meets(cone)
}
