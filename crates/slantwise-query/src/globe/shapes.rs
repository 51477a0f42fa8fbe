//! The shapes of two and of three dimensions that no other has.

use std::sync::Arc;

use slantwise_index::globe::{Cap, InDegrees, SphericalPolygon};
use slantwise_index::probe::Search;
use slantwise_index::{Enclosure, Polygon, Range, Relation};
use slantwise_io::{Cause, Remedy};

use crate::dimension::array;
use crate::ranges::{NoShape, OwnShape};
use crate::{Error, Result, Zone};

/// A cap or a spherical polygon, as a range of unit vectors.
#[derive(Clone, Debug)]
pub(crate) enum OnSphere {
    Cap(Arc<InDegrees<Cap>>),
    Polygon(Arc<InDegrees<SphericalPolygon>>),
}

/// A polygon in the plane, or a shape on the globe as a range of longitudes and latitudes.
#[derive(Clone, Debug)]
pub(crate) enum OnMap {
    Flat(Polygon),
    Round(OnSphere),
}

impl OnSphere {
    /// A ball's radius is in metres, and a polygon's edges are arcs of great circles.
    pub(crate) fn of(zone: &Zone<'_>) -> Result<Self> {
        let refuse = |error: slantwise_index::globe::Error| Error::value(error.to_string());
        match zone {
            Zone::Ball(centre, metres) => {
                let cap = Cap::new(array(centre, "the centre")?, *metres).map_err(refuse)?;
                Ok(Self::Cap(Arc::new(cap.in_degrees())))
            }
            Zone::Polygons(parts) => {
                let polygon = SphericalPolygon::from_parts(&**parts).map_err(refuse)?;
                Ok(Self::Polygon(Arc::new(polygon.in_degrees())))
            }
            _ => {
                let message = "a range on the globe is a polygon or a radius round a point; an \
                               expression has no great circles or metres";
                let error = slantwise_io::Error::from(Cause::Value(message.into()));
                Err(error.remedy(Remedy::Filter).into())
            }
        }
    }
}

impl OwnShape<2> for OnMap {
    fn new(zone: &Zone<'_>) -> Result<Self> {
        <Polygon as OwnShape<2>>::new(zone).map(Self::Flat)
    }
}

impl OwnShape<3> for OnSphere {
    fn new(zone: &Zone<'_>) -> Result<Self> {
        <NoShape as OwnShape<3>>::new(zone).map(|none| match none {})
    }
}

macro_rules! on_sphere {
    ($shape:ident.$method:ident($argument:ident)) => {
        match $shape {
            OnSphere::Cap(cap) => cap.on_globe().$method($argument),
            OnSphere::Polygon(polygon) => polygon.on_globe().$method($argument),
        }
    };
}

impl Range<3> for OnSphere {
    fn contains(&self, point: &[f64; 3]) -> bool {
        on_sphere!(self.contains(point))
    }

    fn classify(&self, enclosure: &Enclosure<3>) -> Relation {
        on_sphere!(self.classify(enclosure))
    }

    fn drive<S: Search<3>>(&self, search: S) -> S::Output {
        on_sphere!(self.drive(search))
    }
}

macro_rules! on_map {
    ($shape:ident.$method:ident($($argument:ident)?)) => {
        match $shape {
            OnMap::Flat(polygon) => polygon.$method($($argument)?),
            OnMap::Round(OnSphere::Cap(cap)) => cap.$method($($argument)?),
            OnMap::Round(OnSphere::Polygon(polygon)) => polygon.$method($($argument)?),
        }
    };
}

impl Range<2> for OnMap {
    fn contains(&self, point: &[f64; 2]) -> bool {
        on_map!(self.contains(point))
    }

    fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
        on_map!(self.classify(enclosure))
    }

    fn drive<S: Search<2>>(&self, search: S) -> S::Output {
        on_map!(self.drive(search))
    }

    fn as_polygon(&self) -> Option<&Polygon> {
        on_map!(self.as_polygon())
    }

    fn outline(&self) -> Option<(&Polygon, f64)> {
        on_map!(self.outline())
    }

    fn bounds(&self) -> Option<([f64; 2], [f64; 2])> {
        on_map!(self.bounds())
    }
}
