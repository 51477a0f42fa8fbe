//! `segments`, `simplices`, `spanning-tree` and `triangulate`.

mod job;
mod segments;
mod simplices;
mod spanning;

pub(crate) use segments::Segments;
pub(crate) use simplices::Simplices;
pub(crate) use spanning::{SpanningTree, Triangulate};
