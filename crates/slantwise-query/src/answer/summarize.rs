//! Statistics for each range, in one pass over a source.

use std::sync::Mutex;
use std::time::Duration;

use slantwise_index::disk::{Verb, Weights};
use slantwise_io::Batch;
use slantwise_stream::Hits;

use super::prepared::Cells;
use super::reading::{Inputs, Reading};
use super::recipe::Recipe;
use super::tally::{Folds, Tally};
use super::{Question, Summary};
use crate::aggregate::{Input, Kind};
use crate::engine::{Planner, Stream, lock};
use crate::source::append;
use crate::stats::timed;
use crate::{Index, Options, Ranges, Result, Source, Value, Weighted};

impl Source<'_> {
    /// Answers a question about each range. The answer has the same bits whatever the options.
    ///
    /// An index file is searched in place for counts and for sums of its weight. For anything else
    /// its records are read.
    ///
    /// # Errors
    /// A column is not there, a record cannot be read, the ranges have another dimension, or the
    /// answer passes one of the [`Limits`](crate::Limits).
    pub fn summarize(
        self,
        ranges: &Ranges,
        question: &Question,
        options: &Options,
    ) -> Result<Summary> {
        let reading = Reading::new(Recipe::new(question, options.limits), &self)?;
        let (recipe, name) = (&reading.recipe, self.name().to_owned());
        let is_stored = reading.feeds.iter().all(|feed| self.is_stored_weight(feed.column));
        let suits_file = recipe.is_plain() && !question.outside && is_stored;
        let file = self.searched_file(options).filter(|_| suits_file);
        let planner = Planner::new(&self, ranges, options, verb(recipe), file.is_none())?;
        let job = Job { reading: &reading, planner: &planner, workers: Mutex::default() };
        let mut tally = Tally::new(recipe);
        match &file {
            Some(file) => {
                planner.enter(file)?;
                let has_hit =
                    job.search_plainly(file, &|_| Ok(file.stored_weights()), &mut tally)?;
                planner.note(has_hit, &[]);
            }
            None => job.read(self, &mut tally)?,
        }
        planner.warn_if_far(&name, file.as_ref())?;
        reading.warn_of_rounding(options);
        Ok(Summary::new(&reading, ranges.len(), tally, planner.finish()))
    }
}

fn verb(recipe: &Recipe) -> Verb {
    match recipe.folds.is_empty() {
        false => Verb::Sum,
        true if recipe.asks(|kind| matches!(kind, Kind::Count)) => Verb::Count,
        true => Verb::Any,
    }
}

struct Job<'a> {
    reading: &'a Reading,
    planner: &'a Planner<'a>,
    /// Those that no thread is using.
    workers: Mutex<Vec<Worker>>,
}

/// What one thread has streamed. The tally's owners are the stream's sets of ranges.
struct Worker {
    tally: Tally,
    hits: Hits,
    owners: Vec<u32>,
}

impl Job<'_> {
    fn read(&self, source: Source<'_>, tally: &mut Tally) -> Result<()> {
        let work = |batch: &Batch| match self.planner.stream_for(batch) {
            Some(stream) => {
                self.planner.streaming(batch, || Ok((None, self.stream(stream, batch)?)))
            }
            None => Ok(Some(batch.clone())),
        };
        let mut held = Batch::default();
        source.scan(
            self.reading.projection.clone(),
            self.planner.options,
            &work,
            &mut |batch| {
                batch.iter().for_each(|batch| append(&mut held, batch));
                if self.planner.is_full(held.len()) {
                    self.planner.aside(&mut || self.search(&std::mem::take(&mut held), tally))?;
                }
                Ok(())
            },
        )?;
        self.search(&held, tally)?;
        let mut time = Duration::ZERO;
        timed(&mut time, || self.share_out(tally))?;
        self.planner.spend(Duration::ZERO, time);
        Ok(())
    }

    /// Folds a batch into a worker's tally. True if any range holds one of its points.
    fn stream(&self, stream: &dyn Stream, batch: &Batch) -> Result<bool> {
        let (recipe, none) = (&self.reading.recipe, self.planner.ranges.len() as u32);
        let idle = lock(&self.workers).pop();
        let mut worker = idle.unwrap_or_else(|| Worker {
            tally: Tally::new(recipe),
            hits: Hits::default(),
            owners: Vec::new(),
        });
        let Worker { tally, hits, owners } = &mut worker;
        let inputs = self.reading.inputs(batch)?;
        let first = if recipe.question.once {
            stream.lowest(&batch.coordinates, owners);
            &owners[..]
        } else {
            stream.locate(&batch.coordinates, hits);
            let (records, sets): (Vec<u32>, Vec<u32>) = hits.more().iter().copied().unzip();
            tally.add(&sets, Some(&records), &inputs, Folds::All)?;
            hits.first()
        };
        // Adding the records outside all is quicker than leaving them out, unless they take room.
        if recipe.question.outside || !(tally.has_growing_states() || inputs.groups.is_some()) {
            tally.add(first, None, &inputs, Folds::All)?;
        } else {
            tally.add_some(first, &inputs, |set| set != none)?;
        }
        let has_hit = first.iter().any(|&set| set != none);
        lock(&self.workers).push(worker);
        Ok(has_hit)
    }

    /// Gives what the workers have for each set to the set's ranges.
    fn share_out(&self, tally: &mut Tally) -> Result<()> {
        const PAIRS_AT_ONCE: usize = 1 << 16;
        let mut workers = std::mem::take(&mut *lock(&self.workers)).into_iter();
        let (Some(stream), Some(Worker { tally: mut sets, .. })) =
            (self.planner.stream(), workers.next())
        else {
            return Ok(());
        };
        workers.try_for_each(|worker| sets.absorb(&worker.tally, None))?;
        let (none, mut pairs, mut parts) = (self.planner.ranges.len() as u32, vec![], vec![]);
        // Each round hands what the sets have to their parts. It ends within the depth of the index.
        while sets.owners() > 0 {
            let (mut smaller, mut handed_on) = (Tally::new(&self.reading.recipe), Vec::new());
            for set in (0..sets.owners()).filter(|&set| sets.has_records(set)) {
                if set <= none {
                    parts.push(set)
                } else {
                    stream.parts(set, &mut parts)
                }
                for part in parts.drain(..) {
                    let list = if part <= none { &mut pairs } else { &mut handed_on };
                    list.push((part, set));
                }
                if pairs.len() >= PAIRS_AT_ONCE {
                    tally.merge(&sets, pairs.drain(..), None)?;
                }
            }
            tally.merge(&sets, pairs.drain(..), None)?;
            smaller.merge(&sets, handed_on, None)?;
            sets = smaller;
        }
        Ok(())
    }

    /// Answers for the records that were put aside, from a tree over them.
    fn search(&self, held: &Batch, tally: &mut Tally) -> Result<()> {
        let Planner { ranges, options, .. } = *self.planner;
        let Some(index) = self.planner.plant(&held.coordinates)? else { return Ok(()) };
        let (recipe, inputs) = (&self.reading.recipe, self.reading.inputs(held)?);
        let mut own = Tally::new(recipe);
        let has_hit = if recipe.is_plain() && !recipe.question.outside && inputs.are_floats() {
            let weigh = |input: usize| inputs.weights(input).map(|all| index.with_weights(&all));
            self.search_plainly(&index, &|input| weigh(input).transpose(), &mut own)?
        } else {
            let [mut build_time, mut query_time] = [Duration::ZERO; 2];
            let cells = timed(&mut build_time, || Cells::new(index, &inputs, self.reading))?;
            let gather = || options.step("searching", || cells.gather(ranges, options, &mut own));
            timed(&mut query_time, gather)?;
            self.planner.spend(build_time, query_time);
            (0..ranges.len() as u32).any(|range| own.has_records(range))
        };
        self.planner.note(has_hit, &held.coordinates);
        tally.absorb(&own, None)
    }

    /// Fills an empty tally by the index's own counts and sums, which send a batch of ranges down
    /// together. Only what is asked for is filled in. True if a range is seen to hold a point.
    fn search_plainly(
        &self,
        index: &Index,
        weigh: &dyn Fn(usize) -> Result<Option<Weighted>>,
        tally: &mut Tally,
    ) -> Result<bool> {
        let (Planner { ranges, options, .. }, recipe) = (self.planner, &self.reading.recipe);
        let ([mut build_time, mut query_time], mut has_hit) = ([Duration::ZERO; 2], false);
        tally.reserve(ranges.len());
        options.step("searching", || -> Result<()> {
            if recipe.asks(|kind| matches!(kind, Kind::Count)) {
                let counts = timed(&mut query_time, || index.count(ranges))?;
                tally.counts = counts.into_iter().map(|count| count as u64).collect();
            } else if recipe.asks(|kind| matches!(kind, Kind::Any)) {
                let found = timed(&mut query_time, || index.any(ranges))?;
                tally.counts = found.into_iter().map(u64::from).collect();
            }
            for (states, fold) in tally.states.iter_mut().zip(&recipe.folds) {
                let Some(weighted) = timed(&mut build_time, || weigh(fold.input))? else {
                    continue;
                };
                let totals = timed(&mut query_time, || weighted.totals(ranges))?;
                let is_zero = |total| crate::Aggregate::finish(total, false) == Value::Float(0.0);
                has_hit = has_hit || !totals.iter().all(is_zero);
                states.set_totals(totals);
            }
            Ok(())
        })?;
        self.planner.spend(build_time, query_time);
        Ok(has_hit || tally.counts.iter().any(|&count| count > 0))
    }
}

impl Inputs<'_> {
    /// Whether floats hold all their numbers.
    fn are_floats(&self) -> bool {
        let is_exact =
            |input: &Input<'_>| matches!(input, Input::Numbers(all) if all.residues.is_empty());
        self.columns.iter().all(is_exact)
    }

    /// A column of numbers, with 0 for a missing one.
    fn weights(&self, input: usize) -> Option<Weights> {
        let Input::Numbers(numbers) = &self.columns[input] else { return None };
        let weight = |&value: &f64| if value.is_nan() { 0.0 } else { value };
        Some(Weights::Floats(numbers.values.iter().map(weight).collect()))
    }
}
