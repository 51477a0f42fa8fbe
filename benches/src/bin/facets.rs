//! The facets of convex hulls, against Qhull.

use std::process::ExitCode;

use anyhow::ensure;
use cpu_time::ProcessTime;
use slantwise::convex::ConvexHull;
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::rivals::qhull::qconvex;
use slantwise_benches::{Bench, Result, Target, data, grouped};

const NOTE: &str = "\
Processor time, on one thread. That of Qhull (`qconvex Fv`) is what it reports after reading its \
input. Both must find the same facets. `grid` is integer points in a ball, many of them coplanar.";

fn main() -> ExitCode {
    slantwise_benches::run("facets", "The facets of convex hulls", |bench| {
        bench.note(NOTE);
        row(bench, "2d-uniform-1m", || data::family::<2>("uniform", 1_000_000))?;
        row(bench, "3d-gaussian-1m", || data::family::<3>("gaussian", 1_000_000))?;
        row(bench, "3d-sphere-100k", || data::family::<3>("sphere", 100_000))?;
        row(bench, "3d-grid-500k", || {
            let cube = (0..99 * 99 * 99).map(|i| [i % 99 - 49, i / 99 % 99 - 49, i / 9801 - 49]);
            let ball = cube.filter(|[x, y, z]| x * x + y * y + z * z <= 49 * 49);
            ball.map(|point| point.map(f64::from)).collect()
        })?;
        row(bench, "4d-sphere-20k", || data::family::<4>("sphere", 20_000))?;
        row(bench, "6d-gaussian-20k", || data::family::<6>("gaussian", 20_000))?;
        row(bench, "8d-gaussian-150", || data::family::<8>("gaussian", 150))
    })
}

fn row<const D: usize>(
    bench: &mut Bench,
    name: &str,
    points: impl FnOnce() -> Vec<[f64; D]>,
) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let points = points();
    let Some(listing) = qconvex(bench, name, "Fv", &points)? else { return Ok(()) };
    // Each line starts with its length.
    let facets = sorted(listing.lines.iter().map(|line| line[1..].to_vec()).collect());
    let start = ProcessTime::now();
    let (hull, time) = (ConvexHull::new(&points), start.elapsed().as_secs_f64());
    let ours = sorted(hull?.facets().map(<[_]>::to_vec).collect());
    let (count, theirs) = (ours.len(), facets.len());
    ensure!(ours == facets, "{name}: the facets differ: {count}, and Qhull's {theirs}");
    let (rival, remark) =
        (("Qhull", Seconds(listing.seconds)), format!("{} facets", grouped(count)));
    bench.compare_remarking(name, Seconds(time), rival, Target::Faster(1.0), &remark);
    Ok(())
}

fn sorted(mut facets: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    facets.iter_mut().for_each(|facet| facet.sort_unstable());
    facets.sort_unstable();
    facets
}
