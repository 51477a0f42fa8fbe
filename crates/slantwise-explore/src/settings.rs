//! What the caller chooses.

use slantwise_query::io::{Expression, Queries};
use slantwise_query::{Error, Options};

/// What an [`Explorer`](crate::Explorer) shows at first, and where it listens.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The two columns to show. By default they are those that a polygon would use, or else the
    /// first two that hold numbers.
    pub columns: Vec<String>,
    /// The column to measure. By default it is the first other one that holds numbers.
    pub value: Option<String>,
    /// Only the records that satisfy this are shown.
    pub filter: Option<Expression>,
    /// Zones, to be shown as a choropleth.
    pub zones: Option<Queries>,
    /// Whether the zones may state another coordinate system than the data.
    pub ignores_crs: bool,
    /// The port on 127.0.0.1. With 0, a free one is taken.
    pub port: u16,
    /// Whether other pages that know the address, such as a notebook, may show it in a frame.
    pub embeddable: bool,
    /// How the index is built.
    pub options: Options,
    /// Words an error for the page, for a front end that has advice to add.
    pub explain: Option<fn(Error) -> String>,
}
