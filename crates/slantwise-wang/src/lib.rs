#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod builder;
mod exponents;
mod refinement;
mod schedule;
mod tables;
mod test_set;
mod vertices;

pub use builder::Wang;
pub use refinement::Refinement;
pub use schedule::{Choice, Criterion};
pub use tables::{LeafTables, TableError, Tabled};
