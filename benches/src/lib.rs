#![doc = include_str!("../README.md")]

mod bench;
pub mod data;
pub mod memory;
mod options;
mod page;
mod plot;
pub mod queries;
mod race;
pub mod rivals;
mod row;
mod table;

pub use anyhow::Result;
pub use bench::{Bench, run};
pub use options::instructions;
pub use plot::{Plot, fitted_exponent};
pub use race::{Race, medians, timed};
pub use row::{Quantity, Target, grouped, rounded};
pub use table::Table;
