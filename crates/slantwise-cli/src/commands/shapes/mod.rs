//! `segments`, `simplices`, `triangles`, `spanning-tree` and `triangulate`.

mod job;
mod segments;
mod simplices;
mod spanning;
mod triangles;

pub(crate) use segments::Segments;
pub(crate) use simplices::Simplices;
pub(crate) use spanning::{SpanningTree, Triangulate};
pub(crate) use triangles::Triangles;
