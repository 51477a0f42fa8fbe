//! Output-sensitive reporting: its answers, its size, and its cost against the output's.

use slantwise_apps::ReportingIndex;
use slantwise_geometry::Halfspace;
use slantwise_multilevel::Error;
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, awkward, halfspaces_through, hard_family};
use slantwise_tree::{Chan, Cost, Shallow, Tree};

use crate::spanning::k_d;

fn shallow<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Shallow::default().build(points)?)
}

fn general<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Chan::default().build(points)?)
}

fn scan<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Tree::scan(points)?)
}

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

/// Halfspaces in random directions with about `k` points each.
fn holding<const D: usize>(points: &[[f64; D]], k: usize) -> Vec<Halfspace<D>> {
    let holding = |normal: [f64; D]| {
        let height = |point: &[f64; D]| (0..D).map(|i| normal[i] * point[i]).sum();
        let mut heights: Vec<f64> = points.iter().map(height).collect();
        Halfspace::new(normal, *heights.select_nth_unstable_by(k, f64::total_cmp).1).unwrap()
    };
    hard_family("sphere", 30, 8).unwrap().into_iter().map(holding).collect()
}

#[test]
fn reports_match_the_oracle() {
    for (name, points) in awkward::<2>(4500, 1) {
        let (index, oracle) =
            (ReportingIndex::build(&points, &shallow, &general).unwrap(), Oracle::new(&points));
        for query in halfspaces_through(&points, 5, 2) {
            let Query::Halfspace(halfspace) = &query else { panic!("not a halfspace") };
            let found = sorted(index.report(&halfspace.to_range().unwrap()));
            assert_eq!(found, oracle.matches(&query), "{name}");
        }
    }
    let empty = ReportingIndex::<2>::build(&[], &shallow, &general).unwrap();
    assert!(empty.is_empty() && empty.report(&Halfspace::new([1.0, 1.0], 0.0).unwrap()).is_empty());
}

/// Presses a sphere into a thin slanted slab.
fn lens<const D: usize>(points: &[[f64; D]]) -> Vec<[f64; D]> {
    let press = |point: &[f64; D]| {
        let mean = point.iter().sum::<f64>() / D as f64;
        point.map(|x| x - mean + 1e-6 * mean)
    };
    points.iter().map(press).collect()
}

/// What that makes of a halfspace.
fn along_lens<const D: usize>(halfspace: &Halfspace<D>) -> Halfspace<D> {
    let (normal, offset) = halfspace.hyperplane().rounded();
    let mean = normal.iter().sum::<f64>() / D as f64;
    Halfspace::new(normal.map(|x| x - mean + 1e6 * mean), offset).unwrap()
}

/// The most nodes and leaves that a report takes, over `L^(1-1/⌊D/2⌋) + log L + k / 64` for `L`
/// leaves of 64 points, at each of some output sizes.
fn cost_factors<const D: usize>(
    round: &[[f64; D]],
    cost: &dyn Fn(&Halfspace<D>) -> Cost,
) -> Vec<f64> {
    let leaves = round.len() as f64 / 64.0;
    let search = leaves.powf(1.0 - 1.0 / (D / 2) as f64) + leaves.log2();
    let factor = |k: usize| {
        let costs = holding(round, k).into_iter().map(|query| cost(&along_lens(&query)));
        let most = costs.map(|cost| cost.nodes_visited + cost.leaves_crossed).max().unwrap();
        most as f64 / (search + k as f64 / 64.0)
    };
    [0, 16, 256, round.len() / 16, round.len() / 2].map(factor).into()
}

fn assert_output_sensitive<const D: usize>(constant: f64) {
    let is_low = |factors: &[f64]| factors.iter().all(|&factor| factor <= constant);
    for size in [1 << 13, 1 << 17] {
        let round = hard_family::<D>("sphere", size, 1).unwrap();
        let points = lens(&round);
        let (index, plain) =
            (ReportingIndex::build(&points, &shallow, &general).unwrap(), scan(&points).unwrap());
        for query in [0, 200, size / 3].into_iter().flat_map(|k| holding(&round, k).split_off(25)) {
            let query = along_lens(&query);
            assert_eq!(sorted(index.report(&query)), plain.report(&query));
        }
        let ours = cost_factors(&round, &|query| index.cost(query));
        assert!(is_low(&ours), "{size} points in {D}-D: {ours:?}");
        let levels = index.bytes() as f64 / general(&points).unwrap().bytes() as f64;
        assert!((2.0..(size as f64).log2().log2() + 1.0).contains(&levels), "{levels}");
        if size == 1 << 17 {
            let boxes = k_d(&points, 64).unwrap();
            let theirs = cost_factors(&round, &|query| boxes.cost(query));
            assert!(!is_low(&theirs), "a k-d tree in {D}-D: {theirs:?}");
        }
    }
}

#[test]
fn the_cost_follows_the_output_in_the_plane_and_in_space() {
    assert_output_sensitive::<2>(2.0);
    assert_output_sensitive::<3>(4.0);
}

#[test]
fn the_cost_follows_the_output_in_four_dimensions() {
    assert_output_sensitive::<4>(4.0);
}

#[test]
fn only_large_reports_go_to_the_secondary_tree() {
    // A secondary tree that scans shows in the cost.
    let points = hard_family::<2>("uniform", 1 << 17, 1).unwrap();
    let index = ReportingIndex::build(&points, &shallow, &scan).unwrap();
    let scans = |query: &Halfspace<2>| index.cost(query).leaves_crossed >= points.len() / 64;
    assert!(!holding(&points, 16).iter().any(scans));
    assert!(holding(&points, points.len() / 2).iter().all(scans));
}
