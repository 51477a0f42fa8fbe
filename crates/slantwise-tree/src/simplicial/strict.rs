//! Chan's tree as written.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_cuttings::{Cell as Simplex, Construction, MAX_CELLS, Piece, Scene, test_set};
use slantwise_geometry::Hyperplane;

use super::refinement::Refinement;
use super::{SimplexTree, check_branching, gather, seed_of};
use crate::error::check_leaf_size;
use crate::{Error, Tree, check_points};

/// One test set serves for up to this many leaves. A larger tree is built in two stages.
const ONE_STAGE: usize = 4096;

/// The partition tree of T. M. Chan, *Optimal Partition Trees*, as Theorems 3.1, 5.2 and 5.3 build it.
///
/// Cells are simplices with disjoint interiors, each inside its parent, and the degree is bounded by a constant. The paper
/// proves that a hyperplane crosses `O(L^(1-1/D))` of the `L` leaves if the branching is large enough, and does not say how large.
/// For the default that is measured, and [`Tree::certify`] proves the crossing number of any one tree.
///
/// [`Chan`](crate::Chan) builds and answers faster; this builder is for those who want the theorem's own object. The tree
/// depends on the points and the options alone, not on the number of threads.
///
/// ```
/// use slantwise_tree::ChanStrict;
///
/// let points: Vec<[f64; 2]> = (0..2500).map(|i| [f64::from(i % 50), f64::from(i / 50)]).collect();
/// let cells = ChanStrict::default().leaf_size(8).simplex_tree(&points)?;
/// cells.check_nesting(&points)?;
/// cells.check_disjointness()?;
/// assert_eq!(cells.into_tree(&points)?.len(), 2500);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ChanStrict {
    leaf_size: usize,
    branching: usize,
    seed: u64,
    construction: Construction,
}

impl Default for ChanStrict {
    fn default() -> Self {
        Self {
            leaf_size: 64,
            branching: 64,
            seed: 0,
            construction: Construction::Randomised { seed: 0 },
        }
    }
}

impl ChanStrict {
    /// The most points in a leaf (Theorem 4.2), from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE). The default is 64.
    #[must_use]
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The paper's `b`, from 4 to 4,096: a refinement divides the size of cells by `b`, and spends `b/4` subcells on the
    /// cutting. A node has `O(b)` children. The default is 64.
    #[must_use]
    pub fn branching(self, branching: usize) -> Self {
        Self { branching, ..self }
    }

    /// The seed of the samples and of the order of cells. It changes the cost of queries slightly, never an answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// How each cell's cutting is found, with seeds that come from [`seed`](Self::seed). The default is
    /// [`Construction::Randomised`].
    #[must_use]
    pub fn construction(self, construction: Construction) -> Self {
        Self { construction, ..self }
    }

    /// Builds the tree and packs it for queries. Any finite points will do.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size, the branching or a cutting is outside its limit.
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
        check_branching(self.branching)?;
        // The bootstrapping of Theorem 5.3: the first stage stops at cells of polylogarithmic size, so its test set is small.
        let mut stop = self.leaf_size;
        if points.len() / self.leaf_size > ONE_STAGE {
            stop *= self.branching;
            while stop < points.len().ilog2().pow(2) as usize {
                stop *= self.branching;
            }
        }
        let mut tree = self.stage(points, Simplex::enclosing(points)?, stop, self.seed)?;
        tree.grow(self.leaf_size, |rows, simplex| {
            let seed = seed_of(self.seed, rows[0] as usize);
            self.stage(&gather(points, rows), simplex.clone(), self.leaf_size, seed)
        })?;
        Ok(tree)
    }

    /// The tree of Theorem 5.3 inside a simplex, down to cells of `stop` points.
    fn stage<const D: usize>(
        &self,
        points: &[[f64; D]],
        root: Simplex<D>,
        stop: usize,
        seed: u64,
    ) -> Result<SimplexTree<D>, Error> {
        let mut tree = SimplexTree::new(root.clone(), points.len())?;
        if points.len() <= stop {
            return Ok(tree);
        }
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let hyperplanes =
            test_hyperplanes(points, (points.len() / stop).min(MAX_CELLS), &mut random)?;
        let scene = Scene::new(&hyperplanes, points)?;
        let mut leaves = vec![(0, scene.root_in(root)?)];

        // `most` is the paper's 2n/t. Only the root is divided by less than b, so that later cells are divided by all of it.
        let mut most = stop * points.len().div_ceil(stop).next_power_of_two();
        let mut capacity =
            stop * self.branching.pow(((points.len() - 1) / stop).ilog(self.branching));
        while !leaves.is_empty() {
            let due: Vec<_> =
                leaves.extract_if(.., |(_, cell)| cell.points().len() > most / 2).collect();
            let refinement = Refinement {
                hyperplanes: hyperplanes.len(),
                t: 2.0 * points.len() as f64 / most as f64,
                b: most as f64 / capacity as f64,
                capacity,
                construction: self.construction,
                log: (points.len() as f64).ln(),
            };
            refinement.run(&scene, due, &mut random, |group, subcells| {
                let child =
                    |subcell: &Piece<D>| (subcell.cell().clone(), subcell.points().to_vec());
                let children = tree.split(group, subcells.iter().map(child).collect())?;
                leaves.extend(
                    children.zip(subcells).filter(|(_, subcell)| subcell.points().len() > stop),
                );
                Ok(())
            })?;
            most /= 2;
            capacity = (most / self.branching).max(stop);
        }
        Ok(tree)
    }
}

/// A test set for every number of cells up to `cells` (Observation 5.1, in its form by cuttings), and hyperplanes through
/// random points, which tell the shape of the points to the cuts of a small problem.
fn test_hyperplanes<const D: usize>(
    points: &[[f64; D]],
    cells: usize,
    random: &mut ChaCha8Rng,
) -> Result<Vec<Hyperplane<D>>, Error> {
    let mut hyperplanes = test_set::sampled_tuples(points, cells + 32 * D, random.random())?;
    for t in std::iter::successors(Some(cells), |t| Some(t / 4)).take_while(|&t| t > D + 1) {
        hyperplanes.extend(test_set::from_sampled_dual_cutting(points, t, random.random())?);
    }
    Ok(hyperplanes)
}
