//! All the records of a source, held in memory.

use std::time::{Duration, Instant};

use slantwise_io::{Batch, Cell, Column, Figure};

use super::{Source, append};
use crate::{Options, Result};

/// What results show of a record.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shown {
    /// The names of the coordinates.
    pub(crate) names: Vec<String>,
    /// How many of them are the record's place.
    pub(crate) drawn: usize,
    /// The columns of a batch's first texts.
    pub(crate) selected: Vec<Column>,
}

impl Shown {
    /// Appends a record's selected fields to `cells`, and returns its place if the batch has that.
    #[inline]
    pub(crate) fn describe<'a>(
        &self,
        batch: &'a Batch,
        at: usize,
        cells: &mut Vec<Cell<'a>>,
    ) -> Figure<'a> {
        let fields = self.selected.iter().zip(&batch.texts);
        cells.extend(fields.map(|(column, texts)| column.cell(texts.get(at))));
        let start = at * self.names.len();
        batch.coordinates.get(start..start + self.drawn).map_or(Figure::None, Figure::Point)
    }
}

/// Records in memory. A position counts them from 0; it is their row unless some were left out.
/// As with a slice, a method panics if a position is not below [`len`](Self::len).
#[derive(Clone, Debug, Default)]
pub struct Points {
    pub(crate) shown: Shown,
    pub(crate) batch: Batch,
    read_time: Duration,
}

impl Source<'_> {
    /// Reads the coordinates and the selected fields of all records.
    ///
    /// # Errors
    /// A record cannot be read.
    pub fn load(self, options: &Options) -> Result<Points> {
        let (start, shown, projection) = (Instant::now(), self.shown.clone(), self.projection());
        let batch = self.read_all(projection, options)?;
        Ok(Points { shown, batch, read_time: start.elapsed() })
    }

    pub(crate) fn read_all(
        self,
        projection: slantwise_io::Projection,
        options: &Options,
    ) -> Result<Batch> {
        let mut all = Batch::default();
        self.scan(projection, options, &|batch| Ok(batch.clone()), &mut |batch| {
            append(&mut all, &batch);
            Ok(())
        })?;
        Ok(all)
    }
}

impl Points {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.batch.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.batch.is_empty()
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.shown.names.len()
    }

    /// The names of the coordinates.
    pub fn names(&self) -> &[String] {
        &self.shown.names
    }

    /// The columns of the selected fields.
    pub fn selected(&self) -> &[Column] {
        &self.shown.selected
    }

    /// The coordinates, record after record. All are finite.
    pub fn coordinates(&self) -> &[f64] {
        &self.batch.coordinates
    }

    /// The coordinates of the record at a position.
    pub fn point(&self, at: usize) -> &[f64] {
        &self.coordinates()[at * self.dimension()..][..self.dimension()]
    }

    /// The row of the record at a position.
    pub fn row(&self, at: usize) -> u64 {
        self.batch.rows.get(at)
    }

    /// The position of the record with a row, if there is one.
    pub fn position(&self, row: u64) -> Option<usize> {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.row(middle) < row { (middle + 1, high) } else { (low, middle) };
        }
        (low < self.len() && self.row(low) == row).then_some(low)
    }

    /// Appends the selected fields of the record at a position to `cells`, and returns its place.
    pub fn describe<'a>(&'a self, at: usize, cells: &mut Vec<Cell<'a>>) -> Figure<'a> {
        self.shown.describe(&self.batch, at, cells)
    }

    /// How long reading them took.
    pub fn read_time(&self) -> Duration {
        self.read_time
    }
}
