#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod aggregate;
mod answer;
mod convex;
mod dimension;
mod engine;
mod error;
mod globe;
mod options;
pub mod picture;
mod ranges;
mod reporting;
mod shapes;
mod source;
mod spanning;
mod stats;
mod value;

pub use aggregate::{Aggregate, Statistic, Total};
pub use answer::{Listing, Prepared, Question, Report, Row, Summary};
pub use convex::{Halfspaces, Optimum, convex_hull, extreme_points};
pub use dimension::{MAX_DIMENSION, check as check_dimension};
pub use engine::{Audit, CertifiedLayer, Index, Weighted, Writer, remove_rows, weights_of};
pub use error::{Error, Result};
pub use globe::Radius;
pub use options::{Limits, Options, Plan, Watcher};
pub use ranges::{Ranges, Zone};
pub use reporting::Reporter;
pub use shapes::{Meeting, Shapes};
pub use slantwise_io as io;
pub use source::{Columns, Data, Frame, Hints, Points, Source, is_index_file, stored_names};
pub use spanning::{sample, spanning_tree};
pub use stats::{Cost, Stats};
pub use value::{Number, Value};
