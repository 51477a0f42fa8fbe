//! Nearest neighbours and polytopes.

use slantwise::{PolytopeIndex, Purpose, TradeOffIndex};
use slantwise_apps::convex::{nearest, nearest_cost};
use slantwise_benches::{Bench, Result, Target, data};

use crate::{chan, compare_costs, directions};

pub(crate) fn rows(bench: &mut Bench) -> Result<()> {
    neighbours(bench, "nearest/uniform-64k-16x", "uniform")?;
    neighbours(bench, "nearest/circle-64k-16x", "sphere")?;
    polytope::<4>(bench, "polytope/4d-64k-16x")
}

fn neighbours(bench: &mut Bench, name: &str, family: &str) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let points = data::family::<2>(family, 1 << 16);
    let index =
        TradeOffIndex::build(&points, 16 * chan(&points)?.bytes(), Purpose::Neighbours, &chan)?;
    let plain = index.tree();
    let queries =
        slantwise_testkit::hard_family("uniform", 20_000, data::SEED + 1).unwrap_or_default();
    let race = bench.race(name, &queries, |query| index.nearest(query, 10));
    race.rival("the plain tree", Target::None, |query| nearest(plain, query, 10)).run()?;
    let pair = |query| Ok([index.nearest_cost(query, 10)?, nearest_cost(plain, query, 10)?]);
    let costs = queries.iter().map(pair).collect::<Result<Vec<_>>>()?;
    compare_costs(bench, name, [index.bytes(), plain.bytes()], &costs);
    Ok(())
}

fn polytope<const D: usize>(bench: &mut Bench, name: &str) -> Result<()> {
    if !bench.wants(name) {
        return Ok(());
    }
    let sides: Vec<_> =
        data::family::<D>("sphere", 1 << 16).into_iter().map(|n| (n, 1.0)).collect();
    let plain = PolytopeIndex::build(&sides, &chan)?;
    let index = PolytopeIndex::build_within(&sides, 16 * plain.bytes(), &chan)?;
    let queries = directions::<D>(2000);
    let race = bench.race(name, &queries, |query| index.maximize(query));
    race.rival("the plain tree", Target::None, |query| plain.maximize(query)).run()?;
    let pair = |query| Ok([index.maximize_cost(query)?, plain.maximize_cost(query)?]);
    let costs = queries.iter().map(pair).collect::<Result<Vec<_>>>()?;
    compare_costs(bench, name, [index.bytes(), plain.bytes()], &costs);
    Ok(())
}
