//! Shallow cuttings: Lemma 6.1 of Chan's *Optimal Partition Trees*.

mod envelopes;
mod scene;

use std::fmt;
use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slantwise_geometry::Hyperplane;

use self::envelopes::{Cover, Envelopes, check_apex, cones};
pub use self::scene::ShallowScene;
use crate::error::{Error, check_points};
use crate::kernel::{Form, enclose};
use crate::refine::{Fragment, MAX_CELLS, Stage, Weights};
use crate::scene::forms;
use crate::{Piece, Vertex};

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
        let coordinates = Some(self.points.as_flattened());
        let stage = Stage { dimension: D, hyperplanes: &forms(self.hyperplanes)?, coordinates };
        let apex = self.apex.as_ref().map(|apex| &apex[..]);
        let (apex, fragments, uncovered) =
            cut(stage, apex, self.weights, r, self.seed, self.max_cells)?;
        Ok(ShallowCutting { apex: Vertex(apex), pieces: Piece::all(fragments), uncovered })
    }
}

/// The apex, the cells and the uncovered points.
type Cut = (Arc<Form>, Vec<Fragment>, Vec<u32>);

fn cut(
    stage: Stage,
    apex: Option<&[f64]>,
    weights: Option<&[f64]>,
    r: f64,
    seed: u64,
    max_cells: usize,
) -> Result<Cut, Error> {
    let Stage { dimension, hyperplanes, coordinates } = stage;
    let coordinates = coordinates.unwrap_or_default();
    let with_apex = [coordinates, apex.unwrap_or_default()].concat();
    check_points(&with_apex, dimension)?;
    if let Some(weights) = weights.filter(|weights| weights.len() != hyperplanes.len()) {
        let (weights, hyperplanes) = (weights.len(), hyperplanes.len());
        return Err(Error::WeightCount { expected: hyperplanes, found: weights });
    }
    let ids: Vec<u32> = (0..hyperplanes.len() as u32).collect();
    let weights = Weights::new(&ids, &|id| weights.map_or(1.0, |all| all[id as usize]))?;
    let share = weights.share(r)?;
    let down = || Form::unit(dimension + 1, dimension - 1).negated();
    let apex = Arc::new(apex.map_or_else(down, Form::from_point));
    check_apex(hyperplanes, &apex)?;

    let weighted: Vec<_> = ids.into_iter().zip(weights.scaled).collect();
    let all = (0..(coordinates.len() / dimension) as u32).collect();
    let envelopes = Envelopes { stage, apex: &apex, max_cells };
    let roots = cones(&enclose(&with_apex, dimension), &apex);
    let mut cover = Cover {
        cells: envelopes.share_out(roots.into_iter(), &weighted, all),
        uncovered: Vec::new(),
    };
    envelopes.lighten(&mut cover, share, &mut ChaCha8Rng::seed_from_u64(seed))?;
    cover.uncovered.sort_unstable();
    Ok((apex, cover.cells, cover.uncovered))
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
