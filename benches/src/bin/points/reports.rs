//! Reports by output size, and small boxes: the work that an R-tree is made for. No point lies on
//! a slanted boundary here, so the answers must be equal.

use std::f64::consts::TAU;
use std::fmt::Debug;

use rand::RngExt;
use slantwise::{AxisBox, Halfspace, Range, Simplex};
use slantwise_benches::data::{DataSet, POINTS, Source};
use slantwise_benches::queries::{self, BATCH, digest, size_for};
use slantwise_benches::rivals::{Bounds, Facets, Plane, Region};
use slantwise_benches::{Bench, Result, Target};

const NO_SLOWER: Target = Target::Faster(1.0);

pub(crate) fn rows(bench: &mut Bench, uniform: &Source<2>, cities: &Source<2>) -> Result<()> {
    for (label, hits) in [("10", 10), ("10-batch", 10), ("1k", 1_000), ("half", POINTS / 2)] {
        let name = format!("report/halfplane-{label}");
        let Some(data) = uniform.open(bench, &name)? else { continue };
        let queries = sized(data, hits, |_, angle, size| halfplane(angle, size), |&plane| plane);
        let range = |q: &Plane<2>| Halfspace::new(q.normal, q.offset).expect("a unit normal");
        if label.ends_with("batch") {
            report_batch(bench, &name, data, &queries, range, |&plane| plane, |q| q.normal)?;
        } else {
            report(bench, &name, data, &queries, range, |&plane| plane)?;
        }
    }
    for (label, source, hits) in [
        ("10", uniform, 10),
        ("10-batch", uniform, 10),
        ("1k", uniform, 1_000),
        ("100k", uniform, 100_000),
        ("10-cities", cities, 10),
        ("10-cities-batch", cities, 10),
    ] {
        let name = format!("report/triangle-{label}");
        let Some(data) = source.open(bench, &name)? else { continue };
        let queries = sized(data, hits, triangle, |q| Facets::new(q));
        let range = |q: &[_; 3]| Simplex::new(q).expect("the vertices are finite");
        if label.ends_with("batch") {
            report_batch(bench, &name, data, &queries, range, |q| Facets::new(q), |q| q[0])?;
        } else {
            report(bench, &name, data, &queries, range, |q| Facets::new(q))?;
        }
    }
    for (label, source, hits) in
        [("10", uniform, 10), ("1k", uniform, 1_000), ("10-cities", cities, 10)]
    {
        count_boxes(bench, &format!("box/count-{label}"), source, hits)?;
        report_boxes(bench, &format!("box/report-{label}"), source, hits)?;
        let name = format!("box/count-{label}-batch");
        if let Some(data) = source.open(bench, &name)? {
            let (index, kd_tree, queries) = (data.index()?, data.kd_tree(), squares(data, hits));
            let product = |all: &[_]| index.count_batch(&Vec::from_iter(all.iter().map(axis_box)));
            race_batch(bench, &name, &queries, product, |q| q.lower, |q| kd_tree.count(q))?;
        }
        let name = format!("box/report-{label}-batch");
        if let Some(data) = source.open(bench, &name)? {
            report_batch(bench, &name, data, &squares(data, hits), axis_box, |&q| q, |q| q.lower)?;
        }
    }
    Ok(())
}

/// Queries with about `hits` hits each. `shape` takes a data point, an angle and a size.
fn sized<Q, R: Region<2>>(
    data: &DataSet<2>,
    hits: usize,
    shape: impl Fn([f64; 2], f64, f64) -> Q,
    region: impl Fn(&Q) -> R,
) -> Vec<Q> {
    let mut random = queries::random();
    let largest = 2.0 * (data.bounds.upper[0] - data.bounds.lower[0]);
    let query = |_| {
        let (centre, angle) =
            (queries::pick(&data.points, &mut random), random.random_range(0.0..TAU));
        let count = |size| data.kd_tree().count(&region(&shape(centre, angle, size)));
        shape(centre, angle, size_for(hits, largest, count))
    };
    (0..(5_000_000 / hits).clamp(20, 30_000)).map(query).collect()
}

/// The part of the unit square within `depth` of its lowest corner in some direction.
fn halfplane(angle: f64, depth: f64) -> Plane<2> {
    let (sin, cos) = angle.sin_cos();
    Plane { normal: [cos, sin], offset: cos.min(0.0) + sin.min(0.0) + depth }
}

fn triangle([x, y]: [f64; 2], angle: f64, radius: f64) -> [[f64; 2]; 3] {
    [0.0, 1.0, 2.0].map(|corner| {
        let (sin, cos) = (angle + corner * TAU / 3.0).sin_cos();
        [x + radius * cos, y + radius * sin]
    })
}

fn squares(data: &DataSet<2>, hits: usize) -> Vec<Bounds<2>> {
    let square = |centre: [f64; 2], _, reach: f64| Bounds {
        lower: centre.map(|x| x - reach),
        upper: centre.map(|x| x + reach),
    };
    sized(data, hits, square, |&bounds| bounds)
}

fn axis_box(bounds: &Bounds<2>) -> AxisBox<2> {
    AxisBox::new(bounds.lower, bounds.upper).expect("the corners are finite and in order")
}

fn report<Q, P: Range<2>, R: Region<2>>(
    bench: &mut Bench,
    name: &str,
    data: &DataSet<2>,
    queries: &[Q],
    range: impl Fn(&Q) -> P,
    region: impl Fn(&Q) -> R,
) -> Result<f64> {
    let (index, rstar, kd_tree) = (data.index()?, data.rstar(), data.kd_tree());
    bench
        .race(name, queries, |q| digest(&index.report(&range(q))))
        .rival("rstar", NO_SLOWER, |q| digest(&rstar.report(&region(q))))
        .rival("k-d tree", NO_SLOWER, |q| digest(&kd_tree.report(&region(q))))
        .run()
}

/// Both sides keep every report until the batch ends.
fn report_batch<Q: Sync, P: Range<2> + Sync, R: Region<2>>(
    bench: &mut Bench,
    name: &str,
    data: &DataSet<2>,
    queries: &[Q],
    range: impl Fn(&Q) -> P + Sync,
    region: impl Fn(&Q) -> R,
    key: impl Fn(&Q) -> [f64; 2],
) -> Result<f64> {
    let (index, kd_tree) = (data.index()?, data.kd_tree());
    let product = |all: &[Q]| {
        let ranges: Vec<_> = all.iter().map(&range).collect();
        index.report_batch(&ranges).into_iter().map(Rows).collect()
    };
    race_batch(bench, name, queries, product, key, |q| Rows(kd_tree.report(&region(q))))
}

/// A report that equals the same rows in another order.
#[derive(Debug)]
struct Rows(Vec<usize>);

impl PartialEq for Rows {
    fn eq(&self, other: &Self) -> bool {
        digest(&self.0) == digest(&other.0)
    }
}

fn race_batch<Q: Sync, A: PartialEq + Debug + Send>(
    bench: &mut Bench,
    name: &str,
    queries: &[Q],
    product: impl Fn(&[Q]) -> Vec<A> + Sync,
    key: impl Fn(&Q) -> [f64; 2],
    kd_tree: impl Fn(&Q) -> A,
) -> Result<f64> {
    bench
        .race_batch(name, &queries[..queries.len().min(BATCH)], product)?
        .rival("k-d tree", Target::None, &kd_tree)
        .sorted_rival("k-d tree, sorted", key, &kd_tree)
        .against_best(NO_SLOWER)
        .run()
}

fn count_boxes(bench: &mut Bench, name: &str, source: &Source<2>, hits: usize) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, rstar, kd_tree) = (data.index()?, data.rstar(), data.kd_tree());
    bench
        .race(name, &squares(data, hits), |q| index.count(&axis_box(q)))
        .rival("rstar", NO_SLOWER, |q| {
            let mut count = 0;
            rstar.visit_box(q, |_| count += 1);
            count
        })
        .rival("k-d tree", NO_SLOWER, |q| kd_tree.count(q))
        .run()?;
    Ok(())
}

fn report_boxes(bench: &mut Bench, name: &str, source: &Source<2>, hits: usize) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (index, rstar, kd_tree) = (data.index()?, data.rstar(), data.kd_tree());
    bench
        .race(name, &squares(data, hits), |q| digest(&index.report(&axis_box(q))))
        .rival("rstar", NO_SLOWER, |q| {
            let mut rows = Vec::new();
            rstar.visit_box(q, |entry| rows.push(entry.data as usize));
            digest(&rows)
        })
        .rival("k-d tree", NO_SLOWER, |q| digest(&kd_tree.report(q)))
        .run()?;
    Ok(())
}
