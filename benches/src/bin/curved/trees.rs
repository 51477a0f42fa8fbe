//! The polynomial partition tree beside Chan's: building, counting and crossing.

use slantwise::{FanOut, Halfspace, Method, PointIndex, PointIndexBuilder};
use slantwise_benches::Quantity::Seconds;
use slantwise_benches::data::{self, Source};
use slantwise_benches::rivals::rtree::PointTree;
use slantwise_benches::{Bench, Plot, Result, Target, medians, queries, timed};

use crate::balls::{Round, sized};

fn polynomial<const D: usize>(fan_out: FanOut) -> PointIndexBuilder<D> {
    PointIndex::builder().method(Method::Polynomial).fan_out(fan_out)
}

pub(crate) fn rows<const D: usize>(
    bench: &mut Bench,
    label: &str,
    source: &Source<D>,
) -> Result<()> {
    let builder = polynomial::<D>(FanOut::default());
    let name = format!("polynomial-tree/build-{label}");
    if let Some(data) = source.open(bench, &name)? {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
        let points = &data.points;
        let mut ours = || pool.install(|| timed(|| builder.build(points)));
        let [ours, rstar] = medians(1, [&mut ours, &mut || timed(|| PointTree::new(points))]);
        bench.compare(&name, Seconds(ours), "rstar", Seconds(rstar), Target::Within(50.0));
    }
    let name = format!("polynomial-tree/count-{label}");
    let Some(data) = source.open(bench, &name)? else { return Ok(()) };
    let (tree, chan) = (builder.build(&data.points)?, data.index()?);
    let balls = sized(data, data.points.len() / 10, 300);
    bench
        .race(&format!("{name}-ball"), &balls, |q| tree.count(&q.ball()))
        .rival("chan", Target::None, |q| chan.count(&q.ball()))
        .run()?;
    let halfspace = |q: &_| Halfspace::through(q).expect("the points are independent");
    let planes = queries::hyperplanes(&data.points, 300);
    bench
        .race(&format!("{name}-halfspace"), &planes, |q| tree.count(&halfspace(q)))
        .rival("chan", Target::None, |q| chan.count(&halfspace(q)))
        .run()?;
    Ok(())
}

/// The most leaves that a sphere about one data point and through another crosses, as the tree grows.
pub(crate) fn crossings<const D: usize>(bench: &mut Bench) -> Result<()> {
    if !bench.wants(&format!("crossing/{D}d")) {
        return Ok(());
    }
    let title = format!("Most leaves crossed by 200 spheres in {D} dimensions");
    let mut plot = Plot::new(&title, "points", "leaves crossed");
    let builders = [
        ("polynomial, r = 16", polynomial::<D>(FanOut::default())),
        ("polynomial, r = n^0.4", polynomial(FanOut::Power(0.4))),
        ("chan", PointIndex::builder().method(Method::Chan)),
    ];
    for family in ["uniform", "sphere"] {
        for (name, builder) in &builders {
            let mut series = Vec::new();
            for size in [14, 16, 18, 20].map(|power| 1 << power) {
                let points = data::family::<D>(family, size);
                let tree = builder.build(&points)?;
                let crossed = points.chunks_exact(2).take(200).map(|pair| {
                    let radius = (0..D).map(|i| pair[0][i] - pair[1][i]).fold(0.0, f64::hypot);
                    tree.cost(&Round { centre: pair[0], radius }.ball()).leaves_crossed
                });
                series.push((size as f64, crossed.max().unwrap_or(0) as f64));
            }
            plot.series(&format!("{family}: {name}"), &series);
        }
    }
    bench.plot(&format!("crossing-{D}d"), &plot)
}
