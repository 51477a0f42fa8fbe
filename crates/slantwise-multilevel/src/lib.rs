#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod constraint;
mod error;
mod forest;
mod grouping;
mod multilevel;
mod partitioner;
mod question;
mod search;
mod subset;
mod weighted;

pub use constraint::Constraint;
pub use error::{Error, PartitionerError};
pub use forest::{Forest, Level, MAX_LEVELS, Options};
pub use multilevel::Multilevel;
pub use partitioner::{Partitioner, chan};
pub use question::Question;
pub use subset::{Cost, Subset};
pub use weighted::Weighted;
