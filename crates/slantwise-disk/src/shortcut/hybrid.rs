//! The first trade-off (Theorem 6.1): the partition tree, down to cells of `B²` points, which have
//! envelopes of their own.

use bytemuck::cast_slice;
use rand_chacha::ChaCha8Rng;

use super::descent::{Cell, Nodes, children};
use super::{Entry, Query, Span, envelopes};
use crate::error::Result;
use crate::format::{BLOCK_SIZE, section};

/// After the sections of the envelopes: the atlases of each cell of the run's tree.
const ATLASES_OF_CELLS: usize = 4;

/// `B^a`, for `a = 2`.
const CELL_SIZE: usize = (BLOCK_SIZE / size_of::<Entry<3>>()).pow(2);

pub(super) fn build(nodes: &[u8], entries: &[Entry<3>], rng: &mut ChaCha8Rng) -> Vec<Vec<u8>> {
    let mut builder = envelopes::Builder::new(false);
    let (mut atlases, mut stack) = (Vec::new(), children(nodes, &Cell::root(entries.len())));
    while let Some(cell) = stack.pop() {
        // Nodes are stored breadth first, so the table ends with the top of the tree.
        atlases.resize(atlases.len().max(cell.id + 1), Span::default());
        if cell.positions.len() > CELL_SIZE {
            stack.extend(children(nodes, &cell));
        } else {
            atlases[cell.id] = builder.add(&entries[cell.positions], rng);
        }
    }
    let mut sections = builder.into_sections();
    sections.push(cast_slice(&atlases).to_vec());
    sections
}

pub(super) fn search(query: &mut Query<'_, 3>) -> Result<()> {
    let (shortcut, view) = (query.shortcut, query.shortcut.0);
    let nodes = Nodes { shortcut, extent: &view.run.tree, section: section::NODES, first: 0 };
    let (mut top, mut rest) = (Vec::new(), Vec::new());
    nodes.expand(&Cell::root(view.run.points), query.halfspace, &mut top)?;
    while let Some(cell) = top.pop().filter(|_| !query.is_over()) {
        if !cell.is_open() {
            rest.push(cell);
        } else if cell.positions.len() > CELL_SIZE {
            nodes.expand(&cell, query.halfspace, &mut top)?;
        } else if !envelopes::search(
            query,
            shortcut.item::<Span>(ATLASES_OF_CELLS, cell.id)?.items(),
        )? {
            rest.push(cell);
        }
    }
    while let Some(cell) = rest.pop().filter(|_| !query.is_over()) {
        if cell.is_open() {
            nodes.expand(&cell, query.halfspace, &mut rest)?;
        } else if cell.is_inside {
            query.gather.follow(*view).take_positions(cell.positions)?;
        } else {
            let (points, rows) =
                (view.points(cell.positions.clone())?, view.rows(cell.positions.clone())?);
            for ((position, &point), &row) in cell.positions.zip(points.as_chunks().0).zip(rows) {
                query.offer(&Entry { point, row, position: position as u32 })?;
            }
        }
    }
    Ok(())
}
