#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]
// The formats share their helpers, and any of them may be left out.
#![cfg_attr(not(feature = "all-formats"), allow(dead_code))]

mod binary;
mod bundle;
mod crs;
mod encoding;
mod error;
mod expression;
mod geometry;
mod json;
pub mod limits;
mod number;
mod options;
mod output;
mod queries;
mod rings;
mod source;
pub mod svg;
mod table;
mod text;
mod wkb;
mod wkt;

pub use crs::{Agreement, Crs};
pub use error::{Cause, Error, Place, Remedy, Result};
pub use expression::{
    Comparison, Condition, ConditionKind, Expression, Region, Span, Term, TermKind,
};
pub use geometry::{Geometry, GeometryKind, Position};
pub use number::format_number;
pub use options::{Decimal, Delimiter, Encoding, Observer, ReadOptions};
pub use output::{
    Block, Cell, Destination, Encoder, Field, Figure, Format, ResultWriter, Schema,
    refuse_overwriting,
};
pub use queries::{Queries, Query, Shape};
pub use source::Source;
pub use table::{
    Batch, Chunk, Column, Kind, Layout, NumberReader, Numbers, PointHints, Projection, Record,
    RowNumbers, Selection, Table, Texts, Weights,
};
pub use table::{Features, Radii, axis_of};
