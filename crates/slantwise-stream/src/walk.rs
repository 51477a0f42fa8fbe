//! A batch of points on its way down the tree.
//!
//! A block of points takes each step together, so that their cache misses overlap and no branch
//! depends on where one of them falls.

use std::sync::atomic::Ordering::Relaxed;

use slantwise_geometry::probe::{Kernel, Simd, prefetch};

use crate::edges::{self, planar};
use crate::grid::Bounds;
use crate::hits::Sink;
use crate::node::{Cell, Record};
use crate::refine::{Forecast, Splitter};
use crate::shapes::Shapes;
use crate::tree::{Place, Tree};

/// The points that step down together.
const BLOCK: usize = 512;

/// The points that are sorted by cell together.
pub(crate) const BATCH: usize = 1 << 16;

/// A point, by its position, and how far it has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Visit {
    pub(crate) point: u32,
    pub(crate) place: Place,
}

impl Visit {
    /// A point that has yet to find its cell in a node.
    pub(crate) fn entering(point: u32, node: u32) -> Self {
        Self { point, place: Place { node, cell: 0 } }
    }
}

pub(crate) struct Walk<'a, const D: usize> {
    pub(crate) tree: &'a Tree<D>,
    pub(crate) shapes: &'a dyn Shapes<D>,
    pub(crate) points: &'a [[f64; D]],
    pub(crate) sink: Sink<'a>,
    pub(crate) forecast: Forecast,
    /// Points in cells that have ranges to scan, or are due to be split.
    pub(crate) waiting: Vec<Visit>,
    pub(crate) splitter: Splitter<D>,
    pub(crate) found: Vec<u32>,
    /// Points in cells of edges, and those cells' records.
    arrived: Vec<Visit>,
    tests: Vec<(u32, &'a [Record])>,
}

impl<'a, const D: usize> Walk<'a, D> {
    /// Finds the ranges of all points. The sink must begin with the empty set for each.
    pub(crate) fn run(
        tree: &'a Tree<D>,
        shapes: &'a dyn Shapes<D>,
        points: &'a [[f64; D]],
        sink: Sink<'a>,
    ) {
        let mut walk = Self {
            tree,
            shapes,
            points,
            sink,
            forecast: Forecast::default(),
            waiting: Vec::new(),
            splitter: Splitter::default(),
            found: Vec::new(),
            arrived: Vec::new(),
            tests: Vec::new(),
        };
        for start in (0..points.len()).step_by(BATCH) {
            walk.batch(start..points.len().min(start + BATCH));
        }
    }

    fn batch(&mut self, batch: std::ops::Range<usize>) {
        let (tree, count) = (self.tree, batch.len() as u64);
        let remaining = tree.remaining();
        self.forecast = Forecast { seen: tree.seen.fetch_add(count, Relaxed), count, remaining };
        let top = tree.cell(Place::TOP).child().unwrap_or(Place::TOP.node);
        let mut block = Vec::with_capacity(batch.len().min(BLOCK));
        for start in batch.clone().step_by(BLOCK) {
            let points = &self.points[start..batch.end.min(start + BLOCK)];
            let finite = points.as_flattened().iter().fold(true, |all, x| all & x.is_finite());
            if finite && tree.only_scans {
                self.scan_block(start as u32, points);
                continue;
            }
            block.clear();
            block.extend((start..start + points.len()).map(|at| Visit::entering(at as u32, top)));
            if !finite {
                block.retain(|visit| Bounds::EVERYTHING.holds(&self.points[visit.point as usize]));
            }
            tree.options.instructions.run(Descent(self, &mut block));
        }
        while !self.waiting.is_empty() {
            for block in self.serve_waiting().chunks_mut(BLOCK) {
                tree.options.instructions.run(Descent(self, block));
            }
        }
    }

    /// Takes points down to their leaves. Those in cells with records are left in `arrived`, whose
    /// length in use is returned.
    #[inline(always)]
    fn descend(&mut self, mut block: &mut [Visit]) -> usize {
        let (tree, points, wants_lowest) = (self.tree, self.points, self.sink.wants_lowest());
        if self.arrived.len() <= block.len() {
            self.arrived.resize(block.len() + 1, Visit::default());
        }
        let (arrived, first) = (&mut self.arrived[..], &mut *self.sink.first);
        let (mut cells, mut count) = ([tree.cell(Place::TOP); BLOCK], 0);
        while !block.is_empty() {
            for (visit, cell) in block.iter_mut().zip(&mut cells) {
                let node = tree.node(visit.place.node);
                let at = node.grid.cell(&points[visit.point as usize]);
                (visit.place.cell, *cell) = (at as u32, &node.cells[at]);
                prefetch(*cell);
            }
            let mut deeper = 0;
            for at in 0..block.len().min(BLOCK) {
                let (visit, link, set) = (block[at], cells[at].link(), cells[at].set);
                first[visit.point as usize] =
                    if wants_lowest { tree.groups.lowest(set) } else { set };
                arrived[count] = visit;
                count += usize::from((link != Cell::SETTLED) & (link < Cell::CHILD));
                block[deeper] = Visit::entering(visit.point, link.wrapping_sub(Cell::CHILD));
                deeper += usize::from(link >= Cell::CHILD);
            }
            block = &mut block[..deeper];
        }
        count
    }

    /// Sorts the points that have arrived into `tests` and `waiting`.
    #[inline(always)]
    fn sort_out(&mut self, count: usize) {
        let tree = self.tree;
        self.tests.clear();
        for &visit in &self.arrived[..count] {
            let node = tree.node(visit.place.node);
            let cell = &node.cells[visit.place.cell as usize];
            let is_due = |visits| self.forecast.is_due(tree, node, visits as f32);
            if cell.link() != Cell::EDGES || cell.visit(0).is_some_and(is_due) {
                self.waiting.push(visit);
            } else {
                cell.visit(1);
                let records = node.records(visit.place.cell as usize);
                prefetch(&records[0]);
                self.tests.push((visit.point, records));
            }
        }
    }

    #[inline(always)]
    fn test_edges<S: Simd>(&mut self, simd: S) {
        let windows = &self.tree.windows[..];
        for (at, &(point, records)) in self.tests.iter().enumerate() {
            if let Some((_, ahead)) = self.tests.get(at + 6) {
                for i in 0..4 {
                    prefetch(&windows[ahead[i.min(ahead.len() - 1)].window as usize]);
                }
            }
            let point = (point, planar(&self.points[point as usize]));
            edges::test(simd, (windows, records), point, &mut self.found, &mut self.sink);
        }
    }

    /// Tests points against the edges among some records.
    pub(crate) fn test_run(&mut self, run: &[u32], records: &'a [Record]) {
        self.tests.clear();
        self.tests.extend(run.iter().map(|&point| (point, records)));
        self.tree.options.instructions.run(EdgeTests(self));
    }
}

struct Descent<'a, 'b, const D: usize>(&'b mut Walk<'a, D>, &'b mut [Visit]);

impl<const D: usize> Kernel for Descent<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self(walk, block) = self;
        let count = walk.descend(block);
        walk.sort_out(count);
        walk.tree.options.instructions.run(EdgeTests(walk));
    }
}

struct EdgeTests<'a, 'b, const D: usize>(&'b mut Walk<'a, D>);

impl<const D: usize> Kernel for EdgeTests<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        if D == 2 {
            self.0.test_edges(simd);
        }
    }
}
