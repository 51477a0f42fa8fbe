//! The hierarchy of Lemma 4, and the upper tree of section 4.2.

use slantwise_cuttings::{Cell, Construction, Hyperplane, Piece, Scene};
use slantwise_tree::{Error, Hierarchy, MAX_LEAF_SIZE, SimplexTree, Tree, check_points};

use crate::Refinement;
use crate::refinement::{MAX_BRANCHING, check_branching};
use crate::test_set::{self, gather, sort_rows};

/// A lower tree may have this many full leaves, however few the points are.
const LOWER_LEAVES: usize = 2048;

/// The builder of the deterministic partition tree.
///
/// Cells are simplices with disjoint interiors, each inside its parent, and a node has `O(b)` children for the
/// [branching](Self::branching) `b`. The tree depends on the points and these options alone.
///
/// The paper's proof that a hyperplane crosses `O(L^(1-1/D))` of the `L` leaves does not cover this tree: it needs a far larger
/// `b` and test set. The bound is measured in two to four dimensions, and [`Tree::certify`] proves the crossing number of any
/// one tree.
#[derive(Clone, Debug)]
#[must_use]
pub struct Wang {
    leaf_size: usize,
    branching: Option<usize>,
    lower_size: Option<usize>,
    construction: Construction,
}

impl Default for Wang {
    fn default() -> Self {
        Self {
            leaf_size: 64,
            branching: None,
            lower_size: None,
            construction: Construction::Deterministic,
        }
    }
}

impl Wang {
    /// The most points in a leaf, from 1 to [`MAX_LEAF_SIZE`]. The default is 64.
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The paper's `b`, from 4 to 4,096: each layer divides the size of cells by `b`, and a node has `O(b)` children. By
    /// default it is `(D - 1) (log2 r)^2` and at least 8, where `r` is twice the number of full cells.
    pub fn branching(self, branching: usize) -> Self {
        Self { branching: Some(branching), ..self }
    }

    /// The most points in a cell of the upper tree, below which each cell gets a test set of its own. By default it is
    /// `√(n × leaf size)`, and at least 2,048 full leaves. With `usize::MAX` there is no upper tree.
    pub fn lower_size(self, points: usize) -> Self {
        Self { lower_size: Some(points), ..self }
    }

    /// How each cell's cutting is found. The default is [`Construction::Deterministic`]; the paper's Lemma 1 is
    /// [`Construction::Chazelle`], which is meant for the plane and is much slower. One that takes a seed keeps its own.
    pub fn construction(self, construction: Construction) -> Self {
        Self { construction, ..self }
    }

    /// Builds the tree and packs it for queries. Any finite points will do.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size, the branching or a cutting is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        if points.len() <= self.leaf_size {
            // One leaf, whose simplex no query would test.
            self.check()?;
            check_points(points)?;
            let mut rows: Vec<u32> = (0..points.len() as u32).collect();
            sort_rows(points.as_flattened(), D, &mut rows);
            return Tree::from_hierarchy(points, Hierarchy::new(rows)?);
        }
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
        self.check()?;
        check_points(points)?;
        let mut tree =
            self.stage(points, Cell::enclosing(points)?, self.upper_capacity(points.len()))?;
        tree.grow(self.leaf_size, |rows, simplex| {
            self.stage(&gather(points, rows), simplex.clone(), self.leaf_size)
        })?;
        Ok(tree)
    }

    /// Lemma 4: the hierarchy that reweights these hyperplanes, without an upper tree. Theorem 1 gives it
    /// [`test_set::complete`](slantwise_cuttings::test_set::complete), which only small inputs afford.
    ///
    /// # Errors
    /// As for [`build`](Self::build).
    pub fn simplex_tree_against<const D: usize>(
        &self,
        points: &[[f64; D]],
        hyperplanes: &[Hyperplane<D>],
    ) -> Result<SimplexTree<D>, Error> {
        self.check()?;
        check_points(points)?;
        self.hierarchy(points, Cell::enclosing(points)?, hyperplanes, self.leaf_size)
    }

    fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_LEAF_SIZE).contains(&self.leaf_size) {
            return Err(Error::LeafSize(self.leaf_size));
        }
        self.branching.map_or(Ok(()), check_branching)
    }

    /// The size of the cells at which the first hierarchy stops.
    fn upper_capacity(&self, points: usize) -> usize {
        let balanced = (points as u64 * self.leaf_size as u64).isqrt() as usize;
        let lower =
            self.lower_size.unwrap_or(balanced.max(self.leaf_size.saturating_mul(LOWER_LEAVES)));
        if points <= lower { self.leaf_size } else { lower.max(self.leaf_size) }
    }

    /// Lemma 4 inside a simplex, on a test set of its own.
    fn stage<const D: usize>(
        &self,
        points: &[[f64; D]],
        root: Cell<D>,
        capacity: usize,
    ) -> Result<SimplexTree<D>, Error> {
        let hyperplanes = if points.len() > capacity {
            test_set::dual(points, cells_for(points.len(), capacity))?
        } else {
            Vec::new()
        };
        self.hierarchy(points, root, &hyperplanes, capacity)
    }

    /// Applies Lemma 2 layer by layer, down to cells of `capacity` points.
    fn hierarchy<const D: usize>(
        &self,
        points: &[[f64; D]],
        root: Cell<D>,
        hyperplanes: &[Hyperplane<D>],
        capacity: usize,
    ) -> Result<SimplexTree<D>, Error> {
        let mut tree = SimplexTree::new(root.clone(), points.len())?;
        let scene = Scene::new(hyperplanes, points)?;
        let (mut groups, mut cells) = (vec![0], vec![scene.root_in(root)?]);
        for (branching, most) in self.rounds(D, points.len(), capacity) {
            let subcells = Refinement::with_construction(
                &scene,
                &std::mem::take(&mut cells),
                branching,
                most,
                self.construction,
            )?
            .subcells;
            for (group, subcells) in std::mem::take(&mut groups).into_iter().zip(subcells) {
                let child = |subcell: &Piece<D>| {
                    let mut rows = subcell.points().to_vec();
                    // Leaves of one order type then label their points alike, and can share a table.
                    if rows.len() <= self.leaf_size {
                        sort_rows(points.as_flattened(), D, &mut rows);
                    }
                    (subcell.cell().clone(), rows)
                };
                for (child, subcell) in
                    tree.split(group, subcells.iter().map(child).collect())?.zip(subcells)
                {
                    if subcell.points().len() > capacity {
                        groups.push(child);
                        cells.push(subcell);
                    }
                }
            }
        }
        Ok(tree)
    }

    /// The branching and the capacity of each round. Only the first has a branching below `b`: the paper's `b'`.
    fn rounds(&self, dimension: usize, points: usize, capacity: usize) -> Vec<(usize, usize)> {
        let log = cells_for(points, capacity).max(1).ilog2() as usize;
        let b =
            self.branching.unwrap_or(((dimension.max(2) - 1) * log * log).clamp(8, MAX_BRANCHING));
        let capacities = std::iter::successors(Some(capacity), |most| most.checked_mul(b));
        let mut rounds: Vec<_> =
            capacities.take_while(|&most| most < points).map(|most| (b, most)).collect();
        rounds.reverse();
        if let Some((first, most)) = rounds.first_mut() {
            *first = cells_for(points, *most).clamp(4, b);
        }
        rounds
    }
}

/// The paper's `r` or `t`: cells hold at most `2n/r` points.
fn cells_for(points: usize, capacity: usize) -> usize {
    points.saturating_mul(2).div_ceil(capacity)
}
