//! The records of each range, in the order of the ranges.

use std::fmt;
use std::time::Duration;

use slantwise_index::disk::Verb;
use slantwise_io::{Batch, Texts};
use slantwise_stream::Hits;
use slantwise_tree::parallel;

use super::spill::{Spill, put_number, take_bytes};
use super::{Listing, Question};
use crate::engine::{Planner, Stream};
use crate::source::{Shown, append};
use crate::stats::timed;
use crate::{Error, Index, Options, Plan, Points, Ranges, Result, Source, Stats};

/// With more hits than this for each record, holding the records takes less room than their hits.
const HITS_PER_RECORD: usize = 16;

/// The rows that a wave of searches may hold at once, if each thread's one search allows it.
const ROWS_AT_ONCE: usize = 1 << 23;

/// The rows of one [`Listing`].
const LISTED: usize = 1 << 13;

/// The hits of a source that has been read and understood to its end.
pub struct Report<'a> {
    planner: Planner<'a>,
    question: Question,
    name: String,
    shown: Shown,
    draws: bool,
    /// The hits of the records that were streamed.
    spill: Spill,
    /// The index of the other records.
    index: Option<Index>,
    /// Those records. A file that is searched in place needs them only for their fields.
    held: Option<Points>,
}

/// What became of one batch.
enum Step {
    /// The pairs of a range and a record, by record; the records' rows; and their bytes, with the end
    /// of each.
    Streamed {
        hits: Vec<(u32, u32)>,
        rows: Vec<u64>,
        bytes: Vec<u8>,
        ends: Vec<usize>,
    },
    Held(Box<Batch>),
}

impl Source<'_> {
    /// Finds the records of each range. Of the question, only `once` and `outside` count.
    ///
    /// Streamed hits past [`Limits::report_bytes`](crate::Limits::report_bytes) go to a temporary
    /// file. A tree's hits are found only as they are listed.
    ///
    /// # Errors
    /// A record cannot be read, the ranges have another dimension, or the temporary file fails.
    pub fn report<'a>(
        self,
        ranges: &'a Ranges,
        question: &Question,
        options: &'a Options,
    ) -> Result<Report<'a>> {
        let file = self.searched_file(options).filter(|_| !question.once && !question.outside);
        let mut report = Report {
            planner: Planner::new(&self, ranges, options, Verb::Report, file.is_none())?,
            question: question.clone(),
            name: self.name().to_owned(),
            shown: self.shown.clone(),
            draws: self.draws,
            spill: Spill::new(0, 0),
            index: file,
            held: None,
        };
        let mut spill = Spill::new(ranges.len() + 1, options.limits.report_bytes);
        if let Some(file) = &report.index {
            report.planner.enter(file)?;
            let shows_records = self.draws || !self.selected().is_empty();
            report.held = shows_records.then(|| self.load(options)).transpose()?;
        } else {
            let (mut held, projection) = (Points::default(), self.projection());
            self.scan(projection, options, &|batch| report.step(batch), &mut |step| match step {
                Step::Held(batch) => {
                    append(&mut held.batch, &batch);
                    Ok(())
                }
                Step::Streamed { hits, rows, bytes, ends } => {
                    hits.into_iter().try_for_each(|(range, at)| {
                        let at = at as usize;
                        spill.push(range, rows[at], &bytes[ends[at]..ends[at + 1]])
                    })
                }
            })?;
            (report.index, report.held) = (report.planner.plant(held.coordinates())?, Some(held));
        }
        Ok(Report { spill, ..report })
    }
}

impl Report<'_> {
    fn step(&self, batch: &Batch) -> Result<Step> {
        let is_forced = self.planner.options.plan == Plan::Stream || self.question.once;
        let suits = |stream: &&dyn Stream| is_forced || self.has_few_hits(*stream, batch);
        let Some(stream) = self.planner.stream_for(batch).filter(suits) else {
            return Ok(Step::Held(Box::new(batch.clone())));
        };
        let none = self.planner.ranges.len() as u32;
        let hits = self.planner.streaming(batch, || {
            let hits = self.hits(stream, &batch.coordinates);
            let has_hit = hits.iter().any(|hit| hit.0 != none);
            Ok((hits, has_hit))
        })?;
        let (mut bytes, mut ends) = (Vec::new(), vec![0; batch.len() + 1]);
        let mut listed = hits.iter().map(|hit| hit.1 as usize).peekable();
        for at in 0..batch.len() {
            if listed.peek() == Some(&at) {
                self.pack(batch, at, &mut bytes);
            }
            while listed.next_if_eq(&at).is_some() {}
            ends[at + 1] = bytes.len();
        }
        Ok(Step::Streamed { hits, rows: batch.rows.iter().collect(), bytes, ends })
    }

    fn has_few_hits(&self, stream: &dyn Stream, batch: &Batch) -> bool {
        let width = self.shown.names.len();
        let points = batch.coordinates.chunks(width).step_by(batch.len().div_ceil(32).max(1));
        let sample: Vec<f64> = points.flatten().copied().collect();
        self.hits(stream, &sample).len() <= HITS_PER_RECORD * sample.len() / width
    }

    /// The pairs of a range and a point, by point.
    fn hits(&self, stream: &dyn Stream, points: &[f64]) -> Vec<(u32, u32)> {
        let (none, mut pairs) = (self.planner.ranges.len() as u32, Vec::new());
        let mut add = |at: u32, set: u32| match set {
            set if set > none => stream.members(set, &mut |range| pairs.push((range, at))),
            set if set < none || self.question.outside => pairs.push((set, at)),
            _ => {}
        };
        if self.question.once {
            let mut owners = Vec::new();
            stream.lowest(points, &mut owners);
            (0..).zip(owners).for_each(|(at, owner)| add(at, owner));
        } else {
            let mut hits = Hits::default();
            stream.locate(points, &mut hits);
            (0..).zip(hits.first()).for_each(|(at, &set)| add(at, set));
            hits.more().iter().for_each(|&(at, set)| add(at, set));
            pairs.sort_by_key(|pair| pair.1);
        }
        pairs
    }

    /// Appends what is shown of a record to `bytes`.
    fn pack(&self, batch: &Batch, at: usize, bytes: &mut Vec<u8>) {
        let width = self.shown.names.len();
        if self.draws {
            bytes.extend(
                batch.coordinates[at * width..][..width].iter().flat_map(|x| x.to_le_bytes()),
            );
        }
        for text in batch.texts.iter().map(|texts| texts.get(at)) {
            put_number(bytes, text.len() as u64);
            bytes.extend(text.as_bytes());
        }
    }

    /// Whether some hits went to a temporary file.
    pub fn has_spilled(&self) -> bool {
        self.spill.has_spilled()
    }

    /// Hands over the hits, a few thousand at a time, by range and then by row.
    ///
    /// # Errors
    /// `visit` fails, an index file is damaged, or the temporary file fails.
    pub fn list(mut self, visit: &mut dyn FnMut(Listing<'_>) -> Result<()>) -> Result<Stats> {
        let (ranges, mut stats) = (self.planner.ranges, self.planner.finish());
        let (none, mut spill) =
            (ranges.len(), std::mem::replace(&mut self.spill, Spill::new(0, 0)));
        let mut out = Out { report: &self, records: Batch::default(), ranges: Vec::new(), visit };
        let (mut owned, mut bytes, mut has_hit) = (Vec::new(), Vec::new(), false);
        if let Some(index) =
            self.index.as_ref().filter(|_| self.question.once || self.question.outside)
        {
            let owners = || index.owners_by_row(ranges, self.planner.options);
            owned = vec![Vec::new(); none + 1];
            for (row, owner) in timed(&mut stats.query_time, owners)?.into_iter().enumerate() {
                if self.question.once || owner as usize == none {
                    owned[owner as usize].push(row);
                }
            }
        }
        let longest = self.index.as_ref().map_or(0, Index::len).max(256);
        let wave = (ROWS_AT_ONCE / longest).max(crate::engine::threads());
        let end = none + usize::from(self.question.outside);
        for first in (0..end).step_by(wave) {
            self.planner.options.check_cancelled()?;
            let search = |at: usize| match (&self.index, first + at) {
                (Some(index), range) if range < none && !self.question.once => {
                    index.report(ranges, range)
                }
                (_, range) => Ok(owned.get(range).cloned().unwrap_or_default()),
            };
            let mut time = Duration::ZERO;
            let found = timed(&mut time, || parallel::map_indices(wave.min(end - first), search));
            stats.query_time += time;
            for (range, found) in (first as u32..).zip(found) {
                let mut found = found?.into_iter().map(|hit| self.place(hit)).peekable();
                has_hit |= found.peek().is_some() && range as usize != none;
                let mut list_below = |end: u64, out: &mut Out<'_, '_>| -> Result<()> {
                    while let Some((row, at)) = found.next_if(|hit| hit.0 < end) {
                        bytes.clear();
                        let record = self.held.as_ref().map(|held| &held.batch).zip(at);
                        record.into_iter().for_each(|(held, at)| self.pack(held, at, &mut bytes));
                        out.push(range, row, &bytes)?;
                    }
                    Ok(())
                };
                spill.drain(range, &mut |row, record| {
                    list_below(row, &mut out)?;
                    out.push(range, row, record)
                })?;
                list_below(u64::MAX, &mut out)?;
            }
        }
        out.flush()?;
        let file = self.index.as_ref().filter(|index| index.method().is_none());
        self.planner.note(has_hit, self.held.as_ref().map_or(&[], Points::coordinates));
        self.planner.warn_if_far(&self.name, file)?;
        Ok(stats)
    }

    /// The row of one of the index's hits, and its position among the held records.
    fn place(&self, hit: usize) -> (u64, Option<usize>) {
        match (&self.held, self.index.as_ref().and_then(Index::method)) {
            (Some(held), Some(_)) => (held.row(hit), Some(hit)),
            (held, _) => (hit as u64, held.as_ref().and_then(|held| held.position(hit as u64))),
        }
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Report").field(&self.name).finish()
    }
}

/// Gathers rows into listings.
struct Out<'a, 'v> {
    report: &'a Report<'a>,
    records: Batch,
    ranges: Vec<u32>,
    visit: &'a mut (dyn FnMut(Listing<'_>) -> Result<()> + 'v),
}

impl Out<'_, '_> {
    fn push(&mut self, range: u32, row: u64, record: &[u8]) -> Result<()> {
        let name = &self.report.name;
        let damage = || Error::value(format!("{name}: the record of row {row} is damaged"));
        self.unpack(record).ok_or_else(damage)?;
        self.records.rows.push(row);
        self.ranges.push(range);
        if self.ranges.len() < LISTED { Ok(()) } else { self.flush() }
    }

    /// The inverse of [`Report::pack`].
    fn unpack(&mut self, mut record: &[u8]) -> Option<()> {
        let Report { shown, draws, .. } = self.report;
        let numbers = record.split_off(..if *draws { 8 * shown.names.len() } else { 0 })?;
        self.records
            .coordinates
            .extend(numbers.as_chunks().0.iter().map(|&x| f64::from_le_bytes(x)));
        self.records.texts.resize_with(shown.selected.len(), Texts::default);
        for texts in &mut self.records.texts {
            texts.push(str::from_utf8(take_bytes(&mut record)?).ok()?);
        }
        Some(())
    }

    fn flush(&mut self) -> Result<()> {
        let (records, ranges) =
            (&std::mem::take(&mut self.records), &std::mem::take(&mut self.ranges));
        let (shown, none) = (&self.report.shown, self.report.planner.ranges.len() as u32);
        if ranges.is_empty() {
            Ok(())
        } else {
            (self.visit)(Listing { shown, records, ranges, none })
        }
    }
}
