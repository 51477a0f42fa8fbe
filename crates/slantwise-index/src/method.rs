//! The ways to build an index.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// How an index groups its points. The method changes the cost of a query, never its answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The method that measures fastest for such data: `Chan`.
    #[default]
    Auto,
    /// Chan's partition tree, with cheap cuts and slanted boxes.
    Chan,
    /// Chan's tree as the paper builds it, with disjoint simplex cells. Slower than `Chan`.
    ChanStrict,
    /// Matoušek's tree of simplicial partitions. Slower than `Chan`.
    Matousek,
    /// Wang's deterministic tree. It ignores the seed, and is the same on every machine.
    Wang,
    /// The polynomial partition tree of Agarwal, Matoušek and Sharir.
    Polynomial,
    /// Chan's shallow partition tree, for halfspaces that hold few points: emptiness, small reports,
    /// extreme points and polytopes. It promises nothing for other ranges but their answers.
    Shallow,
    /// No tree: every query tests every point, with the vector kernels.
    Scan,
    /// `ChanStrict` under so few layers that its height is `O(log log n)`: the paper's Theorem 4.1(ii). Slower than `Chan`.
    ChanLogLog,
    /// Chan's shallow tree as the paper builds it, with a shallow cutting in every cell. Slower than `Shallow`.
    ShallowStrict,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Chan,
        Self::ChanStrict,
        Self::Matousek,
        Self::Wang,
        Self::Shallow,
        Self::Polynomial,
        Self::Scan,
        Self::ChanLogLog,
        Self::ShallowStrict,
    ];

    /// The name that [`FromStr`] reads, as on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Chan => "chan",
            Self::ChanStrict => "chan-strict",
            Self::Matousek => "matousek",
            Self::Wang => "wang",
            Self::Polynomial => "polynomial",
            Self::Shallow => "shallow",
            Self::Scan => "scan",
            Self::ChanLogLog => "chan-loglog",
            Self::ShallowStrict => "shallow-strict",
        }
    }

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|method| method.name()).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|method| method.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownMethod(name.to_owned()))
    }
}
