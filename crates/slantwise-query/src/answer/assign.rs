//! The lowest range of each record, in the order of the records.

use std::time::Duration;

use slantwise_index::disk::Verb;
use slantwise_io::Batch;
use slantwise_tree::parallel;

use super::Listing;
use crate::engine::Planner;
use crate::source::Shown;
use crate::stats::timed;
use crate::{Options, Ranges, Result, Source, Stats};

/// A batch on its way out.
enum Step<T> {
    Encoded(T),
    /// It waits for a tree, and those after it wait for their turn.
    Held(Box<Batch>),
}

impl Source<'_> {
    /// Gives every record the lowest range that holds it, or none.
    ///
    /// `encode` gets the records a few thousand at a time, on any thread. `consume` gets its results
    /// in the order of the records, while the rest is still being read: so some may come before an
    /// error does.
    ///
    /// # Errors
    /// A record cannot be read, the ranges have another dimension, or a callback fails.
    pub fn assign<T: Send>(
        self,
        ranges: &Ranges,
        options: &Options,
        encode: &(dyn Fn(Listing<'_>) -> Result<T> + Sync),
        consume: &mut (dyn FnMut(T) -> Result<()> + Send),
    ) -> Result<Stats> {
        let planner = Planner::new(&self, ranges, options, Verb::Count, true)?;
        let (shown, name, none) = (self.shown.clone(), self.name().to_owned(), ranges.len() as u32);
        let work = |records: &Batch| {
            let Some(stream) = planner.stream_for(records) else {
                return Ok((Step::Held(Box::new(records.clone())), records.len()));
            };
            let mut owners = Vec::new();
            planner.streaming(records, || {
                stream.lowest(&records.coordinates, &mut owners);
                Ok(((), owners.iter().any(|&owner| owner != none)))
            })?;
            let listing = Listing { shown: &shown, records, ranges: &owners, none };
            Ok((Step::Encoded(encode(listing)?), records.len()))
        };
        let (mut queue, mut waiting) = (Vec::new(), 0);
        let projection = self.projection();
        self.scan(projection, options, &work, &mut |(step, records)| match step {
            Step::Encoded(encoded) if queue.is_empty() => consume(encoded),
            step => {
                queue.push(step);
                waiting += records;
                if !planner.is_full(waiting) {
                    return Ok(());
                }
                waiting = 0;
                let queue = &mut queue;
                planner
                    .aside(&mut || flush(std::mem::take(queue), &planner, &shown, encode, consume))
            }
        })?;
        flush(queue, &planner, &shown, encode, consume)?;
        planner.warn_if_far(&name, None)?;
        Ok(planner.finish())
    }
}

/// Gives the held batches a tree, and lets all batches out in order.
fn flush<T: Send>(
    queue: Vec<Step<T>>,
    planner: &Planner<'_>,
    shown: &Shown,
    encode: &(dyn Fn(Listing<'_>) -> Result<T> + Sync),
    consume: &mut (dyn FnMut(T) -> Result<()> + Send),
) -> Result<()> {
    const BATCHES_AT_ONCE: usize = 64;
    let (mut coordinates, mut starts) = (Vec::new(), Vec::new());
    for step in &queue {
        starts.push(coordinates.len() / planner.ranges.dimension());
        if let Step::Held(batch) = step {
            coordinates.extend(&batch.coordinates);
        }
    }
    let (owners, none) = (owners(planner, &coordinates)?, planner.ranges.len() as u32);
    let mut queue = queue.into_iter().zip(starts).peekable();
    while queue.peek().is_some() {
        let wave = queue.by_ref().take(BATCHES_AT_ONCE).collect();
        let encoded = parallel::map(wave, |(step, start)| match step {
            Step::Encoded(encoded) => Ok(encoded),
            Step::Held(records) => {
                let ranges = &owners[start..][..records.len()];
                encode(Listing { shown, records: &records, ranges, none })
            }
        });
        encoded.into_iter().try_for_each(|encoded| consume(encoded?))?;
    }
    Ok(())
}

fn owners(planner: &Planner<'_>, coordinates: &[f64]) -> Result<Vec<u32>> {
    let Some(index) = planner.plant(coordinates)? else { return Ok(Vec::new()) };
    let mut time = Duration::ZERO;
    let owners = timed(&mut time, || index.owners_by_row(planner.ranges, planner.options))?;
    planner.spend(Duration::ZERO, time);
    planner.note(owners.iter().any(|&owner| owner as usize != planner.ranges.len()), coordinates);
    Ok(owners)
}
