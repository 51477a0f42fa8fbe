//! Halfspaces that hold few points.

use slantwise::{Halfspace, Method, PointIndex};
use slantwise_benches::Quantity::Of;
use slantwise_benches::data::{self, POINTS, Source};
use slantwise_benches::queries::digest;
use slantwise_benches::rivals::{KdTree, Plane};
use slantwise_benches::{Bench, Plot, Result, Target};

use crate::{ball, directions, dot};

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    race(bench, "4d-sphere", &Source::<4>::family("sphere"), Target::Faster(3.0))?;
    race(bench, "4d-ball", &Source::<4>::generated(|| ball(POINTS)), Target::None)?;
    growth(bench, "nodes/4d-sphere")
}

fn shallow<const D: usize>(points: &[[f64; D]]) -> Result<PointIndex<D>> {
    Ok(PointIndex::builder().method(Method::Shallow).build(points)?)
}

fn range<const D: usize>(plane: &Plane<D>) -> Halfspace<D> {
    Halfspace::new(plane.normal, plane.offset).expect("a unit normal")
}

/// Halfspaces with `hits(i)` of some points in the unit ball. No point is near their boundaries.
fn caps<const D: usize>(
    points: &[[f64; D]],
    tree: &KdTree<D>,
    count: usize,
    hits: impl Fn(usize) -> usize,
) -> Vec<Plane<D>> {
    let cap = |(at, normal)| {
        let mut plane = Plane { normal, offset: -1.0 + 1e-3 };
        while tree.count(&plane) <= hits(at) {
            plane.offset = 2.0 * plane.offset + 1.0;
        }
        let heights = tree.report(&plane).into_iter().map(|row| dot(&normal, &points[row]));
        let mut heights: Vec<f64> = heights.collect();
        heights.sort_by(f64::total_cmp);
        let below = hits(at).checked_sub(1).map_or(-1.0, |last| heights[last]);
        Plane { normal, offset: below.midpoint(heights[hits(at)]) }
    };
    directions(count).into_iter().enumerate().map(cap).collect()
}

fn race(bench: &mut Bench, name: &str, source: &Source<4>, target: Target) -> Result<()> {
    let mut built = None;
    for verb in ["any", "report"] {
        let name = format!("{verb}/{name}");
        let Some(data) = source.open(bench, &name)? else { continue };
        let index = &*built.insert(built.clone().map_or_else(|| shallow(&data.points), Ok)?);
        let (default, kd_tree) = (data.index()?, data.kd_tree());
        if verb == "any" {
            let queries = caps(&data.points, kd_tree, 10_000, |at| at % 2 * (1 + at / 2 % 20));
            bench
                .race(&name, &queries, |q| index.any(&range(q)))
                .rival("k-d tree", target, |q| kd_tree.any(q))
                .rival("the default builder", Target::None, |q| default.any(&range(q)))
                .run()?;
        } else {
            let queries = caps(&data.points, kd_tree, 10_000, |at| at % 21);
            bench
                .race(&name, &queries, |q| digest(&index.report(&range(q))))
                .rival("k-d tree", target, |q| digest(&kd_tree.report(q)))
                .rival("the default builder", Target::None, |q| digest(&default.report(&range(q))))
                .run()?;
        }
    }
    Ok(())
}

fn growth(bench: &mut Bench, name: &str) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let (mut nodes, mut leaves) = (Vec::new(), Vec::new());
    for power in [12, 14, 16, 18, 20] {
        let points = data::family::<4>("sphere", 1 << power);
        let queries = caps(&points, &KdTree::new(&points), 1000, |at| at % 21);
        let index = shallow(&points)?;
        let costs: Vec<_> = queries.iter().map(|plane| index.cost(&range(plane))).collect();
        let mean = |total: usize| (points.len() as f64, total as f64 / costs.len() as f64);
        nodes.push(mean(costs.iter().map(|cost| cost.nodes_visited).sum()));
        leaves.push(mean(costs.iter().map(|cost| cost.leaves_crossed).sum()));
    }
    let mut plot =
        Plot::new("Reports of up to 20 points on a 4-D sphere", "points", "mean a query");
    let exponent = plot.series("nodes visited", &nodes);
    plot.series("leaves crossed", &leaves);
    bench.at_most(name, Of(exponent, "exponent"), 0.55);
    bench.plot("growth", &plot)
}
