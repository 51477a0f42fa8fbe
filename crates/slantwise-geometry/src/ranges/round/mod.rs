//! Balls, annuli and ellipsoids.

mod image;
mod metric;
mod rim;
mod shell;

use std::array::from_fn;

use metric::{Euclidean, Stretched};
pub(super) use rim::{Radius, Rim};
use shell::Shell;
use slantwise_exact::{Dyadic, determinant};

use crate::error::{check_dimension, is_finite};
use crate::probe::{Search, classify_one};
use crate::{Boundary, Enclosure, Error, Range, Relation};

/// The points within a distance of a centre: a disc in the plane. The distance is never rounded.
///
/// ```
/// use slantwise_geometry::{Ball, Boundary, Range};
///
/// let disc = Ball::new([1.0, 1.0], 5.0)?;
/// assert!(disc.contains(&[4.0, 5.0]));
/// assert!(!disc.with_boundary(Boundary::Excluded).contains(&[4.0, 5.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ball<const D: usize>(Shell<Euclidean, D>);

impl<const D: usize> Ball<D> {
    /// The closed ball of this radius, not its square. With radius 0 it holds its centre alone.
    ///
    /// # Errors
    /// A number is not finite, or the radius is negative.
    pub fn new(centre: [f64; D], radius: f64) -> Result<Self, Error> {
        check_centre(&centre)?;
        Ok(Self(Shell::new(centre, Euclidean, None, closed_rim(radius)?)))
    }

    /// The same ball, closed or open.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self(self.0.with_boundaries(Boundary::Included, boundary))
    }
}

/// The points whose distance from a centre lies between two radii: a ring, or a spherical shell.
#[derive(Clone, Debug)]
pub struct Annulus<const D: usize>(Shell<Euclidean, D>);

impl<const D: usize> Annulus<D> {
    /// The points with `inner <= distance <= outer`. With equal radii they are those of a sphere.
    ///
    /// # Errors
    /// A number is not finite, a radius is negative, or `inner` is above `outer`.
    pub fn new(centre: [f64; D], inner: f64, outer: f64) -> Result<Self, Error> {
        check_centre(&centre)?;
        let rims = (closed_rim(inner)?, closed_rim(outer)?);
        if inner > outer {
            return Err(Error::InvertedAnnulus { inner, outer });
        }
        Ok(Self::from_rims(centre, Some(rims.0), rims.1))
    }

    pub(super) fn from_rims(centre: [f64; D], inner: Option<Rim>, outer: Rim) -> Self {
        Self(Shell::new(centre, Euclidean, inner, outer))
    }

    /// The same annulus with a rule for each sphere. Rings that exclude one of the two tile space.
    #[must_use]
    pub fn with_boundaries(self, inner: Boundary, outer: Boundary) -> Self {
        Self(self.0.with_boundaries(inner, outer))
    }
}

/// The image of a ball under an affine map: an ellipse in the plane. Nothing is rounded, not even
/// the quotients by its radii.
///
/// ```
/// use slantwise_geometry::{Ellipsoid, Range};
///
/// let slanted = Ellipsoid::new([0.0, 0.0], [[10.0, 10.0], [-1.0, 1.0]])?;
/// assert!(slanted.contains(&[10.0, 10.0]) && !slanted.contains(&[2.0, 0.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Ellipsoid<const D: usize>(Shell<Stretched<D>, D>, Reach<D>);

/// At least how far a range extends from its centre along each axis.
type Reach<const D: usize> = [f64; D];

impl<const D: usize> Ellipsoid<D> {
    /// The points `centre + Σ u[j] * semi_axes[j]` with `Σ u[j]² <= 1`. The semi-axes need not be
    /// orthogonal: the columns of a covariance's Cholesky factor give its ellipsoid.
    ///
    /// # Errors
    /// A number is not finite, or the semi-axes are linearly dependent.
    pub fn new(centre: [f64; D], semi_axes: [[f64; D]; D]) -> Result<Self, Error> {
        check_centre(&centre)?;
        let entries = semi_axes.as_flattened().iter().map(|&value| exact("semi-axis", value));
        let (adjugate, volume) = invert(&entries.collect::<Result<Vec<_>, _>>()?, D)?;
        let metric = Stretched::new(from_fn(|j| from_fn(|i| adjugate[j * D + i].clone())));
        let rim = Rim { radius: Radius::RootOf(&volume * &volume), boundary: Boundary::Included };
        let reach = from_fn(|i| semi_axes.iter().fold(0.0, |sum, a| (sum + a[i].abs()).next_up()));
        Ok(Self(Shell::new(centre, metric, None, rim), reach))
    }

    /// The points with `Σ ((x[i] - centre[i]) / radii[i])² <= 1`.
    ///
    /// # Errors
    /// A number is not finite, or a radius is negative or zero.
    pub fn upright(centre: [f64; D], radii: [f64; D]) -> Result<Self, Error> {
        radii.iter().try_for_each(|&radius| closed_rim(radius).map(drop))?;
        Self::new(centre, from_fn(|j| from_fn(|i| if i == j { radii[i] } else { 0.0 })))
    }

    /// The same ellipsoid, closed or open.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self(self.0.with_boundaries(Boundary::Included, boundary), self.1)
    }
}

/// By Cramer's rule, the matrix and divisor that give a vector's coordinates in the basis of these
/// rows. The matrix's largest entry is near 1.
fn invert(rows: &[Dyadic], order: usize) -> Result<(Vec<Dyadic>, Dyadic), Error> {
    let volume_of =
        |rows: &[Dyadic]| determinant(&rows.chunks(order).collect::<Vec<_>>()).unwrap_or_default();
    let cofactor = |at: usize| {
        let mut replaced = rows.to_vec();
        replaced[at / order * order..][..order].fill(Dyadic::ZERO);
        replaced[at] = Dyadic::ONE;
        volume_of(&replaced)
    };
    let volume = volume_of(rows);
    if volume.is_zero() {
        return Err(Error::FlatEllipsoid);
    }
    let cofactors: Vec<_> = (0..rows.len()).map(cofactor).collect();
    let shift = -cofactors.iter().filter_map(Dyadic::exponent).max().unwrap_or(0);
    Ok((cofactors.iter().map(|entry| entry.scaled(shift)).collect(), volume.scaled(shift)))
}

fn exact(name: &'static str, value: f64) -> Result<Dyadic, Error> {
    Dyadic::new(value).map_err(|_| Error::NonFiniteParameter { name, value })
}

#[inline]
fn check_centre(centre: &[f64]) -> Result<(), Error> {
    check_dimension(centre.len())?;
    match centre.iter().find(|value| !value.is_finite()) {
        Some(&value) => Err(Error::NonFiniteParameter { name: "centre", value }),
        None => Ok(()),
    }
}

#[inline]
fn closed_rim(radius: f64) -> Result<Rim, Error> {
    if !radius.is_finite() {
        Err(Error::NonFiniteParameter { name: "radius", value: radius })
    } else if radius < 0.0 {
        Err(Error::NegativeRadius(radius))
    } else {
        Ok(Rim { radius: Radius::Float(radius), boundary: Boundary::Included })
    }
}

macro_rules! implement_range {
    ($($Shape:ident reaching $reach:expr),*) => {$(
        impl<const D: usize> Range<D> for $Shape<D> {
            #[inline]
            fn contains(&self, point: &[f64; D]) -> bool {
                is_finite(point) && self.0.admits(point)
            }

            fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
                classify_one(&self.0, enclosure)
            }

            #[inline]
            fn drive<S: Search<D>>(&self, search: S) -> S::Output {
                search.run(&self.0)
            }

            fn bounds(&self) -> Option<([f64; D], [f64; D])> {
                let reach: fn(&Self) -> Reach<D> = $reach;
                Some(self.0.around(reach(self)))
            }
        }
    )*};
}

implement_range!(
    Ball reaching |ball| [ball.0.outer_radius(); D],
    Annulus reaching |annulus| [annulus.0.outer_radius(); D],
    Ellipsoid reaching |ellipsoid| ellipsoid.1
);
