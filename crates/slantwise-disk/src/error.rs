//! What can go wrong with an index file.

use std::io;
use std::path::{Path, PathBuf};

use slantwise_tree::MAX_POINTS;

use crate::{FORMAT_VERSION, MIN_MEMORY, Structure};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why an index could not be read, written or updated.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused.
    #[error("{}: cannot {action}: {message}", path.display())]
    Io {
        /// The index file.
        path: PathBuf,
        /// What was being done.
        action: &'static str,
        /// The kind of the system's error.
        kind: io::ErrorKind,
        /// Its text.
        message: String,
    },
    /// The file does not begin as an index file does.
    #[error("{}: this is not a Slantwise index file", path.display())]
    NotAnIndex {
        /// The file.
        path: PathBuf,
    },
    /// A later release wrote the file.
    #[error(
        "{}: the index has format version {version}, and this release reads up to version {FORMAT_VERSION}",
        path.display()
    )]
    NewerVersion {
        /// The index file.
        path: PathBuf,
        /// Its version.
        version: u32,
    },
    /// The file is cut short, fails a checksum or contradicts itself.
    #[error("{}: the index is damaged near byte {offset}: {cause}", path.display())]
    Damaged {
        /// The index file.
        path: PathBuf,
        /// The start of the part at fault.
        offset: u64,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The file's points have another dimension.
    #[error("{}: the index has {found} dimensions, not {expected}", path.display())]
    Dimension {
        /// The index file.
        path: PathBuf,
        /// The dimension asked for.
        expected: usize,
        /// The file's.
        found: usize,
    },
    /// Points or weights were refused. A row in it counts within the slice that was passed.
    #[error(transparent)]
    Tree(#[from] slantwise_tree::Error),
    /// Weights were given to an index without any, or a sum was asked of it.
    #[error("the index was built without weights")]
    NoWeights,
    /// Points without weights were given to an index that has them.
    #[error("the index has weights, so every new point needs one")]
    WeightsNeeded,
    /// An integer weight is so large that a sum could overflow.
    #[error("row {0}: an integer weight must be below the limit of 2^95 in size")]
    WeightLimit(usize),
    /// A row to remove was never given, or is removed already.
    #[error("the index has no row {0}")]
    NoSuchRow(usize),
    /// All row numbers are used up.
    #[error("the index has reached the limit of {MAX_POINTS} rows ever given")]
    RowLimit,
    /// There are column names, but not one for each axis.
    #[error("there are {found} column names for {expected} dimensions")]
    Columns {
        /// The dimension.
        expected: usize,
        /// The number of names.
        found: usize,
    },
    /// The memory budget is too small.
    #[error("a memory budget of {0} bytes is below the limit of {MIN_MEMORY}")]
    MemoryLimit(usize),
    /// The structure does not suit the dimension or the other options.
    #[error("the structure `{structure}` {cause}")]
    Unsuitable {
        /// The structure.
        structure: Structure,
        /// What it needs.
        cause: &'static str,
    },
    /// A name is not that of a [`Structure`].
    #[error("there is no structure `{0}`; the structures are {names}", names = Structure::names())]
    UnknownStructure(String),
}

impl Error {
    /// For `map_err`.
    pub(crate) fn io(path: &Path, action: &'static str) -> impl FnOnce(io::Error) -> Self {
        move |error| Self::Io {
            path: path.to_owned(),
            action,
            kind: error.kind(),
            message: error.to_string(),
        }
    }

    #[cold]
    pub(crate) fn damaged(path: &Path, offset: usize, cause: &'static str) -> Self {
        Self::Damaged { path: path.to_owned(), offset: offset as u64, cause }
    }
}
