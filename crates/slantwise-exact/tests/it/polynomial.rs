use proptest::prelude::*;
use slantwise_exact::{Dyadic, Error, Polynomial, Sign};
use slantwise_testkit::curved::Term;

use crate::{float, seeded};

/// The same random tree of operations, for the oracle and for the product.
fn tree() -> impl Strategy<Value = (Term, Polynomial)> {
    let number = float().prop_map(|value| (Term::Number(value), Polynomial::from(value)));
    let axis = (0..3usize).prop_map(|axis| (Term::Axis(axis), Polynomial::variable(axis)));
    prop_oneof![number, axis].prop_recursive(4, 16, 2, |inner| {
        (inner.clone(), inner, 0..4).prop_map(|((s, p), (t, q), operation)| match operation {
            0 => (s + t, p + q),
            1 => (s - t, p - q),
            2 => (s * t, p * q),
            _ => (s.pow(2), p.pow(2)),
        })
    })
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn signs_match_the_oracle((term, polynomial) in tree(), point in [float(), float(), float()]) {
        let circuit = polynomial.compile().unwrap();
        prop_assert_eq!(circuit.sign(&point), Ok(Sign::from(term.sign(&point))));

        let exact = circuit.value(&point).unwrap();
        let (value, error) = circuit.estimate(&point).unwrap();
        if error.is_finite() {
            let miss = (&exact - Dyadic::new(value).unwrap()).abs();
            prop_assert!(miss <= Dyadic::new(error).unwrap());
        }
        if let Ok(through) = (polynomial - exact).compile() {
            prop_assert_eq!(through.sign(&point), Ok(Sign::Zero));
        }
    }
}

#[test]
fn the_filter_stays_sharp_far_from_the_origin() {
    let [x] = Polynomial::variables();
    let circuit = ((x - 6.4e6).pow(2) - 1.0).compile().unwrap();
    let (value, error) = circuit.estimate(&[6.4e6 + 1.000001]).unwrap();
    assert!(value > 10.0 * error, "{value} ± {error}");
}

#[test]
fn a_constant_on_a_flat_is_proven_and_a_few_zeros_are_not_enough() {
    let [x, y, z] = Polynomial::variables();
    let on = |polynomial: Polynomial, points: &[[f64; 3]]| {
        polynomial.compile().unwrap().constant_on(points.iter().map(|point| &point[..])).unwrap()
    };
    let line = [[0.0; 3], [1.0; 3]];
    assert_eq!(on(x.pow(3) - &y * z.pow(2) + 7.0, &line), Some(Dyadic::from(7)));
    assert_eq!(on(&x * (&y - 1.0) * (&z - 2.0), &line), None);
    let plane = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    assert_eq!(on(&z * &x, &plane), Some(Dyadic::ZERO));
    assert_eq!(on(&x * &y, &plane), None);
}

#[test]
fn faults_surface_when_compiling() {
    let x = Polynomial::variable(0);
    let refusal = |polynomial: Polynomial| polynomial.compile().unwrap_err();
    assert_eq!(refusal((&x + f64::NAN).pow(0) * 0.0), Error::NonFinite);
    assert_eq!(x.pow(64).compile().unwrap().degree(), 64);
    let huge = Polynomial::from(1e300).pow(8);
    for past in [x.pow(65), x.pow(u32::MAX), (&x + huge).pow(9), Polynomial::variable(8)] {
        assert!(refusal(past).to_string().contains("limit"));
    }
    let short = Polynomial::variable(1).compile().unwrap().sign(&[0.0]);
    assert_eq!(short, Err(Error::LengthMismatch { expected: 2, found: 1 }));
}
