//! Cells whose points lie on a common line, as when a column has few values.
//!
//! A hyperplane along the line touches all their boxes, and so does every simplex of hyperplanes
//! around it. But a query enters only those near the one point where it crosses the line:
//!
//! - If it grazes the box, the two ends decide, and the crossing lies between them.
//! - If not, its error bound is under 1/4094 of its variation over the box. Let the box be at most
//!   [`LONGEST`] times as long as the segment, and stray from the line by at most [`THICKEST`] slacks.
//!   Then the crossing is within `1.05 (1 + 70 / 4000) < 1.1` half-lengths of the segment's middle.

use std::array::from_fn;

use slantwise_exact::affine_basis;

use crate::Cell;

const LONGEST: f64 = 1.05;
const THICKEST: f64 = 60.0;

/// A cell is compared with this many lines, the latest to be used. Missing one only loosens the bound.
const REMEMBERED: usize = 64;

pub(super) struct Line {
    /// By [`Cell::id`].
    pub(super) cells: Vec<usize>,
    /// The most of them that one query enters.
    pub(super) cap: usize,
}

/// The lines on which a layer has more cells than a query can enter.
pub(super) fn find<const D: usize>(layer: &[Cell<'_, D>]) -> Vec<Line> {
    let mut groups: Vec<Vec<(usize, [[f64; D]; 2])>> = Vec::new();
    for (id, ends) in layer.iter().filter_map(|&cell| Some((cell.id(), thin_segment(cell)?))) {
        let is_aligned = |&at: &usize| {
            let both = [groups[at][0].1, ends];
            affine_basis(both.as_flattened()).is_ok_and(|basis| basis.len() == 2)
        };
        let known = (0..groups.len()).rev().take(REMEMBERED).find(is_aligned);
        let mut group = known.map(|at| groups.remove(at)).unwrap_or_default();
        group.push((id, ends));
        groups.push(group);
    }
    let line = |group: &Vec<(usize, [[f64; D]; 2])>| {
        let axis = longest_axis(&group[0].1);
        let cap = deepest_overlap(group.iter().map(|(_, [a, b])| (a[axis], b[axis])).collect());
        (cap < group.len()).then(|| Line { cells: group.iter().map(|cell| cell.0).collect(), cap })
    };
    groups.iter().filter_map(line).collect()
}

fn longest_axis<const D: usize>([a, b]: &[[f64; D]; 2]) -> usize {
    let length = |i: usize| (a[i] - b[i]).abs();
    (1..D).fold(0, |best, i| if length(i) > length(best) { i } else { best })
}

/// The ends of a collinear cell whose box hugs it.
fn thin_segment<const D: usize>(cell: Cell<'_, D>) -> Option<[[f64; D]; 2]> {
    let ends @ [a, b]: [[f64; D]; 2] = cell.flat()?.try_into().ok()?;
    let (enclosure, axis) = (cell.enclosure(), longest_axis(&ends));
    let half: [f64; D] = from_fn(|i| b[i] / 2.0 - a[i] / 2.0);
    let shift = from_fn(|i| enclosure.centre[i] - (a[i] / 2.0 + b[i] / 2.0));
    // What this rounds off is less than two slacks.
    let (mut length, mut stray) = (0.0, [0.0; D]);
    for vector in enclosure.axes.iter().chain([&shift]) {
        let along = vector[axis] / half[axis];
        length += along.abs();
        (0..D).for_each(|i| stray[i] += (vector[i] - along * half[i]).abs());
    }
    let is_thin = (0..D).all(|i| stray[i] <= THICKEST * enclosure.slack[i]);
    (length <= LONGEST && is_thin).then_some(ends)
}

/// The most intervals that share a point, once each is a tenth longer.
fn deepest_overlap(intervals: Vec<(f64, f64)>) -> usize {
    let (mut starts, mut ends) = (Vec::new(), Vec::new());
    for (a, b) in intervals {
        let room = (a / 20.0 - b / 20.0).abs();
        starts.push((a.min(b) - room).next_down());
        ends.push((a.max(b) + room).next_up());
    }
    starts.sort_by(f64::total_cmp);
    ends.sort_by(f64::total_cmp);
    let depth =
        |(before, &start): (usize, &f64)| before + 1 - ends.partition_point(|&end| end < start);
    starts.iter().enumerate().map(depth).max().unwrap_or(0)
}
