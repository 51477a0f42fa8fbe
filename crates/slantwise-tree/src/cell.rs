//! Reading a tree's structure, for pictures, audits and searches of one's own.

use std::ops;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{Children, FAN_OUT, bits};

use crate::Tree;
use crate::layout::Node;

/// One group of a tree's points, with an enclosure around them.
#[derive(Clone, Copy, Debug)]
pub struct Cell<'a, const D: usize> {
    tree: &'a Tree<D>,
    id: usize,
}

impl<'a, const D: usize> Cell<'a, D> {
    #[inline(always)]
    pub(crate) fn new(tree: &'a Tree<D>, node: usize, lane: usize) -> Self {
        Self { tree, id: node * FAN_OUT + lane }
    }

    #[inline(always)]
    pub(crate) fn place(self) -> (&'a Node<D>, usize) {
        (&self.tree.nodes[self.id / FAN_OUT], self.id % FAN_OUT)
    }

    /// A number below [`Tree::cell_ids`] that no other cell of the tree has, and that is larger
    /// than the parent's. Use it to keep data of your own for each cell.
    #[inline]
    pub fn id(self) -> usize {
        self.id
    }

    /// The positions of the cell's points. There is at least one.
    #[inline]
    pub fn positions(self) -> ops::Range<usize> {
        let (node, lane) = self.place();
        node.positions(lane)
    }

    /// The cell's points.
    #[inline]
    pub fn points(self) -> &'a [[f64; D]] {
        &self.tree.points[self.positions()]
    }

    /// The rows of the cell's points.
    #[inline]
    pub fn rows(self) -> &'a [u32] {
        &self.tree.rows[self.positions()]
    }

    /// The slanted box that queries test.
    #[inline]
    pub fn enclosure(self) -> Enclosure<D> {
        let (node, lane) = self.place();
        node.children.get(lane)
    }

    /// The vertices of the simplex that the builder gave this cell, if it gave one.
    pub fn simplex(self) -> Option<&'a [[f64; D]]> {
        let (node, lane) = self.place();
        node.hulls.get(lane).map(|entry| self.tree.hulls.get(entry))
    }

    /// Whether the cell has no children.
    #[inline]
    pub fn is_leaf(self) -> bool {
        self.below().is_none()
    }

    /// The cells that this one is divided into, at most sixteen, in order of position.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + 'a {
        self.tree.cells_of(self.below())
    }

    /// The enclosures of [`children`](Self::children), in the same order, for vector kernels.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline]
    pub fn child_enclosures(self) -> Option<&'a Children<D>> {
        self.below().map(|node| &self.tree.nodes[node].children)
    }

    /// The cell in a lane of the enclosures that this one is among; none if the lane is not in use.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline]
    pub fn sibling(self, lane: usize) -> Option<Self> {
        let is_live = lane < FAN_OUT && self.sibling_lanes() >> lane & 1 != 0;
        is_live.then(|| Self::new(self.tree, self.id / FAN_OUT, lane))
    }

    /// A bit for the lane of each [`sibling`](Self::sibling), this cell's own included.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline]
    pub fn sibling_lanes(self) -> u16 {
        self.place().0.live
    }

    /// Whether all the cell's points are equal, in constant time.
    #[inline]
    pub fn is_single_point(self) -> bool {
        self.flat().is_some_and(|points| points.len() == 1)
    }

    /// The cell's entry in [`Tree::flats`], if it has one.
    #[inline]
    pub(crate) fn flat(self) -> Option<&'a [[f64; D]]> {
        let (node, lane) = self.place();
        node.flats.get(lane).map(|entry| self.tree.flats.get(entry))
    }

    #[inline]
    fn below(self) -> Option<usize> {
        let (node, lane) = self.place();
        node.inner.get(lane)
    }
}

impl<const D: usize> Tree<D> {
    /// The cells of the top layer. There are none if the tree is empty or scans.
    #[inline]
    pub fn top(&self) -> impl Iterator<Item = Cell<'_, D>> {
        self.cells_of((!self.nodes.is_empty()).then_some(0))
    }

    /// The enclosures of [`top`](Self::top), in the same order, for vector kernels.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline]
    pub fn top_enclosures(&self) -> Option<&Children<D>> {
        self.nodes.first().map(|node| &node.children)
    }

    /// Every cell, parents before their children.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_, D>> {
        (0..self.nodes.len()).flat_map(|node| self.cells_of(Some(node)))
    }

    /// The layers from the top down. Each is a partition of all the points, since a leaf belongs to
    /// every layer from its own on; the last is the leaves.
    pub fn layers(&self) -> Vec<Vec<Cell<'_, D>>> {
        let mut layers = Vec::new();
        let mut layer: Vec<_> = self.top().collect();
        while !layer.is_empty() {
            let mut next = Vec::new();
            if layer.iter().any(|cell| !cell.is_leaf()) {
                for &cell in &layer {
                    next.extend(cell.children().chain(cell.is_leaf().then_some(cell)));
                }
            }
            layers.push(std::mem::replace(&mut layer, next));
        }
        layers
    }

    /// One more than the largest [`Cell::id`] can be.
    pub fn cell_ids(&self) -> usize {
        self.nodes.len() * FAN_OUT
    }

    #[inline]
    fn cells_of(&self, node: Option<usize>) -> impl Iterator<Item = Cell<'_, D>> {
        let (node, live) = node.map_or((0, 0), |node| (node, self.nodes[node].live));
        bits(live).map(move |lane| Cell::new(self, node, lane))
    }
}
