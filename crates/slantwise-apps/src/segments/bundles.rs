//! Segments kept where a partition tree parts their ends (Wang, *A Deterministic Partition Tree
//! and Applications*, sections 6 and 7).
//!
//! The segments from one child of a cell to another are a bundle. They all cross a line that
//! separates the two, and are sorted along it. A query line that meets none of them has a prefix of
//! that order on one side and the rest on the other, so of the convex hulls of consecutive runs it
//! crosses at most one. The order steers the cost alone: no answer depends on it.

use slantwise_geometry::probe::FAN_OUT;
use slantwise_multilevel::{Error, Partitioner};
use slantwise_tree::Cell;

use crate::bounding::{Arrangement, Group};
use crate::plane::{Point, Segment};

/// Up to this many segments are simply put in runs.
const FEW: usize = FAN_OUT * FAN_OUT;

/// A segment, by the positions of its ends in the tree, the lower first.
#[derive(Clone, Copy)]
struct Link {
    row: u32,
    ends: [u32; 2],
}

pub(super) fn arrange(
    segments: &[Segment],
    partitioner: &Partitioner<'_, 2>,
) -> Result<Arrangement, Error> {
    let tree = partitioner(segments.as_flattened(), 2 * FAN_OUT)?;
    let mut links: Vec<_> =
        (0..segments.len() as u32).map(|row| Link { row, ends: [0; 2] }).collect();
    for (position, &end) in tree.rows().iter().enumerate() {
        links[end as usize / 2].ends[end as usize % 2] = position as u32;
    }
    links.iter_mut().for_each(|link| link.ends.sort_unstable());
    links.sort_unstable_by_key(|link| link.ends);
    let root = divide(&mut links, 0, &Vec::from_iter(tree.top()), tree.points());
    let rows = links.iter().map(|link| link.row).collect();
    Ok(Arrangement { rows, root, instructions: tree.instructions() })
}

/// Groups the segments that have both ends in some sibling cells. They begin at position `start`.
fn divide(links: &mut [Link], start: usize, cells: &[Cell<'_, 2>], points: &[Point]) -> Group {
    if links.len() <= FEW || cells.is_empty() {
        return Group::runs(start..start + links.len());
    }
    let lane = |end: u32| cells.partition_point(|cell| cell.positions().end <= end as usize);
    let pair = |link: &Link| link.ends.map(lane);
    let mut sizes = [[0; FAN_OUT]; FAN_OUT];
    links.iter().map(pair).for_each(|[a, b]| sizes[a][b] += 1);
    // Cells come first, then bundles, then the bundles too small to fill a leaf, as one.
    let kind = |link: &Link| match pair(link) {
        [a, b] if sizes[a][b] < FAN_OUT => (2, 0, 0),
        [a, b] => (u8::from(a != b), a, b),
    };
    links.sort_by_cached_key(kind);
    let (mut groups, mut start) = (Vec::new(), start);
    for run in links.chunk_by_mut(|a, b| kind(a) == kind(b)) {
        let mut group = Group::runs(start..start + run.len());
        match kind(&run[0]) {
            (0, a, _) => group = divide(run, start, &Vec::from_iter(cells[a].children()), points),
            (1, a, b) => {
                sort_along_separator(run, [cells[a], cells[b]], points);
                let height = (run.len() - 1).ilog(FAN_OUT) + 1;
                keep_hulls(&mut group, &[height, (2 * height).div_ceil(3), height.div_ceil(3)]);
            }
            _ => {}
        }
        groups.push(group);
        start += run.len();
    }
    Group::join(groups)
}

/// Three layers of hulls take linear space, and leave about `m^(1/3)` tests for `m` segments.
fn keep_hulls(group: &mut Group, heights: &[u32; 3]) {
    if group.positions.len() > FAN_OUT {
        group.has_hull = heights.contains(&((group.positions.len() - 1).ilog(FAN_OUT) + 1));
        group.children.iter_mut().for_each(|child| keep_hulls(child, heights));
    }
}

/// Of the directions of the two cells' sides, takes the one that parts the ends best.
fn sort_along_separator(links: &mut [Link], cells: [Cell<'_, 2>; 2], points: &[Point]) {
    let origin = points[links[0].ends[0] as usize];
    let ends = |link: &Link| link.ends.map(|at| [0, 1].map(|i| points[at as usize][i] - origin[i]));
    let height = |along: Point, point: Point| along[0] * point[1] - along[1] * point[0];
    let mut sides = Vec::new();
    for cell in cells {
        sides.extend(cell.enclosure().axes);
        let corners = cell.simplex().unwrap_or_default();
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        sides.extend(edges.map(|(a, b)| [b[0] - a[0], b[1] - a[1]]));
    }
    let (mut best, mut along, mut level) = (f64::NEG_INFINITY, [0.0, 1.0], 0.0);
    for side in sides {
        let side = side.map(|value| value / side[0].abs().max(side[1].abs()));
        let (mut low, mut high) = ([f64::INFINITY; 2], [f64::NEG_INFINITY; 2]);
        for (end, point) in links.iter().flat_map(|link| ends(link).into_iter().enumerate()) {
            low[end] = low[end].min(height(side, point));
            high[end] = high[end].max(height(side, point));
        }
        for (lower, upper) in [(0, 1), (1, 0)] {
            let gap = (low[upper] - high[lower]) / (high[0].max(high[1]) - low[0].min(low[1]));
            if gap > best {
                (best, along, level) = (gap, side, low[upper].midpoint(high[lower]));
            }
        }
    }
    let crossing = |link: &Link| {
        let [a, b] = ends(link);
        let share = (level - height(along, a)) / (height(along, b) - height(along, a));
        let share = if share > 0.0 { share.min(1.0) } else { 0.0 };
        (0..2).map(|i| along[i] * (a[i] + share * (b[i] - a[i]))).sum::<f64>()
    };
    // The sign of a NaN differs between processors.
    let key = |link: &Link| crossing(link).max(f64::MIN);
    let mut keyed: Vec<_> = links.iter().map(|link| (key(link), *link)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    links.iter_mut().zip(keyed).for_each(|(link, keyed)| *link = keyed.1);
}
