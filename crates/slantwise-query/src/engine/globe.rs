//! Both engines on longitudes and latitudes.

use std::borrow::Cow;
use std::time::Instant;

use slantwise_index::globe::{chord_to_metres, unit_vector, unit_vectors, wrap_longitude};
use slantwise_stream::Hits;

use super::Stream;
use crate::dimension::array;
use crate::{Error, Index, Options, Result};

impl Index {
    /// Builds a tree over longitudes and latitudes, point after point, for ranges
    /// [on the globe](crate::Ranges::on_globe) and for neighbours in metres. It holds their unit
    /// vectors, so its [`dimension`](Self::dimension) is 3.
    ///
    /// # Errors
    /// A latitude is beyond a pole, or as for [`new`](Self::new).
    pub fn on_globe(coordinates: &[f64], options: &Options) -> Result<Self> {
        let (start, (positions, [])) = (Instant::now(), coordinates.as_chunks()) else {
            return Err(Error::value("the last point lacks its latitude"));
        };
        let vectors = unit_vectors(positions).map_err(slantwise_index::Error::from)?;
        let mut index = Self::new(3, vectors.as_flattened(), options)?;
        (index.is_on_globe, index.build_time) = (true, start.elapsed());
        Ok(index)
    }

    /// Whether it was built [`on_globe`](Self::on_globe).
    pub fn is_on_globe(&self) -> bool {
        self.is_on_globe
    }

    /// A query point in the coordinates of the tree.
    pub(super) fn placed<'a>(&self, query: &'a [f64]) -> Result<Cow<'a, [f64]>> {
        if !self.is_on_globe {
            return Ok(Cow::Borrowed(query));
        }
        let vector =
            unit_vector(array(query, "the query")?).map_err(slantwise_index::Error::from)?;
        Ok(vector.to_vec().into())
    }

    /// The length that a distance in the tree stands for.
    pub(super) fn length(&self, distance: f64) -> f64 {
        if self.is_on_globe { chord_to_metres(distance) } else { distance }
    }
}

/// A stream whose ranges know only the longitudes from -180 to 180.
pub(super) struct Wrapping(pub(super) Box<dyn Stream>);

fn wrapped(coordinates: &[f64]) -> Cow<'_, [f64]> {
    if coordinates.iter().fold(true, |fits, value| fits & (value.abs() <= 180.0)) {
        return Cow::Borrowed(coordinates);
    }
    let positions = coordinates.as_chunks().0.iter();
    positions.flat_map(|&[longitude, latitude]| [wrap_longitude(longitude), latitude]).collect()
}

impl Stream for Wrapping {
    fn locate(&self, points: &[f64], hits: &mut Hits) {
        self.0.locate(&wrapped(points), hits);
    }

    fn lowest(&self, points: &[f64], owners: &mut Vec<u32>) {
        self.0.lowest(&wrapped(points), owners);
    }

    fn members(&self, set: u32, visit: &mut dyn FnMut(u32)) {
        self.0.members(set, visit);
    }

    fn parts(&self, set: u32, parts: &mut Vec<u32>) {
        self.0.parts(set, parts);
    }

    fn cost(&self, points: &[f64]) -> f64 {
        self.0.cost(&wrapped(points))
    }

    fn size(&self) -> (usize, usize) {
        self.0.size()
    }
}
