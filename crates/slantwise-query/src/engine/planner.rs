//! The choice between the stream and a tree, made anew for each batch of points.
//!
//! Aggregates merge, so the two engines can share one question. The index of ranges estimates what
//! each batch would cost it. A batch that would cost more than its share of a tree is put aside, and
//! the batches put aside get a tree together. No sample has to stand for the rest of the input, so
//! a pipe or a sorted file is planned as well as any other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use slantwise_index::disk::Verb;
use slantwise_io::Batch;

use super::{Extent, Stream};
use crate::{Index, MAX_DIMENSION, Options, Plan, Ranges, Result, Source, Stats};

/// What a point costs in a tree of each dimension from 1, in the nanoseconds of [`Stream::cost`]: its
/// share of the build, and a little for the searches, which are cheap where the stream costs as much.
const TREE_COSTS: [f64; MAX_DIMENSION] = [180.0, 380.0, 650.0, 950.0, 2100.0, 3400.0];

/// One question on its way through the engines.
pub(crate) struct Planner<'a> {
    pub(crate) ranges: &'a Ranges,
    pub(crate) options: &'a Options,
    /// What the costs are measured for.
    verb: Verb,
    stream: Option<Box<dyn Stream>>,
    start: Instant,
    stats: Mutex<Stats>,
    /// Spent on measuring costs, which is neither reading, building nor searching.
    measuring_time: Mutex<Duration>,
    has_hit: AtomicBool,
    /// Of the points that came before the first hit.
    extent: Mutex<Extent>,
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Planner<'a> {
    /// `streams` is false if the points are in an index already.
    pub(crate) fn new(
        source: &Source<'_>,
        ranges: &'a Ranges,
        options: &'a Options,
        verb: Verb,
        streams: bool,
    ) -> Result<Self> {
        ranges.check_dimension(source.dimension())?;
        source.check_surface(ranges)?.into_iter().for_each(|warning| options.warn(warning));
        let start = Instant::now();
        let streams = streams && matches!(options.plan, Plan::Auto | Plan::Stream);
        let stream =
            streams.then(|| ranges.stream(options, source.expected_records())).transpose()?;
        let stats = Stats {
            method: Plan::Stream.name(),
            simd: options.instructions.name(),
            dimension: ranges.dimension(),
            build_time: start.elapsed(),
            costs: vec![Default::default(); if options.measures_costs { ranges.len() } else { 0 }],
            ..Stats::default()
        };
        let (stats, has_hit, extent) = (Mutex::new(stats), false.into(), Mutex::default());
        let measuring_time = Mutex::default();
        Ok(Self { ranges, options, verb, stream, start, stats, measuring_time, has_hit, extent })
    }

    pub(crate) fn stream(&self) -> Option<&dyn Stream> {
        self.stream.as_deref()
    }

    /// The stream, unless this batch should wait for a tree.
    pub(crate) fn stream_for(&self, batch: &Batch) -> Option<&dyn Stream> {
        let dimension = if self.ranges.is_on_globe() { 3 } else { self.ranges.dimension() };
        let tree_cost = TREE_COSTS[dimension - 1];
        let is_cheap = |stream: &&dyn Stream| stream.cost(&batch.coordinates) <= tree_cost;
        self.stream().filter(|stream| self.options.plan == Plan::Stream || is_cheap(stream))
    }

    /// Does the work on a streamed batch, which says whether any range holds one of its points.
    pub(crate) fn streaming<T>(
        &self,
        batch: &Batch,
        work: impl FnOnce() -> Result<(T, bool)>,
    ) -> Result<T> {
        let start = Instant::now();
        let (result, has_hit) = work()?;
        self.note(has_hit, &batch.coordinates);
        let mut stats = lock(&self.stats);
        stats.query_time += start.elapsed() / threads() as u32;
        stats.points += batch.len();
        stats.streamed += batch.len();
        Ok(result)
    }

    /// Takes note of some points that were searched.
    pub(crate) fn note(&self, has_hit: bool, coordinates: &[f64]) {
        if !self.has_hit.fetch_or(has_hit, Relaxed) && !has_hit {
            let extent = Extent::of(coordinates, self.ranges.dimension());
            lock(&self.extent).merge(&extent);
        }
    }

    /// Whether so many points that were put aside must get their tree now.
    pub(crate) fn is_full(&self, held: usize) -> bool {
        self.options.plan == Plan::Auto && held >= self.options.limits.held_points
    }

    /// A tree over the points that were put aside, if there are any or a tree was asked for.
    pub(crate) fn plant(&self, coordinates: &[f64]) -> Result<Option<Index>> {
        if coordinates.is_empty() && self.stream.is_some() {
            return Ok(None);
        }
        let index = match self.ranges.is_on_globe() {
            true => Index::on_globe(coordinates, self.options)?,
            false => Index::new(self.ranges.dimension(), coordinates, self.options)?,
        };
        self.enter(&index)?;
        Ok(Some(index))
    }

    /// Counts an index among those that answer.
    pub(crate) fn enter(&self, index: &Index) -> Result<()> {
        let (own, start) = (index.stats(self.options.measures_costs)?, Instant::now());
        let costs = self.options.measures_costs.then(|| index.costs(self.ranges, self.verb));
        let mut stats = lock(&self.stats);
        for (total, cost) in stats.costs.iter_mut().zip(costs.transpose()?.unwrap_or_default()) {
            total.nodes_visited += cost.nodes_visited;
            total.leaves_crossed += cost.leaves_crossed;
            total.table_lookups += cost.table_lookups;
            total.blocks_read = cost.blocks_read;
        }
        *lock(&self.measuring_time) += start.elapsed();
        (stats.method, stats.simd) = (own.method, own.simd);
        stats.points += own.points;
        stats.leaves += own.leaves;
        stats.index_bytes = stats.index_bytes.max(own.index_bytes);
        stats.build_time += own.build_time;
        Ok(())
    }

    /// Adds to the times of building and of searching.
    pub(crate) fn spend(&self, build_time: Duration, query_time: Duration) {
        let mut stats = lock(&self.stats);
        stats.build_time += build_time;
        stats.query_time += query_time;
    }

    /// Warns if nothing was found because no range is near the data. `file` is one that was
    /// searched in place.
    pub(crate) fn warn_if_far(&self, name: &str, file: Option<&Index>) -> Result<()> {
        if !self.has_hit.load(Relaxed) {
            let warning = match file {
                Some(file) => file.distance_warning(self.ranges)?,
                None => lock(&self.extent).warning(self.ranges)?,
            };
            warning.into_iter().for_each(|warning| self.options.warn(warning.in_file(name)));
        }
        Ok(())
    }

    /// The figures so far. All the time that is not accounted for was reading.
    pub(crate) fn finish(&self) -> Stats {
        let mut stats = lock(&self.stats).clone();
        let rest = *lock(&self.measuring_time) + stats.build_time + stats.query_time;
        stats.read_time = self.start.elapsed().saturating_sub(rest);
        if let Some((cells, bytes)) = self.stream().map(Stream::size) {
            stats.index_bytes = stats.index_bytes.max(bytes);
            stats.leaves = if stats.streamed == stats.points { cells } else { stats.leaves };
        }
        stats
    }

    /// Does parallel work in the middle of a scan. The scan's threads may be waiting for this very
    /// call to end, so the work gets threads of its own.
    pub(crate) fn aside(&self, work: &mut (dyn FnMut() -> Result<()> + Send)) -> Result<()> {
        #[cfg(feature = "rayon")]
        if let Ok(pool) =
            rayon::ThreadPoolBuilder::new().num_threads(threads()).stack_size(16 << 20).build()
        {
            // From a thread outside any pool, so that waiting takes up none of the scan's jobs.
            let done = std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join());
            return done.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        work()
    }
}

pub(crate) fn threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}
