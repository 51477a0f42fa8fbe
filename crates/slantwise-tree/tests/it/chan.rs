//! The default builder: answers, crossing numbers, determinism and limits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slantwise_geometry::Range;
use slantwise_testkit::{Checked, HARD, Index, QueryRange, Suite, awkward, hard_family, queries};
use slantwise_tree::{Chan, Error, MAX_LEAF_SIZE};

fn builder<const D: usize>(leaf_size: usize) -> impl Fn(&[[f64; D]]) -> Checked<D> {
    move |points| Checked::new(Chan::default().leaf_size(leaf_size).build(points).unwrap())
}

fn conforms<const D: usize>(points: usize, queries: usize, leaf_size: usize)
where
    QueryRange<D>: Range<D>,
{
    let mut suite = Suite::default();
    (suite.points, suite.queries, suite.leaf_size) = (points, queries, leaf_size);
    suite.check_answers::<D, _>(builder(leaf_size)).unwrap();
}

#[test]
fn answers_in_the_plane_at_any_leaf_size() {
    for leaf_size in [1, 7, 64, 100] {
        conforms::<2>(400, 32, leaf_size);
    }
}

#[test]
fn answers_in_other_dimensions() {
    conforms::<1>(300, 24, 8);
    conforms::<3>(300, 24, 8);
    conforms::<4>(200, 18, 8);
    conforms::<8>(60, 12, 3);
}

#[test]
fn flats_are_not_scanned() {
    Suite::default().check_flats::<2, _>(builder(8)).unwrap();
    Suite::default().check_flats::<3, _>(builder(8)).unwrap();
    Suite::default().check_flats::<4, _>(builder(8)).unwrap();
}

/// The most leaves that the audit finds split, and the most boxes crossed, over `L^(1-1/D)`.
fn crossing_factors<const D: usize>(family: &str, points: usize) -> (f64, f64) {
    let tree = Chan::default().build(&hard_family::<D>(family, points, 3).unwrap()).unwrap();
    let (audit, unit) = (tree.audit(400, 5), (tree.leaf_count() as f64).powf(1.0 - 1.0 / D as f64));
    (audit.leaves_split as f64 / unit, audit.layers.last().unwrap().crossing_number as f64 / unit)
}

fn keeps_the_bound<const D: usize>() {
    for family in HARD {
        let (split, crossed) = crossing_factors::<D>(family, 100_000);
        // Over twelve decades of radius, cells are long cones whose boxes all reach the origin.
        let (most_split, most_crossed) =
            if *family == "log-uniform radius" { (1.3, 3.0) } else { (1.0, 1.6) };
        assert!(split > 0.0 && split <= most_split * D as f64, "{family} in {D}-D: {split} split");
        assert!(crossed <= most_crossed * D as f64, "{family} in {D}-D: {crossed} crossed");
    }
}

#[test]
fn crossing_numbers_on_hard_data() {
    keeps_the_bound::<2>();
    keeps_the_bound::<3>();
    keeps_the_bound::<4>();
}

/// Few random pairs of points fall into one strand of sixteen. With these seeds, a test set that
/// relies on them misses a strand, and a line along it splits up to `3 √L` leaves.
#[test]
fn no_thin_strand_escapes_the_test_set() {
    for seed in [101, 113, 117, 120] {
        let points = hard_family::<2>("strands", 200_000, seed).unwrap();
        let tree = Chan::default().build(&points).unwrap();
        let factor = tree.audit(800, 5).leaves_split as f64 / (tree.leaf_count() as f64).sqrt();
        assert!((1.0..1.7).contains(&factor), "seed {seed}: {factor}");
    }
}

#[test]
fn the_scale_of_the_data_does_not_matter() {
    for scale in [1e-280, 1e300] {
        let points = hard_family::<2>("thin slab", 50_000, 2).unwrap();
        let points: Vec<_> = points.iter().map(|point| point.map(|x| x * scale)).collect();
        let tree = Chan::default().build(&points).unwrap();
        let layer = *tree.audit(200, 1).layers.last().unwrap();
        assert!(layer.crossing_number.pow(2) <= 6 * layer.cells, "at {scale}: {layer:?}");
    }
}

#[test]
fn depth_is_logarithmic_and_leaves_are_full() {
    for (family, points) in awkward::<2>(5000, 1) {
        let tree = Chan::default().leaf_size(16).build(&points).unwrap();
        assert!(tree.layers().len() <= 4, "{family}");
        assert!(tree.leaves().iter().all(|leaf| leaf.len() <= 16), "{family}");
        assert!(tree.leaf_count() <= 5000 / 12, "{family}: {}", tree.leaf_count());
    }
}

#[test]
fn a_planar_tree_takes_at_most_28_bytes_a_point() {
    let tree = Chan::default().build(&hard_family::<2>("uniform", 50_000, 1).unwrap()).unwrap();
    assert!((24 * tree.len()..=28 * tree.len()).contains(&tree.bytes()), "{}", tree.bytes());
}

#[cfg(feature = "rayon")]
#[test]
fn the_tree_depends_on_the_seed_and_not_on_threads() {
    let points = hard_family::<3>("clusters", 30_000, 1).unwrap();
    let build = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Chan::default().seed(seed).build(&points).unwrap())
    };
    assert_eq!(build(1, 9), build(5, 9));
    assert_ne!(build(1, 9), build(1, 10));
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let refusal = Chan::default().build(&[[0.0, 1.0], [2.0, f64::INFINITY]]).unwrap_err();
    assert_eq!(refusal, Error::NonFinite { row: 1, axis: 1, value: f64::INFINITY });
    for size in [0, MAX_LEAF_SIZE + 1] {
        let refusal = Chan::default().leaf_size(size).build(&[[0.0, 1.0]]).unwrap_err();
        assert_eq!(refusal, Error::LeafSize(size));
        assert!(refusal.to_string().contains("limit"));
    }
    assert_eq!(Chan::default().leaf_size(MAX_LEAF_SIZE).build(&[[0.0, 1.0]]).unwrap().len(), 1);
    assert_eq!(slantwise_tree::check_points(&[[0.0; 9]]), Err(Error::Dimension(9)));
}

/// Any finite number, with many ties and neighbours.
fn coordinate() -> impl Strategy<Value = f64> {
    use prop::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
    prop_oneof![
        3 => (-3..4).prop_map(f64::from),
        2 => (-3..4).prop_map(|k| 0.1 + f64::from(k) * f64::EPSILON / 16.0),
        1 => POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO,
        1 => prop::sample::select(&[f64::MAX, f64::MIN, 5e-324][..]),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_points_agree_with_the_oracle(
        points in prop::collection::vec([coordinate(), coordinate()], 0..150),
        leaf_size in 1..40_usize,
        seed: u64,
    ) {
        let index = Checked::new(Chan::default().seed(seed).leaf_size(leaf_size).build(&points).unwrap());
        for query in queries(&points, 8, seed) {
            prop_assert_eq!(index.report(&query), query.matches(&points), "{:?}", query);
        }
    }
}
