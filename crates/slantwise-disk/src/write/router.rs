//! Extending the partition of a sample to all points. No answer depends on it.

use slantwise_geometry::probe::bits;
use slantwise_tree::{Chan, MAX_LEAF_SIZE};

use crate::engine::Engine;
use crate::error::Result;
use crate::format::{NodeLayout, section};

/// The leaves of a sample's partition tree. A point goes to the leaf whose enclosure holds it most
/// centrally, so the pieces lie about within cells that few hyperplanes cross.
pub(super) struct Router {
    dimension: usize,
    /// For each cell its centre, and then the rows that turn an offset into frame coordinates.
    frames: Vec<f64>,
}

impl Router {
    pub(super) fn new(engine: Engine, sample: &[f64], cells: usize, seed: u64) -> Result<Self> {
        let (dimension, layout) = (engine.dimension, NodeLayout(engine.dimension));
        let leaf_size = (sample.len() / dimension).div_ceil(cells).clamp(1, MAX_LEAF_SIZE);
        let tree = (engine.build)(&Chan::default().seed(seed).leaf_size(leaf_size), sample)?;
        let mut frames = Vec::new();
        for node in tree.arrays()[section::NODES].chunks(layout.size()) {
            let links = layout.links(node, 0);
            for lane in bits(links.live & !links.inner.lanes) {
                frames.extend((0..dimension).map(|i| layout.centre(node, lane, i)));
                frames.extend(invert(dimension, |i, j| layout.axis(node, lane, j, i)));
            }
        }
        Ok(Self { dimension, frames })
    }

    pub(super) fn cells(&self) -> usize {
        self.frames.len() / (self.dimension * (self.dimension + 1))
    }

    pub(super) fn route(&self, point: &[f64]) -> usize {
        let (mut best, mut least) = (0, f64::INFINITY);
        'cells: for (cell, frame) in
            self.frames.chunks_exact(point.len() * (point.len() + 1)).enumerate()
        {
            let ((centre, rows), mut gauge) = (frame.split_at(point.len()), 0.0);
            for row in rows.chunks_exact(point.len()) {
                let along: f64 = (0..point.len()).map(|i| row[i] * (point[i] - centre[i])).sum();
                if along.is_nan() || along.abs() >= least {
                    continue 'cells;
                }
                gauge = along.abs().max(gauge);
            }
            (best, least) = (cell, gauge);
        }
        best
    }
}

/// The inverse of a matrix, row by row, by elimination with partial pivoting.
fn invert(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<f64> {
    let augmented = |i, j| if j < size { entry(i, j) } else { f64::from(j - size == i) };
    let mut rows: Vec<Vec<f64>> =
        (0..size).map(|i| (0..2 * size).map(|j| augmented(i, j)).collect()).collect();
    for column in 0..size {
        let pivot =
            (column..size).max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()));
        rows.swap(column, pivot.unwrap_or(column));
        let unit: Vec<f64> =
            rows[column].iter().map(|value| value / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
        }
        rows[column] = unit;
    }
    rows.iter().flat_map(|row| &row[size..]).copied().collect()
}
