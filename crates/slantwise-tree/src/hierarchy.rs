//! What a builder hands to the engine.

use std::collections::BTreeMap;
use std::fmt;
use std::ops;

use slantwise_geometry::Enclosure;

use crate::fit::Axes;
use crate::{Error, MAX_POINTS};

/// Nested groups over a permutation of the input: everything that a builder decides.
///
/// Group 0 holds all points. A group is a run of positions in the permutation, and splitting it
/// cuts the run into consecutive children, any number of them. A group that is never split becomes
/// a leaf. [`Tree::from_hierarchy`](crate::Tree::from_hierarchy) fits the enclosures, and merges or
/// inserts layers to give nodes of up to sixteen children.
///
/// ```
/// use slantwise_tree::{Hierarchy, Tree};
///
/// let points = [[9.0], [1.0], [8.0], [2.0]];
/// let mut hierarchy = Hierarchy::new(vec![1, 3, 2, 0])?;
/// hierarchy.split(0, [2, 2])?;
/// assert_eq!(Tree::from_hierarchy(&points, hierarchy)?.leaves(), [0..2, 2..4]);
/// # Ok::<(), slantwise_tree::Error>(())
/// ```
#[derive(Clone)]
pub struct Hierarchy<const D: usize> {
    pub(crate) rows: Vec<u32>,
    /// A group's children come after it.
    pub(crate) groups: Vec<Group>,
    pub(crate) simplices: BTreeMap<usize, Vec<[f64; D]>>,
    /// The frames that the builder has chosen, for the first so many groups.
    pub(crate) axes: Vec<Axes<D>>,
    /// Or the boxes that it has fitted. The packer still measures their slack.
    pub(crate) boxes: Vec<Enclosure<D>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) positions: ops::Range<usize>,
    pub(crate) children: ops::Range<usize>,
}

impl<const D: usize> Hierarchy<D> {
    /// One group of all points, with the row at each position. The order may still be changed
    /// through [`rows_mut`](Self::rows_mut); it must be a permutation when the tree is made.
    ///
    /// # Errors
    /// There are more than [`MAX_POINTS`] rows.
    pub fn new(rows: Vec<u32>) -> Result<Self, Error> {
        if rows.len() > MAX_POINTS {
            return Err(Error::TooManyPoints(rows.len()));
        }
        let groups = vec![Group { positions: 0..rows.len(), children: 0..0 }];
        Ok(Self { rows, groups, simplices: BTreeMap::new(), axes: Vec::new(), boxes: Vec::new() })
    }

    /// The row at each position.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The row at each position, to be reordered.
    pub fn rows_mut(&mut self) -> &mut [u32] {
        &mut self.rows
    }

    /// The positions of a group; none if there is no such group.
    pub fn positions(&self, group: usize) -> ops::Range<usize> {
        self.groups.get(group).map_or(0..0, |group| group.positions.clone())
    }

    /// The groups that a group was split into; none for a leaf.
    pub fn children(&self, group: usize) -> ops::Range<usize> {
        self.groups.get(group).map_or(0..0, |group| group.children.clone())
    }

    /// Cuts a group into consecutive children of these sizes, and returns their numbers.
    ///
    /// # Errors
    /// The group does not exist or is split already, a size is zero, or the sizes do not add up.
    pub fn split(
        &mut self,
        group: usize,
        sizes: impl IntoIterator<Item = usize>,
    ) -> Result<ops::Range<usize>, Error> {
        let fault = |cause| Err(Error::Hierarchy { group, cause });
        let Some(Group { positions, children }) = self.groups.get(group).cloned() else {
            return fault("there is no such group");
        };
        if !children.is_empty() {
            return fault("it is split already");
        }
        let (first, mut start) = (self.groups.len(), positions.start);
        for size in sizes {
            let end = start.saturating_add(size);
            self.groups.push(Group { positions: start..end, children: 0..0 });
            start = end;
        }
        if start != positions.end || self.groups[first..].iter().any(|g| g.positions.is_empty()) {
            self.groups.truncate(first);
            return fault("the children's sizes must be positive and add up to its size");
        }
        self.groups[group].children = first..self.groups.len();
        Ok(first..self.groups.len())
    }

    /// Gives a group a simplex that queries test, exactly, whenever its enclosure is crossed. The
    /// builder promises that the simplex holds the group's points, which
    /// [`Tree::validate`](crate::Tree::validate) checks.
    ///
    /// # Errors
    /// The group does not exist, there are not `D + 1` vertices, or a coordinate is not finite.
    pub fn set_simplex(&mut self, group: usize, vertices: &[[f64; D]]) -> Result<(), Error> {
        let cause = if group >= self.groups.len() {
            "there is no such group"
        } else if vertices.len() != D + 1 || !vertices.as_flattened().iter().all(|x| x.is_finite())
        {
            "a simplex needs one finite vertex more than there are dimensions"
        } else {
            self.simplices.insert(group, vertices.to_vec());
            return Ok(());
        };
        Err(Error::Hierarchy { group, cause })
    }
}

impl<const D: usize> fmt::Debug for Hierarchy<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Hierarchy")
            .field("rows", &self.rows.len())
            .field("groups", &self.groups.len())
            .finish_non_exhaustive()
    }
}
