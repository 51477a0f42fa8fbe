use std::array::from_fn;
use std::collections::BTreeSet;

use slantwise_apps::convex::{ConvexHull, extreme_points};
use slantwise_testkit::oracle::convex::hull_facets;
use slantwise_testkit::oracle::orientation;
use slantwise_testkit::{awkward, hard, hard_family};

use super::{sphere, usual};

fn sorted(facet: &[usize]) -> Vec<usize> {
    BTreeSet::from_iter(facet.iter().copied()).into_iter().collect()
}

fn assert_in_order<const D: usize>(name: &str, hull: &ConvexHull, points: &[[f64; D]]) {
    let facets = Vec::from_iter(hull.facets());
    if hull.dimension() < D || !matches!(D, 2 | 3) {
        return assert!(facets.is_sorted() && facets.iter().all(|f| f.is_sorted()), "{name}");
    }
    // Inside is left of a counterclockwise edge, and under a facet that is so from above.
    for facet in &facets {
        for start in 0..if D == 2 { 1 } else { facet.len() } {
            let base = from_fn(|i| points[facet[(start + i) % facet.len()]]);
            let inner = hull.vertices().iter().find(|row| !facet.contains(row)).unwrap();
            assert!(orientation(&base, &points[*inner]).is_gt(), "{name}");
        }
    }
    if D == 2 {
        assert_eq!(facets[0][0], hull.vertices()[0], "{name}");
        assert!(facets.windows(2).all(|pair| pair[0][1] == pair[1][0]), "{name}");
    } else {
        assert!(facets.is_sorted() && facets.iter().all(|f| f[0] == sorted(f)[0]), "{name}");
    }
}

fn check_against_oracle<const D: usize>(n: usize) {
    for (name, points) in awkward::<D>(n, 4).into_iter().chain(hard(n, 5)) {
        let (hull, (dimension, want)) = (ConvexHull::new(&points).unwrap(), hull_facets(&points));
        assert_eq!((hull.dimension(), hull.facets().len()), (dimension, want.len()), "{name}");
        assert_eq!(BTreeSet::from_iter(hull.facets().map(sorted)), want, "{name}, {D}-D");
        let vertices = sorted(&Vec::from_iter(want.into_iter().flatten()));
        assert_eq!(hull.vertices(), if dimension == 0 { &[0] } else { &vertices[..] }, "{name}");
        assert_in_order(name, &hull, &points);
    }
}

#[test]
fn facets_match_the_oracle_up_to_four_dimensions() {
    check_against_oracle::<1>(30);
    check_against_oracle::<2>(40);
    check_against_oracle::<3>(20);
    check_against_oracle::<4>(12);
}

#[test]
fn facets_match_the_oracle_up_to_eight_dimensions() {
    check_against_oracle::<5>(9);
    check_against_oracle::<6>(9);
    check_against_oracle::<7>(9);
    check_against_oracle::<8>(10);
}

/// Every point of `{0, .., side - 1}^D` twice, scrambled and sheared, has the facets of a cube.
fn check_grid<const D: usize>(side: usize) {
    let count = side.pow(D as u32);
    let digits = |row: usize| -> [usize; D] {
        from_fn(|i| (row * 7919 + 11) % count / side.pow(i as u32) % side)
    };
    let sheared = |row| from_fn(|i| digits(row)[..=i].iter().sum::<usize>() as f64);
    let points: Vec<[f64; D]> = (0..2 * count).map(sheared).collect();
    let corners = (0..count).filter(|&row| digits(row).iter().all(|digit| digit % (side - 1) == 0));
    let facet = |at: usize| {
        Vec::from_iter(corners.clone().filter(|&row| digits(row)[at / 2] == at % 2 * (side - 1)))
    };
    let hull = ConvexHull::new(&points).unwrap();
    assert_eq!(hull.vertices(), Vec::from_iter(corners.clone()));
    assert_eq!(BTreeSet::from_iter(hull.facets().map(sorted)), (0..2 * D).map(facet).collect());
    assert_in_order("grid", &hull, &points);
}

#[test]
fn a_full_grid_has_the_facets_of_a_cube() {
    check_grid::<2>(60);
    check_grid::<3>(14);
    check_grid::<4>(6);
    check_grid::<5>(3);
    check_grid::<6>(2);
}

#[test]
fn large_solids_are_closed_and_have_the_extreme_points_for_vertices() {
    let lattice = (0..29 * 29 * 29).map(|i| [i % 29 - 14, i / 29 % 29 - 14, i / 841 - 14]);
    let ball = lattice.filter(|[x, y, z]| x * x + y * y + z * z <= 200).map(|p| p.map(f64::from));
    let uniform = hard_family("uniform", 20_000, 1).unwrap();
    for points in [ball.collect(), sphere::<3>(3000, 1), uniform] {
        let hull = ConvexHull::new(&points).unwrap();
        assert_eq!(hull.vertices(), extreme_points(&points, &usual).unwrap());
        let edges = hull.facets().flat_map(|f| (0..f.len()).map(|i| [f[i], f[(i + 1) % f.len()]]));
        let edges = BTreeSet::from_iter(edges);
        assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])));
        assert_eq!(hull.vertices().len() + hull.facets().len(), edges.len() / 2 + 2);
        assert_in_order("solid", &hull, &points);
    }
}

#[test]
fn the_moment_curve_has_as_many_facets_as_any_polytope() {
    let points: Vec<[f64; 4]> =
        (0..100).map(|t| from_fn(|i| f64::from(t).powi(i as i32 + 1))).collect();
    assert_eq!(ConvexHull::new(&points).unwrap().facets().len(), 100 * 97 / 2);
}

#[test]
fn no_points_and_bad_points() {
    let empty = ConvexHull::new::<3>(&[]).unwrap();
    assert_eq!((empty.dimension(), empty.vertices().len(), empty.facets().len()), (0, 0, 0));
    let error = ConvexHull::new(&[[0.0, 1.0], [2.0, f64::NAN]]).unwrap_err();
    assert_eq!(error.to_string(), "row 1, axis 1: NaN is not a finite number");
}
