//! Query polygons, read or generated.

use std::f64::consts::TAU;
use std::path::Path;

use anyhow::{Context, Result, bail};
use geo::{Geometry, GeometryCollection, LineString, MultiPolygon};
use rand::RngExt;
use slantwise_benches::queries;

/// One polygon, in the form that each side starts from.
pub(crate) struct Shape {
    /// The rings of each part.
    pub(crate) parts: Vec<Vec<Vec<[f64; 2]>>>,
    /// Each part on its own, as the type that geo's index takes.
    pub(crate) for_geo: Vec<MultiPolygon>,
}

impl Shape {
    fn new(parts: Vec<geo::Polygon>) -> Self {
        let ring = |ring: &LineString| ring.coords().map(|at| [at.x, at.y]).collect();
        let rings = |part: &geo::Polygon| {
            [part.exterior()].into_iter().chain(part.interiors()).map(ring).collect()
        };
        Self {
            parts: parts.iter().map(rings).collect(),
            for_geo: parts.into_iter().map(MultiPolygon::from).collect(),
        }
    }

    /// A ring around a centre, with these radii at even angles.
    fn star([x, y]: [f64; 2], radii: &[f64]) -> Self {
        let vertices = radii.iter().enumerate().map(|(i, radius)| {
            let (sin, cos) = (TAU * i as f64 / radii.len() as f64).sin_cos();
            [x + radius * cos, y + radius * sin]
        });
        Self::new(vec![geo::Polygon::new(vertices.collect(), Vec::new())])
    }
}

/// The features of a GeoJSON file.
pub(crate) fn read(path: &Path) -> Result<Vec<Shape>> {
    let read = || {
        let json: geojson::GeoJson = std::fs::read_to_string(path)?.parse()?;
        let shapes = GeometryCollection::try_from(&json)?.into_iter().map(|shape| match shape {
            Geometry::Polygon(part) => Ok(Shape::new(vec![part])),
            Geometry::MultiPolygon(parts) => Ok(Shape::new(parts.0)),
            _ => bail!("a feature is not a polygon"),
        });
        shapes.collect::<Result<_>>()
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

pub(crate) fn hexagon(centre: [f64; 2], radius: f64) -> Shape {
    Shape::star(centre, &[radius; 6])
}

/// An island in the unit square whose coast has bays at every scale down to its edges.
pub(crate) fn rough_outline(vertices: usize) -> Shape {
    let mut random = queries::random();
    let mut radii = vec![0.35; vertices];
    for octave in 1..vertices.ilog2() - 1 {
        let (waves, phase) = (f64::from((1 << octave) + 1), random.random_range(0.0..TAU));
        let amplitude = 0.12 * waves.powf(-0.8);
        for (i, radius) in radii.iter_mut().enumerate() {
            *radius += amplitude * (phase + waves * TAU * i as f64 / vertices as f64).sin();
        }
    }
    Shape::star([0.5, 0.5], &radii)
}
