//! Spanning trees and samples of points.

use slantwise_index::{Builder, Sample, SpanningTree};

use crate::Result;
use crate::dimension::{points, with_dimension};

/// A spanning tree that every hyperplane crosses in few edges; see [`Builder::spanning_tree`].
pub fn spanning_tree(
    dimension: usize,
    coordinates: &[f64],
    builder: &Builder,
) -> Result<SpanningTree> {
    with_dimension!(dimension, D => Ok(builder.spanning_tree::<D>(points(coordinates)?)?))
}

/// So many points that approximate every halfspace count; see [`Builder::sample`].
pub fn sample(
    dimension: usize,
    coordinates: &[f64],
    size: usize,
    builder: &Builder,
) -> Result<Sample> {
    with_dimension!(dimension, D => Ok(builder.sample::<D>(points(coordinates)?, size)?))
}
