//! Rounded arithmetic on vectors in space.

use slantwise_geometry::Enclosure;

pub(crate) type Vector = [f64; 3];

/// The unit roundoff of `f64`, 2^-53.
pub(crate) const ROUNDOFF: f64 = f64::EPSILON / 2.0;

#[inline(always)]
pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

#[inline(always)]
pub(crate) fn sum(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub(crate) fn difference(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
pub(crate) fn scaled(a: Vector, factor: f64) -> Vector {
    [a[0] * factor, a[1] * factor, a[2] * factor]
}

#[inline(always)]
pub(crate) fn length(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The sum of the components' sizes, which is at least the length.
#[inline(always)]
pub(crate) fn taxicab(a: Vector) -> f64 {
    a[0].abs() + a[1].abs() + a[2].abs()
}

#[inline(always)]
pub(crate) fn squared_distance(a: Vector, b: Vector) -> f64 {
    let way = difference(a, b);
    dot(way, way)
}

/// The unit vector in the same direction, within a few roundoffs. `None` for zero, NaN or infinity.
#[inline]
pub(crate) fn direction(a: Vector) -> Option<Vector> {
    if (dot(a, a) - 1.0).abs() <= 16.0 * ROUNDOFF {
        return Some(a);
    }
    let largest = a[0].abs().max(a[1].abs()).max(a[2].abs());
    let tamed = a.map(|value| value / largest);
    let size = length(tamed);
    size.is_finite().then(|| scaled(tamed, 1.0 / size))
}

/// How far an enclosure's points can be from its centre, but for rounding and underflow.
#[inline(always)]
pub(crate) fn reach(enclosure: &Enclosure<3>) -> f64 {
    let [a, b, c] = enclosure.axes;
    let mixed = dot(a, b).abs() + dot(a, c).abs() + dot(b, c).abs();
    (dot(a, a) + dot(b, b) + dot(c, c) + 2.0 * mixed).sqrt() + taxicab(enclosure.slack)
}
