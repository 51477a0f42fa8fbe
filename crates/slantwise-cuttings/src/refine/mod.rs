//! The constructions, free of the dimension.

mod balance;
mod bisect;
mod fragment;
mod outline;
mod reweigh;
mod triangulate;
mod weights;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

pub(crate) use balance::balance;
pub(crate) use fragment::{Fragment, Stage};
pub(crate) use outline::{Outline, Refinement};
pub use weights::MAX_R;
pub(crate) use weights::Weights;

use bisect::bisect;
use outline::Draft;
pub(crate) use reweigh::partition;
use triangulate::triangulate;

use crate::Error;

/// The most cells that a cutting may have, unless [`CuttingBuilder::max_cells`](crate::CuttingBuilder::max_cells) says otherwise.
pub const MAX_CELLS: usize = 1 << 20;

/// Above this dimension one face of an arrangement has too many simplices to compete with bisection.
const RIVAL_DIMENSIONS: usize = 4;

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
}

impl Construction {
    fn random(self) -> Option<ChaCha8Rng> {
        match self {
            Self::Randomised { seed } | Self::Sampled { seed } => {
                Some(ChaCha8Rng::seed_from_u64(seed))
            }
            _ => None,
        }
    }

    /// The same construction with an independent sample for each `index`.
    pub(crate) fn reseeded(mut self, index: u64) -> Self {
        if let Self::Randomised { seed } | Self::Sampled { seed } = &mut self {
            *seed = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(index);
        }
        self
    }

    /// Whether it bisects, and whether it triangulates an arrangement.
    fn ways(self, dimension: usize) -> (bool, bool) {
        match self {
            Self::Randomised { .. } | Self::Deterministic => (true, dimension <= RIVAL_DIMENSIONS),
            Self::Sampled { .. } | Self::Medians => (false, true),
            Self::Bisection => (true, false),
        }
    }
}

/// A cutting of the roots in at most `most` cells, none heavier than `share`.
pub(crate) fn cut(
    stage: Stage,
    roots: &[Fragment],
    share: u64,
    most: usize,
    construction: Construction,
) -> Result<Refinement, Error> {
    let (bisects, triangulates) = construction.ways(stage.dimension);
    // The few cells that bisection leaves too heavy are finished by one round of triangulation.
    let finish = |draft| triangulate(stage, draft, share, most, None);
    let bisected = bisects.then(|| bisect(stage, roots, share, most, usize::MAX)).and_then(finish);
    let room = bisected.as_ref().map_or(most, |cutting| cutting.fragments.len().saturating_sub(1));
    let rival = || {
        triangulate(stage, Draft::new(stage, roots), share, room, construction.random().as_mut())
    };
    triangulates
        .then(rival)
        .flatten()
        .or(bisected)
        .ok_or(Error::Limit { what: "cells", limit: most })
}

/// A cutting of the roots in at most `cells` cells, for the greatest `r` found by doubling.
pub(crate) fn cut_into(
    stage: Stage,
    roots: &[Fragment],
    cells: usize,
    construction: Construction,
) -> Refinement {
    let (bisects, triangulates) = construction.ways(stage.dimension);
    // Cuts that shave off an empty part make no cell, so they get an allowance of their own.
    let cuts = if bisects { cells.saturating_mul(4) } else { 0 };
    let mut best = bisect(stage, roots, 0, cells, cuts).finish();
    let mut random = construction.random();
    while triangulates && best.heaviest() > 0 {
        let Some(finer) = triangulate(
            stage,
            Draft::new(stage, roots),
            best.heaviest() / 2,
            cells,
            random.as_mut(),
        ) else {
            break;
        };
        best = finer;
    }
    best
}
