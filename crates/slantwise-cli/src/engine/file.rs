//! The engine over an index file, which is searched in place.

use std::any::Any;
use std::sync::Arc;

use slantwise::IndexFile;
use slantwise::disk::{self, FileCost, Verb};
use slantwise_io::{Queries, Weights};

use super::range::{AnyRange, PolygonIn, lower};
use super::{Engine, Sum};
use crate::batch;
use crate::data::Points;
use crate::failure::{Failure, Result};
use crate::index_file::DataFile;
use crate::options::IndexOptions;
use crate::stats::{QueryCost, Stats};

/// An open file, and how its rows are numbered among the command's points.
pub(crate) struct Searched<const D: usize> {
    pub(crate) index: IndexFile<D>,
    rows: Option<Arc<[usize]>>,
    pub(crate) stats: Stats,
}

impl<const D: usize> Searched<D> {
    pub(crate) fn new(points: &Points, file: &DataFile, options: &IndexOptions) -> Result<Self> {
        let index: &dyn Any = &*file.index;
        let wrong = || {
            Failure::data(format_args!("{}: the index has another dimension", file.path.display()))
        };
        let mut index = index.downcast_ref::<IndexFile<D>>().ok_or_else(wrong)?.clone();
        index.set_instructions(options.simd.unwrap_or_default());
        let stats = Stats { read_time: points.read_time, ..stats_of(&index, options)? };
        Ok(Self { index, rows: file.rows.clone(), stats })
    }

    /// The position among the command's points of the point with a row.
    pub(crate) fn position(&self, row: usize) -> Result<usize> {
        let position = self.rows.as_ref().map_or(Ok(row), |rows| rows.binary_search(&row));
        position.map_err(|_| {
            Failure::data(format_args!(
                "{}: the index is damaged at row {row}",
                self.index.path().display()
            ))
        })
    }
}

pub(crate) fn stats_of<const D: usize>(
    index: &IndexFile<D>,
    options: &IndexOptions,
) -> Result<Stats> {
    let summary = index.summary();
    Ok(Stats {
        method: summary.structure.name(),
        simd: index.instructions().name(),
        dimension: D,
        points: summary.points,
        // Counting them reads every node.
        leaves: if options.stats { index.leaf_count()? } else { 0 },
        index_bytes: summary.bytes as usize,
        ..Stats::default()
    })
}

impl From<FileCost> for QueryCost {
    fn from(cost: FileCost) -> Self {
        let FileCost { nodes_visited, leaves_crossed, blocks_read, .. } = cost;
        Self { nodes_visited, leaves_crossed, blocks_read: Some(blocks_read) }
    }
}

pub(super) struct OnDisk<const D: usize, P> {
    file: Searched<D>,
    ranges: Vec<AnyRange<D, P>>,
}

impl<const D: usize, P: PolygonIn<D>> OnDisk<D, P> {
    pub(super) fn boxed(
        points: &Points,
        file: &DataFile,
        queries: &Queries,
        options: &IndexOptions,
    ) -> Result<Box<dyn Engine>> {
        let ranges = lower(queries, &points.axes)?;
        Ok(Box::new(Self { file: Searched::new(points, file, options)?, ranges }))
    }
}

impl<const D: usize, P: PolygonIn<D>> Engine for OnDisk<D, P> {
    fn stats(&self) -> Stats {
        self.file.stats.clone()
    }

    fn count(&self, query: usize) -> Result<usize> {
        Ok(self.file.index.count(&self.ranges[query])?)
    }

    fn any(&self, query: usize) -> Result<bool> {
        Ok(self.file.index.any(&self.ranges[query])?)
    }

    fn report(&self, query: usize) -> Result<Vec<usize>> {
        let rows = self.file.index.report(&self.ranges[query])?;
        rows.into_iter().map(|row| self.file.position(row)).collect()
    }

    fn sums(&self, _: Option<&Weights>, stats: &mut Stats) -> Result<Vec<Sum>> {
        batch::collect(self.ranges.len(), &mut stats.query_time, &|query| {
            Ok(match self.file.index.sum(&self.ranges[query])? {
                disk::Sum::Integer(sum) => Sum::Integer(sum),
                disk::Sum::Float(sum) => Sum::Float(sum),
            })
        })
    }

    fn cost(&self, query: usize, verb: Verb) -> Result<QueryCost> {
        Ok(self.file.index.cost_of(verb, &self.ranges[query])?.into())
    }
}
