use std::array::from_fn;

use slantwise_exact::{Dyadic, Error, cross_product, determinant, hyperplane_through};
use slantwise_testkit::{awkward, oracle};

fn check<const D: usize>(rounds: usize) {
    let exact = |point: &[f64; D]| point.map(|x| Dyadic::new(x).unwrap());
    let dot =
        |a: &[Dyadic; D], b: &[Dyadic; D]| a.iter().zip(b).map(|(a, b)| a * b).sum::<Dyadic>();
    for (name, points) in awkward::<D>(rounds * (D + 1), 3) {
        for chunk in points.chunks(D + 1) {
            let base: [[f64; D]; D] = from_fn(|i| chunk[i]);
            let (rows, point) = (base.each_ref().map(exact), exact(&chunk[D]));
            let cross = cross_product(&rows[..D - 1]).unwrap();
            assert_eq!(Ok(dot(&cross, &rows[D - 1])), determinant(&rows), "{name}");

            let moved = rows.map(|row| from_fn::<_, D, _>(|axis| &row[axis] - &point[axis]));
            let (normal, offset) = hyperplane_through(&base).unwrap();
            let value = dot(&normal, &point) - offset;
            assert_eq!(value.sign(), oracle::orientation(&base, &chunk[D]).into(), "{name}");
            assert_eq!(Ok(value), determinant(&moved), "{name}");
            assert_eq!(
                normal.iter().all(Dyadic::is_zero),
                oracle::independent_count(&base) < D,
                "{name}"
            );
        }
    }
}

#[test]
fn cofactors_and_elimination_give_one_value() {
    check::<1>(5);
    check::<2>(20);
    check::<3>(20);
    check::<4>(10);
    check::<7>(1);
    check::<8>(1);
}

#[test]
fn a_vandermonde_determinant_is_the_product_of_differences() {
    let rows: Vec<Vec<_>> =
        (0..12i64).map(|x| (0..12).map(|power| Dyadic::from(x.pow(power))).collect()).collect();
    let want = (0..12)
        .flat_map(|j| (0..j).map(move |i| Dyadic::from(j - i)))
        .fold(Dyadic::ONE, |a, b| a * b);
    assert_eq!(determinant(&rows), Ok(want));
}

#[test]
fn empty_and_misshapen_input() {
    assert_eq!(determinant::<Vec<Dyadic>>(&[]), Ok(Dyadic::ONE));
    assert_eq!(cross_product::<1>(&[]), Ok([Dyadic::ONE]));
    assert_eq!(
        determinant(&[[Dyadic::ONE; 2]]),
        Err(Error::LengthMismatch { expected: 1, found: 2 })
    );
    assert_eq!(cross_product::<3>(&[]), Err(Error::LengthMismatch { expected: 2, found: 0 }));
    assert_eq!(cross_product::<0>(&[]), Err(Error::Dimension(0)));
    assert_eq!(hyperplane_through(&[[f64::NAN]]), Err(Error::NonFinite));
    assert_eq!(hyperplane_through(&[[0.0, 0.0], [1.0, f64::INFINITY]]), Err(Error::NonFinite));
}
