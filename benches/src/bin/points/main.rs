//! Halfspaces, simplices and boxes over points; the cost of building and keeping the index.

mod counts;
mod large;
mod reports;
mod resources;

use std::process::ExitCode;

use slantwise_benches::Target::{self, Faster};
use slantwise_benches::data::{self, POINTS, Source};
use slantwise_benches::{Bench, Result};

use counts::{halfspaces, simplices};

const NOTE: &str = "\
Generated sets have 2^20 points. `slab-A` is 1 long and 1e-7 thick, at A degrees. `table` is the first \
3 or 4 columns of table.csv. In the counting rows, hyperplanes pass through d random data points and \
simplices have d + 1 of them as vertices. A `-batch` row makes 10,000 ranges, or 5,000 with 1k hits, and answers them in one call on \
one thread; its target is against the faster of the k-d tree and the same tree on the sorted batch. \
`report/SHAPE-K` and `box/…-K` have about K hits a query; \
triangles and boxes are centred on data points. A report collects its rows in a new vector. Builds use \
every thread, where rstar has one, and include copying the points. The ranges of `batch/two-threads` are made beforehand. \
`10m/` rows have 10^7 uniform points; `10m/stream` passes 10^9 hits of halfplanes to a visitor.";

fn main() -> ExitCode {
    slantwise_benches::run("points", "Halfspaces, simplices and boxes", |bench| {
        bench.note(NOTE);
        let (uniform, cities) = (Source::family("uniform"), data::cities());
        halfspaces(
            bench,
            "halfplane/uniform",
            &uniform,
            [Faster(3.0), Faster(1000.0)],
            Faster(10.0),
        )?;
        halfspaces(bench, "halfplane/cities", &cities, [Faster(2.5), Target::None], Faster(6.0))?;
        for degrees in [0, 10, 45] {
            let name = format!("halfplane/slab-{degrees}");
            halfspaces(bench, &name, &slab(degrees), [Faster(50.0), Target::None], Faster(200.0))?;
        }
        // No target: these show where boxes do well.
        for (name, family) in [("halfplane/strands", "strands"), ("halfplane/circle", "sphere")] {
            halfspaces(bench, name, &Source::<2>::family(family), [Target::None; 2], Target::None)?;
        }
        simplices(bench, "triangle/uniform", &uniform, Target::None)?;
        simplices(bench, "triangle/cities", &cities, Faster(5.0))?;
        in_space(bench, "3d-uniform", &Source::<3>::family("uniform"))?;
        in_space(bench, "3d-cloud", &data::cloud())?;
        in_space(bench, "3d-table", &data::table::<3>())?;
        in_space(bench, "4d-uniform", &Source::<4>::family("uniform"))?;
        in_space(bench, "4d-table", &data::table::<4>())?;
        reports::rows(bench, &uniform, &cities)?;
        resources::rows(bench, &uniform, &cities)?;
        large::rows(bench)
    })
}

fn in_space<const D: usize>(bench: &mut Bench, name: &str, source: &Source<D>) -> Result<()> {
    halfspaces(
        bench,
        &format!("halfspace/{name}"),
        source,
        [Faster(2.0), Target::None],
        Faster(5.0),
    )?;
    simplices(bench, &format!("simplex/{name}"), source, Faster(5.0))
}

fn slab(degrees: u8) -> Source<2> {
    let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
    Source::generated(move || {
        let thin = data::family("uniform", POINTS).into_iter().map(|[x, y]| [x, y * 1e-7]);
        thin.map(|[x, y]| [x * cos - y * sin, x * sin + y * cos]).collect()
    })
}
