//! Longitudes and latitudes: caps, great-circle polygons, and neighbours in metres.
//!
//! ```
//! use slantwise_index::globe::{Cap, GlobeIndex, SphericalPolygon};
//!
//! let towns = [[178.44, -18.14], [-178.8, -18.2], [-171.77, -13.83]];
//! let index = GlobeIndex::new(&towns)?;
//! assert_eq!(index.count(&Cap::new([180.0, -18.0], 250e3)?), 2);
//!
//! let fiji = [[176.0, -20.0], [-178.0, -20.0], [-178.0, -15.0], [176.0, -15.0]];
//! assert_eq!(index.count(&SphericalPolygon::new([fiji])?), 2);
//!
//! let across = index.nearest_others(1)[0][0];
//! assert_eq!((across.row, (across.distance / 1000.0).round()), (1, 292.0));
//! # Ok::<(), slantwise_index::Error>(())
//! ```

use std::ops::Deref;

pub use slantwise_globe::{
    Cap, EARTH_RADIUS, Error, InDegrees, Length, SphericalPolygon, check_position, chord_to_metres,
    extend_unit_vectors, metres_to_chord, unit_vector, unit_vectors, wrap_longitude,
};
use slantwise_tree::parallel;

use crate::{Method, Neighbour, PointIndex, PointIndexBuilder, Tree};

/// An index over longitudes and latitudes in degrees. It dereferences to the [`Tree`] of their
/// [`unit_vector`]s, whose queries take a [`Cap`] or a [`SphericalPolygon`].
#[derive(Clone, Debug)]
pub struct GlobeIndex(PointIndex<3>);

impl GlobeIndex {
    /// Indexes positions with the default options. [`PointIndexBuilder::build_globe`] takes others.
    ///
    /// # Errors
    /// A longitude is not finite, a latitude is not between -90 and 90, or there are too many.
    pub fn new(positions: &[[f64; 2]]) -> Result<Self, crate::Error> {
        PointIndex::builder().build_globe(positions)
    }

    /// The method that built the index; never [`Method::Auto`].
    pub fn method(&self) -> Method {
        self.0.method()
    }

    /// The `k` places nearest to a position, nearest first, with distances in metres; all of them if
    /// there are no more than `k`. The order is exactly that of the chords between the unit vectors,
    /// and equal chords go by row. See [`chord_to_metres`] for the precision near the antipode.
    ///
    /// # Errors
    /// The position is no place.
    pub fn nearest(&self, position: [f64; 2], k: usize) -> Result<Vec<Neighbour>, crate::Error> {
        Ok(in_metres(self.0.nearest(&unit_vector(position)?, k)?))
    }

    /// [`nearest`](Self::nearest) for each position, in parallel.
    pub fn nearest_batch(
        &self,
        positions: &[[f64; 2]],
        k: usize,
    ) -> Vec<Result<Vec<Neighbour>, crate::Error>> {
        parallel::map_slice(positions, |&position| self.nearest(position, k))
    }

    /// As [`PointIndex::nearest_others`], with distances in metres.
    pub fn nearest_others(&self, k: usize) -> Vec<Vec<Neighbour>> {
        self.0.nearest_others(k).into_iter().map(in_metres).collect()
    }

    /// The index of the unit vectors alone.
    pub fn into_vectors(self) -> PointIndex<3> {
        self.0
    }
}

fn in_metres(mut neighbours: Vec<Neighbour>) -> Vec<Neighbour> {
    neighbours.iter_mut().for_each(|found| found.distance = chord_to_metres(found.distance));
    neighbours
}

impl Deref for GlobeIndex {
    type Target = Tree<3>;

    fn deref(&self) -> &Tree<3> {
        &self.0
    }
}

impl PointIndexBuilder<3> {
    /// Indexes longitudes and latitudes with these options.
    ///
    /// # Errors
    /// As for [`GlobeIndex::new`], or the leaf size is outside its limit.
    pub fn build_globe(&self, positions: &[[f64; 2]]) -> Result<GlobeIndex, crate::Error> {
        self.build(&unit_vectors(positions)?).map(GlobeIndex)
    }
}
