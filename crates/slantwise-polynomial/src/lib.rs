#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod error;
mod frame;
mod interpolate;
mod partition;
mod phases;
mod shape;
mod tree;
mod trial;
mod veronese;

pub use error::{Error, MAX_PARTS};
pub use partition::Partition;
pub use tree::{FanOut, PolynomialTree};
