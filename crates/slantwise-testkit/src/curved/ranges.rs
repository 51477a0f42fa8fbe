//! Curved queries as the product's ranges. The oracle uses nothing from here.

use std::cmp::Ordering;

use slantwise_geometry::probe::Search;
use slantwise_geometry::{
    Annulus, Ball, Comparison, Ellipsoid, Enclosure, Error, Formula, Polynomial, Range, Relation,
    Semialgebraic,
};

use super::{Condition, Query, Term};
use crate::ranges::boundary;

/// The product's range for a curved [`Query`], searched through that range's own probe.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each variant is named after its range")]
pub enum CurvedRange<const D: usize> {
    Ball(Ball<D>),
    Annulus(Annulus<D>),
    Ellipsoid(Box<Ellipsoid<D>>),
    Formula(Semialgebraic<D>),
}

impl Term {
    /// The same polynomial as the product's type.
    pub fn to_polynomial(&self) -> Polynomial {
        match self {
            Self::Number(value) => Polynomial::from(*value),
            Self::Axis(axis) => Polynomial::variable(*axis),
            Self::Sum(a, b) => a.to_polynomial() + b.to_polynomial(),
            Self::Product(a, b) => a.to_polynomial() * b.to_polynomial(),
        }
    }
}

impl Condition {
    /// The same condition as the product's type, or its refusal.
    pub fn to_formula(&self) -> Result<Formula, Error> {
        let each =
            |parts: &[Self]| parts.iter().map(Self::to_formula).collect::<Result<Vec<_>, _>>();
        Ok(match self {
            Self::Is(term, ordering) => {
                let comparison = match ordering {
                    Ordering::Less => Comparison::Less,
                    Ordering::Equal => Comparison::Equal,
                    Ordering::Greater => Comparison::Greater,
                };
                Formula::compare(term.to_polynomial(), comparison, 0.0)?
            }
            Self::All(parts) => Formula::all(each(parts)?),
            Self::Any(parts) => Formula::any(each(parts)?),
            Self::Not(inner) => !inner.to_formula()?,
        })
    }
}

impl<const D: usize> Query<D> {
    /// The same region as a range, or the product's refusal.
    pub fn to_range(&self) -> Result<CurvedRange<D>, Error> {
        Ok(match *self {
            Self::Ball { centre, radius, closed } => {
                CurvedRange::Ball(Ball::new(centre, radius)?.with_boundary(boundary(closed)))
            }
            Self::Annulus { centre, radii, closed } => {
                let [inner, outer] = closed.map(boundary);
                let annulus = Annulus::new(centre, radii[0], radii[1])?;
                CurvedRange::Annulus(annulus.with_boundaries(inner, outer))
            }
            Self::Ellipsoid { centre, semi_axes, closed } => {
                let ellipsoid = Ellipsoid::new(centre, semi_axes)?;
                CurvedRange::Ellipsoid(Box::new(ellipsoid.with_boundary(boundary(closed))))
            }
            Self::Formula(ref condition) => {
                CurvedRange::Formula(Semialgebraic::new(condition.to_formula()?)?)
            }
        })
    }
}

macro_rules! forward {
    ($range:ident.$method:ident $arguments:tt) => {
        match $range {
            Self::Ball(shape) => shape.$method $arguments,
            Self::Annulus(shape) => shape.$method $arguments,
            Self::Ellipsoid(shape) => shape.$method $arguments,
            Self::Formula(shape) => shape.$method $arguments,
        }
    };
}

impl<const D: usize> Range<D> for CurvedRange<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        forward!(self.contains(point))
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        forward!(self.classify(enclosure))
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        forward!(self.drive(search))
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        forward!(self.bounds())
    }
}
