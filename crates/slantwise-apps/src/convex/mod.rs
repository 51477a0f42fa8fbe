//! What follows from shallow halfspace queries: nearest neighbours, extreme points and queries on
//! a convex polytope (Chan, *Optimal Partition Trees*, Corollaries 7.6 and 7.11).
//!
//! Everything here works on the tree of any builder, and the builder never changes an answer.

mod centre;
mod descent;
mod envelope;
mod error;
mod extremes;
mod frame;
mod guess;
mod heights;
mod hull;
mod nearest;
mod polytope;
mod program;
mod sieve;
mod system;

pub(crate) use envelope::NearPoints;
pub use error::Error;
pub use extremes::extreme_points;
pub use heights::extreme_point;
pub use hull::ConvexHull;
pub use nearest::{Neighbour, nearest, nearest_batch, nearest_cost, nearest_others};
pub use polytope::{Exit, PolytopeIndex, Solution};
use slantwise_exact::Dyadic;
use slantwise_tree::Tree;

/// A function that builds a tree over some points. It may be called from several threads.
pub type Build<'a, const D: usize, E> = &'a (dyn Fn(&[[f64; D]]) -> Result<Tree<D>, E> + Sync);

/// The unit roundoff of `f64`, 2^-53.
const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// Added to an error bound, it covers every operation that underflows.
const UNDERFLOW: f64 = power_of_two(-1000);

/// `2^exponent`, for an exponent from -1022 to 1023.
const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// The exact values of numbers that are known to be finite.
fn exact(values: &[f64]) -> Vec<Dyadic> {
    values.iter().map(|&value| exact_value(value)).collect()
}

fn exact_value(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap_or_default()
}

fn exact_dot(a: &[Dyadic], b: &[Dyadic]) -> Dyadic {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}
