//! Spanning trees, samples and triangulations: their shape exactly, and their crossing numbers.

use std::collections::BTreeSet;

use slantwise_apps::{Error, Partitioner, Sample, SpanningTree, Triangulation, chan};
use slantwise_exact::{Sign, orient2d};
use slantwise_geometry::Hyperplane;
use slantwise_testkit::{awkward, hard, hard_family};
use slantwise_tree::{Hierarchy, Tree};

type Point = [f64; 2];

/// Cells that overlap as badly as they can: every fourth point, and within those every third.
fn tangled(points: &[Point], _: usize) -> Result<Tree<2>, slantwise_multilevel::Error> {
    let mut rows = Vec::from_iter(0..points.len() as u32);
    rows.sort_by_key(|row| (row % 4, row % 3));
    let mut hierarchy = Hierarchy::new(rows.clone())?;
    hierarchy.split(0, rows.chunk_by(|a, b| a % 12 == b % 12).map(<[_]>::len))?;
    Ok(Tree::from_hierarchy(points, hierarchy)?)
}

const BUILDERS: [&Partitioner<'_, 2>; 3] = [&chan, &|points, _| chan(points, 3), &tangled];

fn turn(a: &Point, b: &Point, c: &Point) -> Sign {
    orient2d(a, b, c).unwrap()
}

fn assert_spans(tree: &SpanningTree, size: usize) {
    assert_eq!(tree.edges().len(), size.saturating_sub(1));
    // With that many edges, a walk reaches each row once only in a tree.
    let mut path = tree.path();
    path.sort_unstable();
    assert_eq!(path, Vec::from_iter(0..size));
    assert_eq!(BTreeSet::from_iter(tree.matching().as_flattened()).len(), size / 2 * 2);
}

#[test]
fn planar_trees_span_and_do_not_touch_themselves() {
    for (name, points) in awkward::<2>(300, 1) {
        for builder in BUILDERS {
            let tree = SpanningTree::build(&points, builder).unwrap();
            assert_spans(&tree, points.len());
            let edges = Vec::from_iter(tree.edges().iter().map(|edge| edge.map(|row| points[row])));
            for [a, b] in &edges {
                let is_within =
                    |p: &Point| (a < p && p < b || b < p && p < a) && turn(a, b, p) == Sign::Zero;
                let parts = |[p, q]: [&Point; 2], [c, d]: [&Point; 2]| {
                    turn(p, q, c) * turn(p, q, d) == Sign::Negative
                };
                assert!(!points.iter().any(is_within), "{name}");
                assert!(
                    !edges.iter().any(|[c, d]| parts([a, b], [c, d]) && parts([c, d], [a, b])),
                    "{name}"
                );
            }
        }
    }
}

fn hyperplanes<const D: usize>(points: &[[f64; D]]) -> impl Iterator<Item = Hyperplane<D>> {
    let through =
        |turn: usize| std::array::from_fn(|i| points[(turn * D + i) * 7919 % points.len()]);
    (0..100).filter_map(move |turn| Hyperplane::through(&through(turn)).ok())
}

fn assert_low_crossing<const D: usize>(size: usize) {
    for (name, points) in hard::<D>(size, 2) {
        let tree = SpanningTree::build(&points, &chan).unwrap();
        assert_spans(&tree, size);
        let worst = hyperplanes(&points)
            .map(|plane| tree.crossings(&points, &plane).unwrap())
            .max()
            .unwrap();
        let bound = D as f64 * (size as f64).powf(1.0 - 1.0 / D as f64);
        assert!(worst as f64 <= bound && (worst > 0 || name == "sphere"), "{name}: {worst}");
    }
}

#[test]
fn hyperplanes_cross_few_edges() {
    assert_low_crossing::<2>(1 << 14);
    // At this size a leaf holds parts of several strands.
    let points = hard_family::<2>("strands", 4000, 2).unwrap();
    let tree = SpanningTree::build(&points, &chan).unwrap();
    assert!(hyperplanes(&points).all(|line| tree.crossings(&points, &line).unwrap() <= 126));
    let (line, expected) = (hyperplanes(&points).next().unwrap(), points.len());
    let refusal = slantwise_apps::Error::PointCount { expected, found: 2 };
    assert_eq!(tree.crossings(&points[..2], &line), Err(refusal));
    assert_low_crossing::<3>(1 << 12);
    for (_, points) in awkward::<3>(200, 1) {
        assert_spans(&SpanningTree::build(&points, &chan).unwrap(), 200);
    }
}

/// Positive triangles whose unmatched edges are one convex loop cover that polygon exactly once.
fn assert_triangulates(name: &str, mesh: &Triangulation, points: &[Point]) {
    let (vertices, mut edges) = (mesh.vertices(), BTreeSet::new());
    for &[a, b, c] in mesh.triangles() {
        assert_eq!(turn(&vertices[a], &vertices[b], &vertices[c]), Sign::Positive, "{name}");
        assert!([[a, b], [b, c], [c, a]].into_iter().all(|edge| edges.insert(edge)), "{name}");
    }
    let rim = Vec::from_iter(edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a])));
    let used = BTreeSet::from_iter(edges.iter().map(|edge| edge[0]));
    for &&[a, b] in &rim {
        let is_left = |edge: &&[usize; 2]| {
            turn(&vertices[a], &vertices[b], &vertices[edge[0]]) != Sign::Negative
        };
        assert!(rim.iter().all(is_left), "{name}");
    }
    assert_eq!(mesh.triangles().len() + rim.len() + 2, 2 * used.len(), "{name}: Euler's formula");
    let key = |point: &Point| point.map(|value| (value + 0.0).to_bits());
    let places = BTreeSet::from_iter(used.iter().map(|&at| key(&vertices[at])));
    assert!(
        places.len() == used.len() && points.iter().all(|point| places.contains(&key(point))),
        "{name}"
    );
    assert!(vertices.len() <= 2 * points.len() + 2, "{name}");
}

#[test]
fn triangulations_are_exact_on_awkward_points() {
    for (name, points) in awkward::<2>(400, 3) {
        for (builder, size) in
            BUILDERS.into_iter().flat_map(|b| [1, 2, 3, 400].map(|size| (b, size)))
        {
            assert_triangulates(
                name,
                &Triangulation::build(&points[..size], builder).unwrap(),
                &points[..size],
            );
        }
    }
}

#[test]
fn lines_cross_few_edges_of_a_triangulation() {
    let size: usize = 1 << 14;
    // Without Steiner points the line between two facing parabolas crosses an edge for each point.
    let facing = (0..size).map(|at| (at as f64 / size as f64 - 0.5, 1.0 - 2.0 * (at % 2) as f64));
    let mut sets = hard::<2>(size, 4);
    sets.push(("parabolas", facing.map(|(x, side)| [x, side * (x * x + 0.01)]).collect()));
    for (name, points) in sets {
        let mesh = Triangulation::build(&points, &chan).unwrap();
        assert_triangulates(name, &mesh, &points);
        for line in hyperplanes(&points).take(40).chain(Hyperplane::new([0.0, 1.0], 0.0)) {
            let sides = Vec::from_iter(mesh.vertices().iter().map(|vertex| line.side(vertex)));
            let has = |corners: &[usize; 3], side| corners.iter().any(|&at| sides[at] == side);
            let crossed = mesh
                .triangles()
                .iter()
                .filter(|t| has(t, Sign::Negative) && has(t, Sign::Positive));
            let crossed = crossed.count();
            assert!(crossed <= 12 * size.isqrt(), "{name}: {crossed}");
        }
    }
}

#[test]
fn a_sample_beats_a_random_one() {
    let points = hard_family::<2>("clusters", 20_000, 1).unwrap();
    let sample = Sample::build(&points, 700, 0, &chan).unwrap();
    assert!(sample.rows.len() == 700 && sample.rows.is_sorted_by(|a, b| a < b));
    assert!(
        sample.error > 0.0 && 2.0 * sample.error < sample.random_error,
        "{:?}",
        (sample.error, sample.random_error)
    );
    assert_eq!(Sample::build(&points[..9], 9, 0, &chan).unwrap().error, 0.0);
    assert_eq!(
        Sample::build(&points[..9], 10, 0, &chan),
        Err(Error::SampleSize { size: 10, points: 9 })
    );
}

#[test]
fn no_points_and_no_cells() {
    assert_spans(&SpanningTree::build::<2>(&[], &chan).unwrap(), 0);
    assert_spans(&SpanningTree::build::<3>(&[], &chan).unwrap(), 0);
    assert!(Triangulation::build(&[], &chan).unwrap().triangles().is_empty());
    let scan = SpanningTree::build(&[[0.0; 2]], &|points, _| Ok(Tree::scan(points)?));
    assert_eq!(scan, Err(Error::NoPartition));
}
