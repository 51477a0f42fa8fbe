#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod cost;
mod edges;
mod error;
mod grid;
mod groups;
mod hits;
mod index;
mod leaves;
mod memory;
mod node;
mod options;
mod refine;
mod runs;
mod shapes;
mod tree;
mod walk;

pub use error::Error;
pub use hits::Hits;
pub use index::RangeIndex;
pub use options::Options;
pub use slantwise_geometry::probe::InstructionSet;
