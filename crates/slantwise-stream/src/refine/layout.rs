//! Where a new grid lies, and how fine it is. Any choice gives the same answers.

use slantwise_geometry::probe::bits;

use crate::grid::{Bounds, Grid, SIDE};
use crate::node::Record;
use crate::tree::Tree;

/// It takes this many points to tell anything about their distribution.
pub(super) const WITNESSES: usize = 8;

/// The frame follows the points where the ranges spread this many times wider.
const ZOOM: f64 = 65536.0;

const MIN_CELLS: usize = 16;
const MAX_CELLS: usize = 4096;

/// The part of a cell outside which none of its records holds a point.
pub(super) fn content<const D: usize>(
    tree: &Tree<D>,
    records: &[Record],
    cell: &Bounds<D>,
) -> Bounds<D> {
    let mut content = Bounds::NOTHING;
    for record in records {
        let own = cell.meet(&tree.bounds[record.range as usize]);
        if !own.is_empty() {
            content = content.join(&own);
        }
        if content == *cell {
            break;
        }
    }
    content
}

/// The box to cut up: the content, unless that is unbounded or far larger than the points.
///
/// The points that later fall outside get a frame of their own. Each is four times as generous as
/// the last, so that a sorted file makes a chain of only logarithmic length.
pub(super) fn frame<const D: usize>(
    content: &Bounds<D>,
    witnesses: &[[f64; D]],
    zooms: u8,
) -> Bounds<D> {
    let (mut frame, mut values) = (*content, Vec::with_capacity(witnesses.len()));
    for axis in 0..D {
        values.clear();
        values.extend(witnesses.iter().filter(|at| content.holds(at)).map(|at| at[axis]));
        values.sort_unstable_by(f64::total_cmp);
        let trimmed = values.len() / 16;
        let Some(low) = values.get(trimmed) else { break };
        let high = values[values.len() - 1 - trimmed];
        let (centre, mut radius) = (0.5 * low + 0.5 * high, 0.5 * high - 0.5 * low);
        if radius == 0.0 || values.len() < WITNESSES {
            radius = if centre == 0.0 { radius.max(1.0) } else { radius.max(centre.abs()) };
        }
        let radius = 1.4 * radius * 4_f64.powi(zooms.into());
        if content.radius(axis) > ZOOM * radius {
            frame.lower[axis] = content.lower[axis].max(centre - radius);
            frame.upper[axis] = content.upper[axis].min(centre + radius);
        }
    }
    frame
}

/// What a split may spend.
pub(super) struct Limits {
    /// The visits that pay for it.
    pub(super) credit: f64,
    /// The visits that will come, at a guess.
    pub(super) visits: f64,
    pub(super) entries: usize,
    pub(super) cells: usize,
    /// The number of ranges that cover the cell. Each new group hands its total to all of them.
    pub(super) set_size: u32,
}

/// How large a cell's records are, as shares of a frame, summed over the records.
pub(super) struct Extents<const D: usize> {
    records: f64,
    /// The extent of their boundaries along each axis.
    reach: [f64; D],
    /// The volume of the bounds of their ranges.
    volume: f64,
    can_cut: [bool; D],
}

impl<const D: usize> Extents<D> {
    pub(super) fn new(tree: &Tree<D>, records: &[Record], frame: &Bounds<D>) -> Self {
        let can_cut = std::array::from_fn(|i| !frame.is_empty() && frame.radius(i) > 0.0);
        let share = |axis: usize, low: f64, high: f64| {
            let (low, high) = (low.max(frame.lower[axis]), high.min(frame.upper[axis]));
            if can_cut[axis] { (0.5 * high - 0.5 * low).max(0.0) / frame.radius(axis) } else { 1.0 }
        };
        let sample = records.iter().step_by(records.len().div_ceil(64));
        let weight = records.len() as f64 / sample.len() as f64;
        let (mut reach, mut volume) = ([0.0; D], 0.0);
        for record in sample {
            let Bounds { lower, upper } = tree.bounds[record.range as usize];
            let shares: [f64; D] = std::array::from_fn(|i| share(i, lower[i], upper[i]));
            if record.edges == 0 {
                (0..D).for_each(|i| reach[i] += weight * shares[i]);
            }
            if record.edges == 0 || record.is(Record::LAST) {
                volume += weight * shares.iter().product::<f64>();
            }
            for edge in bits(record.edges) {
                let [a, b] = tree.windows[record.window as usize].edge(edge);
                for i in 0..D.min(2) {
                    reach[i] += weight * share(i, a[i].min(b[i]), a[i].max(b[i]));
                }
            }
        }
        Self { records: records.len() as f64, reach, volume, can_cut }
    }

    fn entries(&self, counts: &[usize; D]) -> f64 {
        let crossed: f64 = (0..D).map(|i| self.reach[i] * (counts[i] - 1) as f64).sum();
        let cells = counts.iter().product::<usize>() as f64;
        (self.records + crossed + 0.5 * self.volume * cells).min(self.records * cells)
    }

    pub(super) fn entries_of(&self, grid: &Grid<D>) -> usize {
        self.entries(&std::array::from_fn(|axis| grid.count(axis))) as usize
    }

    /// The slices along each axis. They double, on the axis that cuts the fewest boundaries, for
    /// as long as the limits allow. Prices are in nanoseconds.
    pub(super) fn counts(&self, limits: &Limits) -> [usize; D] {
        let funds = limits.credit * (20.0 + 3.0 * self.records);
        // A cell takes four bytes, and a level more takes cache misses, so grids are generous.
        let wanted = (0.5 * limits.visits).max(4.0 * self.records.min(limits.visits));
        let wanted = wanted.max(64.0).min(limits.cells as f64);
        // Without this, boundaries that run along one axis would have it never cut.
        let least = 0.125 * self.reach.iter().sum::<f64>() + f64::MIN_POSITIVE;
        let mut counts = [1; D];
        loop {
            let cuts = |&axis: &usize| (self.reach[axis] + least) * counts[axis] as f64;
            let open = (0..D).filter(|&axis| self.can_cut[axis] && counts[axis] < SIDE);
            let Some(axis) = open.min_by(|a, b| cuts(a).total_cmp(&cuts(b))) else { return counts };
            let mut finer = counts;
            finer[axis] *= 2;
            let (cells, entries) = (finer.iter().product::<usize>(), self.entries(&finer));
            let price = 12.0 * entries + cells as f64 * (10.0 + 2.0 * f64::from(limits.set_size));
            let is_worth_it = cells <= MIN_CELLS || (cells as f64 <= wanted && price <= funds);
            if !is_worth_it || cells > MAX_CELLS || entries + cells as f64 > limits.entries as f64 {
                return counts;
            }
            counts = finer;
        }
    }
}
