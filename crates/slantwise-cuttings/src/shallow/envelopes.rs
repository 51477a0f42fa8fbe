//! Cutting cells with a common apex down to the envelope of a sample.
//!
//! ```text
//!     +-------------------+           x        x       uncovered points
//!      \  x     _     x  /              _.-+-._
//!       \  _.-''  ''-._ /           +-''   |   ''-+    the envelope
//!        \'    .   .   /      ->     \  .  |  .  /
//!          \    .    /                 \   | . /
//!             apex                        apex
//! ```

use std::sync::Arc;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::error::{Error, check_limit};
use crate::kernel::{Basis, Form, Polytope, Simplex};
use crate::refine::{Fragment, Stage};

/// A triangulation may have this many times more simplices than the cutting may have cells, since
/// those without points are dropped.
const SPARE: usize = 16;

pub(super) struct Envelopes<'a> {
    pub(super) stage: Stage<'a>,
    pub(super) apex: &'a Arc<Form>,
    pub(super) max_cells: usize,
}

#[derive(Default)]
pub(super) struct Cover {
    pub(super) cells: Vec<Fragment>,
    pub(super) uncovered: Vec<u32>,
}

impl Envelopes<'_> {
    /// Most simplices below a sample weigh less than this over the sample's rate.
    fn oversampling(&self) -> f64 {
        2.0 * self.stage.dimension as f64
    }

    /// Cuts each cell that is heavier than `share` by a sample of its conflict list, until none is.
    pub(super) fn lighten(
        &self,
        cover: &mut Cover,
        share: u64,
        random: &mut ChaCha8Rng,
    ) -> Result<(), Error> {
        let rate = self.oversampling() / share.max(1) as f64;
        let mut pending = std::mem::take(&mut cover.cells);
        while let Some(cell) = pending.pop() {
            check_limit("cells", cover.cells.len() + pending.len() + 1, self.max_cells)?;
            if cell.weight() <= share {
                cover.cells.push(cell);
                continue;
            }
            let is_drawn =
                |&(_, weight): &(u32, u64)| random.random::<f64>() < rate * weight as f64;
            let sample: Vec<u32> = cell.weighted().filter(is_drawn).map(|(id, _)| id).collect();
            let below = self.below(&cell, &sample)?;
            pending.extend(below.cells);
            cover.uncovered.extend(below.uncovered);
        }
        Ok(())
    }

    /// The cutting of Lemma 6.1 for the greatest rate of sampling, up to `most_rate`, that the limit on cells allows. `None` if
    /// that takes no hyperplane.
    pub(super) fn finest(
        &self,
        cell: &Fragment,
        most_rate: f64,
        random: &mut ChaCha8Rng,
    ) -> Option<Cover> {
        // The sample at each rate is the hyperplanes that have arrived by then.
        let arrivals =
            cell.weighted().map(|(id, weight)| (random.random::<f64>() / weight as f64, id));
        let mut arrivals: Vec<_> = arrivals.filter(|&(time, _)| time < most_rate).collect();
        arrivals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sample: Vec<u32> = arrivals.iter().map(|&(_, id)| id).collect();
        let (mut best, mut size) = (None, 0);
        while size < sample.len() {
            size = (size + 1 + size / 2).min(sample.len());
            let rate = arrivals.get(size).map_or(most_rate, |&(time, _)| time);
            let share = (2.0 * self.oversampling() / rate) as u64;
            let Ok(mut cover) = self.below(cell, &sample[..size]) else { break };
            if self.lighten(&mut cover, share, random).is_err() {
                break;
            }
            best = Some(cover);
        }
        best
    }

    /// The canonical triangulation of the part of a cell that is below all of a sample.
    fn below(&self, cell: &Fragment, sample: &[u32]) -> Result<Cover, Error> {
        let too_many = || Error::Limit { what: "cells", limit: self.max_cells };
        let most = self.max_cells.saturating_mul(SPARE);
        let (mut region, mut points, mut uncovered) =
            (Polytope::new(&cell.simplex), cell.points.clone(), Vec::new());
        for hyperplane in sample.iter().map(|&id| self.stage.hyperplane(id)) {
            if let Ok([part, _]) = region.split(hyperplane) {
                region = part;
                let is_above = |at: &mut u32| hyperplane.side(&self.stage.site(*at)).is_gt();
                uncovered.extend(points.extract_if(.., is_above));
            }
            if region.vertices().len() > most {
                return Err(too_many());
            }
        }
        let corners = region.triangulation_from(self.apex, most).ok_or_else(too_many)?;
        let simplices = corners.iter().map(|corners| region.simplex(corners));
        let weighted: Vec<_> = cell.weighted().collect();
        Ok(Cover { cells: self.share_out(simplices, &weighted, points), uncovered })
    }

    /// Gives each point to the first simplex that holds it; one of them does.
    pub(super) fn share_out(
        &self,
        simplices: impl Iterator<Item = Simplex>,
        weighted: &[(u32, u64)],
        mut points: Vec<u32>,
    ) -> Vec<Fragment> {
        let mut fragments = Vec::new();
        for simplex in simplices {
            let is_held = |at: &mut u32| simplex.contains(&self.stage.site(*at));
            let held: Vec<u32> = points.extract_if(.., is_held).collect();
            if !held.is_empty() {
                fragments.push(self.stage.fragment(simplex, weighted.iter().copied(), held));
            }
        }
        fragments
    }
}

/// The cones from an apex over the facets of a simplex that face away from it. They cover it.
pub(super) fn cones(simplex: &Simplex, apex: &Arc<Form>) -> Vec<Simplex> {
    let (vertices, facets) = (simplex.vertices(), simplex.facets());
    let cone = |slot: usize| {
        let mut basis = Basis { vertices: vertices.to_vec(), facets: facets.to_vec() };
        basis.exchange(slot, apex.clone());
        Simplex::from(basis)
    };
    (0..facets.len()).filter(|&slot| facets[slot].side(&**apex).is_gt()).map(cone).collect()
}

pub(super) fn check_apex(hyperplanes: &[Form], apex: &Form) -> Result<(), Error> {
    let above = hyperplanes.iter().position(|hyperplane| hyperplane.side(apex).is_ge());
    above.map_or(Ok(()), |at| Err(Error::ApexNotBelow(at)))
}
