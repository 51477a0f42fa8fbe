//! Unit vectors, lengths and caps.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Dyadic;
use slantwise_geometry::Range;
use slantwise_globe::{
    Cap, EARTH_RADIUS, Error, Length, chord_to_metres, metres_to_chord, unit_vector, unit_vectors,
};
use slantwise_tree::Chan;

fn exact(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap()
}

/// The sine and cosine to about 30 digits, by the series with no reduction of the angle.
fn true_sine_cosine(degrees: f64) -> [Dyadic; 2] {
    let divided = |value: Dyadic, by: f64| {
        let high = value.ratio_to_f64(&exact(by)).unwrap();
        exact(high) + exact((value - exact(high) * exact(by)).ratio_to_f64(&exact(by)).unwrap())
    };
    let angle = divided(exact(degrees) * (exact(PI) + exact(libm::sin(PI))), 180.0);
    let (mut sums, mut term) = ([Dyadic::ZERO, Dyadic::ZERO], Dyadic::ONE);
    for power in 0..40 {
        let sum = &mut sums[1 - power % 2];
        *sum = if power % 4 < 2 { &*sum + &term } else { &*sum - &term };
        term = divided(term * &angle, power as f64 + 1.0);
    }
    sums
}

#[test]
fn vectors_are_as_accurate_as_promised() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..2000 {
        let position = [random.random_range(-180.0..180.0), random.random_range(-90.0..90.0)];
        let [[east, front], [up, out]] = position.map(true_sine_cosine);
        let (truth, vector) = ([front * &out, east * &out, up], unit_vector(position).unwrap());
        let error: f64 = (0..3).map(|i| (exact(vector[i]) - &truth[i]).to_f64().powi(2)).sum();
        assert!(error.sqrt() < 3e-16, "{position:?} is off by {}", error.sqrt());
        let [lon, lat] = position.map(f64::to_radians);
        let rough =
            [libm::cos(lon) * libm::cos(lat), libm::sin(lon) * libm::cos(lat), libm::sin(lat)];
        assert!((0..3).all(|i| (rough[i] - vector[i]).abs() < 1e-15));
    }
}

#[test]
fn one_place_has_one_vector() {
    let bits = |position| unit_vector(position).unwrap().map(f64::to_bits);
    for step in -1440..=1440 {
        let longitude = f64::from(step) / 4.0;
        for turns in [-3.0, -1.0, 1.0, 2.0, 1e9] {
            assert_eq!(bits([longitude, 33.3]), bits([longitude + 360.0 * turns, 33.3]));
        }
        assert_eq!(bits([longitude, 90.0]), [0.0, 0.0, 1.0].map(f64::to_bits));
        assert_eq!(bits([longitude, -90.0]), [0.0, 0.0, -1.0].map(f64::to_bits));
    }
    assert_eq!(bits([-90.0, -0.0]), [0.0, -1.0, 0.0].map(f64::to_bits));
    assert_eq!(bits([f64::MAX, 0.0]), bits([f64::MAX % 360.0, 0.0]));
}

#[test]
fn bad_positions_are_named() {
    let mut positions = vec![[0.0, 0.0]; 100];
    positions[70] = [40.0, 90.0_f64.next_up()];
    let message = unit_vectors(&positions).unwrap_err().to_string();
    assert!(message.starts_with("position 70: the latitude 90.0"), "{message}");
    assert!(matches!(unit_vector([0.0, f64::NAN]), Err(Error::Latitude(_))));
    assert!(matches!(unit_vector([f64::INFINITY, 0.0]), Err(Error::Longitude(_))));
}

#[test]
fn lengths_are_read_and_converted() {
    for (text, metres) in [("250km", 250e3), (" 1e3 M", 1e3), ("0m", 0.0), ("2mi", 3218.688)] {
        assert_eq!(text.parse::<Length>().unwrap().metres(), metres);
    }
    for text in ["5", "km", "5ft", "-1m", "infm", "nan km", "1e308km", "5mm", ""] {
        assert!(text.parse::<Length>().is_err(), "{text}");
    }
    for metres in [0.0, 1e-3, 1.0, 1e4, 1.5e7] {
        let back = chord_to_metres(metres_to_chord(metres));
        approx::assert_relative_eq!(back, metres, epsilon = 0.0, max_relative = 1e-15);
    }
    assert_eq!((metres_to_chord(3e7), chord_to_metres(2.1)), (2.0, PI * EARTH_RADIUS));
}

#[test]
fn a_rim_is_within_nanometres_at_every_radius() {
    let per_degree = EARTH_RADIUS * PI / 180.0;
    for degrees in [1e-9, 1e-3, 1.0, 89.0, 90.0, 91.0, 179.0, 179.999_999, 179.999_999_999] {
        let point = unit_vector([degrees - 64.0, 0.0]).unwrap();
        let metres = ((degrees - 64.0) + 64.0) * per_degree;
        assert!(Cap::new([-64.0, 0.0], metres + 2e-8).unwrap().contains(&point), "{degrees}");
        assert!(!Cap::new([-64.0, 0.0], metres - 2e-8).unwrap().contains(&point), "{degrees}");
    }
    let (centre, antipode) = ([12.5, 47.1], [-167.5, -47.1]);
    assert!(Cap::new(centre, 0.0).unwrap().contains(&unit_vector(centre).unwrap()));
    assert!(Cap::new(centre, PI * EARTH_RADIUS).unwrap().contains(&unit_vector(antipode).unwrap()));
    assert!(Cap::new(centre, -1.0).is_err() && Cap::new(centre, f64::NAN).is_err());
}

#[test]
fn caps_on_a_tree_agree_with_haversines_and_cross_few_leaves() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut place = || {
        [random.random_range(-180.0..180.0), random.random_range(-1.0..1.0_f64).asin().to_degrees()]
    };
    let places: Vec<[f64; 2]> = (0..40_000).map(|_| place()).collect();
    let tree = Chan::default().build(&unit_vectors(&places).unwrap()).unwrap();
    let leaves = tree.cells().filter(|cell| cell.is_leaf()).count() as f64;
    for metres in [2e5, 3e6, 1e7, 1.5e7, 2e7, 3e7] {
        let centre = place();
        let is_near = |place: &&[f64; 2]| {
            let ([a, b], [c, d]) = (centre.map(f64::to_radians), place.map(f64::to_radians));
            let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
            let sum = haversine(d - b) + b.cos() * d.cos() * haversine(c - a);
            2.0 * EARTH_RADIUS * sum.sqrt().asin() <= metres
        };
        let cap = Cap::new(centre, metres).unwrap();
        assert_eq!(tree.count(&cap), places.iter().filter(is_near).count());
        assert!(tree.count(&cap) > 0);
        assert!(tree.cost(&cap).leaves_crossed as f64 <= 5.0 * leaves.sqrt());
    }
}
