//! A tree as plain bytes, searched in place by the one traversal. This is the layer under index
//! files, which add framing, checksums and updates.
//!
//! For Slantwise's own crates: it is outside the compatibility promise.

use std::borrow::Cow;
use std::fmt;
use std::mem::offset_of;

use bytemuck::{cast_slice, try_cast_slice};
use slantwise_geometry::Range;
use slantwise_geometry::probe::{Children, InstructionSet};

use crate::batch::{self, Listener, Ranges};
use crate::layout::{Lists, ListsView, Node, View};
pub use crate::traverse::Reader;
use crate::traverse::{Consumer, Request};
use crate::{Cost, Tree};

/// A tree has this many arrays: nodes, offsets, points, rows, the ends and the points of its flats,
/// and the ends and the points of its simplices.
pub const ARRAYS: usize = 8;

/// A tree in borrowed bytes. Nothing in them is read until it is searched.
#[derive(Clone, Copy)]
pub struct Stored<'a, const D: usize>(View<'a, D>);

impl<const D: usize> Tree<D> {
    pub(crate) fn as_stored(&self) -> Stored<'_, D> {
        Stored(self.view())
    }

    /// The tree's [`ARRAYS`] as they lie in memory, with zeros for padding.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn to_arrays(&self) -> [Cow<'_, [u8]>; ARRAYS] {
        let mut nodes = Vec::with_capacity(size_of_val(&*self.nodes));
        for node in &self.nodes {
            let start = nodes.len();
            nodes.extend(node.children.numbers().flat_map(|number| number.to_ne_bytes()));
            nodes.extend_from_slice(cast_slice(&node.bounds));
            nodes.extend(node.live.to_ne_bytes());
            for (at, table) in [
                (offset_of!(Node<D>, inner), node.inner),
                (offset_of!(Node<D>, flats), node.flats),
                (offset_of!(Node<D>, hulls), node.hulls),
            ] {
                nodes.resize(start + at, 0);
                nodes.extend(table.first.to_ne_bytes());
                nodes.extend(table.lanes.to_ne_bytes());
            }
            nodes.resize(start + size_of::<Node<D>>(), 0);
        }
        let offsets: Vec<&[u8]> = self.offsets.iter().map(|group| cast_slice(&group.0)).collect();
        [
            nodes.into(),
            offsets.concat().into(),
            cast_slice(&self.points).into(),
            cast_slice(&self.rows).into(),
            cast_slice(&self.flats.ends).into(),
            cast_slice(&self.flats.points).into(),
            cast_slice(&self.hulls.ends).into(),
            cast_slice(&self.hulls.points).into(),
        ]
    }
}

impl<'a, const D: usize> Stored<'a, D> {
    /// Borrows the arrays of [`Tree::to_arrays`]. `None` if one has a length or an address that does
    /// not suit its type; multiples of 64 suit all.
    #[inline]
    pub fn new(arrays: [&'a [u8]; ARRAYS]) -> Option<Self> {
        let lists = |at: usize| {
            let ends = try_cast_slice(arrays[at]).ok()?;
            Some(ListsView { ends, points: try_cast_slice(arrays[at + 1]).ok()? })
        };
        Some(Self(View {
            nodes: try_cast_slice(arrays[0]).ok()?,
            offsets: try_cast_slice(arrays[1]).ok()?,
            points: try_cast_slice(arrays[2]).ok()?,
            rows: try_cast_slice(arrays[3]).ok()?,
            flats: lists(4)?,
            hulls: lists(6)?,
        }))
    }

    /// Counts the points in a range, and says what that took. The reader hears of the points of
    /// crossed leaves only if it `wants_points`.
    ///
    /// # Panics
    /// If the reader lets the search go on to a part that points outside the arrays.
    #[inline]
    pub fn search(
        &self,
        range: &(impl Range<D> + ?Sized),
        instructions: InstructionSet,
        reader: &mut dyn Reader,
        wants_points: bool,
    ) -> (usize, Cost) {
        let consumer = Consumer::Reader(reader, wants_points);
        let outcome = range.drive(Request { tree: &self.0, instructions, consumer });
        (outcome.count, outcome.cost)
    }

    /// Counts the points in many ranges at once; `None` for a range that is left to
    /// [`search`](Self::search).
    ///
    /// # Panics
    /// If the listener lets the search go on to a part that points outside the arrays.
    pub fn search_together(
        &self,
        ranges: &dyn Ranges<D>,
        instructions: InstructionSet,
        listener: &mut dyn Listener,
    ) -> Vec<Option<usize>> {
        batch::search(&self.0, instructions, ranges, Some(listener))
    }

    /// The enclosures of a node's children, if there is such a node.
    pub fn enclosures(&self, node: usize) -> Option<&'a Children<D>> {
        self.0.nodes.get(node).map(|node| &node.children)
    }

    /// A copy in memory, whose rows are its positions. Its methods may panic if the arrays point
    /// outside each other.
    pub fn to_tree(&self) -> Tree<D> {
        let copy = |lists: ListsView<'_, D>| Lists {
            ends: lists.ends.to_vec(),
            points: lists.points.to_vec(),
        };
        Tree {
            points: self.0.points.to_vec(),
            rows: (0..self.0.points.len() as u32).collect(),
            nodes: self.0.nodes.to_vec(),
            offsets: self.0.offsets.to_vec(),
            flats: copy(self.0.flats),
            hulls: copy(self.0.hulls),
            instructions: InstructionSet::best(),
        }
    }
}

impl<const D: usize> fmt::Debug for Stored<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Stored").field("points", &self.0.points.len()).finish()
    }
}
