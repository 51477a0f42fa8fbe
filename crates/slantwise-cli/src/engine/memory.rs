//! The engine over a table: an index built in memory. This is the code that is compiled for each
//! dimension.

use std::time::Duration;

use slantwise::PointIndex;
use slantwise::disk::Verb;
use slantwise_io::{Queries, Weights};

use super::range::{AnyRange, PolygonIn, lower};
use super::sums::{self, Sum};
use super::{Audit, Engine, WholeTree};
use crate::batch;
use crate::data::Points;
use crate::failure::{Failure, Result};
use crate::options::IndexOptions;
use crate::progress::Progress;
use crate::stats::{QueryCost, Stats, timed};

pub(super) struct InMemory<const D: usize, P> {
    index: PointIndex<D>,
    ranges: Vec<AnyRange<D, P>>,
    stats: Stats,
}

/// Indexes points of dimension `D` as the options say.
pub(crate) fn index<const D: usize>(
    points: &Points,
    options: &IndexOptions,
) -> Result<(PointIndex<D>, Stats)> {
    let (_progress, mut build_time) = (Progress::start("building the index", None), Duration::ZERO);
    let index = timed(&mut build_time, || options.builder().build(points.as_arrays::<D>()))?;
    let stats = Stats {
        method: index.method().name(),
        simd: index.instructions().name(),
        dimension: D,
        points: index.len(),
        leaves: index.leaf_count(),
        index_bytes: index.bytes(),
        read_time: points.read_time,
        build_time,
        ..Stats::default()
    };
    Ok((index, stats))
}

impl<const D: usize, P: PolygonIn<D>> InMemory<D, P> {
    pub(super) fn boxed(
        points: &Points,
        queries: &Queries,
        options: &IndexOptions,
    ) -> Result<Box<dyn WholeTree>> {
        let ranges = lower(queries, &points.axes)?;
        let (index, stats) = index(points, options)?;
        Ok(Box::new(Self { index, ranges, stats }))
    }
}

impl<const D: usize, P: PolygonIn<D>> Engine for InMemory<D, P> {
    fn stats(&self) -> Stats {
        self.stats.clone()
    }

    fn count(&self, query: usize) -> Result<usize> {
        Ok(self.index.count(&self.ranges[query]))
    }

    fn any(&self, query: usize) -> Result<bool> {
        Ok(self.index.any(&self.ranges[query]))
    }

    fn report(&self, query: usize) -> Result<Vec<usize>> {
        Ok(self.index.report(&self.ranges[query]))
    }

    fn sums(&self, weights: Option<&Weights>, stats: &mut Stats) -> Result<Vec<Sum>> {
        let weights = weights.ok_or_else(|| Failure::data("the data has no weights"))?;
        sums::exact(weights, self.ranges.len(), &mut |digits| {
            let weighted = timed(&mut stats.build_time, || self.index.with_weights(digits))?;
            batch::collect(self.ranges.len(), &mut stats.query_time, &|query| {
                Ok(weighted.sum(&self.ranges[query]))
            })
        })
    }

    fn cost(&self, query: usize, _: Verb) -> Result<QueryCost> {
        Ok(self.index.cost(&self.ranges[query]).into())
    }
}

impl<const D: usize, P: PolygonIn<D>> WholeTree for InMemory<D, P> {
    fn leaves(&self) -> Vec<usize> {
        let mut leaves = vec![0; self.index.len()];
        for (leaf, positions) in self.index.leaves().into_iter().enumerate() {
            self.index.rows()[positions].iter().for_each(|&row| leaves[row as usize] = leaf);
        }
        leaves
    }

    fn audit(&self, hyperplanes: usize, seed: u64) -> Result<Audit> {
        self.index
            .validate()
            .map_err(|defect| Failure::data(format_args!("the index is defective: {defect}")))?;
        let slantwise::Audit { layers, leaves_split, hyperplanes, .. } =
            self.index.audit(hyperplanes, seed);
        Ok(Audit { layers, leaves_split, hyperplanes })
    }
}
