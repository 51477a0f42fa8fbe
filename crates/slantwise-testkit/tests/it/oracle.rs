use std::cmp::Ordering;

use slantwise_testkit::oracle::{
    BigRational, independent_count, linear_sign, orientation, rational,
};
use slantwise_testkit::{Halfspace, Query, awkward, awkward_family};

/// The grid 0..=4 squared.
fn grid() -> Vec<[f64; 2]> {
    (0..25).map(|i| [f64::from(i % 5), f64::from(i / 5)]).collect()
}

fn count(query: Query<2>) -> usize {
    query.matches(&grid()).len()
}

fn square(low: f64, high: f64) -> Vec<[f64; 2]> {
    vec![[low, low], [high, low], [high, high], [low, high]]
}

#[test]
fn floats_convert_as_the_library_converts_them() {
    for (_, points) in awkward::<1>(20, 1) {
        for [x] in points {
            assert_eq!(Some(rational(x)), BigRational::from_float(x));
        }
    }
}

#[test]
fn orientation_is_the_sign_of_the_textbook_determinant() {
    for (name, points) in awkward::<3>(12, 2) {
        for window in points.chunks(4) {
            let entry = |row: usize, axis: usize| {
                rational(window[row][axis % 3]) - rational(window[3][axis % 3])
            };
            let term = |i| {
                entry(0, i)
                    * (entry(1, i + 1) * entry(2, i + 2) - entry(1, i + 2) * entry(2, i + 1))
            };
            let want = (0..3).map(term).sum::<BigRational>().cmp(&rational(0.0));
            assert_eq!(orientation(&[window[0], window[1], window[2]], &window[3]), want, "{name}");
        }
    }
    assert_eq!(orientation(&[[2.0]], &[1.0]), Ordering::Greater);
    assert_eq!(orientation(&[[0.0, 0.0], [1.0, 0.0]], &[0.0, 5e-324]), Ordering::Greater);
    assert_eq!(linear_sign(&[1.0, 1.0], &[0.1, 0.2], 0.1 + 0.2), Ordering::Less);
}

#[test]
fn halfspaces_and_boxes_keep_their_boundary_rule() {
    let diagonal = |closed| Halfspace::Coefficients { normal: [0.5, 0.5], offset: 2.0, closed };
    let right_of = |closed| Halfspace::Through { points: [[1.0, 0.0], [1.0, 4.0]], closed };
    assert_eq!([true, false].map(|closed| count(Query::Halfspace(diagonal(closed)))), [15, 10]);
    assert_eq!([true, false].map(|closed| count(Query::Halfspace(right_of(closed)))), [20, 15]);
    assert_eq!(count(Query::Intersection(vec![diagonal(true), right_of(false)])), 6);
    assert_eq!(count(Query::Intersection(vec![])), 25);
    assert_eq!(count(Query::Box { lower: [-0.0, 1.0], upper: [2.0, 1.0] }), 3);
}

#[test]
fn a_simplex_is_the_hull_of_its_vertices() {
    assert_eq!(count(Query::Simplex(vec![[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]])), 15);
    assert_eq!(count(Query::Simplex(vec![[4.0, 4.0], [4.0, 0.0], [0.0, 4.0]])), 15);
    assert_eq!(
        Query::Simplex(vec![[1.0, 1.0], [3.0, 3.0], [0.5, 0.5]]).matches(&grid()),
        [6, 12, 18]
    );
    assert_eq!(Query::Simplex(vec![[2.0, 1.0]; 3]).matches(&grid()), [7]);

    // A flat square in space is no single triangle of its vertices.
    let flat = Query::Simplex(square(1.0, 3.0).iter().map(|&[x, y]| [x, y, x + y]).collect());
    let lifted = |lift: f64| grid().iter().map(|&[x, y]| [x, y, x + y + lift]).collect::<Vec<_>>();
    assert_eq!(flat.matches(&lifted(0.0)).len(), 9);
    assert_eq!(flat.matches(&lifted(1e-9)).len(), 0);
}

#[test]
fn a_corner_simplex_matches_its_inequalities_in_five_dimensions() {
    let points = awkward_family::<5>("grid", 400, 3).unwrap();
    let corner = |axis| std::array::from_fn(|i| if i == axis { 12.0 } else { -3.0 });
    let inside = |p: &[f64; 5]| p.iter().all(|&x| x >= -3.0) && p.iter().sum::<f64>() <= 0.0;
    let want: Vec<_> = (0..400).filter(|&i| inside(&points[i])).collect();
    assert!(want.len() > 20);
    assert_eq!(Query::Simplex((0..=5).map(corner).collect()).matches(&points), want);
}

#[test]
fn polygons_are_even_odd_within_a_part_and_a_union_of_parts() {
    let both = |parts: Vec<Vec<_>>| {
        [true, false].map(|closed| count(Query::Polygon { parts: parts.clone(), closed }))
    };
    assert_eq!(both(vec![vec![square(0.0, 4.0)]]), [25, 9]);
    assert_eq!(both(vec![vec![square(0.0, 4.0), square(1.0, 3.0)]]), [24, 0]);
    assert_eq!(both(vec![vec![square(0.0, 4.0)], vec![square(1.0, 3.0)]]), [25, 9]);
    assert_eq!(both(vec![vec![vec![[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]]]]), [17, 2]);
    assert_eq!(both(vec![vec![vec![[2.0, 0.0], [4.0, 2.0], [2.0, 4.0], [0.0, 2.0]]]]), [13, 5]);
    assert_eq!(both(vec![vec![vec![[1.0, 1.0]; 4]]]), [1, 0]);
    assert_eq!(both(vec![]), [0, 0]);
}

#[test]
fn independent_points_are_counted() {
    assert_eq!([0, 1, 5, 6].map(|n| independent_count(&grid()[..n])), [0, 1, 2, 3]);
}
