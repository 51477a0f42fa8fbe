//! Answers on degenerate input.

use slantwise_geometry::{AxisBox, Boundary, Enclosure, Halfspace, Polygon, Range, Relation};
use slantwise_stream::{Error, InstructionSet, Options, RangeIndex};
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{Query, QueryRange, awkward, curved, queries};

use crate::{check, eager, halfspaces, located, scanned, tiling, uniform};

/// Default, forced deep on each instruction set, and short of memory.
fn settings() -> Vec<Options> {
    let mut all = vec![Options::default()];
    for instructions in InstructionSet::available() {
        let mut options = eager();
        (options.instructions, options.memory_limit) = (instructions, 400_000);
        all.push(options);
    }
    let mut tight = eager();
    (tight.memory_limit, tight.expected_points) = (3000, Some(10));
    all.push(tight);
    all
}

fn against_oracle<const D: usize>(size: usize, count: usize, wanted: fn(&Query<D>) -> bool)
where
    QueryRange<D>: Range<D>,
{
    let (mut hits, mut cells) = (0, 0);
    for (family, points) in awkward::<D>(size, 5) {
        let mut queries = queries(&points, count, 11);
        queries.retain(wanted);
        let oracle = Oracle::new(&points);
        let want: Vec<_> = queries.iter().map(|query| oracle.matches(query)).collect();
        let ranges: Vec<_> = queries.iter().map(|query| query.to_range().unwrap()).collect();
        for options in settings() {
            let index = RangeIndex::with_options(ranges.clone(), options).unwrap();
            assert!(index.cost(&points).is_finite(), "{family}");
            check(&index, &points, &want, &format!("{family}, {options:?}"));
            cells += index.cells();
        }
        hits += want.iter().map(Vec::len).sum::<usize>();
    }
    assert!(hits > 10 * size && cells > 10_000, "{hits} hits, {cells} cells");
}

#[test]
fn flat_ranges_on_a_line() {
    against_oracle::<1>(100, 24, |_| true);
}

#[test]
fn flat_ranges_and_polygons_in_the_plane() {
    against_oracle::<2>(150, 40, |_| true);
}

#[test]
fn polygons_alone() {
    against_oracle::<2>(200, 150, |query| matches!(query, Query::Polygon { .. }));
}

#[test]
fn flat_ranges_in_space() {
    against_oracle::<3>(80, 20, |_| true);
}

#[test]
fn flat_ranges_in_five_dimensions() {
    against_oracle::<5>(30, 8, |_| true);
}

fn curved_against_oracle<const D: usize>(size: usize) {
    let mut hits = 0;
    for (family, points) in awkward::<D>(size, 6) {
        let queries = curved::queries(&points, 12, 3);
        let want: Vec<_> = queries.iter().map(|query| query.matches(&points)).collect();
        let ranges = || queries.iter().map(|query| query.to_range().unwrap()).collect::<Vec<_>>();
        for options in &settings()[..2] {
            check(&RangeIndex::with_options(ranges(), *options).unwrap(), &points, &want, family);
        }
        hits += want.iter().map(Vec::len).sum::<usize>();
    }
    assert!(hits > 10 * size);
}

#[test]
fn curved_ranges() {
    curved_against_oracle::<2>(50);
    curved_against_oracle::<3>(30);
}

fn against_scan<const D: usize, R: Range<D> + Clone + Send + Sync>(
    ranges: &[R],
    points: &[[f64; D]],
) {
    let want = scanned(ranges, points);
    for options in settings() {
        let index = RangeIndex::with_options(ranges.to_vec(), options).unwrap();
        check(&index, points, &want, &format!("{options:?}"));
    }
}

/// Rings that cross themselves and each other, with many points on edges and on the cells' sides.
#[test]
fn tangled_polygons_on_a_lattice() {
    for scale in [1.0, 0.1, 5e-324, 1e307] {
        let snap = |point: &[f64; 2]| point.map(|x| ((17.0 * x).floor() - 8.0) * scale);
        let vertices: Vec<_> = uniform::<2>(12 * 90, 1).iter().map(snap).collect();
        let polygon = |(number, vertices): (usize, &[[f64; 2]])| {
            let parts = vertices[..3 + 7 * number].chunks(30).map(|part| part.chunks(17));
            let boundary = [Boundary::Included, Boundary::Excluded][number % 2];
            Polygon::from_parts(parts).unwrap().with_boundary(boundary)
        };
        let polygons: Vec<_> = vertices.chunks(90).enumerate().map(polygon).collect();
        let place = |at: i32| f64::from(at - 18) / 2.0 * scale;
        let points: Vec<_> = (0..37 * 37).map(|at| [place(at / 37), place(at % 37)]).collect();
        against_scan(&polygons, &points);
    }
}

#[test]
fn a_few_simple_ranges_and_the_highest_dimension() {
    against_scan(&halfspaces::<2>(1), &uniform(1500, 2));
    against_scan(&halfspaces::<2>(4), &uniform(1500, 2));
    against_scan(&halfspaces::<8>(50), &uniform(700, 2));
}

#[test]
fn a_range_of_ones_own() {
    #[derive(Clone)]
    struct Stripes(f64);

    impl Range<2> for Stripes {
        fn contains(&self, point: &[f64; 2]) -> bool {
            (point[0] * self.0).floor() % 2.0 == 0.0
        }

        fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
            let (lower, upper) = enclosure.bounds();
            match (lower[0] * self.0).floor() == (upper[0] * self.0).floor() {
                true if self.contains(&lower) => Relation::Inside,
                true => Relation::Outside,
                false => Relation::Crossed,
            }
        }
    }

    against_scan(&[Stripes(3.0), Stripes(64.0), Stripes(1000.0)], &uniform(2000, 3));
}

#[test]
fn no_range_holds_a_point_that_is_not_finite() {
    let odd = [[f64::NAN, 0.5], [0.5, f64::INFINITY], [f64::NEG_INFINITY; 2], [f64::MAX, f64::MIN]];
    let points = [&uniform(600, 4)[..], &odd, &uniform(600, 5)].concat();
    against_scan(&halfspaces::<2>(2), &points);
    against_scan(&tiling(3), &points);
    against_scan(&[AxisBox::new([f64::MIN; 2], [f64::MAX; 2]).unwrap(); 2], &points);
}

#[test]
fn nothing_to_index_and_nothing_to_locate() {
    against_scan::<2, Polygon>(&[], &uniform(100, 1));
    against_scan(&[Polygon::default()], &uniform(100, 1));
    against_scan(&tiling(2), &[]);
    assert!(RangeIndex::new(tiling(2)).unwrap().cost(&[]).is_finite());
    assert_eq!(RangeIndex::<9, Halfspace<9>>::new(Vec::new()).unwrap_err(), Error::Dimension(9));
}

#[test]
fn threads_refine_one_index_together() {
    let (zones, points) = (tiling(12), uniform::<2>(70_000, 6));
    let want = scanned(&zones, &points);
    for options in [Options::default(), settings()[1]] {
        let index = RangeIndex::with_options(zones.clone(), options).unwrap();
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert!(located(&index, &points) == want));
            }
        });
        assert!(index.cells() > 4000);
    }
}

#[test]
fn groups_run_out_and_answers_do_not_change() {
    let (lines, points) = (halfspaces::<2>(1000), uniform::<2>(20_000, 7));
    let mut options = Options::default();
    (options.visits_to_split, options.memory_limit) = (1, 1 << 28);
    let index = RangeIndex::with_options(lines.clone(), options).unwrap();
    let want: Vec<_> = scanned(&lines, &points).iter().map(|rows| rows.len() as u64).collect();
    assert_eq!(index.count(&points), want);
    let last = 1000 + (1 << 16) + 1000 - 1;
    assert!(index.members(last).count() > 1 && index.members(last + 1).count() == 0);
}
