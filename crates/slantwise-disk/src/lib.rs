#![doc = include_str!("../README.md")]

mod dynamic;
mod engine;
mod error;
mod file;
mod format;
mod neighbours;
mod options;
mod query;
mod read;
mod records;
mod shortcut;
mod summary;
mod total;
mod write;
mod writer;

pub use dynamic::{DynamicIndex, Unweighted};
pub use error::Error;
pub use file::{Contents, IndexFile};
pub use format::{BLOCK_SIZE, FORMAT_VERSION, MAGIC};
pub use neighbours::Neighbour;
pub use options::{FileOptions, MIN_MEMORY, Structure};
pub use query::{FileCost, Verb};
pub use records::Weights;
pub use summary::FileSummary;
pub use total::Sum;
pub use writer::{FileWriter, Progress};
