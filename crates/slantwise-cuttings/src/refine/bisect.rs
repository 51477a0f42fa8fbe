//! Cutting by bisection: split the heaviest cell on its heaviest edge, at the weighted median.
//!
//! A cut near the median adds a word or so to a vertex. A cut goes exactly through a hyperplane only where it must: at a
//! heavy hyperplane or a bundle of them, or where halving edges has stopped reducing the weight. Such a cut may double the
//! length of a vertex, so a cell whose vertices would pass a fixed multiple of the input's length is left as it is.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::balance::divide;
use super::{Draft, Fragment, RIVAL_DIMENSIONS, Stage};
use crate::kernel::Form;

/// What the ancestors of a fragment have tried.
#[derive(Clone, Copy)]
struct Progress {
    /// The weight when it last fell by a quarter, and the cuts since.
    mark: u64,
    cuts: usize,
    /// A hyperplane that is being cut along, an edge at a time.
    slicing: Option<u32>,
    /// The most bits that the ends of an edge may have together, if it is to be cut exactly.
    longest: usize,
}

impl Progress {
    fn new(stage: Stage, root: &Fragment) -> Self {
        let hyperplanes =
            root.conflicts.iter().map(|conflict| stage.hyperplane(conflict.id).bits()).max();
        let vertices = root.simplex.vertices().iter().map(|vertex| vertex.bits()).max();
        let longest =
            2 * stage.dimension * hyperplanes.unwrap_or(0) + 2 * vertices.unwrap_or(0) + 512;
        Self { mark: u64::MAX, cuts: 0, slicing: None, longest }
    }
}

/// The edge to split in a fragment that has conflicts, and the new vertex on it. `None` if that would be too long.
fn choose(
    stage: Stage,
    fragment: &Fragment,
    progress: &mut Progress,
) -> Option<((usize, usize), Form)> {
    let weight = fragment.weight();
    if weight <= progress.mark - progress.mark / 4 {
        (progress.mark, progress.cuts) = (weight, 0);
    }
    progress.cuts += 1;
    let edges = fragment.edges_by_weight();
    let conflicts = || fragment.conflicts.iter();
    let slice = conflicts()
        .find(|conflict| Some(conflict.id) == progress.slicing)
        .or_else(|| conflicts().find(|conflict| conflict.weight > weight / 3))
        .and_then(|conflict| {
            Some((conflict.id, *edges.iter().find(|&&edge| conflict.crosses(edge))?))
        });
    progress.slicing = slice.map(|(hyperplane, _)| hyperplane);
    let (hyperplane, edge) = match slice {
        Some(slice) => slice,
        None => {
            let median = stage.median(fragment, edges[0]);
            // Slicing takes a hyperplane out of every descendant, so refinement ends on any input.
            if progress.cuts > edges.len() + stage.dimension {
                progress.slicing = Some(median.hyperplane);
            } else if let Some(ratio) = median.nearby {
                return Some((edges[0], fragment.vertex_at(edges[0], ratio)));
            }
            (median.hyperplane, edges[0])
        }
    };
    let [a, b] = [edge.0, edge.1].map(|end| &fragment.simplex.vertices()[end]);
    (a.bits() + b.bits() <= progress.longest)
        .then(|| (edge, a.eliminate(b, stage.hyperplane(hyperplane))))
}

/// Refines, heaviest cell first, until no cell that can be refined weighs more than `share`, there are `cells` of them, or
/// `cuts` were made.
pub(super) fn bisect(
    stage: Stage,
    roots: &[Fragment],
    share: u64,
    cells: usize,
    cuts: usize,
) -> Draft {
    let Draft { mut outline, leaves: roots } = Draft::new(stage, roots);
    let mut leaves = BTreeMap::new();
    for (node, root) in roots {
        let progress = Progress::new(stage, &root);
        leaves.insert((Reverse(root.weight()), node), (root, progress));
    }
    let mut made = 0;
    while leaves.len() < cells && made < cuts {
        let Some(heaviest) = leaves.first_entry().filter(|entry| entry.key().0.0 > share) else {
            break;
        };
        let ((_, node), (fragment, mut progress)) = heaviest.remove_entry();
        if let Some(point) = stage.collapse(&fragment.points) {
            leaves.insert((Reverse(0), node), (point, progress));
            continue;
        }
        let (halves, walls) =
            if let Some(((i, j), vertex)) = choose(stage, &fragment, &mut progress) {
                let halves = fragment.simplex.split((i, j), vertex);
                let walls = [halves[0].facets()[i].clone(), halves[1].facets()[j].clone()];
                let points = stage.distribute(&fragment.points, &walls[0], usize::MAX);
                (stage.inherit(&fragment, (i, j), halves, points), walls.map(Some))
            } else if stage.dimension > RIVAL_DIMENSIONS && !fragment.points.is_empty() {
                // A triangulation would be too large, and halving the points ends in cells that nothing crosses.
                (divide(stage, &fragment, fragment.points.len() / 2, None), [None, None])
            } else {
                leaves.insert((Reverse(0), node), (fragment, progress));
                continue;
            };
        made += 1;
        for (half, wall) in
            halves.into_iter().zip(walls).filter(|(half, _)| stage.keeps(&half.points))
        {
            leaves.insert((Reverse(half.weight()), outline.add(node, wall)), (half, progress));
        }
    }
    Draft {
        outline,
        leaves: leaves.into_iter().map(|((_, node), (fragment, _))| (node, fragment)).collect(),
    }
}
