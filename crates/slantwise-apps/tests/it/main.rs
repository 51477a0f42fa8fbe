//! The crate's integration tests.

mod convex;
mod segments;
mod simplices;
mod spanning;
mod tradeoff;
