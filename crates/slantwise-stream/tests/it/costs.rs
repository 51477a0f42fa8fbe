//! The work and the memory that an index takes, and its own estimate of them.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use slantwise_geometry::{Ball, Enclosure, Polygon, Range, Relation};
use slantwise_stream::{Hits, Options, RangeIndex};

use crate::{eager, halfspaces, tiling, uniform};

/// Counts the points and enclosures that a range is asked about.
struct Counted<'a, R>(R, &'a AtomicUsize);

impl<const D: usize, R: Range<D>> Range<D> for Counted<'_, R> {
    fn contains(&self, point: &[f64; D]) -> bool {
        self.1.fetch_add(1, Relaxed);
        self.0.contains(point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        self.1.fetch_add(1, Relaxed);
        self.0.classify(enclosure)
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        self.0.bounds()
    }
}

/// The tests a point, refinement included.
fn tests<const D: usize, R: Range<D> + Send + Sync>(
    ranges: Vec<R>,
    points: &[[f64; D]],
    lowest: bool,
) -> f64 {
    let tests = AtomicUsize::new(0);
    let ranges = ranges.into_iter().map(|range| Counted(range, &tests)).collect();
    let index = RangeIndex::new(ranges).unwrap();
    assert_eq!(tests.load(Relaxed), 0);
    for batch in points.chunks(4096) {
        match lowest {
            true => index.lowest(batch, &mut Vec::new()),
            false => index.locate(batch, &mut Hits::default()),
        }
    }
    tests.load(Relaxed) as f64 / points.len() as f64
}

fn expecting<const D: usize, R: Range<D> + Send + Sync>(ranges: Vec<R>) -> RangeIndex<D, R> {
    let mut options = Options::default();
    options.expected_points = Some(1_000_000);
    RangeIndex::with_options(ranges, options).unwrap()
}

#[test]
fn a_point_meets_few_ranges_in_any_order_and_despite_outliers() {
    let shuffled = uniform::<2>(100_000, 1);
    let mut sorted = shuffled.clone();
    sorted.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut with_outlier = shuffled.clone();
    with_outlier[0] = [1e300, -1e300];
    for points in [shuffled, sorted, with_outlier] {
        let centres = uniform::<2>(5000, 2).into_iter().chain([[1e200, 1e200]]);
        let balls = centres.map(|centre| Ball::new(centre, 0.005).unwrap()).collect();
        let (balls, lines) = (tests(balls, &points, false), tests(halfspaces(50), &points, false));
        assert!(balls < 3.0 && lines < 15.0, "{balls} of 5000 balls, {lines} of 50 lines");
    }
}

#[test]
fn refinement_that_cannot_help_costs_little() {
    let through_origin = |&[x, _]: &[f64; 2]| Ball::new([x, 0.0], x).unwrap();
    let balls = uniform::<2>(20, 3).iter().map(through_origin).collect();
    let tests = tests(balls, &vec![[0.0; 2]; 100_000], false);
    assert!(tests < 2.0 * 20.0, "{tests}");
}

#[test]
fn lowest_skips_the_ranges_after_it() {
    let tests = tests(halfspaces::<2>(5000), &uniform(20_000, 4), true);
    assert!(tests < 20.0, "{tests}");
}

#[test]
fn few_points_and_few_ranges_grow_no_tree() {
    let (zones, line) = (RangeIndex::new(tiling(20)).unwrap(), expecting(halfspaces::<2>(1)));
    assert!(zones.count(&uniform(10, 5)).iter().sum::<u64>() > 0);
    assert!(line.count(&uniform(100_000, 5))[0] > 0);
    assert_eq!((zones.cells(), line.cells()), (1, 1));
}

#[test]
fn memory_stays_within_its_limit() {
    for limit in [0, 100_000, 2_000_000] {
        let mut options = eager();
        options.memory_limit = limit;
        let index = RangeIndex::with_options(halfspaces::<2>(100), options).unwrap();
        let empty = index.bytes();
        index.count(&uniform(20_000, 6));
        let grown = index.bytes() - empty;
        assert!(limit / 3 < grown && grown <= limit + 100 * 101, "{grown} of {limit}");
    }
}

#[test]
fn most_points_of_a_tiling_need_no_test_in_the_end() {
    let (index, points) = (expecting(tiling(10)), uniform(200_000, 7));
    index.count(&points);
    let cost = index.cost(&points);
    assert!(cost < 45.0, "{cost}");
}

#[test]
fn the_estimate_tells_cheap_from_dear_before_any_refinement() {
    let (plane, ends) = (uniform::<2>(16_384, 8), uniform::<2>(30_000, 9));
    let strip = |&[a, b]: &[f64; 2]| [[0.0, a], [1.0, b], [1.0, b + 1e-4], [0.0, a + 1e-4]];
    let strips = ends[..10_000].iter().map(|ends| Polygon::new([strip(ends)]).unwrap()).collect();
    let triangles = ends.chunks(3).map(|ring| Polygon::new([ring]).unwrap()).collect();
    let balls = ends.iter().map(|&centre| Ball::new(centre, 0.002).unwrap()).collect();
    let cheap = [
        expecting(halfspaces::<2>(1)).cost(&plane),
        expecting(halfspaces::<2>(50)).cost(&plane),
        expecting(tiling(100)).cost(&plane),
        expecting::<2, Ball<2>>(balls).cost(&plane),
        expecting(halfspaces::<5>(5)).cost(&uniform(16_384, 8)),
    ];
    let dear = [
        expecting(halfspaces::<2>(20_000)).cost(&plane),
        expecting::<2, Polygon>(strips).cost(&plane),
        expecting::<2, Polygon>(triangles).cost(&plane),
        expecting(halfspaces::<5>(1000)).cost(&uniform(16_384, 8)),
    ];
    assert!(cheap[0] < 3.0 && cheap.iter().all(|&cost| cost < 300.0), "{cheap:?}");
    assert!(dear.iter().all(|&cost| cost > 1000.0), "{dear:?}");
}
