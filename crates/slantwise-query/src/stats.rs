//! What answering a question took.

use std::time::{Duration, Instant};

use slantwise_index::disk::FileCost;

/// The engine that answered, and its sizes and times.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// `stream`, the method of a tree if any points got one, or the structure of an index file.
    pub method: &'static str,
    /// The vector instructions.
    pub simd: &'static str,
    /// How segments or simplices are arranged.
    pub layout: Option<&'static str>,
    /// The number of coordinates.
    pub dimension: usize,
    /// The points that were searched.
    pub points: usize,
    /// Those of them that were streamed.
    pub streamed: usize,
    /// The leaves of the trees, or else the cells of the index of ranges.
    pub leaves: usize,
    /// The size of the largest index.
    pub index_bytes: usize,
    /// Reading the data.
    pub read_time: Duration,
    /// Building indexes.
    pub build_time: Duration,
    /// The whole batch, without reading or printing.
    pub query_time: Duration,
    /// One entry for each query, if [`Options::measures_costs`](crate::Options::measures_costs).
    pub costs: Vec<Cost>,
}

/// The work that one query took in trees. Streamed points add nothing to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The nodes whose children were classified.
    pub nodes_visited: usize,
    /// The leaves whose points were tested.
    pub leaves_crossed: usize,
    /// The distinct 4 KiB blocks touched, for an index file.
    pub blocks_read: Option<usize>,
    /// Those of the crossed leaves that a [table](crate::Plan::WangTables) settled.
    pub table_lookups: usize,
}

impl Cost {
    /// The cost of a search in memory.
    pub fn new(nodes_visited: usize, leaves_crossed: usize) -> Self {
        Self { nodes_visited, leaves_crossed, ..Self::default() }
    }
}

impl From<slantwise_index::Cost> for Cost {
    fn from(cost: slantwise_index::Cost) -> Self {
        Self::new(cost.nodes_visited, cost.leaves_crossed)
    }
}

impl From<FileCost> for Cost {
    fn from(cost: FileCost) -> Self {
        let FileCost { nodes_visited, leaves_crossed, blocks_read, .. } = cost;
        Self { blocks_read: Some(blocks_read), ..Self::new(nodes_visited, leaves_crossed) }
    }
}

/// Does `work`, and adds the time that it took to `total`.
pub(crate) fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
