//! Searches whose crossed leaves are settled by Wang's leaf tables.

use std::sync::Arc;

use slantwise_index::probe::bits;
use slantwise_index::{Cost, Digit, LeafTables, TableError};
use slantwise_io::Region;
use slantwise_tree::parallel;

use super::Part;
use crate::dimension::with_dimension;
use crate::ranges::{AnyRange, Axes, Space};
use crate::{Error, Index, Ranges, Result};

/// The highest dimension that has tables.
const HIGHEST: usize = 4;

/// [`LeafTables`], with the dimension hidden.
pub(super) trait Tables: Send + Sync {
    /// The parts of one of the ranges and what finding them took. `None` unless it is an intersection of halfspaces.
    fn search(&self, ranges: &Ranges, range: usize) -> Result<Option<(Vec<Part>, Cost)>>;

    fn heap_bytes(&self) -> usize;
}

impl<const D: usize> Tables for LeafTables<'static, D>
where
    Axes<D>: Space<D>,
{
    fn search(&self, ranges: &Ranges, range: usize) -> Result<Option<(Vec<Part>, Cost)>> {
        let halfspaces = match &*ranges.typed::<D>()?[range] {
            AnyRange::Region(Region::Halfspace(halfspace)) => std::slice::from_ref(halfspace),
            AnyRange::Region(Region::Polytope(polytope)) => polytope.halfspaces(),
            AnyRange::Simplex(simplex) => simplex.halfspaces(),
            _ => return Ok(None),
        };
        let mut parts = Vec::new();
        let cost = self.canonical_subsets(halfspaces, &mut |subset| parts.push(subset.into()));
        Ok(Some((parts, cost)))
    }

    fn heap_bytes(&self) -> usize {
        self.bytes()
    }
}

/// Fails, before a tree is built in vain, if this dimension has no tables.
pub(super) fn check_dimension(dimension: usize) -> Result<()> {
    if dimension > HIGHEST { Err(TableError::Dimension(dimension).into()) } else { Ok(()) }
}

pub(super) fn build(index: &Index) -> Result<Arc<dyn Tables>> {
    with_dimension!(index.dimension(), D => {
        let tables = LeafTables::shared(index.tree::<D>()?.clone());
        Ok::<_, Error>(Arc::new(tables?) as Arc<dyn Tables>)
    }, 1 2 3 4)
}

impl Index {
    /// The parts and the cost of a range, if tables settle it.
    pub(super) fn by_tables(
        &self,
        ranges: &Ranges,
        range: usize,
    ) -> Result<Option<(Vec<Part>, Cost)>> {
        self.tables.as_ref().map_or(Ok(None), |tables| tables.search(ranges, range))
    }

    /// For each range, the sum over its runs of positions of `before(end) - before(start)`.
    pub(super) fn add_up(
        &self,
        ranges: &Ranges,
        before: &(dyn Fn(usize) -> i128 + Sync),
    ) -> Result<Vec<i128>> {
        let run = |start: usize, end: usize| before(end) - before(start);
        let of_part = |part: &Part| match *part {
            Part::Cell { ref positions, .. } => {
                run(positions.start as usize, positions.end as usize)
            }
            Part::Points { start, mask } => {
                bits(mask).map(|bit| start as usize + bit).map(|at| run(at, at + 1)).sum()
            }
        };
        let of_range = |range| Ok(self.parts(ranges, range)?.iter().map(of_part).sum());
        parallel::map_indices(ranges.len(), of_range).into_iter().collect()
    }

    /// The sum of the digits before each position, and of them all.
    pub(super) fn running_sums(&self, by_row: &[Digit]) -> Result<Vec<i128>> {
        let mut sums = vec![0];
        self.rows()?
            .iter()
            .for_each(|&row| sums.push(sums[sums.len() - 1] + by_row[row as usize].0));
        Ok(sums)
    }

    /// The rows of some parts.
    pub(super) fn rows_of(&self, parts: &[Part]) -> Result<Vec<usize>> {
        let (all, mut rows) = (self.rows()?, Vec::new());
        for part in parts {
            match *part {
                Part::Cell { ref positions, .. } => {
                    rows.extend(positions.clone().map(|at| all[at as usize] as usize))
                }
                Part::Points { start, mask } => {
                    rows.extend(bits(mask).map(|bit| all[start as usize + bit] as usize))
                }
            }
        }
        Ok(rows)
    }
}
