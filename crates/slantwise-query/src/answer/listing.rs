//! Some rows of a report or an assignment.

use slantwise_io::{Batch, Cell, Figure, RowNumbers};

use crate::source::Shown;

/// Consecutive rows of an answer, each a record and its range. As with a slice, a method panics if
/// a position is not below [`len`](Self::len).
#[derive(Clone, Copy, Debug)]
pub struct Listing<'a> {
    pub(super) shown: &'a Shown,
    pub(super) records: &'a Batch,
    pub(super) ranges: &'a [u32],
    /// The number that stands for no range.
    pub(super) none: u32,
}

impl<'a> Listing<'a> {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// The position of the record's range, or `None` if it is outside all.
    #[inline]
    pub fn range(&self, at: usize) -> Option<usize> {
        (self.ranges[at] != self.none).then_some(self.ranges[at] as usize)
    }

    /// The records' positions in the data.
    pub fn rows(&self) -> &'a RowNumbers {
        &self.records.rows
    }

    /// Appends the record's [selected](crate::Source::select) fields to `cells`. Returns its place, at
    /// least if [`Hints::draws`](crate::Hints::draws) asked for it.
    #[inline]
    pub fn describe(&self, at: usize, cells: &mut Vec<Cell<'a>>) -> Figure<'a> {
        self.shown.describe(self.records, at, cells)
    }
}
