//! Connecting the children of each cell, in any dimension.

use slantwise_tree::{Cell, Tree, enclose_with_offsets};

use super::test_set::{Test, parting, sides};

/// The edges, by position.
pub(super) fn connect<const D: usize>(tree: &Tree<D>, tests: &[Test<D>]) -> Vec<[u32; 2]> {
    let mut edges = Vec::with_capacity(tree.len());
    let mut pending = vec![(None::<Cell<'_, D>>, tests.to_vec())];
    while let Some((cell, tests)) = pending.pop() {
        let children: Vec<_> =
            cell.map_or_else(|| tree.top().collect(), |cell| cell.children().collect());
        let members = match cell.filter(|cell| cell.is_leaf()) {
            Some(leaf) => leaf.positions().collect(),
            None => children.iter().map(|child| child.positions().start).collect(),
        };
        join(tree, members, cell, &tests, &mut edges);
        let own = |child: Cell<'_, D>| parting(&tests, child.points(), |&point| point);
        pending.extend(children.into_iter().map(|child| (Some(child), own(child))));
    }
    edges
}

/// Adds the shortest tree over a few points, by Prim's method. An edge's length is the number of tests
/// that cross it. Ties go by its length in the points' slanted box, stretched to a cube, since that
/// is how likely a hyperplane through the box is to part them.
fn join<const D: usize>(
    tree: &Tree<D>,
    members: Vec<usize>,
    cell: Option<Cell<'_, D>>,
    tests: &[Test<D>],
    edges: &mut Vec<[u32; 2]>,
) {
    let points: Vec<_> = members.iter().map(|&at| tree.points()[at]).collect();
    let offsets = enclose_with_offsets(&points, cell.map(Cell::enclosure).as_ref()).1;
    let places = offsets.into_iter().zip(points.iter().map(|point| sides(tests, point)));
    // For each point not yet reached: its place, its position, and the nearest that is reached.
    let mut waiting: Vec<_> =
        places.zip(members).map(|(place, at)| (place, at as u32, (i64::MAX, 0))).collect();
    let mut latest = waiting.pop();
    while let Some(((from, from_sides), reached, _)) = latest {
        let mut next = (i64::MAX, 0);
        for (index, ((to, to_sides), _, nearest)) in waiting.iter_mut().enumerate() {
            let mut length = (0..D).map(|i| (i64::from(to[i]) - i64::from(from[i])).pow(2)).sum();
            if !tests.is_empty() {
                length += i64::from((*to_sides ^ from_sides).count_ones()) << 40;
            }
            *nearest = (*nearest).min((length, reached));
            next = next.min((nearest.0, index));
        }
        latest = (!waiting.is_empty()).then(|| waiting.swap_remove(next.1));
        edges.extend(latest.map(|(_, at, (_, nearest))| [nearest, at]));
    }
}
