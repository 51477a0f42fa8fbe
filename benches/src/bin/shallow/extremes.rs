//! The vertices of a convex hull, against Qhull.

use anyhow::ensure;
use rayon::ThreadPoolBuilder;
use slantwise::PointIndex;
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::rivals::qhull::qconvex;
use slantwise_benches::{Bench, Result, Target, instructions, timed};

pub(crate) fn row<const D: usize>(
    bench: &mut Bench,
    name: &str,
    points: impl FnOnce() -> Vec<[f64; D]>,
) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let points = points();
    let Some(listing) = qconvex(bench, name, "Fx", &points)? else { return Ok(()) };
    let (mut theirs, seconds) = (listing.lines.concat(), listing.seconds);
    theirs.sort_unstable();
    let (pool, mut ours) = (ThreadPoolBuilder::new().num_threads(1).build()?, Ok(Vec::new()));
    let builder = PointIndex::builder().instructions(instructions());
    let time = timed(|| ours = pool.install(|| builder.extreme_points(&points)));
    let ours = ours?;
    ensure!(
        ours == theirs,
        "{name}: Slantwise finds {} vertices, Qhull {}",
        ours.len(),
        theirs.len()
    );
    bench.compare(name, Seconds(time), "Qhull", Seconds(seconds), Target::Faster(1.0));
    Ok(())
}
