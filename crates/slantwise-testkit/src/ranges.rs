//! Queries as the product's ranges. The oracle uses nothing from here.

use slantwise_geometry::probe::Search;
use slantwise_geometry::{
    AxisBox, Boundary, Enclosure, Error, Polygon, Polytope, Range, Relation, Simplex,
};

use crate::{Halfspace, Query};

type ProductHalfspace<const D: usize> = slantwise_geometry::Halfspace<D>;

/// The product's range for a [`Query`], searched through that range's own probe.
///
/// Polygons are planar, so [`Range`] is implemented for each `D` from 1 to 8 in turn. Code that is generic in `D`
/// needs the bound `where QueryRange<D>: Range<D>`.
#[derive(Clone, Debug)]
pub struct QueryRange<const D: usize>(Shape<D>);

#[derive(Clone, Debug)]
enum Shape<const D: usize> {
    Halfspace(ProductHalfspace<D>),
    Simplex(Simplex<D>),
    Polytope(Polytope<D>),
    Box(AxisBox<D>),
    Polygon(Polygon),
}

impl<const D: usize> Query<D> {
    /// The same region as a range, or the product's refusal. No query from [`queries`](crate::queries) is refused.
    pub fn to_range(&self) -> Result<QueryRange<D>, Error> {
        Ok(QueryRange(match self {
            Self::Halfspace(halfspace) => Shape::Halfspace(halfspace.to_range()?),
            Self::Simplex(vertices) => Shape::Simplex(Simplex::new(vertices)?),
            Self::Intersection(halfspaces) => {
                let halfspaces: Result<Vec<_>, _> =
                    halfspaces.iter().map(Halfspace::to_range).collect();
                Shape::Polytope(Polytope::new(halfspaces?))
            }
            Self::Box { lower, upper } => Shape::Box(AxisBox::new(*lower, *upper)?),
            Self::Polygon { parts, closed } => {
                assert_eq!(D, 2, "polygons are planar");
                Shape::Polygon(Polygon::from_parts(parts)?.with_boundary(boundary(*closed)))
            }
        }))
    }
}

impl<const D: usize> Halfspace<D> {
    /// The same halfspace as the product's type, or its refusal.
    pub fn to_range(&self) -> Result<ProductHalfspace<D>, Error> {
        let (halfspace, closed) = match self {
            Self::Coefficients { normal, offset, closed } => {
                (ProductHalfspace::new(*normal, *offset)?, closed)
            }
            Self::Through { points, closed } => (ProductHalfspace::through(points)?, closed),
        };
        Ok(halfspace.with_boundary(boundary(*closed)))
    }
}

pub(crate) fn boundary(closed: bool) -> Boundary {
    if closed { Boundary::Included } else { Boundary::Excluded }
}

/// Calls a method of the range inside, among the shapes that exist in every dimension and any others listed.
macro_rules! forward {
    ($range:ident.$method:ident $arguments:tt $(, $Other:ident)?) => {
        match &$range.0 {
            Shape::Halfspace(shape) => shape.$method $arguments,
            Shape::Simplex(shape) => shape.$method $arguments,
            Shape::Polytope(shape) => shape.$method $arguments,
            Shape::Box(shape) => shape.$method $arguments,
            $(Shape::$Other(shape) => shape.$method $arguments,)?
            #[allow(unreachable_patterns, reason = "the plane has every shape")]
            _ => unreachable!("`to_range` makes polygons only in the plane"),
        }
    };
}

macro_rules! implement_range {
    ($($dimension:literal $(with $Other:ident)?),*) => {$(
        impl Range<$dimension> for QueryRange<$dimension> {
            #[inline]
            fn contains(&self, point: &[f64; $dimension]) -> bool {
                forward!(self.contains(point) $(, $Other)?)
            }

            #[inline]
            fn classify(&self, enclosure: &Enclosure<$dimension>) -> Relation {
                forward!(self.classify(enclosure) $(, $Other)?)
            }

            fn drive<S: Search<$dimension>>(&self, search: S) -> S::Output {
                forward!(self.drive(search) $(, $Other)?)
            }

            fn as_halfspace(&self) -> Option<&ProductHalfspace<$dimension>> {
                if let Shape::Halfspace(halfspace) = &self.0 { Some(halfspace) } else { None }
            }

            fn as_polygon(&self) -> Option<&Polygon> {
                if let Shape::Polygon(polygon) = &self.0 { Some(polygon) } else { None }
            }

            fn bounds(&self) -> Option<([f64; $dimension], [f64; $dimension])> {
                forward!(self.bounds() $(, $Other)?)
            }
        }
    )*};
}

implement_range!(1, 2 with Polygon, 3, 4, 5, 6, 7, 8);
