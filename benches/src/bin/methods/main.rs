//! The papers' constructions as written: what they cost, and the crossing numbers that they reach.

mod constructions;

use std::process::ExitCode;

use slantwise::tree::LeafTables;
use slantwise::{Halfspace, Method, PointIndex, Simplex};
use slantwise_benches::Quantity::{Of, Seconds};
use slantwise_benches::data::{self, Source};
use slantwise_benches::rivals::Plane;
use slantwise_benches::rivals::rtree::PointTree;
use slantwise_benches::{
    Bench, Result, Table, Target, grouped, medians, memory, queries, rounded, timed,
};
use slantwise_wang::Wang;

const POINTS: usize = 100_000;

const METHODS: [Method; 4] =
    [Method::Matousek, Method::ChanStrict, Method::ChanLogLog, Method::Wang];

const NOTE: &str = "\
Rows use 100,000 points in the plane; `growth` builds ten times as many. `split` is the most leaves, of L, that \
had points strictly on both sides of one of 1,000 lines that the builder has not seen, and its target is 6 √L. \
`tables` rows count with Wang's leaf tables, against the vector scan of the same leaves and of leaves of the \
default size; the scan is the default. `wang/cutting` rows use 20,000 points, and `shallow-strict` rows a sphere in four \
dimensions, with halfspaces that hold few points or none.";

fn main() -> ExitCode {
    slantwise_benches::run("methods", "The papers' constructions", |bench| {
        bench.note(NOTE);
        let sets = [("uniform", "uniform"), ("slab", "thin slab")].map(|(label, family)| {
            (label, Source::generated(move || data::family(family, POINTS)))
        });
        let mut layers = Table::new(["row", "split over √L", "enclosures crossed, by layer"]);
        for method in METHODS {
            for (label, source) in &sets {
                build(bench, &format!("{method}/build/{label}"), method, source)?;
                count(bench, &format!("{method}/count/{label}"), method, source)?;
                split(bench, &mut layers, &format!("{method}/split/{label}"), method, source)?;
            }
            growth(bench, &format!("{method}/growth"), method, &sets[0].1)?;
            heap(bench, &format!("{method}/memory"), method, &sets[0].1)?;
        }
        let mut types =
            Table::new(["leaf size", "leaves", "order types", "most comparisons", "B/point"]);
        for leaf_size in [4, 5, 6, 8] {
            tables(bench, &mut types, leaf_size, &sets[0].1)?;
        }
        bench.table("The most enclosures that a line crossed:", &layers);
        bench.table("Wang's leaf tables:", &types);
        constructions::rows(bench)
    })
}

fn index(method: Method, points: &[[f64; 2]]) -> PointIndex<2> {
    PointIndex::builder().method(method).build(points).expect("the points are finite")
}

fn build(bench: &mut Bench, name: &str, method: Method, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let [ours, rstar] = medians(
        3,
        [&mut || timed(|| index(method, &data.points)), &mut || {
            timed(|| PointTree::new(&data.points))
        }],
    );
    bench.compare(name, Seconds(ours), "rstar", Seconds(rstar), Target::Within(300.0));
    Ok(())
}

fn growth(bench: &mut Bench, name: &str, method: Method, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let more = data::family("uniform", 10 * POINTS);
    let [many, few] = medians(
        3,
        [&mut || timed(|| index(method, &more)), &mut || timed(|| index(method, &data.points))],
    );
    bench.compare(name, Seconds(many), "a tenth of the points", Seconds(few), Target::Within(20.0));
    Ok(())
}

fn count(bench: &mut Bench, name: &str, method: Method, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (ours, chan, kd_tree) = (index(method, &data.points), data.index()?, data.kd_tree());
    let lines = queries::hyperplanes(&data.points, 2_000);
    bench
        .race(name, &lines, |line| ours.count(&Halfspace::through(line).unwrap()))
        .rival("chan", Target::None, |line| chan.count(&Halfspace::through(line).unwrap()))
        .rival("k-d tree", Target::None, |line| kd_tree.count(&Plane::through(line)))
        // The k-d tree may misplace the two points that define the line.
        .rounding(|_, ours, theirs| ours.abs_diff(*theirs) <= 2)
        .run()?;
    Ok(())
}

fn split(
    bench: &mut Bench,
    table: &mut Table,
    name: &str,
    method: Method,
    source: &Source<2>,
) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let tree = index(method, &data.points);
    let (audit, root) = (tree.audit(1_000, data::SEED), (tree.leaves().len() as f64).sqrt());
    bench.at_most(name, Of(audit.leaves_split as f64, "leaves"), 6.0 * root);
    let layers = audit
        .layers
        .iter()
        .map(|layer| format!("{} of {}", layer.crossing_number, grouped(layer.cells)));
    table.row([
        name,
        &rounded(audit.leaves_split as f64 / root),
        &layers.collect::<Vec<_>>().join("; "),
    ]);
    Ok(())
}

fn heap(bench: &mut Bench, name: &str, method: Method, source: &Source<2>) -> Result<()> {
    let Some(data) = source.open(bench, name)? else { return Ok(()) };
    let (_, ours) = memory::measure(|| index(method, &data.points));
    let (_, chan) = memory::measure(|| index(Method::Chan, &data.points));
    for (suffix, bytes) in [("", [ours.held, chan.held]), (", peak", [ours.peak, chan.peak])] {
        let [ours, chan] = bytes.map(|bytes| Of(bytes as f64 / POINTS as f64, "B/point"));
        bench.compare(&format!("{name}{suffix}"), ours, "chan", chan, Target::None);
    }
    Ok(())
}

fn tables(
    bench: &mut Bench,
    table: &mut Table,
    leaf_size: usize,
    source: &Source<2>,
) -> Result<()> {
    let name = format!("wang/tables/{leaf_size}");
    let Some(data) = source.open(bench, &name)? else { return Ok(()) };
    let (tree, default) = (
        Wang::default().leaf_size(leaf_size).build(&data.points)?,
        index(Method::Wang, &data.points),
    );
    let tables = LeafTables::new(&tree)?;
    let lines = queries::hyperplanes(&data.points, 1_000);
    let halfplanes = lines.iter().map(Halfspace::through).collect::<Result<Vec<_>, _>>()?;
    bench
        .race(&format!("{name}, halfplane"), &halfplanes, |range| {
            tree.count(&tables.halfspace(range))
        })
        .rival("scan, same leaves", Target::None, |range| tree.count(range))
        .rival("scan, default leaves", Target::None, |range| default.count(range))
        .run()?;
    let corners = queries::simplices(&data.points, 1_000);
    let triangles =
        corners.iter().map(|corners| Simplex::new(corners)).collect::<Result<Vec<_>, _>>()?;
    bench
        .race(&format!("{name}, triangle"), &triangles, |range| tree.count(&tables.simplex(range)))
        .rival("scan, same leaves", Target::None, |range| tree.count(range))
        .rival("scan, default leaves", Target::None, |range| default.count(range))
        .run()?;
    table.row(
        [
            leaf_size,
            tree.leaves().len(),
            tables.order_types(),
            tables.depth(),
            tables.bytes() / POINTS,
        ]
        .map(grouped),
    );
    Ok(())
}
