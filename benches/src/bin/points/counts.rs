//! Counting in halfspaces and simplices.

use slantwise::{Halfspace, Simplex};
use slantwise_benches::data::{DataSet, Source};
use slantwise_benches::rivals::{Facets, Plane, Region};
use slantwise_benches::{Bench, Result, Target, queries};

/// Halfspace queries by dimension: together they reach every leaf several times.
const QUERIES: [usize; 5] = [0, 0, 10_000, 2_000, 1_000];

/// `targets` are against the k-d tree and rstar.
pub(crate) fn halfspaces<const D: usize>(
    bench: &mut Bench,
    name: &str,
    source: &Source<D>,
    targets: [Target; 2],
) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, queries) = (data.index()?, queries::hyperplanes(&data.points, QUERIES[D]));
    let product = |q: &_| index.count(&Halfspace::through(q).expect("the points are independent"));
    let bracket = |q: &_| {
        let error = Plane::error(q, &data.bounds);
        [-error, error].map(|amount| Plane::through(q).grown(amount))
    };
    race(bench.race(name, &queries, product), data, targets, Plane::through, bracket)
}

pub(crate) fn simplices<const D: usize>(
    bench: &mut Bench,
    name: &str,
    source: &Source<D>,
) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, queries) = (data.index()?, queries::simplices(&data.points, QUERIES[D] / 2));
    let product = |q: &Vec<_>| index.count(&Simplex::new(q).expect("the vertices are finite"));
    race(
        bench.race(name, &queries, product),
        data,
        [Target::Faster(2.0), Target::None],
        |q| Facets::new(q),
        |q| Facets::bracket(q, &data.bounds),
    )
}

/// Rounding explains two counts if both lie between those of the shrunk and the grown region.
fn race<'a, Q, R: Region<D>, const D: usize>(
    race: slantwise_benches::Race<'a, Q, usize>,
    data: &'a DataSet<D>,
    [against_kd_tree, against_rstar]: [Target; 2],
    region: impl Fn(&Q) -> R + Copy + 'a,
    bracket: impl Fn(&Q) -> [R; 2] + 'a,
) -> Result<()> {
    let (kd_tree, scan, rstar) = (data.kd_tree(), data.scan(), data.rstar());
    race.rival("k-d tree", against_kd_tree, move |q| kd_tree.count(&region(q)))
        .rival("scan", Target::None, move |q| scan.count(&region(q)))
        .rival("rstar", against_rstar, move |q| rstar.count(&region(q)))
        .rounding(move |q, ours, theirs| {
            let [least, most] = bracket(q).map(|region| kd_tree.count(&region));
            (least..=most).contains(ours) && (least..=most).contains(theirs)
        })
        .run()?;
    Ok(())
}
