//! A plane curve of degree up to four, multiplied out: its Taylor model without running a circuit.
//!
//! Moving the origin of fifteen coefficients to an enclosure's centre takes forty multiply-adds,
//! however the polynomial was written. But multiplied-out terms cancel where the curve's features
//! are small beside their distance from the origin, and the terms of third order are bounded over
//! an upright box. The kernel says where either matters, and the circuit takes over there.

use slantwise_exact::{Circuit, Gate};

use super::interval::{sum_rounding, weight};
use super::taylor::{ROUNDING, Sketch, bound, draw, total};
use crate::enclosure::UNDERFLOW;
use crate::probe::{Columns, Kernel, Lanes, Sides, Simd};

const DEGREE: usize = 4;

/// The entry `[i][j]` goes with `x^i y^j`.
type Table<T> = [[T; DEGREE + 1]; DEGREE + 1];

/// An error below this share of a model's spread leaves next to no point unsure.
const NEGLIGIBLE: f64 = 1.0 / 1024.0;

/// An enclosure is thin if it fills less than this share of the upright box around it.
const THIN: f64 = 1.0 / 16.0;

/// A polynomial in the coordinates less those of `origin`.
#[derive(Clone, Debug)]
pub(super) struct Quartic {
    origin: [f64; 2],
    coefficients: Table<f64>,
    /// Each coefficient's own error, and its share of all rounding in [`Shift`].
    errors: Table<f64>,
}

/// A gate multiplied out: each coefficient with a bound on its error, as in `Circuit::estimate`.
#[derive(Default)]
struct Expansion {
    degree: usize,
    terms: Table<(f64, f64)>,
}

fn for_each_monomial(degree: usize, mut visit: impl FnMut(usize, usize)) {
    (0..=degree).for_each(|i| (0..=degree - i).for_each(|j| visit(i, j)));
}

impl Expansion {
    fn sum(constant: f64, operands: &[(f64, usize)], gates: &[Self]) -> Self {
        let (mut sum, rounding) = (Self::default(), sum_rounding(operands.len()));
        sum.terms[0][0] = (constant, rounding * constant.abs() + UNDERFLOW);
        for &(factor, operand) in operands {
            let (operand, weight) = (&gates[operand], weight(factor, rounding));
            sum.degree = sum.degree.max(operand.degree);
            for_each_monomial(operand.degree, |i, j| {
                let ((value, error), term) = (operand.terms[i][j], &mut sum.terms[i][j]);
                term.0 += factor * value;
                term.1 += factor.abs() * error + weight * (value.abs() + error) + UNDERFLOW;
            });
        }
        sum
    }

    fn product(&self, other: &Self) -> Option<Self> {
        let degree = Some(self.degree + other.degree).filter(|&degree| degree <= DEGREE)?;
        // No coefficient is the sum of more than six products.
        let (mut product, rounding) = (Self { degree, ..Self::default() }, sum_rounding(6));
        for_each_monomial(self.degree, |i, j| {
            let (a, a_error) = self.terms[i][j];
            for_each_monomial(other.degree, |k, l| {
                let ((b, b_error), term) = (other.terms[k][l], &mut product.terms[i + k][j + l]);
                let carried = a.abs() * b_error + (b.abs() + b_error) * a_error;
                term.0 += a * b;
                term.1 += carried * (1.0 + rounding) + rounding * (a * b).abs() + UNDERFLOW;
            });
        });
        Some(product)
    }
}

/// Whoever works far from zero writes `x - a`, so the first such `a` on each axis is near the curve.
fn origin_of(gates: &[Gate<f64>]) -> [f64; 2] {
    let mut origin = [0.0; 2];
    for gate in gates.iter().rev() {
        if let Gate::Sum(constant, operands) = gate
            && let [(factor, operand)] = operands[..]
            && let Gate::Variable(axis) = gates[operand]
            && (constant / factor).is_finite()
        {
            origin[axis] = -constant / factor;
        }
    }
    origin
}

impl Quartic {
    /// `None` unless the circuit is a curve in the plane, of degree at most four.
    pub(super) fn of(circuit: &Circuit) -> Option<Box<Self>> {
        if circuit.dimension() > 2 || !(2..=DEGREE).contains(&circuit.degree()) {
            return None;
        }
        let gates = circuit.rounded_gates();
        let (origin, mut expansions) = (origin_of(gates), Vec::with_capacity(gates.len()));
        for gate in gates {
            expansions.push(match *gate {
                Gate::Variable(axis) => {
                    let mut variable = Expansion { degree: 1, ..Expansion::default() };
                    (variable.terms[0][0].0, variable.terms[1 - axis][axis].0) =
                        (origin[axis], 1.0);
                    variable
                }
                Gate::Sum(constant, ref operands) => {
                    Expansion::sum(constant, operands, &expansions)
                }
                Gate::Product(a, b) => Expansion::product(&expansions[a], &expansions[b])?,
            });
        }
        let terms = expansions.last()?.terms;
        // A term takes under forty roundings on its way to a bound. What underflows on that way is
        // multiplied by at most four coordinates, so every monomial pays for some.
        let error = |(value, error): (f64, f64)| 2.0 * error + ROUNDING * value.abs() + UNDERFLOW;
        let quartic = Self {
            origin,
            coefficients: terms.map(|row| row.map(|term| term.0)),
            errors: terms.map(|row| row.map(error)),
        };
        quartic.errors.as_flattened().iter().all(|error| error.is_finite()).then(|| quartic.into())
    }
}

/// Finds the plane enclosures on which a quartic has one sure sign, and fills a sketch if any of the
/// `wanted` is unsure. `None` if the circuit's own model may be much sharper on one of those.
pub(super) struct Shift<'a> {
    pub(super) quartic: &'a Quartic,
    pub(super) enclosures: Columns<'a>,
    pub(super) wanted: u64,
    pub(super) sketch: Option<&'a mut Sketch>,
}

impl Kernel for Shift<'_> {
    type Output = Option<Sides>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<Sides> {
        let Self { quartic, enclosures: Columns { centre, axes, slack }, wanted, sketch } = self;
        let (centre, axes, slack) = (&centre[..2], &axes[..4], &slack[..2]);
        let zero = Lanes::splat(simd, 0.0);
        // The centre, the axes, and half the widths of the upright box.
        let (mut at, mut a, mut b, mut reach) = ([zero; 2], [zero; 2], [zero; 2], [zero; 2]);
        for i in 0..2 {
            at[i] = Lanes::load(simd, &centre[i]) - zero.filled(quartic.origin[i]);
            (a[i], b[i]) = (Lanes::load(simd, &axes[i]), Lanes::load(simd, &axes[2 + i]));
            reach[i] = a[i].abs() + b[i].abs() + zero.filled(slack[i]);
        }
        let far = [at[0].abs() + reach[0], at[1].abs() + reach[1]];
        let rounding = majorant(&filled(zero, &quartic.errors), 0, far);

        let c = shifted(filled(zero, &quartic.coefficients), at);
        let (xx, xy, yy) = (c[2][0] + c[2][0], c[1][1], c[0][2] + c[0][2]);
        // What each axis adds to the gradient.
        let by_a = [xx.mul_add(a[0], xy * a[1]), xy.mul_add(a[0], yy * a[1])];
        let by_b = [xx.mul_add(b[0], xy * b[1]), xy.mul_add(b[0], yy * b[1])];
        let model = [
            c[0][0],
            c[1][0].mul_add(a[0], c[0][1] * a[1]),
            c[1][0].mul_add(b[0], c[0][1] * b[1]),
            by_a[0].mul_add(a[0], by_a[1] * a[1]) * zero.filled(0.5),
            by_a[0].mul_add(b[0], by_a[1] * b[1]),
            by_b[0].mul_add(b[0], by_b[1] * b[1]) * zero.filled(0.5),
        ];
        // The slack moves the terms of low order by at most their steepest slope in the box.
        let steepest = [
            xx.abs().mul_add(reach[0], xy.abs().mul_add(reach[1], c[1][0].abs())),
            xy.abs().mul_add(reach[0], yy.abs().mul_add(reach[1], c[0][1].abs())),
        ];
        let mut error = majorant(&c, 3, reach) + rounding;
        for i in 0..2 {
            error = steepest[i].mul_add(zero.filled(slack[i]), error);
        }
        // After an overflow anywhere, this makes the error infinite or NaN.
        let spread = total(&model[1..]);
        error = (model[0].abs() + spread).mul_add(zero.filled(ROUNDING), error);

        let sides = bound(2, &model, error);
        let unsure = wanted & !(sides.negative | sides.positive);
        if unsure != 0 {
            let (small, area) = (spread * zero.filled(NEGLIGIBLE), a[0] * b[1] - a[1] * b[0]);
            let plump = (reach[0] * reach[1] * zero.filled(THIN)).below(area.abs());
            if unsure & !u64::from(error.below(small) | plump & rounding.below(small)) != 0 {
                return None;
            }
            if let Some(sketch) = sketch {
                draw(2, &model, spread, error, sketch);
            }
        }
        Some(sides)
    }
}

#[inline(always)]
fn filled<S: Simd>(zero: Lanes<S>, table: &Table<f64>) -> Table<Lanes<S>> {
    let mut lanes = [[zero; DEGREE + 1]; DEGREE + 1];
    for i in 0..DEGREE + 1 {
        for j in 0..DEGREE + 1 {
            lanes[i][j] = zero.filled(table[i][j]);
        }
    }
    lanes
}

/// Runs a step for each place in turn. The compiler would not unroll these nested loops itself, and
/// a table stays in registers only if every index is a constant.
macro_rules! unrolled {
    ($place:ident in [$($value:literal),*] $step:block) => {
        $({ let $place: usize = $value; $step })*
    };
}

/// The coefficients about another origin, by Horner's rule repeated along each axis.
#[inline(always)]
fn shifted<S: Simd>(mut c: Table<Lanes<S>>, [x, y]: [Lanes<S>; 2]) -> Table<Lanes<S>> {
    unrolled!(done in [0, 1, 2, 3] {
        unrolled!(i in [3, 2, 1, 0] {
            unrolled!(j in [0, 1, 2, 3] {
                if i >= done && i + j < DEGREE {
                    c[i][j] = c[i + 1][j].mul_add(x, c[i][j]);
                }
            });
        });
    });
    unrolled!(done in [0, 1, 2, 3] {
        unrolled!(j in [3, 2, 1, 0] {
            unrolled!(i in [0, 1, 2, 3] {
                if j >= done && i + j < DEGREE {
                    c[i][j] = c[i][j + 1].mul_add(y, c[i][j]);
                }
            });
        });
    });
    c
}

/// The most that the terms of at least some order add up to, for coordinates up to these sizes.
#[inline(always)]
fn majorant<S: Simd>(c: &Table<Lanes<S>>, order: usize, [x, y]: [Lanes<S>; 2]) -> Lanes<S> {
    let mut sum = c[DEGREE][0].abs();
    unrolled!(i in [3, 2, 1, 0] {
        let mut row = c[i][DEGREE - i].abs();
        unrolled!(j in [3, 2, 1, 0] {
            if i + j < DEGREE {
                row = if i + j < order { row * y } else { row.mul_add(y, c[i][j].abs()) };
            }
        });
        sum = sum.mul_add(x, row);
    });
    sum
}

#[cfg(test)]
mod tests {
    use slantwise_exact::Polynomial;

    use super::*;
    use crate::Enclosure;
    use crate::probe::{Children, InstructionSet};

    /// The sure signs, negative and positive, on a square; `None` if the circuit must take over.
    fn signs(polynomial: Polynomial, centre: [f64; 2], size: f64) -> Option<(u64, u64)> {
        let mut enclosure = Enclosure { centre, axes: [[size, 0.0], [0.0, size]], slack: [0.0; 2] };
        enclosure.slack = [enclosure.allowance(0), enclosure.allowance(1)];
        let mut children = Children::default();
        children.set(0, &enclosure);
        let quartic = &Quartic::of(&polynomial.compile().unwrap()).unwrap();
        let shift = Shift { quartic, enclosures: children.columns(), wanted: 1, sketch: None };
        InstructionSet::best().run(shift).map(|sides| (sides.negative & 1, sides.positive & 1))
    }

    #[test]
    fn it_decides_near_the_origin_as_written_and_gives_up_where_terms_cancel() {
        let [x, y] = Polynomial::variables();
        let oval = (&x - 6.4e6).pow(4) + y.pow(4) - 1.0;
        assert_eq!(signs(oval.clone(), [6.4e6 + 0.99, 0.0], 0.005), Some((1, 0)));
        assert_eq!(signs(oval.clone(), [6.4e6 + 1.01, 0.0], 0.005), Some((0, 1)));
        assert_eq!(signs(oval.clone(), [6.4e6 + 1.0, 0.0], 0.005), Some((0, 0)));
        assert_eq!(signs((&x - 1.0) * &y + oval, [6.4e6 + 1.01, 0.0], 0.005), None);
    }
}
