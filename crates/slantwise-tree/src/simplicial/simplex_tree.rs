//! A partition tree as the papers define it, before it is packed.

use std::fmt;
use std::ops::Range;

use slantwise_cuttings::Cell as Simplex;
use slantwise_cuttings::check::{self, Defect};
use slantwise_geometry::Hyperplane;

use crate::{Error, Hierarchy, Tree, check_points, parallel};

/// Nested groups of points, each with the exact simplex that a construction gave it. Group 0 is the root.
///
/// This is the object that the theorems are about, so their claims can be checked on it.
/// [`into_tree`](Self::into_tree) packs it for queries.
#[derive(Clone)]
pub struct SimplexTree<const D: usize> {
    hierarchy: Hierarchy<D>,
    /// By group.
    simplices: Vec<Simplex<D>>,
}

impl<const D: usize> SimplexTree<D> {
    /// One group of the rows `0..points`, in a simplex: where a builder starts.
    ///
    /// # Errors
    /// There are more than [`MAX_POINTS`](crate::MAX_POINTS) points.
    pub fn new(root: Simplex<D>, points: usize) -> Result<Self, Error> {
        if points > crate::MAX_POINTS {
            return Err(Error::TooManyPoints(points));
        }
        Ok(Self { hierarchy: Hierarchy::new((0..points as u32).collect())?, simplices: vec![root] })
    }

    /// Gives a leaf its children, which share out its rows, and returns their numbers.
    ///
    /// # Errors
    /// As for [`Hierarchy::split`].
    pub fn split(
        &mut self,
        group: usize,
        children: Vec<(Simplex<D>, Vec<u32>)>,
    ) -> Result<Range<usize>, Error> {
        let groups = self.hierarchy.split(group, children.iter().map(|(_, rows)| rows.len()))?;
        for (child, (simplex, rows)) in groups.clone().zip(children) {
            let positions = self.hierarchy.positions(child);
            self.hierarchy.rows_mut()[positions].copy_from_slice(&rows);
            self.simplices.push(simplex);
        }
        Ok(groups)
    }

    /// Replaces each leaf of more than `leaf_size` rows by the tree that `build` makes of its rows and simplex, in parallel.
    /// The rows of that tree are positions among the leaf's rows.
    ///
    /// # Errors
    /// The first error of `build`, or a tree of it does not have the leaf's positions for rows.
    pub fn grow(
        &mut self,
        leaf_size: usize,
        build: impl Fn(&[u32], &Simplex<D>) -> Result<Self, Error> + Sync,
    ) -> Result<(), Error> {
        let due =
            |&group: &usize| self.children(group).is_empty() && self.rows(group).len() > leaf_size;
        let leaves: Vec<usize> = self.groups().filter(due).collect();
        let subtrees =
            parallel::map(leaves.clone(), |leaf| build(self.rows(leaf), &self.simplices[leaf]));
        for (leaf, subtree) in leaves.into_iter().zip(subtrees) {
            let subtree = subtree?;
            if !crate::pack::is_permutation(subtree.rows(0), self.rows(leaf).len()) {
                return Err(Error::Hierarchy { group: leaf, cause: "its subtree has other rows" });
            }
            self.graft(leaf, &subtree)?;
        }
        Ok(())
    }

    /// Replaces a leaf by a tree whose rows are positions among the leaf's rows.
    fn graft(&mut self, leaf: usize, subtree: &Self) -> Result<(), Error> {
        let rows = self.rows(leaf).to_vec();
        let mut places = vec![leaf; subtree.groups().len()];
        for group in subtree.groups().filter(|&group| !subtree.children(group).is_empty()) {
            let child = |child: usize| {
                (
                    subtree.simplices[child].clone(),
                    subtree.rows(child).iter().map(|&at| rows[at as usize]).collect(),
                )
            };
            let children =
                self.split(places[group], subtree.children(group).map(child).collect())?;
            for (child, place) in subtree.children(group).zip(children) {
                places[child] = place;
            }
        }
        Ok(())
    }

    /// The numbers of all groups, parents before their children.
    pub fn groups(&self) -> Range<usize> {
        0..self.simplices.len()
    }

    /// The simplex of each group.
    pub fn simplices(&self) -> &[Simplex<D>] {
        &self.simplices
    }

    /// The children of a group; none for a leaf, or if there is no such group.
    pub fn children(&self, group: usize) -> Range<usize> {
        self.hierarchy.children(group)
    }

    /// The rows of a group's points; none if there is no such group.
    pub fn rows(&self, group: usize) -> &[u32] {
        &self.hierarchy.rows()[self.hierarchy.positions(group)]
    }

    /// The groups at each depth, from the root down. Each layer is a partition of all the points, since a leaf belongs to
    /// every layer from its own on; the last is the leaves.
    pub fn layers(&self) -> Vec<Vec<usize>> {
        let below = |layer: &Vec<usize>| {
            let expand = |&group: &usize| {
                Some(self.children(group))
                    .filter(|children| !children.is_empty())
                    .unwrap_or(group..group + 1)
            };
            Some(layer.iter().flat_map(expand).collect()).filter(|next| next != layer)
        };
        std::iter::successors(Some(vec![0]), below).collect()
    }

    /// How many of these groups have a simplex that the hyperplane crosses, exactly. Touching is not crossing.
    pub fn crossing_number(&self, groups: &[usize], hyperplane: &Hyperplane<D>) -> usize {
        Simplex::count_crossed(
            groups.iter().filter_map(|&group| self.simplices.get(group)),
            hyperplane,
        )
    }

    /// Proves that each point is in one leaf and inside its simplex, and that each simplex is inside its parent's.
    ///
    /// # Errors
    /// The first defect found. It names a row or a group.
    pub fn check_nesting(&self, points: &[[f64; D]]) -> Result<(), Defect> {
        for group in self.groups() {
            if let Some(child) = self
                .children(group)
                .find(|&child| !self.simplices[group].encloses(&self.simplices[child]))
            {
                return Err(Defect::Outside(child));
            }
        }
        let leaves = self.groups().filter(|&group| self.children(group).is_empty());
        check::points(leaves.map(|leaf| (&self.simplices[leaf], self.rows(leaf))), points)
    }

    /// Proves that the children of each group have disjoint interiors. Chan's tree promises this, and Matoušek's does not.
    ///
    /// # Errors
    /// The first two groups found to overlap.
    pub fn check_disjointness(&self) -> Result<(), Defect> {
        for children in self.groups().map(|group| self.children(group)) {
            let mut pairs =
                children.clone().flat_map(|a| (a + 1..children.end).map(move |b| (a, b)));
            if let Some((a, b)) =
                pairs.find(|&(a, b)| self.simplices[a].overlaps(&self.simplices[b]))
            {
                return Err(Defect::Overlap(a, b));
            }
        }
        Ok(())
    }

    /// Packs the tree for queries. Each group keeps its simplex, [rounded outwards](Simplex::rounded_outwards), as a second
    /// test behind its box. The root, a single point, and a simplex that `f64` cannot hold have the box alone.
    ///
    /// # Errors
    /// As for [`Tree::from_hierarchy`]. Or a point is not in its leaf's simplex, as happens with other points than the tree was
    /// built on. That a simplex lies within its parent's is left to [`check_nesting`](Self::check_nesting).
    pub fn into_tree(mut self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        check_points(points)?;
        // `from_hierarchy` reports a row that has no point.
        let is_wrong = |group: usize| {
            let mut own = self.rows(group).iter().filter_map(|&row| points.get(row as usize));
            self.children(group).is_empty()
                && own.any(|point| !self.simplices[group].contains(point))
        };
        let wrong = parallel::map_indices(self.simplices.len(), is_wrong);
        if let Some(group) = wrong.iter().position(|&is_wrong| is_wrong) {
            return Err(Error::Hierarchy {
                group,
                cause: "one of its points is outside its simplex",
            });
        }
        let rounded = |simplex: &Simplex<D>| {
            if simplex.is_point() { None } else { simplex.rounded_outwards() }
        };
        for (group, corners) in
            parallel::map_slice(&self.simplices, rounded).into_iter().enumerate().skip(1)
        {
            if let Some(corners) = corners {
                self.hierarchy.set_simplex(group, &corners)?;
            }
        }
        Tree::from_hierarchy(points, self.hierarchy)
    }
}

impl<const D: usize> fmt::Debug for SimplexTree<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("SimplexTree")
            .field("hierarchy", &self.hierarchy)
            .finish_non_exhaustive()
    }
}
