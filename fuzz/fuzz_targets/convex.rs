//! Neighbours, extreme points, linear programs and the trade-off against the oracle.

#![no_main]

use libfuzzer_sys::fuzz_target;
use num_traits::ToPrimitive;
use slantwise::{Method, PointIndex, PointIndexBuilder, Purpose, Solution};
use slantwise_fuzz::{Bytes, Space};
use slantwise_testkit::Query;
use slantwise_testkit::oracle::convex::{Optimum, by_distance, dot, hull_vertices, maximize};
use slantwise_testkit::oracle::{Oracle, linear_sign};

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    bytes.pick(&[run::<2>, run::<3>])(bytes);
});

fn run<const D: usize>(bytes: &mut Bytes<'_>) {
    let job = bytes.pick(&[searches, searches, extremes, programs, trade_off]);
    let method = bytes.pick(&[Method::Auto, Method::Chan, Method::Shallow, Method::Scan]);
    let builder = PointIndex::<D>::builder().method(method).leaf_size(bytes.pick(&[2, 1, 5, 64]));
    let mut space = Space::new(bytes);
    job(bytes, &mut space, &builder);
}

fn searches<const D: usize>(
    bytes: &mut Bytes<'_>,
    space: &mut Space<D>,
    builder: &PointIndexBuilder<D>,
) {
    let count = bytes.below(80);
    let points = space.points(bytes, count);
    let index = builder.build(&points).unwrap();

    let (query, k) = (space.point(bytes), bytes.below(count + 3));
    let found: Vec<usize> = index.nearest(&query, k).unwrap().iter().map(|one| one.row).collect();
    assert_eq!(found, by_distance(&points, &query)[..k.min(count)], "{query:?} {points:?}");

    let direction = space.direction(bytes);
    let want = (0..count).min_by_key(|&row| -dot(&direction, &points[row]));
    assert_eq!(index.extreme_point(&direction), Ok(want), "{direction:?} {points:?}");
}

fn extremes<const D: usize>(
    bytes: &mut Bytes<'_>,
    space: &mut Space<D>,
    builder: &PointIndexBuilder<D>,
) {
    let count = bytes.below(14);
    let points = space.points(bytes, count);
    assert_eq!(builder.extreme_points(&points), Ok(hull_vertices(&points)), "{points:?}");
}

fn programs<const D: usize>(
    bytes: &mut Bytes<'_>,
    space: &mut Space<D>,
    builder: &PointIndexBuilder<D>,
) {
    let inner = space.point(bytes);
    let mut halfspaces: Vec<_> = (0..bytes.below(14)).map(|_| space.coefficients(bytes)).collect();
    // Halfspaces that face any way seldom share a point.
    for (normal, offset) in &mut halfspaces {
        if linear_sign(normal, &inner, *offset).is_gt() && bytes.below(8) > 0 {
            (*normal, *offset) = (normal.map(|a| -a), -*offset);
        }
    }
    let index = builder.build_polytope(&halfspaces).unwrap();

    let point = space.point(bytes);
    let holds = halfspaces.iter().all(|(a, b)| linear_sign(a, &point, *b).is_le());
    assert_eq!(index.contains(&point), Ok(holds), "{point:?} {halfspaces:?}");

    let direction = space.direction(bytes);
    match (index.maximize(&direction).unwrap(), maximize(&halfspaces, &direction)) {
        (Solution::Optimal { value, .. }, Optimum::Value(want)) if Some(value) == want.to_f64() => {
        }
        (Solution::Unbounded, Optimum::Unbounded) | (Solution::Infeasible, Optimum::Infeasible) => {
        }
        (found, want) => panic!("{found:?}, not {want:?}: {direction:?} {halfspaces:?}"),
    }
}

fn trade_off<const D: usize>(
    bytes: &mut Bytes<'_>,
    space: &mut Space<D>,
    builder: &PointIndexBuilder<D>,
) {
    let (count, purpose) = (bytes.below(256), bytes.pick(&[Purpose::Counting, Purpose::Emptiness]));
    let points = space.points(bytes, count);
    let index = builder.build_within(&points, bytes.below(64) << 14, purpose).unwrap();
    let oracle = Oracle::new(&points);
    for halfspace in (0..6).map(|_| space.halfspace(bytes)) {
        let Ok(range) = halfspace.to_range() else { continue };
        let want = oracle.matches(&Query::Halfspace(halfspace)).len();
        assert_eq!(
            (index.count(&range), index.any(&range)),
            (want, want > 0),
            "{range:?} {points:?}"
        );
    }
}
