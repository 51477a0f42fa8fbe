//! The shallow builder: answers, the cells that shallow halfspaces meet, and determinism.

use slantwise_geometry::{Halfspace, Hyperplane, Range};
use slantwise_testkit::{Checked, QueryRange, Suite, hard_family};
use slantwise_tree::{Error, Shallow, ShallowStrict, Tree};

use crate::chan::k_d_tree;

fn conforms<const D: usize>(points: usize, options: Shallow)
where
    QueryRange<D>: Range<D>,
{
    let (mut suite, options) = (Suite::default(), options.leaf_size(3));
    (suite.points, suite.queries, suite.leaf_size) = (points, 12, 3);
    suite.check_answers::<D, _>(|points| Checked::new(options.build(points).unwrap())).unwrap();
}

#[test]
fn answers_with_cheap_cuts_and_with_cuttings() {
    conforms::<2>(200, Shallow::default());
    conforms::<2>(300, Shallow::default().eager_cuttings(true));
    conforms::<3>(200, Shallow::default().eager_cuttings(true));
    conforms::<4>(120, Shallow::default());
}

/// The most leaves that a halfspace with ten points crosses, over a hundred directions.
fn most_leaves<const D: usize>(tree: &Tree<D>) -> usize {
    let leaves = |normal: [f64; D]| {
        let height = |point: &[f64; D]| (0..D).map(|i| normal[i] * point[i]).sum();
        let mut heights: Vec<f64> = tree.points().iter().map(height).collect();
        let offset = *heights.select_nth_unstable_by(10, f64::total_cmp).1;
        tree.cost(&Halfspace::new(normal, offset).unwrap()).leaves_crossed
    };
    hard_family("sphere", 100, 9).unwrap().into_iter().map(leaves).max().unwrap()
}

#[test]
fn shallow_halfspaces_cross_about_the_root_of_the_leaves_in_four_dimensions() {
    let n = 1 << 15;
    let sphere = hard_family::<4>("sphere", n, 1).unwrap();
    let radius = |at: usize| ((at + 1) as f64 / n as f64).powf(0.25);
    let ball = sphere.iter().enumerate().map(|(at, point)| point.map(|x| x * radius(at))).collect();
    // Its hull has about n² facets: the worst case of the theorem.
    let angles = (0..n).map(|at| at as f64 * std::f64::consts::TAU / n as f64);
    let cyclic = angles.map(|t| [t.cos(), t.sin(), (2.0 * t).cos(), (2.0 * t).sin()]).collect();
    let cube = hard_family("uniform", n, 2).unwrap();
    for (name, points) in [("sphere", sphere), ("ball", ball), ("cyclic", cyclic), ("cube", cube)] {
        let tree = Shallow::default().leaf_size(8).build(&points).unwrap();
        let (most, leaves) = (most_leaves(&tree), tree.leaf_count());
        assert!((1..=leaves.isqrt()).contains(&most), "{name}: {most} of {leaves} leaves");
    }
}

#[test]
fn cuttings_keep_the_bound_too() {
    let points = hard_family::<3>("sphere", 1 << 13, 3).unwrap();
    let options = Shallow::default().leaf_size(8);
    let tree = options.clone().eager_cuttings(true).build(&points).unwrap();
    assert_ne!(tree, options.build(&points).unwrap());
    tree.validate().unwrap();
    assert!(most_leaves(&tree) <= tree.leaf_count().isqrt(), "{}", most_leaves(&tree));
}

#[test]
fn the_seed_alone_decides_the_tree() {
    let points = hard_family::<2>("clusters", 5000, 4).unwrap();
    let build = |seed| Shallow::default().leaf_size(8).seed(seed).build(&points).unwrap();
    assert_eq!(build(1), build(1));
    assert_ne!(build(1), build(2));
    assert_eq!(Shallow::default().leaf_size(0).build(&points), Err(Error::LeafSize(0)));
}

#[test]
fn the_strict_builder_answers_from_nested_simplices() {
    fn run<const D: usize>(points: usize)
    where
        QueryRange<D>: Range<D>,
    {
        let mut suite = Suite::default();
        (suite.points, suite.queries, suite.leaf_size) = (points, 12, 3);
        let checked = |points: &[[f64; D]]| {
            let cells =
                ShallowStrict::default().leaf_size(3).branching(8).simplex_tree(points).unwrap();
            assert_eq!(cells.check_nesting(points), Ok(()));
            Checked::new(cells.into_tree(points).unwrap())
        };
        suite.check_answers::<D, _>(checked).unwrap();
    }
    run::<1>(60);
    run::<2>(150);
    run::<3>(60);
    run::<4>(30);
    let builder = ShallowStrict::default;
    assert_eq!(builder().branching(3).build(&[[0.0; 2]]), Err(Error::Branching(3)));
    assert_eq!(builder().leaf_size(0).build(&[[0.0; 2]]), Err(Error::LeafSize(0)));
}

/// Only a shallow cutting leaves points uncovered, and only those make a further tree.
#[test]
fn strict_cells_are_vertical_and_uncovered_points_get_trees_of_their_own() {
    let points = hard_family::<3>("sphere", 3000, 1).unwrap();
    let cells = ShallowStrict::default().leaf_size(8).simplex_tree(&points).unwrap();
    let trees: Vec<usize> = cells.children(0).collect();
    assert!(trees.len() > 1 && cells.simplices()[trees[0]].encloses(&cells.simplices()[0]));
    let mut left = points.len();
    for &tree in &trees {
        assert!(2 * cells.rows(tree).len() >= left);
        left -= cells.rows(tree).len();
    }
    let mut below: Vec<usize> = cells.children(trees[0]).collect();
    let mut common: Vec<_> = cells.simplices()[below[0]].vertices().collect();
    while let Some(group) = below.pop() {
        common.retain(|apex| cells.simplices()[group].vertices().any(|vertex| vertex == *apex));
        let children = || cells.children(group).map(|child| &cells.simplices()[child]);
        assert!(children().enumerate().all(|(at, a)| children().take(at).all(|b| !a.overlaps(b))));
        below.extend(cells.children(group));
    }
    assert_eq!(common.len(), 1);
}

/// A normal and an offset.
type Cap = ([f64; 4], f64);

/// A sphere that is pressed flat along a slanted direction, and hyperplanes that cut ten points off it.
fn lens(size: usize) -> (Vec<[f64; 4]>, Vec<Cap>) {
    let press = |[x, y, z, w]: [f64; 4]| [x, y, z, x + y + z + 1e-6 * w];
    let points: Vec<_> = hard_family("sphere", size, 1).unwrap().into_iter().map(press).collect();
    let cap = |[x, y, z, w]: [f64; 4]| {
        let normal = [x - 1e6 * w, y - 1e6 * w, z - 1e6 * w, 1e6 * w];
        let height = |point: &[f64; 4]| (0..4).map(|i| normal[i] * point[i]).sum();
        let mut heights: Vec<f64> = points.iter().map(height).collect();
        (normal, *heights.select_nth_unstable_by(10, f64::total_cmp).1)
    };
    let caps = hard_family("sphere", 100, 9).unwrap().into_iter().map(cap).collect();
    (points, caps)
}

/// Theorem 6.3 in four dimensions: a whole layer more, which is 64 times the leaves, and an exponent of at most 0.6.
#[test]
fn shallow_crossings_grow_as_the_root_where_a_k_d_tree_s_do_not() {
    let [small, large] = [500, 32_000].map(|size| {
        let (points, caps) = lens(size);
        let cells = ShallowStrict::default().leaf_size(8).simplex_tree(&points).unwrap();
        let leaves = cells.layers().pop().unwrap();
        let crossed =
            |cap: &Cap| cells.crossing_number(&leaves, &Hyperplane::new(cap.0, cap.1).unwrap());
        let simplices = caps.iter().map(crossed).max().unwrap();
        let cheap = Shallow::default().leaf_size(8).build(&points).unwrap();
        let [strict, cheap, k_d] = [cells.into_tree(&points).unwrap(), cheap, k_d_tree(&points, 8)]
            .map(|tree| {
                let entered =
                    |cap: &Cap| tree.cost(&Halfspace::new(cap.0, cap.1).unwrap()).leaves_crossed;
                caps.iter().map(entered).max().unwrap()
            });
        [simplices, strict, cheap, k_d].map(|count| count as f64)
    });
    let keeps_the_bound = [0, 1, 2, 3].map(|at| large[at] <= 64.0_f64.powf(0.6) * small[at]);
    assert_eq!(keeps_the_bound, [true, true, true, false], "{small:?} {large:?}");
}
