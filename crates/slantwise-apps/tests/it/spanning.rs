//! Spanning trees, samples and triangulations: their shape exactly, and their crossing numbers.

use std::array::from_fn;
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
    for (name, points) in awkward::<2>(300, 1).into_iter().chain(families(300).pop()) {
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

/// Hyperplanes through points of the data, through the middles of pairs, which a convex curve cannot
/// avoid, and through one point of the data and the one nearest the origin, so that every shell is cut.
fn hyperplanes<const D: usize>(points: &[[f64; D]]) -> impl Iterator<Item = Hyperplane<D>> {
    let pick = |at: usize| points[at * 7919 % points.len()];
    let size = |point: &&[f64; D]| point.iter().fold(0, |size, x| x.abs().to_bits().max(size));
    let innermost = *points.iter().min_by_key(size).unwrap();
    let corner = move |turn: usize, i: usize| match (turn % 3, pick(turn * D + i)) {
        (1, point) => from_fn(|axis| point[axis].midpoint(pick(turn * D + i + 500)[axis])),
        (2, _) if i == 0 => innermost,
        (_, point) => point,
    };
    (0..150).filter_map(move |turn| Hyperplane::through(&from_fn(|i| corner(turn, i))).ok())
}

/// Medians of each coordinate in turn.
pub(crate) fn k_d<const D: usize>(
    points: &[[f64; D]],
    leaf_size: usize,
) -> Result<Tree<D>, slantwise_multilevel::Error> {
    let mut hierarchy = Hierarchy::new((0..points.len() as u32).collect())?;
    let mut open = vec![(0, 0)];
    while let Some((group, axis)) = open.pop() {
        let positions = hierarchy.positions(group);
        let (size, half) = (positions.len(), positions.len() / 2);
        if size > leaf_size {
            let height = |&row: &u32| points[row as usize][axis];
            hierarchy.rows_mut()[positions]
                .select_nth_unstable_by(half, |a, b| height(a).total_cmp(&height(b)));
            let halves = hierarchy.split(group, [half, size - half])?;
            open.extend(halves.map(|half| (half, (axis + 1) % D)));
        }
    }
    Ok(Tree::from_hierarchy(points, hierarchy)?)
}

/// Every hard family, and random directions with a radius that is log-uniform over 100 decades.
fn families<const D: usize>(size: usize) -> Vec<(&'static str, Vec<[f64; D]>)> {
    let powers = hard_family::<1>("uniform", size, 2).unwrap();
    let directions = hard_family::<D>("sphere", size, 2).unwrap().into_iter().zip(powers);
    let cone = directions.map(|(point, [power])| point.map(|x| x * 1e-100_f64.powf(power)));
    hard(size, 2).into_iter().chain([("100 decades", cone.collect())]).collect()
}

/// The most edges or triangles that a hyperplane is found to cross, for a family and its points.
type Measure<const D: usize> = fn(&str, &[[f64; D]]) -> usize;

/// Asserts one bound for all families: at most `constant n^(1-1/D)` crossings on 2^11 and on 2^15
/// points, and between the two an exponent within 0.1 of `1 - 1/D`. Points along curves have so few
/// crossings that their growth is noise, so it is taken from at least `n^(1-1/D) / 2`.
/// On the thin slab, a k-d grouping must fail in both ways.
fn assert_growth<const D: usize>(ours: Measure<D>, by_k_d: Measure<D>, constant: f64) {
    let (exponent, sizes) = (1.0 - 1.0 / D as f64, [1 << 11, 1 << 15]);
    let units = sizes.map(|size| (size as f64).powf(exponent));
    for ((name, small), (_, large)) in families::<D>(sizes[0]).into_iter().zip(families(sizes[1])) {
        let check = |measure: Measure<D>, passes: bool| {
            let worst = [&small, &large].map(|points| measure(name, points) as f64);
            assert!(worst[0] > 0.0 && worst[1] > 0.0, "{name}");
            let growth = (worst[1] / worst[0].max(units[0] / 2.0)).log(16.0);
            let is_low = (0..2).all(|i| worst[i] <= constant * units[i]);
            let verdict = [is_low, growth <= exponent + 0.1];
            assert_eq!(verdict, [passes; 2], "{name} in {D}-D: {worst:?}, growth {growth}");
        };
        check(ours, true);
        if name == "thin slab" {
            check(by_k_d, false);
        }
    }
}

fn tree_crossings<const D: usize>(_: &str, points: &[[f64; D]]) -> usize {
    let tree = SpanningTree::build(points, &chan).unwrap();
    assert_spans(&tree, points.len());
    hyperplanes(points).map(|plane| tree.crossings(points, &plane).unwrap()).max().unwrap()
}

/// The path through the points in the order of a k-d tree.
fn k_d_crossings<const D: usize>(_: &str, points: &[[f64; D]]) -> usize {
    let tree = k_d(points, 2).unwrap();
    let crossed = |plane: Hyperplane<D>| {
        let sides = Vec::from_iter(tree.points().iter().map(|point| plane.side(point)));
        sides.windows(2).filter(|pair| pair[0] * pair[1] == Sign::Negative).count()
    };
    hyperplanes(points).map(crossed).max().unwrap()
}

#[test]
fn crossings_of_a_planar_tree_grow_as_the_root() {
    assert_growth::<2>(tree_crossings, k_d_crossings, 2.0);
}

#[test]
fn crossings_of_a_tree_in_space_grow_as_the_power_two_thirds() {
    assert_growth::<3>(tree_crossings, k_d_crossings, 2.0);
}

#[test]
fn a_leaf_with_several_strands_is_not_joined_in_a_zigzag() {
    let points = hard_family::<2>("strands", 4000, 2).unwrap();
    assert!(tree_crossings("strands", &points) <= 126);
}

#[test]
fn trees_span_awkward_points_in_space_and_know_their_number() {
    for (_, points) in awkward::<3>(200, 1) {
        let tree = SpanningTree::build(&points, &chan).unwrap();
        assert_spans(&tree, 200);
        let plane = Hyperplane::new([1.0; 3], 0.0).unwrap();
        let refusal = Error::PointCount { expected: 200, found: 2 };
        assert_eq!(tree.crossings(&points[..2], &plane), Err(refusal));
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

fn triangles_crossed(name: &str, points: &[Point], partitioner: &Partitioner<'_, 2>) -> usize {
    let mesh = Triangulation::build(points, partitioner).unwrap();
    assert_triangulates(name, &mesh, points);
    let crossed = |line: Hyperplane<2>| {
        let sides = Vec::from_iter(mesh.vertices().iter().map(|vertex| line.side(vertex)));
        let has = |corners: &[usize; 3], side| corners.iter().any(|&at| sides[at] == side);
        mesh.triangles().iter().filter(|t| has(t, Sign::Negative) && has(t, Sign::Positive)).count()
    };
    hyperplanes(points).take(60).chain(Hyperplane::new([0.0, 1.0], 0.0)).map(crossed).max().unwrap()
}

#[test]
fn crossings_of_a_triangulation_grow_as_the_root() {
    let by_k_d: Measure<2> = |name, points| triangles_crossed(name, points, &k_d);
    assert_growth::<2>(|name, points| triangles_crossed(name, points, &chan), by_k_d, 10.0);
}

#[test]
fn steiner_points_part_two_facing_parabolas() {
    // Without them the line between the parabolas crosses an edge for each point.
    let size: usize = 1 << 14;
    let facing = (0..size).map(|at| (at as f64 / size as f64 - 0.5, 1.0 - 2.0 * (at % 2) as f64));
    let points = Vec::from_iter(facing.map(|(x, side)| [x, side * (x * x + 0.01)]));
    assert!(triangles_crossed("parabolas", &points, &chan) <= 12 * size.isqrt());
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
