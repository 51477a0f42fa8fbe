//! The shallow builder: answers, the cells that shallow halfspaces meet, and determinism.

use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::{Checked, QueryRange, Suite, hard_family};
use slantwise_tree::{Error, Shallow, Tree};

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
