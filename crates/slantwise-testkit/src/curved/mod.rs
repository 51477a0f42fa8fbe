//! Curved queries as plain data, and their right answers.

#[cfg(feature = "geometry")]
mod ranges;
mod ties;

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
#[cfg(feature = "geometry")]
pub use ranges::CurvedRange;
pub use ties::queries;

use crate::oracle::rational;

/// A polynomial, as the tree of its operations.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "the names are those of arithmetic")]
pub enum Term {
    Number(f64),
    Axis(usize),
    Sum(Box<Term>, Box<Term>),
    Product(Box<Term>, Box<Term>),
}

impl Term {
    /// A product of this many copies.
    pub fn pow(&self, exponent: usize) -> Self {
        (1..exponent).fold(self.clone(), |power, _| power * self.clone())
    }

    /// How the exact value at a point compares with zero.
    pub fn sign(&self, point: &[f64]) -> Ordering {
        self.fraction(point).0.cmp(&BigInt::ZERO)
    }

    /// A numerator, and the binary logarithm of its denominator.
    fn fraction(&self, point: &[f64]) -> (BigInt, u64) {
        match self {
            Self::Number(value) => {
                let (numerator, denominator) = rational(*value).into_raw();
                (numerator, denominator.bits() - 1)
            }
            Self::Axis(axis) => Self::Number(point[*axis]).fraction(point),
            Self::Sum(a, b) => {
                let ((a, p), (b, q)) = (a.fraction(point), b.fraction(point));
                ((a << (p.max(q) - p)) + (b << (p.max(q) - q)), p.max(q))
            }
            Self::Product(a, b) => {
                let ((a, p), (b, q)) = (a.fraction(point), b.fraction(point));
                (a * b, p + q)
            }
        }
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Self {
        Self::Number(value)
    }
}

impl<Right: Into<Term>> Add<Right> for Term {
    type Output = Self;

    fn add(self, other: Right) -> Self {
        Self::Sum(Box::new(self), Box::new(other.into()))
    }
}

impl<Right: Into<Term>> Sub<Right> for Term {
    type Output = Self;

    fn sub(self, other: Right) -> Self {
        self.add(other.into().mul(-1.0))
    }
}

impl<Right: Into<Term>> Mul<Right> for Term {
    type Output = Self;

    fn mul(self, other: Right) -> Self {
        Self::Product(Box::new(self), Box::new(other.into()))
    }
}

/// A Boolean combination of sign conditions.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    /// The term compares with zero like this.
    Is(Term, Ordering),
    /// All hold.
    All(Vec<Condition>),
    /// At least one holds.
    Any(Vec<Condition>),
    /// It does not hold.
    Not(Box<Condition>),
}

impl Condition {
    /// The term does not compare with zero like this.
    pub fn is_not(term: Term, ordering: Ordering) -> Self {
        Self::Not(Box::new(Self::Is(term, ordering)))
    }

    fn negative(term: Term, or_zero: bool) -> Self {
        if or_zero { Self::is_not(term, Ordering::Greater) } else { Self::Is(term, Ordering::Less) }
    }

    /// Whether it holds at a point.
    pub fn holds(&self, point: &[f64]) -> bool {
        match self {
            Self::Is(term, ordering) => term.sign(point) == *ordering,
            Self::All(parts) => parts.iter().all(|part| part.holds(point)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(point)),
            Self::Not(inner) => !inner.holds(point),
        }
    }
}

/// A curved region to search. A boundary belongs to it if it is `closed`.
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs, reason = "each variant's description names its fields")]
pub enum Query<const D: usize> {
    /// The points within `radius` of `centre`.
    Ball { centre: [f64; D], radius: f64, closed: bool },
    /// The points whose distance from `centre` is between the two `radii`.
    Annulus { centre: [f64; D], radii: [f64; 2], closed: [bool; 2] },
    /// The points `centre + Σ u[j] * semi_axes[j]` with `|u| <= 1`, for independent semi-axes.
    Ellipsoid { centre: [f64; D], semi_axes: [[f64; D]; D], closed: bool },
    /// The points where a condition holds.
    Formula(Condition),
}

impl<const D: usize> Query<D> {
    /// The positions, in increasing order, of the points in the region.
    pub fn matches(&self, points: &[[f64; D]]) -> Vec<usize> {
        let condition = self.condition();
        (0..points.len()).filter(|&i| condition.holds(&points[i])).collect()
    }

    /// The region by its definition.
    pub fn condition(&self) -> Condition {
        let excess = |centre: &[f64], radius| squared_distance(centre) - Term::from(radius).pow(2);
        match self {
            Self::Ball { centre, radius, closed } => {
                Condition::negative(excess(centre, *radius), *closed)
            }
            Self::Annulus { centre, radii, closed } => Condition::All(vec![
                Condition::negative(excess(centre, radii[0]) * -1.0, closed[0]),
                Condition::negative(excess(centre, radii[1]), closed[1]),
            ]),
            Self::Ellipsoid { centre, semi_axes, closed } => {
                let rows: Vec<_> = semi_axes.iter().map(|a| a.map(Term::from).to_vec()).collect();
                let coordinate = |j: usize| {
                    let mut replaced = rows.clone();
                    replaced[j] = (0..D).map(|i| Term::Axis(i) - centre[i]).collect();
                    determinant(&replaced).pow(2)
                };
                Condition::negative(
                    sum((0..D).map(coordinate)) - determinant(&rows).pow(2),
                    *closed,
                )
            }
            Self::Formula(condition) => condition.clone(),
        }
    }
}

/// The squared distance from a point.
pub fn squared_distance(centre: &[f64]) -> Term {
    sum(centre.iter().enumerate().map(|(i, &c)| (Term::Axis(i) - c).pow(2)))
}

fn sum(terms: impl Iterator<Item = Term>) -> Term {
    terms.reduce(Add::add).unwrap_or(Term::Number(0.0))
}

/// Laplace's expansion, skipping zeros.
fn determinant(rows: &[Vec<Term>]) -> Term {
    let Some((first, rest)) = rows.split_first() else { return Term::Number(1.0) };
    sum((0..first.len()).filter(|&i| first[i] != Term::Number(0.0)).map(|i| {
        let minor: Vec<_> = rest.iter().map(|row| [&row[..i], &row[i + 1..]].concat()).collect();
        first[i].clone() * determinant(&minor) * if i % 2 == 0 { 1.0 } else { -1.0 }
    }))
}
