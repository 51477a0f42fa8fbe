//! The ways to find the cells of a cutting.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// How the cells of a cutting are found. Every construction meets the bound on conflict lists exactly; they differ in size.
///
/// Those without a seed use no random generator, no hash order and only the four basic floating-point operations, so their
/// cells are the same on every machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// The smaller of [`Sampled`](Self::Sampled) and [`Bisection`](Self::Bisection), so the former's bound holds. Above four
    /// dimensions, bisection alone.
    Randomised {
        /// Seeds the sample.
        seed: u64,
    },
    /// The smaller of [`Medians`](Self::Medians) and [`Bisection`](Self::Bisection). Above four dimensions, bisection alone.
    #[default]
    Deterministic,
    /// Chazelle and Friedman's two rounds of sampling and canonical triangulation. For `m` hyperplanes with `X` vertices in the
    /// region, the expected size is `O(X (r/m)^d + r^(d-1))`: Lemma 2.3 of Chan's *Optimal Partition Trees*.
    Sampled {
        /// Seeds the sample.
        seed: u64,
    },
    /// The canonical triangulation of an arrangement grown by weighted medians in place of a sample. Its size is measured to
    /// follow that of [`Sampled`](Self::Sampled), and is not proven.
    Medians,
    /// Splits the heaviest edge of the heaviest cell at its weighted median, again and again. The fastest, and the smallest on
    /// hyperplanes in general position. Its size is not proven, and does not fall to `r^(d-1)` when vertices are few.
    Bisection,
    /// Chazelle's deterministic cutting, which Wang's Lemma 1 cites. In rounds, each heavy simplex is cut by a sparse net of an
    /// approximation of its conflict list. It is by far the slowest. An approximation may have 4,096 vertices, which is meant for
    /// the plane: in space, more than a few dozen hyperplanes are [refused](crate::Error::Limit).
    Chazelle,
}

impl Construction {
    /// Every construction, with seed 0 where there is one.
    pub const ALL: &[Self] = &[
        Self::Randomised { seed: 0 },
        Self::Deterministic,
        Self::Sampled { seed: 0 },
        Self::Medians,
        Self::Bisection,
        Self::Chazelle,
    ];

    /// The name that [`FromStr`] reads, as on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Randomised { .. } => "randomised",
            Self::Deterministic => "deterministic",
            Self::Sampled { .. } => "sampled",
            Self::Medians => "medians",
            Self::Bisection => "bisection",
            Self::Chazelle => "chazelle",
        }
    }

    /// The same construction with this seed, if it takes one.
    #[must_use]
    pub fn with_seed(mut self, new: u64) -> Self {
        if let Self::Randomised { seed } | Self::Sampled { seed } = &mut self {
            *seed = new;
        }
        self
    }

    /// The same construction with an independent sample for each `index`.
    pub(crate) fn reseeded(mut self, index: u64) -> Self {
        if let Self::Randomised { seed } | Self::Sampled { seed } = &mut self {
            *seed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index);
        }
        self
    }

    pub(crate) fn names() -> String {
        Self::ALL.iter().map(|each| each.name()).collect::<Vec<_>>().join(", ")
    }
}

impl fmt::Display for Construction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Construction {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|each| each.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownConstruction(name.to_owned()))
    }
}
