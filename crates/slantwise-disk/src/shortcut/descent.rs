//! The step down a tree in space that the two trade-offs share. Unlike the general traversal, it
//! lets its caller answer for a cell by other means.

use std::ops;

use bytemuck::from_bytes;
use slantwise_geometry::probe::{Children, FAN_OUT, bits};
use slantwise_geometry::{Halfspace, Range, Relation};

use super::Shortcut;
use crate::error::Result;
use crate::format::{Extent, Links, NodeLayout};

pub(super) const LAYOUT: NodeLayout = NodeLayout(3);

/// A cell, or the whole of a tree.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    /// `16 * node + lane`.
    pub(super) id: usize,
    pub(super) positions: ops::Range<usize>,
    /// The node of its children.
    pub(super) below: Option<usize>,
    /// Whether it lies wholly in the halfspace.
    pub(super) is_inside: bool,
}

impl Cell {
    pub(super) fn root(points: usize) -> Self {
        Self { id: usize::MAX, positions: 0..points, below: Some(0), is_inside: false }
    }

    /// Whether a search must look at its children.
    pub(super) fn is_open(&self) -> bool {
        self.below.is_some() && !self.is_inside
    }
}

fn cells(node: usize, links: &Links) -> impl Iterator<Item = Cell> {
    bits(links.live).map(move |lane| Cell {
        id: FAN_OUT * node + lane,
        positions: links.positions(lane),
        below: links.inner.get(lane),
        is_inside: false,
    })
}

/// The children of a cell of a tree that has just been built.
pub(super) fn children(nodes: &[u8], cell: &Cell) -> Vec<Cell> {
    cell.below.map_or_else(Vec::new, |node| cells(node, &LAYOUT.links(nodes, node)).collect())
}

/// The nodes of a tree in a file.
#[derive(Clone, Copy)]
pub(super) struct Nodes<'a> {
    pub(super) shortcut: Shortcut<'a>,
    pub(super) extent: &'a Extent,
    pub(super) section: usize,
    /// The tree's first node in the section.
    pub(super) first: usize,
}

impl Nodes<'_> {
    /// Appends the children of a cell that meet a halfspace, and returns how many children it has.
    pub(super) fn expand(
        self,
        cell: &Cell,
        halfspace: &Halfspace<3>,
        met: &mut Vec<Cell>,
    ) -> Result<usize> {
        let Some(node) = cell.below else { return Ok(0) };
        let at = self.first.saturating_add(node);
        let bytes = self.shortcut.0.blocks.bytes(
            self.extent,
            self.section,
            at..at.wrapping_add(1),
            LAYOUT.size(),
        )?;
        let (enclosures, links): (&Children<3>, _) =
            (from_bytes(&bytes[..LAYOUT.links_offset()]), LAYOUT.links(bytes, 0));
        if !links.is_sound(node, &cell.positions) {
            return Err(self.shortcut.damaged());
        }
        met.extend(cells(node, &links).filter_map(|cell| {
            match halfspace.classify(&enclosures.get(cell.id % FAN_OUT)) {
                Relation::Outside => None,
                relation => Some(Cell { is_inside: relation == Relation::Inside, ..cell }),
            }
        }));
        Ok(links.live.count_ones() as usize)
    }
}
