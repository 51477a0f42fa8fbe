//! Segments against segments, lines and rays, by solving for the parameters of the meeting point.

use num_traits::{Signed, Zero};

use super::{BigRational, rational};

type Vector = [BigRational; 2];

fn step(from: &[f64; 2], to: &[f64; 2]) -> Vector {
    [0, 1].map(|i| rational(to[i]) - rational(from[i]))
}

/// The least and greatest `t` for which `origin + t * direction` is on a segment. The direction is
/// not zero.
fn overlap(origin: &[f64; 2], direction: &Vector, [a, b]: &[[f64; 2]; 2]) -> Option<Vector> {
    let ends = [step(origin, a), step(origin, b)];
    let [first, second] = ends.each_ref().map(|p| &direction[0] * &p[1] - &direction[1] * &p[0]);
    if !first.is_zero() && first.signum() == second.signum() {
        return None;
    }
    let axis = usize::from(direction[0].is_zero());
    let [start, end] = ends.map(|p| &p[axis] / &direction[axis]);
    if first == second {
        return Some(if start <= end { [start, end] } else { [end, start] });
    }
    let t = &start + (end - &start) * &first / (&first - second);
    Some([t.clone(), t])
}

/// Whether the line through two distinct points meets a closed segment.
pub fn line_meets([p, q]: &[[f64; 2]; 2], segment: &[[f64; 2]; 2]) -> bool {
    overlap(p, &step(p, q), segment).is_some()
}

/// Whether two closed segments meet. Either may have no length.
pub fn segments_meet(one: &[[f64; 2]; 2], other: &[[f64; 2]; 2]) -> bool {
    let ([p, q], other) = if one[0] == one[1] { (other, one) } else { (one, other) };
    if p == q {
        return *p == other[0];
    }
    let reaches = |[first, last]: Vector| first <= rational(1.0) && !last.is_negative();
    overlap(p, &step(p, q), other).is_some_and(reaches)
}

/// The least `t >= 0` for which `origin + t * direction` is on a segment, and the lowest such row.
pub fn first_hit(
    segments: &[[[f64; 2]; 2]],
    origin: &[f64; 2],
    direction: &[f64; 2],
) -> Option<(BigRational, usize)> {
    let direction = direction.map(rational);
    let hit = |(row, segment)| {
        let [first, last] = overlap(origin, &direction, segment)?;
        (!last.is_negative()).then(|| (first.max(BigRational::zero()), row))
    };
    segments.iter().enumerate().filter_map(hit).min()
}
