//! `nearest`, `extremes` and `polytope`.

mod points;
mod polytope;

use std::sync::{Mutex, PoisonError};

pub(crate) use points::{Extremes, Nearest};
pub(crate) use polytope::Polytope;
use slantwise::{ConvexError, Tree};

use super::common::Common;
use crate::failure::{Failure, Result};
use crate::stats::{Stats, timed};

impl Common {
    /// Builds a tree as the options say, and adds it to the statistics.
    fn tree<const D: usize>(&self, points: &[[f64; D]], stats: &Mutex<Stats>) -> Result<Tree<D>> {
        let stats = &mut *stats.lock().unwrap_or_else(PoisonError::into_inner);
        let index = timed(&mut stats.build_time, || self.index.builder().build(points))?;
        (stats.method, stats.simd) = (index.method().name(), index.instructions().name());
        stats.leaves += index.leaf_count();
        stats.index_bytes += index.bytes();
        Ok(index.into_tree())
    }
}

impl From<ConvexError> for Failure {
    fn from(error: ConvexError) -> Self {
        Self::data(error)
    }
}

/// The first `D` of some numbers.
fn array<const D: usize>(values: &[f64]) -> [f64; D] {
    std::array::from_fn(|axis| values[axis])
}
