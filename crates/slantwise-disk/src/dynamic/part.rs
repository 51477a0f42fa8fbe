//! One static tree of a dynamic index, and what has been removed from it.

use std::ops::ControlFlow;

use slantwise_geometry::Range;
use slantwise_geometry::probe::bits;
use slantwise_tree::{Cell, Chan, Subset, Tree, Weight};

use super::Batch;

#[derive(Clone)]
pub(super) struct Part<const D: usize, W: Weight> {
    /// Its own rows are ranks: places in `rows`.
    pub(super) tree: Tree<D>,
    /// Ascending.
    rows: Vec<u32>,
    /// By rank.
    positions: Vec<u32>,
    /// By position.
    weights: Vec<W>,
    /// A bit for each position, and a spare word.
    removed: Vec<u64>,
    removed_count: usize,
    /// By cell id: the number of points left, and their total.
    counts: Vec<u32>,
    totals: Vec<Option<W::Total>>,
}

pub(super) fn add<W: Weight>(total: &mut Option<W::Total>, other: &W::Total) {
    match total {
        Some(total) => W::add(total, other),
        None => *total = Some(other.clone()),
    }
}

impl<const D: usize, W: Weight> Part<D, W> {
    /// The batch is not empty, and has been checked.
    pub(super) fn new(batch: Batch<D, W>) -> Self {
        let tree = Chan::default().build(&batch.points);
        let tree = tree.unwrap_or_else(|_| unreachable!("the points were checked when they came"));
        let mut positions = vec![0; tree.len()];
        tree.rows().iter().zip(0..=u32::MAX).for_each(|(&rank, at)| positions[rank as usize] = at);
        let mut part = Self {
            rows: batch.rows,
            positions,
            weights: tree.rows().iter().map(|&rank| batch.weights[rank as usize].clone()).collect(),
            removed: vec![0; tree.len() / 64 + 2],
            removed_count: 0,
            counts: vec![0; tree.cell_ids()],
            totals: vec![None; tree.cell_ids()],
            tree,
        };
        for cell in part.tree.cells().collect::<Vec<_>>().into_iter().rev() {
            part.counts[cell.id()] = cell.positions().len() as u32;
            part.totals[cell.id()] = part.total_of(cell);
        }
        part
    }

    pub(super) fn into_live(self) -> Batch<D, W> {
        let mut batch = Batch::new();
        for (&row, &position) in self.rows.iter().zip(&self.positions) {
            if self.is_live(position as usize) {
                batch.rows.push(row);
                batch.points.push(self.tree.points()[position as usize]);
                batch.weights.push(self.weights[position as usize].clone());
            }
        }
        batch
    }

    pub(super) fn live(&self) -> usize {
        self.tree.len() - self.removed_count
    }

    pub(super) fn last_row(&self) -> u32 {
        self.rows[self.rows.len() - 1]
    }

    fn is_live(&self, position: usize) -> bool {
        self.removed[position / 64] >> (position % 64) & 1 == 0
    }

    /// Those of the positions `start + i` that are not removed.
    fn live_among(&self, start: usize, mask: u64) -> u64 {
        let pair =
            u128::from(self.removed[start / 64]) | u128::from(self.removed[start / 64 + 1]) << 64;
        mask & !(pair >> (start % 64)) as u64
    }

    pub(super) fn position_of(&self, row: u32) -> Option<usize> {
        let position = self.positions[self.rows.binary_search(&row).ok()?] as usize;
        self.is_live(position).then_some(position)
    }

    /// From the totals of its children, or from its points.
    fn total_of(&self, cell: Cell<'_, D>) -> Option<W::Total> {
        let mut total = None;
        if cell.is_leaf() {
            let live = cell.positions().filter(|&position| self.is_live(position));
            live.for_each(|position| add::<W>(&mut total, &self.weights[position].total()));
        }
        cell.children()
            .filter_map(|child| self.totals[child.id()].as_ref())
            .for_each(|part| add::<W>(&mut total, part));
        total
    }

    pub(super) fn remove(&mut self, position: usize) {
        self.removed[position / 64] |= 1 << (position % 64);
        self.removed_count += 1;
        let holds = |cell: &Cell<'_, D>| cell.positions().contains(&position);
        let path =
            std::iter::successors(self.tree.top().find(holds), |cell| cell.children().find(holds));
        for cell in path.collect::<Vec<_>>().into_iter().rev() {
            self.counts[cell.id()] -= 1;
            self.totals[cell.id()] = self.total_of(cell);
        }
    }

    pub(super) fn count(&self, range: &(impl Range<D> + ?Sized)) -> usize {
        if self.removed_count == 0 {
            return self.tree.count(range);
        }
        let mut count = 0;
        let _ = self.tree.canonical_subsets(range, |subset| {
            count += match subset {
                Subset::Cell(cell) => self.counts[cell.id()],
                Subset::Points { start, mask } => self.live_among(start, mask).count_ones(),
            } as usize;
            ControlFlow::<()>::Continue(())
        });
        count
    }

    pub(super) fn sum(&self, range: &(impl Range<D> + ?Sized), total: &mut Option<W::Total>) {
        let _ = self.tree.canonical_subsets(range, |subset| {
            match subset {
                Subset::Cell(cell) => {
                    self.totals[cell.id()].iter().for_each(|part| add::<W>(total, part))
                }
                Subset::Points { start, mask } => {
                    bits(self.live_among(start, mask))
                        .for_each(|i| add::<W>(total, &self.weights[start + i].total()));
                }
            }
            ControlFlow::<()>::Continue(())
        });
    }

    pub(super) fn visit<B>(
        &self,
        range: &(impl Range<D> + ?Sized),
        visitor: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut visit =
            |position: usize| visitor(self.rows[self.tree.rows()[position] as usize] as usize);
        self.tree.canonical_subsets(range, |subset| match subset {
            Subset::Cell(cell) => self.visit_cell(cell, &mut visit),
            Subset::Points { start, mask } => {
                bits(self.live_among(start, mask)).try_for_each(|i| visit(start + i))
            }
        })
    }

    /// Skips the cells that are wholly removed, so that the work follows the points that are left.
    fn visit_cell<B>(
        &self,
        cell: Cell<'_, D>,
        visit: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        match self.counts[cell.id()] as usize {
            0 => ControlFlow::Continue(()),
            live if cell.is_leaf() || live > cell.positions().len() / 2 => {
                cell.positions().filter(|&position| self.is_live(position)).try_for_each(visit)
            }
            _ => cell.children().try_for_each(|child| self.visit_cell(child, visit)),
        }
    }
}
