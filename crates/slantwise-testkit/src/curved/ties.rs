//! Curved queries whose boundaries pass through the points, or within a rounding of them.

use std::array::from_fn;
use std::cmp::Ordering;

use super::{Condition, Query, Term, determinant, squared_distance, sum};
use crate::random::Random;

/// `count` queries on some points: balls, annuli, ellipsoids and formulas in turn.
pub fn queries<const D: usize>(points: &[[f64; D]], count: usize, seed: u64) -> Vec<Query<D>> {
    let random = &mut Random::new(seed, "curved queries");
    let pick = |random: &mut Random| if points.is_empty() { [0.0; D] } else { random.pick(points) };
    let query = |turn: usize| {
        let (centre, rim, closed) = (pick(random), pick(random), random.coin());
        let radius = distance(&centre, &rim);
        match turn % 6 {
            0 => Query::Ball { centre, radius, closed },
            1 => {
                let other = distance(&centre, &pick(random));
                let radii = [radius.min(other), radius.max(other)];
                Query::Annulus { centre, radii, closed: [closed, random.coin()] }
            }
            2 => {
                // Beyond four dimensions the oracle can only afford upright ones.
                let mut semi_axes = from_fn(|_| difference(&pick(random), &centre));
                let rows: Vec<_> = semi_axes.iter().map(|a| a.map(Term::from).to_vec()).collect();
                if D > 4 || determinant(&rows).sign(&[]).is_eq() {
                    let radii = difference(&rim, &centre).map(|x| x.abs().max(f64::MIN_POSITIVE));
                    semi_axes = from_fn(|j| from_fn(|i| if i == j { radii[i] } else { 0.0 }));
                }
                Query::Ellipsoid { centre, semi_axes, closed }
            }
            _ => {
                let anchors: Vec<_> = (0..8).map(|_| pick(random)).collect();
                let anchors: Vec<_> = anchors.iter().map(|point| &point[..]).collect();
                Query::Formula(condition(turn % 6 - 3, &anchors, random))
            }
        }
    };
    (0..count).map(query).collect()
}

fn difference<const D: usize>(a: &[f64; D], b: &[f64; D]) -> [f64; D] {
    from_fn(|i| (a[i] - b[i]).clamp(f64::MIN, f64::MAX))
}

fn distance<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    difference(a, b).into_iter().fold(0.0, f64::hypot).min(f64::MAX)
}

fn condition(depth: usize, anchors: &[&[f64]], random: &mut Random) -> Condition {
    if depth == 0 {
        let shape = shape(random.pick(anchors), random.pick(anchors), random);
        let term = shape.clone() - fixed(shape, random.pick(anchors));
        let ordering = random.pick(&[Ordering::Less, Ordering::Equal, Ordering::Greater]);
        let make = if random.coin() { Condition::Is } else { Condition::is_not };
        return make(term, ordering);
    }
    let parts = (0..2 + random.below(2)).map(|_| condition(depth - 1, anchors, random)).collect();
    let junction = if random.coin() { Condition::All(parts) } else { Condition::Any(parts) };
    if random.coin() { junction } else { Condition::Not(Box::new(junction)) }
}

/// A polynomial placed and turned by two points.
fn shape(a: &[f64], b: &[f64], random: &mut Random) -> Term {
    let (i, j) = (random.below(a.len()), random.below(a.len()));
    let (x, y) = (Term::Axis(i) - a[i], Term::Axis(j) - a[j]);
    // Zero on the line through the two points.
    let across = x.clone() * (Term::from(b[j]) - a[j]) - y.clone() * (Term::from(b[i]) - a[i]);
    match random.below(8) {
        0 => squared_distance(a),
        1 => sum((0..a.len()).map(|k| Term::Axis(k).pow(2) - Term::Axis(k) * a[k] * 2.0)),
        2 => x * y,
        3 => x.pow(3) - x * y.pow(2) * 3.0,
        4 => squared_distance(a) * squared_distance(b),
        5 => x.pow(6) + y.pow(6),
        6 => across * x,
        _ => across + x,
    }
}

/// The term with a point's coordinates in place of its variables.
fn fixed(term: Term, point: &[f64]) -> Term {
    match term {
        Term::Axis(axis) => Term::Number(point[axis]),
        Term::Sum(a, b) => fixed(*a, point) + fixed(*b, point),
        Term::Product(a, b) => fixed(*a, point) * fixed(*b, point),
        number => number,
    }
}
