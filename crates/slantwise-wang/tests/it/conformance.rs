//! The suite that every index passes.

use slantwise_geometry::Range;
use slantwise_testkit::{Checked, QueryRange, Suite, awkward, queries};
use slantwise_wang::Wang;

fn conforms<const D: usize>(crossing_factor: f64)
where
    QueryRange<D>: Range<D>,
{
    let mut suite = Suite::default();
    (suite.points, suite.queries) = (200 / D, 12);
    let wang = Wang::default().leaf_size(suite.leaf_size);
    let two_stages = wang.clone().lower_size(30);
    suite.check_answers::<D, _>(|points| Checked::new(two_stages.build(points).unwrap())).unwrap();
    suite.cost_points = 4096;
    let build = |points: &[[f64; D]]| Checked::new(wang.build(points).unwrap());
    suite.check_flats(build).unwrap();
    suite.check_crossings(crossing_factor, build).unwrap();
}

#[test]
fn in_the_plane() {
    conforms::<2>(4.0);
}

#[test]
fn in_three_dimensions() {
    conforms::<3>(4.0);
}

#[test]
fn in_four_dimensions() {
    conforms::<4>(4.0);
}

#[test]
fn on_a_line_and_in_eight_dimensions() {
    fn counts<const D: usize>(count: usize) {
        for (name, points) in awkward::<D>(count, 1) {
            let tree = Wang::default().leaf_size(8).build(&points).unwrap();
            tree.validate().unwrap();
            assert!(tree.leaves().iter().all(|leaf| leaf.len() <= 8), "{name}");
            for query in queries(&points, 5, 1) {
                if let slantwise_testkit::Query::Halfspace(halfspace) = &query {
                    let range = halfspace.to_range().unwrap();
                    assert_eq!(tree.count(&range), query.matches(&points).len(), "{name}");
                }
            }
        }
    }
    counts::<1>(200);
    counts::<8>(10);
}
