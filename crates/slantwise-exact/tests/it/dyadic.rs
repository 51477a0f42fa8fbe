use proptest::prelude::*;
use slantwise_exact::{Dyadic, Error, Sign};
use slantwise_testkit::oracle::rational;

use crate::{float, seeded};

fn exact(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap()
}

proptest! {
    #![proptest_config(seeded(5000))]

    /// The hardware rounds each of these operations correctly.
    #[test]
    fn rounding_matches_the_hardware(a in float(), b in float(), c in float()) {
        let (x, y, z) = (exact(a), exact(b), exact(c));
        prop_assert_eq!(x.to_f64(), a);
        prop_assert_eq!(x.abs().to_f64(), a.abs());
        prop_assert_eq!((&x + &y).to_f64(), a + b);
        prop_assert_eq!((&x - &y).to_f64(), a - b);
        prop_assert_eq!((&x * &y).to_f64(), a * b);
        prop_assert_eq!((&x * &y + &z).to_f64(), a.mul_add(b, c));
        prop_assert_eq!(x.ratio_to_f64(&y), (b != 0.0).then_some(a / b));
        let long = &z * &z + Dyadic::ONE;
        prop_assert_eq!((&x * &long).ratio_to_f64(&(&y * &long)), (b != 0.0).then_some(a / b));
    }

    #[test]
    fn order_and_equality_are_those_of_the_rationals(a in float(), b in float(), c in float()) {
        let (x, y, z) = (exact(a), exact(b), exact(c));
        prop_assert_eq!((&x + &y).cmp(&z), rational(a).cmp(&(rational(c) - rational(b))));
        prop_assert_eq!((&x + &y).cmp(&(&x + &z)), b.partial_cmp(&c).unwrap());
        prop_assert_eq!((&x + &y) * &z, &x * &z - &y * -&z);
        prop_assert_eq!((&x * (&y + &z)).exact_div(&(&y + &z)), (b != -c).then_some(x));
    }
}

#[test]
fn ties_round_to_even_at_both_ends_of_the_range() {
    let unit = |k: i64, power: i64| Dyadic::from(k).scaled(power);
    assert_eq!([1, 2, 3, 6, 10].map(|k| unit(k, -1076).to_f64().to_bits()), [0, 0, 1, 2, 2]);
    assert_eq!(unit(-1, -5000).to_f64().to_bits(), (-0.0f64).to_bits());
    assert_eq!((exact(f64::MIN_POSITIVE) - unit(1, -1075)).to_f64(), f64::MIN_POSITIVE);
    let midpoint = exact(f64::MAX) + unit(1, 970);
    assert_eq!(midpoint.to_f64(), f64::INFINITY);
    assert_eq!((midpoint - unit(1, -2000)).to_f64(), f64::MAX);
    assert_eq!(unit(-1, i64::MAX).ratio_to_f64(&unit(3, i64::MIN)), Some(f64::NEG_INFINITY));
    assert_eq!(Dyadic::from(i64::MIN).to_f64(), i64::MIN as f64);
}

#[test]
fn sizes_and_special_values() {
    assert_eq!(
        [0.0, 1.0, -3.0, 0.75, 5e-324].map(|x| exact(x).exponent()),
        [None, Some(0), Some(1), Some(-1), Some(-1074)]
    );
    assert_eq!([0.0, -8.0, 6.0, f64::MAX].map(|x| exact(x).bits()), [0, 1, 2, 53]);
    assert_eq!((exact(1e300) - exact(1e300)).scaled(9), Dyadic::default());
    assert_eq!(
        [-2.0, -0.0, 2.0].map(|x| exact(x).sign()),
        [Sign::Negative, Sign::Zero, Sign::Positive]
    );
    assert_eq!(Dyadic::ONE.exact_div(&Dyadic::from(3)), None);
    assert_eq!(Dyadic::from(3).exact_div(&Dyadic::from(-12)), Some(exact(-0.25)));
    assert_eq!(Dyadic::new(f64::NAN), Err(Error::NonFinite));
    assert_eq!(Dyadic::new(f64::NEG_INFINITY), Err(Error::NonFinite));
}

#[test]
fn signs_behave_as_integers() {
    let signs = [Sign::Negative, Sign::Zero, Sign::Positive];
    assert_eq!(signs.map(|sign| -sign as i8), [1, 0, -1]);
    assert_eq!(signs.map(|a| signs.map(|b| (a * b) as i8)), [[1, 0, -1], [0, 0, 0], [-1, 0, 1]]);
}
