//! The slanted box that stands for a group of points.

/// The unit roundoff of `f64`, 2^-53.
pub(crate) const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// 2^-1000. Added to an error bound, it covers up to 2^70 operations that underflow.
pub(crate) const UNDERFLOW: f64 = f64::from_bits(23 << 52);

/// A slanted box: the points `centre + Σ u[j] * axes[j] + e` with every `|u[j]| <= 1` and every
/// `|e[i]| <= slack[i]`.
///
/// The axes need be neither orthogonal nor independent. An index promises more than containment:
/// its points lie in the box even with each `slack[i]` reduced by [`allowance(i)`](Self::allowance).
/// That spare room pays for the rounding of any linear function evaluated over the box in `f64`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Enclosure<const D: usize> {
    /// The middle of the box.
    pub centre: [f64; D],
    /// The vectors from the centre to the middles of `D` facets.
    pub axes: [[f64; D]; D],
    /// A margin along each coordinate axis.
    pub slack: [f64; D],
}

impl<const D: usize> Enclosure<D> {
    /// The allowance per unit of magnitude.
    ///
    /// With `u = 2^-53` and `M[i] = |centre[i]| + Σ |axes[j][i]|`, the value of a linear form at
    /// the centre is off by at most `(D + 2) u Σ |n[i]| M[i]`, counting one rounding of the normal
    /// `n`. Its variation `Σ |n · axes[j]|` takes `D - 1` more roundings, and the comparison one.
    /// That makes `2D + 2`; the rest covers terms of second order and the rounding of `M`.
    pub const ROUNDING: f64 = (2 * D + 8) as f64 * ROUNDOFF;

    /// The part of `slack[axis]` that an index keeps free for rounding:
    /// [`ROUNDING`](Self::ROUNDING) times the box's magnitude on that axis.
    pub fn allowance(&self, axis: usize) -> f64 {
        // Scaled term by term, since the magnitude itself may overflow.
        let terms = self.axes.iter().chain([&self.centre]);
        terms.map(|vector| Self::ROUNDING * vector[axis].abs()).sum::<f64>() + UNDERFLOW
    }

    /// The lower and upper corner of an upright box around every point that an index keeps in this
    /// enclosure. A bound is infinite where it overflows.
    pub fn bounds(&self) -> ([f64; D], [f64; D]) {
        let (mut lower, mut upper) = (self.centre, self.centre);
        for i in 0..D {
            let reach = self.axes.iter().map(|axis| axis[i].abs()).sum::<f64>() + self.slack[i];
            lower[i] -= reach;
            upper[i] += reach;
        }
        (lower, upper)
    }
}
