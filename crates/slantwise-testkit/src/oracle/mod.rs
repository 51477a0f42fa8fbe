//! Right answers by brute force in rational arithmetic.
//!
//! A point's denominators are cleared once, into homogeneous integer coordinates. A query becomes integer linear forms,
//! so each test is the sign of a dot product, with no fraction to reduce.

pub mod convex;
mod forms;
mod regions;
mod segments;
mod triangles;

use std::cmp::Ordering;

pub use num_rational::BigRational;
use num_traits::{Float, One, Zero};

use crate::{Halfspace, Query};
use forms::{Vector, homogeneous, sign_at};
pub use segments::{first_hit, line_meets, segments_meet};
pub use triangles::{first_triangle_hit, segment_meets_triangle};

/// The exact value of a finite float.
pub fn rational(value: f64) -> BigRational {
    assert!(value.is_finite(), "the oracle takes finite numbers, not {value}");
    if value == 0.0 {
        return BigRational::zero();
    }
    let (mantissa, exponent, sign) = value.integer_decode();
    let exponent = i32::from(exponent) + mantissa.trailing_zeros() as i32;
    let odd = num_bigint::BigInt::from(mantissa >> mantissa.trailing_zeros()) * sign;
    BigRational::new_raw(odd << exponent.max(0), num_bigint::BigInt::one() << (-exponent).max(0))
}

/// How `normal · point` compares with `offset`. The slices must have one length.
pub fn linear_sign(normal: &[f64], point: &[f64], offset: f64) -> Ordering {
    assert_eq!(normal.len(), point.len(), "the normal and the point differ in length");
    sign_at(&forms::by_coefficients(normal, offset), &homogeneous(point))
}

/// How the determinant with rows `base[i] - point` compares with zero.
pub fn orientation<const D: usize>(base: &[[f64; D]; D], point: &[f64; D]) -> Ordering {
    sign_at(&forms::through(&lift(base)), &homogeneous(point))
}

/// The size of a maximal affinely independent subset: 0 for no points, 1 if all are equal, at most `D + 1`.
pub fn independent_count<const D: usize>(points: &[[f64; D]]) -> usize {
    forms::rank(&lift(points))
}

fn lift<const D: usize>(points: &[[f64; D]]) -> Vec<Vector> {
    points.iter().map(|point| homogeneous(point)).collect()
}

/// A point set, converted once, that answers any query by testing every point.
#[derive(Clone, Debug)]
pub struct Oracle<const D: usize> {
    points: Vec<[f64; D]>,
    lifted: Vec<Vector>,
}

impl<const D: usize> Oracle<D> {
    /// Converts the points, which must be finite.
    pub fn new(points: &[[f64; D]]) -> Self {
        Self { points: points.to_vec(), lifted: lift(points) }
    }

    /// The positions, in increasing order, of the points in the query's region.
    pub fn matches(&self, query: &Query<D>) -> Vec<usize> {
        match query {
            Query::Halfspace(halfspace) => self.in_all(std::slice::from_ref(halfspace)),
            Query::Intersection(halfspaces) => self.in_all(halfspaces),
            Query::Simplex(vertices) => {
                let hull = regions::Hull::new(lift(vertices));
                self.select(&|_, lifted| hull.contains(lifted))
            }
            // Comparisons of floats are exact.
            Query::Box { lower, upper } => {
                self.select(&|x, _| (0..D).all(|i| lower[i] <= x[i] && x[i] <= upper[i]))
            }
            Query::Polygon { parts, closed } => {
                assert_eq!(D, 2, "polygons are planar");
                let parts: Vec<_> = parts.iter().map(|rings| regions::Part::new(rings)).collect();
                self.select(&|x, lifted| parts.iter().any(|part| part.contains(x, lifted, *closed)))
            }
        }
    }

    fn in_all(&self, halfspaces: &[Halfspace<D>]) -> Vec<usize> {
        let constraint = |halfspace: &Halfspace<D>| match halfspace {
            Halfspace::Coefficients { normal, offset, closed } => {
                (forms::by_coefficients(normal, *offset), *closed)
            }
            Halfspace::Through { points, closed } => (forms::through(&lift(points)), *closed),
        };
        let constraints: Vec<_> = halfspaces.iter().map(constraint).collect();
        self.select(&|_, lifted| {
            constraints.iter().all(|(form, closed)| match sign_at(form, lifted) {
                Ordering::Equal => *closed,
                sign => sign.is_lt(),
            })
        })
    }

    fn select(&self, holds: &dyn Fn(&[f64], &Vector) -> bool) -> Vec<usize> {
        (0..self.points.len()).filter(|&i| holds(&self.points[i], &self.lifted[i])).collect()
    }
}
