//! The spheres that bound a round range.

use slantwise_exact::Dyadic;

use super::image::ROUNDING;
use crate::Boundary;
use crate::probe::quadratic::Scaling;
use crate::probe::{FAN_OUT, Lanes, Simd};

/// 2^-600. Beside a squared radius near 1, it covers every underflow.
pub(super) const FLOOR: f64 = power_of_two(-600);

/// For exponents from -1022 to 1023.
#[inline]
pub(super) const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// Finite and not negative.
#[derive(Clone, Debug)]
pub(crate) enum Radius {
    /// Needs no big integers until a point is on the sphere.
    Float(f64),
    RootOf(Dyadic),
}

impl Radius {
    /// The binary exponent, roughly; `None` for zero.
    #[inline]
    pub(super) fn exponent(&self) -> Option<i64> {
        match self {
            Self::Float(radius) => (*radius != 0.0).then(|| (radius.to_bits() >> 52) as i64 - 1023),
            Self::RootOf(squared) => squared.exponent().map(|exponent| exponent / 2),
        }
    }

    pub(super) fn squared(&self) -> Dyadic {
        match self {
            Self::Float(radius) => Dyadic::new(*radius).map(|r| &r * &r).unwrap_or_default(),
            Self::RootOf(squared) => squared.clone(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rim {
    pub(crate) radius: Radius,
    pub(crate) boundary: Boundary,
}

/// A computed squared distance outside this interval is surely on that side of a rim.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Band {
    /// Every distance is beyond it.
    pub(super) const NO_RIM: Self = Self { low: -1.0, high: -1.0 };

    /// The same for a function on offsets that is within `error` of the squared distance less `height`.
    #[inline(always)]
    pub(super) fn thresholds<S: Simd>(
        self,
        scaling: Scaling<S>,
        height: Lanes<S>,
        error: Lanes<S>,
    ) -> [[f32; FAN_OUT]; 2] {
        scaling.thresholds(
            height.filled(self.low) - height - error,
            height.filled(self.high) - height + error,
        )
    }

    /// For distances that are scaled by `2^exponent`.
    #[inline]
    pub(super) fn about(rim: &Rim, exponent: i64) -> Self {
        let squared = match &rim.radius {
            Radius::Float(radius) => {
                let scaled = radius * power_of_two(exponent);
                scaled * scaled
            }
            Radius::RootOf(squared) => squared.scaled(2 * exponent).to_f64(),
        };
        let low = squared.min(f64::MAX) * (1.0 - ROUNDING) - FLOOR;
        Self { low, high: squared * (1.0 + ROUNDING) + FLOOR }
    }
}
