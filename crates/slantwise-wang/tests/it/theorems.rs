//! What Lemma 2, Lemma 4 and Theorem 1 promise, checked on the exact simplices.

use slantwise_cuttings::{Construction, Piece, Scene, check, test_set};
use slantwise_testkit::{awkward, hard, hard_family};
use slantwise_tree::{Error, SimplexTree};
use slantwise_wang::{Criterion, Refinement, Wang};

fn most_crossed(cells: &[Piece<2>], hyperplanes: &[slantwise_geometry::Hyperplane<2>]) -> usize {
    let crossed = |line| cells.iter().filter(|cell| cell.cell().is_crossed_by(line)).count();
    hyperplanes.iter().map(crossed).max().unwrap()
}

#[test]
fn lemma_2_refines_every_cell_within_its_bounds() {
    let (n, t, b) = (4096, 32, 16);
    for family in ["uniform", "thin slab", "integer grid"] {
        let points = hard_family::<2>(family, n, 1).unwrap();
        let lines = test_set::sampled_tuples(&points, 600, 1).unwrap();
        let scene = Scene::new(&lines, &points).unwrap();
        let cells =
            Refinement::new(&scene, &[scene.root()], t, 2 * n / t).unwrap().subcells.remove(0);
        assert!(cells.len() <= t);

        let refinement = Refinement::new(&scene, &cells, b, 2 * n / (b * t)).unwrap();
        for (cell, subcells) in cells.iter().zip(&refinement.subcells) {
            let simplices: Vec<_> = subcells.iter().map(|subcell| subcell.cell().clone()).collect();
            check::packing(std::slice::from_ref(cell.cell()), &simplices).unwrap();
            assert!(subcells.len() <= 2 * b);
        }
        let all = refinement.subcells.concat();
        check::points(all.iter().map(|subcell| (subcell.cell(), subcell.points())), &points)
            .unwrap();
        assert!(all.len() <= b * t);
        assert!(all.iter().all(|subcell| (1..=2 * n / (b * t)).contains(&subcell.points().len())));
        assert_eq!(refinement.crossing_number, most_crossed(&all, &lines));
        assert!(
            refinement.crossing_number <= 3 * (b * t).isqrt(),
            "{family}: {}",
            refinement.crossing_number
        );

        let mut order: Vec<_> = refinement.order.iter().map(|choice| choice.cell).collect();
        assert!(!order.is_sorted());
        order.sort_unstable();
        assert!(order.into_iter().eq(0..cells.len()));
        assert!(
            refinement.order.iter().any(|choice| choice.criterion == Criterion::FewestVertices)
        );
    }
}

#[test]
fn cells_without_vertices_are_chosen_by_their_conflicts() {
    let points = hard_family::<2>("uniform", 1000, 1).unwrap();
    let parallel =
        |i| slantwise_geometry::Hyperplane::new([1.0, 0.0], f64::from(i) / 200.0).unwrap();
    let scene = Scene::new(&(1..200).map(parallel).collect::<Vec<_>>(), &points).unwrap();
    let mut cells = scene.split_points(&scene.root(), &|_| 1.0, 100).unwrap();
    cells.retain(|cell| !cell.conflict_list().is_empty());
    let order = Refinement::new(&scene, &cells, 8, 16).unwrap().order;
    assert!(order.iter().all(|choice| choice.criterion == Criterion::LightestConflicts));
    let weight = |cell: &Piece<2>| cell.conflict_list().len().ilog2();
    assert_eq!(Some(weight(&cells[order[0].cell])), cells.iter().map(weight).min());
}

/// Properties 2 to 4 of Theorem 1.
fn check_shape<const D: usize>(
    name: &str,
    tree: &SimplexTree<D>,
    points: &[[f64; D]],
    leaf_size: usize,
) {
    tree.check_nesting(points).unwrap_or_else(|defect| panic!("{name}: {defect}"));
    tree.check_disjointness().unwrap_or_else(|defect| panic!("{name}: {defect}"));
    let r = (2 * points.len()).div_ceil(leaf_size);
    let b = ((D - 1) * r.ilog2().pow(2) as usize).max(8);
    assert!(tree.groups().all(|group| tree.children(group).len() <= 2 * b), "{name}");
    let leaves = tree.layers().pop().unwrap();
    assert!(leaves.iter().all(|&leaf| (1..=leaf_size).contains(&tree.rows(leaf).len())), "{name}");
    assert!(leaves.len() <= r + r / 4, "{name}: {} leaves", leaves.len());
}

#[test]
fn theorem_1_holds_on_degenerate_points() {
    fn check<const D: usize>() {
        for (name, points) in awkward::<D>(150, 2) {
            let wang = Wang::default().leaf_size(6).lower_size(60);
            check_shape(name, &wang.simplex_tree(&points).unwrap(), &points, 6);
        }
    }
    check::<2>();
    check::<3>();
}

#[test]
fn layers_shrink_by_the_branching() {
    let points = hard_family::<2>("clusters", 6000, 1).unwrap();
    let tree = Wang::default()
        .leaf_size(4)
        .branching(8)
        .lower_size(usize::MAX)
        .simplex_tree(&points)
        .unwrap();
    let layers = tree.layers();
    assert_eq!(layers.len(), 5);
    for (layer, most) in layers[1..].iter().zip([2048, 256, 32, 4]) {
        assert!(layer.iter().all(|&group| tree.rows(group).len() <= most));
        assert!(layer.len() <= 2 * points.len().div_ceil(most));
    }
    assert!(tree.groups().all(|group| tree.children(group).len() <= 16));
}

/// Property 5, in every layer, on hyperplanes that the builder has not seen.
fn check_crossings<const D: usize>(name: &str, wang: &Wang, points: &[[f64; D]], factor: f64) {
    let tree = wang.simplex_tree(points).unwrap();
    let fresh = test_set::sampled_tuples(points, 60, 9).unwrap();
    let layers = tree.layers();
    let bound = |cells: usize| factor * (cells as f64).powf(1.0 - 1.0 / D as f64);
    for layer in &layers {
        let crossed = fresh.iter().map(|plane| tree.crossing_number(layer, plane)).max().unwrap();
        assert!(crossed as f64 <= bound(layer.len()), "{name}: {crossed} of {}", layer.len());
    }
    let leaves = layers.last().unwrap().len();
    assert!(bound(leaves) < 0.7 * leaves as f64, "the bound is too weak to test");
}

#[test]
fn no_fresh_hyperplane_crosses_many_cells_of_a_layer() {
    let wang = Wang::default().leaf_size(8);
    for (name, points) in hard::<2>(4000, 3) {
        check_crossings(name, &wang, &points, 4.0);
    }
    for name in ["uniform", "thin slab"] {
        check_crossings(
            name,
            &wang.clone().lower_size(1000),
            &hard_family::<2>(name, 8000, 3).unwrap(),
            5.0,
        );
        check_crossings(name, &wang, &hard_family::<3>(name, 6000, 3).unwrap(), 4.0);
    }
    check_crossings("4-D", &wang, &hard_family::<4>("uniform", 12_000, 3).unwrap(), 4.0);
}

#[test]
fn the_complete_test_set_gives_theorem_1_as_written() {
    let points = hard_family::<2>("uniform", 128, 5).unwrap();
    let lines = test_set::complete(&points).unwrap();
    let tree = Wang::default().leaf_size(2).simplex_tree_against(&points, &lines).unwrap();
    check_shape("complete", &tree, &points, 2);
    let leaves = tree.layers().pop().unwrap();
    let crossed = lines.iter().map(|line| tree.crossing_number(&leaves, line)).max().unwrap();
    assert!(crossed <= 4 * leaves.len().isqrt(), "{crossed} of {}", leaves.len());
}

#[test]
fn the_tree_can_rest_on_chazelle_s_cutting() {
    let points = hard_family::<2>("thin slab", 2000, 3).unwrap();
    let wang = Wang::default().leaf_size(8).construction(Construction::Chazelle);
    check_crossings("Chazelle", &wang, &points, 4.0);

    // With room for all the points in one subcell, the subcells are the cutting itself.
    let lines = test_set::sampled_tuples(&points, 100, 1).unwrap();
    let scene = Scene::new(&lines, &points).unwrap();
    let lists = |construction| -> Vec<usize> {
        let refinement =
            Refinement::with_construction(&scene, &[scene.root()], 256, 2000, construction);
        refinement.unwrap().subcells[0].iter().map(|cell| cell.conflict_list().len()).collect()
    };
    assert!(lists(Construction::Chazelle).iter().all(|&length| length <= 50));
    assert_ne!(lists(Construction::Chazelle), lists(Construction::Deterministic));
    let usual = Wang::default().leaf_size(8).simplex_tree(&points[..300]).unwrap();
    assert_ne!(wang.simplex_tree(&points[..300]).unwrap().rows(0), usual.rows(0));
}

#[test]
fn bad_input_is_refused() {
    let points = [[0.0, 1.0], [2.0, f64::INFINITY]];
    for wang in [Wang::default(), Wang::default().leaf_size(1)] {
        assert!(matches!(wang.build(&points), Err(Error::NonFinite { row: 1, axis: 1, .. })));
    }
    assert_eq!(Wang::default().leaf_size(0).build(&points[..1]), Err(Error::LeafSize(0)));
    let scene = Scene::new(&[], &points[..1]).unwrap();
    assert!(matches!(Refinement::new(&scene, &[scene.root()], 0, 1), Err(Error::Branching(0))));
    assert!(matches!(Refinement::new(&scene, &[scene.root()], 4, 0), Err(Error::Cutting(_))));
}

#[test]
fn branching_has_limits() {
    let points = hard_family::<2>("uniform", 300, 1).unwrap();
    let build = |branching| Wang::default().leaf_size(4).branching(branching).build(&points);
    for (least_or_most, past) in [(4, 3), (4096, 4097)] {
        assert_eq!(build(least_or_most).unwrap().validate(), Ok(()));
        assert_eq!(build(past), Err(Error::Branching(past)));
    }
}
