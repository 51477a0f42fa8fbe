//! Turns an expression into a range that an index can be searched with. No coefficient is rounded.

use slantwise_exact::Error as ExactError;
use slantwise_geometry::probe::Search;
use slantwise_geometry::{
    Annulus, Enclosure, Error as ShapeError, Formula, Halfspace, Polynomial, Polytope, Range,
    Relation, Semialgebraic,
};

use super::{Condition, ConditionKind, Expression, Span, Term, TermKind};
use crate::{Error, Result};

/// The points that satisfy an [`Expression`], as the simplest kind of range that describes them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Region<const D: usize> {
    /// One linear inequality.
    Halfspace(Halfspace<D>),
    /// A conjunction of linear inequalities.
    Polytope(Polytope<D>),
    /// A ball, or the points between two concentric spheres.
    Annulus(Annulus<D>),
    /// Anything else.
    Semialgebraic(Semialgebraic<D>),
}

macro_rules! forward {
    ($region:ident.$method:ident($argument:ident)) => {
        match $region {
            Self::Halfspace(range) => range.$method($argument),
            Self::Polytope(range) => range.$method($argument),
            Self::Annulus(range) => range.$method($argument),
            Self::Semialgebraic(range) => range.$method($argument),
        }
    };
}

impl<const D: usize> Range<D> for Region<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        forward!(self.contains(point))
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        forward!(self.classify(enclosure))
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        forward!(self.drive(search))
    }

    fn as_halfspace(&self) -> Option<&Halfspace<D>> {
        if let Self::Halfspace(halfspace) = self { Some(halfspace) } else { None }
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        if let Self::Annulus(annulus) = self { annulus.bounds() } else { None }
    }
}

impl Expression {
    /// The range of this expression. `axes` gives the axis of each of [`Self::names`], as
    /// [`Self::bind`] returns them. Fails past a limit of [`Polynomial`] or [`Formula`].
    ///
    /// ```
    /// use slantwise_geometry::Range;
    ///
    /// let band = slantwise_io::Expression::parse("0 <= y - x < 1")?.region::<2>(&[1, 0])?;
    /// assert!(band.contains(&[3.0, 3.0]) && !band.contains(&[3.0, 4.0]));
    /// # Ok::<(), slantwise_io::Error>(())
    /// ```
    pub fn region<const D: usize>(&self, axes: &[usize]) -> Result<Region<D>> {
        let range = Semialgebraic::new(self.formula(axes, D)?).map_err(refusal)?;
        Ok(match range.to_halfspaces() {
            Some(mut sides) if sides.len() == 1 => Region::Halfspace(sides.remove(0)),
            Some(sides) => Region::Polytope(Polytope::new(sides)),
            None => range.to_annulus().map_or(Region::Semialgebraic(range), Region::Annulus),
        })
    }

    fn formula(&self, axes: &[usize], dimension: usize) -> Result<Formula> {
        if dimension == 0
            || axes.len() != self.names().len()
            || axes.iter().any(|&axis| axis >= dimension)
        {
            return Err(Error::columns(format!(
                "each name in the expression needs one of the {dimension} axes"
            )));
        }
        Lowering { expression: self, axes }.condition(self.condition())
    }
}

fn refusal(error: ShapeError) -> Error {
    match error {
        ShapeError::Limit { what, limit }
        | ShapeError::Polynomial(ExactError::PolynomialLimit { what, limit }) => {
            Error::limit(limit, what)
        }
        other => Error::value(other.to_string()),
    }
}

struct Lowering<'a> {
    expression: &'a Expression,
    axes: &'a [usize],
}

impl Lowering<'_> {
    fn refuse(&self, span: &Span, error: ShapeError) -> Error {
        self.expression.point_at(span, refusal(error))
    }

    fn condition(&self, condition: &Condition) -> Result<Formula> {
        let each = |parts: &[Condition]| -> Result<Vec<_>> {
            parts.iter().map(|part| self.condition(part)).collect()
        };
        Ok(match &condition.kind {
            ConditionKind::And(parts) => Formula::all(each(parts)?),
            ConditionKind::Or(parts) => Formula::any(each(parts)?),
            ConditionKind::Not(inner) => !self.condition(inner)?,
            ConditionKind::Compare(first, links) => {
                let (mut chain, mut left) = (Formula::all([]), self.term(first)?);
                for (relation, term) in links {
                    let right = self.term(term)?;
                    let link = Formula::compare(left, *relation, &right);
                    chain = chain & link.map_err(|error| self.refuse(&condition.span, error))?;
                    left = right;
                }
                chain
            }
        })
    }

    fn term(&self, term: &Term) -> Result<Polynomial> {
        let checked = |polynomial: Polynomial| match polynomial.check() {
            Ok(()) => Ok(polynomial),
            Err(error) => Err(self.refuse(&term.span, ShapeError::Polynomial(error))),
        };
        match &term.kind {
            TermKind::Number(value) => checked(Polynomial::from(*value)),
            TermKind::Variable(name) => checked(Polynomial::variable(self.axes[*name])),
            TermKind::Negate(inner) => Ok(-self.term(inner)?),
            TermKind::Sum(terms) => terms
                .iter()
                .try_fold(0.0.into(), |sum: Polynomial, next| checked(sum + self.term(next)?)),
            TermKind::Product(factors) => factors
                .iter()
                .try_fold(1.0.into(), |all: Polynomial, next| checked(all * self.term(next)?)),
            TermKind::Power(base, exponent) => checked(self.term(base)?.pow(*exponent)),
        }
    }
}
