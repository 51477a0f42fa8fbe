//! Branch and bound on a tree's enclosures, the most promising child first.

use std::ops;

use slantwise_geometry::probe::{Children, FAN_OUT, Kernel, Lanes, Simd, bits, prefetch};
use slantwise_tree::{Cell, Cost, Tree};
use smallvec::SmallVec;

/// The most points that a guide is shown at once.
pub(super) const RUN: usize = 4 * FAN_OUT;

/// A search for the points with the least keys.
pub(super) trait Guide<const D: usize> {
    /// Whether the next best leaf is usually wanted too, so that it is worth fetching early.
    const LOOKS_AHEAD: bool = false;

    /// Whether the search leaves a subtree as soon as a cell elsewhere is more promising. Bounds
    /// overlap, so the first subtree may be the wrong one, and its far leaves are then spared.
    const SWITCHES: bool = false;

    /// For each child, a number that no key of its points is below.
    fn bounds<S: Simd>(&self, simd: S, children: &Children<D>) -> Lanes<S>;

    /// Keys above this are of no interest. It never rises.
    fn limit(&self) -> f64;

    /// A second look at a cell whose bound is within the limit: whether to enter it.
    fn enter(&mut self, _cell: Cell<'_, D>) -> bool {
        true
    }

    /// Looks at up to [`RUN`] points, and says whether to go on.
    fn scan<S: Simd>(&mut self, simd: S, positions: ops::Range<usize>) -> bool;
}

/// Shows a guide every point whose key may be within its limit.
#[inline]
pub(super) fn descend<const D: usize>(tree: &Tree<D>, guide: &mut impl Guide<D>, cost: &mut Cost) {
    tree.instructions().run(Descent { tree, guide, cost });
}

struct Descent<'a, const D: usize, G> {
    tree: &'a Tree<D>,
    guide: &'a mut G,
    cost: &'a mut Cost,
}

/// With more open families than this, a search goes on with the latest, which bounds their number.
const COMPARED: usize = 8;

/// The children of one cell that was entered.
struct Family<'a, const D: usize> {
    first: Cell<'a, D>,
    bounds: [f64; FAN_OUT],
    unvisited: u16,
    /// The least bound of an unvisited child, for a guide that switches.
    best: f64,
}

impl<const D: usize> Family<'_, D> {
    #[inline(always)]
    fn find_best(&mut self) {
        let lane = least(&self.bounds, self.unvisited);
        self.best = self.bounds.get(lane).copied().unwrap_or(f64::INFINITY);
    }
}

impl<const D: usize, G: Guide<D>> Kernel for Descent<'_, D, G> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self { tree, guide, cost } = self;
        let mut path: SmallVec<[Family<'_, D>; 8]> = SmallVec::new();
        let mut below = tree.top_enclosures().zip(tree.top().next());
        let mut leaf = 0..if below.is_none() { tree.len() } else { 0 };
        loop {
            while !leaf.is_empty() {
                let end = leaf.end.min(leaf.start + RUN);
                cost.leaves_crossed += 1;
                if !guide.scan(simd, leaf.start..end) {
                    return;
                }
                leaf.start = end;
            }
            if let Some((children, first)) = below.take() {
                cost.nodes_visited += 1;
                let bounds = guide.bounds(simd, children).to_array();
                let mut family =
                    Family { first, bounds, unvisited: first.sibling_lanes(), best: 0.0 };
                if G::SWITCHES {
                    family.find_best();
                }
                path.push(family);
            }
            let Some(mut chosen) = path.len().checked_sub(1) else { return };
            if G::SWITCHES && path.len() <= COMPARED {
                for at in (0..chosen).rev() {
                    chosen = if path[at].best < path[chosen].best { at } else { chosen };
                }
            }
            let family = &mut path[chosen];
            let bounds = &family.bounds;
            family.unvisited &= !Lanes::splat(simd, guide.limit()).below(Lanes::load(simd, bounds));
            let lane = least(bounds, family.unvisited);
            let Some(cell) = family.first.sibling(lane) else {
                path.remove(chosen);
                continue;
            };
            family.unvisited &= !(1 << lane);
            if G::SWITCHES {
                family.find_best();
            }
            if guide.enter(cell) {
                below = cell
                    .child_enclosures()
                    .inspect(|&all| prefetch(all))
                    .zip(cell.children().next());
                if below.is_none() {
                    leaf = cell.positions();
                    if G::LOOKS_AHEAD {
                        let next = family.first.sibling(least(&family.bounds, family.unvisited));
                        for cell in [cell].into_iter().chain(next) {
                            prefetch(&cell.points()[..cell.points().len().min(RUN)]);
                        }
                    }
                }
            }
        }
    }
}

/// One of some lanes with the least value; [`FAN_OUT`] if there are none.
#[inline(always)]
fn least(values: &[f64; FAN_OUT], lanes: u16) -> usize {
    // Integers in the order of the values, with the lane in their last bits, take no branches.
    let key = |lane: usize| {
        let bits = values[lane % FAN_OUT].to_bits() as i64;
        (bits ^ ((bits >> 63) & i64::MAX)) & !31 | lane as i64
    };
    (bits(lanes).map(key).min().unwrap_or(FAN_OUT as i64) & 31) as usize
}
