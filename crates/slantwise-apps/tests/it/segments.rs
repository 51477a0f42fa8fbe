//! Segments against the oracle in every layout, and the cost of each layout's own queries.

use num_traits::ToPrimitive;
use slantwise_apps::{Error, Layout, Options, Partitioner, Ray, SegmentIndex, SegmentQuery, chan};
use slantwise_geometry::probe::InstructionSet;
use slantwise_testkit::oracle::{first_hit, line_meets, segments_meet};
use slantwise_testkit::{HARD, awkward, hard_family};
use slantwise_tree::Tree;

use crate::growth::{chan_with, exponents, is_root_n, kd, steps};

type Segment = [[f64; 2]; 2];

fn build(segments: &[Segment], layout: Layout) -> SegmentIndex {
    SegmentIndex::build(segments, &chan, Options::default().layout(layout)).unwrap()
}

fn random(count: usize, seed: u64) -> Vec<Segment> {
    hard_family::<2>("uniform", 2 * count, seed).unwrap().as_chunks().0.to_vec()
}

/// Disjoint, nearly parallel and slanted, each on a line of its own.
fn parallel(count: usize) -> Vec<Segment> {
    let on_line = |(row, ends): (usize, Segment)| {
        ends.map(|[x, jitter]| {
            [x, x + (row as f64 + x * ends[0][1] * 0.5 + jitter * 0.1) / count as f64]
        })
    };
    let stretched =
        random(count, 3).into_iter().map(|[a, b]| [[a[0] * 0.4, a[1]], [1.0 - b[0] * 0.4, b[1]]]);
    stretched.enumerate().map(on_line).collect()
}

fn check(name: &str, segments: &[Segment], queries: &[Segment]) -> usize {
    let indexes = Layout::ALL.iter().map(|&layout| build(segments, layout)).collect::<Vec<_>>();
    let mut found = 0;
    for (turn, ends @ &[p, q]) in queries.iter().enumerate() {
        let meets: [&dyn Fn(&Segment) -> bool; 2] =
            [&|s| segments_meet(ends, s), &|s| line_meets(ends, s)];
        for (query, meets) in
            [SegmentQuery::segment(p, q), SegmentQuery::line(p, q)].iter().zip(meets)
        {
            let Ok(query) = query else { continue };
            let expected: Vec<_> =
                (0..segments.len()).filter(|&row| meets(&segments[row])).collect();
            for index in &indexes {
                let mut rows = index.report(query);
                rows.sort_unstable();
                assert_eq!(rows, expected, "{name} {index:?} {query:?}");
                assert_eq!((index.count(query), index.any(query)), (rows.len(), !rows.is_empty()));
            }
            found += expected.len();
        }
        let direction = [q[0] - p[0], q[1] - p[1]];
        let origin = [p, [p[0] - direction[0], p[1] - direction[1]], [q[1], p[0]]][turn % 3];
        let Ok(ray) = Ray::new(origin, direction) else { continue };
        let expected =
            first_hit(segments, &origin, &direction).map(|(t, row)| (t.to_f64().unwrap(), row));
        for index in &indexes {
            let hit = index.shoot(&ray);
            assert_eq!(hit.map(|hit| (hit.t(), hit.row())), expected, "{name} {index:?} {ray:?}");
            let (t, rough) = hit.map_or((0.0, 0.0), |hit| (hit.t(), hit.rough_t()));
            assert!(t == rough || (t - rough).abs() <= t * 1e-12);
        }
    }
    found
}

#[test]
fn answers_match_the_oracle_on_awkward_segments() {
    for (name, points) in awkward::<2>(640, 1) {
        let all: &[Segment] = points.as_chunks().0;
        // Rationals with thousands of digits are slow.
        let size = if ["mixed scales", "extremes"].contains(&name) { 40 } else { 310 };
        let queries = [&all[..5], &[all[20], [all[21][0]; 2]]].concat();
        assert!(check(name, &all[5..][..size], &queries) > 0, "{name}");
    }
}

#[test]
fn large_indexes_agree_with_each_other() {
    let grid = hard_family::<2>("integer grid", 1 << 15, 2).unwrap().as_chunks().0.to_vec();
    for segments in [random(1 << 14, 1), parallel(1 << 14), grid] {
        assert!(check("large", &segments[..1500], &segments[..2]) > 0);
        let indexes =
            [Layout::Boxes, Layout::Bundles, Layout::Multilevel].map(|l| build(&segments, l));
        for (&[p, _], &[_, q]) in segments.iter().step_by(97).zip(segments.iter().rev().step_by(61))
        {
            let ray = Ray::new([p[0] + 0.25, p[1]], [q[0] - p[0], q[1] - p[1] + 0.5]).unwrap();
            let answers = indexes.each_ref().map(|index| {
                let queries = [SegmentQuery::segment(p, q), SegmentQuery::line(p, q)];
                (queries.map(|query| query.map(|query| index.count(&query))), index.shoot(&ray))
            });
            assert!(answers[0] == answers[1] && answers[0] == answers[2], "{answers:?}");
        }
    }
}

#[test]
fn counts_match_boxes_on_every_family() {
    let hard = HARD.iter().map(|&name| (name, hard_family::<2>(name, 6000, 5).unwrap()));
    for (name, points) in awkward::<2>(3000, 5).into_iter().chain(hard) {
        let mut segments: Vec<Segment> = points.as_chunks().0.to_vec();
        for at in (0..segments.len() - 3).step_by(7) {
            let [p, q] = segments[at];
            // No length, upright, and the same again from its other end.
            segments[at + 1..at + 4].copy_from_slice(&[[q, q], [p, [p[0], q[1]]], [q, p]]);
        }
        let indexes = [Layout::Boxes, Layout::Multilevel].map(|layout| build(&segments, layout));
        for (at, &[p, q]) in segments.iter().enumerate().step_by(151) {
            let [r, s] = segments[at / 2];
            for [a, b] in [[p, q], [q, r], [p, p], [[p[0], s[1]], [r[0], q[1]]]] {
                let ray = Ray::new(a, [b[0] / 2.0 - a[0] / 2.0, b[1] / 2.0 - a[1] / 2.0]);
                let [boxes, sums] = indexes.each_ref().map(|index| {
                    let queries = [SegmentQuery::segment(a, b), SegmentQuery::line(a, b)];
                    let hit = ray.as_ref().ok().and_then(|ray| index.shoot(ray));
                    (queries.map(|query| query.map(|query| index.count(&query))), hit)
                });
                assert_eq!(sums, boxes, "{name} {a:?} {b:?}");
            }
        }
    }
}

/// The growth of lines, segments and rays among long segments, all of them seen through `place`.
fn growth(partitioner: &Partitioner<'_, 2>, place: fn([f64; 2]) -> [f64; 2]) -> [f64; 3] {
    let placed =
        |count, seed| Vec::from_iter(random(count, seed).iter().map(|ends| ends.map(place)));
    exponents(1 << 13, |size| {
        let index = SegmentIndex::build(&placed(size, 1), partitioner, Options::default()).unwrap();
        assert!(index.layout() == Layout::Multilevel && index.bytes() <= 16 * 32 * size);
        let mut totals = [0; 3];
        for [p, q] in placed(128, 2) {
            totals[0] += steps(index.cost(&SegmentQuery::line(p, q).unwrap()));
            totals[1] += steps(index.cost(&SegmentQuery::segment(p, q).unwrap()));
            totals[2] += steps(index.shoot_cost(&Ray::new(p, [q[0] - p[0], q[1] - p[1]]).unwrap()));
        }
        totals
    })
}

#[test]
fn counts_and_rays_grow_as_root_n() {
    let slab = |[x, y]: [f64; 2]| [x, x + 1e-7 * y];
    for found in [growth(&chan, |point| point), growth(&chan, slab)] {
        assert!(found.into_iter().all(is_root_n), "{found:?}");
    }
    let [lines, segments, _] = growth(&kd, slab);
    assert!(!is_root_n(lines) && !is_root_n(segments), "{lines} {segments}");
}

#[test]
fn multilevel_queries_do_not_visit_their_hits() {
    for size in [1usize << 13, 1 << 15] {
        let (index, mut totals) = (build(&random(size, 1), Layout::Auto), [0; 3]);
        for [p, q] in random(32, 2) {
            totals[0] += steps(index.cost(&SegmentQuery::line(p, q).unwrap()));
            totals[1] += steps(index.cost(&SegmentQuery::segment(p, q).unwrap()));
            totals[2] += steps(index.shoot_cost(&Ray::new(p, [q[0] - 0.5, q[1] - 0.5]).unwrap()));
        }
        let means = totals.map(|total| total / 32);
        assert!(means.iter().all(|mean| 2 * mean <= 3 * size.isqrt()), "{means:?}");
    }
}

#[test]
fn a_hub_costs_no_tests() {
    let hubs = [[0.25, 0.5], [0.75, 0.625]];
    let spoke = |(row, [end, _]): (usize, Segment)| [hubs[row % 2], end];
    let index =
        build(&Vec::from_iter(random(1 << 13, 1).into_iter().enumerate().map(spoke)), Layout::Auto);
    let query = SegmentQuery::segment(hubs[0], hubs[1]).unwrap();
    assert!(index.count(&query) == 1 << 13 && index.cost(&query).rows_tested < 16);
}

#[test]
fn any_partitioner_gives_the_same_counts_and_hits() {
    let (segments, options) = (random(3000, 1), Options::default().layout(Layout::Multilevel));
    let large_leaves = |points: &[[f64; 2]], _| chan(points, 1500);
    let no_cells = |points: &[[f64; 2]], _| Ok(Tree::scan(points)?);
    let boxes = build(&segments, Layout::Boxes);
    let sets = Vec::from_iter(InstructionSet::available().into_iter().map(chan_with));
    let others = [&large_leaves as &Partitioner<'_, 2>, &no_cells, &kd];
    for partitioner in sets.iter().map(|set| &**set as &Partitioner<'_, 2>).chain(others) {
        let index = SegmentIndex::build(&segments, partitioner, options).unwrap();
        for [p, q] in random(32, 2) {
            let (query, ray) = (SegmentQuery::segment(p, q).unwrap(), Ray::new(p, q).unwrap());
            assert_eq!(
                (index.count(&query), index.shoot(&ray)),
                (boxes.count(&query), boxes.shoot(&ray))
            );
        }
    }
}

#[test]
fn bundles_take_linear_space_and_about_root_n_steps() {
    for size in [1 << 12, 1 << 16] {
        let segments = parallel(size);
        let (index, root) = (build(&segments, Layout::Bundles), size.isqrt());
        assert!(index.bytes() <= 3 * 32 * size);
        for [p, q] in random(64, 4) {
            let ray = Ray::new([p[0], p[0] + p[1]], [q[0] - 0.5, q[1] - 0.5]).unwrap();
            assert!(steps(index.shoot_cost(&ray)) <= 2 * root);
        }
        // Exactly parallel segments leave gaps that a line passes through without a hit.
        let rung = |(row, ends): (usize, &Segment)| {
            ends.map(|[x, _]| (x * 1e6).round()).map(|x| [x, x + 16.0 * row as f64])
        };
        let index = build(&Vec::from_iter(segments.iter().enumerate().map(rung)), Layout::Bundles);
        for gap in (0..size).step_by(size / 16).map(|row| 16.0 * row as f64 + 8.0) {
            let line = SegmentQuery::line([0.0, gap], [1.0, gap + 1.0]).unwrap();
            let (any, cost) = (index.any(&line), index.any_cost(&line));
            assert!(!any && steps(cost) <= 2 * root, "{cost:?}");
        }
    }
}

#[test]
fn short_segments_do_not_pay_for_a_multilevel_tree() {
    let shrink = |[a, b]: Segment| [a, [a[0] + b[0] / 512.0, a[1] + b[1] / 512.0]];
    let segments = Vec::from_iter(random(1 << 15, 1).into_iter().map(shrink));
    let index = build(&segments, Layout::Auto);
    assert!(index.layout() == Layout::Boxes && index.bytes() <= 3 * size_of_val(&*segments));
    let cost = index.cost(&SegmentQuery::line([0.0, 0.1], [1.0, 0.8]).unwrap());
    assert!(steps(cost) <= segments.len().isqrt(), "{cost:?}");
}

#[test]
fn the_memory_limit_is_kept_or_refused() {
    let segments = random(1 << 14, 1);
    let within = |layout, each: usize| {
        SegmentIndex::build(
            &segments,
            &chan,
            Options::default().layout(layout).memory_limit(each << 14),
        )
    };
    let lean = within(Layout::Multilevel, 64).unwrap();
    assert!(lean.bytes() <= 64 << 14 && build(&segments, Layout::Multilevel).bytes() > 64 << 14);
    let query = SegmentQuery::segment([0.1, 0.2], [0.9, 0.7]).unwrap();
    for each in [128, 224, 256] {
        let index = within(Layout::Auto, each).unwrap();
        assert!(index.bytes() <= each << 14 && index.count(&query) == lean.count(&query));
    }
    assert_eq!(within(Layout::Auto, 45).unwrap().layout(), Layout::Boxes);
    for refused in [within(Layout::Multilevel, 45), within(Layout::Auto, 20)] {
        assert!(refused.unwrap_err().to_string().contains("limit"));
    }
}

#[test]
fn bad_input_is_a_typed_error_and_none_is_no_error() {
    let error = SegmentIndex::build(
        &[[[0.0; 2]; 2], [[0.0; 2], [0.0, f64::NAN]]],
        &chan,
        Options::default(),
    );
    assert!(matches!(error, Err(Error::NonFinite { row: 1, vertex: 1, axis: 1, .. })));
    assert_eq!(Ray::new([1.0; 2], [0.0, -0.0]), Err(Error::ZeroDirection));
    assert_eq!(SegmentQuery::line([1.0; 2], [1.0; 2]), Err(Error::EqualPoints));
    assert!(matches!(
        Ray::new([f64::INFINITY; 2], [1.0; 2]),
        Err(Error::NonFiniteQuery { axis: 0, .. })
    ));
    assert_eq!(check("none", &[], &random(3, 1)), 0);
    assert_eq!(check("one", &[[[1.0; 2]; 2]], &[[[0.0; 2], [2.0; 2]]]), 2);
}

#[test]
fn a_rough_t_is_close_at_the_largest_floats() {
    let ray = Ray::new([0.0, 0.0], [1.0, 0.0]).unwrap();
    for x in [1e305, 1.5e308, f64::MAX] {
        let hit = build(&[[[x, -0.25], [x, 0.25]]], Layout::Boxes).shoot(&ray).unwrap();
        assert!(hit.t() == x && (hit.rough_t() - x).abs() <= x * 1e-12, "{x}");
    }
}
