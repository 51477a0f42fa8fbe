use slantwise_apps::convex::extreme_points;
use slantwise_testkit::oracle::convex::hull_vertices;
use slantwise_testkit::{awkward, hard};

use super::{deep, scan, sphere, usual};

fn check_against_oracle<const D: usize>(n: usize) {
    for (name, points) in awkward::<D>(n, 4).into_iter().chain(hard(n, 5)) {
        let want = hull_vertices(&points);
        assert_eq!(extreme_points(&points, &deep).unwrap(), want, "{name}, {D}-D");
        assert_eq!(extreme_points(&points, &scan).unwrap(), want, "{name}, {D}-D");
    }
}

#[test]
fn vertices_match_the_oracle_in_the_plane_and_in_space() {
    check_against_oracle::<2>(60);
    check_against_oracle::<3>(40);
}

#[test]
fn vertices_match_the_oracle_in_five_dimensions() {
    check_against_oracle::<5>(18);
}

#[test]
fn of_a_full_grid_only_the_corners_are_vertices() {
    let grid: Vec<[f64; 3]> =
        (0..4096).map(|i| [i % 16, i / 16 % 16, i / 256].map(f64::from)).collect();
    let corners = [0, 15, 240, 255, 3840, 3855, 4080, 4095];
    assert_eq!(extreme_points(&grid, &usual).unwrap(), corners);
}

#[test]
fn cospherical_points_in_a_flat_are_all_vertices() {
    let cube = (0..31 * 31 * 31).map(|i| [i % 31 - 15, i / 31 % 31 - 15, i / 961 - 15]);
    let round = cube.filter(|[x, y, z]| x * x + y * y + z * z == 209);
    let mut points: Vec<_> =
        round.map(|[x, y, z]| [x + y, 7, x, y - z, z].map(f64::from)).collect();
    let count = points.len();
    assert!(count > 200);
    points.extend_from_within(..);
    points.push([0.0, 7.0, 0.0, 0.0, -0.0]);
    assert_eq!(extreme_points(&points, &usual).unwrap(), Vec::from_iter(0..count));
}

#[test]
fn a_shell_hides_its_inside() {
    let mut points = sphere::<3>(6000, 6);
    points[3000..].iter_mut().for_each(|point| *point = point.map(|x| 0.9 * x));
    assert_eq!(extreme_points(&points, &usual).unwrap(), Vec::from_iter(0..3000));
}

#[test]
fn few_points_and_bad_points() {
    assert_eq!(extreme_points::<2, _>(&[], &usual).unwrap(), []);
    assert_eq!(extreme_points(&[[0.0, 1.0], [-0.0, 1.0]], &usual).unwrap(), [0]);
    let error = extreme_points(&[[0.0, 1.0], [2.0, f64::NAN]], &usual).unwrap_err();
    assert_eq!(error.to_string(), "row 1, axis 1: NaN is not a finite number");
}
