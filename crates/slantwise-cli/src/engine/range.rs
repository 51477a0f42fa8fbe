//! One type for every range of a dimension.

use slantwise::probe::Search;
use slantwise::{Enclosure, Halfspace, Polygon, Range, Relation};
use slantwise_io::{Cause, Queries, Query, Region, Shape};

use crate::failure::Result;

/// `P` is [`Polygon`] in the plane and [`NoPolygon`] elsewhere.
#[derive(Clone, Debug)]
pub(crate) enum AnyRange<const D: usize, P> {
    Region(Region<D>),
    Polygon(P),
}

/// The polygons of a dimension.
pub(crate) trait PolygonIn<const D: usize>: Range<D> + Sized + Sync + 'static {
    fn from_parts(parts: &[Vec<Vec<[f64; 2]>>]) -> std::result::Result<Self, String>;
}

impl PolygonIn<2> for Polygon {
    fn from_parts(parts: &[Vec<Vec<[f64; 2]>>]) -> std::result::Result<Self, String> {
        Polygon::from_parts(parts).map_err(|error| error.to_string())
    }
}

#[derive(Clone, Debug)]
pub(crate) enum NoPolygon {}

impl<const D: usize> PolygonIn<D> for NoPolygon {
    fn from_parts(_: &[Vec<Vec<[f64; 2]>>]) -> std::result::Result<Self, String> {
        Err(format!("a polygon needs points with 2 coordinates, not {D}"))
    }
}

impl<const D: usize> Range<D> for NoPolygon {
    fn contains(&self, _: &[f64; D]) -> bool {
        match *self {}
    }

    fn classify(&self, _: &Enclosure<D>) -> Relation {
        match *self {}
    }

    fn drive<S: Search<D>>(&self, _: S) -> S::Output {
        match *self {}
    }
}

impl<const D: usize, P: Range<D>> Range<D> for AnyRange<D, P> {
    fn contains(&self, point: &[f64; D]) -> bool {
        match self {
            Self::Region(region) => region.contains(point),
            Self::Polygon(polygon) => polygon.contains(point),
        }
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        match self {
            Self::Region(region) => region.classify(enclosure),
            Self::Polygon(polygon) => polygon.classify(enclosure),
        }
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        match self {
            Self::Region(region) => region.drive(search),
            Self::Polygon(polygon) => polygon.drive(search),
        }
    }

    fn as_halfspace(&self) -> Option<&Halfspace<D>> {
        if let Self::Region(region) = self { region.as_halfspace() } else { None }
    }
}

/// The range of each query. `axes` is as [`crate::data::bind`] returns it.
pub(crate) fn lower<const D: usize, P: PolygonIn<D>>(
    queries: &Queries,
    axes: &[Vec<usize>],
) -> Result<Vec<AnyRange<D, P>>> {
    let lower = |(query, axes): (&Query, &Vec<usize>)| {
        let range = match &query.shape {
            Shape::Expression(expression) => expression.region(axes).map(AnyRange::Region),
            Shape::Polygons(parts) => P::from_parts(parts)
                .map(AnyRange::Polygon)
                .map_err(|cause| Cause::Value(cause).into()),
            _ => Err(Cause::Unsupported("this kind of range cannot be searched".into()).into()),
        };
        Ok(range.map_err(|error| queries.locate(query, error))?)
    };
    queries.queries.iter().zip(axes).map(lower).collect()
}
