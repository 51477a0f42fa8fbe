//! Coordinates with respect to slanted axes.

use std::array::from_fn;

use super::Axes;

/// A set of axes, factored by Gaussian elimination with scaled partial pivoting.
///
/// Solving with the factors, unlike multiplying by an inverse, gives coordinates that lead back to
/// the point within rounding even when the axes are nearly parallel. Dependent axes give NaN.
pub(crate) struct Frame<const D: usize> {
    /// The coordinate axis of each equation, and the factor that brings it to unit size.
    equations: [(usize, f64); D],
    /// The unit lower and the upper triangle.
    factors: [[f64; D]; D],
    /// The reciprocals of the upper triangle's diagonal.
    reciprocals: [f64; D],
}

impl<const D: usize> Frame<D> {
    pub(crate) fn new(axes: &Axes<D>) -> Self {
        let size = |i: usize| axes.iter().fold(0.0, |size, axis| axis[i].abs().max(size));
        let mut equations: [(usize, f64); D] = from_fn(|i| (i, 1.0 / size(i)));
        let mut factors: [[f64; D]; D] = from_fn(|i| from_fn(|j| axes[j][i] * equations[i].1));
        let mut reciprocals = [0.0; D];
        for j in 0..D {
            let mut pivot = j;
            for i in j + 1..D {
                if factors[i][j].abs() > factors[pivot][j].abs() {
                    pivot = i;
                }
            }
            factors.swap(j, pivot);
            equations.swap(j, pivot);
            reciprocals[j] = 1.0 / factors[j][j];
            for i in j + 1..D {
                factors[i][j] *= reciprocals[j];
                for k in j + 1..D {
                    factors[i][k] -= factors[i][j] * factors[j][k];
                }
            }
        }
        Self { equations, factors, reciprocals }
    }

    /// The `u` with `origin + Σ u[j] * axes[j] = point`.
    #[inline(always)]
    pub(crate) fn locate(&self, origin: &[f64; D], point: &[f64; D]) -> [f64; D] {
        let mut values = [0.0; D];
        for i in 0..D {
            let (axis, scale) = self.equations[i];
            values[i] = (point[axis] - origin[axis]) * scale;
            for k in 0..i {
                values[i] -= self.factors[i][k] * values[k];
            }
        }
        for i in (0..D).rev() {
            for k in i + 1..D {
                values[i] -= self.factors[i][k] * values[k];
            }
            values[i] *= self.reciprocals[i];
        }
        values
    }

    /// For each coordinate axis, the frame coordinates of a step of this length along it.
    pub(crate) fn steps(&self, lengths: &[f64; D]) -> [[f64; D]; D] {
        from_fn(|i| self.locate(&[0.0; D], &from_fn(|k| if k == i { lengths[i] } else { 0.0 })))
    }

    /// How far each frame coordinate varies within an upright box of these half-widths.
    pub(crate) fn spread_of(&self, half_widths: &[f64; D]) -> [f64; D] {
        let steps = self.steps(half_widths);
        from_fn(|j| steps.iter().map(|step| step[j].abs()).sum())
    }

    /// The volume that the axes span, as a share of an upright box's.
    pub(crate) fn volume_relative_to(&self, upright: &Axes<D>) -> f64 {
        let share = |(i, &(axis, scale)): (usize, &(usize, f64))| {
            self.factors[i][i].abs() / (scale * upright[axis][axis])
        };
        self.equations.iter().enumerate().map(share).product()
    }
}
