//! Making and changing index files. Each change is committed whole or not at all.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use slantwise_index::disk::{Progress, Weights};
use slantwise_index::{FileOptions, FileSummary, FileWriter, IndexFile};
use slantwise_io::{Cause, Chunk, Column, Expression, Numbers, Selection, Table};

use super::index::{Engine, with_engine};
use crate::dimension::{points, with_dimension};
use crate::source::Filter;
use crate::stats::timed;
use crate::{Error, Index, Options, Result};

/// Few enough for the smallest memory budget.
const RECORDS_AT_ONCE: usize = 1024;

/// Streams points into an index file. Dropping it changes nothing.
///
/// ```
/// use slantwise_index::FileOptions;
/// use slantwise_query::{Writer, remove_rows};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("wells.slw");
/// let mut writer = Writer::create(&path, 2, &FileOptions::default())?;
/// writer.push(&|at| 5 * at, &[0.0, 0.0, 3.0, 4.0], None)?;
/// assert_eq!(writer.finish(&mut |_| ())?.nearest(&[3.0, 3.0], 1)?, [(5, 1.0)]);
/// assert_eq!(remove_rows(&path, &[5])?.1.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Writer {
    file: Box<dyn Sink>,
    dimension: usize,
    read_time: Duration,
}

impl Writer {
    /// Begins a file, which replaces any other at `path` when it is finished.
    pub fn create(path: &Path, dimension: usize, options: &FileOptions) -> Result<Self> {
        with_dimension!(dimension, D => Ok(Self::of(FileWriter::<D>::create(path, options)?)))
    }

    /// Begins to add points to a file.
    pub fn append(path: &Path) -> Result<Self> {
        let dimension = FileSummary::read(path)?.dimension;
        with_dimension!(dimension, D => Ok(Self::of(FileWriter::<D>::append(path)?)))
    }

    fn of<const D: usize>(file: FileWriter<D>) -> Self {
        Self { file: Box::new(file), dimension: D, read_time: Duration::ZERO }
    }

    /// The lowest row that was never given.
    pub fn next_row(&self) -> usize {
        self.file.next_row()
    }

    /// Adds some points, with a weight each if the file has weights. `row` gives the row of the point
    /// at a position. Rows must rise, from [`next_row`](Self::next_row) on.
    pub fn push(
        &mut self,
        row: &dyn Fn(usize) -> usize,
        coordinates: &[f64],
        weights: Option<&Weights>,
    ) -> Result<()> {
        let (count, mut start) = (coordinates.len().div_ceil(self.dimension), 0);
        while start < count {
            let first = row(start);
            let end = (start..count).find(|&at| row(at) != first + (at - start)).unwrap_or(count);
            let numbers = start * self.dimension..coordinates.len().min(end * self.dimension);
            let weights = weights.map(|all| part(all, start..end));
            self.skip_to(first)?;
            self.file.push(&coordinates[numbers], weights.as_ref())?;
            start = end;
        }
        Ok(())
    }

    fn skip_to(&mut self, row: usize) -> Result<()> {
        let given = || Error::Question(format!("row {row} was given already"));
        self.file.skip(row.checked_sub(self.next_row()).ok_or_else(given)?)
    }

    /// Adds the records of a table that satisfy the condition, if there is one, and returns the rows
    /// that were given. A record that is skipped or left out keeps its row, as in a query of the table.
    /// It reads a few records at a time, so as to stay within the file's memory budget.
    pub fn feed(
        &mut self,
        table: Table,
        mut selection: Selection,
        condition: Option<&Expression>,
        options: &Options,
    ) -> Result<Range<usize>> {
        let filter = condition.map(|condition| Filter::new(condition, &table)).transpose()?;
        selection.fields = filter.iter().flat_map(Filter::columns).collect();
        let tested: Vec<_> =
            selection.fields.iter().map(|&at| table.columns()[at].clone()).collect();
        let (first, name, mut records) =
            (self.next_row(), table.name().to_owned(), table.numbers(selection));
        while let Some(chunk) = timed(&mut self.read_time, || records.next_chunk(RECORDS_AT_ONCE))?
        {
            let kept = match &filter {
                Some(filter) => {
                    let values = numbers(&chunk, &tested).map_err(|error| error.in_file(&name))?;
                    filter.passing(&values, chunk.len(), options)
                }
                None => (0..chunk.len() as u32).collect(),
            };
            let (weights, width) = (weights_of(&chunk), chunk.width());
            for run in kept.chunk_by(|at, next| at + 1 == *next) {
                let (start, end) = (run[0] as usize, run[0] as usize + run.len());
                let row = |at| first + chunk.row(start + at) as usize;
                let weights = weights.as_ref().map(|all| part(all, start..end));
                self.push(
                    &row,
                    &chunk.coordinates()[start * width..end * width],
                    weights.as_ref(),
                )?;
            }
        }
        Ok(first..self.next_row())
    }

    /// The time that [`feed`](Self::feed) has spent on reading.
    pub fn read_time(&self) -> Duration {
        self.read_time
    }

    /// Builds and commits, and opens the result.
    pub fn finish(self, progress: &mut dyn FnMut(Progress)) -> Result<Index> {
        self.file.finish(progress)
    }
}

/// The fields of some records as numbers, with NaN for a missing one.
fn numbers(records: &Chunk, columns: &[Column]) -> slantwise_io::Result<Vec<Numbers>> {
    let mut all = vec![Numbers::default(); columns.len()];
    for at in 0..records.len() {
        for ((field, column), numbers) in records.fields(at).zip(columns).zip(&mut all) {
            match column.number(field) {
                Some((value, 0)) => numbers.push_float(value),
                Some((value, residue)) => numbers.push_integer(value as i128 + i128::from(residue)),
                None if column.is_missing(field) => numbers.push_float(f64::NAN),
                None => {
                    let (name, row) = (column.name().escape_debug(), records.row(at));
                    let cause = format!("in row {row}, `{name}` is not a number");
                    let error = slantwise_io::Error::from(Cause::Value(cause));
                    return Err(records
                        .line(at)
                        .into_iter()
                        .fold(error, slantwise_io::Error::on_line));
                }
            }
        }
    }
    Ok(all)
}

/// The weights of some records, as an index takes them.
pub fn weights_of(records: &Chunk) -> Option<Weights> {
    records.weights().map(|weights| match weights {
        slantwise_io::Weights::Integers(all) => Weights::Integers(all.clone()),
        slantwise_io::Weights::Floats(all) => Weights::Floats(all.clone()),
    })
}

/// Too few weights come out as too few, which the file refuses.
fn part(all: &Weights, some: Range<usize>) -> Weights {
    match all {
        Weights::Integers(all) => Weights::Integers(all.get(some).unwrap_or_default().to_vec()),
        Weights::Floats(all) => Weights::Floats(all.get(some).unwrap_or_default().to_vec()),
    }
}

/// Removes some rows from an index file; the others keep their numbers. Returns how many points went,
/// and the file as it is then.
pub fn remove_rows(path: &Path, rows: &[usize]) -> Result<(usize, Index)> {
    with_dimension!(FileSummary::read(path)?.dimension, D => {
        let mut file = IndexFile::<D>::open(path)?;
        Ok((file.remove(rows)?, Index::of(None, Engine::File(file))))
    })
}

impl Index {
    /// The warning that is due if the write that gave this index was committed, but the disk did not
    /// confirm it.
    pub fn flush_warning(&self) -> Option<slantwise_io::Error> {
        let failure = || with_engine!(self, D, _ => Ok(None), file => Ok(file.flush_failure().map(ToString::to_string)));
        let failure = Result::ok(failure())??;
        let advice = "the change is made, but a power cut may undo it; do not repeat it";
        Some(Cause::Value(format!("{failure}; {advice}")).into())
    }

    /// Writes a tree and a weight for each row, if any, to a file, and opens it. A file is copied with
    /// its own rows, weights and structure.
    pub fn save(
        &self,
        path: &Path,
        weights: Option<&Weights>,
        options: &FileOptions,
    ) -> Result<Self> {
        let summary = with_engine!(self, D,
            tree => {
                let file = IndexFile::save(path, tree, weights, options)?;
                return Ok(Self::of(None, Engine::File(file)));
            },
            file => Ok(file.summary()),
        )?;
        let (rows, coordinates, weights) = self.contents()?;
        let options = options.clone().structure(summary.structure);
        let mut writer = Writer::create(path, self.dimension(), &options)?;
        writer.push(&|at| rows[at], &coordinates, weights.as_ref())?;
        writer.skip_to(summary.next_row)?;
        writer.finish(&mut |_| ())
    }
}

trait Sink: fmt::Debug + Send {
    fn next_row(&self) -> usize;
    fn skip(&mut self, rows: usize) -> Result<()>;
    fn push(&mut self, coordinates: &[f64], weights: Option<&Weights>) -> Result<()>;
    fn finish(self: Box<Self>, progress: &mut dyn FnMut(Progress)) -> Result<Index>;
}

impl<const D: usize> Sink for FileWriter<D> {
    fn next_row(&self) -> usize {
        self.next_row()
    }

    fn skip(&mut self, rows: usize) -> Result<()> {
        Ok(self.skip(rows)?)
    }

    fn push(&mut self, coordinates: &[f64], weights: Option<&Weights>) -> Result<()> {
        self.push(points(coordinates)?, weights)?;
        Ok(())
    }

    fn finish(self: Box<Self>, progress: &mut dyn FnMut(Progress)) -> Result<Index> {
        Ok(Index::of(None, Engine::File(self.finish_with(progress)?)))
    }
}
