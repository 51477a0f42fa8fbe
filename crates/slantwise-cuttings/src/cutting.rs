//! Weighted (1/r)-cuttings.

use std::fmt;

use slantwise_geometry::Hyperplane;

use crate::check::{self, Defect};
use crate::error::{Error, check_points};
use crate::kernel::{Form, Simplex, Site, enclose};
use crate::refine::{self, Fragment, MAX_CELLS, Outline, Stage, Weights};
use crate::scene::forms;
use crate::{Cell, Construction, Piece};

/// Simplices with disjoint interiors, none crossed by more than `1/r` of the weight of a set of hyperplanes.
///
/// ```
/// use slantwise_cuttings::{Cell, Construction, Cutting, Hyperplane};
///
/// let lines = (0..60).map(|i| Hyperplane::new([f64::from(i % 7 - 3), 1.0], f64::from(i) / 60.0));
/// let lines = lines.collect::<Result<Vec<_>, _>>()?;
/// let cutting = Cutting::builder(&lines)
///     .inside(Cell::new(&[[-1.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?)
///     .construction(Construction::Randomised { seed: 7 })
///     .build(4.0)?;
/// assert!(cutting.pieces().iter().all(|piece| piece.conflict_list().len() <= 15));
/// cutting.check()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Cutting<'a, const D: usize> {
    request: CuttingBuilder<'a, D>,
    region: Vec<Cell<D>>,
    r: f64,
    pieces: Vec<Piece<D>>,
    outline: Outline,
    construction: Construction,
}

/// What to cut. By default: all of space, unit weights, and the deterministic construction.
#[derive(Clone)]
pub struct CuttingBuilder<'a, const D: usize> {
    pub(crate) hyperplanes: &'a [Hyperplane<D>],
    pub(crate) weights: Option<&'a [f64]>,
    pub(crate) points: Option<&'a [[f64; D]]>,
    inside: Option<Cell<D>>,
    pub(crate) construction: Construction,
    pub(crate) max_cells: usize,
}

/// A request that has been checked and made exact.
pub(crate) struct Prepared<'a> {
    dimension: usize,
    hyperplanes: Vec<Form>,
    coordinates: Option<&'a [f64]>,
    pub(crate) weights: Weights,
    pub(crate) roots: Vec<Fragment>,
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(
        dimension: usize,
        hyperplanes: Vec<Form>,
        weights: Option<&[f64]>,
        coordinates: Option<&'a [f64]>,
        inside: Option<Simplex>,
    ) -> Result<Self, Error> {
        if let Some(weights) = weights.filter(|weights| weights.len() != hyperplanes.len()) {
            return Err(Error::WeightCount { found: weights.len(), expected: hyperplanes.len() });
        }
        let ids: Vec<u32> = (0..hyperplanes.len() as u32).collect();
        let weights =
            Weights::new(&ids, &|id| weights.map_or(1.0, |weights| weights[id as usize]))?;
        let all = coordinates.unwrap_or_default();
        check_points(all, dimension)?;
        let region = match (inside, coordinates) {
            (Some(cell), _) => {
                match all.chunks(dimension).position(|point| !cell.contains(&Site::new(point))) {
                    Some(outside) => return Err(Error::PointOutside(outside)),
                    None => vec![cell],
                }
            }
            (None, Some(_)) => vec![enclose(all, dimension)],
            (None, None) => Simplex::space(dimension),
        };
        let stage = Stage { dimension, hyperplanes: &hyperplanes, coordinates };
        let root = |simplex| {
            let weighted = ids.iter().copied().zip(weights.scaled.iter().copied());
            stage.fragment(simplex, weighted, (0..(all.len() / dimension) as u32).collect())
        };
        let roots = region.into_iter().map(root).collect();
        Ok(Self { dimension, hyperplanes, coordinates, weights, roots })
    }

    pub(crate) fn stage(&self) -> Stage<'_> {
        Stage {
            dimension: self.dimension,
            hyperplanes: &self.hyperplanes,
            coordinates: self.coordinates,
        }
    }

    pub(crate) fn region<const D: usize>(&self) -> Vec<Cell<D>> {
        self.roots.iter().map(|root| Cell(root.simplex.clone())).collect()
    }
}

impl<'a, const D: usize> CuttingBuilder<'a, D> {
    /// Gives each hyperplane a positive finite weight.
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Cuts only this cell.
    pub fn inside(self, cell: Cell<D>) -> Self {
        Self { inside: Some(cell), ..self }
    }

    /// Refines and keeps only cells that hold some of these points, and gives each point to one cell. There are then no more
    /// cells than points, in any dimension. A cell whose points all coincide may shrink to that point. Without
    /// [`inside`](Self::inside), the region is [`Cell::enclosing`].
    pub fn around(self, points: &'a [[f64; D]]) -> Self {
        Self { points: Some(points), ..self }
    }

    /// Chooses how the cells are found.
    pub fn construction(self, construction: Construction) -> Self {
        Self { construction, ..self }
    }

    /// Gives up past this many cells. The default is [`MAX_CELLS`].
    pub fn max_cells(self, max_cells: usize) -> Self {
        Self { max_cells, ..self }
    }

    pub(crate) fn prepare(&self) -> Result<Prepared<'a>, Error> {
        let (coordinates, inside) =
            (self.points.map(<[_]>::as_flattened), self.inside.clone().map(|cell| cell.0));
        Prepared::new(D, forms(self.hyperplanes)?, self.weights, coordinates, inside)
    }

    /// Builds a (1/r)-cutting. The time is about the total length of the conflict lists, `O(m r^(d-1))` for `m` hyperplanes.
    /// Repeated, parallel and concurrent hyperplanes are all allowed. A hyperplane that outweighs `1/r` crosses no cell.
    ///
    /// # Errors
    /// If `r` is not from 1 to [`MAX_R`](crate::MAX_R), a weight is not positive and finite, a point is not finite or is
    /// outside the given cell, or the cutting would pass the limit on cells.
    pub fn build(self, r: f64) -> Result<Cutting<'a, D>, Error> {
        let input = self.prepare()?;
        let (cut, construction) = refine::cut(
            input.stage(),
            &input.roots,
            input.weights.share(r)?,
            self.max_cells,
            self.construction,
        )?;
        Ok(Cutting {
            request: self,
            region: input.region(),
            r,
            pieces: Piece::all(cut.fragments),
            outline: cut.outline,
            construction,
        })
    }

    /// Checks the pieces of a (1/r)-cutting of `region` against this request.
    pub(crate) fn check(
        &self,
        region: &[Cell<D>],
        pieces: &[Piece<D>],
        r: f64,
    ) -> Result<(), Defect> {
        let cells: Vec<Cell<D>> = pieces.iter().map(|piece| piece.cell.clone()).collect();
        match self.points {
            Some(points) => {
                check::packing(region, &cells)?;
                check::points(pieces.iter().map(|piece| (piece.cell(), piece.points())), points)?;
            }
            None => check::tiling(region, &cells)?,
        }
        check::conflict_lists(pieces, self.hyperplanes, self.weights, r)
    }
}

impl<'a, const D: usize> Cutting<'a, D> {
    /// Starts a request to cut these hyperplanes.
    pub fn builder(hyperplanes: &'a [Hyperplane<D>]) -> CuttingBuilder<'a, D> {
        CuttingBuilder {
            hyperplanes,
            weights: None,
            points: None,
            inside: None,
            construction: Construction::default(),
            max_cells: MAX_CELLS,
        }
    }

    /// The cells with their conflict lists and points, in the order of the cuts that made them: the cells on one side of a cut
    /// are adjacent.
    pub fn pieces(&self) -> &[Piece<D>] {
        &self.pieces
    }

    /// The same as [`pieces`](Self::pieces), by value.
    pub fn into_pieces(self) -> Vec<Piece<D>> {
        self.pieces
    }

    /// The construction that made the cells. For one that takes the smaller of two, it is the one that won.
    pub fn construction(&self) -> Construction {
        self.construction
    }

    /// The cells that were cut: one simplex, or [`Cell::space`].
    pub fn region(&self) -> &[Cell<D>] {
        &self.region
    }

    /// The position of the first piece whose cell contains the point, found by following the cuts. `None` if there is none.
    pub fn locate(&self, point: &[f64; D]) -> Option<usize> {
        let site = point.iter().all(|x| x.is_finite()).then(|| Site::new(point))?;
        self.outline.candidates(&site).find(|&at| self.pieces[at].cell.0.contains(&site))
    }

    /// Proves from the cells alone that they [tile](check::tiling) the region and that every
    /// [conflict list](check::conflict_lists) is complete and within its bound. Around points, the cells must instead
    /// [pack](check::packing) into the region and [hold the points](check::points).
    ///
    /// # Errors
    /// The first defect found.
    pub fn check(&self) -> Result<(), Defect> {
        self.request.check(&self.region, &self.pieces, self.r)
    }
}

impl<const D: usize> fmt::Debug for Cutting<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Cutting")
            .field("r", &self.r)
            .field("pieces", &self.pieces.len())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for CuttingBuilder<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("CuttingBuilder")
            .field("hyperplanes", &self.hyperplanes.len())
            .field("construction", &self.construction)
            .finish_non_exhaustive()
    }
}
