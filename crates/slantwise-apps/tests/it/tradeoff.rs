use slantwise_apps::tradeoff::{Purpose, TradeOffIndex, incidences};
use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, awkward, halfspaces_through, hard_family};
use slantwise_tree::{Chan, Error, Tree};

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
