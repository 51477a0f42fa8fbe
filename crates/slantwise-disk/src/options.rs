//! What is chosen when a file is made.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::error::Result;

/// The smallest memory budget, in bytes.
pub const MIN_MEMORY: usize = 2 << 20;

/// What a file holds. It changes size and cost, never an answer.
///
/// Every file has the partition tree, which answers any query. The other structures add to it, and
/// serve `report` and `any` for one halfspace. Below, `B` is the number of points in a block, and the
/// data fills `n` blocks and the answer `t`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Structure {
    /// The partition tree alone: linear size, any dimension, any range.
    #[default]
    Tree,
    /// In the plane: layers of clusterings of levels. `O(n)` blocks, and `O(log_B n + t)` a query.
    Layers,
    /// In space: lower envelopes of samples. `O(n log n)` blocks, and `O(log_B n + t)` a query, both
    /// in expectation. In the plane they serve [`nearest`](crate::IndexFile::nearest) instead.
    Envelopes,
    /// In space: envelopes within cells of `B²` points. `O(n log B)` blocks, and about
    /// `(n / B)^(2/3) + t` a query.
    Hybrid,
    /// In space: a shallow partition tree with second trees. `O(n log_B n)` blocks, and about
    /// `n^ε + t` a query.
    Shallow,
}

impl Structure {
    /// Every structure, in the order of their numbers in a file.
    pub const ALL: &[Self] =
        &[Self::Tree, Self::Layers, Self::Envelopes, Self::Hybrid, Self::Shallow];

    /// The name that [`FromStr`] reads, as on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tree => "tree",
            Self::Layers => "layers",
            Self::Envelopes => "envelopes",
            Self::Hybrid => "hybrid",
            Self::Shallow => "shallow",
        }
    }

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|structure| structure.name()).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Structure {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.iter().find(|structure| structure.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownStructure(name.to_owned()))
    }
}

/// The options of a new file. The file remembers them, and its updates follow them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct FileOptions {
    pub(crate) structure: Structure,
    pub(crate) columns: Vec<String>,
    pub(crate) weight: Option<String>,
    pub(crate) seed: u64,
    pub(crate) memory: Option<usize>,
}

impl FileOptions {
    /// What the file holds; the partition tree alone by default.
    pub fn structure(self, structure: Structure) -> Self {
        Self { structure, ..self }
    }

    /// A name for each axis; none by default.
    pub fn columns(self, names: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { columns: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// Makes a file with a weight on every point, and names their column.
    pub fn weight(self, name: impl Into<String>) -> Self {
        Self { weight: Some(name.into()), ..self }
    }

    /// The seed of the builders' random choices; 0 by default.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The most bytes of heap that a build or an update may take, from [`MIN_MEMORY`] up. Points
    /// that do not fit are sorted through scratch files beside the index.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    pub(crate) fn check(&self, dimension: usize) -> Result<()> {
        if !self.columns.is_empty() && self.columns.len() != dimension {
            return Err(Error::Columns { expected: dimension, found: self.columns.len() });
        }
        if let Some(bytes @ ..MIN_MEMORY) = self.memory {
            return Err(Error::MemoryLimit(bytes));
        }
        let cause = match self.structure {
            Structure::Tree => return Ok(()),
            Structure::Layers if dimension != 2 => "needs 2 dimensions",
            Structure::Envelopes if !matches!(dimension, 2 | 3) => "needs 2 or 3 dimensions",
            Structure::Hybrid | Structure::Shallow if dimension != 3 => "needs 3 dimensions",
            _ if self.memory.is_some() => "is built in memory, and takes no memory budget",
            _ => return Ok(()),
        };
        Err(Error::Unsuitable { structure: self.structure, cause })
    }
}
