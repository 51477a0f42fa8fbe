//! Partitioning one node.

use std::cmp::Ordering;
use std::ops::Range;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Sign;
use slantwise_geometry::MAX_DIMENSION;

use super::PolynomialTree;
use super::choose::{Cut, choose, sign};
use crate::frame::{Frame, Points};
use crate::phases::{self, is_well_dissected};

/// A node that waits to be partitioned.
pub(super) struct Task {
    pub(super) positions: Range<usize>,
    /// A bit for each axis that is projected away, because the points lie on a patch of a zero set
    /// that is monotone along it.
    pub(super) dropped: u8,
}

pub(super) struct Refinement {
    /// In their new order.
    pub(super) rows: Vec<u32>,
    /// Runs of positions and the sizes of their two or more parts, parents first.
    pub(super) splits: Vec<(Range<usize>, Vec<usize>)>,
    /// The parts that are left, which cover the node.
    pub(super) tasks: Vec<Task>,
}

/// A set's points are sorted into its negative side, its positive side, and a patch for each axis
/// and direction.
const BINS: usize = 2 + 2 * MAX_DIMENSION;

struct Node<'a> {
    points: Points<'a>,
    task: &'a Task,
    leaf_size: usize,
    rows: &'a [u32],
    frame: Frame,
    /// The points' coordinates in the frame, as `rows` lists them.
    local: Vec<f64>,
    /// Indices into `rows`. Each set is a run.
    order: Vec<u32>,
    splits: Vec<(Range<usize>, Vec<usize>)>,
    patches: Vec<Task>,
    rng: ChaCha8Rng,
}

pub(super) fn refine(
    builder: &PolynomialTree,
    points: Points<'_>,
    rows: &[u32],
    task: &Task,
) -> Refinement {
    let Range { start, end } = task.positions;
    let rows = &rows[start..end];
    let mut rng = ChaCha8Rng::seed_from_u64(builder.seed);
    rng.set_stream((start as u64) << 32 | end as u64);
    let frame = Frame::fit(points, rows, task.dropped, &mut rng);
    let mut local = Vec::with_capacity(rows.len() * frame.rank());
    rows.iter().for_each(|&row| frame.locate(points.get(row), frame.rank(), &mut local));

    let (order, leaf_size) = ((0..rows.len() as u32).collect(), builder.leaf_size);
    let (splits, patches) = (Vec::new(), Vec::new());
    let mut node =
        Node { points, task, leaf_size, rows, frame, local, order, splits, patches, rng };
    let most = leaf_size.max(rows.len() / builder.fan_out.parts(rows.len()));
    let classes = phases::run(0..rows.len(), Range::len, most, |sets| node.step(sets));

    let shifted = |run: Range<usize>| start + run.start..start + run.end;
    let classes = classes.into_iter().map(|positions| Task { positions, dropped: 0 });
    let tasks = classes.chain(node.patches);
    Refinement {
        rows: node.order.iter().map(|&at| rows[at as usize]).collect(),
        splits: node.splits.into_iter().map(|(run, sizes)| (shifted(run), sizes)).collect(),
        tasks: tasks.map(|task| Task { positions: shifted(task.positions), ..task }).collect(),
    }
}

impl Node<'_> {
    fn step(&mut self, sets: &mut Vec<Range<usize>>) -> Vec<Range<usize>> {
        let (mut parts, before) = (Vec::new(), sets.len());
        if self.frame.rank() > 1 {
            let local = Points { coordinates: &self.local, dimension: self.frame.rank() };
            let members: Vec<_> = sets.iter().map(|set| &self.order[set.clone()]).collect();
            let cut = choose(local, &members, &mut self.rng);
            let mut suits = cut.suits.iter();
            sets.retain(|set| {
                !(suits.next() == Some(&true) && self.dissect(set, &cut, &mut parts))
            });
        }
        // On a line the structure is a binary search tree. Where rounding defeats the trials, a
        // median cut is well-dissecting too.
        if sets.len() == before {
            parts.extend(sets.drain(..).flat_map(|set| self.halve(set)));
        }
        parts
    }

    /// Divides a set by a polynomial's signs, unless it turns out not to be well-dissecting.
    fn dissect(&mut self, set: &Range<usize>, cut: &Cut, parts: &mut Vec<Range<usize>>) -> bool {
        let local = Points { coordinates: &self.local, dimension: self.frame.rank() };
        let (mut bins, mut image) = ([const { Vec::new() }; BINS], Vec::new());
        for &at in &self.order[set.clone()] {
            image.clear();
            cut.veronese.lift_floats(local.get(at), &mut image);
            let bin = match sign(&cut.coefficients, &image) {
                Sign::Negative => 0,
                Sign::Positive => 1,
                Sign::Zero => 2 + self.patch(cut, local.get(at), &image),
            };
            bins[bin].push(at);
        }
        if !is_well_dissected(bins[0].len(), bins[1].len(), set.len()) {
            return false;
        }
        // A few points on the zero set would make poor leaves of their own.
        if 8 * (set.len() - bins[0].len() - bins[1].len()) < set.len() {
            let few: Vec<_> = bins[2..].iter_mut().flat_map(std::mem::take).collect();
            bins[usize::from(bins[1].len() < bins[0].len())].extend(few);
        }
        let (mut start, mut sizes) = (set.start, Vec::new());
        for (bin, members) in bins.iter().enumerate().filter(|(_, members)| !members.is_empty()) {
            let positions = start..start + members.len();
            self.order[positions.clone()].copy_from_slice(members);
            start = positions.end;
            sizes.push(members.len());
            match bin.checked_sub(2) {
                None => parts.push(positions),
                Some(patch) => {
                    let dropped = self.task.dropped | 1 << (patch / 2);
                    self.patches.push(Task { positions, dropped });
                }
            }
        }
        if sizes.len() > 1 {
            self.splits.push((set.clone(), sizes));
        }
        true
    }

    /// The patch of a point on the zero set: the axis on which the polynomial is steepest there,
    /// and whether it rises. Locally, the zero set is a graph over the other axes.
    fn patch(&self, cut: &Cut, local: &[f64], image: &[f64]) -> usize {
        let slopes = self.frame.pull_back(&cut.veronese.gradient(&cut.coefficients, local, image));
        let axes = (0..self.points.dimension).filter(|axis| self.task.dropped >> axis & 1 == 0);
        let axis = axes.max_by(|&a, &b| slopes[a].abs().total_cmp(&slopes[b].abs())).unwrap_or(0);
        2 * axis + usize::from(slopes[axis] > 0.0)
    }

    /// Cuts a set by rank on its widest axis, after a whole number of leaves.
    fn halve(&mut self, set: Range<usize>) -> [Range<usize>; 2] {
        let (points, rows, members) = (self.points, self.rows, &mut self.order[set.clone()]);
        let point = |at: &u32| points.get(rows[*at as usize]);
        let width = |axis: usize| {
            let ends = (f64::INFINITY, f64::NEG_INFINITY);
            let values = members.iter().map(|at| point(at)[axis] / 2.0);
            let (least, most) = values.fold(ends, |(least, most), x| (x.min(least), x.max(most)));
            (most - least, axis)
        };
        let widest = (0..points.dimension).map(width).max_by(|a, b| a.0.total_cmp(&b.0));
        let axis = widest.map_or(0, |(_, axis)| axis);
        let half = set.len().div_ceil(self.leaf_size) / 2 * self.leaf_size;
        members.select_nth_unstable_by(half, |a, b| {
            let key = |at| (point(at)[axis], point(at));
            key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
        });
        self.splits.push((set.clone(), vec![half, set.len() - half]));
        [set.start..set.start + half, set.start + half..set.end]
    }
}
