//! Balls and polynomial ranges over points, and the polynomial tree beside Chan's.

mod balls;
mod quartics;
mod trees;

use std::process::ExitCode;

use slantwise_benches::data::{self, Source};

const NOTE: &str = "\
Generated sets have 2^20 points. Balls are centred on data points; `count` has about 10% of the points \
inside and `report` about 20. A `-batch` row makes 10,000 balls and counts them in one call on one \
thread; its targets are against the faster of a rival and the same rival on the sorted batch. \
kiddo is its `ImmutableKdTree`, visited unsorted. A Cassini oval is the \
points whose distances from two foci have a bounded product, and a `dense` quartic has all 15 terms, with \
random coefficients. The scan has the formula compiled in and uses vector instructions. A `prepared` \
range is made beforehand; any other is made within the timing. In `polynomial-tree` rows the product is \
the tree of `Method::Polynomial` and the rival is the default tree.";

fn main() -> ExitCode {
    slantwise_benches::run("curved", "Curved ranges and polynomial partition trees", |bench| {
        bench.note(NOTE);
        let (plane, space) = (Source::<2>::family("uniform"), Source::<3>::family("uniform"));
        let (cities, cloud) = (data::cities(), data::cloud());
        balls::rows(bench, "2d-uniform", &plane, true)?;
        balls::rows(bench, "3d-uniform", &space, true)?;
        balls::rows(bench, "cities", &cities, false)?;
        balls::rows(bench, "cloud", &cloud, false)?;
        quartics::rows(bench, &plane)?;
        trees::rows(bench, "2d-uniform", &plane)?;
        trees::rows(bench, "slab", &Source::<2>::family("thin slab"))?;
        trees::rows(bench, "circle", &Source::<2>::family("sphere"))?;
        trees::rows(bench, "cities", &cities)?;
        trees::rows(bench, "3d-uniform", &space)?;
        trees::rows(bench, "sphere", &Source::<3>::family("sphere"))?;
        trees::crossings::<2>(bench)?;
        trees::crossings::<3>(bench)
    })
}
