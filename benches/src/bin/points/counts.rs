//! Counting in halfspaces and simplices.

use std::array::from_fn;

use slantwise::{Halfspace, Simplex};
use slantwise_benches::data::{DataSet, Source};
use slantwise_benches::queries::BATCH;
use slantwise_benches::rivals::{Bounds, Facets, Plane, Region};
use slantwise_benches::{Bench, Race, Result, Target, queries};

/// Halfspace queries by dimension: together they reach every leaf several times.
const QUERIES: [usize; 5] = [0, 0, 10_000, 2_000, 1_000];

/// `targets` are against the k-d tree and rstar, and `batched` is that of the batch's row.
pub(crate) fn halfspaces<const D: usize>(
    bench: &mut Bench,
    name: &str,
    source: &Source<D>,
    targets: [Target; 2],
    batched: Target,
) -> Result<()> {
    let range = |q: &[[f64; D]; D]| Halfspace::through(q).expect("the points are independent");
    let bracket = |q: &[[f64; D]; D], bounds: &Bounds<D>| {
        let error = Plane::error(q, bounds);
        [-error, error].map(|amount| Plane::through(q).grown(amount))
    };
    if let Some(data) = source.open(bench, name)? {
        let (index, queries) = (data.index()?, queries::hyperplanes(&data.points, QUERIES[D]));
        let row = bench.race(name, &queries, |q| index.count(&range(q)));
        race(row, data, targets, Plane::through, |q| bracket(q, &data.bounds))?;
    }
    let name = format!("{name}-batch");
    let Some(data) = source.open(bench, &name)? else { return Ok(()) };
    let (index, queries) = (data.index()?, queries::hyperplanes(&data.points, BATCH));
    let product = |all: &[_]| index.count_batch(&all.iter().map(range).collect::<Vec<_>>());
    let key = |q: &_| foot(&Plane::through(q), &data.bounds);
    let row = bench.race_batch(&name, &queries, product)?;
    race_batch(row, data, batched, key, Plane::through, |q| bracket(q, &data.bounds))
}

/// A hyperplane's nearest point to the middle of a box, in the box's own units.
fn foot<const D: usize>(plane: &Plane<D>, Bounds { lower, upper }: &Bounds<D>) -> [f64; D] {
    let normal: [f64; D] = from_fn(|i| plane.normal[i] * (upper[i] - lower[i]));
    let middle: f64 = (0..D).map(|i| plane.normal[i] * (lower[i] + upper[i]) / 2.0).sum();
    let step = (plane.offset - middle) / normal.iter().map(|x| x * x).sum::<f64>();
    normal.map(|x| x * step)
}

/// `batched` is the target of the batch's row.
pub(crate) fn simplices<const D: usize>(
    bench: &mut Bench,
    name: &str,
    source: &Source<D>,
    batched: Target,
) -> Result<()> {
    let range = |q: &Vec<[f64; D]>| Simplex::new(q).expect("the vertices are finite");
    let region = |q: &Vec<[f64; D]>| Facets::new(q);
    if let Some(data) = source.open(bench, name)? {
        let (index, queries) = (data.index()?, queries::simplices(&data.points, QUERIES[D] / 2));
        let row = bench.race(name, &queries, |q| index.count(&range(q)));
        let targets = [Target::Faster(2.0), Target::None];
        race(row, data, targets, region, |q| Facets::bracket(q, &data.bounds))?;
    }
    let name = format!("{name}-batch");
    let Some(data) = source.open(bench, &name)? else { return Ok(()) };
    let (index, queries) = (data.index()?, queries::simplices(&data.points, BATCH));
    let product = |all: &[_]| index.count_batch(&all.iter().map(range).collect::<Vec<_>>());
    let key =
        |q: &Vec<[f64; D]>| -> [f64; D] { from_fn(|i| q.iter().map(|vertex| vertex[i]).sum()) };
    let row = bench.race_batch(&name, &queries, product)?;
    race_batch(row, data, batched, key, region, |q| Facets::bracket(q, &data.bounds))
}

fn race<'a, Q, R: Region<D>, const D: usize>(
    race: Race<'a, Q, usize>,
    data: &'a DataSet<D>,
    [against_kd_tree, against_rstar]: [Target; 2],
    region: impl Fn(&Q) -> R + Copy + 'a,
    bracket: impl Fn(&Q) -> [R; 2] + 'a,
) -> Result<()> {
    let (kd_tree, scan, rstar) = (data.kd_tree(), data.scan(), data.rstar());
    let race = (race.rival("k-d tree", against_kd_tree, move |q| kd_tree.count(&region(q))))
        .rival("scan", Target::None, move |q| scan.count(&region(q)))
        .rival("rstar", against_rstar, move |q| rstar.count(&region(q)));
    run(race, data, bracket)
}

fn race_batch<'a, Q, R: Region<D>, const D: usize>(
    race: Race<'a, Q, usize>,
    data: &'a DataSet<D>,
    target: Target,
    key: impl Fn(&Q) -> [f64; D] + 'a,
    region: impl Fn(&Q) -> R + Copy + 'a,
    bracket: impl Fn(&Q) -> [R; 2] + 'a,
) -> Result<()> {
    let kd_tree = data.kd_tree();
    let count = move |q: &Q| kd_tree.count(&region(q));
    let race =
        race.rival("k-d tree", Target::None, count).sorted_rival("k-d tree, sorted", key, count);
    run(race.against_best(target), data, bracket)
}

/// Rounding explains two counts if both lie between those of the shrunk and the grown region.
fn run<'a, Q, R: Region<D>, const D: usize>(
    race: Race<'a, Q, usize>,
    data: &'a DataSet<D>,
    bracket: impl Fn(&Q) -> [R; 2] + 'a,
) -> Result<()> {
    let explains = move |q: &Q, ours: &usize, theirs: &usize| {
        let [least, most] = bracket(q).map(|region| data.kd_tree().count(&region));
        (least..=most).contains(ours) && (least..=most).contains(theirs)
    };
    race.rounding(explains).run().map(drop)
}
