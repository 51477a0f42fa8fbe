//! A few hyperplanes that cross each segment in nearly the same proportion as a whole conflict list does.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Position;
use crate::kernel::{Form, Polytope, Ratio};
use crate::refine::{Fragment, Stage};

/// Every pair of vertices is a range, so this bounds the time and the memory of one step.
pub(super) const MOST_VERTICES: usize = 4096;

/// A set of members is one `u128`.
const MOST_MEMBERS: usize = 128;

pub(super) struct Approximation {
    /// They count equally, so a heavy hyperplane is there several times.
    pub(super) members: Vec<u32>,
    /// The vertices of their arrangement in the simplex, those on its boundary included.
    pub(super) vertices: Vec<Position>,
}

impl Approximation {
    /// The first of some ever larger samples whose error is at most `epsilon` on the segment between every two of its vertices.
    /// `None` if they pass the limits first.
    pub(super) fn new(stage: Stage, cell: &Fragment, epsilon: f64) -> Option<Self> {
        let order = similar_together(stage, cell);
        let is_even = order.iter().all(|entry| entry.1 == order[0].1);
        // With equal weights the whole list is an approximation without error.
        let most = if is_even { order.len().min(MOST_MEMBERS) } else { MOST_MEMBERS };
        let first = ((5.0 / epsilon) as usize).min(most);
        let next = |&size: &usize| (size < most).then(|| (size + size.div_ceil(3)).min(most));
        for size in std::iter::successors(Some(first), next) {
            let members = at_equal_steps(&order, size);
            let corners = arrangement(stage, cell, &members)?;
            let locate = |vertex: &Arc<Form>| {
                let (above, below) = sides(stage, members.iter().copied(), vertex);
                let is_interior = cell.simplex.facets().iter().all(|f| f.side(&**vertex).is_gt());
                Position { above, below, is_interior }
            };
            let candidate = Self { vertices: corners.iter().map(locate).collect(), members };
            if (is_even && size == order.len()) || candidate.holds(stage, &order, &corners, epsilon)
            {
                return Some(candidate);
            }
        }
        None
    }

    /// Whether the error is within `epsilon` on every segment. One end walks from vertex to nearby vertex, so that few
    /// hyperplanes change sides, and the errors towards all the vertices still to come are brought up to date.
    fn holds(
        &self,
        stage: Stage,
        list: &[(u32, u64)],
        corners: &[Arc<Form>],
        epsilon: f64,
    ) -> bool {
        // Shares are rounded down to multiples of one over this, and the bound allows for that.
        const UNIT: u128 = 1 << 29;
        let bound = (epsilon * UNIT as f64) as i64 - list.len() as i64;
        let total: u128 = list.iter().map(|entry| u128::from(entry.1)).sum();
        let excess = |&(id, weight): &(u32, u64)| {
            let copies = self.members.iter().filter(|&&member| member == id).count() as u128;
            (u128::from(weight) * UNIT / total) as i32
                - (copies * UNIT / self.members.len() as u128) as i32
        };
        let excesses: Vec<i32> = list.iter().map(excess).collect();
        let walk = tour(&self.vertices);
        let row = |&(id, _): &(u32, u64)| -> Vec<i8> {
            walk.iter().map(|&at| stage.hyperplane(id).side(&*corners[at]) as i8).collect()
        };
        let sides: Vec<Vec<i8>> = list.iter().map(row).collect();
        let mut errors = vec![0; walk.len()];
        (0..walk.len()).all(|step| {
            for (sides, &excess) in sides.iter().zip(&excesses) {
                let (before, now) =
                    (step.checked_sub(1).map_or(0, |last| sides[last]), sides[step]);
                for (side, change) in [(before, -excess), (now, excess)] {
                    if before != now && side != 0 {
                        for (error, &other) in errors[step..].iter_mut().zip(&sides[step..]) {
                            *error += change & -i32::from(other == -side);
                        }
                    }
                }
            }
            errors[step..].iter().all(|error: &i32| i64::from(error.abs()) <= bound)
        })
    }
}

/// The positions of all the vertices, each followed by the nearest that is left.
fn tour(vertices: &[Position]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vertices.len()).collect();
    for step in 1..order.len() {
        let last = vertices[order[step - 1]];
        let distance = |at: &usize| {
            let next = &vertices[order[*at]];
            ((next.above ^ last.above) | (next.below ^ last.below)).count_ones()
        };
        let nearest = (step..order.len()).min_by_key(distance).unwrap_or(step);
        order.swap(step, nearest);
    }
    order
}

/// The hyperplanes that a vertex is strictly above and strictly below, as bit sets.
fn sides(stage: Stage, hyperplanes: impl Iterator<Item = u32>, vertex: &Form) -> (u128, u128) {
    hyperplanes.enumerate().fold((0, 0), |(above, below), (at, id)| {
        let side = stage.hyperplane(id).side(vertex);
        (above | u128::from(side.is_gt()) << at, below | u128::from(side.is_lt()) << at)
    })
}

/// The weighted conflict list, in an order in which a run of hyperplanes crosses much the same segments.
///
/// A hyperplane is fixed by the corners that it parts from one corner, and by its heights at the others over its height at that
/// one. Its side of any point is monotone in those ratios, so they are the coordinates of a k-d order.
fn similar_together(stage: Stage, cell: &Fragment) -> Vec<(u32, u64)> {
    let corners = cell.simplex.vertices();
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for (id, weight) in cell.weighted() {
        let hyperplane = stage.hyperplane(id);
        let (above, below) = cell.simplex.sides(hyperplane);
        let by_size = |set: u16| (set.count_ones(), set);
        let (fewer, more) =
            if by_size(above) < by_size(below) { (above, below) } else { (below, above) };
        let lead = fewer.trailing_zeros() as usize;
        let height = |at: usize| hyperplane.size(&*corners[at]);
        let ratio =
            |at| height(at).zip(height(lead)).map_or(Ratio::ZERO, |(own, lead)| own.over(lead));
        let ratios: Vec<Ratio> = (0..corners.len()).filter(|&at| at != lead).map(ratio).collect();
        kinds.entry((fewer, more)).or_default().push((ratios, id, weight));
    }
    let mut pending: Vec<_> = kinds.values_mut().map(|kind| (&mut kind[..], 0)).collect();
    while let Some((run, axis)) = pending.pop() {
        if run.len() > 1 {
            run.sort_by_key(|entry| entry.0[axis]);
            let (low, high) = run.split_at_mut(run.len() / 2);
            pending.extend([low, high].map(|half| (half, (axis + 1) % stage.dimension)));
        }
    }
    kinds.into_values().flatten().map(|(_, id, weight)| (id, weight)).collect()
}

/// The hyperplane in the middle of each of `count` equal parts of the weight.
fn at_equal_steps(list: &[(u32, u64)], count: usize) -> Vec<u32> {
    let total: u128 = list.iter().map(|entry| u128::from(entry.1)).sum();
    let (mut chosen, mut passed) = (Vec::with_capacity(count), 0);
    for &(id, weight) in list {
        passed += u128::from(weight) * 2 * count as u128;
        while (2 * chosen.len() as u128 + 1) * total < passed {
            chosen.push(id);
        }
    }
    chosen
}

/// The distinct vertices of the faces into which some hyperplanes cut a simplex. `None` if there are too many.
fn arrangement(stage: Stage, cell: &Fragment, hyperplanes: &[u32]) -> Option<Vec<Arc<Form>>> {
    let mut faces = vec![Polytope::new(&cell.simplex)];
    for hyperplane in hyperplanes.iter().map(|&id| stage.hyperplane(id)) {
        for at in 0..faces.len() {
            if faces[at].is_crossed_by(hyperplane)
                && let Ok([below, above]) = faces[at].split(hyperplane)
            {
                faces[at] = below;
                faces.push(above);
            }
        }
        (faces.len() <= MOST_VERTICES).then_some(())?;
    }
    let all = faces.iter().flat_map(Polytope::vertices);
    let distinct: BTreeMap<_, _> = all.map(|vertex| (vertex.entries(), vertex)).collect();
    (distinct.len() <= MOST_VERTICES).then(|| distinct.into_values().cloned().collect())
}
