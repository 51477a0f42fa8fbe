//! The default builder: answers, crossing numbers, determinism and limits.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slantwise_geometry::{Halfspace, Range};
use slantwise_testkit::{Checked, HARD, Index, QueryRange, Suite, awkward, hard_family, queries};
use slantwise_tree::{
    CertifyOptions, Chan, Error, Hierarchy, LayerCertificate, MAX_LEAF_SIZE, Tree,
};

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

/// Medians of each coordinate in turn, in the same slanted boxes. Every test of a bound must fail on it.
pub(crate) fn k_d_tree<const D: usize>(points: &[[f64; D]], leaf_size: usize) -> Tree<D> {
    let mut hierarchy = Hierarchy::new((0..points.len() as u32).collect()).unwrap();
    let mut open = vec![(0, 0)];
    while let Some((group, axis)) = open.pop() {
        let positions = hierarchy.positions(group);
        let (size, half) = (positions.len(), positions.len().div_ceil(2 * leaf_size) * leaf_size);
        if size > leaf_size {
            let height = |&row: &u32| points[row as usize][axis];
            hierarchy.rows_mut()[positions]
                .select_nth_unstable_by(half, |a, b| height(a).total_cmp(&height(b)));
            let halves = hierarchy.split(group, [half, size - half]).unwrap();
            open.extend(halves.map(|half| (half, (axis + 1) % D)));
        }
    }
    Tree::from_hierarchy(points, hierarchy).unwrap()
}

/// The most leaves that the audit finds split, and the most boxes crossed, over `D L^(1-1/D)`.
fn crossing_factors<const D: usize>(tree: &Tree<D>) -> (f64, f64) {
    let unit = D as f64 * (tree.leaf_count() as f64).powf(1.0 - 1.0 / D as f64);
    let audit = tree.audit(400, 5);
    (audit.leaves_split as f64 / unit, audit.layers.last().unwrap().crossing_number as f64 / unit)
}

fn keeps_the_bound<const D: usize>() {
    for family in HARD {
        let is_low = |(split, crossed): (f64, f64)| split > 0.0 && split <= 1.0 && crossed <= 1.6;
        let points = hard_family::<D>(family, 100_000, 3).unwrap();
        let factors = crossing_factors(&Chan::default().build(&points).unwrap());
        assert!(is_low(factors), "{family} in {D}-D: {factors:?}");
        if *family == "thin slab" {
            assert!(!is_low(crossing_factors(&k_d_tree(&points, 64))), "{family} in {D}-D");
        }
    }
}

/// The power of the number of leaves by which the most crossed boxes grow, from 256 leaves to 4,096.
fn growth<const D: usize>(family: &str, build: impl Fn(&[[f64; D]]) -> Tree<D>) -> f64 {
    let [small, large] = [1 << 11, 1 << 15].map(|size| {
        let audit = build(&hard_family(family, size, 3).unwrap()).audit(128, 5);
        audit.layers.last().unwrap().crossing_number as f64
    });
    (large / small).log2() / 4.0
}

#[test]
fn crossings_grow_as_the_theorem_says_on_every_family() {
    fn run<const D: usize>() {
        let most = 1.1 - 1.0 / D as f64;
        for family in HARD {
            let ours =
                growth::<D>(family, |points| Chan::default().leaf_size(8).build(points).unwrap());
            assert!(ours <= most, "{family} in {D}-D: {ours}");
        }
        let k_d = growth::<D>("thin slab", |points| k_d_tree(points, 8));
        assert!(k_d > most, "in {D}-D: {k_d}");
    }
    run::<2>();
    run::<3>();
}

/// Random directions, and a radius that is log-uniform over some decades.
fn cone<const D: usize>(size: usize, decades: f64) -> Vec<[f64; D]> {
    let powers = hard_family::<1>("uniform", size, 1).unwrap();
    let directions = hard_family::<D>("sphere", size, 1).unwrap().into_iter().zip(powers);
    directions.map(|(point, [power])| point.map(|x| x * 10_f64.powf(-decades * power))).collect()
}

/// Columns that share a log-normal factor.
fn incomes<const D: usize>(size: usize) -> Vec<[f64; D]> {
    let shared = hard_family::<1>("gaussian", size, 2).unwrap();
    let own = hard_family::<D>("gaussian", size, 1).unwrap().into_iter().zip(shared);
    own.map(|(point, [shared])| point.map(|x| (2.5 * shared + x / 2.0).exp())).collect()
}

fn leaf_certificate<const D: usize>(tree: &Tree<D>, tolerance: f64) -> LayerCertificate<D> {
    let options = CertifyOptions::default().tolerance(tolerance).time_limit(Duration::MAX);
    tree.certify(options).layers.pop().unwrap()
}

#[test]
fn proven_crossings_grow_as_the_root_on_heavy_tails() {
    let sets = |size| {
        let slab = hard_family("thin slab", size, 1).unwrap();
        [(3.0, slab), (3.0, incomes(size)), (4.0, cone(size, 12.0)), (4.0, cone::<2>(size, 100.0))]
    };
    for (number, ((most, small), (_, large))) in
        sets(1 << 14).into_iter().zip(sets(1 << 18)).enumerate()
    {
        let [small, large, k_d] = [
            Chan::default().build(&small).unwrap(),
            Chan::default().build(&large).unwrap(),
            k_d_tree(&large, 64),
        ]
        .map(|tree| leaf_certificate(&tree, 0.15));
        // Sixteen times the points, and an exponent of at most 0.58.
        assert!(large.proven <= 5 * small.proven, "{number}: {small:?} {large:?}");
        assert!(large.proven as f64 <= most * 64.0, "{number}: {large:?}");
        assert!(k_d.found as f64 > most * 64.0, "{number}: {k_d:?}");
    }
}

#[test]
fn proven_crossings_are_low_on_heavy_tails_in_space() {
    for (most, points) in [(4.5, incomes::<3>(1 << 18)), (9.0, cone(1 << 18, 100.0))] {
        let tree = Chan::default().build(&points).unwrap();
        let [ours, k_d] = [tree, k_d_tree(&points, 64)].map(|tree| leaf_certificate(&tree, 0.35));
        assert!(ours.proven as f64 <= most * 256.0, "{ours:?}");
        assert!(k_d.proven as f64 > most * 256.0, "{k_d:?}");
    }
}

/// The two points differ in size by dozens of decades, and the larger must not blur the cells near the smaller.
#[test]
fn a_line_through_two_points_enters_few_leaves_of_a_long_cone() {
    let points = cone::<2>(1 << 16, 100.0);
    let [ours, k_d] =
        [Chan::default().build(&points).unwrap(), k_d_tree(&points, 64)].map(|tree| {
            let entered = |pair| tree.cost(&Halfspace::through(pair).unwrap()).leaves_crossed;
            points.as_chunks().0.iter().take(300).map(entered).max().unwrap()
        });
    assert!(ours <= 4 * 32 && k_d > 4 * 32, "{ours}, {k_d}");
}

#[test]
fn answers_around_a_focus() {
    let shifted = cone::<2>(1500, 14.0).iter().map(|point| point.map(|x| x + 0.3)).collect();
    let huge = cone::<2>(1500, 300.0).iter().map(|point| point.map(|x| x * f64::MAX)).collect();
    let flat = cone::<2>(1500, 30.0).iter().map(|point| [point[0], -2.0 * point[0]]).collect();
    for points in [cone(1500, 330.0), incomes(1500), shifted, huge, flat] {
        let index = builder::<2>(8)(&points);
        for query in queries(&points, 8, 1) {
            assert_eq!(index.report(&query), query.matches(&points), "{query:?}");
        }
    }
    Chan::default().leaf_size(8).build(&cone::<4>(3000, 40.0)).unwrap().validate().unwrap();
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
        let [ours, k_d] = [Chan::default().build(&points).unwrap(), k_d_tree(&points, 64)]
            .map(|tree| tree.audit(800, 5).leaves_split as f64 / (tree.leaf_count() as f64).sqrt());
        assert!((1.0..1.7).contains(&ours) && k_d > 1.7, "seed {seed}: {ours}, {k_d}");
    }
}

#[test]
fn the_scale_of_the_data_does_not_matter() {
    for scale in [1e-280, 1e300] {
        let points = hard_family::<2>("thin slab", 50_000, 2).unwrap();
        let points: Vec<_> = points.iter().map(|point| point.map(|x| x * scale)).collect();
        let [ours, k_d] = [Chan::default().build(&points).unwrap(), k_d_tree(&points, 64)]
            .map(|tree| *tree.audit(200, 1).layers.last().unwrap());
        assert!(ours.crossing_number.pow(2) <= 6 * ours.cells, "at {scale}: {ours:?}");
        assert!(k_d.crossing_number.pow(2) > 6 * k_d.cells, "at {scale}: {k_d:?}");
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
