use std::array::from_fn;

use slantwise_apps::convex::{
    Error as ConvexError, PolytopeIndex, Solution, nearest, nearest_cost,
};
use slantwise_apps::tradeoff::{Purpose, TradeOffIndex, incidences};
use slantwise_geometry::{Halfspace, Hyperplane, Simplex};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::oracle::convex::by_distance;
use slantwise_testkit::{Query, awkward, halfspaces_through, hard, hard_family};
use slantwise_tree::{Chan, Cost, Error, Tree};

fn build<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Chan::default().leaf_size(8).build(points)
}

fn through<const D: usize>(points: &[[f64; D]], count: usize) -> Vec<Halfspace<D>> {
    let queries = halfspaces_through(points, count, 1);
    queries.iter().map(range).collect()
}

fn range<const D: usize>(query: &Query<D>) -> Halfspace<D> {
    let Query::Halfspace(halfspace) = query else { panic!("not a halfspace") };
    halfspace.to_range().unwrap()
}

/// Returns how many queries were sent to a small tree.
fn check_against_oracle<const D: usize>(
    name: &str,
    points: &[[f64; D]],
    purpose: Purpose,
) -> usize {
    let budget = 30 * build(points).unwrap().bytes();
    let index = TradeOffIndex::build(points, budget, purpose, &build).unwrap();
    assert!(index.bytes() <= budget, "{name}");
    let (oracle, mut routed) = (Oracle::new(points), 0);
    for query in halfspaces_through(points, 20, 2) {
        let halfspace = range(&query);
        let want = oracle.matches(&query).len();
        routed += usize::from(index.cost(&halfspace) != index.tree().cost(&halfspace));
        let on = |&row: &usize| halfspace.hyperplane().side(&points[row]) as i8 == 0;
        let on: Vec<usize> = (0..points.len()).filter(on).collect();
        assert_eq!(index.on_hyperplane(halfspace.hyperplane()), on, "{name}");
        for (side, want) in
            [(halfspace.clone().complement(), points.len() - want), (halfspace, want)]
        {
            assert_eq!(
                (index.count(&side), index.any(&side)),
                (want, want > 0),
                "{name}, {purpose:?}"
            );
        }
    }
    routed
}

#[test]
fn answers_match_the_oracle() {
    let purposes = [Purpose::Incidences, Purpose::Counting, Purpose::Emptiness].into_iter().cycle();
    let families = awkward::<2>(700, 3).into_iter().zip(purposes);
    let routed: usize = families
        .map(|((name, points), purpose)| check_against_oracle(name, &points, purpose))
        .sum();
    assert!(routed > 50, "{routed}");
    let points = hard_family::<3>("uniform", 1000, 4).unwrap();
    assert!(check_against_oracle("space", &points, Purpose::Incidences) > 0);
}

#[test]
fn more_memory_means_fewer_leaves() {
    for family in ["uniform", "thin slab"] {
        let points = hard_family::<2>(family, 1 << 12, 5).unwrap();
        let (queries, unit) = (through(&points, 300), build(&points).unwrap().bytes());
        let leaves = [0, 16, 64].map(|factor| {
            let index =
                TradeOffIndex::build(&points, factor * unit, Purpose::Counting, &build).unwrap();
            assert_eq!(index.count_batch(&queries), index.tree().count_batch(&queries));
            assert!(index.bytes() <= factor.max(1) * unit);
            queries.iter().map(|query| index.cost(query).leaves_crossed).sum::<usize>()
        });
        assert!(
            leaves.is_sorted_by(|a, b| a > b) && 2 * leaves[2] < leaves[0],
            "{family}: {leaves:?}"
        );
    }
}

fn plain_bytes<const D: usize>(points: &[[f64; D]]) -> usize {
    build(points).unwrap().bytes()
}

fn simplices<const D: usize>(points: &[[f64; D]], count: usize) -> Vec<Vec<[f64; D]>> {
    let corner = |at: usize| points[(at * at * 31 + at * 7919) % points.len()];
    (0..count).map(|turn| (0..=D).map(|i| corner(turn * (D + 1) + i)).collect()).collect()
}

/// Simplices on points of the data, so that many are flat or have points on their facets. The budget
/// is enough for classes, but not for their cuttings.
fn check_simplices<const D: usize>(name: &str, points: &[[f64; D]]) {
    let build = |points: &[[f64; D]]| Chan::default().build(points);
    let budget = 4 * build(points).unwrap().bytes();
    let index = TradeOffIndex::build(points, budget, Purpose::Simplices, &build).unwrap();
    assert!((budget / 3..=budget).contains(&index.bytes()), "{name}");
    let oracle = Oracle::new(points);
    for (turn, corners) in simplices(points, 24).into_iter().enumerate() {
        let simplex = Simplex::new(&corners).unwrap();
        let want = match turn {
            0 => oracle.matches(&Query::Simplex(corners)).len(),
            _ => index.tree().count(&simplex),
        };
        assert_eq!(index.count_simplex(&simplex), want, "{name}, {D}-D");
    }
}

#[test]
fn simplices_are_counted_exactly_on_awkward_points() {
    for (name, points) in awkward::<2>(5000, 3) {
        check_simplices(name, &points);
    }
    for name in ["uniform", "integer grid", "thin slab"] {
        check_simplices(name, &hard_family::<3>(name, 20_000, 4).unwrap());
    }
}

#[test]
fn cuttings_in_classes_spare_triangles_leaves() {
    let points = hard_family::<2>("uniform", 1 << 15, 5).unwrap();
    let build = |points: &[[f64; 2]]| Chan::default().build(points);
    let budget = 64 * build(&points).unwrap().bytes();
    let index = TradeOffIndex::build(&points, budget, Purpose::Simplices, &build).unwrap();
    let (mut ours, mut plain) = (0, 0);
    for simplex in simplices(&points, 300).iter().map(|corners| Simplex::new(corners).unwrap()) {
        assert_eq!(index.count_simplex(&simplex), index.tree().count(&simplex));
        ours += index.simplex_cost(&simplex).leaves_crossed;
        plain += index.tree().cost(&simplex).leaves_crossed;
    }
    assert!(index.bytes() <= budget && 10 * ours < 9 * plain, "{ours} {plain}");
    let halfplanes = through(&points, 3000);
    assert_eq!(index.count_batch(&halfplanes), index.tree().count_batch(&halfplanes));
}

/// Returns the leaves that halfspaces cross with trees for directions, and in the plain tree.
fn check_directions<const D: usize>(name: &str, points: &[[f64; D]]) -> [usize; 2] {
    let build = |points: &[[f64; D]]| Chan::default().build(points);
    let budget = 30 * build(points).unwrap().bytes();
    let index = TradeOffIndex::build(points, budget, Purpose::Directions, &build).unwrap();
    let (queries, plain) = (through(points, 400), index.tree());
    let want = Vec::from_iter(queries.iter().map(|query| plain.count(query)));
    assert_eq!(index.count_batch(&queries), want, "{name}");
    assert!(index.bytes() <= budget && index.count(&queries[0]) == want[0], "{name}");
    let costs = queries.iter().map(|query| [index.cost(query), plain.cost(query)]);
    costs.fold([0, 0], |sums, costs| from_fn(|i| sums[i] + costs[i].leaves_crossed))
}

#[test]
fn trees_for_directions_halve_the_leaves_of_even_points_and_harm_no_others() {
    for (name, points) in awkward::<2>(600, 3) {
        check_directions(name, &points);
    }
    for (name, points) in hard::<2>(1 << 13, 3) {
        let [ours, plain] = check_directions(name, &points);
        let is_even = ["uniform", "thin slab", "mixed units"].contains(&name);
        assert!(ours <= if is_even { plain / 2 } else { plain }, "{name}: {ours} {plain}");
    }
    let [ours, plain] =
        check_directions::<3>("space", &hard_family("uniform", 1 << 15, 3).unwrap());
    assert!(3 * ours < 2 * plain, "{ours} {plain}");
    check_directions::<1>("line", &hard_family("uniform", 500, 3).unwrap());
}

#[test]
fn a_bootstrapped_index_gains_from_both_of_its_cuttings() {
    let points = hard_family::<2>("uniform", 1 << 12, 5).unwrap();
    let (queries, unit) = (through(&points, 300), plain_bytes(&points));
    // The first has the second's outer cutting alone.
    let leaves =
        [(13, Purpose::Counting), (193, Purpose::Bootstrapped)].map(|(factor, purpose)| {
            let index = TradeOffIndex::build(&points, factor * unit, purpose, &build).unwrap();
            assert!(index.bytes() <= factor * unit);
            assert_eq!(index.count_batch(&queries), index.tree().count_batch(&queries));
            assert!(queries.iter().all(|query| index.count(query) == index.tree().count(query)));
            let sum = |cost: &dyn Fn(&Halfspace<2>) -> Cost| -> usize {
                queries.iter().map(|query| cost(query).leaves_crossed).sum()
            };
            [sum(&|query| index.tree().cost(query)), sum(&|query| index.cost(query))]
        });
    let [[plain, outer], [_, both]] = leaves;
    assert!(10 * outer < 9 * plain && 10 * both < 9 * outer, "{leaves:?}");
}

#[test]
fn neighbours_in_a_larger_index_match_the_oracle() {
    let mut routed = 0;
    for (name, points) in awkward::<2>(900, 3) {
        let budget = 8 * plain_bytes(&points);
        let index = TradeOffIndex::build(&points, budget, Purpose::Neighbours, &build).unwrap();
        assert!(index.bytes() <= budget, "{name}");
        for (turn, k) in [1, 10, 11, 3, 10, 10].into_iter().enumerate() {
            let query = from_fn(|i| points[turn][i].midpoint(points[turn / 2 * 2][i]));
            let rows = index.nearest(&query, k).unwrap().into_iter().map(|found| found.row);
            assert_eq!(Vec::from_iter(rows), by_distance(&points, &query)[..k], "{name}");
            routed +=
                usize::from(index.nearest_cost(&query, k) != nearest_cost(index.tree(), &query, k));
        }
    }
    assert!(routed > 20, "{routed}");
}

#[test]
fn more_memory_means_fewer_cells_for_neighbours() {
    let points = hard_family::<2>("uniform", 1 << 14, 5).unwrap();
    let build = |points: &[[f64; 2]]| Chan::default().build(points);
    let budget = 16 * build(&points).unwrap().bytes();
    let index = TradeOffIndex::build(&points, budget, Purpose::Neighbours, &build).unwrap();
    let (mut ours, mut plain) = (Cost::default(), Cost::default());
    for query in hard_family::<2>("uniform", 500, 6).unwrap() {
        assert_eq!(index.nearest(&query, 10), nearest(index.tree(), &query, 10));
        ours += index.nearest_cost(&query, 10).unwrap();
        plain += nearest_cost(index.tree(), &query, 10).unwrap();
    }
    assert!(3 * ours.nodes_visited < 2 * plain.nodes_visited, "{ours:?} {plain:?}");
    assert!(index.nearest(&[0.0, f64::NAN], 1).is_err());
}

/// Returns the nodes that the programs visit in the larger index and in the plain one.
fn check_polytope<const D: usize>(name: &str, normals: &[[f64; D]], queries: usize) -> [usize; 2] {
    let sides = Vec::from_iter(normals.iter().map(|&normal| (normal, 1.0)));
    let build = |points: &[[f64; D]]| Ok::<_, ConvexError>(build(points)?);
    let plain = PolytopeIndex::build(&sides, &build).unwrap();
    let index = PolytopeIndex::build_within(&sides, 16 * plain.bytes(), &build).unwrap();
    assert!(index.bytes() <= 16 * plain.bytes(), "{name}");
    let mut nodes = [0, 0];
    let slanted = hard_family::<D>("sphere", queries, 9).unwrap();
    for direction in slanted.into_iter().chain([[1.0; D], from_fn(|i| f64::from(i == 0))]) {
        let (best, origin) = (plain.maximize(&direction), [0.0; D]);
        assert_eq!(index.maximize(&direction), best, "{name}");
        assert_eq!(index.shoot(&origin, &direction), plain.shoot(&origin, &direction), "{name}");
        let corner = if let Ok(Solution::Optimal { point, .. }) = best { point } else { direction };
        assert_eq!(index.contains(&corner), plain.contains(&corner), "{name}");
        nodes[0] += index.maximize_cost(&direction).unwrap().nodes_visited;
        nodes[1] += plain.maximize_cost(&direction).unwrap().nodes_visited;
    }
    nodes
}

#[test]
fn a_larger_polytope_index_gives_the_same_answers_for_less_work() {
    for (name, normals) in awkward::<2>(400, 3).into_iter().chain(hard(400, 3)) {
        check_polytope(name, &normals, 4);
    }
    let [ours, plain] = check_polytope::<3>("sphere", &hard_family("sphere", 8000, 1).unwrap(), 50);
    assert!(2 * ours < plain, "{ours} {plain}");
}

#[test]
fn an_index_for_emptiness_settles_deep_halfspaces_without_a_tree() {
    let points = hard_family::<2>("sphere", 1 << 12, 6).unwrap();
    let index = TradeOffIndex::build(&points, 1 << 22, Purpose::Emptiness, &build).unwrap();
    let mut searched = 0;
    for normal in hard_family::<2>("sphere", 200, 7).unwrap() {
        searched += index.any_cost(&Halfspace::new(normal, 0.1).unwrap()).nodes_visited;
        for offset in [-1.0001, -0.9999999, -0.99] {
            let halfspace = Halfspace::new(normal, offset).unwrap();
            assert_eq!(index.any(&halfspace), index.tree().any(&halfspace));
        }
    }
    assert!(searched < 20, "{searched}");
}

#[test]
fn incidences_of_the_szemeredi_trotter_grid() {
    // Each line y = a x + b with a < 50 and b < 700 holds one point of each of the three columns.
    let points: Vec<_> = (0..2400).map(|i| [f64::from(i / 800), f64::from(i % 800)]).collect();
    let line =
        |i: i32| Hyperplane::new([-f64::from(i / 700 + 1), 1.0], f64::from(i % 700)).unwrap();
    let lines: Vec<_> = (0..49 * 700).map(line).cycle().take(140_000).collect();
    let on = |at: usize| (0..3).map(move |x| (at, 800 * x + (at / 700 % 49 + 1) * x + at % 700));
    let want: Vec<_> = (0..lines.len()).flat_map(on).collect();
    for budget in [0, usize::MAX] {
        assert!(incidences(&points, &lines, budget, &build).unwrap() == want);
    }
    assert_eq!(incidences(&[], &lines[..9], usize::MAX, &build), Ok(Vec::new()));
}
