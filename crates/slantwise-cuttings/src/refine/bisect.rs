//! Cutting by bisection: split the heaviest cell on its heaviest edge, at the weighted median.
//!
//! A cut near the median adds at most a few words to a vertex. A cut goes exactly through a hyperplane only where it must:
//! at a heavy hyperplane or a bundle of them, or where halving edges has stopped reducing the weight.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Fragment, Outline, Refinement, Stage};
use crate::kernel::Form;

/// What the ancestors of a fragment have tried.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The weight when it last fell by a quarter, and the cuts since.
    mark: u64,
    cuts: usize,
    /// A hyperplane that is being cut along, an edge at a time.
    slicing: Option<u32>,
}

impl Progress {
    pub(super) const START: Self = Self { mark: u64::MAX, cuts: 0, slicing: None };
}

/// The edge to split in a fragment that has conflicts, and the new vertex on it.
fn choose(stage: Stage, fragment: &Fragment, progress: &mut Progress) -> ((usize, usize), Form) {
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
                return (edges[0], fragment.vertex_at(edges[0], ratio));
            }
            (median.hyperplane, edges[0])
        }
    };
    let (hyperplane, vertices) = (stage.hyperplane(hyperplane), fragment.simplex.vertices());
    (edge, vertices[edge.0].eliminate(&vertices[edge.1], hyperplane))
}

/// One step of bisection on a fragment that has conflicts: the halves, and the edge that was split.
pub(super) fn step(
    stage: Stage,
    fragment: &Fragment,
    progress: &mut Progress,
) -> ([Fragment; 2], (usize, usize)) {
    let (edge, vertex) = choose(stage, fragment, progress);
    let halves = fragment.simplex.split(edge, vertex);
    let points = stage.distribute(&fragment.points, &halves[0].facets()[edge.0], usize::MAX);
    (stage.inherit(fragment, edge, halves, points), edge)
}

/// Refines, heaviest cell first, until no cell weighs more than `share`, there are `cells` of them, or `cuts` were made.
pub(super) fn bisect(
    stage: Stage,
    roots: &[Fragment],
    share: u64,
    cells: usize,
    cuts: usize,
) -> Refinement {
    let mut outline = Outline::new();
    let mut leaves = BTreeMap::new();
    for root in roots.iter().filter(|root| stage.keeps(&root.points)) {
        leaves.insert(
            (Reverse(root.weight()), outline.add(0, None)),
            (root.clone(), Progress::START),
        );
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
        let (halves, (i, j)) = step(stage, &fragment, &mut progress);
        made += 1;
        for (half, wall) in
            halves.into_iter().zip([i, j]).filter(|(half, _)| stage.keeps(&half.points))
        {
            let child = outline.add(node, Some(half.simplex.facets()[wall].clone()));
            leaves.insert((Reverse(half.weight()), child), (half, progress));
        }
    }
    Refinement::new(
        outline,
        leaves.into_iter().map(|((_, node), (fragment, _))| (node, fragment)).collect(),
    )
}
