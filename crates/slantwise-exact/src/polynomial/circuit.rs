//! A polynomial as a list of operations, and its exact sign.

use super::{Polynomial, TOO_LONG, size};
use crate::error::{check_finite, check_length};
use crate::{Dyadic, Error, Sign};

/// 2^-1000. It covers every operation of one gate that underflows.
const UNDERFLOW: f64 = f64::from_bits(23 << 52);

/// The most gates that [`Circuit::constant_on`] evaluates.
const LATTICE_WORK: usize = 1 << 20;

/// One operation of a [`Circuit`]. Operands are the positions of earlier gates. Exhaustive on purpose: an evaluator
/// must know every kind.
///
/// For Slantwise's own crates: it is outside the compatibility promise.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
pub enum Gate<Number> {
    /// The coordinate on an axis.
    Variable(usize),
    /// A constant plus multiples of gates.
    Sum(Number, Vec<(Number, usize)>),
    /// The product of two gates, which may be the same.
    Product(usize, usize),
}

/// A [`Polynomial`] ready to be evaluated: an arithmetic circuit whose last gate is the value.
#[derive(Clone, Debug)]
pub struct Circuit {
    exact: Vec<Gate<Dyadic>>,
    rounded: Vec<Gate<f64>>,
    degree: usize,
    dimension: usize,
}

impl Circuit {
    pub(super) fn new(exact: Vec<Gate<Dyadic>>) -> Result<Self, Error> {
        let (mut rounded, mut dimension) = (Vec::with_capacity(exact.len()), 0);
        // The degree of each gate, and the size of its coefficients.
        let mut measures: Vec<(usize, usize)> = Vec::with_capacity(exact.len());
        for gate in &exact {
            let (gate, measure) = match *gate {
                Gate::Variable(axis) => {
                    dimension = dimension.max(axis + 1);
                    (Gate::Variable(axis), (1, 0))
                }
                Gate::Sum(ref constant, ref terms) => {
                    let measure = terms.iter().fold((0, size(constant)), |most, (k, at)| {
                        (measures[*at].0.max(most.0), (measures[*at].1 + size(k)).max(most.1))
                    });
                    let terms = terms.iter().map(|(k, at)| (k.to_f64(), *at)).collect();
                    (Gate::Sum(constant.to_f64(), terms), measure)
                }
                Gate::Product(a, b) => {
                    let (left, right) = (measures[a], measures[b]);
                    (Gate::Product(a, b), (left.0 + right.0, left.1 + right.1))
                }
            };
            rounded.push(gate);
            measures.push(measure);
        }
        let (degree, bits) = measures.pop().unwrap_or_default();
        if bits > Polynomial::MAX_BITS {
            return Err(TOO_LONG);
        }
        Ok(Self { exact, rounded, degree, dimension })
    }

    /// The degree as written. The true degree is lower if terms cancel when multiplied out.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The coordinates that a point needs: one more than the highest axis in use. More are ignored.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The gates, with exact coefficients.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn gates(&self) -> &[Gate<Dyadic>] {
        &self.exact
    }

    /// The gates for filters: each coefficient is the nearest float, which may be zero or infinite.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn rounded_gates(&self) -> &[Gate<f64>] {
        &self.rounded
    }

    /// The exact sign at a point. It takes one pass in `f64`, and one in big integers on or very near the zero set.
    /// Fails if the point is too short or not finite.
    pub fn sign(&self, point: &[f64]) -> Result<Sign, Error> {
        let (value, error) = self.estimate(point)?;
        if value.abs() > error {
            return Ok(if value > 0.0 { Sign::Positive } else { Sign::Negative });
        }
        Ok(self.value(point)?.sign())
    }

    /// The exact value at a point. Fails as [`sign`](Self::sign) does.
    pub fn value(&self, point: &[f64]) -> Result<Dyadic, Error> {
        Ok(self.evaluate(&self.lift(point)?))
    }

    /// The value in `f64` and a bound on its error, which is infinite or NaN after an overflow. Fails as
    /// [`sign`](Self::sign) does.
    pub fn estimate(&self, point: &[f64]) -> Result<(f64, f64), Error> {
        self.check_point(point)?;
        Ok(match self.rounded.len() {
            ..=24 => self.run(point, &mut [(0.0, 0.0); 24]),
            gates => self.run(point, &mut vec![(0.0, 0.0); gates]),
        })
    }

    /// The error is carried along gate by gate, so that a small difference of large numbers stays sharp when squared.
    ///
    /// With `u = 2^-53`, a term of a sum of `n` meets `n + 2` roundings: the coefficient's, the product's and the
    /// additions'. Twice that and more also covers the rounding of the bound. A coefficient that underflowed is off by
    /// less than the least normal number. After an overflow the value or its error is not finite, and then neither is
    /// the error of any gate that reads it.
    #[inline]
    fn run(&self, point: &[f64], values: &mut [(f64, f64)]) -> (f64, f64) {
        let mut last = (0.0, 0.0);
        for (at, gate) in self.rounded.iter().enumerate() {
            last = match *gate {
                Gate::Variable(axis) => (point[axis], 0.0),
                Gate::Sum(constant, ref terms) => {
                    let rounding = (terms.len() + 4) as f64 * f64::EPSILON;
                    let (mut sum, mut bound) = (constant, rounding * constant.abs() + UNDERFLOW);
                    for &(factor, operand) in terms {
                        let (value, error) = values[operand];
                        let weight = (rounding * factor.abs()).max(f64::MIN_POSITIVE);
                        sum += factor * value;
                        bound += factor.abs() * error + weight * (value.abs() + error);
                    }
                    (sum, bound + f64::EPSILON * sum.abs())
                }
                Gate::Product(a, b) => {
                    let ((a, a_error), (b, b_error)) = (values[a], values[b]);
                    let carried = a.abs() * b_error + (b.abs() + b_error) * a_error;
                    let own = f64::EPSILON * (a * b).abs() + UNDERFLOW;
                    (a * b, carried * (1.0 + 4.0 * f64::EPSILON) + own)
                }
            };
            values[at] = last;
        }
        last
    }

    /// The one value that the polynomial takes on the whole flat that some points span. `None` if it takes several,
    /// if there are no points, or if the proof would take more than about a million operations. Fails as
    /// [`sign`](Self::sign) does.
    ///
    /// A polynomial of degree `n` is determined by its values at the barycentric lattice of order `n`. The search stops
    /// at the first that differs.
    pub fn constant_on<'a>(
        &self,
        points: impl IntoIterator<Item = &'a [f64]>,
    ) -> Result<Option<Dyadic>, Error> {
        let points: Vec<_> = points.into_iter().map(|p| self.lift(p)).collect::<Result<_, _>>()?;
        let Some((origin, others)) = points.split_first() else { return Ok(None) };
        let value = self.evaluate(origin);
        let mut steps = vec![0; others.len()];
        for _ in 0..LATTICE_WORK / self.exact.len() {
            if !next_in_lattice(&mut steps, self.degree) {
                return Ok(Some(value));
            }
            let mut point = origin.clone();
            for (other, &step) in others.iter().zip(&steps).filter(|(_, step)| **step > 0) {
                for i in 0..point.len() {
                    point[i] += (&other[i] - &origin[i]) * Dyadic::from(step as i64);
                }
            }
            if self.evaluate(&point) != value {
                break;
            }
        }
        Ok(None)
    }

    #[inline]
    fn check_point(&self, point: &[f64]) -> Result<(), Error> {
        check_length(self.dimension.max(point.len()), point.len())?;
        check_finite(point)
    }

    fn lift(&self, point: &[f64]) -> Result<Vec<Dyadic>, Error> {
        self.check_point(point)?;
        point[..self.dimension].iter().map(|&x| Dyadic::new(x)).collect()
    }

    fn evaluate(&self, point: &[Dyadic]) -> Dyadic {
        let mut values: Vec<Dyadic> = Vec::with_capacity(self.exact.len());
        for gate in &self.exact {
            values.push(match gate {
                Gate::Variable(axis) => point[*axis].clone(),
                Gate::Sum(constant, terms) => {
                    terms.iter().fold(constant.clone(), |sum, (k, at)| sum + k * &values[*at])
                }
                Gate::Product(a, b) => &values[*a] * &values[*b],
            });
        }
        values.pop().unwrap_or_default()
    }
}

/// Steps through the vectors of natural numbers whose sum is at most `order`; false after the last.
fn next_in_lattice(steps: &mut [usize], order: usize) -> bool {
    for at in 0..steps.len() {
        if steps.iter().sum::<usize>() < order {
            steps[at] += 1;
            return true;
        }
        steps[at] = 0;
    }
    false
}
