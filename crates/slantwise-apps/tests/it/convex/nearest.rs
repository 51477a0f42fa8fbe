use slantwise_apps::convex::{Error, extreme_point, nearest, nearest_batch, nearest_cost};
use slantwise_geometry::probe::InstructionSet;
use slantwise_testkit::oracle::convex::{by_distance, dot};
use slantwise_testkit::{awkward, hard_family};

use super::{deep, scan, usual};

fn check_against_oracle<const D: usize>() {
    for (name, points) in awkward::<D>(306, 1) {
        let (queries, points) = points.split_at(6);
        let mut trees = vec![deep(points).unwrap(), scan(points).unwrap()];
        for instructions in InstructionSet::available() {
            trees.push(usual(points).unwrap());
            trees.last_mut().unwrap().set_instructions(instructions);
        }
        for query in queries.iter().chain(&[[0.0; D], [f64::MAX; D], [-0.5; D], points[7]]) {
            let want = by_distance(points, query);
            for k in [0, 1, 7, 16, 40, usize::MAX] {
                let found = nearest(&trees[0], query, k).unwrap();
                let rows: Vec<_> = found.iter().map(|neighbour| neighbour.row).collect();
                assert_eq!(rows, want[..k.min(300)], "{name}, {D}-D, k = {k}, {query:?}");
                assert!(found.is_sorted_by_key(|neighbour| neighbour.distance), "{name}");
                for tree in &trees[1..] {
                    assert_eq!(nearest(tree, query, k).unwrap(), found, "{name}, {D}-D, k = {k}");
                }
            }
        }
    }
}

#[test]
fn neighbours_match_the_oracle() {
    check_against_oracle::<2>();
    check_against_oracle::<3>();
    check_against_oracle::<5>();
}

#[test]
fn distances_neither_overflow_nor_underflow() {
    let units = [5e-324, 2f64.powi(-600), 1.0, 2f64.powi(600), 2f64.powi(1021)];
    let tree = usual(&units.map(|unit| [3.0 * unit, -4.0 * unit])).unwrap();
    let found = nearest(&tree, &[0.0, 0.0], 9).unwrap();
    let distances: Vec<_> = found.iter().map(|neighbour| neighbour.distance).collect();
    assert_eq!(distances, units.map(|unit| 5.0 * unit));
    assert_eq!(nearest(&tree, &[f64::MIN, f64::MAX], 1).unwrap()[0].distance, f64::INFINITY);
}

#[test]
fn a_query_visits_few_cells_at_any_scale() {
    for scale in [1.0, 1e300, 1e-290] {
        let points = hard_family::<2>("uniform", 1 << 15, 2).unwrap();
        let points: Vec<_> = points.iter().map(|point| point.map(|x| x * scale)).collect();
        let tree = usual(&points[100..]).unwrap();
        let mut leaves = 0;
        for query in &points[..100] {
            let cost = nearest_cost(&tree, query, 10).unwrap();
            assert!((1..=8).contains(&cost.leaves_crossed) && cost.nodes_visited <= 8, "{cost:?}");
            leaves += cost.leaves_crossed;
        }
        assert!(leaves <= 350, "{leaves} at {scale}");
    }
}

#[test]
fn equal_points_are_not_measured_one_by_one() {
    let tree = usual(&vec![[0.1, 0.2]; 20_000]).unwrap();
    let rows: Vec<_> = nearest(&tree, &[1.0, 1.0], 3).unwrap().iter().map(|n| n.row).collect();
    assert_eq!(rows, [0, 1, 2]);
    assert_eq!(nearest_cost(&tree, &[1.0, 1.0], 3).unwrap().leaves_crossed, 0);
}

#[test]
fn the_extreme_point_matches_the_oracle() {
    for (name, points) in awkward::<3>(100, 3) {
        let trees = [deep(&points).unwrap(), scan(&points).unwrap()];
        let fixed = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, -1.0], [1e300, -1e-300, 5e-324]];
        for direction in fixed.iter().chain(&points[..3]) {
            let want = (0..100).rev().max_by_key(|&row| dot(direction, &points[row]));
            for tree in &trees {
                assert_eq!(extreme_point(tree, direction), Ok(want), "{name}, {direction:?}");
            }
        }
    }
}

#[test]
fn an_empty_tree_has_no_answer_and_a_bad_query_is_refused() {
    let tree = usual::<2>(&[]).unwrap();
    assert_eq!(extreme_point(&tree, &[1.0, 0.0]), Ok(None));
    let value = f64::INFINITY;
    assert_eq!(
        nearest_batch(&tree, &[[0.0, 0.0], [0.0, value]], 3),
        [Ok(Vec::new()), Err(Error::NonFiniteQuery { name: "point", axis: 1, value })]
    );
    assert!(extreme_point(&tree, &[f64::NAN, 0.0]).is_err());
}

#[test]
fn nearest_others_match_the_oracle() {
    for (name, points) in slantwise_testkit::awkward::<2>(70, 5) {
        let tree = slantwise_tree::Chan::default().leaf_size(4).build(&points).unwrap();
        let found =
            [0, 1, 3, usize::MAX].map(|k| (k, slantwise_apps::convex::nearest_others(&tree, k)));
        for (row, point) in points.iter().enumerate().step_by(9) {
            let mut others = slantwise_testkit::oracle::convex::by_distance(&points, point);
            others.retain(|&other| other != row);
            for (k, found) in &found {
                let rows: Vec<_> = found[row].iter().map(|neighbour| neighbour.row).collect();
                assert_eq!(rows, others[..others.len().min(*k)], "{name}, row {row}, k = {k}");
            }
        }
    }
}
