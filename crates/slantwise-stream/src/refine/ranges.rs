//! Handing a range other than a polygon to the cells of a grid.

use slantwise_geometry::probe::{Children, FAN_OUT, bits, low_bits};

use super::{Entry, Splitter};
use crate::grid::Grid;
use crate::node::Record;
use crate::shapes::{Question, Shapes, Task};
use crate::tree::Tree;

impl<const D: usize> Splitter<D> {
    pub(super) fn distribute_range(
        &mut self,
        tree: &Tree<D>,
        shapes: &dyn Shapes<D>,
        grid: &Grid<D>,
        record: &Record,
    ) {
        let bounds = &tree.bounds[record.range as usize];
        let within = grid.frame.meet(bounds);
        if within.is_empty() {
            return;
        }
        let corner = |at: &[f64; D]| std::array::from_fn(|axis| grid.slice(axis, at[axis]));
        self.ask_about(grid, corner(&within.lower), corner(&within.upper));

        // A range that is smaller than a cell covers none, and misses few that its bounds meet.
        let is_small =
            (0..D).all(|i| bounds.radius(i) * (grid.count(i) as f64) < grid.frame.radius(i));
        if record.is(Record::COVERS) || is_small {
            self.questions.iter_mut().for_each(|asked| asked.verdict.crossed = asked.lanes);
        } else {
            if self.tiles.is_empty() {
                self.make_tiles(grid);
            }
            let task = Task::Classify { tiles: &self.tiles, questions: &mut self.questions };
            shapes.run(record.range, tree.options.instructions, task);
        }
        for Question { tile, verdict, .. } in &self.questions {
            self.entries.extend(bits(verdict.inside | verdict.crossed).map(|lane| {
                let covers = (verdict.inside >> lane & 1) as u8 * Record::COVERS;
                let record = Record::whole(record.range, record.flags | covers);
                Entry { cell: (tile * FAN_OUT + lane) as u32, record }
            }));
        }
    }

    /// Lists the cells between two corners, by tiles of sixteen consecutive cells.
    fn ask_about(&mut self, grid: &Grid<D>, low: [usize; D], high: [usize; D]) {
        self.questions.clear();
        let mut at = low;
        loop {
            let mut cell = (0..D).rev().fold(0, |cell, axis| cell * grid.count(axis) + at[axis]);
            let end = cell + high[0] - low[0] + 1;
            while cell < end {
                let (tile, lane) = (cell / FAN_OUT, cell % FAN_OUT);
                let lanes = (low_bits(end - cell) << lane) as u16;
                match self.questions.last_mut() {
                    Some(last) if last.tile == tile => last.lanes |= lanes,
                    _ => self.questions.push(Question::new(tile, lanes)),
                }
                cell += FAN_OUT - lane;
            }
            let Some(axis) = (1..D).find(|&axis| at[axis] < high[axis]) else { return };
            at[axis] += 1;
            at[..axis].copy_from_slice(&low[..axis]);
        }
    }

    fn make_tiles(&mut self, grid: &Grid<D>) {
        self.tiles.resize(grid.cells().div_ceil(FAN_OUT), Children::default());
        for cell in 0..grid.cells() {
            let enclosure = self.cell_bounds(grid, cell).enclosure();
            self.tiles[cell / FAN_OUT].set(cell, &enclosure);
        }
    }
}
