//! The partitioning polynomial of Theorem 1.1.

use std::collections::BTreeMap;
use std::fmt;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::{Circuit, Sign};
use slantwise_tree::check_points;

use crate::error::check_parts;
use crate::frame::Points;
use crate::{Error, phases, trial};

/// An `r`-partitioning polynomial for `n` points, as a product of factors, and the partition that
/// it induces (Agarwal, Matoušek and Sharir, Theorem 1.1).
///
/// A *class* is the points at which the factors have one pattern of nonzero signs. No class has
/// more than `n / r` points. A connected cell of the complement of the zero set lies within one
/// class, so the same holds for it. Any number of points may lie on the zero set.
#[derive(Clone)]
pub struct Partition {
    factors: Vec<Circuit>,
    classes: Vec<Vec<usize>>,
    zero_set: Vec<usize>,
    dimension: usize,
    parts: usize,
}

impl Partition {
    /// Computes an `r`-partitioning polynomial with `r = parts`, in `O(nr + r³)` expected
    /// operations. Its degree is `O(r^(1/D))`, and more only where the points defeat both `f64` and
    /// exact arithmetic of limited length. If `r > n`, every point is on the zero set.
    ///
    /// # Errors
    /// As for [`check_points`], or `parts` is not from 2 to [`MAX_PARTS`](crate::MAX_PARTS).
    pub fn new<const D: usize>(
        points: &[[f64; D]],
        parts: usize,
        seed: u64,
    ) -> Result<Self, Error> {
        check_points(points)?;
        check_parts(parts)?;
        Ok(Self::of(Points::of(points), parts, seed))
    }

    fn of(points: Points<'_>, parts: usize, seed: u64) -> Self {
        let (mut rng, mut factors) = (ChaCha8Rng::seed_from_u64(seed), Vec::new());
        phases::run((0..points.len() as u32).collect(), Vec::len, points.len() / parts, |sets| {
            let (factor, dissected) = trial::dissect(points, sets, &mut rng);
            factors.push(factor);
            dissected
        });
        let (classes, zero_set) = classify(&factors, points);
        Self { factors, classes, zero_set, dimension: points.dimension, parts }
    }

    /// The nonzero polynomials whose product is the partitioning polynomial, in the order drawn.
    pub fn factors(&self) -> &[Circuit] {
        &self.factors
    }

    /// The degree of the product.
    pub fn degree(&self) -> usize {
        self.factors.iter().map(Circuit::degree).sum()
    }

    /// The rows of each class that has any, in rising order.
    pub fn classes(&self) -> &[Vec<usize>] {
        &self.classes
    }

    /// The rows of the points on the zero set, the *exceptional part*, in rising order.
    pub fn zero_set(&self) -> &[usize] {
        &self.zero_set
    }

    /// Whether the polynomial is `r`-partitioning for these points, by the exact sign of every
    /// factor at every point. It is for those that it was made from. False for points that
    /// [`new`](Self::new) would refuse, and for those of another dimension.
    pub fn is_partitioning<const D: usize>(&self, points: &[[f64; D]]) -> bool {
        let is_small = |class: &Vec<usize>| class.len() <= points.len() / self.parts;
        D == self.dimension
            && check_points(points).is_ok()
            && classify(&self.factors, Points::of(points)).0.iter().all(is_small)
    }
}

/// The classes and the zero set.
fn classify(factors: &[Circuit], points: Points<'_>) -> (Vec<Vec<usize>>, Vec<usize>) {
    let (mut classes, mut zero_set) = (BTreeMap::<Vec<Sign>, Vec<usize>>::new(), Vec::new());
    for row in 0..points.len() {
        let sign = |factor: &Circuit| factor.sign(points.get(row as u32)).ok();
        match factors.iter().map(|factor| sign(factor).filter(|&s| s != Sign::Zero)).collect() {
            Some(signs) => classes.entry(signs).or_default().push(row),
            None => zero_set.push(row),
        }
    }
    (classes.into_values().collect(), zero_set)
}

impl fmt::Debug for Partition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Partition")
            .field("degree", &self.degree())
            .field("classes", &self.classes.len())
            .field("zero_set", &self.zero_set.len())
            .finish_non_exhaustive()
    }
}
