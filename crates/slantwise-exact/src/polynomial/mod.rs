//! Polynomials with exact coefficients, kept as they were written.

mod circuit;
mod operators;

pub use circuit::{Circuit, Gate};

use crate::{Dyadic, Error, MAX_DIMENSION};

/// A polynomial in up to [`MAX_DIMENSION`] variables, built with `+`, `-`, `*` and [`pow`](Self::pow).
///
/// Constants and like terms are combined exactly, but products are not multiplied out: `(x - 6.4e6)^2` keeps its
/// precision. The operators never fail. A constant that is not finite, or a step past a limit, is remembered, and
/// [`check`](Self::check) and [`compile`](Self::compile) return it.
///
/// ```
/// use slantwise_exact::{Polynomial, Sign};
///
/// let [x, y] = Polynomial::variables();
/// let circle = ((x - 6.4e6).pow(2) + y.pow(2) - 25.0).compile()?;
/// assert_eq!(circle.sign(&[6.4e6 + 3.0, 4.0])?, Sign::Zero);
/// # Ok::<(), slantwise_exact::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Polynomial {
    /// No two are equal, and each reads only earlier ones.
    gates: Vec<Gate<Dyadic>>,
    /// The value is `constant` plus these multiples of gates: in order of gate, and none zero.
    terms: Vec<(Dyadic, usize)>,
    constant: Dyadic,
    degree: usize,
    fault: Option<Error>,
}

/// The bits that a number spans, counted from the binary point.
fn size(number: &Dyadic) -> usize {
    number.bits().max(number.exponent().unwrap_or(0).unsigned_abs() as usize)
}

const TOO_LONG: Error =
    Error::PolynomialLimit { what: "bits in a coefficient", limit: Polynomial::MAX_BITS };

impl Polynomial {
    /// The highest degree, as written: terms that cancel only when multiplied out still count.
    pub const MAX_DEGREE: usize = 64;

    /// The most distinct variables, products and bracketed sums. Each monomial takes about one.
    pub const MAX_TERMS: usize = 4096;

    /// The most bits that a coefficient may span when the polynomial is multiplied out.
    pub const MAX_BITS: usize = 1 << 16;

    /// The coordinate on an axis, counted from 0.
    pub fn variable(axis: usize) -> Self {
        if axis >= MAX_DIMENSION {
            return Self::failed(Error::Dimension(axis.saturating_add(1)));
        }
        let (gates, terms) = (vec![Gate::Variable(axis)], vec![(Dyadic::ONE, 0)]);
        Self { gates, terms, degree: 1, ..Self::default() }
    }

    /// The first `D` coordinates.
    pub fn variables<const D: usize>() -> [Self; D] {
        std::array::from_fn(Self::variable)
    }

    /// A power, by repeated squaring. Anything to the power 0 is 1.
    pub fn pow(&self, exponent: u32) -> Self {
        let mut power = if self.fault.is_some() { self.clone() } else { Dyadic::ONE.into() };
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = power.clone().times(&power);
            if exponent >> bit & 1 == 1 {
                power = power.times(self);
            }
        }
        power
    }

    /// The first fault met while building, if any, in constant time.
    pub fn check(&self) -> Result<(), Error> {
        self.fault.map_or(Ok(()), Err)
    }

    /// The form that evaluates. Fails if a constant was not finite or a limit is passed.
    pub fn compile(&self) -> Result<Circuit, Error> {
        self.check()?;
        let mut whole = Self::default();
        let terms = whole.adopt(self);
        whole.gates.push(Gate::Sum(self.constant.clone(), terms));
        Circuit::new(whole.gates)
    }

    fn failed(error: Error) -> Self {
        Self { fault: Some(error), ..Self::default() }
    }

    fn intern(&mut self, gate: Gate<Dyadic>) -> usize {
        self.gates.iter().position(|known| *known == gate).unwrap_or_else(|| {
            self.gates.push(gate);
            self.gates.len() - 1
        })
    }

    /// Takes over the gates that another polynomial uses, and returns its terms in their new numbers.
    fn adopt(&mut self, other: &Self) -> Vec<(Dyadic, usize)> {
        let mut used = vec![false; other.gates.len()];
        other.terms.iter().for_each(|&(_, gate)| used[gate] = true);
        for (at, gate) in other.gates.iter().enumerate().rev() {
            match gate {
                Gate::Sum(_, terms) if used[at] => terms.iter().for_each(|t| used[t.1] = true),
                Gate::Product(a, b) if used[at] => (used[*a], used[*b]) = (true, true),
                _ => {}
            }
        }
        let renumber = |terms: &[(Dyadic, usize)], numbers: &[usize]| {
            let mut terms: Vec<_> = terms.iter().map(|(k, at)| (k.clone(), numbers[*at])).collect();
            terms.sort_by_key(|term| term.1);
            terms
        };
        let mut numbers = vec![0; other.gates.len()];
        for (at, gate) in other.gates.iter().enumerate().filter(|(at, _)| used[*at]) {
            numbers[at] = self.intern(match gate {
                Gate::Variable(axis) => Gate::Variable(*axis),
                Gate::Sum(constant, terms) => {
                    Gate::Sum(constant.clone(), renumber(terms, &numbers))
                }
                Gate::Product(a, b) => product(numbers[*a], numbers[*b]),
            });
        }
        renumber(&other.terms, &numbers)
    }

    fn plus(mut self, other: &Self) -> Self {
        if let Some(error) = self.fault.or(other.fault) {
            return Self::failed(error);
        }
        self.constant += &other.constant;
        for (factor, gate) in self.adopt(other) {
            match self.terms.binary_search_by_key(&gate, |term| term.1) {
                Ok(at) => self.terms[at].0 += factor,
                Err(at) => self.terms.insert(at, (factor, gate)),
            }
        }
        self.terms.retain(|term| !term.0.is_zero());
        self.degree = self.degree.max(other.degree);
        self.within_limits()
    }

    fn times(mut self, other: &Self) -> Self {
        if let Some(error) = self.fault.or(other.fault) {
            return Self::failed(error);
        }
        if other.terms.is_empty() {
            return self.scaled(&other.constant);
        }
        if self.terms.is_empty() {
            return other.clone().scaled(&self.constant);
        }
        let (theirs, ours) = (self.adopt(other), std::mem::take(&mut self.terms));
        let constant = std::mem::take(&mut self.constant);
        let (a, left) = self.as_multiple(constant, ours);
        let (b, right) = self.as_multiple(other.constant.clone(), theirs);
        self.terms = vec![(Dyadic::ONE, self.intern(product(left, right)))];
        self.degree += other.degree;
        self.scaled(&(a * b))
    }

    /// A sum as a multiple of one gate.
    fn as_multiple(&mut self, constant: Dyadic, terms: Vec<(Dyadic, usize)>) -> (Dyadic, usize) {
        match &terms[..] {
            [only] if constant.is_zero() => only.clone(),
            _ => (Dyadic::ONE, self.intern(Gate::Sum(constant, terms))),
        }
    }

    fn scaled(mut self, factor: &Dyadic) -> Self {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|term| term.0 *= factor);
        self.terms.retain(|term| !term.0.is_zero());
        let longest = self.terms.iter().map(|term| size(&term.0)).fold(0, usize::max);
        if longest.max(size(&self.constant)) > Self::MAX_BITS {
            return Self::failed(TOO_LONG);
        }
        self.within_limits()
    }

    fn within_limits(self) -> Self {
        let past = |what, limit| Self::failed(Error::PolynomialLimit { what, limit });
        if self.terms.is_empty() {
            Self { gates: Vec::new(), degree: 0, ..self }
        } else if self.degree > Self::MAX_DEGREE {
            past("variables multiplied together (the degree)", Self::MAX_DEGREE)
        } else if self.gates.len() > Self::MAX_TERMS {
            past("terms", Self::MAX_TERMS)
        } else {
            self
        }
    }
}

fn product(a: usize, b: usize) -> Gate<Dyadic> {
    Gate::Product(a.min(b), a.max(b))
}

impl From<Dyadic> for Polynomial {
    fn from(constant: Dyadic) -> Self {
        if size(&constant) > Self::MAX_BITS {
            return Self::failed(TOO_LONG);
        }
        Self { constant, ..Self::default() }
    }
}

impl From<f64> for Polynomial {
    fn from(constant: f64) -> Self {
        Dyadic::new(constant).map_or_else(Self::failed, Self::from)
    }
}

impl From<&Polynomial> for Polynomial {
    fn from(polynomial: &Polynomial) -> Self {
        polynomial.clone()
    }
}
