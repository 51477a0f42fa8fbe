//! Segments, rays and triangles in every layout against the oracle; spanning trees by their shape.

#![no_main]

use std::array::from_fn;

use libfuzzer_sys::fuzz_target;
use num_traits::ToPrimitive;
use slantwise::{Builder, InstructionSet, Layout, Ray, SegmentQuery, Simplex};
use slantwise_fuzz::{Bytes, Space, sorted};
use slantwise_testkit::Query;
use slantwise_testkit::oracle::{Oracle, first_hit, line_meets, orientation, segments_meet};

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    let job = bytes.pick(&[segments, segments, segments, triangles, spanning]);
    let builder = Builder::new().seed(bytes.seed());
    let builder = builder.instructions(bytes.pick(&InstructionSet::available()));
    // Few inputs are large enough for secondary trees, since the oracle is slow on those.
    let most = bytes.pick(if bytes.is_one_in(64) { &[48, 100, 400] } else { &[6, 12, 20] });
    let mut space = if most > 48 { Space::tame(bytes) } else { Space::new(bytes) };
    let count = bytes.below(most);
    job(bytes, &mut space, builder, count);
});

fn segments(bytes: &mut Bytes<'_>, space: &mut Space<2>, builder: Builder, count: usize) {
    let layout = bytes.pick(Layout::ALL);
    let ends = space.points(bytes, 2 * count);
    let segments = ends.as_chunks().0;
    let index = builder.layout(layout).segments(segments).unwrap();
    for _ in 0..2 {
        let (ends @ [p, q], is_line) = (from_fn(|_| space.point(bytes)), bytes.flag());
        let is_line = is_line && p != q;
        let query = if is_line { SegmentQuery::line(p, q) } else { SegmentQuery::segment(p, q) };
        let (query, meets) = (query.unwrap(), if is_line { line_meets } else { segments_meet });
        let want: Vec<usize> = (0..count).filter(|&row| meets(&ends, &segments[row])).collect();
        assert_eq!(sorted(index.report(&query)), want, "{layout} {query:?} {segments:?}");
        assert_eq!((index.count(&query), index.any(&query)), (want.len(), !want.is_empty()));
    }
    let (origin, direction) = (space.point(bytes), space.direction(bytes));
    match Ray::new(origin, direction) {
        Ok(ray) => assert_eq!(
            index.shoot(&ray).map(|hit| (hit.t(), hit.row())),
            first_hit(segments, &origin, &direction).map(|(t, row)| (t.to_f64().unwrap(), row)),
            "{layout} {ray:?} {segments:?}"
        ),
        Err(_) => assert_eq!(direction, [0.0; 2]),
    }
}

fn triangles(bytes: &mut Bytes<'_>, space: &mut Space<2>, builder: Builder, count: usize) {
    let builder = builder.layout(bytes.pick(&[Layout::Boxes, Layout::Multilevel]));
    let vertices = space.points(bytes, 3 * count);
    let probes = space.points(bytes, 3);

    let (index, oracle) = (builder.stabbing(&vertices).unwrap(), Oracle::new(&probes));
    let held: Vec<_> =
        vertices.chunks(3).map(|corners| oracle.matches(&Query::Simplex(corners.into()))).collect();
    for (at, probe) in probes.iter().enumerate() {
        let want: Vec<usize> = (0..count).filter(|&row| held[row].contains(&at)).collect();
        assert_eq!(sorted(index.report(probe).unwrap()), want, "{probe:?} {vertices:?}");
        assert_eq!((index.count(probe), index.any(probe)), (Ok(want.len()), Ok(!want.is_empty())));
    }

    let (index, query) = (builder.inclusion(&vertices).unwrap(), Simplex::new(&probes).unwrap());
    let inside = Query::Simplex(probes.clone()).matches(&vertices);
    let whole = inside.chunk_by(|a, b| a / 3 == b / 3).filter(|corners| corners.len() == 3);
    let want: Vec<usize> = whole.map(|corners| corners[0] / 3).collect();
    assert_eq!(sorted(index.report(&query)), want, "{probes:?} {vertices:?}");
    assert_eq!((index.count(&query), index.any(&query)), (want.len(), !want.is_empty()));
}

fn spanning(bytes: &mut Bytes<'_>, space: &mut Space<2>, builder: Builder, count: usize) {
    let points = space.points(bytes, count);
    let tree = builder.spanning_tree(&points).unwrap();
    assert_eq!(tree.edges().len(), count.saturating_sub(1), "{points:?}");
    assert_eq!(sorted(tree.path()), Vec::from_iter(0..count), "{points:?}");

    let edges: Vec<_> = tree.edges().iter().map(|edge| edge.map(|row| points[row])).collect();
    let parts = |line: &[[f64; 2]; 2], [p, q]: &[[f64; 2]; 2]| {
        orientation(line, p) as i8 * (orientation(line, q) as i8) < 0
    };
    let apart = |[a, b]: &[[f64; 2]; 2], [p, q]: &[[f64; 2]; 2]| {
        (0..2).any(|i| a[i].max(b[i]) < p[i].min(q[i]) || p[i].max(q[i]) < a[i].min(b[i]))
    };
    for (at, one) in edges.iter().enumerate() {
        let crosses = |other| !apart(one, other) && parts(one, other) && parts(other, one);
        assert!(!edges[..at].iter().any(crosses), "{one:?} {points:?}");
    }
    builder.triangulation(&points).unwrap();
}
