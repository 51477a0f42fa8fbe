//! Triangles in space against the oracle in both layouts, and the cost of each.

use num_traits::ToPrimitive;
use slantwise_apps::{Error, Layout, Options, TriangleIndex, chan};
use slantwise_geometry::probe::InstructionSet;
use slantwise_testkit::oracle::{first_triangle_hit, segment_meets_triangle};
use slantwise_testkit::{awkward, hard_family};

use crate::growth::{chan_with, exponents, steps};

type Point = [f64; 3];
type Triangle = [Point; 3];

fn both(triangles: &[Triangle]) -> [TriangleIndex; 2] {
    [Layout::Boxes, Layout::Multilevel].map(|layout| {
        let index = TriangleIndex::build(triangles, &chan, Options::default().layout(layout));
        index.inspect(|index| assert_eq!(index.layout(), layout)).unwrap()
    })
}

fn random<const N: usize>(count: usize, seed: u64) -> Vec<[Point; N]> {
    hard_family::<3>("uniform", N * count, seed).unwrap().as_chunks().0.to_vec()
}

fn towards([a, b]: [Point; 2]) -> Point {
    [0, 1, 2].map(|i| b[i] / 2.0 - a[i] / 2.0)
}

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

/// Returns the number of meetings.
fn check(name: &str, triangles: &[Triangle], queries: &[[Point; 2]]) -> usize {
    let (indexes, mut found) = (both(triangles), 0);
    for query in queries {
        let meets = |row: &usize| segment_meets_triangle(query, &triangles[*row]);
        let (rows, direction) =
            (Vec::from_iter((0..triangles.len()).filter(meets)), towards(*query));
        let first = first_triangle_hit(triangles, &query[0], &direction);
        let first = first.map(|(t, row)| (t.to_f64().unwrap(), row));
        for index in &indexes {
            assert_eq!(sorted(index.report(query).unwrap()), rows, "{name} {index:?} {query:?}");
            assert_eq!(
                (index.count(query), index.any(query)),
                (Ok(rows.len()), Ok(!rows.is_empty()))
            );
            if direction != [0.0; 3] {
                let hit = index.shoot(query[0], direction).unwrap();
                assert_eq!(
                    hit.map(|hit| (hit.t(), hit.row())),
                    first,
                    "{name} {index:?} {query:?}"
                );
                let (t, rough) = hit.map_or((0.0, 0.0), |hit| (hit.t(), hit.rough_t()));
                assert!(t == rough || (t - rough).abs() <= t * 1e-12);
            }
        }
        found += rows.len();
    }
    found
}

#[test]
fn answers_match_the_oracle_on_awkward_triangles() {
    for (name, points) in awkward::<3>(280, 1) {
        // Integers with thousands of digits are slow.
        let is_slow = ["mixed scales", "extremes", "huge and tiny columns"].contains(&name);
        let triangles = &points[10..].as_chunks().0[..if is_slow { 12 } else { 90 }];
        let own = [[points[11], points[15]], [points[1], points[20]], [points[13]; 2]];
        let queries = [&points.as_chunks().0[..3], &own].concat();
        assert!(check(name, triangles, &queries) > 0, "{name}");
    }
}

/// On a grid of 3 x 3 x 2, most pairs touch, are coplanar or are degenerate.
#[test]
fn every_kind_of_contact_matches_the_oracle() {
    let snap = |[x, y, z]: Point| [(3.0 * x).floor(), (3.0 * y).floor(), (1.3 * z).floor()];
    let mut met = 0;
    for (triangle, queries) in random::<3>(300, 3).iter().zip(random::<2>(3600, 4).chunks(12)) {
        let queries = Vec::from_iter(queries.iter().map(|ends| ends.map(snap)));
        met += check("grid", &[triangle.map(snap)], &queries);
    }
    assert!((900..2700).contains(&met), "{met}");
}

#[test]
fn the_oracle_knows_contacts_worked_out_on_paper() {
    let floor = [[0.0, 0.0, 0.0], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]];
    let needle = [[1.0, 0.0, 1.0], [1.0, 0.0, 3.0], [1.0, 0.0, 2.0]];
    for (triangle, origin, direction, t) in [
        (floor, [1.0, 1.0, 0.75], [0.0, 0.0, -0.5], Some(1.5)),
        (floor, [1.0, 1.0, 0.75], [0.0, 0.0, 0.5], None),
        (floor, [5.0, 5.0, 0.0], [-1.0, -1.0, 0.0], Some(3.0)),
        (floor, [1.0, 1.0, 0.0], [1.0, 0.0, 0.0], Some(0.0)),
        (floor, [9.0, 0.0, 0.0], [-2.0, 0.0, 0.0], Some(2.5)),
        (needle, [0.0, 0.0, 2.5], [4.0, 0.0, 0.0], Some(0.25)),
        (needle, [0.0, 0.0, 3.5], [4.0, 0.0, 0.0], None),
    ] {
        let hit = first_triangle_hit(&[triangle], &origin, &direction);
        assert_eq!(hit.and_then(|(t, _)| t.to_f64()), t, "{origin:?} {direction:?}");
    }
}

#[test]
fn large_indexes_agree_with_each_other() {
    for name in ["uniform", "integer grid", "thin slab", "outliers"] {
        let points = hard_family::<3>(name, 3 << 13, 2).unwrap();
        let indexes = both(points.as_chunks().0);
        for (&a, &b) in points.iter().step_by(2003).zip(points.iter().rev().step_by(61)) {
            let (between, direction) = ([0, 1, 2].map(|i| a[i].midpoint(b[i])), towards([a, b]));
            let [boxes, levels] = indexes.each_ref().map(|index| {
                let found =
                    [[a, b], [between, b]].map(|query| sorted(index.report(&query).unwrap()));
                (found, index.count(&[a, b]), index.shoot(between, direction))
            });
            assert!(boxes == levels && !boxes.0[0].is_empty(), "{name} {a:?} {b:?}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_answers() {
    let triangles = random(2000, 1);
    let [expected, _] = both(&triangles);
    for partitioner in InstructionSet::available().into_iter().map(chan_with) {
        for options in
            [Layout::Boxes, Layout::Multilevel].map(|layout| Options::default().layout(layout))
        {
            let index = TriangleIndex::build(&triangles, &*partitioner, options).unwrap();
            for ends in random(16, 2) {
                let answers = |index: &TriangleIndex| {
                    (index.count(&ends), index.shoot(ends[0], towards(ends)))
                };
                assert_eq!(answers(&index), answers(&expected));
            }
        }
    }
}

/// The growth of long segments, short segments and rays among large triangles.
fn growth(layout: Layout) -> [f64; 3] {
    exponents(1 << 12, |size| {
        let index =
            TriangleIndex::build(&random(size, 1), &chan, Options::default().layout(layout))
                .unwrap();
        assert!(index.bytes() <= 16 * 72 * size);
        let mut totals = [0; 3];
        for ends in random::<2>(32, 2) {
            let near = [0, 1, 2].map(|i| ends[0][i] + towards(ends)[i] / 1e4);
            totals[0] += steps(index.cost(&ends).unwrap());
            totals[1] += steps(index.cost(&[ends[0], near]).unwrap());
            totals[2] += steps(index.shoot_cost(ends[0], towards(ends)).unwrap());
        }
        totals
    })
}

#[test]
fn large_triangles_take_sublinear_steps_where_boxes_do_not() {
    // Lines are points in six dimensions and planes in three. Over these sizes one factor of
    // log n adds 0.1 to an exponent.
    let bounds = [5.0 / 6.0 + 0.1, 2.0 / 3.0 + 0.1, 2.0 / 3.0 + 0.1];
    let (levels, boxes) = (growth(Layout::Auto), growth(Layout::Boxes));
    assert!(
        (0..3).all(|at| levels[at] <= bounds[at] && bounds[at] < boxes[at]),
        "{levels:?} {boxes:?}"
    );
}

#[test]
fn small_triangles_get_boxes() {
    let shrink =
        |[a, b, c]: Triangle| [[0.0; 3], b, c].map(|p| [0, 1, 2].map(|i| a[i] + p[i] / 64.0));
    let triangles = Vec::from_iter(random(1 << 15, 1).into_iter().map(shrink));
    let index = TriangleIndex::build(&triangles, &chan, Options::default()).unwrap();
    assert!(index.layout() == Layout::Boxes && index.bytes() <= 2 * size_of_val(&*triangles));
    let cost = index.cost(&[[0.0, 0.1, 0.2], [1.0, 0.8, 0.7]]).unwrap();
    assert!(steps(cost) <= 3 * 32, "{cost:?}");
}

#[test]
fn the_memory_limit_is_kept_or_refused() {
    let triangles = random(1 << 13, 1);
    let within = |layout, each: usize| {
        let options = Options::default().layout(layout).memory_limit(each << 13);
        TriangleIndex::build(&triangles, &chan, options)
            .inspect(|index| assert!(index.bytes() <= each << 13))
    };
    assert_eq!(within(Layout::Auto, 160).unwrap().layout(), Layout::Multilevel);
    assert_eq!(within(Layout::Auto, 90).unwrap().layout(), Layout::Boxes);
    for refused in [within(Layout::Multilevel, 90), within(Layout::Auto, 70)] {
        assert!(refused.unwrap_err().to_string().contains("limit"));
    }
}

#[test]
fn bad_input_is_a_typed_error_and_none_is_no_error() {
    let build = |triangles: &[Triangle], layout| {
        TriangleIndex::build(triangles, &chan, Options::default().layout(layout))
    };
    let faulty = [[[0.0; 3]; 3], [[0.0; 3], [0.0; 3], [0.0, f64::NAN, 0.0]]];
    let error = build(&faulty, Layout::Auto).unwrap_err();
    assert!(matches!(error, Error::NonFinite { row: 1, vertex: 2, axis: 1, .. }));
    assert_eq!(build(&[], Layout::Bundles).unwrap_err(), Error::UnsupportedLayout);
    let empty = build(&[], Layout::Auto).unwrap();
    assert_eq!(empty.shoot([1.0; 3], [0.0, -0.0, 0.0]), Err(Error::ZeroDirection));
    let error = empty.count(&[[0.0; 3], [0.0, 0.0, f64::INFINITY]]).unwrap_err();
    assert!(matches!(error, Error::NonFiniteQuery { name: "second point", axis: 2, .. }));
    assert_eq!(check("none", &[], &random(3, 1)), 0);
}
