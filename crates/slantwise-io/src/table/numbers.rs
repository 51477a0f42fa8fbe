//! Reads the numbers of a table, whole or a chunk at a time.

use std::borrow::Cow;

use super::{Column, Record, Table, Weights};
use crate::error::excerpt;
use crate::{Error, Result, number};

/// The columns to read, by position.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// Read as finite numbers, in this order.
    pub coordinates: Vec<usize>,
    /// Read as [`Weights`].
    pub weight: Option<usize>,
    /// Kept as text.
    pub fields: Vec<usize>,
}

impl Selection {
    /// These coordinates and nothing else.
    pub fn new(coordinates: Vec<usize>) -> Self {
        Self { coordinates, ..Self::default() }
    }
}

/// Consecutive records of a table. An `index` counts the records of the chunk from 0.
/// As with a slice, a method panics if it is not below [`len`](Self::len).
#[derive(Clone, Debug, Default)]
pub struct Chunk {
    len: usize,
    width: usize,
    coordinates: Vec<f64>,
    weights: Option<Weights>,
    field_count: usize,
    field_text: String,
    field_ends: Vec<usize>,
    rows: Runs,
    lines: Runs,
}

/// Increasing numbers, stored as the index and the value at which each run of consecutive ones starts.
#[derive(Clone, Debug, Default)]
struct Runs(Vec<(usize, u64)>);

impl Runs {
    #[inline]
    fn push(&mut self, index: usize, value: u64) {
        if self.0.last().is_none_or(|&(start, first)| first + (index - start) as u64 != value) {
            self.0.push((index, value));
        }
    }

    fn get(&self, index: usize) -> Option<u64> {
        let (start, first) = self.0[self.0.partition_point(|run| run.0 <= index).checked_sub(1)?];
        Some(first + (index - start) as u64)
    }
}

impl Chunk {
    /// Appends a record that does not come from a table. It must have a higher row than those before
    /// it, and as many coordinates and fields.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn push(
        &mut self,
        row: u64,
        coordinates: impl Iterator<Item = f64>,
        fields: impl Iterator<Item = String>,
    ) {
        self.rows.push(self.len, row);
        self.coordinates.extend(coordinates);
        for field in fields {
            self.field_text.push_str(&field);
            self.field_ends.push(self.field_text.len());
        }
        if self.len == 0 {
            (self.width, self.field_count) = (self.coordinates.len(), self.field_ends.len());
        }
        self.len += 1;
    }

    /// Gives the records of [`Self::push`] a weight each.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn set_weights(&mut self, weights: Option<Weights>) {
        self.weights = weights;
    }

    /// The number of records.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of coordinates in a record.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The coordinates, record after record. All are finite.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The coordinates of one record.
    pub fn record(&self, index: usize) -> &[f64] {
        self.check(index);
        &self.coordinates[index * self.width..][..self.width]
    }

    /// The weights, if a column was selected for them.
    pub fn weights(&self) -> Option<&Weights> {
        self.weights.as_ref()
    }

    /// A record's position in the whole table, from 0, counting skipped records too.
    pub fn row(&self, index: usize) -> u64 {
        self.check(index);
        self.rows.get(index).unwrap_or(index as u64)
    }

    /// The line that a record starts on, in a format that has lines.
    pub fn line(&self, index: usize) -> Option<u64> {
        self.check(index);
        self.lines.get(index)
    }

    /// The selected text fields of one record.
    pub fn fields(&self, index: usize) -> impl Iterator<Item = &str> {
        self.check(index);
        (index * self.field_count..(index + 1) * self.field_count).map(|field| {
            let start = field.checked_sub(1).map_or(0, |before| self.field_ends[before]);
            &self.field_text[start..self.field_ends[field]]
        })
    }

    #[inline]
    fn check(&self, index: usize) {
        assert!(index < self.len, "there is no record {index} in a chunk of {}", self.len);
    }
}

/// Reads a [`Selection`] from a [`Table`].
#[derive(Debug)]
pub struct NumberReader {
    table: Table,
    selection: Selection,
    warned_of_coordinate: bool,
    warned_of_weight: bool,
}

impl NumberReader {
    pub(super) fn new(mut table: Table, selection: Selection) -> Self {
        let is_number =
            |at: usize| selection.coordinates.contains(&at) || selection.weight == Some(at);
        table.opened.rows.restrict(&|at| is_number(at) || selection.fields.contains(&at));
        let mut columns = table.opened.columns.iter().enumerate().filter(|&(at, _)| is_number(at));
        if let Some(doubt) = columns.find_map(|(at, column)| column.doubt(at)) {
            table.context.warn(doubt);
        }
        Self { table, selection, warned_of_coordinate: false, warned_of_weight: false }
    }

    /// The table that is being read.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// All remaining records.
    pub fn read_all(&mut self) -> Result<Chunk> {
        self.read(usize::MAX)
    }

    /// Up to `records` more records, or `None` at the end. Whether the weights are integers is judged
    /// for each chunk on its own.
    pub fn next_chunk(&mut self, records: usize) -> Result<Option<Chunk>> {
        Ok(Some(self.read(records.max(1))?).filter(|chunk| !chunk.is_empty()))
    }

    fn read(&mut self, records: usize) -> Result<Chunk> {
        let Selection { coordinates, weight, fields } = &self.selection;
        if let Some(column) = coordinates
            .iter()
            .chain(weight)
            .chain(fields)
            .find(|&&at| at >= self.table.columns().len())
        {
            return Err(Error::columns(format!("there is no column {}", column + 1))
                .in_file(self.table.name()));
        }
        let weights = weight.map(|_| Weights::Integers(Vec::new()));
        let mut chunk = Chunk {
            width: coordinates.len(),
            weights,
            field_count: fields.len(),
            ..Chunk::default()
        };
        while chunk.len < records && self.table.advance()? {
            if let Err(error) = self.append(&mut chunk) {
                chunk.coordinates.truncate(chunk.len * chunk.width);
                self.table.reject(error)?;
            }
        }
        Ok(chunk)
    }

    #[inline]
    fn append(&mut self, chunk: &mut Chunk) -> Result<()> {
        let Table { record, opened, context, .. } = &mut self.table;
        let warn = |warned: &mut bool, column: &Column, at: usize, message: String| {
            *warned = true;
            context.warn(record.locate(column.locate(at, Error::value(message))));
        };
        for &at in &self.selection.coordinates {
            let column = &mut opened.columns[at];
            let (value, plain) = read_number(record, at, column)?;
            if !self.warned_of_coordinate && number::is_rounded_integer(value, &plain) {
                let message = format!(
                    "a 64-bit float cannot hold the integer {}; using {value:.0}",
                    excerpt(&plain)
                );
                warn(&mut self.warned_of_coordinate, column, at, message);
            }
            chunk.coordinates.push(value);
        }
        if let (Some(at), Some(weights)) = (self.selection.weight, &mut chunk.weights) {
            let column = &mut opened.columns[at];
            let (value, plain) = read_number(record, at, column)?;
            if weights.push(value, &plain) && !self.warned_of_weight {
                let message = "the weights are not all integers below 2^95, so large integers among them are rounded";
                warn(&mut self.warned_of_weight, column, at, message.to_owned());
            }
        }
        for &at in &self.selection.fields {
            chunk.field_text.push_str(&record.field(at));
            chunk.field_ends.push(chunk.field_text.len());
        }
        chunk.rows.push(chunk.len, record.row);
        if let Some(line) = record.line() {
            chunk.lines.push(chunk.len, line);
        }
        chunk.len += 1;
        Ok(())
    }
}

/// A field's value and its plain spelling. A number from the geometry is a float already, so it gets a
/// spelling that is not an integer's.
#[inline(always)]
pub(super) fn read_number<'a>(
    record: &'a Record,
    at: usize,
    column: &mut Column,
) -> Result<(f64, Cow<'a, str>)> {
    let read = match record.number(at) {
        None => number::parse(record.text(at), &mut column.mark),
        Some(value) if value.is_finite() => Ok((value, Cow::Borrowed("0e0"))),
        Some(_) => Err(Error::value("the value is missing")),
    };
    read.map_err(|error| column.locate(at, error))
}
