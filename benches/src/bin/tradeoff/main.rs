//! Indexes that are larger than a plain tree, beside it.

mod convex;
mod counts;
mod reporting;

use std::process::ExitCode;

use slantwise::{ConvexError, Cost, Tree};
use slantwise_benches::Quantity::Of;
use slantwise_benches::{Bench, Target};

const NOTE: &str = "\
One thread. A row's name has the number of points and the budget, in plain trees. Halfspaces and triangles go through \
random points of the data, each of which takes an exact test; in `between` they miss the points. They are made before the clock starts. `polytope` has halfspaces that touch the unit sphere. \
`reporting` has halfspaces in random directions that hold `k` points.";

fn main() -> ExitCode {
    slantwise_benches::run("tradeoff", "More memory for less time", |bench| {
        bench.note(NOTE);
        counts::rows(bench)?;
        convex::rows(bench)?;
        reporting::rows(bench)
    })
}

/// The default builder alone, so that the others are not compiled.
fn chan<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, ConvexError> {
    Ok(slantwise_tree::Chan::default().build(points)?)
}

/// Unit vectors that are not among the generated points.
fn directions<const D: usize>(count: usize) -> Vec<[f64; D]> {
    let seed = slantwise_benches::data::SEED + 1;
    slantwise_testkit::hard_family("sphere", count, seed).expect("the family exists")
}

/// Records the mean nodes and leaves of pairs of costs: ours, and the plain tree's.
fn compare_costs(bench: &mut Bench, name: &str, size: [usize; 2], costs: &[[Cost; 2]]) {
    let mean = |side: usize| {
        let steps = costs.iter().map(|pair| pair[side].nodes_visited + pair[side].leaves_crossed);
        Of(steps.sum::<usize>() as f64 / costs.len() as f64, "cells")
    };
    let remark = format!("{:.1}x the memory", size[0] as f64 / size[1] as f64);
    bench.compare_remarking(name, mean(0), ("the plain tree", mean(1)), Target::None, &remark);
}
