//! Splitting a cell into a grid, once its points have paid for that.
//!
//! Testing a point and splitting a cell both take time in proportion to the cell's records. So a
//! fixed number of visits pays for a split, as in renting skis, whatever order the points come in.

mod layout;
mod polygons;
mod ranges;

use std::sync::PoisonError;
use std::sync::atomic::Ordering::Relaxed;

use slantwise_geometry::probe::Children;

use crate::grid::{Bounds, Grid, SIDE};
use crate::node::{Cell, History, Node, Record};
use crate::shapes::{Question, Shapes};
use crate::tree::{Place, Tree};
use layout::{Extents, Limits};
use polygons::Raster;

const MAX_DEPTH: u8 = 24;

/// Visits so far are trusted to foretell at most this many times as many. A sorted file has none.
const TRUST: f32 = 4.0;

/// Where one batch stands among all points.
#[derive(Clone, Copy, Default)]
pub(crate) struct Forecast {
    /// The points before the batch.
    pub(crate) seen: u64,
    /// The points of the batch.
    pub(crate) count: u64,
    /// The points from the batch on, if known.
    pub(crate) remaining: Option<u64>,
}

impl Forecast {
    /// The visits to come for each visit so far, if the points keep their distribution.
    #[inline(always)]
    fn growth<const D: usize>(&self, node: &Node<D>) -> f32 {
        let age = self.seen.saturating_sub(node.born) + self.count;
        self.remaining.map_or(1.0, |left| left.max(self.count) as f32 / age as f32)
    }

    /// The visits that a split may count on. Each split that failed makes the next wait longer.
    #[inline(always)]
    fn credit<const D: usize>(&self, node: &Node<D>, visits: f32) -> f32 {
        visits * self.growth(node).min(TRUST) / (1_u64 << (2 * node.history.failures)) as f32
    }

    #[inline(always)]
    pub(crate) fn is_due<const D: usize>(
        &self,
        tree: &Tree<D>,
        node: &Node<D>,
        visits: f32,
    ) -> bool {
        let price = tree.options.visits_to_split as f32;
        visits * TRUST >= price && self.credit(node, visits) >= price
    }
}

/// A cell to split.
pub(crate) struct Request<'a, const D: usize> {
    pub(crate) place: Place,
    pub(crate) visits: f32,
    /// Some of its points.
    pub(crate) witnesses: &'a [[f64; D]],
    pub(crate) forecast: Forecast,
}

/// A record of one cell of a new grid.
#[derive(Clone, Copy)]
struct Entry {
    cell: u32,
    record: Record,
}

/// The space that splitting works in.
#[derive(Default)]
pub(crate) struct Splitter<const D: usize> {
    /// Where each slice of each axis starts, and then where the frame has ended.
    starts: Vec<[f64; SIDE + 1]>,
    /// In the order of their ranges.
    entries: Vec<Entry>,
    /// For each cell, the position of its last entry of edges.
    latest: Vec<u32>,
    tiles: Vec<Children<D>>,
    questions: Vec<Question>,
    sorted: Vec<Record>,
}

impl<const D: usize> Splitter<D> {
    /// The node that splits the cell, or `None` if the cell is final.
    pub(crate) fn split(
        &mut self,
        tree: &Tree<D>,
        shapes: &dyn Shapes<D>,
        request: &Request<'_, D>,
    ) -> Option<u32> {
        let (place, cell) = (request.place, tree.cell(request.place));
        let lock = &tree.locks[(place.node as usize * 61 + place.cell as usize) % tree.locks.len()];
        let _guard = lock.lock().unwrap_or_else(PoisonError::into_inner);
        if cell.child().is_none() && !cell.is_final() {
            match self.make_node(tree, shapes, request).and_then(|node| tree.nodes.push(node)) {
                Some(child) => cell.set_child(child),
                None => cell.make_final(),
            }
        }
        cell.child()
    }

    fn make_node(
        &mut self,
        tree: &Tree<D>,
        shapes: &dyn Shapes<D>,
        &Request { place, visits, witnesses, forecast }: &Request<'_, D>,
    ) -> Option<Node<D>> {
        let (parent, records) = (tree.node(place.node), tree.records(place));
        let (set, History { depth, zooms, failures }) = (tree.cell(place).set, parent.history);
        let room = room(tree, records.len());
        if depth >= MAX_DEPTH || room < Node::<D>::bytes(4, 2 * records.len()) {
            return None;
        }
        let content = layout::content(tree, records, &parent.bounds(place.cell as usize));
        let frame = layout::frame(&content, witnesses, zooms);
        let extents = Extents::new(tree, records, &frame);
        let mut limits = Limits {
            credit: forecast.credit(parent, visits).into(),
            visits: (visits * forecast.growth(parent)).into(),
            entries: (room / size_of::<Record>() / 2).min((1 << 20) + 4 * records.len()),
            set_size: tree.groups.size(set),
        };
        // The extents are from a sample, which may have missed the largest ranges.
        let most = 2 * limits.entries;
        let grid = loop {
            let grid = Grid::new(frame, extents.counts(&limits));
            if self.distribute(tree, shapes, &grid, records, most) {
                break grid;
            } else if grid.cells() == 1 {
                return None;
            }
            limits.entries = limits.entries.min(extents.entries_of(&grid)) / 4;
        };
        if grid.cells() == 1 && frame == parent.bounds(place.cell as usize) && depth > 0 {
            // Nothing is left to cut, but a range may still be settled on this very cell.
            (self.entries.len() < records.len()).then_some(())?;
        }

        let outside = if frame == content { &[] } else { records };
        let reserved = Node::<D>::bytes(grid.cells(), self.entries.len() + outside.len());
        tree.budget.take(reserved).then_some(())?;
        let (cells, kept) = self.assemble(tree, grid.cells(), set, outside);
        tree.budget.give_back(reserved - Node::<D>::bytes(grid.cells(), kept.len()));
        tree.cells.fetch_add(grid.cells(), Relaxed);

        let history =
            History { depth: depth + 1, zooms: zooms + u8::from(frame != content), failures };
        let outside = (frame != content).then(|| Box::new(parent.bounds(place.cell as usize)));
        let mut node = Node { grid, cells, records: kept, outside, born: forecast.seen, history };
        if witnesses.len() >= layout::WITNESSES {
            let left: usize = witnesses.iter().map(|at| node.records(grid.cell(at)).len()).sum();
            let has_failed = 10 * left > 9 * witnesses.len() * records.len();
            node.history.failures = if has_failed { failures + 1 } else { 0 };
        }
        Some(node)
    }

    /// Fills `entries`, unless there are more than `most`.
    fn distribute(
        &mut self,
        tree: &Tree<D>,
        shapes: &dyn Shapes<D>,
        grid: &Grid<D>,
        records: &[Record],
        most: usize,
    ) -> bool {
        self.entries.clear();
        self.tiles.clear();
        if grid.frame.is_empty() {
            return true;
        }
        self.starts.resize(D, [0.0; SIDE + 1]);
        for (axis, starts) in self.starts.iter_mut().enumerate() {
            (0..=grid.count(axis)).for_each(|slice| starts[slice] = grid.start(axis, slice));
        }
        self.latest.clear();
        self.latest.resize(grid.cells(), u32::MAX);
        for records in records.chunk_by(|a, b| a.range == b.range) {
            if D == 2 && records[0].edges != 0 {
                let Self { starts, entries, latest, .. } = self;
                Raster::new(grid, &starts[1], entries, latest).polygon(
                    &tree.windows,
                    records,
                    most,
                );
            } else {
                self.distribute_range(tree, shapes, grid, &records[0]);
            }
            if self.entries.len() > most {
                return false;
            }
        }
        true
    }

    /// Sorts the entries by cell, and turns the ranges that cover a cell into its set.
    fn assemble(
        &mut self,
        tree: &Tree<D>,
        count: usize,
        parent_set: u32,
        outside: &[Record],
    ) -> (Box<[Cell]>, Box<[Record]>) {
        let (ends, sorted) = (&mut self.latest, &mut self.sorted);
        ends.clear();
        ends.resize(count, 0);
        self.entries.iter().for_each(|entry| ends[entry.cell as usize] += 1);
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        sorted.resize(self.entries.len(), Record::default());
        for entry in &self.entries {
            sorted[ends[entry.cell as usize] as usize] = entry.record;
            ends[entry.cell as usize] += 1;
        }

        let (mut cells, mut covering) = (Vec::with_capacity(count + 1), Vec::new());
        let (mut start, mut kept) = (0, 0);
        for &end in &*ends {
            let own = std::mem::replace(&mut start, end as usize)..end as usize;
            covering.clear();
            let covers = sorted[own.clone()].iter().filter(|record| record.is(Record::COVERS));
            covering.extend(covers.map(|record| record.range));
            let (set, first) = (tree.groups.join(parent_set, &covering, &tree.budget), kept);
            for at in own {
                sorted[kept] = sorted[at];
                kept += usize::from(set.is_none() || !sorted[kept].is(Record::COVERS));
            }
            cells.push(Cell::new(set.unwrap_or(parent_set), first, &sorted[first..kept]));
        }
        cells.push(Cell::new(parent_set, kept, outside));
        (cells.into(), [&sorted[..kept], outside].concat().into())
    }

    fn cell_bounds(&self, grid: &Grid<D>, cell: usize) -> Bounds<D> {
        grid.bounds(cell, |axis, slice| self.starts[axis][slice])
    }
}

/// The bytes that the split of a cell with so many records may take.
///
/// Cells with few records gain little, and get only the first half of the memory. Otherwise the
/// beginning of a sorted file would leave nothing for the coarse cells of its end.
pub(crate) fn room<const D: usize>(tree: &Tree<D>, records: usize) -> usize {
    let sixteenths = (6 + records.max(1).ilog2() as usize).clamp(8, 16);
    (tree.budget.limit / 16 * sixteenths).saturating_sub(tree.budget.used())
}
