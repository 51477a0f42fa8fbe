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
use crate::node::{Cell, History, Leaf, Link, Node, Record, Visits};
use crate::shapes::{Question, Shapes};
use crate::tree::{Place, Tree};
use layout::{Extents, Limits};
use polygons::Raster;

const MAX_DEPTH: u8 = 24;

/// The most records of a leaf whose points are tested as they come, without being gathered.
const SMALL: usize = 16;

/// Visits so far are trusted to foretell at most this many times as many. A sorted file has none.
const TRUST: f32 = 4.0;

/// The index plans for no more points than this, so that a longer file takes no more memory.
/// Finer cells would gain little: they would fall out of the cache.
const HORIZON: f32 = 8e6;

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
    /// The points that a node has been there for.
    #[inline(always)]
    fn age<const D: usize>(&self, node: &Node<D>) -> f32 {
        (self.seen as f32 - node.born).max(0.0) + self.count as f32
    }

    /// The visits to come for each visit so far, if the points keep their distribution.
    #[inline(always)]
    fn growth<const D: usize>(&self, node: &Node<D>) -> f32 {
        let coming = |left: u64| (left.max(self.count) as f32).min(HORIZON);
        self.remaining.map_or(1.0, |left| coming(left) / self.age(node))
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
        records: usize,
        visits: f32,
    ) -> bool {
        let price = tree.options.visits_to_split as f32;
        // A dear leaf is worth splitting even if few of the points come to it.
        let is_busy = visits * (records as f32 / 4.0).max(1.0) * HORIZON >= price * self.age(node);
        is_busy && visits * TRUST >= price && self.credit(node, visits) >= price
    }
}

/// A cell to split.
pub(crate) struct Request<'a, const D: usize> {
    pub(crate) place: Place,
    pub(crate) visits: f32,
    /// The most cells that are wanted.
    pub(crate) cells: usize,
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
    kept: Vec<Record>,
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
        let visits = tree.node(place.node).visits(&tree.leaf(place));
        if cell.child().is_none() && !visits.is_final() {
            match self.make_node(tree, shapes, request).and_then(|node| tree.nodes.push(node)) {
                Some(child) => cell.set_child(child),
                None => visits.make_final(),
            }
        }
        cell.child()
    }

    fn make_node(
        &mut self,
        tree: &Tree<D>,
        shapes: &dyn Shapes<D>,
        &Request { place, visits, cells, witnesses, forecast }: &Request<'_, D>,
    ) -> Option<Node<D>> {
        let (parent, Leaf { set, records, .. }) = (tree.node(place.node), tree.leaf(place));
        let History { depth, zooms, failures } = parent.history;
        let room = room(tree, records.len());
        let is_covered = records.iter().all(|record| record.is(Record::COVERS));
        if is_covered || depth >= MAX_DEPTH || room < Node::<D>::bytes(4, 4, 2 * records.len()) {
            return None;
        }
        let bounds = parent.bounds(place.cell as usize);
        let content = layout::content(tree, records, &bounds);
        let frame = layout::frame(&content, witnesses, zooms);
        let extents = Extents::new(tree, records, &frame);
        let mut limits = Limits {
            credit: forecast.credit(parent, visits).into(),
            visits: (visits * forecast.growth(parent)).into(),
            entries: (room / size_of::<Record>() / 2)
                .min((1 << 20) + 4 * records.len())
                .min(1 << 27),
            cells,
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
        let is_settled = |entry: &Entry| entry.record.is(Record::COVERS);
        let left = self.entries.iter().filter(|entry| !is_settled(entry)).count();
        if grid.cells() == 1 && frame == bounds && left >= records.len() {
            return None;
        }

        let outside = if frame == content { &[] } else { records };
        let count = grid.cells();
        let reserved = Node::<D>::bytes(count, count + 1, self.entries.len() + outside.len());
        tree.budget.take(reserved).then_some(())?;
        let zooms = zooms + u8::from(frame != content);
        let history = History { depth: depth + 1, zooms, failures };
        let mut node = self.assemble(tree, grid, set, outside, history);
        (node.outside, node.born) =
            ((frame != content).then(|| Box::new(bounds)), forecast.seen as f32);
        let leaves = node.visits.len();
        tree.budget
            .give_back(reserved - Node::<D>::bytes(count, leaves, node.records.len() - leaves));
        tree.cells.fetch_add(count, Relaxed);

        if witnesses.len() >= layout::WITNESSES {
            let links = witnesses.iter().map(|point| node.cells[grid.cell(point) as usize].link());
            let leaves = links.filter(|link| link.kind() != Link::SETTLED);
            let left: usize = leaves.map(|link| node.leaf(link.value()).records.len()).sum();
            let has_failed =
                10 * left > if D > 3 { 5 } else { 9 } * witnesses.len() * records.len();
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
                let margin = tree.margins.get(records[0].range as usize).copied().unwrap_or(0.0);
                Raster::new(grid, &starts[1], margin, entries, latest).polygon(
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
        grid: Grid<D>,
        parent_set: u32,
        outside: &[Record],
        history: History,
    ) -> Node<D> {
        let (count, ends, sorted) = (grid.cells(), &mut self.latest, &mut self.sorted);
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
        let (records, mut leaves) = (&mut self.kept, 0);
        records.clear();
        let mut add_cell = |set: u32, own: &[Record]| {
            if own.is_empty() {
                return cells.push(Cell::new(Link::new(Link::SETTLED, set)));
            }
            let kind = if D <= 3 && own.len() <= SMALL { Link::SMALL } else { Link::LARGE };
            cells.push(Cell::new(Link::new(kind, records.len() as u32)));
            records.push(Leaf::header(set, leaves, own));
            records.extend_from_slice(own);
            leaves += 1;
        };
        let mut start = 0;
        for &end in &*ends {
            let own = &mut sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            covering.clear();
            let covers = own.iter().filter(|record| record.is(Record::COVERS));
            covering.extend(covers.map(|record| record.range));
            let Some(set) = tree.groups.join(parent_set, &covering, &tree.budget) else {
                add_cell(parent_set, own);
                continue;
            };
            let mut kept = own.len();
            if !covering.is_empty() {
                kept = 0;
                for at in 0..own.len() {
                    own[kept] = own[at];
                    kept += usize::from(!own[kept].is(Record::COVERS));
                }
            }
            add_cell(set, &own[..kept]);
        }
        add_cell(parent_set, outside);
        let (cells, records) = (cells.into(), records[..].into());
        let visits = (0..leaves).map(|_| Visits::default()).collect();
        Node { grid, cells, records, visits, outside: None, born: 0.0, history }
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
