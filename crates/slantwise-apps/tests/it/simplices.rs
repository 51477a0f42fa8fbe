//! Stabbing and inclusion against the oracle, and their cost.

use slantwise_apps::{Error, InclusionIndex, Layout, Options, Partitioner, StabbingIndex, chan};
use slantwise_geometry::Simplex;
use slantwise_testkit::oracle::Oracle;
use slantwise_testkit::{HARD, Query, awkward, hard_family};

use crate::growth::{exponents, is_root_n, kd, steps};

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

fn check<const D: usize>(name: &str, vertices: &[[f64; D]]) {
    let mut points: Vec<_> = vertices.iter().step_by(vertices.len() / 11).copied().collect();
    points.extend([std::array::from_fn(|i| vertices[i][i]), [f64::MAX; D]]);
    let (oracle, mut stabbed) = (Oracle::new(&points), vec![Vec::new(); points.len()]);
    for (row, simplex) in vertices.chunks(D + 1).enumerate() {
        oracle
            .matches(&Query::Simplex(simplex.to_vec()))
            .into_iter()
            .for_each(|at| stabbed[at].push(row));
    }
    assert!(!stabbed[0].is_empty());
    let (oracle, queries) = (Oracle::new(vertices), vertices.chunks(D + 1).take(4));
    let inside = queries.map(|query| {
        let held = oracle.matches(&Query::Simplex(query.to_vec()));
        let whole =
            held.chunk_by(|a, b| a / (D + 1) == b / (D + 1)).filter(|run| run.len() == D + 1);
        (Simplex::new(query).unwrap(), whole.map(|run| run[0] / (D + 1)).collect::<Vec<_>>())
    });
    let inside: Vec<_> = inside.collect();
    for layout in [Layout::Boxes, Layout::Multilevel] {
        let options = Options::default().layout(layout);
        let index = StabbingIndex::build(vertices, &chan, options).unwrap();
        for (point, rows) in points.iter().zip(&stabbed) {
            assert_eq!(sorted(index.report(point).unwrap()), *rows, "{name} {layout} {point:?}");
            assert_eq!(
                (index.count(point), index.any(point)),
                (Ok(rows.len()), Ok(!rows.is_empty()))
            );
        }
        let index = InclusionIndex::build(vertices, &chan, options).unwrap();
        for (query, rows) in &inside {
            assert_eq!(sorted(index.report(query)), *rows, "{name} {layout}");
            assert!(index.count(query) == rows.len() && index.any(query));
        }
    }
}

#[test]
fn triangles_match_the_oracle() {
    awkward::<2>(3 * 150, 1).iter().for_each(|(name, vertices)| check(name, vertices));
    check("many", &hard_family::<2>("integer grid", 3 * 8000, 1).unwrap());
}

#[test]
fn tetrahedra_match_the_oracle() {
    awkward::<3>(4 * 70, 2).iter().for_each(|(name, vertices)| check(name, vertices));
}

#[test]
fn planar_counts_match_boxes_on_every_family() {
    let hard = HARD.iter().map(|&name| (name, hard_family::<2>(name, 6000, 5).unwrap()));
    for (name, mut vertices) in awkward::<2>(3000, 5).into_iter().chain(hard) {
        for run in vertices.chunks_exact_mut(30) {
            let [u, v, w] = [run[0], run[1], run[2]];
            // A point, a segment, an upright edge, and the first triangle the other way round.
            run[3..15].copy_from_slice(&[v, v, v, u, w, u, u, [u[0], v[1]], w, w, v, u]);
        }
        let [boxes, sums] = [Layout::Boxes, Layout::Multilevel].map(|layout| {
            StabbingIndex::build(&vertices, &chan, Options::default().layout(layout)).unwrap()
        });
        for pair in vertices.windows(2).step_by(211) {
            let middle = [0, 1].map(|i| pair[0][i].midpoint(pair[1][i]));
            for point in [pair[0], middle, [pair[0][0], pair[1][1]]] {
                assert_eq!(sums.count(&point), boxes.count(&point), "{name} {point:?}");
            }
        }
    }
}

/// The growth of stabbing among large triangles. The first vertex of each, and the queries, are in
/// a square of this side at a corner of the data.
fn growth(partitioner: &Partitioner<'_, 2>, side: f64) -> f64 {
    let [exponent] = exponents(1 << 12, |size| {
        let mut vertices = hard_family::<2>("uniform", 3 * size, 1).unwrap();
        vertices.iter_mut().step_by(3).for_each(|first| *first = first.map(|x| x * side));
        let index = StabbingIndex::build(&vertices, partitioner, Options::default()).unwrap();
        assert!(index.layout() == Layout::Multilevel && index.bytes() <= 16 * 48 * size);
        let points = hard_family::<2>("uniform", 128, 2).unwrap();
        [points.iter().map(|point| steps(index.cost(&point.map(|x| x * side)).unwrap())).sum()]
    });
    exponent
}

#[test]
fn stabbing_grows_as_root_n() {
    // Edges that nearly share a point are dual to a thin slanted slab.
    let found = [growth(&chan, 1.0), growth(&chan, 1e-6), growth(&kd, 1e-6)];
    assert_eq!(found.map(is_root_n), [true, true, false], "{found:?}");
}

#[test]
fn inclusion_does_not_visit_its_hits() {
    let measure = |size: usize| {
        let vertices = hard_family::<2>("uniform", 3 * size, 1).unwrap();
        let index = InclusionIndex::build(&vertices, &chan, Options::default()).unwrap();
        assert!(index.layout() == Layout::Multilevel && index.bytes() <= 16 * 48 * size);
        let cost = |corners| index.cost(&Simplex::new(corners).unwrap());
        let queries = hard_family::<2>("uniform", 96, 2).unwrap();
        let costs = queries.chunks(3).map(cost);
        costs.map(|cost| cost.nodes_visited + cost.leaves_crossed + cost.rows_tested).sum::<usize>()
    };
    let (small, large) = (measure(1 << 13), measure(1 << 17));
    // Sixteen times the triangles: four times the cost, and a factor for each further level.
    assert!(large <= 11 * small, "{small} {large}");
}

#[test]
fn small_triangles_get_boxes() {
    let corners = |[x, y]: [f64; 2]| [[x, y], [x + 0.01, y], [x, y + 0.01]];
    let vertices =
        Vec::from_iter(hard_family("uniform", 1 << 14, 1).unwrap().into_iter().flat_map(corners));
    let index = StabbingIndex::build(&vertices, &chan, Options::default()).unwrap();
    assert!(index.layout() == Layout::Boxes && index.bytes() <= 3 * size_of_val(&*vertices));
    let (count, cost) = (index.count(&vertices[0]).unwrap(), index.cost(&vertices[0]).unwrap());
    assert!(count > 0 && cost.nodes_visited + cost.leaves_crossed < 20);
}

#[test]
fn bad_input_is_a_typed_error() {
    let build = |vertices: &[[f64; 2]]| StabbingIndex::build(vertices, &chan, Options::default());
    assert_eq!(build(&[[0.0; 2]; 4]).unwrap_err(), Error::VertexCount { each: 3, found: 4 });
    assert!(matches!(
        build(&[[0.0; 2], [0.0; 2], [f64::NAN; 2]]),
        Err(Error::NonFinite { vertex: 2, .. })
    ));
    let empty = build(&[]).unwrap();
    assert_eq!(empty.count(&[0.0; 2]), Ok(0));
    assert!(matches!(empty.count(&[0.0, f64::NAN]), Err(Error::NonFiniteQuery { axis: 1, .. })));
    let bundles =
        InclusionIndex::<2>::build(&[], &chan, Options::default().layout(Layout::Bundles));
    assert_eq!(bundles.unwrap_err(), Error::UnsupportedLayout);
}
