//! The papers' partition trees as written, whose cells are exact simplices.

mod draft;
mod height;
mod matousek;
mod refinement;
mod simplex_tree;
mod strict;

pub(crate) use draft::Draft;
pub use matousek::Matousek;
pub use simplex_tree::SimplexTree;
pub use strict::ChanStrict;

/// The points of some rows, for a problem of their own.
pub(crate) fn gather<const D: usize>(points: &[[f64; D]], rows: &[u32]) -> Vec<[f64; D]> {
    rows.iter().map(|&row| points[row as usize]).collect()
}

pub(crate) fn check_branching(branching: usize) -> Result<(), crate::Error> {
    if (4..=4096).contains(&branching) { Ok(()) } else { Err(crate::Error::Branching(branching)) }
}

/// A seed for one group, named by any number of its own, so that no result depends on the order in which groups are built.
fn seed_of(seed: u64, group: usize) -> u64 {
    seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(group as u64)
}
