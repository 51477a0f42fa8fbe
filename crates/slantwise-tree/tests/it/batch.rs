//! Ranges that go down the tree together.

use slantwise_geometry::probe::InstructionSet;
use slantwise_geometry::{Annulus, Ball, Boundary, Halfspace, Polytope, Range, Simplex};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{
    Query, QueryRange, Watched, awkward, curved, halfspaces_through, hard, hard_family, queries,
};
use slantwise_tree::{Chan, Max, Tree};

/// Checks counts and sums with every instruction set, and returns the largest share that went alone.
fn check<const D: usize, R: Range<D> + Sync>(
    name: &str,
    tree: &Tree<D>,
    ranges: &[R],
    matches: &[Vec<usize>],
) -> f64 {
    let weights: Vec<i64> = (0..tree.len() as i64).map(|row| row.pow(3) - 1000).collect();
    let sum = |rows: &Vec<usize>| rows.iter().map(|&row| i128::from(weights[row])).sum();
    let sums: Vec<i128> = matches.iter().map(sum).collect();
    let (batch, mut tree, mut alone) = (Watched::batch(ranges, 512), tree.clone(), 0.0f64);
    for instructions in InstructionSet::available() {
        tree.set_instructions(instructions);
        let counts = tree.count_batch(&batch);
        alone = alone.max(Watched::share_alone(&batch));
        let totals = tree.with_weights(&weights).unwrap().sum_batch(&batch);
        alone = alone.max(Watched::share_alone(&batch));
        assert_eq!((counts.len(), totals.len()), (batch.len(), batch.len()));
        for (at, got) in counts.into_iter().zip(totals).enumerate() {
            let at = at % ranges.len();
            assert_eq!(got, (matches[at].len(), sums[at]), "{name}, {D}-D, {instructions}, {at}");
        }
    }
    alone
}

/// These have no flat leaves and no huge coordinates, so nothing need go alone.
const ORDINARY: [&str; 4] = ["uniform", "thin slab", "mixed units", "clusters"];

fn families<const D: usize>(count: usize) -> Vec<(&'static str, Vec<[f64; D]>, Tree<D>)> {
    let all = awkward::<D>(count, 3).into_iter().chain(hard::<D>(count, 3));
    let with_tree = |((name, points), &leaf_size): ((_, Vec<_>), _)| {
        let tree = Chan::default().leaf_size(leaf_size).build(&points).unwrap();
        (name, points, tree)
    };
    all.zip([10, 64, 23, 100].iter().cycle()).map(with_tree).collect()
}

fn flat_ranges_match_the_oracle<const D: usize>(count: usize, each: usize)
where
    QueryRange<D>: Range<D>,
{
    for (name, points, tree) in families::<D>(count) {
        let (oracle, mut all) = (Oracle::new(&points), queries(&points, each, 4));
        all.retain(|query| !matches!(query, Query::Polygon { .. }));
        let ranges: Vec<_> = all.iter().map(|query| query.to_range().unwrap()).collect();
        let matches: Vec<_> = all.iter().map(|query| oracle.matches(query)).collect();
        let alone = check(name, &tree, &ranges, &matches);
        assert!(alone < 0.2 || !ORDINARY.contains(&name), "{name}, {D}-D: {alone} went alone");
    }
}

#[test]
fn halfspaces_simplices_polytopes_and_boxes_match_the_oracle() {
    flat_ranges_match_the_oracle::<1>(300, 12);
    flat_ranges_match_the_oracle::<2>(400, 24);
    flat_ranges_match_the_oracle::<3>(300, 12);
    flat_ranges_match_the_oracle::<4>(200, 6);
}

/// A ball and an annulus from each six curved queries, as annuli.
fn round_ranges<const D: usize>(
    points: &[[f64; D]],
    count: usize,
) -> (Vec<curved::Query<D>>, Vec<Annulus<D>>) {
    let rule = |closed| if closed { Boundary::Included } else { Boundary::Excluded };
    let with_range = |query: curved::Query<D>| {
        let (centre, radii, closed) = match query {
            curved::Query::Ball { centre, radius, closed } => {
                (centre, [0.0, radius], [true, closed])
            }
            curved::Query::Annulus { centre, radii, closed } => (centre, radii, closed),
            _ => return None,
        };
        let annulus = Annulus::new(centre, radii[0], radii[1]).unwrap();
        Some((query, annulus.with_boundaries(rule(closed[0]), rule(closed[1]))))
    };
    curved::queries(points, count, 5).into_iter().filter_map(with_range).unzip()
}

fn round_ranges_match_the_oracle<const D: usize>() {
    for (name, points, tree) in families::<D>(200) {
        let (all, ranges) = round_ranges(&points, 18);
        let matches: Vec<_> = all.iter().map(|query| query.matches(&points)).collect();
        let alone = check(name, &tree, &ranges, &matches);
        assert!(alone < 0.2 || !ORDINARY.contains(&name), "{name}, {D}-D: {alone} went alone");
    }
}

#[test]
fn balls_and_annuli_match_the_oracle() {
    round_ranges_match_the_oracle::<2>();
    round_ranges_match_the_oracle::<3>();
}

#[test]
fn ranges_in_many_dimensions_match_the_oracle() {
    flat_ranges_match_the_oracle::<6>(80, 4);
    round_ranges_match_the_oracle::<6>();
}

fn lone_reports<const D: usize>(tree: &Tree<D>, ranges: &[impl Range<D>]) -> Vec<Vec<usize>> {
    ranges.iter().map(|range| tree.report(range)).collect()
}

/// Too large for the oracle, but deep enough for a leaf to be a small part of the whole.
#[test]
fn deep_trees_agree_with_lone_searches() {
    for (name, points) in hard::<2>(6000, 6) {
        let tree = Chan::default().leaf_size(16).build(&points).unwrap();
        let lines = halfspaces_through(&points, 100, 7);
        let lines: Vec<_> = lines.iter().map(|line| line.to_range().unwrap()).collect();
        let rounds = round_ranges(&points, 300).1;
        let alone = [
            check(name, &tree, &lines, &lone_reports(&tree, &lines)),
            check(name, &tree, &rounds, &lone_reports(&tree, &rounds)),
        ];
        assert!(
            alone.iter().all(|&share| share < 0.1) || !ORDINARY.contains(&name),
            "{name}: {alone:?}"
        );
    }
}

#[test]
fn kinds_may_be_mixed_and_a_polytope_may_have_many_facets() {
    let points = hard_family::<2>("uniform", 3000, 1).unwrap();
    let tree = Chan::default().build(&points).unwrap();
    let all = queries(&points, 64, 8);
    let ranges: Vec<_> = all.iter().map(|query| query.to_range().unwrap()).collect();
    let alone = check("with polygons", &tree, &ranges, &lone_reports(&tree, &ranges));
    assert!((0.25..0.4).contains(&alone), "{alone}");

    let regular = |sides: i32| -> Polytope<2> {
        let tangent = |k: i32| {
            let (y, x) = (f64::from(k) * std::f64::consts::TAU / f64::from(sides)).sin_cos();
            Halfspace::new([x, y], (x + y) / 2.0 + 0.4).unwrap()
        };
        (0..sides).map(tangent).collect()
    };
    let ranges = [3, 0, 1, 32, 3, 2, 33, 3].map(regular);
    let alone = check("regular", &tree, &ranges, &lone_reports(&tree, &ranges));
    assert!((0.25..0.3).contains(&alone), "{alone}");
}

#[test]
fn any_weight_can_be_summed_together() {
    let points = hard_family::<2>("uniform", 3000, 1).unwrap();
    let tree = Chan::default().build(&points).unwrap();
    let ball = |k: u8| Ball::new([0.3 + f64::from(k) / 100.0, 0.5], 0.2).unwrap();
    let balls: Vec<_> = (0..100).map(ball).collect();
    let batch = Watched::batch(&balls, 512);
    let highest = tree.with_weights(&Vec::from_iter((0..3000).map(Max))).unwrap();
    let eighths =
        tree.with_weights(&Vec::from_iter((0..3000).map(|row| f64::from(row) / 8.0))).unwrap();
    let got = highest.sum_batch(&batch).into_iter().zip(eighths.sum_batch(&batch));
    for (got, ball) in got.zip(&balls) {
        assert_eq!(got, (highest.sum(ball), eighths.sum(ball)));
    }
    assert!(highest.sum(&balls[99]).is_none() && Watched::share_alone(&batch) < 0.05);
}

#[test]
fn a_range_along_collinear_points_is_left_to_settle_them_alone() {
    let points: Vec<_> = (0..5000).map(|i| [f64::from(i), 0.1]).collect();
    let tree = Chan::default().build(&points).unwrap();
    let along = Simplex::new(&[[100.0, 0.1], [4099.0, 0.1], [7.0, 9.0]]).unwrap();
    let across = Simplex::new(&[[99.5, -1.0], [99.5, 1.0], [4099.5, 0.1]]).unwrap();
    let want = vec![Vec::from_iter(100..4100); 2];
    let alone = check("collinear", &tree, &[along, across], &want);
    assert!((0.5..0.55).contains(&alone), "{alone}");
}

#[test]
fn a_batch_too_small_for_its_tree_goes_one_by_one() {
    let points = hard_family::<2>("uniform", 20_000, 1).unwrap();
    let tree = Chan::default().leaf_size(4).build(&points).unwrap();
    let ball = [Ball::new([0.5, 0.5], 0.01).unwrap()];
    let batch = &Watched::batch(&ball, 256)[..256];
    assert_eq!(tree.count_batch(batch), [tree.count(&ball[0]); 256]);
    assert_eq!(Watched::share_alone(batch), 1.0);
}
