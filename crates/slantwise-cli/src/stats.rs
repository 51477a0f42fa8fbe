//! The line of JSON that `--stats` prints.

use std::time::{Duration, Instant};

use serde_json::json;

use crate::failure::say;

#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub(crate) method: &'static str,
    pub(crate) simd: &'static str,
    /// How segments or simplices are arranged.
    pub(crate) layout: Option<&'static str>,
    pub(crate) dimension: usize,
    pub(crate) points: usize,
    pub(crate) leaves: usize,
    pub(crate) index_bytes: usize,
    pub(crate) read_time: Duration,
    pub(crate) build_time: Duration,
    /// The whole batch, without reading or printing.
    pub(crate) query_time: Duration,
    /// One entry for each query.
    pub(crate) costs: Vec<QueryCost>,
}

/// The work that one query took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct QueryCost {
    pub(crate) nodes_visited: usize,
    pub(crate) leaves_crossed: usize,
    /// The distinct 4 KiB blocks touched, for an index file.
    pub(crate) blocks_read: Option<usize>,
}

impl From<slantwise::Cost> for QueryCost {
    fn from(cost: slantwise::Cost) -> Self {
        Self {
            nodes_visited: cost.nodes_visited,
            leaves_crossed: cost.leaves_crossed,
            blocks_read: None,
        }
    }
}

impl From<&slantwise_query::Stats> for Stats {
    fn from(stats: &slantwise_query::Stats) -> Self {
        let cost = |cost: &slantwise_query::Cost| QueryCost {
            nodes_visited: cost.nodes_visited,
            leaves_crossed: cost.leaves_crossed,
            blocks_read: cost.blocks_read,
        };
        Self {
            method: stats.method,
            simd: stats.simd,
            layout: stats.layout,
            dimension: stats.dimension,
            points: stats.points,
            leaves: stats.leaves,
            index_bytes: stats.index_bytes,
            read_time: stats.read_time,
            build_time: stats.build_time,
            query_time: stats.query_time,
            costs: stats.costs.iter().map(cost).collect(),
        }
    }
}

pub(crate) fn print(stats: &slantwise_query::Stats) {
    Stats::from(stats).print();
}

impl Stats {
    pub(crate) fn print(&self) {
        let mut line = json!({
            "method": self.method,
            "simd": self.simd,
            "threads": rayon::current_num_threads(),
            "dimension": self.dimension,
            "points": self.points,
            "queries": self.costs.len(),
            "leaves": self.leaves,
            "index_bytes": self.index_bytes,
            "read_seconds": self.read_time.as_secs_f64(),
            "build_seconds": self.build_time.as_secs_f64(),
            "query_seconds": self.query_time.as_secs_f64(),
        });
        if let Some(layout) = self.layout {
            line["layout"] = json!(layout);
        }
        let mut summarize = |name: &str, values: Vec<usize>| {
            line[format!("{name}_max")] = json!(values.iter().max().unwrap_or(&0));
            line[format!("{name}_mean")] =
                json!(values.iter().sum::<usize>() as f64 / values.len().max(1) as f64);
        };
        summarize("nodes_visited", self.costs.iter().map(|cost| cost.nodes_visited).collect());
        summarize("leaves_crossed", self.costs.iter().map(|cost| cost.leaves_crossed).collect());
        if self.costs.iter().any(|cost| cost.blocks_read.is_some()) {
            summarize(
                "blocks_read",
                self.costs.iter().filter_map(|cost| cost.blocks_read).collect(),
            );
        }
        say(line);
    }
}

/// Does `work`, and adds the time that it took to `total`.
pub(crate) fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
