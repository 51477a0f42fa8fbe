//! The strict builders: answers, and what each theorem claims of its cells.

use slantwise_cuttings::test_set;
use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::{Checked, HARD, QueryRange, Suite, awkward, hard_family};
use slantwise_tree::{ChanStrict, Error, Matousek, SimplexTree};

fn strict<const D: usize>(points: &[[f64; D]], leaf_size: usize) -> SimplexTree<D> {
    ChanStrict::default().leaf_size(leaf_size).branching(16).simplex_tree(points).unwrap()
}

fn matousek<const D: usize>(points: &[[f64; D]], leaf_size: usize) -> SimplexTree<D> {
    Matousek::default().leaf_size(leaf_size).simplex_tree(points).unwrap()
}

fn conforms<const D: usize>(points: usize, leaf_size: usize)
where
    QueryRange<D>: Range<D>,
{
    let mut suite = Suite::default();
    (suite.points, suite.queries, suite.leaf_size) = (points, 18, leaf_size);
    for build in [strict::<D>, matousek::<D>] {
        let checked = |points: &[[f64; D]]| {
            let cells = build(points, leaf_size);
            assert_eq!(cells.check_nesting(points), Ok(()));
            Checked::new(cells.into_tree(points).unwrap())
        };
        suite.check_answers::<D, _>(checked).unwrap();
    }
}

#[test]
fn answers_on_a_line_and_in_the_plane() {
    conforms::<1>(60, 1);
    conforms::<2>(150, 8);
}

#[test]
fn answers_in_three_and_four_dimensions() {
    conforms::<3>(80, 8);
    conforms::<4>(40, 8);
}

#[test]
fn flats_are_not_scanned() {
    Suite::default()
        .check_flats::<2, _>(|points| Checked::new(ChanStrict::default().build(points).unwrap()))
        .unwrap();
    Suite::default()
        .check_flats::<2, _>(|points| Checked::new(Matousek::default().build(points).unwrap()))
        .unwrap();
}

fn sizes<const D: usize>(
    tree: &SimplexTree<D>,
    groups: impl IntoIterator<Item = usize>,
) -> Vec<usize> {
    groups.into_iter().map(|group| tree.rows(group).len()).collect()
}

/// Theorems 3.1 and 5.3, for `b = 16`.
fn assert_refines<const D: usize>(tree: &SimplexTree<D>, points: &[[f64; D]], leaf_size: usize) {
    assert_eq!(tree.check_nesting(points), Ok(()));
    assert_eq!(tree.check_disjointness(), Ok(()));
    for group in tree.groups() {
        let (size, children) = (tree.rows(group).len(), sizes(tree, tree.children(group)));
        assert_eq!(children.is_empty(), size <= leaf_size);
        assert!(children.len() <= 2 * 16, "degree {}", children.len());
        assert!(group == 0 || children.iter().all(|&child| child <= leaf_size.max(2 * size / 16)));
    }
}

#[test]
fn strict_cells_are_nested_disjoint_and_shrink_by_the_branching() {
    fn run<const D: usize>(n: usize) {
        let cheap = |(name, _): &(&str, _)| !["extremes", "mixed scales"].contains(name);
        for (_, points) in awkward::<D>(n, 2).into_iter().filter(cheap) {
            assert_refines(&strict(&points, 4), &points, 4);
        }
    }
    run::<2>(1100);
    run::<3>(300);
    run::<4>(100);
}

#[test]
fn a_tree_built_in_two_stages_has_the_same_properties() {
    let points = hard_family::<2>("thin slab", 9000, 1).unwrap();
    let tree = strict(&points, 2);
    assert_refines(&tree, &points, 2);
    assert!(crossing_factor(&tree, &points) <= 4.0);
}

#[test]
fn matousek_classes_are_within_a_factor_of_two() {
    for (_, points) in awkward::<2>(300, 3).into_iter().take(8) {
        let tree = matousek(&points, 4);
        for group in tree.groups() {
            let classes = sizes(&tree, tree.children(group));
            assert_eq!(classes.is_empty(), tree.rows(group).len() <= 4);
            assert!(classes.iter().all(|&a| classes.iter().all(|&b| a < 2 * b)), "{classes:?}");
        }
    }
}

/// The most simplices of a layer of `t >= 64` that a fresh hyperplane crosses, over `t^(1-1/D)`.
fn crossing_factor<const D: usize>(tree: &SimplexTree<D>, points: &[[f64; D]]) -> f64 {
    let fresh = test_set::sampled_tuples(points, 100, 99).unwrap();
    let factor = |layer: &Vec<usize>| {
        let most =
            fresh.iter().map(|hyperplane| tree.crossing_number(layer, hyperplane)).max().unwrap();
        most as f64 / (layer.len() as f64).powf(1.0 - 1.0 / D as f64)
    };
    tree.layers().iter().filter(|layer| layer.len() >= 64).map(factor).fold(0.0, f64::max)
}

#[test]
fn every_layer_has_a_low_crossing_number() {
    fn run<const D: usize>(families: &[&str], n: usize, bound: f64) {
        for family in families {
            let points = hard_family::<D>(family, n, 4).unwrap();
            for (name, tree) in
                [("strict", strict(&points, 16)), ("matousek", matousek(&points, 16))]
            {
                let (factor, leaves) =
                    (crossing_factor(&tree, &points), tree.layers().pop().unwrap().len());
                assert!(factor > 0.0 && factor <= bound, "{name} on {family} in {D}-D: {factor}");
                assert!(
                    bound < (leaves as f64).powf(1.0 / D as f64),
                    "crossing every leaf would pass"
                );
            }
        }
    }
    run::<2>(HARD, 6000, 6.0);
    run::<3>(&["uniform", "thin slab"], 8000, 4.5);
    run::<4>(&["thin slab"], 10_000, 4.5);
}

#[test]
fn queries_cross_no_more_leaves_than_simplices() {
    let points = hard_family::<2>("log-uniform radius", 4000, 1).unwrap();
    let cells = strict(&points, 16);
    let (leaves, tree) = (cells.layers().pop().unwrap(), cells.clone().into_tree(&points).unwrap());
    assert!(tree.cells().filter(|cell| cell.is_leaf()).all(|leaf| leaf.simplex().is_some()));
    for pair in points.as_chunks::<2>().0.iter().take(100) {
        let bound =
            cells.crossing_number(&leaves, &slantwise_geometry::Hyperplane::through(pair).unwrap());
        assert!(tree.cost(&Halfspace::through(pair).unwrap()).leaves_crossed <= bound + 8);
    }
}

#[test]
fn the_seed_alone_decides_the_tree() {
    let points = hard_family::<2>("uniform", 2000, 1).unwrap();
    let rows = |seed| {
        let trees = [
            ChanStrict::default().seed(seed).simplex_tree(&points),
            Matousek::default().seed(seed).simplex_tree(&points),
        ];
        trees.map(|tree| tree.unwrap().rows(0).to_vec())
    };
    let (first, again, other) = (rows(1), rows(1), rows(2));
    assert!(first == again && first[0] != other[0] && first[1] != other[1]);
}

#[test]
fn bad_options_and_points_are_refused() {
    let points = [[0.0, 1.0], [2.0, f64::INFINITY]];
    assert!(matches!(
        ChanStrict::default().build(&points),
        Err(Error::NonFinite { row: 1, axis: 1, .. })
    ));
    assert!(matches!(
        Matousek::default().build(&points),
        Err(Error::NonFinite { row: 1, axis: 1, .. })
    ));
    assert!(matches!(
        Matousek::default().leaf_size(0).build(&points[..1]),
        Err(Error::LeafSize(0))
    ));
}

#[test]
fn branching_has_limits() {
    let points = hard_family::<2>("uniform", 300, 1).unwrap();
    let build = |branching| ChanStrict::default().leaf_size(4).branching(branching).build(&points);
    for (inside, outside) in [(4, 3), (4096, 4097)] {
        assert_eq!(build(inside).unwrap().validate(), Ok(()));
        assert_eq!(build(outside), Err(Error::Branching(outside)));
    }
}

#[test]
fn cells_are_not_packed_with_other_points() {
    let mut points = hard_family::<2>("uniform", 300, 1).unwrap();
    let cells = ChanStrict::default().leaf_size(8).simplex_tree(&points).unwrap();
    assert!(matches!(cells.clone().into_tree(&points[..299]), Err(Error::Hierarchy { .. })));
    points.reverse();
    let refusal = cells.into_tree(&points).unwrap_err();
    assert!(refusal.to_string().contains("outside its simplex"), "{refusal}");
}
