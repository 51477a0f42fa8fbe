//! The crate's integration tests.

mod convex;
mod growth;
mod reporting;
mod segments;
mod simplices;
mod spanning;
mod tradeoff;
mod triangles;
