//! How planar counts grow with the number of long segments or large triangles.

use std::hint::black_box;

use slantwise::{Builder, MultilevelCost, SegmentQuery};
use slantwise_benches::Quantity::Of;
use slantwise_benches::{Bench, Result, Table, fitted_exponent, grouped, medians, rounded, timed};

use crate::shapes;

const SIZES: [usize; 3] = [1 << 16, 1 << 18, 1 << 20];

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let mut table = Table::new(["row", "shapes", "nodes and leaves", "µs"]);
    let ends = shapes::fresh::<2>(2000);
    if bench.wants("growth/segments") {
        let queries = ends.iter().map(|&[p, q]| SegmentQuery::segment(p, q));
        let queries = queries.collect::<std::result::Result<Vec<_>, _>>()?;
        record(bench, &mut table, "growth/segments", &|size| {
            let index = Builder::new().segments(&shapes::uniform_of(size))?;
            Ok(measure(&queries, |query| index.cost(query)))
        })?;
    }
    if bench.wants("growth/stabbing") {
        record(bench, &mut table, "growth/stabbing", &|size| {
            let index = Builder::new().stabbing(shapes::uniform_of::<3>(size).as_flattened())?;
            Ok(measure(&ends, |[point, _]| index.cost(point).expect("the point is finite")))
        })?;
    }
    bench.table("The mean cost of a count:", &table);
    Ok(())
}

/// The mean steps and microseconds of a count, which is what `cost` runs.
fn measure<Q>(queries: &[Q], cost: impl Fn(&Q) -> MultilevelCost) -> [f64; 2] {
    let steps = |query| {
        let cost = black_box(cost(query));
        cost.nodes_visited + cost.leaves_crossed
    };
    let all = || queries.iter().map(steps).sum::<usize>();
    let [seconds] = medians(5, [&mut || timed(all)]);
    [all() as f64, 1e6 * seconds].map(|total| total / queries.len() as f64)
}

fn record(
    bench: &mut Bench,
    table: &mut Table,
    name: &str,
    measure: &dyn Fn(usize) -> Result<[f64; 2]>,
) -> Result<()> {
    let figures = SIZES.into_iter().map(measure).collect::<Result<Vec<_>>>()?;
    for (size, [steps, time]) in SIZES.into_iter().zip(&figures) {
        table.row([name.to_owned(), grouped(size), rounded(*steps), rounded(*time)]);
    }
    for (at, what) in ["steps", "time"].into_iter().enumerate() {
        let points = SIZES.iter().zip(&figures).map(|(&size, own)| (size as f64, own[at]));
        let exponent = fitted_exponent(&Vec::from_iter(points));
        bench.at_most(&format!("{name}, {what}"), Of(exponent, "exponent"), 0.58);
    }
    Ok(())
}
