//! Looking into an index: its invariants, its leaves, and how well it resists hyperplanes.

use slantwise_index::{CertifyOptions, LayerAudit, LayerCertificate};

use super::index::with_engine;
use crate::dimension::with_dimension;
use crate::{Error, Index, Result};

/// What some hyperplanes found in a tree; see [`Tree::audit`](slantwise_index::Tree::audit).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit {
    /// The crossing number of each layer, from the top down.
    pub layers: Vec<LayerAudit>,
    /// The most leaves that had points strictly on both sides of one hyperplane.
    pub leaves_split: usize,
    /// How many hyperplanes were tried.
    pub hyperplanes: usize,
}

/// A [`LayerCertificate`] without the dimension.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CertifiedLayer {
    /// The cells in the layer.
    pub cells: usize,
    /// How many of them a query bounded by the `witness` enters.
    pub found: usize,
    /// No hyperplane crosses more of them.
    pub proven: usize,
    /// The normal and the offset of the worst hyperplane found, unless none crossed a cell.
    pub witness: Option<(Vec<f64>, f64)>,
    /// Whether the time limit ended the search.
    pub timed_out: bool,
}

impl Index {
    /// Reads all of the index, and proves in exact arithmetic that each cell holds its points.
    ///
    /// # Errors
    /// The first defect or damage that it finds.
    pub fn validate(&self) -> Result<()> {
        with_engine!(self, D,
            tree => tree.validate().map_err(|defect| Error::Index(defect.into())),
            file => Ok(file.validate()?),
        )
    }

    /// Searches among about this many fresh hyperplanes for the one that crosses the most cells.
    ///
    /// # Errors
    /// The index is a file.
    pub fn audit(&self, hyperplanes: usize, seed: u64) -> Result<Audit> {
        with_dimension!(self.dimension(), D => {
            let slantwise_index::Audit { layers, leaves_split, hyperplanes, .. } =
                self.tree::<D>()?.audit(hyperplanes, seed);
            Ok(Audit { layers, leaves_split, hyperplanes })
        })
    }

    /// Proves a bound on the crossing number of each layer, from the top down; see
    /// [`Tree::certify`](slantwise_index::Tree::certify).
    ///
    /// # Errors
    /// The index is a file.
    pub fn certify(&self, options: CertifyOptions) -> Result<Vec<CertifiedLayer>> {
        with_dimension!(self.dimension(), D => {
            let erase = |layer: LayerCertificate<D>| {
                let LayerCertificate { cells, found, proven, witness, timed_out, .. } = layer;
                let witness = witness.map(|plane| plane.rounded());
                let witness = witness.map(|(normal, offset)| (normal.to_vec(), offset));
                CertifiedLayer { cells, found, proven, witness, timed_out }
            };
            Ok(self.tree::<D>()?.certify(options).layers.into_iter().map(erase).collect())
        })
    }

    /// The leaf of each row.
    ///
    /// # Errors
    /// The index is a file.
    pub fn leaves(&self) -> Result<Vec<usize>> {
        let (rows, runs) = with_dimension!(self.dimension(), D => {
            let tree = self.tree::<D>()?;
            Ok((tree.rows(), tree.leaves()))
        })?;
        let mut leaves = vec![0; rows.len()];
        for (leaf, positions) in runs.into_iter().enumerate() {
            rows[positions].iter().for_each(|&row| leaves[row as usize] = leaf);
        }
        Ok(leaves)
    }
}
