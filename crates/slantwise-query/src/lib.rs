#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod aggregate;
mod answer;
mod dimension;
mod engine;
mod error;
mod globe;
mod options;
mod ranges;
mod source;
mod stats;
mod value;

pub use aggregate::{Aggregate, Statistic, Total};
pub use answer::{Listing, Prepared, Question, Report, Row, Summary};
pub use dimension::MAX_DIMENSION;
pub use engine::{Index, Weighted};
pub use error::{Error, Result};
pub use globe::Radius;
pub use options::{Limits, Options, Plan, Watcher};
pub use ranges::{Ranges, Zone};
pub use slantwise_io as io;
pub use source::{Columns, Data, Frame, Hints, Points, Source, is_index_file, stored_names};
pub use stats::{Cost, Stats};
pub use value::{Number, Value};
