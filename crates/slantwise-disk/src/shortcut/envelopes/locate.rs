//! Point location among the patches of an envelope: a binary partition by their own edges, stored a
//! block of the tree at a time.

use std::collections::VecDeque;

use bytemuck::{Pod, Zeroable};
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::sphere::{Bisector, Direction, Patch};
use crate::format::BLOCK_SIZE;

/// Set in a link to a piece, and clear in a link to a fork.
pub(super) const PIECE: u32 = 1 << 31;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Fork {
    bisector: Bisector,
    /// Where the first point is no higher, and where it is higher. A fork comes after its parent.
    pub(super) links: [u32; 2],
}

impl Fork {
    pub(super) fn follow(&self, direction: &Direction) -> u32 {
        self.links[usize::from(self.bisector.side(direction).is_gt())]
    }
}

/// A link to a piece, and the part of that piece in some region.
pub(super) type Fragment = (u32, Patch);

/// Appends the forks that tell apart fragments that tile a convex region, and returns the first
/// link. Each six layers of the tree lie together, so a search reads `O(log_B n)` blocks.
pub(super) fn partition(
    fragments: Vec<Fragment>,
    forks: &mut Vec<Fork>,
    rng: &mut ChaCha8Rng,
) -> u32 {
    let (mut root, mut blocks) = (0, vec![(None::<(usize, usize)>, fragments)]);
    while let Some(top) = blocks.pop() {
        let (mut queue, end) =
            (VecDeque::from([top]), forks.len() + BLOCK_SIZE / size_of::<Fork>() - 1);
        while let Some((parent, fragments)) = queue.pop_front() {
            let link = match &fragments[..] {
                [(piece, _)] => *piece,
                _ if forks.len() == end => {
                    blocks.push((parent, fragments));
                    continue;
                }
                _ => {
                    let (bisector, mut parts) = (choose(&fragments, rng), [Vec::new(), Vec::new()]);
                    for (piece, patch) in &fragments {
                        for (part, half) in parts.iter_mut().zip(patch.split(&bisector)) {
                            part.extend(half.map(|half| (*piece, half)));
                        }
                    }
                    queue.extend(
                        parts
                            .into_iter()
                            .enumerate()
                            .map(|(side, part)| (Some((forks.len(), side)), part)),
                    );
                    forks.push(Fork { bisector, links: [0; 2] });
                    forks.len() as u32 - 1
                }
            };
            *parent.map_or(&mut root, |(fork, side)| &mut forks[fork].links[side]) = link;
        }
    }
    root
}

/// The most even of a few edges that run between fragments.
fn choose(fragments: &[Fragment], rng: &mut ChaCha8Rng) -> Bisector {
    let mut edges: Vec<&Bisector> =
        fragments.iter().flat_map(|(_, patch)| patch.0.iter().map(|(_, edge)| edge)).collect();
    edges.shuffle(rng);
    let sizes = |edge: &Bisector| {
        let sides = fragments.iter().map(|(_, patch)| patch.sides(edge).map(usize::from));
        sides.fold([0; 2], |[a, b], [less, greater]| [a + less, b + greater])
    };
    let inner =
        edges.into_iter().map(|edge| (sizes(edge), edge)).filter(|(sizes, _)| !sizes.contains(&0));
    let best = inner.take(5).min_by_key(|([less, greater], _)| *less.max(greater));
    *best.unwrap_or_else(|| unreachable!("two fragments have an edge between them")).1
}
