//! Spanning trees, the samples made from them, and the Steiner triangulation.

use slantwise::{Builder, Hyperplane, PointIndex, Sign};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, Source};
use slantwise_benches::{Bench, Result, Target, medians, queries, timed};

/// The hyperplanes, through points of the data, that a crossing number is measured on.
const HYPERPLANES: usize = 200;

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    let (uniform, cities) = (Source::<2>::family("uniform"), data::cities());
    tree(bench, "spanning/uniform", &uniform)?;
    tree(bench, "spanning/slab", &Source::<2>::family("thin slab"))?;
    tree(bench, "spanning/cities", &cities)?;
    tree(bench, "spanning/3d-uniform", &Source::<3>::family("uniform"))?;
    if let Some(data) = cities.open(bench, "sample/cities")? {
        let sample = Builder::new().sample(&data.points, 1000)?;
        let [ours, theirs] =
            [sample.error, sample.random_error].map(|error| Of(100.0 * error, "% error"));
        bench.compare("sample/cities, 1,000 points", ours, "random sample", theirs, Target::None);
    }
    if let Some(data) = uniform.open(bench, "triangulate/uniform")? {
        let mesh = Builder::new().triangulation(&data.points)?;
        let crossed = |line: Hyperplane<2>| {
            let sides: Vec<_> = mesh.vertices().iter().map(|vertex| line.side(vertex)).collect();
            let has =
                |corners: &[usize; 3], side: Sign| corners.iter().any(|&at| sides[at] == side);
            mesh.triangles()
                .iter()
                .filter(|t| has(t, Sign::Negative) && has(t, Sign::Positive))
                .count()
        };
        let worst = hyperplanes(&data.points).map(crossed).max().unwrap_or(0) as f64;
        let root = Of((data.points.len() as f64).sqrt(), "triangles");
        bench.compare(
            "triangulate/uniform, crossed",
            Of(worst, "triangles"),
            "√n",
            root,
            Target::None,
        );
    }
    Ok(())
}

fn hyperplanes<const D: usize>(points: &[[f64; D]]) -> impl Iterator<Item = Hyperplane<D>> {
    let tuples = queries::hyperplanes(points, HYPERPLANES).into_iter();
    tuples.filter_map(|through| Hyperplane::through(&through).ok())
}

fn tree<const D: usize>(bench: &mut Bench, name: &str, source: &Source<D>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (points, build) = (&data.points, || Builder::new().spanning_tree(&data.points));
    let [ours, index] =
        medians(3, [&mut || timed(build), &mut || timed(|| PointIndex::<D>::new(points))]);
    bench.compare(name, Seconds(ours), "building the index", Seconds(index), Target::Within(5.0));
    let tree = build()?;
    let worst = hyperplanes(points).try_fold(0, |most, plane| {
        tree.crossings(points, &plane).map(|crossed| crossed.max(most))
    })?;
    let bound = D as f64 * (points.len() as f64).powf(1.0 - 1.0 / D as f64);
    bench.at_most(&format!("{name}, crossed"), Of(worst as f64, "edges"), bound.floor());
    Ok(())
}
