//! The strict builders: answers, and what each theorem claims of its cells.

use slantwise_cuttings::{Construction, test_set};
use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::{Checked, HARD, QueryRange, Suite, awkward, hard_family};
use slantwise_tree::{ChanStrict, Error, Matousek, SimplexTree};

use crate::chan::k_d_tree;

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
                let factor = crossing_factor(&tree, &points);
                assert!(factor > 0.0 && factor <= bound, "{name} on {family} in {D}-D: {factor}");
            }
        }
        let k_d = k_d_tree(&hard_family::<D>("thin slab", n, 4).unwrap(), 16);
        let unit = (k_d.leaf_count() as f64).powf(1.0 - 1.0 / D as f64);
        assert!(k_d.audit(100, 1).leaves_split as f64 > bound * unit, "in {D}-D");
    }
    run::<2>(HARD, 6000, 6.0);
    run::<3>(&["uniform", "thin slab"], 8000, 4.5);
    run::<4>(&["thin slab"], 10_000, 4.5);
}

#[test]
fn each_construction_makes_a_tree_of_its_own() {
    let points = hard_family::<2>("uniform", 900, 1).unwrap();
    let mut orders = Vec::new();
    for &construction in &Construction::ALL[2..] {
        let strict = ChanStrict::default().leaf_size(4).branching(256).construction(construction);
        let matousek = Matousek::default().leaf_size(16).construction(construction);
        for tree in [strict.simplex_tree(&points).unwrap(), matousek.simplex_tree(&points).unwrap()]
        {
            assert_eq!(tree.check_nesting(&points), Ok(()), "{construction}");
            assert!(!orders.contains(&tree.rows(0).to_vec()), "{construction}");
            orders.push(tree.rows(0).to_vec());
        }
    }
}

/// Theorem 4.1(ii), on a slab, where a line crosses nearly every leaf of a k-d tree.
#[test]
fn a_flattened_tree_is_low_and_keeps_its_query_cost() {
    const EPSILON: f64 = 0.3;
    let measure = |n: usize| {
        let points = hard_family::<2>("thin slab", n, 1).unwrap();
        let tall = ChanStrict::default().leaf_size(4).branching(4).simplex_tree(&points).unwrap();
        let low = tall.flattened(EPSILON).unwrap();
        assert_eq!((low.check_nesting(&points), low.check_disjointness()), (Ok(()), Ok(())));
        assert_eq!(low.rows(0), tall.rows(0));
        for group in low.groups() {
            let most = (low.rows(group).len() as f64).powf(1.0 - EPSILON).max(4.0);
            assert!(sizes(&low, low.children(group)).iter().all(|&size| size as f64 <= most));
        }
        let lines = test_set::sampled_tuples(&points, 100, 99).unwrap();
        let cost = lines.iter().map(|line| low.query_cost(line, 0.1)).fold(0.0, f64::max);
        let k_d = k_d_tree(&points, 4).audit(100, 1).leaves_split as f64;
        assert!(crossing_factor(&low, &points) <= 4.0);
        ([&low, &tall].map(|tree| tree.layers().len() - 1), cost, k_d)
    };
    let (small, large) = (measure(1 << 10), measure(1 << 14));
    // The exponent of the size falls by `1 - ε` in each layer, from 14 to the leaves' 2.
    let height = (7.0_f64.ln() / -(1.0 - EPSILON).ln()).ceil() as usize;
    assert!(large.0[0] <= height && large.0[0] < large.0[1] && large.0[0] <= small.0[0] + 1);
    let most = 16.0_f64.powf(0.65);
    assert!(large.1 <= most * small.1 && large.2 > most * small.2, "{small:?} {large:?}");
}

#[test]
fn flattening_keeps_the_answers_and_checks_epsilon() {
    let mut suite = Suite::default();
    (suite.points, suite.queries, suite.leaf_size) = (150, 12, 2);
    let low = |points: &[[f64; 2]]| strict(points, 2).flattened(0.7).unwrap().into_tree(points);
    suite.check_answers::<2, _>(|points| Checked::new(low(points).unwrap())).unwrap();
    for epsilon in [0.0, 1.0, f64::NAN] {
        assert!(matches!(strict(&[[0.0; 2]], 1).flattened(epsilon), Err(Error::Epsilon(_))));
    }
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
