//! Streams a table into a build or an insert.

use std::ops;
use std::time::Duration;

use slantwise::{FileWriter, disk};
use slantwise_io::{NumberReader, Weights};

use crate::engine::stats_of;
use crate::failure::Result;
use crate::options::IndexOptions;
use crate::progress::Progress;
use crate::stats::{Stats, timed};

/// Few enough for the smallest memory budget.
const RECORDS_AT_ONCE: usize = 1024;

/// A [`FileWriter`] with the dimension hidden.
pub(super) trait Writer {
    fn next_row(&self) -> usize;
    /// Adds points whose rows go on from `row`.
    fn push(
        &mut self,
        row: usize,
        coordinates: &[f64],
        weights: Option<&disk::Weights>,
    ) -> Result<()>;
    fn finish(self: Box<Self>, options: Option<&IndexOptions>) -> Result<Stats>;
}

impl<const D: usize> Writer for FileWriter<D> {
    fn next_row(&self) -> usize {
        self.next_row()
    }

    fn push(
        &mut self,
        row: usize,
        coordinates: &[f64],
        weights: Option<&disk::Weights>,
    ) -> Result<()> {
        self.skip(row - self.next_row())?;
        self.push(coordinates.as_chunks().0, weights)?;
        Ok(())
    }

    fn finish(self: Box<Self>, options: Option<&IndexOptions>) -> Result<Stats> {
        let mut bar = None;
        let index = self.finish_with(|disk::Progress { done, total, .. }| {
            bar.get_or_insert_with(|| Progress::start("building the index", Some(total as u64)))
                .set(done as u64);
        })?;
        options.map_or(Ok(Stats { points: index.len(), ..Stats::default() }), |options| {
            stats_of(&index, options)
        })
    }
}

pub(super) fn weights(all: &Weights, records: ops::Range<usize>) -> disk::Weights {
    match all {
        Weights::Integers(all) => disk::Weights::Integers(all[records].to_vec()),
        Weights::Floats(all) => disk::Weights::Floats(all[records].to_vec()),
    }
}

/// Commits all the records or none, and returns the rows that were given. A skipped record keeps its
/// row, as it does in a query of the table.
pub(super) fn feed(
    records: &mut NumberReader,
    mut writer: Box<dyn Writer>,
    options: Option<&IndexOptions>,
) -> Result<(ops::Range<usize>, Stats)> {
    let (first, mut read_time, mut build_time) =
        (writer.next_row(), Duration::ZERO, Duration::ZERO);
    while let Some(chunk) = timed(&mut read_time, || records.next_chunk(RECORDS_AT_ONCE))? {
        let mut start = 0;
        while start < chunk.len() {
            let row = chunk.row(start);
            let end = (start..chunk.len())
                .find(|&at| chunk.row(at) != row + (at - start) as u64)
                .unwrap_or(chunk.len());
            let coordinates = &chunk.coordinates()[start * chunk.width()..end * chunk.width()];
            let weights = chunk.weights().map(|all| weights(all, start..end));
            timed(&mut build_time, || {
                writer.push(first + row as usize, coordinates, weights.as_ref())
            })?;
            start = end;
        }
    }
    let given = first..writer.next_row();
    let stats = timed(&mut build_time, || writer.finish(options))?;
    Ok((given, Stats { read_time, build_time, ..stats }))
}
