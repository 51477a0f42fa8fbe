//! Reads tables, GeoJSON, WKT and range expressions as people save them, and writes results.
//!
//! - [`Table`] streams the records of any data format, and picks their coordinates by a [`Layout`].
//! - [`Queries`] reads a file of ranges: [`Expression`]s and polygons.
//! - [`ResultWriter`] writes CSV, JSON or GeoJSON to a [`Destination`].
//!
//! Encoding, delimiter, header and decimal mark are detected. Where an input can be read in two ways,
//! the [`Error`] names the [`Remedy`]. Each number is read as the nearest `f64`.

#![forbid(unsafe_code)]

mod error;
mod expression;
mod geometry;
mod json;
pub mod limits;
mod number;
mod options;
mod output;
mod queries;
mod source;
pub mod svg;
mod table;
mod text;
mod wkb;
mod wkt;

pub use error::{Cause, Error, Place, Remedy, Result};
pub use expression::{
    Comparison, Condition, ConditionKind, Expression, Region, Span, Term, TermKind,
};
pub use geometry::{Geometry, Position};
pub use number::format_number;
pub use options::{Decimal, Delimiter, Encoding, Observer, ReadOptions};
pub use output::{Cell, Destination, Figure, Format, ResultWriter, refuse_overwriting};
pub use queries::{Queries, Query, Shape};
pub use source::Source;
pub use table::{
    Chunk, Column, Layout, NumberReader, PointHints, Record, Selection, Table, Weights,
};
