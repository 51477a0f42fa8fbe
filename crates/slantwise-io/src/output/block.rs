//! Rows that are encoded away from their writer.

use std::io;
use std::sync::Arc;

use super::shape::Extent;
use super::types::{Seen, as_stated};
use super::{Cell, Figure, Format, Schema, spool, text};
use crate::Kind;

/// Makes [`Block`]s for one [`ResultWriter`](crate::ResultWriter), on any thread.
#[derive(Clone, Debug)]
pub struct Encoder(Arc<Rules>);

#[derive(Debug)]
struct Rules {
    format: Format,
    /// The names as JSON strings.
    keys: Vec<String>,
    kinds: Vec<Kind>,
    guard_formulas: bool,
}

impl Encoder {
    pub(super) fn new(
        format: Format,
        schema: &Schema<'_>,
        names: &[String],
        guard_formulas: bool,
    ) -> Self {
        let keys = names.iter().map(|name| serde_json::Value::from(&**name).to_string()).collect();
        let kinds = schema.fields.iter().map(|field| field.kind).collect();
        Self(Arc::new(Rules { format, keys, kinds, guard_formulas }))
    }

    /// A block without rows.
    pub fn block(&self) -> Block {
        Block {
            rules: Arc::clone(&self.0),
            bytes: Vec::new(),
            rows: 0,
            seen: vec![Seen::default(); self.0.kinds.len()],
            extent: Extent::default(),
            fault: None,
        }
    }

    pub(super) fn made(&self, block: &Block) -> bool {
        Arc::ptr_eq(&self.0, &block.rules)
    }
}

/// Encoded rows, for [`ResultWriter::append`](crate::ResultWriter::append).
#[derive(Debug)]
pub struct Block {
    rules: Arc<Rules>,
    pub(super) bytes: Vec<u8>,
    pub(super) rows: usize,
    /// What each column of a spooled format holds.
    pub(super) seen: Vec<Seen>,
    pub(super) extent: Extent,
    pub(super) fault: Option<io::Error>,
}

impl Block {
    /// Adds a row. One with the wrong number of cells is reported when the block is appended.
    pub fn push(&mut self, cells: &[Cell<'_>], figure: Figure<'_>) {
        let Rules { format, keys, kinds, guard_formulas } = &*self.rules;
        if cells.len() != kinds.len() {
            let message = format!("a row has {} cells for {} names", cells.len(), kinds.len());
            self.fault = Some(io::Error::new(io::ErrorKind::InvalidInput, message));
            return;
        }
        self.rows += 1;
        match format {
            Format::Csv => text::csv_row(&mut self.bytes, cells, *guard_formulas),
            Format::Json | Format::GeoJson => {
                let figure = format.takes_geometry().then_some(figure);
                if let Err(fault) = text::json_row(&mut self.bytes, keys, kinds, cells, figure) {
                    self.fault = Some(fault);
                }
            }
            Format::Parquet | Format::GeoPackage | Format::Svg => {
                for ((cell, &kind), seen) in cells.iter().zip(kinds).zip(&mut self.seen) {
                    // Rows and ranges are most of what is written, and a cell is slow to copy.
                    if let Cell::Integer(small @ 0..=0xffff_ffff) = *cell {
                        seen.note_small_integer();
                        spool::put_small_integer(&mut self.bytes, small as u32);
                        continue;
                    }
                    let cell = match as_stated(*cell, kind) {
                        // A table of text has no other way to leave a value out.
                        Cell::Text("") | Cell::Numeral("") if kind != Kind::Text => Cell::Empty,
                        cell => cell,
                    };
                    seen.note(cell, kind);
                    spool::put_cell(&mut self.bytes, cell);
                }
                spool::put_figure(&mut self.bytes, figure, &mut self.extent);
            }
        }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// Drops the rows. What was seen of them stays, since merging it twice does no harm.
    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.rows = 0;
    }
}
