//! The multilevel tree against the oracle, and its cost.

use slantwise_geometry::{Halfspace, Hyperplane, Polytope};
use slantwise_multilevel::{
    Error, Forest, Level, Multilevel, Options, Partitioner, Question, chan,
};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{awkward, hard_family, queries};
use slantwise_tree::{Max, Tree};

fn check(name: &str, points: &[[f64; 2]], partitioner: &Partitioner<'_, 2>) -> usize {
    let tuples = points.as_chunks::<3>().0;
    let index = Multilevel::build(tuples, partitioner, Options::default()).unwrap();
    let weights: Vec<i64> = (0..tuples.len() as i64).collect();
    let (sums, maxima) = (index.with_weights(&weights).unwrap(), weights.iter().map(|&w| Max(w)));
    let maxima = index.with_weights(&maxima.collect::<Vec<_>>()).unwrap();
    let oracle = Oracle::new(points);
    let mut asked = queries(points, 12, 5);
    asked.retain(|query| query.to_range().is_ok());
    let matches: Vec<_> = asked.iter().map(|query| oracle.matches(query)).collect();
    let ranges: Vec<_> = asked.iter().filter_map(|query| query.to_range().ok()).collect();
    let mut found = 0;
    for turn in 0..3 * asked.len() {
        let picks = [turn, turn / 2, turn / 3].map(|pick| pick % asked.len());
        let holds =
            |row: &usize| (0..3).all(|l| matches[picks[l]].binary_search(&(3 * row + l)).is_ok());
        let expected: Vec<usize> = (0..tuples.len()).filter(holds).collect();
        let query = picks.map(|pick| &ranges[pick] as _);
        let mut rows = index.report(query);
        rows.sort_unstable();
        assert_eq!(rows, expected, "{name}");
        assert_eq!(
            (index.count(query), index.any(query)),
            (rows.len(), !rows.is_empty()),
            "{name}"
        );
        assert_eq!(sums.sum(query), rows.iter().sum::<usize>() as i128, "{name}");
        assert_eq!(maxima.sum(query), rows.last().map(|&row| Max(row as i64)), "{name}");
        found += rows.len();
    }
    found
}

#[test]
fn answers_match_the_oracle_on_awkward_points() {
    let found: usize =
        awkward::<2>(600, 1).iter().map(|(name, points)| check(name, points, &chan)).sum();
    assert!(found > 1000);
}

#[test]
fn answers_match_the_oracle_through_secondary_trees() {
    for name in ["uniform", "integer grid"] {
        let points = hard_family::<2>(name, 3 * 8192, 2).unwrap();
        // Small leaves give a layer of 512 rows within one of 2048.
        assert!(check(name, &points, &|points, _| chan(points, 32)) > 1000);
    }
}

#[test]
fn any_builder_will_do() {
    let points = hard_family::<2>("strands", 1500, 3).unwrap();
    assert!(check("scan", &points, &|points, _| Ok(Tree::scan(points)?)) > 0);
    assert!(check("large leaves", &points, &|points, _| chan(points, 150)) > 0);
}

fn pairs(rows: usize) -> Vec<[[f64; 2]; 2]> {
    hard_family::<2>("uniform", 2 * rows, 4).unwrap().as_chunks().0.to_vec()
}

fn leaves_crossed(index: &Multilevel<2, 2>) -> usize {
    let halfplane =
        |turn: f64| Halfspace::new([turn.cos(), turn.sin()], (turn.cos() + turn.sin()) / 2.0);
    let cost = |turn: f64| index.cost([&halfplane(turn).unwrap(), &halfplane(2.7 * turn).unwrap()]);
    (1..=32).map(|turn| cost(f64::from(turn)).leaves_crossed).sum::<usize>() / 32
}

#[test]
fn cost_grows_like_the_square_root_unless_memory_is_short() {
    let build = |rows, options| Multilevel::build(&pairs(rows), &chan, options).unwrap();
    let (small, large) = (build(1 << 13, Options::default()), build(1 << 17, Options::default()));
    // Each layer with secondary trees may add √n: there is one at first, and then there are two.
    let costs = [&small, &large].map(leaves_crossed);
    assert!(costs[0] <= small.len().isqrt() && costs[1] <= 2 * large.len().isqrt(), "{costs:?}");
    let limit = 50 << 17;
    let lean = build(1 << 17, Options::default().memory_limit(limit));
    assert!(lean.bytes() <= limit && limit < large.bytes() && large.bytes() <= (16 * 32) << 17);
    assert!(leaves_crossed(&lean) > costs[1], "{} {costs:?}", leaves_crossed(&lean));
    let half = Halfspace::new([1.0, 1.0], 1.0).unwrap();
    assert_eq!(lean.count([&half, &half]), large.count([&half, &half]));
}

#[test]
fn hyperplanes_that_a_search_cannot_hold_are_left_to_the_exact_test() {
    let points = hard_family::<2>("uniform", 300, 5).unwrap();
    let forest = Forest::build(&[Level::exact(&points)], &chan, Options::default()).unwrap();
    let exact = |row: usize| points[row][0] < 0.5;
    let (loose, tight) = [2.0, 0.5].map(|x| Hyperplane::new([1.0, 0.0], x).unwrap()).into();
    for (spare, level) in [(100, 0), (200, 0), (1, 7)] {
        let (mut question, mut count) = (Question::new(&exact), 0);
        (0..spare).for_each(|_| _ = question.below(0, &loose));
        forest.search(question.below(level, &tight), &mut |subset| {
            count += subset.size();
            std::ops::ControlFlow::Continue(())
        });
        assert_eq!(count, (0..300).filter(|&row| exact(row)).count());
    }
}

#[test]
fn bad_input_is_refused_by_place() {
    let build = |tuples: &[[[f64; 2]; 2]], options| Multilevel::build(tuples, &chan, options);
    let error = build(&[[[0.0; 2]; 2], [[0.0; 2], [f64::INFINITY, 0.0]]], Options::default());
    assert!(matches!(error, Err(Error::NonFinite { row: 1, level: 1, axis: 0, .. })));
    let error = build(&pairs(100), Options::default().memory_limit(1000)).unwrap_err();
    assert!(matches!(error, Error::MemoryLimit { needed: 3200.., limit: 1000 }));
    let uneven = [Level::exact(&[[0.0; 2]]), Level::exact(&[])];
    let error = Forest::build(&uneven, &chan, Options::default());
    assert!(matches!(error, Err(Error::Level { level: 1, .. })));
    assert_eq!(Forest::<2>::build(&[], &chan, Options::default()), Err(Error::LevelCount(0)));
    let empty = build(&[], Options::default()).unwrap();
    assert_eq!(empty.count([&Polytope::default(), &Polytope::default()]), 0);
    assert!(empty.with_weights(&[1]).is_err());
}

#[test]
fn levels_and_tolerances_stop_at_their_limits() {
    let points = hard_family::<2>("uniform", 50, 1).unwrap();
    let build = |count, tolerance| {
        let levels = vec![Level::rounded(&points, tolerance); count];
        Forest::build(&levels, &chan, Options::default()).map(drop)
    };
    assert_eq!(build(16, 1e300), Ok(()));
    assert_eq!([build(0, 0.0), build(17, 0.0)], [0, 17].map(|n| Err(Error::LevelCount(n))));
    assert!(build(1, 1e300f64.next_up()).unwrap_err().to_string().contains("limit"));
}
