//! The line of JSON that `--stats` prints.

use std::time::{Duration, Instant};

use serde_json::json;
use slantwise_query::Stats;

use crate::failure::say;

pub(crate) fn print(stats: &Stats) {
    let mut line = json!({
        "method": stats.method,
        "simd": stats.simd,
        "threads": rayon::current_num_threads(),
        "dimension": stats.dimension,
        "points": stats.points,
        "queries": stats.costs.len(),
        "leaves": stats.leaves,
        "index_bytes": stats.index_bytes,
        "read_seconds": stats.read_time.as_secs_f64(),
        "build_seconds": stats.build_time.as_secs_f64(),
        "query_seconds": stats.query_time.as_secs_f64(),
    });
    if let Some(layout) = stats.layout {
        line["layout"] = json!(layout);
    }
    let mut summarize = |name: &str, values: Vec<usize>| {
        line[format!("{name}_max")] = json!(values.iter().max().unwrap_or(&0));
        line[format!("{name}_mean")] =
            json!(values.iter().sum::<usize>() as f64 / values.len().max(1) as f64);
    };
    summarize("nodes_visited", stats.costs.iter().map(|cost| cost.nodes_visited).collect());
    summarize("leaves_crossed", stats.costs.iter().map(|cost| cost.leaves_crossed).collect());
    if stats.costs.iter().any(|cost| cost.blocks_read.is_some()) {
        summarize("blocks_read", stats.costs.iter().filter_map(|cost| cost.blocks_read).collect());
    }
    if stats.costs.iter().any(|cost| cost.table_lookups > 0) {
        summarize("table_lookups", stats.costs.iter().map(|cost| cost.table_lookups).collect());
    }
    say(line);
}

/// Does `work`, and adds the time that it took to `total`.
pub(crate) fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
