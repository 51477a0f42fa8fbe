use std::cmp::Ordering;
use std::collections::BTreeMap;

use slantwise_exact::{Circuit, Dyadic, Gate};
use slantwise_polynomial::{Error, Partition};
use slantwise_testkit::curved::Term;
use slantwise_testkit::{awkward, flat, hard, hard_family};

use crate::lattice_sphere;

/// A coefficient of any length, as a sum of products of floats.
fn number(exact: &Dyadic) -> Term {
    let (mut term, mut rest) = (Term::Number(0.0), exact.clone());
    while let Some(exponent) = rest.exponent() {
        let leading = rest.scaled(-exponent).to_f64();
        rest -= Dyadic::new(leading).unwrap().scaled(exponent);
        let step = 2f64.powi(1000 * exponent.signum() as i32);
        let digit = Term::Number(leading) * 2f64.powi((exponent % 1000) as i32);
        term = term + (0..exponent.abs() / 1000).fold(digit, |digit, _| digit * step);
    }
    term
}

fn term(circuit: &Circuit) -> Term {
    let mut terms: Vec<Term> = Vec::new();
    for gate in circuit.gates() {
        terms.push(match gate {
            Gate::Variable(axis) => Term::Axis(*axis),
            Gate::Product(a, b) => terms[*a].clone() * terms[*b].clone(),
            Gate::Sum(constant, parts) => (parts.iter())
                .fold(number(constant), |sum, (k, at)| sum + number(k) * terms[*at].clone()),
        });
    }
    terms.pop().unwrap()
}

fn assert_promise<const D: usize>(name: &str, points: &[[f64; D]], parts: usize) -> Partition {
    let partition = Partition::new(points, parts, 1).unwrap();
    assert!(partition.is_partitioning(points), "{name}");
    let bound = [0.0, 3.0, 13.0, 25.0][D] * (parts as f64).powf(1.0 / D as f64);
    assert!(partition.degree() as f64 <= bound, "{name}: degree {}", partition.degree());
    for factor in partition.factors() {
        let generic = [0.123, 4.56, -7.89];
        assert!(!factor.value(&generic).unwrap().is_zero(), "{name}: a factor is zero");
    }
    partition
}

fn assert_classes<const D: usize>(name: &str, points: &[[f64; D]], parts: usize) {
    let partition = assert_promise(name, points, parts);
    let factors: Vec<_> = partition.factors().iter().map(term).collect();
    let (mut classes, mut zero_set) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    for (row, point) in points.iter().enumerate() {
        match factors.iter().map(|factor| factor.sign(point)).collect::<Vec<_>>() {
            signs if signs.contains(&Ordering::Equal) => zero_set.push(row),
            signs => classes.entry(signs).or_default().push(row),
        }
    }
    assert!(classes.values().all(|class| class.len() * parts <= points.len()), "{name}");
    assert_eq!(partition.classes(), classes.into_values().collect::<Vec<_>>(), "{name}");
    assert_eq!(partition.zero_set(), zero_set, "{name}");
}

#[test]
fn classes_are_small_by_the_oracles_signs() {
    awkward::<1>(100, 1).iter().for_each(|(name, points)| assert_classes(name, points, 6));
    awkward::<2>(120, 1).iter().for_each(|(name, points)| assert_classes(name, points, 12));
    awkward::<3>(80, 1).iter().for_each(|(name, points)| assert_classes(name, points, 8));
}

#[test]
fn the_degree_grows_as_a_root() {
    for (name, points) in hard::<2>(2000, 1) {
        assert_promise(name, &points, 64);
    }
    let plane = hard_family::<2>("uniform", 4096, 1).unwrap();
    let partition = assert_promise("uniform", &plane, 512);
    assert!(partition.zero_set().len() < plane.len() / 8);
    let space = hard_family::<3>("uniform", 4096, 1).unwrap();
    let degrees = [64, 512].map(|parts| assert_promise("uniform", &space, parts).degree());
    // Eight times the parts would take eight times the degree if each set had a cut of its own.
    assert!(degrees[1] < 4 * degrees[0], "{degrees:?}");
}

#[test]
fn a_variety_goes_to_the_zero_set() {
    for points in [lattice_sphere::<2>(1000), flat::<2>(1, 1000, 1), vec![[0.1, 0.7]; 1000]] {
        assert_promise("variety", &points, 128);
    }
    let partition = assert_promise("few", &lattice_sphere::<3>(40), 41);
    assert_eq!(partition.zero_set().len(), 40);
}

#[test]
fn other_points_break_the_promise() {
    let points = hard_family::<2>("uniform", 500, 1).unwrap();
    let partition = Partition::new(&points, 10, 1).unwrap();
    assert!(!partition.is_partitioning(&[[0.5; 2]; 500]));
    assert!(!partition.is_partitioning(&[[0.5; 3]; 0]));
}

#[test]
fn bad_input_is_refused() {
    assert_eq!(Partition::new(&[[0.0]], 1, 0).unwrap_err(), Error::Parts(1));
    assert!(Partition::new(&[[0.0]], 1025, 0).unwrap_err().to_string().contains("limit"));
    assert!(matches!(Partition::new(&[[f64::NAN]], 2, 0), Err(Error::Tree(_))));
    assert_eq!(Partition::new::<2>(&[], 2, 0).unwrap().degree(), 0);
}
