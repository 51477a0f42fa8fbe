use slantwise_geometry::{Error, Range};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Halfspace, Query, QueryRange, awkward, queries};

fn check<const D: usize>(count: usize)
where
    QueryRange<D>: Range<D>,
{
    for (seed, (name, points)) in (0..).zip(awkward::<D>(80, 9)) {
        let oracle = Oracle::new(&points);
        for query in queries(&points, count, seed) {
            let range = query.to_range().unwrap();
            let held: Vec<_> = (0..points.len()).filter(|&i| range.contains(&points[i])).collect();
            assert_eq!(held, oracle.matches(&query), "{name}: {query:?}");
        }
    }
}

#[test]
fn ranges_hold_the_points_that_the_oracle_finds() {
    check::<1>(60);
    check::<2>(160);
    check::<3>(60);
    check::<5>(18);
}

#[test]
fn a_refusal_is_passed_on() {
    let query =
        Query::Intersection(vec![Halfspace::Through { points: [[1.0, 2.0]; 2], closed: true }]);
    assert_eq!(query.to_range().unwrap_err(), Error::DependentPoints);
}
