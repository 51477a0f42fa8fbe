//! An index and its ranges, with the dimension hidden.

mod file;
mod memory;
mod range;
mod sums;

use slantwise::disk::Verb;
use slantwise::{LayerAudit, Polygon};
use slantwise_io::{Queries, Weights};

use self::file::OnDisk;
pub(crate) use self::file::{Searched, stats_of};
use self::memory::InMemory;
pub(crate) use self::memory::index;
pub(crate) use self::range::{AnyRange, NoPolygon, lower};
pub(crate) use self::sums::Sum;
use crate::data::Points;
use crate::dimension::with_dimension;
use crate::failure::Result;
use crate::options::IndexOptions;
use crate::stats::{QueryCost, Stats};

/// A `query` is a position in [`Queries::queries`], and a point is known by its position among
/// those indexed. Neither is the printed number, if records were skipped.
pub(crate) trait Engine: Sync {
    /// The facts about the index, and how long it took to build.
    fn stats(&self) -> Stats;

    fn count(&self, query: usize) -> Result<usize>;

    fn any(&self, query: usize) -> Result<bool>;

    /// The points in the range, in any order.
    fn report(&self, query: usize) -> Result<Vec<usize>>;

    /// The sum for every query. An index file has weights of its own. The times taken are added to
    /// `stats`.
    fn sums(&self, weights: Option<&Weights>, stats: &mut Stats) -> Result<Vec<Sum>>;

    /// In memory it is that of a count, whatever the verb.
    fn cost(&self, query: usize, verb: Verb) -> Result<QueryCost>;
}

/// An engine whose whole tree is at hand.
pub(crate) trait WholeTree: Engine {
    /// The leaf of each point.
    fn leaves(&self) -> Vec<usize>;

    /// Checks the index exactly, and measures it on about this many fresh hyperplanes.
    fn audit(&self, hyperplanes: usize, seed: u64) -> Result<Audit>;
}

/// [`slantwise::Audit`] without the dimension.
#[derive(Debug)]
pub(crate) struct Audit {
    pub(crate) layers: Vec<LayerAudit>,
    pub(crate) leaves_split: usize,
    pub(crate) hyperplanes: usize,
}

/// Lowers the ranges, then indexes the points unless an index file is searched in their place.
pub(crate) fn build(
    points: &Points,
    queries: &Queries,
    options: &IndexOptions,
) -> Result<Box<dyn Engine>> {
    match (points.searched_file(), points.dimension()) {
        (None, _) => Ok(build_in_memory(points, queries, options)?),
        (Some(file), 2) => OnDisk::<2, Polygon>::boxed(points, file, queries, options),
        (Some(file), dimension) => {
            with_dimension!(dimension, D => OnDisk::<D, NoPolygon>::boxed(points, file, queries, options), 1 3 4 5 6)
        }
    }
}

pub(crate) fn build_in_memory(
    points: &Points,
    queries: &Queries,
    options: &IndexOptions,
) -> Result<Box<dyn WholeTree>> {
    match points.dimension() {
        2 => InMemory::<2, Polygon>::boxed(points, queries, options),
        dimension => {
            with_dimension!(dimension, D => InMemory::<D, NoPolygon>::boxed(points, queries, options), 1 3 4 5 6)
        }
    }
}
