//! Segments, rays, stabbing and spanning trees.

mod growth;
mod rivals;
mod scan;
mod segments;
mod shapes;
mod spanning;
mod stabbing;
mod triangles;

use std::process::ExitCode;

use slantwise_benches::Quantity::Of;
use slantwise_benches::{Bench, Result, memory};

const NOTE: &str = "\
Generated sets have 2^18 shapes. `long` segments and `large` triangles join uniform points of a square; a \
`thin` triangle has its third vertex within 0.001 of the second; `parallel` segments are disjoint, and run \
diagonally over a fifth or more of the width. Queries are made from fresh uniform points, or from flights.csv, \
and for `triangles2d` from the centres of its triangles. rstar and parry's BVH, in the faster of its two builds, \
test the query itself against their boxes. The rivals round; Slantwise does not. A ray's time includes \
`Hit::rough_t`, and not the correctly rounded `Hit::t`. In space, `large` is 2^16 triangles that join \
uniform points of a cube, and queries join two points of the data's box. parry's `TriMesh` shoots rays itself; for \
counts, its tree is searched with its own tests of a ray against a box and a triangle.";

/// The shapes in a generated set.
const SHAPES: usize = 1 << 18;

fn main() -> ExitCode {
    slantwise_benches::run("applications", "Segments, simplices and spanning trees", |bench| {
        bench.note(NOTE);
        segments::rows(bench)?;
        stabbing::rows(bench)?;
        growth::rows(bench)?;
        triangles::rows(bench)?;
        spanning::rows(bench)
    })
}

/// Builds an index, and records its heap as a multiple of the input's size.
fn weighed<T, I>(
    bench: &mut Bench,
    name: &str,
    input: &[T],
    limit: f64,
    build: impl FnOnce() -> Result<I, slantwise::Error>,
) -> Result<I> {
    let (index, usage) = memory::measure(build);
    let ratio = usage.held as f64 / size_of_val(input) as f64;
    bench.at_most(&format!("{name}, memory"), Of(ratio, "x input"), limit);
    Ok(index?)
}
