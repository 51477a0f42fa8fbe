//! Shallow cuttings: Lemma 6.1 of Chan's *Optimal Partition Trees*.

use std::fmt;
use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Hyperplane;

use crate::error::{Error, check_limit, check_points};
use crate::kernel::{Basis, Form, Polytope, Simplex, enclose};
use crate::refine::{Fragment, MAX_CELLS, Stage, Weights};
use crate::scene::forms;
use crate::{Piece, Vertex};

/// A triangulation may have this many times more simplices than the cutting may have cells, since
/// those without points are dropped.
const SPARE: usize = 16;

/// Simplices with a common apex and disjoint interiors, none crossed by more than `1/r` of the
/// weight of some hyperplanes, that cover the points which few of the hyperplanes cut off.
///
/// The apex is on the negative side of every hyperplane. Let `μ` be the sum, over the points, of the
/// share of the weight that has the point on its positive side. In expectation there are
/// `O(r^⌊D/2⌋)` cells, and `O(μ r)` points are left uncovered. A point that no hyperplane cuts off
/// is always covered. Only cells that hold points are kept.
///
/// ```
/// use slantwise_cuttings::{Hyperplane, ShallowCutting};
///
/// // Tangents of y = -x², positive above, and points under the parabola.
/// let tangents = (-50..50).map(f64::from).map(|x| Hyperplane::new([2.0 * x, 1.0], x * x));
/// let tangents = tangents.collect::<Result<Vec<_>, _>>()?;
/// let points: Vec<_> = (-50..50).map(f64::from).map(|x| [x, -x * x - 1.0]).collect();
/// let cutting = ShallowCutting::builder(&tangents, &points).build(5.0)?;
/// assert!(cutting.pieces().iter().all(|piece| piece.conflict_list().len() <= 20));
/// assert!(cutting.uncovered().is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ShallowCutting<const D: usize> {
    apex: Vertex<D>,
    pieces: Vec<Piece<D>>,
    uncovered: Vec<u32>,
}

/// What to cut. By default: unit weights, seed 0, and vertical cells, whose apex is the direction
/// in which the last coordinate falls.
#[derive(Clone)]
#[must_use]
pub struct ShallowCuttingBuilder<'a, const D: usize> {
    hyperplanes: &'a [Hyperplane<D>],
    points: &'a [[f64; D]],
    weights: Option<&'a [f64]>,
    apex: Option<[f64; D]>,
    seed: u64,
    max_cells: usize,
}

impl<const D: usize> ShallowCutting<D> {
    /// The options for a cutting of these hyperplanes around these points.
    pub fn builder<'a>(
        hyperplanes: &'a [Hyperplane<D>],
        points: &'a [[f64; D]],
    ) -> ShallowCuttingBuilder<'a, D> {
        let max_cells = MAX_CELLS;
        ShallowCuttingBuilder { hyperplanes, points, weights: None, apex: None, seed: 0, max_cells }
    }

    /// The vertex that all cells share.
    pub fn apex(&self) -> &Vertex<D> {
        &self.apex
    }

    /// The cells. A hyperplane that does not cross one has it on its negative side.
    pub fn pieces(&self) -> &[Piece<D>] {
        &self.pieces
    }

    /// The points that were given to no cell, in increasing order.
    pub fn uncovered(&self) -> &[u32] {
        &self.uncovered
    }
}

impl<'a, const D: usize> ShallowCuttingBuilder<'a, D> {
    /// Gives each hyperplane a positive finite weight.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Makes the cells cones from a point, which serves hyperplanes that face in any direction.
    pub fn apex(self, apex: [f64; D]) -> Self {
        Self { apex: Some(apex), ..self }
    }

    /// Seeds the samples.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Gives up past this many cells, or sixteen times as many simplices in one triangulation. The
    /// default is [`MAX_CELLS`].
    pub fn max_cells(self, max_cells: usize) -> Self {
        Self { max_cells, ..self }
    }

    /// Triangulates the region below a sample of the hyperplanes, and does the same within each
    /// simplex that too much weight still crosses.
    ///
    /// # Errors
    /// A number is not finite, a weight is not positive, `r` is not from 1 to
    /// [`MAX_R`](crate::MAX_R), the apex is not strictly on the negative side of every hyperplane,
    /// or the cells pass their limit.
    pub fn build(&self, r: f64) -> Result<ShallowCutting<D>, Error> {
        let request = Request {
            stage: Stage {
                dimension: D,
                hyperplanes: &forms(self.hyperplanes)?,
                coordinates: Some(self.points.as_flattened()),
            },
            apex: self.apex.as_ref().map(|apex| &apex[..]),
            max_cells: self.max_cells,
        };
        let (apex, fragments, uncovered) = request.cut(self.weights, r, self.seed)?;
        Ok(ShallowCutting { apex: Vertex(apex), pieces: Piece::all(fragments), uncovered })
    }
}

struct Request<'a> {
    stage: Stage<'a>,
    apex: Option<&'a [f64]>,
    max_cells: usize,
}

/// The apex, the cells and the uncovered points.
type Cut = (Arc<Form>, Vec<Fragment>, Vec<u32>);

impl Request<'_> {
    fn cut(&self, weights: Option<&[f64]>, r: f64, seed: u64) -> Result<Cut, Error> {
        let Stage { dimension, hyperplanes, coordinates } = self.stage;
        let coordinates = coordinates.unwrap_or_default();
        let with_apex = [coordinates, self.apex.unwrap_or_default()].concat();
        check_points(&with_apex, dimension)?;
        if let Some(weights) = weights.filter(|weights| weights.len() != hyperplanes.len()) {
            let (weights, hyperplanes) = (weights.len(), hyperplanes.len());
            return Err(Error::WeightCount { expected: hyperplanes, found: weights });
        }
        let ids: Vec<u32> = (0..hyperplanes.len() as u32).collect();
        let weights = Weights::new(&ids, &|id| weights.map_or(1.0, |all| all[id as usize]))?;
        let share = weights.share(r)?;
        let down = || Form::unit(dimension + 1, dimension - 1).negated();
        let apex = Arc::new(self.apex.map_or_else(down, Form::from_point));
        if let Some(at) = hyperplanes.iter().position(|plane| plane.side(&*apex).is_ge()) {
            return Err(Error::ApexNotBelow(at));
        }

        let weighted: Vec<_> = ids.into_iter().zip(weights.scaled).collect();
        let all = (0..(coordinates.len() / dimension) as u32).collect();
        let cones = cones(&enclose(&with_apex, dimension), &apex);
        let mut pending = self.share_out(cones.into_iter(), &weighted, all);
        let (mut done, mut uncovered) = (Vec::new(), Vec::new());
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        while let Some(mut cell) = pending.pop() {
            check_limit("cells", done.len() + pending.len() + 1, self.max_cells)?;
            if cell.weight() <= share {
                done.push(cell);
                continue;
            }
            // At this rate most simplices below a sample are light enough at the first attempt.
            let rate = 2.0 * dimension as f64 / share.max(1) as f64;
            let mut below = Polytope::new(&cell.simplex);
            let weighted: Vec<_> = cell.weighted().collect();
            for &(id, weight) in &weighted {
                if random.random::<f64>() >= rate * weight as f64 {
                    continue;
                }
                let hyperplane = self.stage.hyperplane(id);
                if let Ok([part, _]) = below.split(hyperplane) {
                    below = part;
                    let is_above = |at: &mut u32| hyperplane.side(&self.stage.site(*at)).is_gt();
                    uncovered.extend(cell.points.extract_if(.., is_above));
                }
                if below.vertices().len() > self.max_cells.saturating_mul(SPARE) {
                    return Err(self.too_many());
                }
            }
            let corners = below.triangulation_from(&apex, self.max_cells.saturating_mul(SPARE));
            let simplices = corners.ok_or(self.too_many())?.into_iter();
            let simplices = simplices.map(|corners| below.simplex(&corners));
            pending.extend(self.share_out(simplices, &weighted, cell.points));
        }
        uncovered.sort_unstable();
        Ok((apex, done, uncovered))
    }

    fn too_many(&self) -> Error {
        Error::Limit { what: "cells", limit: self.max_cells }
    }

    /// Gives each point to the first simplex that holds it; one of them does.
    fn share_out(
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
fn cones(simplex: &Simplex, apex: &Arc<Form>) -> Vec<Simplex> {
    let (vertices, facets) = (simplex.vertices(), simplex.facets());
    let cone = |slot: usize| {
        let mut basis = Basis { vertices: vertices.to_vec(), facets: facets.to_vec() };
        basis.exchange(slot, apex.clone());
        Simplex::from(basis)
    };
    (0..facets.len()).filter(|&slot| facets[slot].side(&**apex).is_gt()).map(cone).collect()
}

impl<const D: usize> fmt::Debug for ShallowCutting<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("ShallowCutting")
            .field("pieces", &self.pieces.len())
            .field("uncovered", &self.uncovered.len())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for ShallowCuttingBuilder<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("ShallowCuttingBuilder")
            .field("hyperplanes", &self.hyperplanes.len())
            .field("points", &self.points.len())
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
