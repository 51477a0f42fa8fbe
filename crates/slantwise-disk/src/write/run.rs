//! Writing one run: a new one, or an old one with new marks.

use std::collections::BTreeMap;

use bytemuck::{Zeroable, cast_slice};
use slantwise_geometry::probe::{FAN_OUT, bits};
use slantwise_tree::Chan;

use super::pile::Sorter;
use super::update::Stage;
use crate::engine::Packed;
use crate::error::Result;
use crate::format::{Extent, NodeLayout, PageEntry, Run, section};
use crate::read::RunView;
use crate::total::{Encoding, Total, Window};
use crate::{Weights, shortcut};

/// New pages of marks, by number. They are words, so that every kind of mark is aligned.
pub(super) type Pages = BTreeMap<usize, Vec<u64>>;

impl Stage<'_> {
    /// Builds and writes the runs of one group, telling `wrote` the size of each.
    pub(super) fn build(
        &mut self,
        sorter: Sorter,
        group: u64,
        wrote: &mut dyn FnMut(usize),
    ) -> Result<Vec<Run>> {
        let chan = Chan::default().seed(self.update.directory.options.seed);
        let mut runs = Vec::new();
        sorter.for_each_piece(&mut |records| {
            let tree = (self.update.engine.build)(&chan, &records.coordinates)?;
            drop(records.coordinates);
            let rows: Vec<u32> =
                tree.places().iter().map(|&at| records.rows[at as usize]).collect();
            runs.push(self.write(&*tree, &rows, records.weights.as_ref(), group)?);
            wrote(rows.len());
            Ok(())
        })?;
        Ok(runs)
    }

    /// Writes a tree with the row at each position, and the weights in the order of its input.
    pub(super) fn write(
        &mut self,
        tree: &dyn Packed,
        rows: &[u32],
        weights: Option<&Weights>,
        group: u64,
    ) -> Result<Run> {
        let dimension = self.update.engine.dimension;
        let arrays = tree.arrays();
        let places = || tree.places().iter().map(|&at| at as usize);
        let window = Window::of(weights);
        let (encoding, weights) = Encoding::encode(weights.map(|all| all.pick(places())).as_ref());
        let totals =
            totals(NodeLayout(dimension), &arrays[section::NODES], encoding, window, &weights);
        // On a line, the order would make the file more than twice its points.
        let order = if dimension > 1 { order_by_row(rows, tree.places()) } else { Vec::new() };
        let mut sections: Vec<&[u8]> = arrays.iter().map(|array| &**array).collect();
        sections[section::ROWS] = cast_slice(rows);
        sections.extend([cast_slice(&order), &weights[..], cast_slice(&totals)]);
        let tree = self.output.extent(&sections)?;
        let extra = shortcut::build(self.update.engine, &self.update.directory.options, &sections)?;
        let extra: Vec<&[u8]> = extra.iter().map(Vec::as_slice).collect();
        let (least, most) = (rows.iter().min(), rows.iter().max());
        Ok(Run {
            group,
            points: rows.len(),
            removed: 0,
            rows: least.map_or(0, |&row| row as usize)..most.map_or(0, |&row| row as usize + 1),
            encoding,
            window,
            pages: 0,
            tree,
            marks: Extent::default(),
            shortcut: if extra.is_empty() {
                Extent::default()
            } else {
                self.output.extent(&extra)?
            },
        })
    }

    /// Carries an old run into the new state, with so many more points removed by these pages.
    pub(super) fn keep(
        &mut self,
        view: &RunView<'_>,
        removed: usize,
        pages: &Pages,
    ) -> Result<Run> {
        let mut run = Run { removed: view.run.removed + removed, ..view.run.clone() };
        if self.is_draft {
            for extent in [&mut run.tree, &mut run.shortcut] {
                if !extent.is_absent() {
                    extent.offset = self.output.blocks(view.blocks.whole(extent)?)?;
                }
            }
        }
        if removed > 0 || (self.is_draft && run.removed > 0) {
            let mut table = match view.run.removed {
                0 => vec![PageEntry::zeroed(); view.marks.pages],
                _ => view.blocks.slice(&run.marks, 0, 0..view.marks.pages)?.to_vec(),
            };
            for (number, entry) in table.iter_mut().enumerate() {
                if let Some(page) = pages.get(&number) {
                    *entry = self.output.page(cast_slice(page))?;
                } else if self.is_draft
                    && let Some(page) = view.blocks.page(entry)?
                {
                    *entry = self.output.page(page)?;
                }
            }
            run.pages = table.iter().filter(|entry| entry.offset != 0).count();
            run.marks = self.output.extent(&[cast_slice(&table)])?;
        }
        Ok(run)
    }
}

fn order_by_row(rows: &[u32], places: &[u32]) -> Vec<u32> {
    // Undoing the tree's permutation sorts new points already.
    let mut order = vec![0; rows.len()];
    places.iter().zip(0..=u32::MAX).for_each(|(&at, position)| order[at as usize] = position);
    order.sort_unstable_by_key(|&position| rows[position as usize]);
    order
}

/// The total of each cell.
fn totals(
    layout: NodeLayout,
    nodes: &[u8],
    encoding: Encoding,
    window: Window,
    weights: &[u8],
) -> Vec<u64> {
    let (count, Window { first, words }) = (nodes.len() / layout.size(), window);
    let mut totals = vec![0; count * FAN_OUT * words];
    for node in (0..count).rev().filter(|_| encoding != Encoding::None) {
        let links = layout.links(nodes, node);
        for lane in bits(links.live) {
            let mut total = Total::ZERO;
            match links.inner.get(lane) {
                Some(below) => {
                    let cells = totals[below * FAN_OUT * words..].chunks(words).take(FAN_OUT);
                    cells.for_each(|cell| total.add_stored(first, cell, 1));
                }
                None => total.add_weights(encoding, weights, links.positions(lane)),
            }
            total.store(first, &mut totals[(node * FAN_OUT + lane) * words..][..words]);
        }
    }
    totals
}
