//! Hierarchical cuttings.

use std::fmt;
use std::ops::Range;

use crate::check::Defect;
use crate::error::{Error, check_range};
use crate::kernel::Site;
use crate::refine::{self, Outline};
use crate::{Cell, CuttingBuilder, MAX_R, Piece};

/// One cutting of a [`HierarchicalCutting`].
#[derive(Clone)]
pub struct Layer<const D: usize> {
    r: f64,
    pieces: Vec<Piece<D>>,
    /// For each cell of the layer above: its children here, and the cuts that made them.
    families: Vec<(Range<usize>, Outline)>,
}

impl<const D: usize> Layer<D> {
    /// No cell of the layer is crossed by more than `1/r` of the total weight.
    pub fn r(&self) -> f64 {
        self.r
    }

    /// The cells. Those with the same parent are adjacent.
    pub fn pieces(&self) -> &[Piece<D>] {
        &self.pieces
    }

    /// For each cell of the layer above, in order, the positions of its children in this layer. Empty for the first layer.
    pub fn families(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.families.iter().map(|(children, _)| children.clone())
    }
}

/// Cuttings for `r = 1, ratio, ratio^2, ...`, each refining the one before, as in Chazelle's *Cutting Hyperplanes for
/// Divide-and-Conquer*. Made by [`CuttingBuilder::build_hierarchy`].
#[derive(Clone, Debug)]
pub struct HierarchicalCutting<'a, const D: usize> {
    request: CuttingBuilder<'a, D>,
    region: Vec<Cell<D>>,
    layers: Vec<Layer<D>>,
}

impl<'a, const D: usize> CuttingBuilder<'a, D> {
    /// Builds nested cuttings whose `r` grows by `ratio` from 1, with a last layer for `r` itself. Each cell is cut on its own
    /// conflict list, into a number of children that depends on `ratio` and the dimension. The limit on cells applies to each
    /// layer.
    ///
    /// # Errors
    /// As for [`build`](Self::build), and if `ratio` is not from 2 to [`MAX_R`].
    pub fn build_hierarchy(self, r: f64, ratio: f64) -> Result<HierarchicalCutting<'a, D>, Error> {
        check_range("r", r, 1.0, MAX_R)?;
        check_range("the ratio", ratio, 2.0, MAX_R)?;
        let input = self.prepare()?;
        let mut fragments = input.roots.clone();
        fragments.retain(|root| input.stage().keeps(&root.points));
        let (mut layers, mut families, mut reached) = (Vec::new(), Vec::new(), 1.0);
        while reached < r {
            let next = r.min(reached * ratio);
            let share = input.weights.share(next)?;
            let (mut children, mut next_families) = (Vec::new(), Vec::new());
            for parent in &fragments {
                let construction = self
                    .construction
                    .reseeded((layers.len() as u64) << 32 | next_families.len() as u64);
                let room = self.max_cells - children.len();
                let (cut, _) = refine::cut(
                    input.stage(),
                    std::slice::from_ref(parent),
                    share,
                    room,
                    construction,
                )
                .map_err(|error| match error {
                    Error::Limit { what: what @ "cells", .. } => {
                        Error::Limit { what, limit: self.max_cells }
                    }
                    other => other,
                })?;
                next_families
                    .push((children.len()..children.len() + cut.fragments.len(), cut.outline));
                children.extend(cut.fragments);
            }
            layers.push(Layer { r: reached, pieces: Piece::all(fragments), families });
            (fragments, families, reached) = (children, next_families, next);
        }
        layers.push(Layer { r, pieces: Piece::all(fragments), families });
        Ok(HierarchicalCutting { request: self, region: input.region(), layers })
    }
}

impl<const D: usize> HierarchicalCutting<'_, D> {
    /// The cuttings from coarse to fine. The first is the region itself.
    pub fn layers(&self) -> &[Layer<D>] {
        &self.layers
    }

    /// The position of a cell that contains the point in each layer, each a child of the one before, in `O(log r)` steps. The
    /// list ends early if no child contains the point, which happens only outside the region or around given points.
    pub fn locate(&self, point: &[f64; D]) -> Vec<usize> {
        let Some(root) = self.layers[0].pieces.iter().position(|piece| piece.cell.contains(point))
        else {
            return Vec::new();
        };
        let site = Site::new(point);
        let mut layers = self.layers[1..].iter();
        let child = |&parent: &usize| {
            let layer = layers.next()?;
            let (children, outline) = &layer.families[parent];
            outline
                .candidates(&site)
                .map(|at| children.start + at)
                .find(|&at| layer.pieces[at].cell.0.contains(&site))
        };
        std::iter::successors(Some(root), child).collect()
    }

    /// Checks every layer as [`Cutting::check`](crate::Cutting::check) does, and that each cell lies in its parent.
    ///
    /// # Errors
    /// The first defect found.
    pub fn check(&self) -> Result<(), Defect> {
        for (above, layer) in self.layers.iter().zip(&self.layers[1..]) {
            for (parent, mut children) in above.pieces.iter().zip(layer.families()) {
                if let Some(outside) =
                    children.find(|&at| !parent.cell.encloses(&layer.pieces[at].cell))
                {
                    return Err(Defect::Outside(outside));
                }
            }
        }
        self.layers
            .iter()
            .try_for_each(|layer| self.request.check(&self.region, &layer.pieces, layer.r))
    }
}

impl<const D: usize> fmt::Debug for Layer<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Layer")
            .field("r", &self.r)
            .field("pieces", &self.pieces.len())
            .finish_non_exhaustive()
    }
}
