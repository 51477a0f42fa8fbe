//! The flat layout that every builder's hierarchy is packed into.

use std::{fmt, ops};

use slantwise_geometry::probe::{Children, FAN_OUT, InstructionSet, Offsets, Outline, bits};

/// Up to sixteen cells with a common parent. Node 0 holds the top layer; nodes are stored breadth
/// first. Index files hold nodes as they lie here, so a change is a new version of that format.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::AnyBitPattern)]
#[repr(C, align(64))]
pub(crate) struct Node<const D: usize> {
    pub(crate) children: Children<D>,
    /// Lane `i` holds the positions `bounds[i]..bounds[i + 1]`. Unused lanes are empty.
    pub(crate) bounds: [u32; FAN_OUT + 1],
    pub(crate) live: u16,
    /// The lanes that are not leaves, and their nodes.
    pub(crate) inner: Sparse,
    /// The lanes whose points lie in a flat, and their entries in [`Tree::flats`].
    pub(crate) flats: Sparse,
    /// The lanes that have a builder's cell, and their entries in [`Tree::hulls`].
    pub(crate) hulls: Sparse,
}

impl<const D: usize> Node<D> {
    #[inline(always)]
    pub(crate) fn positions(&self, lane: usize) -> ops::Range<usize> {
        self.bounds[lane % FAN_OUT] as usize..self.bounds[lane % FAN_OUT + 1] as usize
    }
}

/// Consecutive entries of some table, for some of a node's lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::AnyBitPattern)]
#[repr(C)]
pub(crate) struct Sparse {
    pub(crate) first: u32,
    pub(crate) lanes: u16,
}

impl Sparse {
    /// The entry of a lane that has one.
    #[inline(always)]
    pub(crate) fn entry(self, lane: usize) -> usize {
        self.first as usize + (self.lanes & ((1 << lane) - 1)).count_ones() as usize
    }

    #[inline(always)]
    pub(crate) fn get(self, lane: usize) -> Option<usize> {
        (self.lanes >> lane & 1 != 0).then(|| self.entry(lane))
    }
}

/// Many short lists of points.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lists<const D: usize> {
    pub(crate) ends: Vec<u64>,
    pub(crate) points: Vec<[f64; D]>,
}

impl<const D: usize> Lists<D> {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn push(&mut self, points: &[[f64; D]]) {
        self.points.extend_from_slice(points);
        self.ends.push(self.points.len() as u64);
    }

    pub(crate) fn get(&self, entry: usize) -> &[[f64; D]] {
        self.view().get(entry)
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> ListsView<'_, D> {
        ListsView { ends: &self.ends, points: &self.points }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.ends.shrink_to_fit();
        self.points.shrink_to_fit();
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.ends) + size_of_val(&*self.points)
    }
}

/// [`Lists`], borrowed.
#[derive(Clone, Copy)]
pub(crate) struct ListsView<'a, const D: usize> {
    pub(crate) ends: &'a [u64],
    pub(crate) points: &'a [[f64; D]],
}

impl<'a, const D: usize> ListsView<'a, D> {
    pub(crate) fn get(self, entry: usize) -> &'a [[f64; D]] {
        let start = entry.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.points[start as usize..self.ends[entry] as usize]
    }

    /// The outline of a cell whose points lie in a flat.
    pub(crate) fn flat(self, entry: usize) -> Outline<'a, D> {
        match self.get(entry) {
            ends @ ([_] | [_, _]) => Outline::Hull(ends),
            points if points.len() > D => Outline::Sphere(points),
            points => Outline::Flat(points),
        }
    }
}

/// The arrays of a [`Tree`], borrowed from one or from a file: all that the traversal reads.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const D: usize> {
    pub(crate) points: &'a [[f64; D]],
    pub(crate) rows: &'a [u32],
    pub(crate) nodes: &'a [Node<D>],
    pub(crate) offsets: &'a [Offsets<D>],
    pub(crate) flats: ListsView<'a, D>,
    pub(crate) hulls: ListsView<'a, D>,
}

/// A static partition tree over points in `D` dimensions.
///
/// The tree owns a reordered copy of the points. A *row* is a point's place in the input, and a
/// *position* its place in that copy; the points of every [`Cell`](crate::Cell) have consecutive
/// positions. Answers are exact whichever builder made the tree. The builder decides their cost:
/// `O(n^(1-1/D))` for a halfspace or a simplex, in the sense that each builder documents.
#[derive(Clone)]
pub struct Tree<const D: usize> {
    pub(crate) points: Vec<[f64; D]>,
    pub(crate) rows: Vec<u32>,
    /// Empty in a tree that scans.
    pub(crate) nodes: Vec<Node<D>>,
    /// Group `g` holds the positions from `32 g`. One spare group follows the last point.
    pub(crate) offsets: Vec<Offsets<D>>,
    /// Points that span a flat. One or two of them are the ends of the cell's convex hull, and
    /// `D + 1` of them stand for the sphere through them.
    pub(crate) flats: Lists<D>,
    /// The vertices of the simplices that builders gave.
    pub(crate) hulls: Lists<D>,
    pub(crate) instructions: InstructionSet,
}

impl<const D: usize> Tree<D> {
    /// The number of points.
    pub fn len(&self) -> usize {
        self.points.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// The points, by position.
    pub fn points(&self) -> &[[f64; D]] {
        &self.points
    }

    /// The row of the point at each position.
    pub fn rows(&self) -> &[u32] {
        &self.rows
    }

    /// The positions of each leaf, in order. A tree that scans has runs of 64 points for leaves.
    pub fn leaves(&self) -> Vec<ops::Range<usize>> {
        if self.nodes.is_empty() {
            return (0..self.len()).step_by(64).map(|at| at..self.len().min(at + 64)).collect();
        }
        let mut leaves = Vec::new();
        for node in &self.nodes {
            leaves.extend(bits(node.live & !node.inner.lanes).map(|lane| node.positions(lane)));
        }
        leaves.sort_unstable_by_key(|leaf| leaf.start);
        leaves
    }

    /// The number of [`leaves`](Self::leaves). It visits every node.
    pub fn leaf_count(&self) -> usize {
        self.leaves().len()
    }

    /// The bytes of heap that the tree owns, its points included.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.points)
            + size_of_val(&*self.rows)
            + size_of_val(&*self.nodes)
            + size_of_val(&*self.offsets)
            + self.flats.bytes()
            + self.hulls.bytes()
    }

    /// The vector instructions that queries use: the processor's best, unless they were set.
    pub fn instructions(&self) -> InstructionSet {
        self.instructions
    }

    /// Makes queries use other vector instructions.
    pub fn set_instructions(&mut self, instructions: InstructionSet) {
        self.instructions = instructions;
    }

    /// The outline of a cell whose points lie in a flat.
    pub(crate) fn flat(&self, entry: usize) -> Outline<'_, D> {
        self.flats.view().flat(entry)
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> View<'_, D> {
        View {
            points: &self.points,
            rows: &self.rows,
            nodes: &self.nodes,
            offsets: &self.offsets,
            flats: self.flats.view(),
            hulls: self.hulls.view(),
        }
    }
}

/// Trees are equal when they have the same points in the same cells with the same enclosures.
impl<const D: usize> PartialEq for Tree<D> {
    fn eq(&self, other: &Self) -> bool {
        (&self.rows, &self.points, &self.nodes, &self.hulls)
            == (&other.rows, &other.points, &other.nodes, &other.hulls)
    }
}

impl<const D: usize> fmt::Debug for Tree<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Tree")
            .field("dimension", &D)
            .field("points", &self.len())
            .field("nodes", &self.nodes.len())
            .finish_non_exhaustive()
    }
}
