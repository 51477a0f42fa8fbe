//! Turns an expression into a range that an index can be searched with. No coefficient is rounded.

use slantwise_exact::{Dyadic, Sign};
use slantwise_geometry::probe::Search;
use slantwise_geometry::{Boundary, Enclosure, Halfspace, Hyperplane, Polytope, Range};

use super::{Condition, ConditionKind, Expression, Relation, Span, Term, TermKind};
use crate::{Error, Result, limits};

/// The points that satisfy an [`Expression`], as the simplest kind of range that describes them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Region<const D: usize> {
    /// One linear inequality.
    Halfspace(Halfspace<D>),
    /// A conjunction of linear inequalities.
    Polytope(Polytope<D>),
}

impl<const D: usize> Range<D> for Region<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        match self {
            Self::Halfspace(range) => range.contains(point),
            Self::Polytope(range) => range.contains(point),
        }
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> slantwise_geometry::Relation {
        match self {
            Self::Halfspace(range) => range.classify(enclosure),
            Self::Polytope(range) => range.classify(enclosure),
        }
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        match self {
            Self::Halfspace(range) => range.drive(search),
            Self::Polytope(range) => range.drive(search),
        }
    }
}

impl Expression {
    /// The range of this expression. `axes` gives the axis of each of [`Self::names`], as
    /// [`Self::bind`] returns them.
    ///
    /// ```
    /// use slantwise_geometry::Range;
    ///
    /// let band = slantwise_io::Expression::parse("0 <= y - x < 1")?.region::<2>(&[1, 0])?;
    /// assert!(band.contains(&[3.0, 3.0]) && !band.contains(&[3.0, 4.0]));
    /// # Ok::<(), slantwise_io::Error>(())
    /// ```
    pub fn region<const D: usize>(&self, axes: &[usize]) -> Result<Region<D>> {
        let halfspace = |(form, boundary): (Linear, Boundary)| {
            let normal = std::array::from_fn(|axis| form.slopes[axis].clone());
            let hyperplane = Hyperplane::from_exact(normal, -form.constant);
            Ok(Halfspace::below(hyperplane.map_err(|error| Error::value(error.to_string()))?)
                .with_boundary(boundary))
        };
        let mut halfspaces =
            inequalities(self, axes, D)?.into_iter().map(halfspace).collect::<Result<Vec<_>>>()?;
        Ok(match halfspaces.len() {
            1 => Region::Halfspace(halfspaces.remove(0)),
            _ => Region::Polytope(Polytope::new(halfspaces)),
        })
    }
}

/// Forms that are all negative, or zero where the boundary is included. None is constant.
fn inequalities(
    expression: &Expression,
    axes: &[usize],
    dimension: usize,
) -> Result<Vec<(Linear, Boundary)>> {
    if dimension == 0
        || axes.len() != expression.names().len()
        || axes.iter().any(|&axis| axis >= dimension)
    {
        return Err(Error::columns(format!(
            "each name in the expression needs one of the {dimension} axes"
        )));
    }
    let mut lowering = Lowering { expression, axes, dimension, inequalities: Vec::new() };
    lowering.condition(expression.condition())?;
    Ok(lowering.inequalities)
}

/// `slopes · x + constant`.
#[derive(Clone)]
struct Linear {
    slopes: Vec<Dyadic>,
    constant: Dyadic,
}

impl Linear {
    fn is_constant(&self) -> bool {
        self.slopes.iter().all(Dyadic::is_zero)
    }

    fn plus(&self, other: &Self) -> Self {
        let slopes = self.slopes.iter().zip(&other.slopes).map(|(a, b)| a + b).collect();
        Self { slopes, constant: &self.constant + &other.constant }
    }

    fn times(&self, factor: &Dyadic) -> Self {
        Self {
            slopes: self.slopes.iter().map(|slope| slope * factor).collect(),
            constant: &self.constant * factor,
        }
    }

    fn negated(&self) -> Self {
        self.times(&-Dyadic::ONE)
    }
}

struct Lowering<'a> {
    expression: &'a Expression,
    axes: &'a [usize],
    dimension: usize,
    inequalities: Vec<(Linear, Boundary)>,
}

impl Lowering<'_> {
    fn refuse(&self, span: &Span, what: &str) -> Error {
        let message =
            format!("{what} is not supported: a range is linear comparisons joined by `and`");
        self.expression.point_at(span, Error::unsupported(message))
    }

    fn condition(&mut self, condition: &Condition) -> Result<()> {
        let (first, links) = match &condition.kind {
            ConditionKind::Compare(first, links) => (first, links),
            ConditionKind::And(all) => {
                return all.iter().try_for_each(|condition| self.condition(condition));
            }
            ConditionKind::Or(_) => return Err(self.refuse(&condition.span, "`or`")),
            ConditionKind::Not(_) => return Err(self.refuse(&condition.span, "`not`")),
        };
        let mut left = self.term(first)?;
        for (relation, term) in links {
            let right = self.term(term)?;
            let excess = left.plus(&right.negated());
            match relation {
                Relation::Less => self.require(excess, Boundary::Excluded),
                Relation::LessOrEqual => self.require(excess, Boundary::Included),
                Relation::Greater => self.require(excess.negated(), Boundary::Excluded),
                Relation::GreaterOrEqual => self.require(excess.negated(), Boundary::Included),
                Relation::Equal => {
                    self.require(excess.negated(), Boundary::Included);
                    self.require(excess, Boundary::Included);
                }
                Relation::NotEqual => return Err(self.refuse(&condition.span, "`!=`")),
            }
            left = right;
        }
        Ok(())
    }

    fn require(&mut self, mut form: Linear, boundary: Boundary) {
        if form.is_constant() {
            let sign = form.constant.sign();
            if sign == Sign::Negative || sign == Sign::Zero && boundary == Boundary::Included {
                return;
            }
            // Never true, and neither is `x + 2^1024 <= 0` for a finite `x`.
            (form.slopes[0], form.constant) = (Dyadic::ONE, Dyadic::ONE.scaled(1024));
        }
        self.inequalities.push((form, boundary));
    }

    fn constant(&self, constant: Dyadic) -> Linear {
        Linear { slopes: vec![Dyadic::ZERO; self.dimension], constant }
    }

    fn term(&self, term: &Term) -> Result<Linear> {
        let one = self.constant(Dyadic::ONE);
        match &term.kind {
            TermKind::Number(value) => Ok(self
                .constant(Dyadic::new(*value).map_err(|error| Error::value(error.to_string()))?)),
            TermKind::Variable(name) => {
                let mut form = self.constant(Dyadic::ZERO);
                form.slopes[self.axes[*name]] = Dyadic::ONE;
                Ok(form)
            }
            TermKind::Negate(inner) => Ok(self.term(inner)?.negated()),
            TermKind::Sum(terms) => terms
                .iter()
                .try_fold(self.constant(Dyadic::ZERO), |sum, next| Ok(sum.plus(&self.term(next)?))),
            TermKind::Product(factors) => factors.iter().try_fold(one, |product, next| {
                self.multiply(&product, &self.term(next)?, &term.span)
            }),
            TermKind::Power(base, exponent) => {
                let base = self.term(base)?;
                (0..*exponent).try_fold(one, |power, _| self.multiply(&power, &base, &term.span))
            }
        }
    }

    fn multiply(&self, a: &Linear, b: &Linear, span: &Span) -> Result<Linear> {
        let product = match (a.is_constant(), b.is_constant()) {
            (true, _) => b.times(&a.constant),
            (_, true) => a.times(&b.constant),
            _ => return Err(self.refuse(span, "a product of columns")),
        };
        let size = |number: &Dyadic| {
            number.bits().max(number.exponent().unwrap_or(0).unsigned_abs() as usize)
        };
        if product
            .slopes
            .iter()
            .chain([&product.constant])
            .any(|number| size(number) > limits::COEFFICIENT_BITS)
        {
            return Err(self
                .expression
                .point_at(span, Error::limit(limits::COEFFICIENT_BITS, "bits in a coefficient")));
        }
        Ok(product)
    }
}
