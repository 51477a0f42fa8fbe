//! Chan's shallow partition tree as written.

use std::array::from_fn;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use slantwise_cuttings::{Cell as Simplex, Piece, ShallowScene};
use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;

use super::facets::{self, POOL, gain};
use super::region::centred;
use crate::error::check_leaf_size;
use crate::fit::{self, Frame};
use crate::planes::{Plane, dot};
use crate::simplicial::{Draft, check_branching, gather};
use crate::{Error, SimplexTree, Tree, check_points};

/// The shallow partition tree of T. M. Chan, *Optimal Partition Trees*, as Theorems 6.2 and 6.3 build it.
///
/// Cells are exact simplices with a common vertex deep among the points, which stands for the paper's vertex at infinity and
/// serves halfspaces of every direction. Every cell takes a shallow cutting. The points that those leave uncovered, at most
/// half, go into a further tree, and so on; cells overlap only between these trees.
///
/// The paper's bound, for even `D >= 4`, is that a halfspace with few points meets `O(L^(1-2/D))` of the `L` leaves. It needs a
/// larger test set and branching than any in use, so here it is measured. [`Shallow`](crate::Shallow) builds and answers faster.
/// The tree depends on the points and the options alone, not on the number of threads.
///
/// ```
/// let circle: Vec<[f64; 2]> = (0..1000).map(|i| f64::from(i).sin_cos().into()).collect();
/// let cells = slantwise_tree::ShallowStrict::default().leaf_size(8).simplex_tree(&circle)?;
/// cells.check_nesting(&circle)?;
/// assert!(!cells.into_tree(&circle)?.any(&slantwise_geometry::Halfspace::new([1.0, 1.0], -1.5)?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ShallowStrict {
    leaf_size: usize,
    branching: usize,
    seed: u64,
}

impl Default for ShallowStrict {
    fn default() -> Self {
        Self { leaf_size: 64, branching: 64, seed: 0 }
    }
}

impl ShallowStrict {
    /// The most points in a leaf (Theorem 6.4), from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE). The default is 64.
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The paper's `b`, from 4 to 4,096: a refinement divides the size of cells by `b`, and spends up to `b/2` subcells on the
    /// shallow cutting. The default is 64.
    pub fn branching(self, branching: usize) -> Self {
        Self { branching, ..self }
    }

    /// The seed of the samples and of the order of cells. It changes the cost of queries slightly, never an answer.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Builds the tree and packs it for queries. Any finite points will do.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size or the branching is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        self.simplex_tree(points)?.into_tree(points)
    }

    /// Builds the tree with its exact simplices. If any points were left uncovered, the root's children are the several trees.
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
        let root = Simplex::enclosing(points)?;
        let mut draft = Draft::new(root.clone());
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut rows: Vec<u32> = (0..points.len() as u32).collect();
        while rows.len() > self.leaf_size {
            // Any run of these is then a random sample.
            rows.shuffle(&mut random);
            rows = self.add_tree(&gather(points, &rows), &rows, &root, &mut draft, &mut random)?;
        }
        draft.add(0, root, rows);
        draft.finish(points.len())
    }

    /// Adds a tree over at least half of the points, and returns the rows of the others.
    fn add_tree<const D: usize>(
        &self,
        points: &[[f64; D]],
        rows: &[u32],
        root: &Simplex<D>,
        draft: &mut Draft<D>,
        random: &mut ChaCha8Rng,
    ) -> Result<Vec<u32>, Error> {
        let (n, b, pool) = (points.len(), self.branching, Pool::new(points, root));
        let mut admit = |parent: usize, cell: &Piece<D>| {
            let own = if cell.points().len() > self.leaf_size { &[] } else { cell.points() };
            draft.add(
                parent,
                cell.cell().clone(),
                own.iter().map(|&at| rows[at as usize]).collect(),
            )
        };
        let mut scene = ShallowScene::new(&[], points, pool.apex)?;
        let top = admit(0, &scene.scene().root_in(root.clone())?);
        let mut leaves: Vec<_> =
            scene.cones(root)?.into_iter().map(|cone| (admit(top, &cone), cone)).collect();
        let (mut uncovered, mut all, mut tested) = (Vec::new(), Vec::new(), 0);

        // As in Theorem 5.3, `most` is 2n/t, and each round refines the cells with more than half of that.
        let mut most = self.leaf_size * n.div_ceil(self.leaf_size).next_power_of_two();
        while most > self.leaf_size {
            let mut due: Vec<_> =
                leaves.extract_if(.., |(_, cell)| cell.points().len() > most / 2).collect();
            // Only the first refinement is by less than `b`, so that the last is by all of it.
            let capacity = self.leaf_size * b.pow(((most - 1) / self.leaf_size).ilog(b));
            let subcells_each = most.div_ceil(capacity);
            if !due.is_empty() && capacity != tested {
                let hyperplanes = pool.test_set(n.div_ceil(capacity), random);
                scene = ShallowScene::new(&hyperplanes, points, pool.apex)?;
                (all, tested) = ((0..hyperplanes.len() as u32).collect(), capacity);
            }
            let (mut weights, mut total) = (vec![1.0; all.len()], all.len() as f64);
            due.shuffle(random);
            while let Some((group, cell)) = due.pop() {
                let cell = scene.scene().with_conflicts(cell, &all)?;
                let weight = |id: u32| weights[id as usize];
                // The paper's `p_0`. Sampling no faster than this is what bounds the uncovered points.
                let rate = gain::<D>(subcells_each * (due.len() + 1)) / total.max(1.0);
                let (mut cutting, mut lost) =
                    scene.cut_into(&cell, &weight, rate, b / 2, random.random())?;
                if 2 * (uncovered.len() + lost.len()) > n {
                    (cutting, lost) = (vec![cell], Vec::new());
                }
                uncovered.extend(lost.iter().map(|&at| rows[at as usize]));
                let mut subcells = Vec::new();
                for piece in &cutting {
                    subcells.extend(scene.split_points(piece, &weight, capacity)?);
                }
                for subcell in subcells {
                    for &id in subcell.conflict_list() {
                        let added = weights[id as usize] / subcells_each as f64;
                        weights[id as usize] += added;
                        total += added;
                    }
                    leaves.push((admit(group, &subcell), subcell));
                }
                if total > 1e100 {
                    weights
                        .iter_mut()
                        .for_each(|weight| *weight = (*weight / total).max(1e-200) * 1e6);
                    total = weights.iter().sum();
                }
            }
            most /= 2;
        }
        Ok(uncovered)
    }
}

/// Points in random order that test hyperplanes are drawn from, and the apex of all cells.
struct Pool<'a, const D: usize> {
    points: &'a [[f64; D]],
    /// The same in a frame where they have about unit size, and a unit step along each axis in that frame.
    centred: Vec<[f64; D]>,
    steps: [[f64; D]; D],
    apex: [f64; D],
}

impl<'a, const D: usize> Pool<'a, D> {
    fn new(points: &'a [[f64; D]], root: &Simplex<D>) -> Self {
        let points = &points[..points.len().min(POOL)];
        let axes = fit::choose_axes(points, None);
        let centred: Vec<_> = centred(points, &axes).iter().map(|item| item.point).collect();
        // The mean of the inner points is in the hull, and no outlier pulls it towards the boundary.
        let mut inner: Vec<usize> = (0..points.len()).collect();
        inner.sort_by_cached_key(|&at| dot(&centred[at], &centred[at]).to_bits());
        inner.truncate(points.len() - points.len() / 8);
        let mean = from_fn(|i| inner.iter().map(|&at| points[at][i] / inner.len() as f64).sum());
        let apex = if root.contains(&mean) { mean } else { points[inner[0]] };
        Self { points, centred, steps: Frame::new(&axes).steps(&[1.0; D]), apex }
    }

    /// Shallow hyperplanes for this many cells, with the apex below them all.
    fn test_set(&self, cells: usize, random: &mut ChaCha8Rng) -> Vec<Hyperplane<D>> {
        let restore = |(plane, sample): (Plane<D>, std::ops::Range<usize>)| {
            let normal = self.steps.map(|step| dot(&plane.normal, &step));
            let size = normal.iter().fold(0.0, |size, value| value.abs().max(size));
            let normal = normal.map(|value| value / size / 16.0);
            let heights = self.points[sample].iter().map(|point| dot(&normal, point));
            let hyperplane =
                Hyperplane::new(normal, heights.fold(f64::NEG_INFINITY, f64::max)).ok()?;
            (hyperplane.side(&self.apex) == Sign::Negative).then_some(hyperplane)
        };
        facets::draw(cells, &self.centred, random).into_iter().filter_map(restore).collect()
    }
}
