//! Ten million points, and a report of a thousand million hits.

use std::ops::ControlFlow;

use anyhow::ensure;
use slantwise::{Halfspace, PointIndex};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, Source};
use slantwise_benches::{Bench, Result, Target, memory, queries, timed};

use crate::{counts, resources};

const POINTS: usize = 10_000_000;
const HITS: usize = 1_000_000_000;

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let source = Source::generated(|| data::family::<2>("uniform", POINTS));
    resources::build(bench, "10m/build", &source)?;
    resources::heap(bench, "10m/memory", &source)?;
    counts::halfspaces(bench, "10m/halfplane", &source, [Target::None; 2], Target::None)?;
    stream(bench, "10m/stream", &source)
}

fn stream(bench: &mut Bench, name: &str, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, mut ranges, mut hits) = (data.index()?, Vec::new(), 0);
    for line in queries::hyperplanes(&data.points, 1_000) {
        if hits < HITS {
            ranges.push(Halfspace::through(&line)?);
            hits += index.count(&ranges[ranges.len() - 1]);
        }
    }
    let (visited, usage) = memory::measure(|| visit_all(index, &ranges));
    ensure!(visited == hits && hits >= HITS, "{name}: visited {visited} hits of {hits}");
    let seconds = timed(|| visit_all(index, &ranges));
    bench.at_most(&format!("{name}, peak"), Of(usage.peak as f64 / 1024.0, "KiB"), 1024.0);
    let collected = timed(|| ranges.iter().map(|range| index.report(range).len()).sum::<usize>());
    bench.compare(name, Seconds(seconds), "a vector a range", Seconds(collected), Target::None);
    Ok(())
}

fn visit_all(index: &PointIndex<2>, ranges: &[Halfspace<2>]) -> usize {
    let (mut visited, mut checksum) = (0, 0);
    for range in ranges {
        let _ = index.visit(range, |row| {
            (visited, checksum) = (visited + 1, checksum ^ row);
            ControlFlow::<()>::Continue(())
        });
    }
    std::hint::black_box(checksum);
    visited
}
