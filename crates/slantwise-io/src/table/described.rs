//! A table that has columns and no records.

use super::{Column, Kind, Opened, Record, Rows, Space, Table};
use crate::options::Context;
use crate::{ReadOptions, Result};

struct NoRows;

impl Rows for NoRows {
    fn next(&mut self, _: &mut Record) -> Result<bool> {
        Ok(false)
    }
}

impl Table {
    /// A table without records, which finds and chooses among the columns of data that is held
    /// elsewhere, by the rules for any file.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn described(name: &str, fields: &[(String, Kind)], options: &ReadOptions) -> Result<Self> {
        let column = |(name, kind): &(String, Kind)| Column {
            kind: *kind,
            ..Column::new(name, matches!(kind, Kind::Integer | Kind::Float))
        };
        let opened = Opened {
            rows: Box::new(NoRows),
            columns: fields.iter().map(column).collect(),
            named: true,
            geometry_column: None,
            geometries: None,
            space: Space::default(),
        };
        Self::with(Ok(opened), Context { name: name.to_owned(), options: options.clone() })
    }
}
