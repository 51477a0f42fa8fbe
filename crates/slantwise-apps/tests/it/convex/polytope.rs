use std::collections::BTreeMap;

use num_traits::{Signed, ToPrimitive};
use slantwise_apps::convex::{Error, PolytopeIndex, Solution};
use slantwise_geometry::Hyperplane;
use slantwise_testkit::oracle::convex::{Optimum, dot, maximize};
use slantwise_testkit::oracle::{linear_sign, rational};
use slantwise_testkit::{awkward, awkward_family};

use super::{deep, scan, sphere, usual};

type Halfspaces<const D: usize> = Vec<([f64; D], f64)>;

/// Bounded, unbounded, empty and flat polytopes, with normals of every awkward kind.
fn polytopes<const D: usize>() -> Vec<(String, Halfspaces<D>)> {
    let mut all = Vec::new();
    for (name, normals) in awkward::<D>(24, 7) {
        let with = |count: usize, offset: &dyn Fn(usize) -> f64| -> Halfspaces<D> {
            (0..count).map(|row| (normals[row], offset(row))).collect()
        };
        let mut flat = with(12, &|row| normals[row][0].abs());
        flat.push((flat[0].0.map(|a| -a), -flat[0].1));
        let kinds = [
            ("around the origin", with(24, &|_| 1.0)),
            ("cone", with(24, &|_| 0.0)),
            ("through a point", with(D + 2, &|row| normals[row][0])),
            ("arbitrary", with(2 * D + 1, &|row| normals[row + 1][0])),
            ("few", with(D - 1, &|_| -1.0)),
            ("flat", flat),
        ];
        all.extend(kinds.map(|(kind, halfspaces)| (format!("{name}, {kind}, {D}-D"), halfspaces)));
    }
    all
}

fn directions<const D: usize>(halfspaces: &Halfspaces<D>) -> Vec<[f64; D]> {
    let mut directions = awkward_family("grid", 3, 8).unwrap();
    directions.extend([[0.0; D], halfspaces[0].0, sphere(1, 9)[0]]);
    directions
}

fn assert_solves<const D: usize>(solution: Solution<D>, want: Optimum, context: &str) {
    match (solution, want) {
        (Solution::Optimal { value, .. }, Optimum::Value(want)) => {
            assert_eq!(Some(value), want.to_f64(), "{context}");
        }
        (Solution::Unbounded, Optimum::Unbounded) | (Solution::Infeasible, Optimum::Infeasible) => {
        }
        (solution, want) => panic!("{context}: {solution:?}, not {want:?}"),
    }
}

fn check_programs<const D: usize>() {
    let mut statuses = BTreeMap::new();
    for (name, halfspaces) in polytopes::<D>() {
        let index = PolytopeIndex::build(&halfspaces, &deep).unwrap();
        let other = PolytopeIndex::build(&halfspaces, &scan).unwrap();
        for direction in directions(&halfspaces) {
            let (solution, context) =
                (index.maximize(&direction).unwrap(), format!("{name}, {direction:?}"));
            assert_solves(solution, maximize(&halfspaces, &direction), &context);
            assert_eq!(other.maximize(&direction), Ok(solution), "{context}");
            *statuses.entry(solution.status()).or_insert(0) += 1;
        }
        let (normal, direction) = (sphere::<D>(1, 10)[0], [1.0; D]);
        let flat = vec![Hyperplane::new(normal, 0.25).unwrap(); 2];
        let cut = [halfspaces, vec![(normal, 0.25), (normal.map(|a| -a), -0.25)]].concat();
        let solution = index.maximize_within(&direction, &flat).unwrap();
        assert_solves(solution, maximize(&cut, &direction), &name);
    }
    assert!(statuses.len() == 3 && statuses.values().all(|&count| count > 10), "{statuses:?}");
}

#[test]
fn programs_match_the_oracle() {
    check_programs::<2>();
    check_programs::<3>();
}

#[test]
fn programs_match_the_oracle_in_five_dimensions() {
    check_programs::<5>();
}

#[test]
fn membership_and_rays_match_the_oracle() {
    let (mut exits, mut escapes, mut outside) = (0, 0, 0);
    for (name, halfspaces) in polytopes::<3>() {
        let index = PolytopeIndex::build(&halfspaces, &deep).unwrap();
        let mut origins = vec![[0.0; 3], [1.0, 0.0, 0.0], [1e308, 5e-324, -1.0]];
        if let Ok(Solution::Optimal { point, .. }) = index.maximize(&halfspaces[0].0) {
            origins.extend(point.iter().all(|x| x.is_finite()).then_some(point));
        }
        for origin in origins {
            let violated = halfspaces.iter().position(|(a, b)| linear_sign(a, &origin, *b).is_gt());
            assert_eq!(index.contains(&origin), Ok(violated.is_none()), "{name}, {origin:?}");
            if let Some(row) = violated {
                assert_eq!(index.shoot(&origin, &[1.0; 3]), Err(Error::OriginOutside { row }));
                outside += 1;
                continue;
            }
            for direction in directions(&halfspaces) {
                let meeting = |(row, (normal, offset)): (usize, &([f64; 3], f64))| {
                    let slope = Some(dot(normal, &direction)).filter(Signed::is_positive)?;
                    Some(((rational(*offset) - dot(normal, &origin)) / slope, row))
                };
                let want = halfspaces.iter().enumerate().filter_map(meeting).min();
                let exit = index.shoot(&origin, &direction).unwrap();
                let want = want.map(|(t, row)| (t.to_f64().unwrap(), row));
                assert_eq!(exit.map(|exit| (exit.t, exit.row)), want, "{name}, {origin:?}");
                *if want.is_some() { &mut exits } else { &mut escapes } += 1;
            }
        }
    }
    assert!(exits > 100 && escapes > 100 && outside > 100);
}

#[test]
fn the_optimal_point_is_the_least_of_its_face_and_is_finite() {
    let square = [([1.0, 0.0], 2.0), ([-1.0, 0.0], -1.0), ([0.0, 1.0], 9.0), ([0.0, -1.0], -5.0)];
    let best =
        |halfspaces, direction| PolytopeIndex::build(halfspaces, &usual)?.maximize(&direction);
    let optimal = |value, point| Ok(Solution::Optimal { value, point });
    assert_eq!(best(&square, [0.0, 1.0]), optimal(9.0, [1.0, 9.0]));
    assert_eq!(best(&square, [0.0, 0.0]), optimal(0.0, [1.0, 5.0]));
    let strip = [([1.0, 0.0], -3.0), ([0.0, 1.0], 9.0)];
    assert_eq!(best(&strip, [0.0, 2.0]), optimal(18.0, [-3.0, 9.0]));
    assert_eq!(best(&[], [0.0, 0.0]), optimal(0.0, [0.0, 0.0]));
    assert_eq!(best(&[], [0.0, 1.0]), Ok(Solution::Unbounded));
    assert_eq!(best(&[([0.0, 0.0], -5e-324)], [0.0, 1.0]), Ok(Solution::Infeasible));
}

#[test]
fn one_unit_in_the_last_place_decides_feasibility() {
    for (offset, status) in [(-0.1, "optimal"), ((-0.1f64).next_down(), "infeasible")] {
        let index = PolytopeIndex::build(&[([3.0, 1.0], 0.1), ([-3.0, -1.0], offset)], &usual);
        assert_eq!(index.unwrap().maximize(&[6.0, 2.0]).unwrap().status(), status);
    }
}

#[test]
fn queries_visit_few_cells_wherever_the_polytope_is() {
    for middle in [[0.0; 3], [6.4e6, -300.0, 1e5]] {
        let tangent = |a: &[f64; 3]| (*a, 1.0 + (0..3).map(|i| a[i] * middle[i]).sum::<f64>());
        let halfspaces: Vec<_> = sphere(1 << 15, 11).iter().map(tangent).collect();
        let index = PolytopeIndex::build(&halfspaces, &usual).unwrap();
        for direction in sphere(30, 12) {
            let surface = std::array::from_fn(|i| middle[i] + direction[i]);
            let costs = [
                (index.contains_cost(&surface), 12),
                (index.shoot_cost(&middle, &direction), 100),
                (index.maximize_cost(&direction), 400),
            ];
            for (cost, most) in costs {
                let cost = cost.unwrap();
                assert!((1..=most).contains(&cost.nodes_visited), "{cost:?}");
                assert!(cost.leaves_crossed <= most, "{cost:?} of {}", index.leaf_count());
            }
        }
    }
}

#[test]
fn numbers_that_are_not_finite_are_refused() {
    let error =
        PolytopeIndex::build(&[([1.0, 0.0], 0.0), ([1.0, 0.0], f64::NAN)], &usual).unwrap_err();
    assert_eq!(error.to_string(), "halfspace 1, column 2: NaN is not a finite number");
    let (index, bad) = (PolytopeIndex::build(&[], &usual).unwrap(), [0.0, f64::INFINITY]);
    assert!(index.contains(&bad).is_err() && index.maximize(&bad).is_err());
    assert!(index.shoot(&bad, &[1.0; 2]).is_err() && index.shoot(&[1.0; 2], &bad).is_err());
}
