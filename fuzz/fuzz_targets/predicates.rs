//! Signs of linear forms, determinants and polynomials against rational arithmetic.

#![no_main]

use std::array::from_fn;

use libfuzzer_sys::fuzz_target;
use num_traits::ToPrimitive;
use slantwise::Hyperplane;
use slantwise_exact::{Dyadic, Sign, affine_basis, in_sphere, linear_sign, orient2d, orientation};
use slantwise_fuzz::{Bytes, Space};
use slantwise_testkit::curved::{Term, squared_distance};
use slantwise_testkit::oracle::{self, rational};

fuzz_target!(|bytes: &[u8]| {
    let bytes = &mut Bytes::new(bytes);
    match bytes.below(16) {
        0 => flat::<1>(bytes),
        1..4 => flat::<2>(bytes),
        4..7 => flat::<3>(bytes),
        7 | 8 => flat::<4>(bytes),
        9 => flat::<5>(bytes),
        10 => bytes.pick(&[flat::<6>, flat::<7>, flat::<8>])(bytes),
        11 => plane(bytes),
        12 => rounding(bytes),
        _ => polynomial(bytes),
    }
});

fn flat<const D: usize>(bytes: &mut Bytes<'_>) {
    let mut space = if D > 5 { Space::<D>::tame(bytes) } else { Space::new(bytes) };
    let base: [[f64; D]; D] = from_fn(|_| space.point(bytes));
    let (normal, offset) = space.coefficients(bytes);
    let (through, given) = (Hyperplane::through(&base), Hyperplane::new(normal, offset));
    let independent = oracle::independent_count(&base);
    assert_eq!(affine_basis(&base).unwrap().len(), independent, "{base:?}");
    assert!(through.is_ok() || independent < D, "{base:?}");
    for point in (0..3).map(|_| space.point(bytes)) {
        let want = Sign::from(oracle::orientation(&base, &point));
        assert_eq!(orientation(&base, &point), Ok(want), "{base:?} {point:?}");
        assert!(through.iter().all(|plane| plane.side(&point) == want), "{base:?} {point:?}");

        let want = Sign::from(oracle::linear_sign(&normal, &point, offset));
        assert_eq!(linear_sign(&normal, &point, offset), Ok(want), "{normal:?} {point:?} {offset}");
        assert!(given.iter().all(|plane| plane.side(&point) == want), "{given:?} {point:?}");
    }
}

fn plane(bytes: &mut Bytes<'_>) {
    let mut space = Space::<2>::new(bytes);
    let [a, b, c, point] = from_fn(|_| space.point(bytes));
    assert_eq!(orient2d(&a, &b, &c), Ok(oracle::orientation(&[a, b], &c).into()));

    // The determinant with rows (q - x, |q - x|²), expanded along its last column.
    let step = |q: [f64; 2], axis: usize| Term::from(q[axis]) - Term::Axis(axis);
    let term = |[p, q, r]: [[f64; 2]; 3]| {
        squared_distance(&p) * (step(q, 0) * step(r, 1) - step(q, 1) * step(r, 0))
    };
    let want = (term([a, b, c]) + term([b, c, a]) + term([c, a, b])).sign(&point);
    assert_eq!(in_sphere(&[a, b, c], &point), Ok(want.into()), "{a:?} {b:?} {c:?} {point:?}");
}

fn rounding(bytes: &mut Bytes<'_>) {
    let numbers: [f64; 4] = from_fn(|_| bytes.float());
    let ([a, b, c, d], [p, q, r, s]) =
        (numbers.map(|x| Dyadic::new(x).unwrap()), numbers.map(rational));
    let (value, want) = (a * b + c, p * q + r);
    assert_eq!(Some(value.to_f64()), want.to_f64(), "{numbers:?}");
    let want = (numbers[3] != 0.0).then(|| (want / s).to_f64().unwrap());
    assert_eq!(value.ratio_to_f64(&d), want, "{numbers:?}");
}

fn polynomial(bytes: &mut Bytes<'_>) {
    let (term, mut space) = (term(bytes, 4), Space::<3>::new(bytes));
    let circuit = term.to_polynomial().compile().unwrap();
    for point in (0..3).map(|_| space.point(bytes)) {
        assert_eq!(circuit.sign(&point), Ok(term.sign(&point).into()), "{term:?} {point:?}");
        // Less its own rounded value, it is as close to a tie as a float can bring it.
        let rounded = circuit.value(&point).unwrap().to_f64();
        if rounded.is_finite() {
            let close = term.clone() - rounded;
            let sign = close.to_polynomial().compile().unwrap().sign(&point);
            assert_eq!(sign, Ok(close.sign(&point).into()), "{close:?} {point:?}");
        }
    }
}

fn term(bytes: &mut Bytes<'_>, depth: usize) -> Term {
    match bytes.below(if depth == 0 { 2 } else { 6 }) {
        0 => Term::Axis(bytes.below(3)),
        1 => bytes.float().into(),
        2 => term(bytes, depth - 1) + term(bytes, depth - 1),
        3 => term(bytes, depth - 1) - term(bytes, depth - 1),
        4 => term(bytes, depth - 1) * term(bytes, depth - 1),
        _ => term(bytes, depth - 1).pow(2),
    }
}
