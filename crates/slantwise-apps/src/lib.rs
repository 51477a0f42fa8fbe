#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod bounding;
mod classes;
pub mod convex;
mod dual;
mod error;
mod options;
mod plane;
mod random;
mod reporting;
mod segments;
mod shooting;
mod signed;
mod simplices;
mod spanning;
mod triangles;

pub use error::Error;
pub use options::{Layout, Options};
pub use reporting::ReportingIndex;
pub use segments::{Hit, Ray, SegmentIndex, SegmentQuery};
pub use simplices::{InclusionIndex, StabbingIndex};
pub use slantwise_multilevel::{Cost, Partitioner, chan};
pub use spanning::{Sample, SpanningTree, Triangulation};
pub use triangles::{TriangleHit, TriangleIndex};
pub mod tradeoff;
