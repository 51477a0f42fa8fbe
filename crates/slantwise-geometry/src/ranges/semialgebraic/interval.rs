//! Interval arithmetic: a circuit run on sixteen upright boxes, or on sixteen points.
//!
//! It knows that a square is not negative and that a high power is monotone, so it does better
//! than a Taylor model on enclosures that are large beside the polynomial's features.

use slantwise_exact::Gate;

use crate::enclosure::UNDERFLOW;
use crate::probe::{Columns, FAN_OUT, Kernel, Lanes, Sides, Simd};

/// Sixteen lanes in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(super) struct Column(pub(super) [f64; FAN_OUT]);

impl Column {
    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::load(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, lanes: Lanes<S>) {
        self.0 = lanes.to_array();
    }

    /// The first `len` columns of a buffer, with whatever they held.
    #[inline(always)]
    pub(super) fn reserve(buffer: &mut Vec<Self>, len: usize) -> &mut [Self] {
        if buffer.len() < len {
            buffer.resize(len, Self::default());
        }
        &mut buffer[..len]
    }
}

/// The relative error of a sum. A term meets `operands + 2` roundings; twice that and more also
/// covers the rounding of the bound.
#[inline(always)]
pub(super) fn sum_rounding(operands: usize) -> f64 {
    (operands + 4) as f64 * f64::EPSILON
}

/// A term's error per unit of its operand, which holds even if the factor has underflowed.
#[inline(always)]
pub(super) fn weight(factor: f64, rounding: f64) -> f64 {
    (rounding * factor.abs()).max(f64::MIN_POSITIVE)
}

pub(super) enum Boxes<'a> {
    /// The upright boxes around enclosures.
    Around(Columns<'a>),
    /// The coordinates of up to sixteen points, and their dimension.
    At(&'a [f64], usize),
}

/// Finds the boxes on which a polynomial has one sure sign.
pub(super) struct Bracket<'a> {
    pub(super) gates: &'a [Gate<f64>],
    pub(super) boxes: Boxes<'a>,
    pub(super) registers: &'a mut Vec<Column>,
}

impl Kernel for Bracket<'_> {
    type Output = Sides;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Sides {
        let registers = Column::reserve(self.registers, 2 * self.gates.len()).as_chunks_mut().0;
        let zero = Lanes::splat(simd, 0.0);
        let (mut lower, mut upper) = (zero, zero);
        for (at, gate) in self.gates.iter().enumerate() {
            // The margin is not finite if an operand is not or the result overflows, so whatever
            // `min` and `max` make of NaN is never trusted.
            let mut margin = zero;
            match *gate {
                Gate::Variable(i) => (lower, upper) = self.boxes.side(simd, i),
                Gate::Sum(constant, ref operands) => {
                    let rounding = sum_rounding(operands.len());
                    (lower, upper) = (zero.filled(constant), zero.filled(constant));
                    margin = zero.filled(rounding * constant.abs() + UNDERFLOW);
                    for &(factor, operand) in operands {
                        let (low, high, size) = read(simd, &registers[operand]);
                        let (low, high) = if factor < 0.0 { (high, low) } else { (low, high) };
                        lower = low.mul_add(zero.filled(factor), lower);
                        upper = high.mul_add(zero.filled(factor), upper);
                        margin = size.mul_add(zero.filled(weight(factor, rounding)), margin);
                    }
                    margin = (lower.abs() + upper.abs()).mul_add(zero, margin);
                }
                Gate::Product(a, b) => {
                    let (a_low, a_high, a_size) = read(simd, &registers[a]);
                    let (b_low, b_high, b_size) = read(simd, &registers[b]);
                    let (p, q) = (a_low * b_low, a_high * b_high);
                    if a == b {
                        let least = a_low.max(-a_high).max(zero);
                        (lower, upper) = (least * least, p.max(q));
                    } else {
                        let (r, s) = (a_low * b_high, a_high * b_low);
                        (lower, upper) = (p.min(q).min(r.min(s)), p.max(q).max(r.max(s)));
                    }
                    margin = (a_size * b_size)
                        .mul_add(zero.filled(2.0 * f64::EPSILON), zero.filled(UNDERFLOW));
                }
            }
            (lower, upper) = (lower - margin, upper + margin);
            registers[at][0].set(lower);
            registers[at][1].set(upper);
        }
        Sides { negative: upper.below(zero).into(), positive: zero.below(lower).into() }
    }
}

/// An interval's ends, and a bound on their size.
#[inline(always)]
fn read<S: Simd>(simd: S, ends: &[Column; 2]) -> (Lanes<S>, Lanes<S>, Lanes<S>) {
    let (low, high) = (ends[0].get(simd), ends[1].get(simd));
    (low, high, low.abs() + high.abs())
}

impl Boxes<'_> {
    #[inline(always)]
    fn side<S: Simd>(&self, simd: S, i: usize) -> (Lanes<S>, Lanes<S>) {
        match *self {
            // The slack has room for this rounding.
            Self::Around(Columns { centre, axes, slack }) => {
                let mut reach = Lanes::splat(simd, slack[i]);
                for j in 0..slack.len() {
                    reach = reach + Lanes::load(simd, &axes[j * slack.len() + i]).abs();
                }
                (Lanes::load(simd, &centre[i]) - reach, Lanes::load(simd, &centre[i]) + reach)
            }
            Self::At(coordinates, dimension) => {
                let mut column = Column::default();
                for (lane, value) in column.0.iter_mut().enumerate() {
                    *value = coordinates.get(lane * dimension + i).copied().unwrap_or(0.0);
                }
                (column.get(simd), column.get(simd))
            }
        }
    }
}
