//! The tree of simplicial partitions.

use slantwise_cuttings::{Cell as Simplex, Construction, SimplicialPartition};

use super::{SimplexTree, gather, seed_of};
use crate::error::check_leaf_size;
use crate::{Error, Tree, check_points, parallel};

/// The most classes in one partition. Its conflict lists grow faster than the number of classes.
const MOST_CLASSES: f64 = 1024.0;

/// The partition tree of J. Matoušek, *Efficient Partition Trees*.
///
/// A node with `n` points is divided by a [`SimplicialPartition`] into about `n^(1-1/D)` classes, up to 1,024, so the tree is
/// very shallow. The simplices of siblings may overlap. Up to four dimensions a hyperplane crosses `O(L^(1-1/D))` of the `L`
/// leaves in expectation, times a constant for each layer; above four that is measured. The tree depends on the points and the options alone, not on the number of threads.
#[derive(Clone, Debug)]
pub struct Matousek {
    leaf_size: usize,
    seed: u64,
    construction: Construction,
}

impl Default for Matousek {
    fn default() -> Self {
        Self { leaf_size: 64, seed: 0, construction: Construction::Randomised { seed: 0 } }
    }
}

impl Matousek {
    /// The most points in a leaf, from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE). The default is 64.
    #[must_use]
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The seed of the test sets and the cuttings. It changes the cost of queries slightly, never an answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How the weighted cuttings are found, with seeds that come from [`seed`](Self::seed). The default is
    /// [`Construction::Randomised`].
    #[must_use]
    pub fn construction(self, construction: Construction) -> Self {
        Self { construction, ..self }
    }

    /// Builds the tree and packs it for queries. Any finite points will do.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size or a cutting is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        self.simplex_tree(points)?.into_tree(points)
    }

    /// Builds the tree with its exact simplices.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn simplex_tree<const D: usize>(
        &self,
        points: &[[f64; D]],
    ) -> Result<SimplexTree<D>, Error> {
        check_points(points)?;
        check_leaf_size(self.leaf_size)?;
        let mut tree = SimplexTree::new(Simplex::enclosing(points)?, points.len())?;
        let mut layer = 0..1;
        while !layer.is_empty() {
            let due: Vec<usize> =
                layer.clone().filter(|&group| tree.rows(group).len() > self.leaf_size).collect();
            let partitions = parallel::map(due.clone(), |group| self.classes(points, &tree, group));
            for (group, classes) in due.into_iter().zip(partitions) {
                tree.split(group, classes?)?;
            }
            layer = layer.end..tree.groups().end;
        }
        Ok(tree)
    }

    fn classes<const D: usize>(
        &self,
        points: &[[f64; D]],
        tree: &SimplexTree<D>,
        group: usize,
    ) -> Result<Vec<(Simplex<D>, Vec<u32>)>, Error> {
        let rows = tree.rows(group);
        let points = gather(points, rows);
        let (simplex, r) = (tree.simplices()[group].clone(), self.r(rows.len(), D));
        let partition = SimplicialPartition::with_construction(
            simplex,
            &points,
            r,
            seed_of(self.seed, group),
            self.construction,
        )?;
        let classes = partition.into_classes().into_iter().map(|class| class.into_parts());
        Ok(classes
            .map(|(simplex, _, class)| {
                (simplex, class.iter().map(|&at| rows[at as usize]).collect())
            })
            .collect())
    }

    /// The `r` for a node that is larger than a leaf.
    fn r(&self, points: usize, dimension: usize) -> f64 {
        let n = points as f64;
        let size = n.powf(1.0 / dimension.max(2) as f64).max(n / MOST_CLASSES).ceil() as usize + 1;
        // Classes of a leaf or two would need a layer of their own, so they are made leaves at once where the limit allows.
        let leaves = self.leaf_size.div_ceil(2);
        let size = if size <= 2 * self.leaf_size && n / leaves as f64 <= MOST_CLASSES / 2.0 {
            leaves
        } else {
            size.max(leaves)
        };
        // The half keeps rounding from making classes one point larger.
        (n / (size.min(points / 2) as f64 - 0.5)).min(n)
    }
}
