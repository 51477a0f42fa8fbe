//! Polygons as they are narrowed through several layers.

use slantwise_geometry::probe::InstructionSet;
use slantwise_geometry::{Boundary, Polygon, Range};
use slantwise_testkit::{Checked, Index, Query, hard_family};
use slantwise_tree::Chan;

/// A ring around a centre whose radius waves.
fn flower(centre: [f64; 2], radius: f64, vertices: u32) -> Vec<[f64; 2]> {
    let vertex = |k: u32| {
        let angle = f64::from(k) * std::f64::consts::TAU / f64::from(vertices);
        let reach = radius * (1.0 + 0.3 * (7.0 * angle).sin());
        [centre[0] + reach * angle.cos(), centre[1] + reach * angle.sin()]
    };
    (0..vertices).map(vertex).collect()
}

#[test]
fn holes_and_overlapping_parts_on_a_grid_agree_with_the_oracle() {
    let points: Vec<_> = (0..3600).map(|i| [f64::from(i % 60), f64::from(i / 60)]).collect();
    let index = Checked::new(Chan::default().leaf_size(4).build(&points).unwrap());
    let snapped = |centre, radius, vertices| -> Vec<_> {
        flower(centre, radius, vertices).iter().map(|vertex| vertex.map(f64::round)).collect()
    };
    let parts = vec![
        vec![
            snapped([30.0, 30.0], 22.0, 90),
            snapped([25.0, 30.0], 7.0, 30),
            snapped([45.0, 20.0], 9.0, 5),
        ],
        vec![snapped([20.0, 25.0], 8.0, 40)],
        vec![snapped([55.0, 55.0], 1.0, 4)],
    ];
    for closed in [true, false] {
        let query = Query::Polygon { parts: parts.clone(), closed };
        let want = query.matches(&points);
        assert!((1000..2500).contains(&want.len()));
        assert_eq!(index.report(&query), want);
    }
}

/// Runs of edges are smaller than the leaves here, and their corners, ends and edges meet points.
#[test]
fn short_edges_through_grid_points_agree_with_the_oracle() {
    let points: Vec<_> = (0..1600).map(|i| [f64::from(i % 40), f64::from(i / 40)]).collect();
    let snapped = |centre, radius, vertices, grain: f64| -> Vec<_> {
        let snap = |vertex: [f64; 2]| vertex.map(|x| (x / grain).round() * grain);
        flower(centre, radius, vertices).into_iter().map(snap).collect()
    };
    let mut trees = [64, 150].map(|size| Chan::default().leaf_size(size).build(&points).unwrap());
    // Each count of edges leaves a last run of another length.
    for (vertices, grain) in [(160, 1.0), (161, 0.5), (167, 0.25), (330, 1.0)] {
        let shell = snapped([20.0, 20.0], 14.0, vertices, grain);
        let parts = vec![
            vec![shell, snapped([18.0, 20.0], 3.0, vertices / 9, grain), vec![[22.0, 22.0]]],
            vec![snapped([33.0, 30.0], 4.0, 41, grain)],
        ];
        for boundary in [Boundary::Included, Boundary::Excluded] {
            let closed = boundary == Boundary::Included;
            let want = Query::Polygon { parts: parts.clone(), closed }.matches(&points);
            assert!((400..900).contains(&want.len()));
            let polygon = Polygon::from_parts(&parts).unwrap().with_boundary(boundary);
            assert_eq!(Vec::from_iter((0..1600).filter(|&i| polygon.contains(&points[i]))), want);
            for (tree, instructions) in (0..2).flat_map(|tree| {
                InstructionSet::available().into_iter().map(move |set| (tree, set))
            }) {
                trees[tree].set_instructions(instructions);
                let mut rows = trees[tree].report(&polygon);
                rows.sort_unstable();
                assert_eq!(rows, want, "{vertices} vertices, {instructions}");
            }
        }
    }
}

#[test]
fn short_edges_beside_a_thin_slanted_slab_cross_no_more_than_one_long_edge() {
    let unit = hard_family::<2>("uniform", 1 << 14, 1).unwrap();
    let points: Vec<_> = unit.iter().map(|&[x, y]| [x, x + 1e-7 * y]).collect();
    let tree = Chan::default().build(&points).unwrap();
    let in_steps_of = |step: usize| {
        let along = (-100..=40_100).step_by(step).map(|k| f64::from(k) / 4e4);
        Polygon::new([Vec::from_iter(along.map(|x| [x, x + 2e-7]).chain([[2.0, -1.0]]))]).unwrap()
    };
    let (polygon, plain) = (in_steps_of(1), in_steps_of(40_200));
    let [crossed, least] = [&polygon, &plain].map(|polygon| tree.cost(polygon).leaves_crossed);
    assert_eq!(tree.count(&polygon), points.len());
    assert!(crossed <= least && least < tree.leaf_count() / 8, "{crossed} and {least}");
}

#[test]
fn slanted_cells_agree_with_the_plain_test() {
    for family in ["thin slab", "strands", "clusters", "sphere", "outliers"] {
        let points = hard_family::<2>(family, 20_000, 4).unwrap();
        let tree = Chan::default().leaf_size(8).build(&points).unwrap();
        let tangle: Vec<_> = points.iter().step_by(997).copied().collect();
        let parts = [vec![tangle], vec![flower(points[5], 0.3, 200), flower(points[9], 0.1, 50)]];
        let polygon = Polygon::from_parts(parts).unwrap();
        let mut rows = tree.report(&polygon);
        rows.sort_unstable();
        let want: Vec<_> =
            (0..points.len()).filter(|&row| polygon.contains(&points[row])).collect();
        assert!(!want.is_empty());
        assert_eq!(rows, want, "{family}");
    }
}

#[test]
fn cost_follows_the_boundary() {
    let tree = Chan::default().build(&hard_family::<2>("uniform", 200_000, 1).unwrap()).unwrap();
    let cost = |radius, vertices| {
        tree.cost(&Polygon::new([flower([0.5, 0.5], radius, vertices)]).unwrap())
    };
    let (tiny, plain, detailed) = (cost(0.001, 20), cost(0.3, 200), cost(0.3, 100_000));
    assert!(tiny.nodes_visited <= 12 && tiny.leaves_crossed <= 6, "{tiny:?}");
    assert!((100..400).contains(&plain.leaves_crossed), "{plain:?}");
    assert!(detailed.leaves_crossed < plain.leaves_crossed + 20, "{detailed:?}");
    // The start of a ring, here a hole's, leaves no trail of crossed leaves to its left.
    let frame = vec![[-1.0, -1.0], [2.0, -1.0], [2.0, 2.0], [-1.0, 2.0]];
    let holed = tree.cost(&Polygon::new([frame, flower([0.9, 0.5], 0.001, 20)]).unwrap());
    assert!(holed.leaves_crossed <= 6, "{holed:?}");
}

#[test]
fn points_along_an_edge_are_not_scanned() {
    let points: Vec<_> = (0..50_000).map(|i| [f64::from(i), f64::from(2 * i)]).collect();
    let tree = Chan::default().build(&points).unwrap();
    let closed = Polygon::new([[[10.0, 20.0], [40_009.0, 80_018.0], [50_000.0, 0.0]]]).unwrap();
    let open = closed.clone().with_boundary(Boundary::Excluded);
    assert_eq!((tree.count(&closed), tree.count(&open)), (40_000, 0));
    assert!(tree.cost(&closed).leaves_crossed <= 2 && tree.cost(&open).leaves_crossed <= 2);
}

#[test]
fn a_large_polygon_of_few_vertices_takes_cells_whole() {
    let tree = Chan::default().build(&hard_family::<2>("uniform", 200_000, 1).unwrap()).unwrap();
    for vertices in 3..=12 {
        for radius in [0.4, 9.0] {
            let cost = tree.cost(&Polygon::new([flower([0.5, 0.5], radius, vertices)]).unwrap());
            assert!(cost.leaves_crossed < tree.leaf_count() / 6, "{vertices} vertices: {cost:?}");
        }
    }
}
