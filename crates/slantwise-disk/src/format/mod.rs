//! The bytes of a file, as `docs/file-format.md` describes them. Released versions must stay
//! readable, so nothing here changes without a new [`FORMAT_VERSION`].

mod directory;
mod header;
mod marks;
mod node;

pub(crate) use directory::{Directory, Extent, Run};
pub(crate) use header::{BODY, Header};
pub(crate) use marks::{MarksLayout, PageEntry, Slot};
pub(crate) use node::{Links, NodeLayout, Table};

/// The bytes of a block: the unit of checksums and of [`FileCost::blocks_read`](crate::FileCost).
pub const BLOCK_SIZE: usize = 4096;

/// The version of the files that this release writes. It reads every version up to this one.
pub const FORMAT_VERSION: u32 = 1;

/// The first bytes of every index file.
pub const MAGIC: [u8; 8] = *b"\x89SLWISE\n";

/// Sections start at multiples of this.
pub(crate) const ALIGNMENT: usize = 64;

/// The sections of a run's tree. The first eight are the arrays of a stored tree.
pub(crate) mod section {
    pub(crate) const NODES: usize = 0;
    pub(crate) const OFFSETS: usize = 1;
    pub(crate) const POINTS: usize = 2;
    pub(crate) const ROWS: usize = 3;
    /// The ends of the lists; their points are the next section.
    pub(crate) const FLATS: usize = 4;
    /// As for the flats.
    pub(crate) const HULLS: usize = 6;
    /// The positions in order of row, or nothing.
    pub(crate) const ORDER: usize = 8;
    pub(crate) const WEIGHTS: usize = 9;
    pub(crate) const TOTALS: usize = 10;
    pub(crate) const COUNT: usize = 11;
}
