//! Ranges that give a rough polygon, and decide for themselves near it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use slantwise_geometry::{Enclosure, Polygon, Range, Relation};
use slantwise_stream::{InstructionSet, Options, RangeIndex};

use crate::{check, eager, scanned, tiling, uniform};

struct Outlined {
    exact: Polygon,
    rough: Polygon,
    margin: f64,
    tests: AtomicUsize,
}

impl Outlined {
    /// Each vertex is off by the whole margin along both axes.
    fn new(exact: Polygon, margin: f64) -> Self {
        let moved = |&[x, y]: &[f64; 2]| {
            let shift = |of: f64| {
                if of.to_bits().count_ones().is_multiple_of(2) { margin } else { -margin }
            };
            [x + shift(x), y + shift(x + y)]
        };
        let ring = |ring: &[[f64; 2]]| ring.iter().map(moved).collect::<Vec<_>>();
        let rough = Polygon::from_parts(exact.parts().map(|part| part.map(ring))).unwrap();
        Self { exact, rough, margin, tests: 0.into() }
    }
}

impl Range<2> for Outlined {
    fn contains(&self, point: &[f64; 2]) -> bool {
        self.tests.fetch_add(1, Relaxed);
        self.exact.contains(point)
    }

    fn classify(&self, _: &Enclosure<2>) -> Relation {
        panic!("the outline stands for the range")
    }

    fn outline(&self) -> Option<(&Polygon, f64)> {
        Some((&self.rough, self.margin))
    }
}

#[test]
fn the_range_decides_within_the_margin() {
    let square =
        |at: f64, side: f64| [[at, at], [at + side, at], [at + side, at + side], [at, at + side]];
    let mut polygons = tiling(5);
    let parts = [vec![square(0.25, 0.5), square(0.375, 0.125)], vec![square(0.5, 0.375)]];
    polygons.push(Polygon::from_parts(parts).unwrap());
    polygons.push(Polygon::new([[[0.5, 0.125]]]).unwrap());
    let mut points = uniform::<2>(3000, 4);
    points.extend((0..33 * 33).map(|at| [at % 33, at / 33].map(|i| f64::from(i) / 32.0)));
    points.extend(polygons.iter().flat_map(|polygon| polygon.parts().flatten().flatten()));
    let want = scanned(&polygons, &points);
    for margin in [1.0 / 16.0, 1.0 / 1024.0, 2_f64.powi(-40)] {
        for instructions in InstructionSet::available() {
            let mut options = eager();
            (options.instructions, options.memory_limit) = (instructions, 1 << 20);
            let ranges = polygons.iter().map(|polygon| Outlined::new(polygon.clone(), margin));
            let index = RangeIndex::with_options(ranges.collect(), options).unwrap();
            check(&index, &points, &want, &format!("margin {margin}, {instructions}"));
        }
    }
}

#[test]
fn only_points_near_an_edge_are_tested() {
    let ranges = tiling(5).into_iter().map(|polygon| Outlined::new(polygon, 1e-4));
    let index = RangeIndex::with_options(ranges.collect(), Options::default()).unwrap();
    index.count(&uniform::<2>(50_000, 5));
    // The edges are 20 long in all, so their margins cover less than 1/200 of the square.
    let tests: usize = index.ranges().iter().map(|range| range.tests.load(Relaxed)).sum();
    assert!((50..400).contains(&tests), "{tests}");
}
