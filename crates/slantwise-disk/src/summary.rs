//! What a file says of itself.

use std::path::Path;

use crate::error::Result;
use crate::format::{BLOCK_SIZE, BODY};
use crate::read::Snapshot;
use crate::{FORMAT_VERSION, Structure};

/// The facts in a file's directory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileSummary {
    /// The format's version.
    pub version: u32,
    /// The number of coordinates of a point.
    pub dimension: usize,
    /// A name for each axis, or none at all.
    pub columns: Vec<String>,
    /// The name of the weights, if there are weights.
    pub weight: Option<String>,
    /// Whether sums are floats, and not integers.
    pub float_weights: bool,
    /// What the file holds.
    pub structure: Structure,
    /// The points that queries find.
    pub points: usize,
    /// The removed points that still take room.
    pub removed: usize,
    /// The row that the next insert gives first.
    pub next_row: usize,
    /// The static trees that a query searches.
    pub runs: usize,
    /// The size of the file.
    pub bytes: u64,
    /// The part of it that updates have left behind. It is reclaimed when it grows to a third.
    pub unused_bytes: u64,
}

impl FileSummary {
    /// Reads the header and the directory of a file of any dimension.
    ///
    /// # Errors
    /// As for [`IndexFile::open`](crate::IndexFile::open).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::of(&Snapshot::open(path.as_ref())?))
    }

    pub(crate) fn of(snapshot: &Snapshot) -> Self {
        let directory = &snapshot.directory;
        let runs: usize = directory.runs.iter().map(|run| run.footprint()).sum();
        let listing = snapshot.header.directory_length.next_multiple_of(BLOCK_SIZE as u64);
        Self {
            version: FORMAT_VERSION,
            dimension: directory.dimension,
            columns: directory.options.columns.clone(),
            weight: directory.options.weight.clone(),
            float_weights: directory.has_floats,
            structure: directory.options.structure,
            points: directory.live(),
            removed: directory.runs.iter().map(|run| run.removed).sum(),
            next_row: directory.next_row,
            runs: directory.runs.len(),
            bytes: snapshot.header.length,
            unused_bytes: snapshot.header.length.saturating_sub((BODY + runs) as u64 + listing),
        }
    }
}
