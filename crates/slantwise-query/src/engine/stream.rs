//! The index of ranges, with the dimension hidden.

use slantwise_index::Range;
use slantwise_stream::{Hits, RangeIndex};

use super::globe::Wrapping;
use crate::dimension::with_dimension;
use crate::{Error, Options, Ranges, Result};

/// A [`RangeIndex`]. Points are given as their coordinates, point after point.
pub(crate) trait Stream: Send + Sync {
    fn locate(&self, points: &[f64], hits: &mut Hits);

    fn lowest(&self, points: &[f64], owners: &mut Vec<u32>);

    fn members(&self, set: u32, visit: &mut dyn FnMut(u32));

    fn parts(&self, set: u32, parts: &mut Vec<u32>);

    fn cost(&self, points: &[f64]) -> f64;

    /// The cells and the bytes.
    fn size(&self) -> (usize, usize);
}

impl<const D: usize, R: Range<D> + Send + Sync> Stream for RangeIndex<D, R> {
    fn locate(&self, points: &[f64], hits: &mut Hits) {
        self.locate(points.as_chunks().0, hits);
    }

    fn lowest(&self, points: &[f64], owners: &mut Vec<u32>) {
        owners.clear();
        self.lowest(points.as_chunks().0, owners);
    }

    fn members(&self, set: u32, visit: &mut dyn FnMut(u32)) {
        self.members(set).for_each(|range| visit(range as u32));
    }

    fn parts(&self, set: u32, parts: &mut Vec<u32>) {
        parts.extend(self.parts(set));
    }

    fn cost(&self, points: &[f64]) -> f64 {
        self.cost(points.as_chunks().0)
    }

    fn size(&self) -> (usize, usize) {
        (self.cells(), self.bytes())
    }
}

impl Ranges {
    pub(crate) fn stream(
        &self,
        options: &Options,
        expected_points: Option<u64>,
    ) -> Result<Box<dyn Stream>> {
        let mut own = slantwise_stream::Options::default();
        (own.instructions, own.expected_points) = (options.instructions, expected_points);
        let stream = with_dimension!(self.dimension(), D => {
            match RangeIndex::<D, _>::with_options(self.typed::<D>()?.to_vec(), own) {
                Ok(index) => Ok(Box::new(index) as Box<dyn Stream>),
                Err(error) => Err(Error::value(error.to_string())),
            }
        })?;
        Ok(if self.is_on_globe() { Box::new(Wrapping(stream)) } else { stream })
    }
}
