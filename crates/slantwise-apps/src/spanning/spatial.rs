//! Connecting the children of each cell, in any dimension.

use slantwise_tree::{Cell, Tree, enclose_with_offsets};

/// The edges, by position.
pub(super) fn connect<const D: usize>(tree: &Tree<D>) -> Vec<[u32; 2]> {
    let mut edges = Vec::with_capacity(tree.len());
    let delegate = |cell: Cell<'_, D>| cell.positions().start;
    join(tree, tree.top().map(delegate).collect(), None, &mut edges);
    for cell in tree.cells() {
        let members = match cell.is_leaf() {
            true => cell.positions().collect(),
            false => cell.children().map(delegate).collect(),
        };
        join(tree, members, Some(cell), &mut edges);
    }
    edges
}

/// Adds the shortest tree over a few points, by Prim's method. Lengths are taken in their slanted
/// box, stretched to a cube, since that is how likely a hyperplane through the box is to part them.
fn join<const D: usize>(
    tree: &Tree<D>,
    members: Vec<usize>,
    cell: Option<Cell<'_, D>>,
    edges: &mut Vec<[u32; 2]>,
) {
    let points: Vec<_> = members.iter().map(|&at| tree.points()[at]).collect();
    let places = enclose_with_offsets(&points, cell.map(Cell::enclosure).as_ref()).1;
    // For each point not yet reached: its place, its position, and the nearest that is reached.
    let mut waiting: Vec<_> = places
        .into_iter()
        .zip(members)
        .map(|(place, at)| (place, at as u32, (i64::MAX, 0)))
        .collect();
    let mut latest = waiting.pop();
    while let Some((from, reached, _)) = latest {
        let mut next = (i64::MAX, 0);
        for (index, (place, _, nearest)) in waiting.iter_mut().enumerate() {
            let length = (0..D).map(|i| (i64::from(place[i]) - i64::from(from[i])).pow(2)).sum();
            *nearest = (*nearest).min((length, reached));
            next = next.min((nearest.0, index));
        }
        latest = (!waiting.is_empty()).then(|| waiting.swap_remove(next.1));
        edges.extend(latest.map(|(_, at, (_, nearest))| [nearest, at]));
    }
}
