//! The edges that may cross a ray before its earliest hit so far: a double wedge of keys that
//! closes as the search goes on.

use std::ops::ControlFlow::{self, Continue};

use fearless_simd::prelude::*;
use slantwise_geometry::probe::{Kernel, LinearFilter, Sides, bits, prefetch};
use slantwise_multilevel::Cost;
use smallvec::{SmallVec, smallvec};

use super::{Duals, RankedTree, Stops, Weights};
use crate::plane::{Point, dyadic};

/// Takes an edge, and returns a `t` that the search need not look beyond, which may be infinite.
type Offer<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<(), f64>;

impl Duals {
    /// Offers every edge that meets `origin + t * direction` for a `t` from 0 to the last that was
    /// returned. The others that it offers have a line that does, and an end in that stretch's
    /// range of `x`. No edge may subtract.
    pub(crate) fn crossing(
        &self,
        stops: &Stops,
        (origin, direction): (&Point, &Point),
        offer: Offer<'_>,
        cost: &mut Cost,
    ) -> ControlFlow<()> {
        let mut reach = f64::INFINITY;
        let at = |t: f64| [0, 1].map(|i| dyadic(origin[i]) + dyadic(t) * dyadic(direction[i]));
        // The edges that pass just above or below the origin give a near hit, and so a short range.
        for is_scouting in [true, false] {
            let [x, run] = [origin[0], if is_scouting { 0.0 } else { direction[0] }];
            let (left, right) = match reach * run {
                far if run > 0.0 => (x, (x + far.next_up()).next_up()),
                far if run < 0.0 => ((x + far.next_down()).next_down(), x),
                _ => (x, x),
            };
            let started = stops.place(&[right, f64::INFINITY]).ranks[0];
            let ended = stops.place(&[left, f64::NEG_INFINITY]).ranks[1];
            for (chart, tree, ranks) in self.classes([started, ended]) {
                let near = chart.filter(self.local(origin), true);
                let far_at =
                    |t: f64| t.is_finite().then(|| chart.filter(self.exact_local(at(t)), true))?;
                let (far_at, reach) = (&far_at, &mut reach);
                let wedge = Wedge { tree, ranks, near, far_at, reach, is_scouting, offer, cost };
                tree.instructions.run(wedge)?;
            }
        }
        Continue(())
    }
}

struct Wedge<'a> {
    tree: &'a RankedTree,
    ranks: [u32; 2],
    near: Option<LinearFilter<2>>,
    far_at: &'a dyn Fn(f64) -> Option<LinearFilter<2>>,
    reach: &'a mut f64,
    /// Whether it keeps to the lines near the origin, and ends as soon as the reach is finite.
    is_scouting: bool,
    offer: Offer<'a>,
    cost: &'a mut Cost,
}

/// What is not surely on one side of both ends.
#[inline(always)]
fn between(near: Sides, far: Sides) -> u64 {
    !(near.negative & far.negative | near.positive & far.positive)
}

impl Kernel for Wedge<'_> {
    type Output = ControlFlow<()>;

    /// Depth first, and among siblings those first whose lines may pass through the origin.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> ControlFlow<()> {
        let Self { tree, ranks, near, far_at, reach, is_scouting, offer, cost } = self;
        if is_scouting && reach.is_finite() {
            return Continue(());
        }
        let mut stack: SmallVec<[(u32, [u32; 2]); 64]> = smallvec![(0, ranks)];
        let mut far = far_at(*reach);
        while let Some((id, ranks)) = stack.pop() {
            cost.nodes_visited += 1;
            let (node, [first, second]) = (&tree.nodes[id as usize], tree.split(simd, id, ranks));
            let mut open = node.live & !first.simd_eq(second).to_bitmask() as u16;
            let (ranks, mut on_origin) = ([first.to_array(), second.to_array()], u16::MAX);
            if let Some(near) = &near {
                let sides = near.children(simd, &node.cells).0;
                on_origin = !(sides.negative | sides.positive) as u16;
                if let Some(far) = &far {
                    open &= between(sides, far.children(simd, &node.cells).0) as u16;
                }
            }
            if is_scouting {
                open &= on_origin;
            }
            let (inner, leaves) = (open & node.inner, open & !node.inner);
            for lane in bits(inner & !on_origin).chain(bits(inner & on_origin)) {
                stack.push((node.below[lane], [ranks[0][lane], ranks[1][lane]]));
                tree.fetch(node.below[lane], [ranks[0][lane], ranks[1][lane]]);
            }
            for lane in bits(leaves) {
                prefetch(&tree.chunks[node.chunks(lane)]);
            }
            let mut ramps = None;
            for lane in bits(leaves & on_origin).chain(bits(leaves & !on_origin)) {
                cost.leaves_crossed += 1;
                let (ranks, mut limit) = ([ranks[0][lane], ranks[1][lane]], *reach);
                if let (None, Some(near), Some(far)) = (&ramps, &near, &far) {
                    ramps = Some([near.ramps(simd, &node.cells).0, far.ramps(simd, &node.cells).0]);
                }
                for id in node.chunks(lane) {
                    let (chunk, cells) = (&tree.chunks[id], &node.cells);
                    let mut items = chunk.weigh(simd, ranks, Weights::Open)[0];
                    if let Some([near, far]) = &ramps {
                        items &= between(
                            chunk.sides(simd, near, cells, lane),
                            chunk.sides(simd, far, cells, lane),
                        );
                    }
                    for at in bits(items) {
                        cost.rows_tested += 1;
                        limit = offer(tree.labels[id].names[at] as usize)?;
                    }
                }
                // A new far end takes exact arithmetic, so it should be worth it.
                if limit < 0.75 * *reach {
                    *reach = limit;
                    if is_scouting {
                        return Continue(());
                    }
                    (far, ramps) = (far_at(limit), None);
                }
            }
        }
        Continue(())
    }
}
