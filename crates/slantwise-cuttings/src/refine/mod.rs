//! The constructions, free of the dimension.

mod balance;
mod bisect;
mod chazelle;
mod fragment;
mod outline;
mod reweigh;
mod triangulate;
mod weights;

pub(crate) use balance::balance;
pub(crate) use fragment::{Fragment, Stage};
pub(crate) use outline::{Outline, Refinement};
pub use weights::MAX_R;
pub(crate) use weights::Weights;

use bisect::bisect;
use outline::Draft;
pub(crate) use reweigh::{Partition, partition};
use triangulate::{Walls, triangulate};

use crate::{Construction, Error};

/// The most cells that a cutting may have, unless [`CuttingBuilder::max_cells`](crate::CuttingBuilder::max_cells) says otherwise.
pub const MAX_CELLS: usize = 1 << 20;

/// Above this dimension one face of an arrangement has too many simplices to compete with bisection.
const RIVAL_DIMENSIONS: usize = 4;

/// Whether a construction bisects, and the construction by which it triangulates an arrangement, if it does.
fn ways(construction: Construction, dimension: usize) -> (bool, Option<Construction>) {
    let competes = dimension <= RIVAL_DIMENSIONS;
    match construction {
        Construction::Randomised { seed } => {
            (true, competes.then_some(Construction::Sampled { seed }))
        }
        Construction::Deterministic => (true, competes.then_some(Construction::Medians)),
        Construction::Bisection => (true, None),
        alone => (false, Some(alone)),
    }
}

/// A cutting of the roots in at most `most` cells, none heavier than `share`, and the construction that made it.
pub(crate) fn cut(
    stage: Stage,
    roots: &[Fragment],
    share: u64,
    most: usize,
    construction: Construction,
) -> Result<(Refinement, Construction), Error> {
    let (bisects, rival) = ways(construction, stage.dimension);
    // The few cells that bisection leaves too heavy are finished by one round of triangulation.
    let finish = |draft| triangulate(stage, draft, share, most, &mut Walls::Medians);
    let bisected = bisects.then(|| bisect(stage, roots, share, most, usize::MAX)).map(finish);
    let mut best = bisected.transpose()?.flatten().map(|draft| (draft, Construction::Bisection));
    if let Some(rival) = rival {
        let room = best.as_ref().map_or(most, |(draft, _)| draft.leaves.len().saturating_sub(1));
        let (mut draft, mut walls) = (Some(Draft::new(stage, roots)), Walls::of(rival));
        // Chazelle's rounds end on the share itself, so the first is the short one.
        let mut bounds = vec![share];
        let heaviest = roots.iter().map(Fragment::weight).max().unwrap_or(0);
        while let Some(bound) = bounds[bounds.len() - 1].max(1).checked_mul(chazelle::RATIO)
            && rival == Construction::Chazelle
            && bound < heaviest
        {
            bounds.push(bound);
        }
        while let Some(bound) = bounds.pop()
            && let Some(coarser) = draft.take()
        {
            draft = triangulate(stage, coarser, bound, room, &mut walls)?;
        }
        best = draft.map(|draft| (draft, rival)).or(best);
    }
    let (draft, winner) = best.ok_or(Error::Limit { what: "cells", limit: most })?;
    Ok((draft.finish(), winner))
}

/// A cutting of the roots in at most `cells` cells, for the greatest `r` found by doubling.
pub(crate) fn cut_into(
    stage: Stage,
    roots: &[Fragment],
    cells: usize,
    construction: Construction,
) -> Result<Refinement, Error> {
    let (bisects, rival) = ways(construction, stage.dimension);
    // Cuts that shave off an empty part make no cell, so they get an allowance of their own.
    let cuts = if bisects { cells.saturating_mul(4) } else { 0 };
    let mut best = bisect(stage, roots, 0, cells, cuts);
    let Some(mut walls) = rival.map(Walls::of) else { return Ok(best.finish()) };
    // Beside bisection a rival must halve the weight to win. Alone, it takes smaller steps once halving needs too many cells.
    let steps: &[u64] = if bisects { &[2] } else { &[2, 4] };
    for &step in steps {
        while best.heaviest() > 0 {
            let share = best.heaviest() - best.heaviest().div_ceil(step);
            let start =
                if matches!(walls, Walls::Nets) { best.clone() } else { Draft::new(stage, roots) };
            let Some(finer) = triangulate(stage, start, share, cells, &mut walls)? else { break };
            best = finer;
        }
    }
    Ok(best.finish())
}
