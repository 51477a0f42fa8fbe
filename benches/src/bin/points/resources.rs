//! Build time, memory and the use of a second thread.

use anyhow::ensure;
use rayon::ThreadPoolBuilder;
use slantwise::{Halfspace, PointIndex};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, POINTS, Source};
use slantwise_benches::rivals::KdTree;
use slantwise_benches::rivals::rtree::PointTree;
use slantwise_benches::{Bench, Result, Target, medians, memory, queries, timed};

const BYTES_A_POINT: f64 = 28.0;

pub(crate) fn rows(bench: &mut Bench, uniform: &Source<2>, cities: &Source<2>) -> Result<()> {
    build(bench, "build/uniform", uniform)?;
    build(bench, "build/slab", &Source::<2>::family("thin slab"))?;
    build(bench, "build/cities", cities)?;
    build(bench, "build/3d-uniform", &Source::<3>::family("uniform"))?;
    build(bench, "build/4d-uniform", &Source::<4>::family("uniform"))?;
    growth(bench, "build/growth", uniform)?;
    heap(bench, "memory/uniform", uniform)?;
    heap(bench, "memory/cities", cities)?;
    batch(bench, "batch/two-threads", uniform)
}

fn time_build<const D: usize>(points: &[[f64; D]]) -> f64 {
    timed(|| PointIndex::<D>::new(points).expect("the points are finite"))
}

pub(crate) fn build<const D: usize>(
    bench: &mut Bench,
    name: &str,
    source: &Source<D>,
) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let points = &data.points;
    let [ours, rstar, kd_tree] = medians(
        3,
        [&mut || time_build(points), &mut || timed(|| PointTree::new(points)), &mut || {
            timed(|| KdTree::new(points))
        }],
    );
    bench.compare(name, Seconds(ours), "rstar", Seconds(rstar), Target::Within(0.6));
    bench.compare(name, Seconds(ours), "k-d tree", Seconds(kd_tree), Target::None);
    Ok(())
}

fn growth(bench: &mut Bench, name: &str, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let tenth = data::family::<2>("uniform", POINTS / 10);
    let [all, few] = medians(3, [&mut || time_build(&data.points), &mut || time_build(&tenth)]);
    bench.compare(name, Seconds(all), "a tenth of the points", Seconds(few), Target::Within(15.0));
    Ok(())
}

pub(crate) fn heap(bench: &mut Bench, name: &str, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let each = |bytes: usize| Of(bytes as f64 / data.points.len() as f64, "B/point");
    let (index, ours) = memory::measure(|| PointIndex::<2>::new(&data.points));
    let stated = index?.bytes();
    ensure!(
        stated.abs_diff(ours.held) <= ours.held / 20,
        "{name}: the index says that it has {stated} bytes, and holds {}",
        ours.held
    );
    let (_, rstar) = memory::measure(|| PointTree::new(&data.points));
    bench.at_most(name, each(ours.held), BYTES_A_POINT);
    bench.compare(name, each(ours.held), "rstar", each(rstar.held), Target::None);
    let name = format!("{name}, peak");
    bench.at_most(&name, each(ours.peak), 3.0 * BYTES_A_POINT);
    bench.compare(&name, each(ours.peak), "rstar", each(rstar.peak), Target::None);
    Ok(())
}

fn batch(bench: &mut Bench, name: &str, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    if std::thread::available_parallelism()?.get() < 2 {
        bench.skip(name, "the machine runs one thread at a time");
        return Ok(());
    }
    let (index, lines) = (data.index()?, queries::hyperplanes(&data.points, 50_000));
    let ranges = lines.iter().map(Halfspace::through).collect::<Result<Vec<_>, _>>()?;
    let one = ThreadPoolBuilder::new().num_threads(1).build()?;
    let two = ThreadPoolBuilder::new().num_threads(2).build()?;
    let count = || index.count_batch(&ranges);
    ensure!(one.install(count) == two.install(count), "{name}: the threads changed an answer");
    let seconds =
        medians(5, [&mut || timed(|| two.install(count)), &mut || timed(|| one.install(count))]);
    let [two, one] = seconds.map(|seconds| Seconds(seconds / ranges.len() as f64));
    bench.compare(name, two, "one thread", one, Target::Faster(1.8));
    Ok(())
}
