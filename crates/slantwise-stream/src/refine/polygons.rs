//! Handing a polygon's edges to the cells of a grid, with the parity of the rest.
//!
//! An edge goes to a run of cells in each row that it meets. The run may be too long, never too
//! short, so within the row the edge is wholly right of the cells before the run, and left of those
//! after it. What the edges that miss a cell add is the same all over the cell (see
//! [`edges`](crate::edges)), so it is worked out at the row's lowest `y`, by comparisons alone:
//!
//! ```text
//!   the parent's bit and steps  +  the crossings of the edges that miss  +  the cell's own steps
//! ```

use slantwise_geometry::probe::{bits, low_bits};

use super::Entry;
use crate::edges::{WIDTH, Window};
use crate::grid::{Grid, SIDE};
use crate::node::Record;

/// A bit for each cell, a word for each row.
type Bitmap = [u64; SIDE];

/// A vertex, with the number of columns wholly left of it and of rows that start below it.
#[derive(Clone, Copy, Default)]
struct Vertex {
    at: [f64; 2],
    columns_left: usize,
    rows_below: usize,
    /// Its row, or the nearest.
    row: usize,
}

pub(super) struct Raster<'a, const D: usize> {
    grid: &'a Grid<D>,
    /// Where each row starts.
    heights: &'a [f64; SIDE + 1],
    /// The edges of an outline go to the cells within this distance too.
    margin: f64,
    entries: &'a mut Vec<Entry>,
    latest: &'a mut [u32],
    /// The cells that an edge of the part at hand was handed to.
    touched: Bitmap,
    odd: Bitmap,
    /// The rows of those two that may not be zero.
    rows: u64,
    /// The rows of `odd` that have yet to be inverted.
    inverted: u64,
}

impl<'a, const D: usize> Raster<'a, D> {
    const Y: usize = 1 % D;

    pub(super) fn new(
        grid: &'a Grid<D>,
        heights: &'a [f64; SIDE + 1],
        margin: f64,
        entries: &'a mut Vec<Entry>,
        latest: &'a mut [u32],
    ) -> Self {
        let empty = [0; SIDE];
        Self {
            grid,
            heights,
            margin,
            entries,
            latest,
            touched: empty,
            odd: empty,
            rows: 0,
            inverted: 0,
        }
    }

    /// Hands out the records of one polygon. It gives up once there are more than `most` entries.
    pub(super) fn polygon(&mut self, windows: &[Window], records: &[Record], most: usize) {
        let (start, columns) = (self.entries.len(), self.grid.count(0));
        let (mut part_start, mut parts) = (start, 0);
        let (mut covered, mut covered_rows) = ([0; SIDE], 0);
        for record in records {
            self.window(&windows[record.window as usize], record);
            if self.entries.len() > most {
                return;
            } else if !record.is(Record::LAST) {
                continue;
            }
            self.inverted ^= if record.is(Record::ODD) { u64::MAX } else { 0 };
            self.inverted &= low_bits(self.grid.count(Self::Y));
            bits(self.inverted).for_each(|row| self.odd[row] ^= low_bits(columns));
            for at in part_start..self.entries.len() {
                let Entry { cell, record } = &mut self.entries[at];
                let (row, column) = split(*cell, columns);
                let flags = Record::LAST | ((self.odd[row] >> column & 1) as u8 * Record::ODD);
                record.flags |= if self.latest[*cell as usize] == at as u32 { flags } else { 0 };
            }
            for row in bits(self.rows | self.inverted) {
                covered[row] |= self.odd[row] & !self.touched[row];
                covered_rows |= u64::from(covered[row] != 0) << row;
                (self.odd[row], self.touched[row]) = (0, 0);
            }
            (self.rows, self.inverted, part_start, parts) = (0, 0, self.entries.len(), parts + 1);
        }
        if parts > 1 && covered_rows != 0 {
            // Where one part covers a cell, the others do not matter.
            let mut kept = start;
            for at in start..self.entries.len() {
                let (row, column) = split(self.entries[at].cell, columns);
                self.entries[kept] = self.entries[at];
                kept += usize::from(covered[row] >> column & 1 == 0);
            }
            self.entries.truncate(kept);
        }
        let record = Record::whole(records[0].range, Record::COVERS);
        for row in bits(covered_rows) {
            let entry = |column| Entry { cell: (row * columns + column) as u32, record };
            self.entries.extend(bits(covered[row]).map(entry));
        }
    }

    #[inline(always)]
    fn columns_left(&self, x: f64) -> usize {
        self.grid.slice(0, x) + usize::from(x > self.grid.frame.upper[0]) * SIDE
    }

    #[inline(always)]
    fn vertex(&self, at: [f64; 2]) -> Vertex {
        let (frame, row) = (&self.grid.frame, self.grid.slice(Self::Y, at[1]));
        let above = usize::from(at[1] > frame.upper[Self::Y]) * SIDE;
        let rows_below = row + usize::from(self.heights[row] < at[1]) + above;
        Vertex { at, columns_left: self.columns_left(at[0]), rows_below, row }
    }

    fn window(&mut self, window: &Window, record: &Record) {
        let mut vertices = [Vertex::default(); WIDTH + 1];
        for i in bits(record.edges | record.edges << 1) {
            vertices[i] = self.vertex([window.x[i], window.y[i]]);
        }
        let fresh = self.entries.len();
        for edge in bits(record.edges) {
            let ends = [&vertices[edge], &vertices[edge + 1]];
            for end in 0..2 {
                let is_step = u64::from(record.steps[end] >> edge & 1);
                self.inverted ^= !low_bits(ends[end].rows_below) & is_step.wrapping_neg();
            }
            self.edge(ends, record, 1 << edge, fresh);
        }
    }

    /// Hands out one edge. The entries from `fresh` on are of its window.
    #[inline(always)]
    fn edge(&mut self, [a, b]: [&Vertex; 2], record: &Record, bit: u8, fresh: usize) {
        let (frame, columns) = (&self.grid.frame, self.grid.count(0));
        let (low, high) = if a.at[1] <= b.at[1] { (a, b) } else { (b, a) };
        let (margin, mut rows) = (self.margin, low.row..high.row + 1);
        let (lowest, highest) = (low.at[1] - margin, high.at[1] + margin);
        if highest < frame.lower[Self::Y] || frame.upper[Self::Y] < lowest {
            return;
        } else if margin > 0.0 {
            rows = self.grid.slice(Self::Y, lowest)..self.grid.slice(Self::Y, highest) + 1;
        }
        // Bounds on the edge's x where it enters and leaves each row.
        let bottom = frame.lower[Self::Y];
        let mut entering =
            if low.at[1] < bottom { x_at(low.at, high.at, bottom) } else { [low.at[0]; 2] };
        for row in rows {
            let top = self.heights[row + 1];
            let leaving =
                if top < high.at[1] { x_at(low.at, high.at, top) } else { [high.at[0]; 2] };
            let (mut left, mut right) = (entering[0].min(leaving[0]), entering[1].max(leaving[1]));
            entering = leaving;
            if margin > 0.0 {
                [left, right] = x_near(low.at, high.at, [self.heights[row], top], margin);
            }
            let before = low_bits(self.columns_left(left).min(columns));
            let through = if right < frame.lower[0] { 0 } else { self.grid.slice(0, right) + 1 };
            let run = low_bits(through) & !before;

            let (a_is_past, b_is_past) = (a.rows_below <= row, b.rows_below <= row);
            let steps = [run & low_bits(a.columns_left), run & low_bits(b.columns_left)];
            let only = |mask: u64, wanted: bool| mask & u64::from(wanted).wrapping_neg();
            self.odd[row] ^=
                only(before ^ steps[0], a_is_past) ^ only(before ^ steps[1], b_is_past);
            self.touched[row] |= run;
            self.rows |= 1 << row;

            for column in bits(run) {
                let cell = (row * columns + column) as u32;
                let mut at = self.latest[cell as usize] as usize;
                // A position may be left over from entries that were dropped.
                if at < fresh || self.entries.get(at).is_none_or(|entry| entry.cell != cell) {
                    at = self.entries.len();
                    self.latest[cell as usize] = at as u32;
                    let flags = record.flags & (Record::CLOSED | Record::OUTLINE);
                    let record = Record { edges: 0, steps: [0; 2], flags, ..*record };
                    self.entries.push(Entry { cell, record });
                }
                let own = &mut self.entries[at].record;
                own.edges |= bit;
                own.steps[0] |= bit * (steps[0] >> column & 1) as u8;
                own.steps[1] |= bit * (steps[1] >> column & 1) as u8;
            }
        }
    }
}

/// A cell's row and column. The number of columns is a power of two.
#[inline(always)]
fn split(cell: u32, columns: usize) -> (usize, usize) {
    (cell as usize >> columns.trailing_zeros(), cell as usize & (columns - 1))
}

/// Bounds on the `x` of the points between two heights that are within a margin of a rising edge.
#[inline(always)]
fn x_near(low: [f64; 2], high: [f64; 2], [bottom, top]: [f64; 2], margin: f64) -> [f64; 2] {
    let at = |y: f64, end: [f64; 2]| match low[1] < y && y < high[1] {
        true => x_at(low, high, y),
        false => [end[0]; 2],
    };
    let (from, to) = (at(bottom - margin, low), at(top + margin, high));
    [from[0].min(to[0]) - margin, from[1].max(to[1]) + margin]
}

/// Bounds on the `x` of a rising edge at a height between its ends.
#[inline(always)]
fn x_at(low: [f64; 2], high: [f64; 2], y: f64) -> [f64; 2] {
    let (least, most) = (low[0].min(high[0]), low[0].max(high[0]));
    let (rise, run) = (high[1] - low[1], high[0] - low[0]);
    let x = low[0] + (y - low[1]) / rise * run;
    // The share of the rise is at most 1. With the run and the product it has five roundings, and
    // the sum and each bound one more, all of numbers below `|low.x| + |high.x|`.
    let error = 4.0 * f64::EPSILON * (low[0].abs() + high[0].abs()) + f64::MIN_POSITIVE;
    if rise.is_finite() && error.is_finite() && x.is_finite() {
        [(x - error).max(least), (x + error).min(most)]
    } else {
        [least, most]
    }
}
