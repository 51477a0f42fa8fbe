//! Hyperplanes as corners of the search's simplices, and the blends of two of them.

use slantwise_geometry::MAX_DIMENSION;

/// The normal, then the offset, then zeros.
pub(super) type Coefficients = [f64; MAX_DIMENSION + 1];

/// A normal's largest component is from this to twice this, as in a query: no height overflows.
const SCALE: f64 = 1.0 / 512.0;

/// A smaller coefficient could lose more than 2^-70 of itself to underflow.
const SMALLEST: f64 = f64::from_bits(23 << 52);

/// A hyperplane, to twice the precision of `f64`.
///
/// Two halves of a simplex cover it only if their new corner lies exactly on its edge. All corners of
/// a simplex are in one orthant, so a blend cancels nothing, and each coefficient is off by under
/// 2^-70 of itself. After thousands of blends, `high` is still the exact corner rounded about once.
#[derive(Clone, Copy, Default)]
pub(super) struct Corner {
    pub(super) high: Coefficients,
    low: Coefficients,
}

impl Corner {
    /// The orthants that hold every hyperplane, up to its orientation. Their last corner is the
    /// hyperplane at infinity.
    pub(super) fn orthants(dimension: usize) -> impl Iterator<Item = Vec<Self>> {
        let corner = |signs: usize, axis: usize| {
            let mut corner = Self::default();
            corner.high[axis] = if signs >> axis & 1 != 0 { -SCALE } else { SCALE };
            corner
        };
        (0..1 << dimension).map(move |signs| (0..=dimension).map(|i| corner(signs, i)).collect())
    }

    /// A multiple of `self + ratio * other`. `None` if it would overflow or underflow.
    pub(super) fn blend(&self, other: &Self, ratio: f64, dimension: usize) -> Option<Self> {
        let size = |corner: &Self| corner.high[..dimension].iter().fold(0.0, |s, x| x.abs().max(s));
        let estimate = size(self).max(ratio * size(other));
        let factors = [SCALE / estimate * 1.001, SCALE / estimate * ratio * 1.001];
        if !factors.iter().all(|&factor| factor > 0.0 && factor.is_finite()) {
            return None;
        }
        let mut blend = Self::default();
        for i in 0..=dimension {
            let (mut terms, mut rest) = ([0.0; 2], 0.0);
            for (k, corner) in [self, other].into_iter().enumerate() {
                terms[k] = factors[k] * corner.high[i];
                rest += factors[k].mul_add(corner.high[i], -terms[k]) + factors[k] * corner.low[i];
            }
            let [large, small] =
                if terms[0].abs() < terms[1].abs() { [terms[1], terms[0]] } else { terms };
            let sum = large + small;
            rest += small - (sum - large);
            blend.high[i] = sum + rest;
            blend.low[i] = rest - (blend.high[i] - sum);
            let is_zero = self.high[i] == 0.0 && other.high[i] == 0.0;
            if !is_zero && !(SMALLEST..f64::MAX / 4.0).contains(&blend.high[i].abs()) {
                return None;
            }
        }
        if size(&blend) >= 2.0 * SCALE {
            blend = Self { high: blend.high.map(|x| x / 2.0), low: blend.low.map(|x| x / 2.0) };
        }
        Some(blend)
    }
}
