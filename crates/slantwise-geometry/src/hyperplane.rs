//! Hyperplanes that are held exactly and evaluated through a filter.

use std::sync::Arc;

use slantwise_exact::{Dyadic, Sign, hyperplane_through, linear_sign, orientation};

use crate::Error;
use crate::error::{check_dimension, check_vertices};
use crate::probe::LinearFilter;

/// The points where `normal · x - offset` is zero, with the side on which it is positive.
///
/// ```
/// use slantwise_geometry::{Hyperplane, Sign};
///
/// let line = Hyperplane::through(&[[0.0, 0.0], [3.0, 1.0]])?;
/// assert_eq!(line.side(&[6.0, 2.0]), Sign::Zero);
/// assert_eq!(line.side(&[1.0, 1.0 / 3.0]), Sign::Negative); // the nearest f64 is below 1/3
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hyperplane<const D: usize> {
    filter: LinearFilter<D>,
    definition: Definition<D>,
    /// The definition describes the opposite orientation. The filter never does.
    reversed: bool,
}

#[derive(Clone, Debug)]
enum Definition<const D: usize> {
    Coefficients([f64; D], f64),
    Through([[f64; D]; D]),
    Exact(Arc<([Dyadic; D], Dyadic)>),
}

/// The exact value of a number that is known to be finite.
pub(crate) fn dyadic(value: f64) -> Dyadic {
    Dyadic::new(value).unwrap_or_default()
}

fn evaluate<const D: usize>(form: &([Dyadic; D], Dyadic), point: &[f64; D]) -> Dyadic {
    form.0.iter().zip(point).fold(-&form.1, |sum, (a, &x)| sum + a * &dyadic(x))
}

impl<const D: usize> Hyperplane<D> {
    /// The hyperplane `normal · x = offset`.
    ///
    /// # Errors
    /// A number is not finite, or the normal is zero.
    pub fn new(normal: [f64; D], offset: f64) -> Result<Self, Error> {
        check_dimension(D)?;
        if let Some(axis) = normal.iter().position(|value| !value.is_finite()) {
            return Err(Error::NonFiniteNormal { axis, value: normal[axis] });
        }
        if !offset.is_finite() {
            return Err(Error::NonFiniteParameter { name: "offset", value: offset });
        }
        let filter = LinearFilter::from_floats(normal, offset)
            .or_else(|| LinearFilter::from_exact(&normal.map(dyadic), &dyadic(offset)))
            .ok_or(Error::ZeroNormal)?;
        Ok(Self { filter, definition: Definition::Coefficients(normal, offset), reversed: false })
    }

    /// The hyperplane that passes exactly through `D` points. The positive side is where the
    /// determinant with rows `points[i] - x` is positive: in the plane, left of the way from the
    /// first point to the second.
    ///
    /// # Errors
    /// A coordinate is not finite, or the points lie in a smaller flat.
    #[inline]
    pub fn through(points: &[[f64; D]; D]) -> Result<Self, Error> {
        check_vertices(points)?;
        match LinearFilter::from_points(points) {
            Some(filter) => {
                Ok(Self { filter, definition: Definition::Through(*points), reversed: false })
            }
            None => Self::through_exactly(points),
        }
    }

    fn through_exactly(points: &[[f64; D]; D]) -> Result<Self, Error> {
        let form = hyperplane_through(points).map_err(|_| Error::DependentPoints)?;
        let filter = LinearFilter::from_exact(&form.0, &form.1).ok_or(Error::DependentPoints)?;
        // In many dimensions a determinant for each tie costs more than keeping the coefficients.
        let definition =
            if D <= 4 { Definition::Through(*points) } else { Definition::Exact(Arc::new(form)) };
        Ok(Self { filter, definition, reversed: false })
    }

    /// The hyperplane `normal · x = offset`, for coefficients that `f64` may not hold.
    ///
    /// # Errors
    /// The normal is zero.
    pub fn from_exact(normal: [Dyadic; D], offset: Dyadic) -> Result<Self, Error> {
        check_dimension(D)?;
        let filter = LinearFilter::from_exact(&normal, &offset).ok_or(Error::ZeroNormal)?;
        let fits = |value: &Dyadic| Dyadic::new(value.to_f64()).is_ok_and(|back| back == *value);
        let definition = if normal.iter().chain([&offset]).all(fits) {
            Definition::Coefficients(normal.map(|value| value.to_f64()), offset.to_f64())
        } else {
            Definition::Exact(Arc::new((normal, offset)))
        };
        Ok(Self { filter, definition, reversed: false })
    }

    /// The same hyperplane with its sides exchanged.
    #[must_use]
    #[inline]
    pub fn reversed(self) -> Self {
        Self { filter: self.filter.reversed(), reversed: !self.reversed, ..self }
    }

    /// The exact sign of `normal · point - offset`. The point must be finite; for any other the
    /// sign is arbitrary.
    #[inline]
    pub fn side(&self, point: &[f64; D]) -> Sign {
        self.filter.side(point).unwrap_or_else(|| self.exact_side(point))
    }

    #[cold]
    fn exact_side(&self, point: &[f64; D]) -> Sign {
        let sign = match &self.definition {
            Definition::Coefficients(normal, offset) => linear_sign(normal, point, *offset),
            Definition::Through(points) if points.contains(point) => Ok(Sign::Zero),
            Definition::Through(points) => orientation(points, point),
            Definition::Exact(form) => Ok(evaluate(form, point).sign()),
        }
        .unwrap_or(Sign::Zero);
        if self.reversed { -sign } else { sign }
    }

    /// The normal and the offset, exactly.
    pub fn exact(&self) -> ([Dyadic; D], Dyadic) {
        let (normal, offset) = match &self.definition {
            Definition::Coefficients(normal, offset) => (normal.map(dyadic), dyadic(*offset)),
            Definition::Through(points) => hyperplane_through(points)
                .unwrap_or_else(|_| unreachable!("the points were checked to be finite")),
            Definition::Exact(form) => (**form).clone(),
        };
        if self.reversed { (normal.map(|value| -value), -offset) } else { (normal, offset) }
    }

    /// Approximately a positive multiple of the normal and the offset, scaled so that the normal's
    /// largest component is about 2^-9 and no product with a finite point overflows. An offset
    /// that no finite point reaches is clamped. [`filter`](Self::filter) has the error bounds.
    pub fn rounded(&self) -> ([f64; D], f64) {
        (self.filter.normal(), self.filter.offset())
    }

    /// The rounded form with its error bounds, which the vector kernels evaluate.
    #[inline]
    pub fn filter(&self) -> &LinearFilter<D> {
        &self.filter
    }

    /// The side of the whole flat that the points span, if it is parallel to this hyperplane.
    pub(crate) fn side_of_flat(&self, points: &[[f64; D]]) -> Option<Sign> {
        let (first, rest) = points.split_first()?;
        let sign = self.side(first);
        if rest.iter().any(|point| self.side(point) != sign) {
            return None;
        }
        if sign == Sign::Zero {
            return Some(sign);
        }
        let form = self.exact();
        let height = evaluate(&form, first);
        rest.iter().all(|point| evaluate(&form, point) == height).then_some(sign)
    }
}
