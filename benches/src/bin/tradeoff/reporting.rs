//! The cost of a report against its length.

use slantwise::Halfspace;
use slantwise::tree::ReportingIndex;
use slantwise_benches::{Bench, Result, Target, data, queries};
use slantwise_tree::Shallow;

use crate::{chan, compare_costs, directions};

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    by_output::<4>(bench, "reporting/4d-sphere-256k")
}

fn by_output<const D: usize>(bench: &mut Bench, name: &str) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let points = data::family::<D>("sphere", 1 << 18);
    let shallow = |points: &[[f64; D]]| Ok(Shallow::default().build(points)?);
    let (index, plain) = (ReportingIndex::build(&points, &shallow, &chan)?, chan(&points)?);
    let sizes = [1, 16, 256, 4096, 65_536];
    let mut ranges = sizes.map(|_| Vec::new());
    for normal in directions::<D>(200) {
        let height = |point: &[f64; D]| (0..D).map(|i| normal[i] * point[i]).sum();
        let mut heights: Vec<f64> = points.iter().map(height).collect();
        for (ranges, &k) in ranges.iter_mut().zip(&sizes).rev() {
            let (_, &mut offset, _) = heights.select_nth_unstable_by(k, f64::total_cmp);
            ranges.push(Halfspace::new(normal, offset - 1e-12)?);
            heights.truncate(k);
        }
    }
    for (ranges, k) in ranges.iter().zip(sizes) {
        let name = &format!("{name}/k={k}");
        let race = bench.race(name, ranges, |range| queries::digest(&index.report(range)));
        race.rival("the plain tree", Target::None, |range| queries::digest(&plain.report(range)))
            .run()?;
        let costs: Vec<_> =
            ranges.iter().map(|range| [index.cost(range), plain.cost(range)]).collect();
        compare_costs(bench, name, [index.bytes(), plain.bytes()], &costs);
    }
    Ok(())
}
