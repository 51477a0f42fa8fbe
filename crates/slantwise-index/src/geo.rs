//! Points, lines and polygons of any crate that implements `geo-traits`, such as `geo` and `wkt`.
//!
//! Coordinates are taken exactly or refused. Lines and polygons are planar: their heights and
//! measures are ignored.
//!
//! ```
//! use geo_types::{point, polygon};
//!
//! let towns = [point!(x: 0.0, y: 0.0), point!(x: 2.0, y: 1.0), point!(x: 4.0, y: 4.0)];
//! let county = polygon![(x: 0.0, y: 0.0), (x: 4.0, y: 0.0), (x: 0.0, y: 4.0)];
//! let index = slantwise_index::PointIndex::from_geo(&towns)?;
//! assert_eq!(index.count_geo(&county)?, 2);
//!
//! let population = index.with_weights(&[500_u32, 1_200, 80])?;
//! assert_eq!(population.sum(&slantwise_index::geo::polygon(&county)?), 1_700);
//! # Ok::<(), slantwise_index::Error>(())
//! ```

use geo_traits::{
    CoordTrait, Dimensions, GeometryCollectionTrait, GeometryTrait, GeometryType, LineStringTrait,
    LineTrait, MultiLineStringTrait, MultiPolygonTrait, PointTrait, PolygonTrait, RectTrait,
    TriangleTrait,
};

use crate::{
    Builder, Coordinate, Error, PointIndex, Polygon, SegmentIndex, SegmentQuery, TreeError,
};

type Path = Vec<[f64; 2]>;

/// The first `D` coordinates of each point, to [build](crate::PointIndexBuilder::build) with.
///
/// # Errors
/// A point is empty or has fewer coordinates, or `f64` cannot hold one.
pub fn points<const D: usize>(
    points: impl IntoIterator<Item: PointTrait<T: Coordinate>>,
) -> Result<Vec<[f64; D]>, Error> {
    let each = points.into_iter().enumerate().map(|(row, point)| {
        position(row, &point.coord().ok_or(Error::Geometry { row, cause: "the point is empty" })?)
    });
    each.collect()
}

/// A polygon, multipolygon, rectangle or triangle, or a collection of them, as a range.
///
/// # Errors
/// It holds a point or a line, or a coordinate is not finite or would be rounded.
pub fn polygon(geometry: &impl GeometryTrait<T: Coordinate>) -> Result<Polygon, Error> {
    let mut parts = Parts::default();
    parts.add(0, geometry)?;
    if !parts.lines.is_empty() {
        return Err(Error::Geometry { row: 0, cause: "a line is not a region" });
    }
    Ok(Polygon::from_parts(&parts.polygons)?)
}

/// The edges of one geometry: those of its lines, then those of its rings, which are closed.
///
/// # Errors
/// It holds a point, or a coordinate would be rounded.
pub fn edges(geometry: &impl GeometryTrait<T: Coordinate>) -> Result<Vec<[[f64; 2]; 2]>, Error> {
    edges_in_row(0, geometry)
}

/// A line as a query of a [`SegmentIndex`].
///
/// # Errors
/// A coordinate is not finite or would be rounded.
pub fn segment(line: &impl LineTrait<T: Coordinate>) -> Result<SegmentQuery, Error> {
    Ok(SegmentQuery::segment(position(0, &line.start())?, position(0, &line.end())?)?)
}

impl PointIndex<2> {
    /// Indexes the `x` and `y` of some points. For heights or options, see [`points`].
    ///
    /// # Errors
    /// As for [`points`] and [`PointIndex::new`].
    pub fn from_geo(
        geometries: impl IntoIterator<Item: PointTrait<T: Coordinate>>,
    ) -> Result<Self, Error> {
        Self::new(&points::<2>(geometries)?)
    }

    /// How many points are in a [`polygon`], or on its boundary. It fails as that does.
    pub fn count_geo(&self, region: &impl GeometryTrait<T: Coordinate>) -> Result<usize, Error> {
        Ok(self.count(&polygon(region)?))
    }

    /// Whether any point is in a [`polygon`]. It fails as that does.
    pub fn any_geo(&self, region: &impl GeometryTrait<T: Coordinate>) -> Result<bool, Error> {
        Ok(self.any(&polygon(region)?))
    }

    /// The rows of the points in a [`polygon`], in no set order. It fails as that does.
    pub fn report_geo(
        &self,
        region: &impl GeometryTrait<T: Coordinate>,
    ) -> Result<Vec<usize>, Error> {
        Ok(self.report(&polygon(region)?))
    }
}

impl Builder {
    /// Indexes the [`edges`] of some geometries, in order. Also returns, for each row of the index,
    /// the position of its geometry.
    ///
    /// # Errors
    /// As for [`edges`] and [`segments`](Self::segments).
    pub fn segments_geo(
        &self,
        geometries: impl IntoIterator<Item: GeometryTrait<T: Coordinate>>,
    ) -> Result<(SegmentIndex, Vec<usize>), Error> {
        let (mut segments, mut owners) = (Vec::new(), Vec::new());
        for (row, geometry) in geometries.into_iter().enumerate() {
            segments.append(&mut edges_in_row(row, &geometry)?);
            owners.resize(segments.len(), row);
        }
        Ok((self.segments(&segments)?, owners))
    }
}

fn edges_in_row(
    row: usize,
    geometry: &impl GeometryTrait<T: Coordinate>,
) -> Result<Vec<[[f64; 2]; 2]>, Error> {
    let mut parts = Parts::default();
    parts.add(row, geometry)?;
    let mut edges = Vec::new();
    for path in parts.lines.iter().chain(parts.polygons.iter().flatten()) {
        edges.extend(path.windows(2).map(|ends| [ends[0], ends[1]]));
        if let [only] = path[..] {
            edges.push([only, only]);
        }
    }
    Ok(edges)
}

fn position<const D: usize>(
    row: usize,
    coord: &impl CoordTrait<T: Coordinate>,
) -> Result<[f64; D], Error> {
    let spatial = match coord.dim() {
        Dimensions::Xy | Dimensions::Xym => 2,
        Dimensions::Xyz | Dimensions::Xyzm => 3,
        Dimensions::Unknown(size) => size,
    };
    let mut position = [0.0; D];
    for axis in 0..D {
        let value = coord.nth(axis).filter(|_| axis < spatial);
        let value = value.ok_or(Error::Geometry { row, cause: "it has too few coordinates" })?;
        position[axis] = value.to_exact_f64().ok_or(TreeError::Inexact { row, axis })?;
    }
    Ok(position)
}

fn path(
    row: usize,
    coords: impl IntoIterator<Item: CoordTrait<T: Coordinate>>,
) -> Result<Path, Error> {
    coords.into_iter().map(|coord| position(row, &coord)).collect()
}

fn closed(mut ring: Path) -> Path {
    if ring.first() != ring.last() {
        ring.push(ring[0]);
    }
    ring
}

#[derive(Default)]
struct Parts {
    lines: Vec<Path>,
    polygons: Vec<Vec<Path>>,
}

impl Parts {
    fn add(
        &mut self,
        row: usize,
        geometry: &impl GeometryTrait<T: Coordinate>,
    ) -> Result<(), Error> {
        match geometry.as_type() {
            GeometryType::Point(_) | GeometryType::MultiPoint(_) => {
                return Err(Error::Geometry { row, cause: "a point is no line or polygon" });
            }
            GeometryType::Line(line) => self.lines.push(path(row, line.coords())?),
            GeometryType::LineString(line) => self.lines.push(path(row, line.coords())?),
            GeometryType::MultiLineString(lines) => {
                for line in lines.line_strings() {
                    self.lines.push(path(row, line.coords())?);
                }
            }
            GeometryType::Polygon(polygon) => self.add_polygon(row, polygon)?,
            GeometryType::MultiPolygon(all) => {
                all.polygons().try_for_each(|polygon| self.add_polygon(row, &polygon))?;
            }
            GeometryType::Triangle(triangle) => {
                self.polygons.push(vec![closed(path(row, triangle.coords())?)]);
            }
            GeometryType::Rect(rect) => {
                let (low, high) = (position(row, &rect.min())?, position(row, &rect.max())?);
                self.polygons.push(vec![vec![
                    low,
                    [high[0], low[1]],
                    high,
                    [low[0], high[1]],
                    low,
                ]]);
            }
            GeometryType::GeometryCollection(all) => {
                all.geometries().try_for_each(|member| self.add(row, &member))?;
            }
        }
        Ok(())
    }

    fn add_polygon(
        &mut self,
        row: usize,
        polygon: &impl PolygonTrait<T: Coordinate>,
    ) -> Result<(), Error> {
        let rings = polygon.exterior().into_iter().chain(polygon.interiors());
        let rings = rings.map(|ring| path(row, ring.coords()).map(closed));
        self.polygons.push(rings.collect::<Result<_, _>>()?);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use geo_types::{Geometry, GeometryCollection, Line, Point, Rect, Triangle};
    use geo_types::{line_string, polygon};

    use super::*;

    fn grid() -> PointIndex<2> {
        PointIndex::from_geo((0..100).map(|i| Point::new(i % 10, i / 10))).unwrap()
    }

    #[test]
    fn every_kind_of_region_is_closed() {
        let frame = polygon!(
            exterior: [(x: 0, y: 0), (x: 4, y: 0), (x: 4, y: 4), (x: 0, y: 4)],
            interiors: [[(x: 1, y: 1), (x: 3, y: 1), (x: 3, y: 3), (x: 1, y: 3)]],
        );
        let (index, rect) = (grid(), Rect::new((7, 7), (9, 8)));
        assert_eq!(index.count_geo(&frame), Ok(24));
        assert_eq!(
            index.count_geo(&Triangle::new((0, 0).into(), (2, 0).into(), (0, 2).into())),
            Ok(6)
        );
        assert_eq!(index.report_geo(&Rect::new((3.5_f32, 1.5), (4.5, 2.5))), Ok(vec![24]));
        let inner = Geometry::GeometryCollection(GeometryCollection(vec![rect.into()]));
        assert_eq!(index.count_geo(&GeometryCollection(vec![frame.into(), inner])), Ok(30));
        assert_eq!(index.any_geo(&geo_types::MultiPolygon::<f64>(Vec::new())), Ok(false));
    }

    #[test]
    fn edges_remember_their_geometry() {
        let road = line_string![(x: 0, y: 5), (x: 2, y: 5), (x: 4, y: 6)];
        let shapes: [Geometry<i32>; 2] = [road.into(), Rect::new((0, 0), (2, 2)).into()];
        let (index, owners) = Builder::new().segments_geo(&shapes).unwrap();
        assert_eq!(owners, [0, 0, 1, 1, 1, 1]);
        assert_eq!(index.count(&segment(&Line::new((1, -1), (1, 5))).unwrap()), 3);
    }

    #[test]
    fn what_would_be_misread_is_refused_with_its_row() {
        let far = [Point::new(0, 0), Point::new(1, (1_i64 << 53) + 1)];
        assert_eq!(points::<2>(&far), Err(TreeError::Inexact { row: 1, axis: 1 }.into()));
        assert!(matches!(points::<3>(&far), Err(Error::Geometry { row: 0, .. })));
        assert!(matches!(
            grid().count_geo(&Line::new((0, 0), (1, 1))),
            Err(Error::Geometry { .. })
        ));
    }
}
