//! Planar counts as signed sums with one slanted condition (Wang, *A Deterministic Partition Tree
//! and Applications*, section 5).
//!
//! A multilevel tree pays a factor for each condition that is a halfplane. Here each term of a sum
//! has one such condition, and the others compare one number: an `x` or a slope. Ranks answer those
//! on the way down a single partition tree, so a sum costs what a halfplane count does.
//!
//! Points are ordered by `x` and then by `y`, which is the order by `x` after a shear too slight to
//! change any turn. So no edge is upright, each has a left and a right end, and "above" an edge is
//! on the left of the way between them.
//!
//! Sums wrap around. Every count is below 2^32, so it comes out right.

mod chunk;
mod duals;
mod ranks;
mod stops;
mod sum;
mod tree;
mod wedge;

pub(crate) use chunk::Weights;
pub(crate) use duals::Duals;
pub(crate) use ranks::rank;
pub(crate) use stops::{Place, Stops};
pub(crate) use sum::{Signs, Sum, Sums, Test, total};
pub(crate) use tree::{Items, RankedTree};
