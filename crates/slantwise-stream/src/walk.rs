//! A batch of points on its way down the tree.
//!
//! A block of points takes each step together, so that their cache misses overlap. What a step
//! finds is kept in masks: a branch on it would be mispredicted, and a store at an address that
//! depends on it holds up later loads where the processor may not speculate past stores.

use std::sync::atomic::Ordering::Relaxed;

use slantwise_geometry::probe::{Kernel, Simd, bits, low_bits, prefetch};

use crate::grid::Bounds;
use crate::hits::Sink;
use crate::node::{Link, Record};
use crate::refine::{Forecast, Splitter};
use crate::shapes::Shapes;
use crate::tree::{Place, Tree};

/// The points that step down together.
const BLOCK: usize = 512;

/// The points that are sorted by cell together.
pub(crate) const BATCH: usize = 1 << 16;

/// Of the points in small leaves, one in this many counts its visit, and theirs with it.
const COUNTED: usize = 4;

/// A point, by its position, in a leaf.
#[derive(Clone, Copy)]
pub(crate) struct Visit {
    pub(crate) point: u32,
    pub(crate) place: Place,
}

/// A point, by its position, that has yet to find its cell in a node.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entrant {
    pub(crate) point: u32,
    pub(crate) node: u32,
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
    /// The points of a block that have come to small leaves.
    arrived: Vec<Visit>,
    /// Points to test, each with records that begin with its leaf.
    pub(crate) tests: Vec<(u32, &'a [Record])>,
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

            arrived: Vec::new(),
            tests: Vec::new(),
        };
        for start in (0..points.len()).step_by(BATCH) {
            walk.batch(start..points.len().min(start + BATCH));
        }
        if walk.sink.wants_lowest() && tree.groups.has_any() {
            walk.sink.first.iter_mut().for_each(|set| *set = tree.groups.lowest(*set));
        }
    }

    fn batch(&mut self, batch: std::ops::Range<usize>) {
        let (tree, count) = (self.tree, batch.len() as u64);
        let remaining = tree.remaining();
        self.forecast = Forecast { seen: tree.seen.fetch_add(count, Relaxed), count, remaining };
        let top = tree.cell(Place::TOP).child().unwrap_or(Place::TOP.node);
        let mut block = Vec::with_capacity(batch.len().min(BLOCK));
        for start in batch.clone().step_by(BLOCK) {
            let range = start as u32..batch.end.min(start + BLOCK) as u32;
            tree.options.instructions.run(Entry { walk: self, range, top, block: &mut block });
        }
        while !self.waiting.is_empty() {
            for block in self.serve_waiting().chunks_mut(BLOCK) {
                self.finish(block, false);
            }
        }
    }

    /// Takes up to [`BLOCK`] points to their cells, and answers those that need not wait. They are
    /// `consecutive` if they follow one another in `points` and enter one node.
    #[inline(never)]
    fn finish(&mut self, block: &mut [Entrant], consecutive: bool) {
        self.tree.options.instructions.run(Descent(self, block, consecutive));
        self.count_visits();
        self.test_each();
    }

    #[inline(always)]
    fn descend(&mut self, mut block: &mut [Entrant], mut consecutive: bool) {
        let (tree, points) = (self.tree, self.points);
        let (mut nodes, mut cells) = ([tree.node(0); BLOCK], [0; BLOCK]);
        let mut links = [Link::default(); BLOCK];
        while let Some(&first) = block.first() {
            if std::mem::take(&mut consecutive) {
                let (node, start) = (tree.node(first.node), first.point as usize);
                nodes[..block.len()].fill(node);
                let grid = node.grid;
                for (point, cell) in points[start..][..block.len()].iter().zip(&mut cells) {
                    *cell = grid.cell(point);
                }
            } else {
                for ((entrant, node), cell) in block.iter().zip(&mut nodes).zip(&mut cells) {
                    *node = tree.node(entrant.node);
                    *cell = node.grid.cell(&points[entrant.point as usize]);
                    prefetch(&node.cells[*cell as usize]);
                }
            }
            for ((node, &cell), link) in nodes[..block.len()].iter().zip(&cells).zip(&mut links) {
                *link = node.cells[cell as usize].link();
            }

            let mut deeper = 0;
            for (word, links) in links[..block.len()].chunks(64).enumerate() {
                let (mut odd, mut high) = (0_u64, 0_u64);
                for (at, link) in links.iter().enumerate() {
                    odd |= u64::from(link.kind() & 1) << at;
                    high |= u64::from(link.kind() >> 1) << at;
                }
                let start = 64 * word;
                for at in bits(!(odd | high) & low_bits(links.len())) {
                    self.sink.first[block[start + at].point as usize] = links[at].value();
                }
                let visit = |at: usize| {
                    let (Entrant { point, node }, cell) = (block[start + at], cells[start + at]);
                    Visit { point, place: Place { node, cell, start: links[at].value() } }
                };
                self.waiting.extend(bits(high & !odd).map(visit));
                for at in bits(odd & !high) {
                    let records = &nodes[start + at].records[links[at].value() as usize..];
                    prefetch(&records[0]);
                    prefetch(&records[records.len().min(4) - 1]);
                    self.tests.push((block[start + at].point, records));
                    if self.tests.len() % COUNTED == 1 {
                        self.arrived.push(visit(at));
                    }
                }
                for at in bits(odd & high) {
                    block[deeper] = Entrant { node: links[at].value(), ..block[start + at] };
                    tree.nodes.prefetch(links[at].value());
                    deeper += 1;
                }
            }
            block = &mut block[..deeper];
        }
    }

    /// A point whose leaf is due to be split waits for that, in place of its test.
    fn count_visits(&mut self) {
        let tree = self.tree;
        let leaf = |visit: &Visit| {
            let node = tree.node(visit.place.node);
            let leaf = node.leaf(visit.place.start);
            (node, node.visits(&leaf), leaf.records.len())
        };
        self.arrived.iter().for_each(|visit| prefetch(leaf(visit).1));
        for (at, visit) in self.arrived.drain(..).enumerate().rev() {
            let (node, visits, records) = leaf(&visit);
            let total = visits.add(COUNTED as u32);
            if total.is_some_and(|total| self.forecast.is_due(tree, node, records, total as f32)) {
                self.waiting.push(visit);
                self.tests.swap_remove(COUNTED * at);
            }
        }
    }
}

/// Sets consecutive points on their way.
struct Entry<'a, 'b, const D: usize> {
    walk: &'b mut Walk<'a, D>,
    range: std::ops::Range<u32>,
    top: u32,
    block: &'b mut Vec<Entrant>,
}

impl<const D: usize> Kernel for Entry<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        let Self { walk, range, top, block } = self;
        let points = &walk.points[range.start as usize..range.end as usize];
        let finite = points.as_flattened().iter().fold(true, |all, x| all & x.is_finite());
        if finite && walk.tree.only_scans {
            return walk.scan_block(range.start, points);
        }
        block.resize(points.len(), Entrant::default());
        block
            .iter_mut()
            .zip(range)
            .for_each(|(entrant, point)| *entrant = Entrant { point, node: top });
        if !finite {
            block.retain(|entrant| Bounds::EVERYTHING.holds(&walk.points[entrant.point as usize]));
        }
        walk.finish(block, finite);
    }
}

struct Descent<'a, 'b, const D: usize>(&'b mut Walk<'a, D>, &'b mut [Entrant], bool);

impl<const D: usize> Kernel for Descent<'_, '_, D> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, _: S) {
        self.0.descend(self.1, self.2);
    }
}
