//! Simplices that contain a point, and simplices inside a simplex (Chan, *Optimal Partition
//! Trees*, Corollary 7.5).

mod boxes;
mod counter;
mod inclusion;
mod stabbing;

use std::array::from_fn;

pub use inclusion::InclusionIndex;
use slantwise_exact::{Sign, orientation};
use slantwise_geometry::{Range, Simplex};
pub use stabbing::StabbingIndex;

use crate::bounding::centre;
use crate::error::check_shapes;
use crate::{Error, Options};

/// Checks the input, and says whether it should get a multilevel tree.
fn wants_levels<const D: usize>(vertices: &[[f64; D]], options: Options) -> Result<bool, Error> {
    check_shapes(vertices, D + 1)?;
    options.wants_levels(|| are_large(vertices))
}

/// Whether a point of the data is in more than `4 n^(1-1/D)` upright boxes, judging by a sample.
/// Testing that many simplices takes about as long as a multilevel count.
fn are_large<const D: usize>(vertices: &[[f64; D]]) -> bool {
    let count = vertices.len() / (D + 1);
    let simplices = vertices.chunks(D + 1);
    let (mut tried, mut met) = (0, 0);
    for point in simplices.clone().step_by(count / 64 + 1).map(centre) {
        for simplex in simplices.clone().skip(1).step_by(count / 2048 + 1) {
            tried += 1;
            met += usize::from(box_contains(simplex, &point));
        }
    }
    count >= 1024 && (met as f64 / (4 * tried) as f64).powi(D as i32) * count as f64 > 1.0
}

#[inline]
fn box_contains<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    let spans = |i: usize| {
        vertices.iter().any(|v| v[i] <= point[i]) && vertices.iter().any(|v| v[i] >= point[i])
    };
    (0..D).all(spans)
}

/// Whether the closed hull of `D + 1` vertices holds a point. All are finite.
#[inline]
fn contains<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    // These are the signs of the barycentric coordinates, times that of the volume.
    let mut seen = Sign::Zero;
    for opposite in 0..=D {
        let facet = from_fn(|i| vertices[i + usize::from(i >= opposite)]);
        let sign = orientation(&facet, point).unwrap_or(Sign::Zero);
        match if opposite % 2 == 0 { sign } else { -sign } {
            Sign::Zero => {}
            sign if sign == -seen => return false,
            sign => seen = sign,
        }
    }
    seen != Sign::Zero || flat_contains(vertices, point)
}

#[cold]
fn flat_contains<const D: usize>(vertices: &[[f64; D]], point: &[f64; D]) -> bool {
    // In the plane the signs vanish only if the point is collinear with every pair of vertices.
    box_contains(vertices, point)
        && (D <= 2
            || vertices.contains(point)
            || Simplex::new(vertices).is_ok_and(|simplex| simplex.contains(point)))
}
