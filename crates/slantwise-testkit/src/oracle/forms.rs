//! Linear algebra on homogeneous integer coordinates.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::{BigRational, rational};

/// A point `(w x, w)` with `w > 0`, or a linear form on such points.
pub(super) type Vector = Vec<BigInt>;

pub(super) fn homogeneous(point: &[f64]) -> Vector {
    let values: Vec<_> = point.iter().chain(&[1.0]).map(|&x| rational(x)).collect();
    // The denominators are powers of two, so the longest is a multiple of all.
    let longest = values.iter().map(|x| x.denom().bits()).max().unwrap_or(1);
    values.iter().map(|x| x.numer() << (longest - x.denom().bits())).collect()
}

pub(super) fn sign_at(form: &Vector, point: &Vector) -> Ordering {
    form.iter().zip(point).map(|(a, x)| a * x).sum::<BigInt>().cmp(&BigInt::ZERO)
}

/// A positive multiple of `normal · x - offset`.
pub(super) fn by_coefficients(normal: &[f64], offset: f64) -> Vector {
    let mut form = homogeneous(&[normal, &[-offset]].concat());
    form.pop();
    form
}

/// The form `x -> det(points..., x)`, for one point fewer than the length of a vector.
pub(super) fn through(points: &[Vector]) -> Vector {
    let mut frame = Frame::new(points.len() + 1);
    if !points.iter().all(|point| frame.push(point)) {
        return vec![BigInt::ZERO; points.len() + 1];
    }
    let form = frame.forms.swap_remove(points.len());
    if frame.swapped { form.iter().map(|a| -a).collect() } else { form }
}

pub(super) fn rank(points: &[Vector]) -> usize {
    let mut frame = Frame::new(points.first().map_or(0, Vec::len));
    points.iter().filter(|point| frame.push(point)).count()
}

/// Coordinates with respect to a growing list of independent vectors, by integer Gauss-Jordan elimination.
///
/// Form `i` gives `scale` at the `i`-th vector and zero at the others; the forms after those vanish on their whole span.
#[derive(Clone)]
pub(super) struct Frame {
    forms: Vec<Vector>,
    rank: usize,
    scale: BigInt,
    /// Whether the forms have been exchanged an odd number of times.
    swapped: bool,
}

impl Frame {
    pub(super) fn new(length: usize) -> Self {
        let forms = (0..length)
            .map(|i| (0..length).map(|j| BigInt::from(u8::from(i == j))).collect())
            .collect();
        Self { forms, rank: 0, scale: BigInt::one(), swapped: false }
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    /// Adds the vector if it is outside the span so far, and says whether it was.
    pub(super) fn push(&mut self, vector: &Vector) -> bool {
        let Some(chosen) =
            (self.rank..self.forms.len()).find(|&i| sign_at(&self.forms[i], vector).is_ne())
        else {
            return false;
        };
        self.forms.swap(self.rank, chosen);
        self.swapped ^= chosen != self.rank;
        let value = |form: &Vector| form.iter().zip(vector).map(|(a, x)| a * x).sum::<BigInt>();
        let pivot = self.forms[self.rank].clone();
        let scale = value(&pivot);
        for (_, form) in self.forms.iter_mut().enumerate().filter(|(i, _)| *i != self.rank) {
            let excess = value(form);
            for (a, p) in form.iter_mut().zip(&pivot).filter(|(a, p)| !(a.is_zero() && p.is_zero()))
            {
                *a = (&*a * &scale - p * &excess) / &self.scale;
            }
        }
        (self.scale, self.rank) = (scale, self.rank + 1);
        true
    }

    pub(super) fn spans(&self, point: &Vector) -> bool {
        self.forms[self.rank..].iter().all(|form| sign_at(form, point).is_eq())
    }

    /// The coordinate of a point of the span on the latest vector.
    pub(super) fn last_coordinate(&self, point: &Vector) -> BigRational {
        let value = self.forms[self.rank - 1].iter().zip(point).map(|(a, x)| a * x).sum();
        BigRational::new(value, self.scale.clone())
    }

    /// Whether a point of the span has no negative coordinate.
    pub(super) fn surrounds(&self, point: &Vector) -> bool {
        let negative = if self.scale.is_positive() { Ordering::Less } else { Ordering::Greater };
        self.forms[..self.rank].iter().all(|form| sign_at(form, point) != negative)
    }
}
