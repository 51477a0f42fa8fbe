//! The linear maps that turn a round range into one about a sphere.

use std::ops::{Add, Mul, Sub};

use slantwise_exact::Dyadic;

use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::{Lanes, Simd};

/// One float or sixteen, so that a bound is written once for points, leaves and nodes.
pub(super) trait Number:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn filled(self, value: f64) -> Self;
    fn abs(self) -> Self;
    /// Either operand if one is NaN.
    fn min(self, other: Self) -> Self;
    /// Either operand if one is NaN.
    fn max(self, other: Self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

impl<S: Simd> Number for Lanes<S> {
    #[inline(always)]
    fn filled(self, value: f64) -> Self {
        self.filled(value)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.max(other)
    }
}

#[inline(always)]
pub(super) fn dot<T: Number, const D: usize>(a: &[T; D], b: &[T; D]) -> T {
    let mut sum = a[0] * b[0];
    for i in 1..D {
        sum = sum + a[i] * b[i];
    }
    sum
}

/// Measures a vector by the Euclidean length of its image.
pub(super) trait Metric<const D: usize> {
    /// Whether the points at one distance from the origin are known to form a sphere.
    const IS_EUCLIDEAN: bool = false;

    /// The image, rounded.
    fn map<T: Number>(&self, vector: [T; D]) -> [T; D];

    /// Bounds the image of a margin, together with the error of [`map`](Self::map) on vectors,
    /// themselves rounded once, whose sizes add up to `size`. Not finite if `map` overflows.
    fn blur<T: Number>(&self, margin: [T; D], size: [T; D]) -> [T; D];

    fn squared_length(&self, vector: &[Dyadic; D]) -> Dyadic;
}

#[derive(Clone, Debug)]
pub(super) struct Euclidean;

impl<const D: usize> Metric<D> for Euclidean {
    const IS_EUCLIDEAN: bool = true;

    #[inline(always)]
    fn map<T: Number>(&self, vector: [T; D]) -> [T; D] {
        vector
    }

    /// The kernels allow for one rounding of each coordinate.
    #[inline(always)]
    fn blur<T: Number>(&self, margin: [T; D], _: [T; D]) -> [T; D] {
        margin
    }

    fn squared_length(&self, vector: &[Dyadic; D]) -> Dyadic {
        vector.iter().map(|x| x * x).sum()
    }
}

/// A matrix whose largest entry is near 1.
#[derive(Clone, Debug)]
pub(super) struct Stretched<const D: usize> {
    exact: [[Dyadic; D]; D],
    rounded: [[f64; D]; D],
    /// Bounds each exact entry, and 2^53 times its rounding error.
    weights: [[f64; D]; D],
}

impl<const D: usize> Stretched<D> {
    /// The vector's rounding, the entry's, the product's and `D - 1` additions; then as many again.
    const ROUNDING: f64 = (2 * D + 4) as f64 * ROUNDOFF;

    pub(super) fn new(exact: [[Dyadic; D]; D]) -> Self {
        let weight = |entry: &Dyadic| {
            let least = if entry.is_zero() { 0.0 } else { f64::MIN_POSITIVE };
            (entry.to_f64().abs() + least) * (1.0 + 2.0 * Self::ROUNDING)
        };
        let rounded = exact.each_ref().map(|row| row.each_ref().map(Dyadic::to_f64));
        let weights = exact.each_ref().map(|row| row.each_ref().map(weight));
        Self { exact, rounded, weights }
    }
}

#[inline(always)]
fn apply<T: Number, const D: usize>(matrix: &[[f64; D]; D], vector: [T; D]) -> [T; D] {
    let mut image = vector;
    for k in 0..D {
        image[k] = vector[0] * vector[0].filled(matrix[k][0]);
        for i in 1..D {
            image[k] = image[k] + vector[i] * vector[i].filled(matrix[k][i]);
        }
    }
    image
}

impl<const D: usize> Metric<D> for Stretched<D> {
    #[inline(always)]
    fn map<T: Number>(&self, vector: [T; D]) -> [T; D] {
        apply(&self.rounded, vector)
    }

    #[inline(always)]
    fn blur<T: Number>(&self, margin: [T; D], size: [T; D]) -> [T; D] {
        let (mut margin, size) = (apply(&self.weights, margin), apply(&self.weights, size));
        for k in 0..D {
            let rounding = size[k] * size[k].filled(Self::ROUNDING) + size[k].filled(UNDERFLOW);
            margin[k] = margin[k] + rounding;
        }
        margin
    }

    fn squared_length(&self, vector: &[Dyadic; D]) -> Dyadic {
        let image = |row: &[Dyadic; D]| row.iter().zip(vector).map(|(a, x)| a * x).sum();
        Euclidean.squared_length(&self.exact.each_ref().map(image))
    }
}
