//! The crate's integration tests.

mod convex;
