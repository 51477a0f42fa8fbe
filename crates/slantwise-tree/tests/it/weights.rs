//! Sums of integers, of floats and in other semigroups.

use slantwise_exact::Dyadic;
use slantwise_geometry::Halfspace;
use slantwise_testkit::awkward_family;
use slantwise_tree::{Chan, Error, Max, Min, Tree};

fn line(points: i32) -> Tree<1> {
    Chan::default()
        .leaf_size(4)
        .build(&(0..points).map(|i| [f64::from(i)]).collect::<Vec<_>>())
        .unwrap()
}

/// The first so many points of [`line`].
fn first(count: i32) -> Halfspace<1> {
    Halfspace::new([1.0], f64::from(count - 1)).unwrap()
}

#[test]
fn integer_sums_pass_64_bits() {
    let tree = line(1000);
    let sums = tree.with_weights(&[u64::MAX; 1000]).unwrap().sum_batch(&[first(777), first(0)]);
    assert_eq!(sums, [777 * i128::from(u64::MAX), 0]);
    assert_eq!(
        tree.with_weights(&[i64::MIN; 1000]).unwrap().sum(&first(3)),
        3 * i128::from(i64::MIN)
    );
}

#[test]
fn float_sums_keep_their_error_bound() {
    let values = awkward_family::<1>("uniform", 500, 1).unwrap();
    // Large weights that cancel in pairs, and the small ones that are all that remains.
    let weights: Vec<f64> = values.iter().flat_map(|&[x]| [x * 1e13, x, -x * 1e13]).collect();
    let tree = line(1500);
    let weighted = tree.with_weights(&weights).unwrap();
    for count in [3, 300, 1001, 1500] {
        let used = &weights[..count as usize];
        let exact = used.iter().fold(Dyadic::ZERO, |sum, &w| sum + Dyadic::new(w).unwrap());
        let size: f64 = used.iter().map(|weight| weight.abs()).sum();
        let bound = f64::EPSILON * exact.to_f64().abs() + f64::from(count) * 2f64.powi(-103) * size;
        let error = |sum: f64| (Dyadic::new(sum).unwrap() - &exact).to_f64().abs();
        assert!(error(weighted.sum(&first(count))) <= bound, "{count} weights");
        assert!(count == 1001 || error(used.iter().sum()) > bound, "a plain sum would pass too");
    }
}

#[test]
fn float_sums_overflow_only_if_the_result_does() {
    let tree = line(101);
    let weights = [&[f64::MAX; 50][..], &[f64::MIN; 50], &[5e-324]].concat();
    let weighted = tree.with_weights(&weights).unwrap();
    let sums = weighted.sum_batch(&[first(0), first(2), first(99), first(101)]);
    assert_eq!(sums, [0.0, f64::INFINITY, f64::MAX, 5e-324]);
}

#[test]
fn least_and_greatest() {
    let tree = line(100);
    let values = || (0..100).map(|i| (i * 37 + 50) % 101);
    let (least, greatest): (Vec<_>, Vec<_>) =
        values().map(|value| (Min(value), Max(value))).unzip();
    let (least, greatest) =
        (tree.with_weights(&least).unwrap(), tree.with_weights(&greatest).unwrap());
    for count in 0..=100 {
        assert_eq!(least.sum(&first(count)), values().take(count as usize).min().map(Min));
        assert_eq!(greatest.sum(&first(count)), values().take(count as usize).max().map(Max));
    }
}

#[test]
fn bad_weights_are_refused_with_their_row() {
    let tree = line(3);
    assert_eq!(
        tree.with_weights(&[1, 2]).unwrap_err(),
        Error::WeightCount { expected: 3, found: 2 }
    );
    assert_eq!(
        tree.with_weights(&[1.0, 2.0, f32::INFINITY]).unwrap_err(),
        Error::InvalidWeight { row: 2 }
    );
    let unordered = [Min(1.0), Min(f64::NAN), Min(0.0)];
    assert_eq!(tree.with_weights(&unordered).unwrap_err(), Error::InvalidWeight { row: 1 });
}
