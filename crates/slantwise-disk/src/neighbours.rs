//! The queries of a file that rank its points.

use slantwise_exact::Dyadic;
use slantwise_tree::check_points;

use crate::error::Result;
use crate::read::{Measure, Ranked, Trace, lowest};
use crate::{FileCost, IndexFile};

/// One of the points of a file that are nearest to a query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Neighbour<const D: usize> {
    /// The point's row.
    pub row: usize,
    /// The point.
    pub point: [f64; D],
    /// The Euclidean distance, within a unit in the last place; infinite past `f64::MAX`.
    pub distance: f64,
}

fn root(square: &Dyadic) -> f64 {
    let half = square.exponent().unwrap_or(0) / 2;
    crate::shortcut::exact(square.scaled(-2 * half).to_f64().sqrt()).scaled(half).to_f64()
}

impl<const D: usize> IndexFile<D> {
    /// The `k` points nearest to a query, nearest first; all of them if there are no more than `k`.
    /// The order is exact, and equal distances go by row.
    ///
    /// A planar file of [`Envelopes`](crate::Structure::Envelopes) reads `O(log_B n + k / B)` blocks
    /// in expectation. Any other reads the cells that meet the ball through the last neighbour.
    ///
    /// # Errors
    /// A coordinate of the query is not finite, or the file is damaged.
    pub fn nearest(&self, query: &[f64; D], k: usize) -> Result<Vec<Neighbour<D>>> {
        check_points(&[*query])?;
        let neighbour = |Ranked { measure, row, point }| Neighbour {
            row,
            point: std::array::from_fn(|i| point[i]),
            distance: root(&measure),
        };
        Ok(lowest(&self.snapshot, Measure::Distance(query), k, None)?
            .0
            .into_iter()
            .map(neighbour)
            .collect())
    }

    /// The rows of the `k` points with the least `direction · point`, least first: in the dual, the
    /// `k` lowest planes along a vertical line. The order is exact, and ties go by row.
    ///
    /// A file of [`Envelopes`](crate::Structure::Envelopes) in space reads `O(log_B n + k / B)` blocks
    /// in expectation. Any other reads the cells that reach below the last point.
    ///
    /// # Errors
    /// As for [`nearest`](Self::nearest).
    pub fn lowest(&self, direction: &[f64; D], k: usize) -> Result<Vec<usize>> {
        check_points(&[*direction])?;
        let (found, _) = lowest(&self.snapshot, Measure::Height(direction), k, None)?;
        Ok(found.iter().map(|ranked| ranked.row).collect())
    }

    /// The work that [`nearest`](Self::nearest) takes. It runs the query to find out.
    pub fn nearest_cost(&self, query: &[f64; D], k: usize) -> Result<FileCost> {
        check_points(&[*query])?;
        self.ranking_cost(Measure::Distance(query), k)
    }

    /// The work that [`lowest`](Self::lowest) takes. It runs the query to find out.
    pub fn lowest_cost(&self, direction: &[f64; D], k: usize) -> Result<FileCost> {
        check_points(&[*direction])?;
        self.ranking_cost(Measure::Height(direction), k)
    }

    fn ranking_cost(&self, measure: Measure<'_>, k: usize) -> Result<FileCost> {
        let trace = Trace::default();
        let (_, cost) = lowest(&self.snapshot, measure, k, Some(&trace))?;
        Ok(FileCost { blocks_read: trace.into_inner().len(), ..cost })
    }
}
