//! A tree whose cells store the states of a question's aggregates: the semigroup query of the papers.

use std::fmt;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use slantwise_index::disk::Verb;
use slantwise_index::probe::bits;
use slantwise_io::Batch;
use slantwise_tree::parallel;

use super::reading::{Inputs, Reading};
use super::recipe::Recipe;
use super::tally::{Folds, Tally};
use super::{Question, Summary};
use crate::engine::{Part, lock};
use crate::stats::timed;
use crate::{Error, Index, Options, Ranges, Result, Source, Stats};

/// With more groups than a leaf has points, a cell's states would be no fewer than its records.
const STORED_GROUPS: usize = 64;

/// The records that are added at a time.
const RECORDS_AT_ONCE: usize = 1 << 14;

/// An index that answers one [`Question`] about any ranges, again and again.
///
/// Counts, sums, means, standard deviations, least and greatest values and your own
/// [aggregates](crate::Aggregate) come from the states of the cells inside a range, and from the
/// points of the leaves that its boundary crosses. Medians and distinct counts visit the hits. So do
/// all statistics with more than 64 groups. With [`once`](Question::once) or
/// [`outside`](Question::outside), a batch of ranges visits each point once.
pub struct Prepared {
    reading: Reading,
    cells: Cells,
    options: Options,
    stats: Stats,
}

impl Source<'_> {
    /// Reads all records, and indexes them for a question.
    ///
    /// # Errors
    /// A column is not there, a record cannot be read, or the options do not suit a tree.
    pub fn prepare(self, question: &Question, options: &Options) -> Result<Prepared> {
        let (dimension, globe) = (self.dimension(), self.is_on_globe());
        self.prepare_with(question, options, &|batch| match globe {
            true => Index::on_globe(&batch.coordinates, options),
            false => Index::new(dimension, &batch.coordinates, options),
        })
    }

    /// As [`prepare`](Self::prepare), on a tree that was built over these very records.
    ///
    /// # Errors
    /// Also if the index is a file, or has another number of points.
    pub fn prepare_on(
        self,
        index: &Index,
        question: &Question,
        options: &Options,
    ) -> Result<Prepared> {
        self.prepare_with(question, options, &|batch| match (batch.len(), index.len()) {
            (records, points) if records == points => Ok(index.clone()),
            (records, points) => {
                Err(Error::value(format!("there are {records} records for {points} points")))
            }
        })
    }

    fn prepare_with(
        self,
        question: &Question,
        options: &Options,
        index: &dyn Fn(&Batch) -> Result<Index>,
    ) -> Result<Prepared> {
        let reading = Reading::new(Recipe::new(question, options.limits), &self)?;
        let start = Instant::now();
        let batch = self.read_all(reading.projection.clone(), options)?;
        let (read_time, index) = (start.elapsed(), index(&batch)?);
        let mut stats = Stats { read_time, ..index.stats(false)? };
        let inputs = reading.inputs(&batch)?;
        let cells = timed(&mut stats.build_time, || Cells::new(index, &inputs, &reading))?;
        reading.warn_of_rounding(options);
        Ok(Prepared { reading, cells, options: options.clone(), stats })
    }
}

impl Prepared {
    /// The index of the points.
    pub fn index(&self) -> &Index {
        &self.cells.index
    }

    /// The answer for some ranges.
    ///
    /// # Errors
    /// They have another dimension, or the answer passes one of the [`Limits`](crate::Limits).
    pub fn summarize(&self, ranges: &Ranges) -> Result<Summary> {
        ranges.check_dimension(self.index().dimension())?;
        let (mut tally, mut stats) = (Tally::new(&self.reading.recipe), self.stats.clone());
        let mut time = Duration::ZERO;
        timed(&mut time, || self.cells.gather(ranges, &self.options, &mut tally))?;
        stats.query_time = time;
        if self.options.measures_costs {
            stats.costs = self.index().costs(ranges, Verb::Count)?;
        }
        Ok(Summary::new(&self.reading, ranges.len(), tally, stats))
    }
}

impl fmt::Debug for Prepared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Prepared").field(self.index()).field(&self.reading.recipe.question).finish()
    }
}

/// A tree, the inputs in its order, and the states of its cells.
pub(super) struct Cells {
    index: Index,
    recipe: Arc<Recipe>,
    inputs: Inputs<'static>,
    /// The owners are the cells. It has no growing states.
    stored: Option<Tally>,
}

impl Cells {
    pub(super) fn new(index: Index, inputs: &Inputs<'_>, reading: &Reading) -> Result<Self> {
        let (recipe, inputs) = (reading.recipe.clone(), inputs.take(index.rows()?));
        let stores = !recipe.question.once && reading.groups().keys().len() <= STORED_GROUPS;
        let mut cells = Self { index, recipe, inputs, stored: None };
        cells.stored = stores.then(|| cells.store()).transpose()?;
        Ok(cells)
    }

    /// Fills the leaves from their points, and gives each leaf to itself and all cells above it.
    fn store(&self) -> Result<Tally> {
        let cells = self.index.cells()?;
        let mut parents =
            vec![None; cells.iter().map(|cell| cell.id + 1).max().unwrap_or(0) as usize];
        cells.iter().for_each(|cell| parents[cell.id as usize] = cell.parent);
        let leaves: Vec<_> =
            cells.iter().filter_map(|cell| Some((cell.id, cell.leaf.clone()?))).collect();
        // The cells hold more pairs than the answer will, and no more than a few for each record.
        let recipe = self.recipe.without_limit_on_pairs();
        let stored = Mutex::new(Tally::new(&recipe));
        let done = parallel::map(leaves.chunks(256).collect(), |leaves| {
            let (mut own, mut owners, mut records) = (Tally::new(&recipe), Vec::new(), Vec::new());
            for (leaf, (_, positions)) in (0..).zip(leaves) {
                records.extend(positions.start as u32..positions.end as u32);
                owners.resize(records.len(), leaf);
            }
            own.add(&owners, Some(&records), &self.inputs, Folds::Fixed)?;
            let pairs = (0..).zip(leaves).flat_map(|(leaf, &(id, _))| {
                let above = std::iter::successors(Some(id), |&cell| parents[cell as usize]);
                above.map(move |cell| (cell, leaf))
            });
            lock(&stored).merge(&own, pairs, None)
        });
        done.into_iter().collect::<Result<()>>()?;
        Ok(std::mem::replace(&mut lock(&stored), Tally::new(&recipe)))
    }

    /// Adds the records of each range to `tally`.
    pub(super) fn gather(
        &self,
        ranges: &Ranges,
        options: &Options,
        tally: &mut Tally,
    ) -> Result<()> {
        let (question, none) = (&self.recipe.question, ranges.len() as u32);
        if question.once || question.outside {
            let keeps = |owner| if owner == none { question.outside } else { question.once };
            tally.add_some(&self.index.owners(ranges, options)?, &self.inputs, keeps)?;
        }
        if question.once {
            return Ok(());
        }
        let (tally, step) = (Mutex::new(tally), ranges.len().div_ceil(256).clamp(1, 256));
        let done = parallel::map((0..ranges.len()).step_by(step).collect(), |first| {
            options.check_cancelled()?;
            let (mut own, count) = (Tally::new(&self.recipe), step.min(ranges.len() - first));
            for at in 0..count {
                self.add_parts(&self.index.parts(ranges, first + at)?, at as u32, &mut own)?;
            }
            lock(&tally).merge(&own, (0..count as u32).map(|at| (first as u32 + at, at)), None)
        });
        done.into_iter().collect()
    }

    fn add_parts(&self, parts: &[Part], owner: u32, tally: &mut Tally) -> Result<()> {
        let cells = parts.iter().filter_map(|part| match part {
            Part::Cell { id, positions } => Some((*id, positions.clone())),
            Part::Points { .. } => None,
        });
        let points = parts.iter().flat_map(|part| match *part {
            Part::Cell { .. } => bits(0_u64).zip(std::iter::repeat(0)),
            Part::Points { start, mask } => bits(mask).zip(std::iter::repeat(start)),
        });
        self.visit(points.map(|(bit, start)| start + bit as u32), owner, Folds::All, tally)?;
        let inside = cells.clone().flat_map(|cell| cell.1);
        let Some(stored) = &self.stored else {
            return self.visit(inside, owner, Folds::All, tally);
        };
        tally.merge(stored, cells.map(|cell| (owner, cell.0)), None)?;
        match tally.has_growing_states() {
            true => self.visit(inside, owner, Folds::Growing, tally),
            false => Ok(()),
        }
    }

    fn visit(
        &self,
        mut positions: impl Iterator<Item = u32>,
        owner: u32,
        folds: Folds,
        tally: &mut Tally,
    ) -> Result<()> {
        loop {
            let records: Vec<u32> = positions.by_ref().take(RECORDS_AT_ONCE).collect();
            if records.is_empty() {
                return Ok(());
            }
            tally.add(&vec![owner; records.len()], Some(&records), &self.inputs, folds)?;
        }
    }
}
