//! Segments and rays against triangles in space, as a linear program.
//!
//! The least `t >= 0` for which `origin + t * direction` is a convex combination of the corners is
//! reached where the corners in use and the direction are independent. So every subset of the
//! corners is tried, and no case is made of flat triangles or of coplanar ones.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::forms::{Frame, Vector, homogeneous};
use super::{BigRational, lift};

type Point = [f64; 3];

/// The least `t >= 0` for which `origin + t * (to - from)` is in the triangle.
fn contact(origin: &Point, [from, to]: [&Point; 2], triangle: &[Point; 3]) -> Option<BigRational> {
    let (origin, from, to) = (homogeneous(origin), homogeneous(from), homogeneous(to));
    let backwards: Vector = from.iter().zip(&to).map(|(a, b)| a * &to[3] - b * &from[3]).collect();
    let (corners, unit): (_, BigInt) = (lift(triangle), &from[3] * &to[3]);
    let solve = |subset: usize| {
        let mut frame = Frame::new(4);
        for corner in (0..3).filter(|corner| subset >> corner & 1 != 0) {
            frame.push(&corners[corner]);
        }
        let moves = frame.push(&backwards);
        (frame.spans(&origin) && frame.surrounds(&origin)).then(|| match moves {
            true => frame.last_coordinate(&origin) * &unit / &origin[3],
            false => BigRational::zero(),
        })
    };
    (1..8).filter_map(solve).min()
}

/// Whether a closed segment meets a closed triangle. The one may have no length, the other no area.
pub fn segment_meets_triangle([a, b]: &[Point; 2], triangle: &[Point; 3]) -> bool {
    contact(a, [a, b], triangle).is_some_and(|t| t <= BigRational::one())
}

/// The least `t >= 0` for which `origin + t * direction` is in a triangle, and the lowest such row.
pub fn first_triangle_hit(
    triangles: &[[Point; 3]],
    origin: &Point,
    direction: &Point,
) -> Option<(BigRational, usize)> {
    let hit = |(row, triangle)| Some((contact(origin, [&[0.0; 3], direction], triangle)?, row));
    triangles.iter().enumerate().filter_map(hit).min()
}
