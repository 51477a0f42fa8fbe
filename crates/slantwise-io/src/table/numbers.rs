//! Reads the numbers of a table, whole or a chunk at a time.

use super::append::ROUNDED_WEIGHTS;
use super::scan::BATCH_RECORDS;
use super::{Batch, Projection, Request, RowNumbers, Table, Texts, Weights};
use crate::{Error, Result};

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
    fields: Vec<Texts>,
    rows: RowNumbers,
    lines: RowNumbers,
}

impl Chunk {
    /// Appends a record that does not come from a table. It must have a higher row than those before
    /// it, and as many coordinates and fields.
    pub(super) fn push(
        &mut self,
        row: u64,
        coordinates: impl Iterator<Item = f64>,
        fields: impl Iterator<Item = String>,
    ) {
        self.rows.push(row);
        self.coordinates.extend(coordinates);
        for (at, field) in fields.enumerate() {
            self.fields.resize_with(self.fields.len().max(at + 1), Texts::default);
            self.fields[at].push(&field);
        }
        if self.len == 0 {
            self.width = self.coordinates.len();
        }
        self.len += 1;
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
        self.rows.get(index)
    }

    /// The line that a record starts on, in a format that has lines.
    pub fn line(&self, index: usize) -> Option<u64> {
        self.check(index);
        (index < self.lines.len()).then(|| self.lines.get(index))
    }

    /// The selected text fields of one record.
    pub fn fields(&self, index: usize) -> impl Iterator<Item = &str> {
        self.check(index);
        self.fields.iter().map(move |texts| texts.get(index))
    }

    /// Returns a warning if that rounds a weight.
    fn append(&mut self, batch: &Batch) -> Option<Error> {
        self.len += batch.len();
        self.coordinates.extend(&batch.coordinates);
        self.rows.append(&batch.rows);
        self.lines.append(&batch.lines);
        for (all, more) in self.fields.iter_mut().zip(&batch.texts) {
            more.iter().for_each(|field| all.push(field));
        }
        let index = self.weights.as_mut()?.extend(batch.weights.first()?)?;
        let mut warning = Error::value(ROUNDED_WEIGHTS);
        warning.place_mut().line = batch.line(index);
        warning.place_mut().row = batch.line(index).is_none().then(|| batch.rows.get(index));
        Some(warning)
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
    projection: Projection,
    is_prepared: bool,
}

impl NumberReader {
    pub(super) fn new(mut table: Table, selection: Selection) -> Self {
        let Selection { coordinates, weight, fields: texts } = selection;
        let weights = Vec::from_iter(weight);
        let projection = Projection { coordinates, weights, texts, ..Projection::default() };
        let is_prepared = table.prepare(&projection).is_ok();
        Self { table, projection, is_prepared }
    }

    /// The table that is being read.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// All remaining records, read on the threads of the current rayon pool.
    pub fn read_all(&mut self) -> Result<Chunk> {
        let (mut chunk, mut rounded) = (self.empty_chunk(), None);
        let request = Request { projection: &self.projection, check: None };
        let mut append = |batch: Batch| {
            rounded = rounded.take().or(chunk.append(&batch));
            Ok(())
        };
        let outcome: Result<()> =
            self.table.scan_request(request, &|batch| Ok(batch.clone()), &mut append);
        self.warn_of_weight(rounded);
        outcome.map(|()| chunk)
    }

    /// Up to `records` more records, or `None` at the end. Whether the weights are integers is judged
    /// for each chunk on its own.
    pub fn next_chunk(&mut self, records: usize) -> Result<Option<Chunk>> {
        if !self.is_prepared {
            self.table.prepare(&self.projection)?;
        }
        self.table.check_place()?;
        let (mut chunk, mut batch, mut has_more) = (self.empty_chunk(), Batch::default(), true);
        while has_more && chunk.len < records.max(1) {
            let request = Request { projection: &self.projection, check: None };
            let room = BATCH_RECORDS.min(records.max(1) - chunk.len);
            has_more = self.table.fill(request, &mut batch, room)?;
            self.warn_of_weight(chunk.append(&batch));
        }
        Ok(Some(chunk).filter(|chunk| !chunk.is_empty()))
    }

    fn empty_chunk(&self) -> Chunk {
        Chunk {
            width: self.projection.coordinates.len(),
            weights: self.projection.weights.first().map(|_| Weights::Integers(Vec::new())),
            fields: vec![Texts::default(); self.projection.texts.len()],
            ..Chunk::default()
        }
    }

    fn warn_of_weight(&mut self, warning: Option<Error>) {
        if let (Some(warning), Some(&at)) = (warning, self.projection.weights.first()) {
            self.table.warn_once(self.table.columns()[at].locate(at, warning));
        }
    }
}
