//! Taylor models of second order: a circuit run on sixteen enclosures, each in its own frame.
//!
//! A gate's value at the point with frame coordinates `u` is a quadratic in `u`, up to a remainder.
//! A thin enclosure has small coefficients on its thin axis whatever its slant, and a polynomial
//! of degree two has no remainder but rounding.
//!
//! A model's *magnitude* is the sum of the sizes of its coefficients and remainder. Each operation
//! adds a multiple of its operands' magnitudes to the remainder, which pays for all its rounding.
//! After an overflow the magnitude is not finite, nor is any later remainder, and nothing is sure.

use slantwise_exact::Gate;

use super::interval::{Column, sum_rounding, weight};
use super::slots::Slots;
use crate::MAX_DIMENSION;
use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::quadratic::{Scaling, Window, terms};
use crate::probe::{Columns, FAN_OUT, Kernel, Lanes, Sides, Simd};

/// A product's coefficient takes 4 roundings. Its remainder, at most twice the product of the
/// magnitudes, takes 8 and up to 45 in each operand's sums: 200 in all.
pub(super) const ROUNDING: f64 = 256.0 * ROUNDOFF;

/// A model is its value at the centre, the coefficients of [`terms`], and then these columns.
const REMAINDER: usize = 0;
const SLOPE: usize = 1;
const CURVATURE: usize = 2;
const MAGNITUDE: usize = 3;

#[inline(always)]
const fn stride(dimension: usize) -> usize {
    terms(dimension) + 5
}

/// A model of sixteen leaves for their offsets: the coefficients, then a low and a high threshold.
pub(super) type Sketch = [[f32; FAN_OUT]];

/// The columns of a [`Sketch`].
#[inline(always)]
pub(super) const fn sketch_len(dimension: usize) -> usize {
    terms(dimension) + 2
}

/// Finds the enclosures on which a polynomial has one sure sign, and those whose remainder is so
/// large that plain intervals may do better. Writes a sketch if any of the `wanted` is unsure.
pub(super) struct Expand<'a> {
    pub(super) gates: &'a [Gate<f64>],
    pub(super) slots: &'a Slots,
    pub(super) enclosures: Columns<'a>,
    pub(super) wanted: u64,
    pub(super) registers: &'a mut Vec<Column>,
    pub(super) sketch: &'a mut Sketch,
}

impl Kernel for Expand<'_> {
    type Output = (Sides, u64);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> (Sides, u64) {
        // The loops are unrolled for the common dimensions, whose models then fit the registers.
        match self.enclosures.slack.len() {
            2 => self.expand::<S, { terms(2) + 1 }>(simd, 2),
            3 => self.expand::<S, { terms(3) + 1 }>(simd, 3),
            dimension => self.expand::<S, { terms(MAX_DIMENSION) + 1 }>(simd, dimension),
        }
    }
}

impl Expand<'_> {
    /// `ROOM` is at least the number of a model's coefficients, its value included.
    #[inline(always)]
    fn expand<S: Simd, const ROOM: usize>(self, simd: S, dimension: usize) -> (Sides, u64) {
        let (stride, tail) = (stride(dimension), terms(dimension) + 1);
        let registers = Column::reserve(self.registers, stride * self.slots.count);
        let (zero, mut start) = (Lanes::splat(simd, 0.0), 0);
        let model = &mut [zero; ROOM][..tail];
        for (gate, slot) in self.gates.iter().zip(&self.slots.of_gate) {
            let operand = |gate: usize| &registers[self.slots.of_gate[gate] * stride..][..stride];
            let remainder = match *gate {
                Gate::Variable(i) => {
                    model.fill(zero);
                    model[0] = Lanes::load(simd, &self.enclosures.centre[i]);
                    for j in 0..dimension {
                        model[1 + j] = Lanes::load(simd, &self.enclosures.axes[j * dimension + i]);
                    }
                    Lanes::splat(simd, self.enclosures.slack[i])
                }
                Gate::Sum(constant, ref operands) => {
                    let rounding = sum_rounding(operands.len());
                    let mut remainder = zero.filled(rounding * constant.abs() + UNDERFLOW);
                    model.fill(zero);
                    model[0] = zero.filled(constant);
                    for &(factor, gate) in operands {
                        remainder = add(simd, (factor, operand(gate)), rounding, model, remainder);
                    }
                    remainder
                }
                Gate::Product(a, b) => multiply(simd, dimension, operand(a), operand(b), model),
            };
            let (slope, curvature) = (total(&model[1..=dimension]), total(&model[1 + dimension..]));
            start = slot * stride;
            let kept = &mut registers[start..][..stride];
            for term in 0..tail {
                kept[term].set(model[term]);
            }
            kept[tail + MAGNITUDE].set(model[0].abs() + slope + curvature + remainder);
            kept[tail + REMAINDER].set(remainder);
            kept[tail + SLOPE].set(slope);
            kept[tail + CURVATURE].set(curvature);
        }
        let sizes = &registers[start..][tail..stride];
        let error = (sizes[MAGNITUDE].get(simd))
            .mul_add(Lanes::splat(simd, ROUNDING), sizes[REMAINDER].get(simd));
        let spread = sizes[SLOPE].get(simd) + sizes[CURVATURE].get(simd);
        let sides = bound(dimension, model, error);
        if self.wanted & !(sides.negative | sides.positive) != 0 {
            draw(dimension, model, spread, error, self.sketch);
        }
        (sides, u64::from(!(error * Lanes::splat(simd, 8.0)).below(spread)))
    }
}

#[inline(always)]
pub(super) fn total<S: Simd>(coefficients: &[Lanes<S>]) -> Lanes<S> {
    let mut sum = coefficients[0].abs();
    for coefficient in &coefficients[1..] {
        sum = sum + coefficient.abs();
    }
    sum
}

/// Adds a multiple of an operand to the coefficients of a sum, and returns the sum's new remainder.
#[inline(always)]
fn add<S: Simd>(
    simd: S,
    (factor, operand): (f64, &[Column]),
    rounding: f64,
    model: &mut [Lanes<S>],
    mut remainder: Lanes<S>,
) -> Lanes<S> {
    let (weight, factor, tail) =
        (weight(factor, rounding), Lanes::splat(simd, factor), model.len());
    for term in 0..tail {
        model[term] = operand[term].get(simd).mul_add(factor, model[term]);
    }
    remainder = operand[tail + REMAINDER].get(simd).mul_add(factor.abs(), remainder);
    operand[tail + MAGNITUDE].get(simd).mul_add(factor.filled(weight), remainder)
}

/// Writes the coefficients of a product up to second order, and returns its remainder.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    dimension: usize,
    a: &[Column],
    b: &[Column],
    model: &mut [Lanes<S>],
) -> Lanes<S> {
    let (a0, b0) = (a[0].get(simd), b[0].get(simd));
    model[0] = a0 * b0;
    let mut term = 1 + dimension;
    for j in 1..=dimension {
        let (aj, bj) = (a[j].get(simd), b[j].get(simd));
        model[j] = a0.mul_add(bj, b0 * aj);
        for k in j..=dimension {
            let mut value = a0.mul_add(b[term].get(simd), b0 * a[term].get(simd));
            value = aj.mul_add(b[k].get(simd), value);
            if k != j {
                value = bj.mul_add(a[k].get(simd), value);
            }
            model[term] = value;
            term += 1;
        }
    }
    let (a, b) = (&a[term..], &b[term..]);
    let (a_size, b_size) = (a[MAGNITUDE].get(simd), b[MAGNITUDE].get(simd));
    let b_bend = b[CURVATURE].get(simd);
    let mut remainder = (a_size * b_size).mul_add(a0.filled(ROUNDING), a0.filled(UNDERFLOW));
    remainder = a[SLOPE].get(simd).mul_add(b_bend, remainder);
    remainder = a[CURVATURE].get(simd).mul_add(b[SLOPE].get(simd) + b_bend, remainder);
    remainder = a[REMAINDER].get(simd).mul_add(b_size, remainder);
    b[REMAINDER].get(simd).mul_add(a_size, remainder)
}

/// The lanes where a model stays clear of zero.
#[inline(always)]
pub(super) fn bound<S: Simd>(dimension: usize, model: &[Lanes<S>], mut error: Lanes<S>) -> Sides {
    let (mut least, mut most) = (model[0], model[0]);
    let mut term = 1 + dimension;
    for j in 1..=dimension {
        // On [-1, 1], s u + g u² is least at an end, or else no less than -|s| / 2.
        let (slope, bend) = (model[j].abs(), model[term]);
        let half = slope * slope.filled(0.5);
        least = least - (slope - bend).max(half);
        most = most + (slope + bend).max(half);
        for _ in j..dimension {
            term += 1;
            error = error + model[term].abs();
        }
        term += 1;
    }
    Sides { negative: most.below(-error).into(), positive: error.below(least).into() }
}

#[inline(always)]
pub(super) fn draw<S: Simd>(
    dimension: usize,
    model: &[Lanes<S>],
    spread: Lanes<S>,
    error: Lanes<S>,
    sketch: &mut Sketch,
) {
    let (scaling, terms) = (Scaling::new(spread + error), terms(dimension));
    for term in 0..terms {
        sketch[term] = scaling.coefficient(model[1 + term], term < dimension);
    }
    let zero = -model[0];
    [sketch[terms], sketch[terms + 1]] = scaling.thresholds(zero - error, zero + error);
}

/// Sorts a leaf's points by the sketch in its lane.
pub(super) struct Sort<'a> {
    pub(super) sketch: &'a Sketch,
    pub(super) lane: usize,
    pub(super) window: &'a Window<'a>,
    pub(super) dimension: usize,
}

impl Kernel for Sort<'_> {
    type Output = Sides;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Sides {
        match self.dimension {
            2 => self.sort(simd, 2),
            3 => self.sort(simd, 3),
            dimension => self.sort(simd, dimension),
        }
    }
}

impl Sort<'_> {
    #[inline(always)]
    pub(super) fn sort<S: Simd>(self, simd: S, dimension: usize) -> Sides {
        let (sketch, lane) = (&self.sketch[..sketch_len(dimension)], self.lane % FAN_OUT);
        let values = self.window.evaluate(simd, dimension, |term| sketch[term][lane]);
        Sides {
            negative: values.below(simd, sketch[terms(dimension)][lane]),
            positive: values.above(simd, sketch[terms(dimension) + 1][lane]),
        }
    }
}
