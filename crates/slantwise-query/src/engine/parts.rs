//! A tree's cells and canonical subsets, with the dimension hidden. A position is a point's place in
//! the tree's own order, in which each cell is a run.

use std::ops::{ControlFlow, Range};

use slantwise_index::Subset;
use slantwise_index::probe::bits;
use slantwise_tree::parallel;

use crate::dimension::with_dimension;
use crate::{Index, Options, Ranges, Result};

/// One of the disjoint parts that a range's points are found in.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    Cell { id: u32, positions: Range<u32> },
    Points { start: u32, mask: u64 },
}

impl<const D: usize> From<Subset<'_, D>> for Part {
    fn from(subset: Subset<'_, D>) -> Self {
        match subset {
            Subset::Cell(cell) => {
                let Range { start, end } = cell.positions();
                Self::Cell { id: cell.id() as u32, positions: start as u32..end as u32 }
            }
            Subset::Points { start, mask } => Self::Points { start: start as u32, mask },
        }
    }
}

/// A cell of a tree.
pub(crate) struct Cell {
    pub(crate) id: u32,
    pub(crate) parent: Option<u32>,
    /// Its positions, if it is a leaf.
    pub(crate) leaf: Option<Range<usize>>,
}

impl Index {
    /// The row at each position.
    pub(crate) fn rows(&self) -> Result<&[u32]> {
        with_dimension!(self.dimension(), D => Ok(self.tree::<D>()?.rows()))
    }

    /// Every cell, each parent before its children.
    pub(crate) fn cells(&self) -> Result<Vec<Cell>> {
        with_dimension!(self.dimension(), D => {
            let tree = self.tree::<D>()?;
            let describe = |cell: slantwise_index::Cell<'_, D>, parent| Cell {
                id: cell.id() as u32,
                parent,
                leaf: cell.is_leaf().then(|| cell.positions()),
            };
            let mut cells: Vec<Cell> = tree.top().map(|cell| describe(cell, None)).collect();
            for cell in tree.cells() {
                cells.extend(cell.children().map(|child| describe(child, Some(cell.id() as u32))));
            }
            Ok(cells)
        })
    }

    /// The parts of one of the ranges.
    pub(crate) fn parts(&self, ranges: &Ranges, range: usize) -> Result<Vec<Part>> {
        if let Some((parts, _)) = self.by_tables(ranges, range)? {
            return Ok(parts);
        }
        let mut parts = Vec::new();
        with_dimension!(self.dimension(), D => {
            let range = &ranges.typed::<D>()?[range];
            let _: ControlFlow<()> = self.tree::<D>()?.canonical_subsets(range, |subset| {
                parts.push(subset.into());
                ControlFlow::Continue(())
            });
            Ok(parts)
        })
    }

    /// For each position, the lowest range that holds its point, or the number of ranges if none does.
    pub(crate) fn owners(&self, ranges: &Ranges, options: &Options) -> Result<Vec<u32>> {
        const WAVE: usize = 512;
        let none = ranges.len() as u32;
        let (mut owners, mut free) = (vec![none; self.len()], self.len());
        // A cell that some range took whole has nothing left, so each is filled once.
        let mut is_taken: Vec<bool> = Vec::new();
        for first in (0..ranges.len()).step_by(WAVE) {
            options.check_cancelled()?;
            let count = WAVE.min(ranges.len() - first);
            let wave = parallel::map_indices(count, |at| self.parts(ranges, first + at));
            for (range, parts) in (first as u32..).zip(wave) {
                let mut claim = |position: usize| {
                    free -= usize::from(owners[position] == none);
                    owners[position] = owners[position].min(range);
                };
                for part in parts? {
                    match part {
                        Part::Points { start, mask } => {
                            bits(mask).for_each(|bit| claim(start as usize + bit));
                        }
                        Part::Cell { id, positions } => {
                            is_taken.resize(is_taken.len().max(id as usize + 1), false);
                            if !std::mem::replace(&mut is_taken[id as usize], true) {
                                positions.for_each(|position| claim(position as usize));
                            }
                        }
                    }
                }
            }
            if free == 0 {
                break;
            }
        }
        Ok(owners)
    }

    /// As [`owners`](Self::owners), for each row.
    pub(crate) fn owners_by_row(&self, ranges: &Ranges, options: &Options) -> Result<Vec<u32>> {
        let mut by_row = vec![0; self.len()];
        for (&row, owner) in self.rows()?.iter().zip(self.owners(ranges, options)?) {
            by_row[row as usize] = owner;
        }
        Ok(by_row)
    }
}
