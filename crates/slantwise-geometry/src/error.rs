//! What can be wrong with a shape.

/// The highest dimension that shapes and indexes cover. The lowest is 1.
pub const MAX_DIMENSION: usize = 8;

/// Why a shape was refused. Positions and axes count from 0.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A defining point has a coordinate that is NaN or infinite.
    #[error("vertex {vertex}, axis {axis}: {value} is not a finite number")]
    NonFiniteVertex {
        /// The point's position among those given; a polygon's rings are counted through.
        vertex: usize,
        /// The coordinate's axis.
        axis: usize,
        /// The coordinate.
        value: f64,
    },
    /// A component of a normal is NaN or infinite.
    #[error("the normal, axis {axis}: {value} is not a finite number")]
    NonFiniteNormal {
        /// The component's axis.
        axis: usize,
        /// The component.
        value: f64,
    },
    /// A single number that defines the shape is NaN or infinite.
    #[error("the {name}: {value} is not a finite number")]
    NonFiniteParameter {
        /// What the number stands for, such as `offset`.
        name: &'static str,
        /// The number.
        value: f64,
    },
    /// Every component of a normal is zero.
    #[error("the normal is zero, so it defines no hyperplane")]
    ZeroNormal,
    /// The points meant to define a hyperplane lie in a smaller flat.
    #[error("the points are affinely dependent, so many hyperplanes pass through them")]
    DependentPoints,
    /// A simplex was given the wrong number of vertices.
    #[error("a simplex in this dimension has {expected} vertices, not {found}")]
    VertexCount {
        /// One more than the dimension.
        expected: usize,
        /// The number given.
        found: usize,
    },
    /// A box's lower corner is above its upper corner.
    #[error("axis {axis}: the lower bound {lower} is above the upper bound {upper}")]
    InvertedBox {
        /// The axis on which the bounds are reversed.
        axis: usize,
        /// The lower corner's coordinate.
        lower: f64,
        /// The upper corner's coordinate.
        upper: f64,
    },
    /// The dimension is 0 or above [`MAX_DIMENSION`].
    #[error("dimension {0} is outside the limit of 1 to {MAX_DIMENSION}")]
    Dimension(usize),
    /// A radius is below zero.
    #[error("the radius {0} is negative")]
    NegativeRadius(f64),
    /// An annulus's inner radius is above its outer radius.
    #[error("the inner radius {inner} is above the outer radius {outer}")]
    InvertedAnnulus {
        /// The inner radius.
        inner: f64,
        /// The outer radius.
        outer: f64,
    },
    /// An ellipsoid's semi-axes do not span the space.
    #[error("the semi-axes are zero or linearly dependent, so the ellipsoid has no volume")]
    FlatEllipsoid,
    /// A polynomial has a constant that is not finite, or is past a limit.
    #[error(transparent)]
    Polynomial(slantwise_exact::Error),
    /// A polynomial has a variable that the points lack.
    #[error("a polynomial uses axis {axis}, but the points have {dimension} coordinates")]
    UnknownAxis {
        /// The variable's axis.
        axis: usize,
        /// The range's dimension.
        dimension: usize,
    },
    /// A shape is larger than a stated limit.
    #[error("more {what} than the limit of {limit}")]
    Limit {
        /// What there is too much of.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
}

pub(crate) fn check_dimension(dimension: usize) -> Result<(), Error> {
    match dimension {
        1..=MAX_DIMENSION => Ok(()),
        _ => Err(Error::Dimension(dimension)),
    }
}

#[inline]
pub(crate) fn is_finite<const D: usize>(point: &[f64; D]) -> bool {
    point.iter().all(|value| value.is_finite())
}

#[inline]
pub(crate) fn check_vertex(vertex: usize, point: &[f64]) -> Result<(), Error> {
    match point.iter().position(|value| !value.is_finite()) {
        Some(axis) => Err(Error::NonFiniteVertex { vertex, axis, value: point[axis] }),
        None => Ok(()),
    }
}

#[inline]
pub(crate) fn check_vertices<const D: usize>(points: &[[f64; D]]) -> Result<(), Error> {
    check_dimension(D)?;
    points.iter().enumerate().try_for_each(|(vertex, point)| check_vertex(vertex, point))
}

#[cfg(test)]
mod tests {
    use super::Error;
    use crate::{AxisBox, Halfspace, Polygon, Range, Simplex};

    const INFINITY: f64 = f64::INFINITY;

    #[test]
    fn a_number_that_is_not_finite_is_named_with_its_place() {
        let vertex = |vertex, axis| Error::NonFiniteVertex { vertex, axis, value: INFINITY };
        assert_eq!(Halfspace::through(&[[0.0, 0.0], [INFINITY, 1.0]]).unwrap_err(), vertex(1, 0));
        assert_eq!(Simplex::new(&[[0.0], [INFINITY]]).unwrap_err(), vertex(1, 0));
        assert_eq!(AxisBox::new([0.0, 0.0], [1.0, INFINITY]).unwrap_err(), vertex(1, 1));
        let rings = [vec![[0.0, 0.0]; 3], vec![[0.0, 0.0], [1.0, INFINITY]]];
        assert_eq!(Polygon::new(rings).unwrap_err(), vertex(4, 1));
        let normal = Error::NonFiniteNormal { axis: 1, value: INFINITY };
        assert_eq!(Halfspace::new([1.0, INFINITY], 0.0).unwrap_err(), normal);
        let offset = Halfspace::new([1.0], f64::NAN).unwrap_err();
        assert_eq!(offset.to_string(), "the offset: NaN is not a finite number");
    }

    #[test]
    fn a_shape_that_is_not_defined_is_refused() {
        assert_eq!(Halfspace::new([0.0, -0.0], 1.0).unwrap_err(), Error::ZeroNormal);
        let collinear = [[0.0, 0.0, 0.0], [1.0, 2.0, 3.0], [2.0, 4.0, 6.0]];
        assert_eq!(Halfspace::through(&collinear).unwrap_err(), Error::DependentPoints);
        assert_eq!(
            Simplex::new(&collinear).unwrap_err(),
            Error::VertexCount { expected: 4, found: 3 }
        );
        let inverted = Error::InvertedBox { axis: 0, lower: 2.0, upper: 1.0 };
        assert_eq!(AxisBox::new([2.0], [1.0]).unwrap_err(), inverted);
        assert_eq!(Halfspace::new([1.0; 9], 0.0).unwrap_err(), Error::Dimension(9));
    }

    #[test]
    fn no_range_holds_a_point_that_is_not_finite() {
        let halfspace = Halfspace::new([1.0, 0.0], 5.0).unwrap();
        for point in [[-INFINITY, 0.0], [0.0, f64::NAN]] {
            assert!(
                !halfspace.contains(&point) && !halfspace.clone().complement().contains(&point)
            );
            assert!(!AxisBox::new([f64::MIN; 2], [f64::MAX; 2]).unwrap().contains(&point));
        }
    }
}
