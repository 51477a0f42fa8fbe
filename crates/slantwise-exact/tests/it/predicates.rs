use std::array::from_fn;

use proptest::prelude::*;
use slantwise_exact::{Error, Sign, in_sphere, linear_sign, orient2d, orientation};
use slantwise_testkit::{awkward, oracle};

use crate::{float, seeded};

fn check_orientation<const D: usize>(points: &[[f64; D]]) -> Sign {
    let (base, point) = (from_fn(|i| points[i]), points[D]);
    let want = Sign::from(oracle::orientation(&base, &point));
    assert_eq!(orientation(&base, &point), Ok(want), "{points:?}");
    want
}

/// Moves the last point to the rounded midpoint of the first and the one before it.
fn near_tie<const D: usize>(coordinates: &[f64]) -> Vec<[f64; D]> {
    let mut points = coordinates.as_chunks::<D>().0[..=D].to_vec();
    points[D] = from_fn(|axis| points[0][axis].midpoint(points[D - 1][axis]));
    points
}

/// `D` points, then a rounded affine combination of them.
fn near_hyperplane<const D: usize>(coordinates: &[f64]) -> Vec<[f64; D]> {
    let mut points = coordinates.as_chunks::<D>().0[..=D].to_vec();
    let step = |i: usize, axis: usize| 3.0 * points[D][i] * (points[i][axis] - points[0][axis]);
    points[D] = from_fn(|axis| points[0][axis] + (1..D).map(|i| step(i, axis)).sum::<f64>());
    points
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn linear_signs_match_rationals(terms in prop::collection::vec((float(), float()), 0..12), other in float()) {
        let (normal, point): (Vec<f64>, Vec<f64>) = terms.into_iter().unzip();
        let rounded: f64 = normal.iter().zip(&point).map(|(a, x)| a * x).sum();
        for offset in [other, rounded, rounded.next_up(), rounded.next_down()].into_iter().filter(|x| x.is_finite()) {
            prop_assert_eq!(linear_sign(&normal, &point, offset), Ok(oracle::linear_sign(&normal, &point, offset).into()));
        }
    }

    #[test]
    fn orientations_match_rationals(coordinates in prop::collection::vec(float(), 20)) {
        for points in [coordinates.as_chunks().0, &near_tie::<2>(&coordinates)] {
            prop_assert_eq!(orient2d(&points[0], &points[1], &points[2]), Ok(check_orientation(points)));
        }
        check_orientation::<3>(coordinates.as_chunks().0);
        check_orientation(&near_tie::<3>(&coordinates));
        check_orientation(&near_tie::<4>(&coordinates));
    }

    /// Rounded affine combinations, whose determinants are about as small as the filters' rounding errors.
    #[test]
    fn near_ties_are_exact(coordinates in prop::collection::vec(-1.0..1.0, 35)) {
        check_orientation(&near_hyperplane::<2>(&coordinates));
        check_orientation(&near_hyperplane::<3>(&coordinates));
        check_orientation(&near_hyperplane::<4>(&coordinates));
        check_orientation(&near_hyperplane::<5>(&coordinates));
    }

    /// Products of these fall among the subnormals, where relative error bounds do not hold.
    #[test]
    fn gradual_underflow_is_exact(coordinates in prop::collection::vec(-4.0..4.0, 20)) {
        let scaled = |scale: &[f64]| coordinates.iter().zip(scale.iter().cycle()).map(|(x, s)| x * s).collect::<Vec<f64>>();
        check_orientation(&near_tie::<2>(&scaled(&[1e-160])));
        check_orientation(&near_tie::<3>(&scaled(&[1e-107])));
        check_orientation(&near_tie::<3>(&scaled(&[1e200, 1e-160, 1e-160])));
        check_orientation(&near_tie::<4>(&scaled(&[1e100, 1e100, 1e-160, 1e-160])));
    }
}

fn check_families<const D: usize>(count: usize) {
    let mut seen = [false; 3];
    for (_, points) in awkward::<D>(count, 2) {
        for window in points.windows(D + 1) {
            seen[(check_orientation(window) as i8 + 1) as usize] = true;
        }
    }
    assert_eq!(seen, [true; 3]);
}

#[test]
fn orientation_is_exact_on_awkward_points_in_every_dimension() {
    check_families::<1>(50);
    check_families::<2>(300);
    check_families::<3>(200);
    check_families::<4>(40);
    check_families::<5>(16);
    check_families::<6>(12);
    check_families::<7>(11);
    check_families::<8>(11);
}

/// The failure that Kettner et al. draw in "Classroom Examples of Robustness Problems in Geometric Computations".
#[test]
fn adjacent_floats_beside_a_line() {
    for (i, j) in (0..64).flat_map(|i| (0..64).map(move |j| (i, j))) {
        let point = [i, j].map(|steps| f64::from_bits(0.5f64.to_bits() + steps));
        assert_eq!(orient2d(&[12.0, 12.0], &[24.0, 24.0], &point), Ok(j.cmp(&i).into()));
    }
}

#[test]
fn the_smallest_term_decides_when_the_largest_cancel() {
    let mut normal = [vec![f64::MAX; 5000], vec![f64::MIN; 5000]].concat();
    let mut point = vec![f64::MAX; 10_000];
    assert_eq!(linear_sign(&normal, &point, -0.0), Ok(Sign::Zero));
    normal.push(-5e-324);
    point.push(5e-324);
    assert_eq!(linear_sign(&normal, &point, 0.0), Ok(Sign::Negative));
    let (low, high) = ([f64::MIN; 2], [f64::MAX; 2]);
    assert_eq!(orient2d(&low, &high, &[5e-324, 5e-324]), Ok(Sign::Zero));
    assert_eq!(orient2d(&low, &high, &[5e-324, 0.0]), Ok(Sign::Negative));
    assert_eq!(orientation(&[[0.0]], &[-0.0]), Ok(Sign::Zero));
}

fn check_sphere<const D: usize>() {
    for unit in [1.0, 2f64.powi(1000), 2f64.powi(-530), 5e-324] {
        let on_axis = |axis, length: f64| from_fn(|i| if i == axis { length * unit } else { 0.0 });
        let base: Vec<[f64; D]> =
            (0..D).map(|axis| on_axis(axis, 5.0)).chain([on_axis(0, -5.0)]).collect();
        let turn = orientation(&from_fn(|i| base[i]), &base[D]).unwrap();
        assert_ne!(turn, Sign::Zero);
        for (y, want) in [
            (4.0 * unit, Sign::Zero),
            ((4.0 * unit).next_up(), -turn),
            ((4.0 * unit).next_down(), turn),
        ] {
            let mut point = on_axis(0, 3.0);
            point[1] = y;
            assert_eq!(in_sphere(&base, &point), Ok(want), "{D}-D, unit {unit}");
        }
        assert_eq!(in_sphere(&base, &[0.0; D]), Ok(turn));
    }
}

#[test]
fn spheres_have_an_inside_a_surface_and_an_outside() {
    check_sphere::<2>();
    check_sphere::<3>();
    check_sphere::<8>();
}

/// Puts each bad value in each place, among zeros and among ordinary numbers.
fn check_refusal(length: usize, predicate: impl Fn(&[f64]) -> Result<Sign, Error>) {
    for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for (place, scale) in (0..length).flat_map(|place| [(place, 0.0), (place, 1.0)]) {
            let values: Vec<_> = (0..length)
                .map(|i| if i == place { bad } else { scale * (i as f64).exp().sin() })
                .collect();
            assert_eq!(predicate(&values), Err(Error::NonFinite), "{values:?}");
        }
    }
}

fn check_refusals<const D: usize>() {
    let at = |values: &[f64], i: usize| values.as_chunks::<D>().0[i];
    check_refusal(2 * D + 1, |x| linear_sign(&x[..D], &x[D..2 * D], x[2 * D]));
    check_refusal(D * (D + 1), |x| orientation(&from_fn(|i| at(x, i)), &at(x, D)));
    check_refusal(D * (D + 2), |x| in_sphere(x[D..].as_chunks().0, &at(x, 0)));
}

#[test]
fn bad_input_is_refused() {
    check_refusals::<1>();
    check_refusals::<2>();
    check_refusals::<3>();
    check_refusals::<5>();
    check_refusal(6, |x| orient2d(&[x[0], x[1]], &[x[2], x[3]], &[x[4], x[5]]));
    assert_eq!(linear_sign(&[1.0], &[], 0.0), Err(Error::LengthMismatch { expected: 1, found: 0 }));
    assert_eq!(in_sphere(&[[0.0]], &[0.0]), Err(Error::LengthMismatch { expected: 2, found: 1 }));
    assert_eq!(orientation(&[], &[]), Err(Error::Dimension(0)));
    assert!(orientation(&[[0.0; 9]; 9], &[0.0; 9]).unwrap_err().to_string().contains("limit"));
}
