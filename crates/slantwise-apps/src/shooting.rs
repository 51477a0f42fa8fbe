//! What rays in the plane and in space share: bounds on the `t` of a hit, and Chan's reduction from
//! shooting to searching (*Optimal Partition Trees*, Corollary 7.4(c)).

use std::cmp::Ordering;

use slantwise_exact::Dyadic;
use slantwise_multilevel::{Cost, Subset};

use crate::plane::ROUNDOFF;

/// Bounds on a `t` that is not negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bracket {
    pub(crate) least: f64,
    pub(crate) most: f64,
}

impl Bracket {
    pub(crate) const ZERO: Self = Self { least: 0.0, most: 0.0 };

    /// The size of the quotient of two numbers, each with a bound on its error.
    #[inline]
    pub(crate) fn of_quotient(
        (above, above_error): (f64, f64),
        (below, below_error): (f64, f64),
    ) -> Self {
        // Each bound meets four more roundings. One that an overflow has made NaN is dropped.
        let least =
            (above.abs() - above_error) / (below.abs() + below_error) * (1.0 - 8.0 * ROUNDOFF);
        let most =
            (above.abs() + above_error) / (below.abs() - below_error) * (1.0 + 8.0 * ROUNDOFF);
        let is_bounded = below.abs() > below_error && most >= 0.0;
        Self {
            least: if least > 0.0 { least.min(f64::MAX / 2.0) - f64::MIN_POSITIVE } else { 0.0 },
            most: if is_bounded { most + f64::MIN_POSITIVE } else { f64::INFINITY },
        }
    }

    /// The middle, if that is within a relative `2^-40` of the true value.
    #[inline]
    pub(crate) fn middle(self) -> Option<f64> {
        let width = self.most - self.least;
        (width <= self.least * (4096.0 * f64::EPSILON)).then(|| self.least + width / 2.0)
    }

    /// The order of two values, unless their bounds overlap.
    #[inline]
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        let is_apart = self.most < other.least || other.most < self.least;
        is_apart.then(|| self.most.total_cmp(&other.least))
    }

    /// A positive number that the value does not exceed.
    #[inline]
    pub(crate) fn limit(self) -> f64 {
        self.most.max(f64::MIN_POSITIVE)
    }
}

/// An exact `t`, as a numerator and a positive denominator.
#[derive(Clone, Debug)]
pub(crate) struct Ratio(Dyadic, Dyadic);

impl Ratio {
    /// The denominator is not zero.
    pub(crate) fn new(above: Dyadic, below: Dyadic) -> Self {
        if below < Dyadic::ZERO { Self(-above, -below) } else { Self(above, below) }
    }

    pub(crate) fn whole(value: i64) -> Self {
        Self(Dyadic::from(value), Dyadic::from(1))
    }

    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        (&self.0 * &other.1).cmp(&(&other.0 * &self.1))
    }

    /// The nearest `f64`; infinite past the largest.
    pub(crate) fn to_f64(&self) -> f64 {
        self.0.ratio_to_f64(&self.1).unwrap_or(f64::INFINITY)
    }
}

/// Subsets of shapes, each with the shape for each of its rows unless those are the same.
pub(crate) type Candidates<'a> = Vec<(Subset<'a>, Option<&'a [u32]>)>;

/// The earliest hit in a sample of the candidates shortens the ray, and a search with what is left
/// of it gives the next candidates. At first all `count` shapes are candidates.
pub(crate) fn shoot_in_rounds<'a, Earliest>(
    earliest: &mut Earliest,
    count: usize,
    offer: impl Fn(&mut Earliest, usize),
    search: impl Fn(&Earliest, &mut Candidates<'a>) -> Cost,
) -> Cost {
    let (mut before, sample, mut cost) = (count, count.isqrt().max(1), Cost::default());
    for row in (0..count).step_by(sample) {
        cost.rows_tested += 1;
        offer(earliest, row);
    }
    loop {
        let mut found = Vec::new();
        cost += search(earliest, &mut found);
        let total: usize = found.iter().map(|(subset, _)| subset.size()).sum();
        // Candidates that all tie do not get fewer.
        let is_last = total <= 4 * sample || total > before - before / 8;
        let (stride, mut place) = (if is_last { 1 } else { total / sample }, 0);
        for (subset, shapes) in found {
            while let Some(row) = subset.row(place) {
                cost.rows_tested += 1;
                offer(earliest, shapes.map_or(row, |shapes| shapes[row] as usize));
                place += stride;
            }
            place -= subset.size();
        }
        if is_last {
            return cost;
        }
        before = total;
    }
}
