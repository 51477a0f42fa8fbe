//! The signed sum over one side of a line, in a tree that carries ranks.

use std::ops;

use fearless_simd::{mask32x16, prelude::*, u32x16};
use slantwise_exact::Sign;
use slantwise_geometry::probe::{FAN_OUT, Kernel, LinearFilter, Sides, bits, low_bits, prefetch};
use slantwise_multilevel::Cost;
use smallvec::SmallVec;

use super::{RankedTree, Weights};
use crate::plane::{Point, Segment, turn};

/// A factor on the weights, of -1, 0 or 1, by whether an item's abscissa is in a window.
#[derive(Clone, Debug)]
pub(crate) struct Signs {
    pub(crate) window: ops::Range<u32>,
    pub(crate) within: i32,
    pub(crate) without: i32,
}

/// The exact test of an item, by its name.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    /// The items are the ends of the edges. Positive on the left of this way.
    LeftOf(Segment),
    /// The items are the edges. Positive for one that passes above this point.
    Above(Point),
    /// The opposite.
    Below(Point),
}

impl Test {
    fn side(&self, edges: &[Segment], name: usize) -> Sign {
        match self {
            Self::LeftOf([a, b]) => turn(a, b, &edges.as_flattened()[name]),
            Self::Above(point) => turn(&edges[name][1], &edges[name][0], point),
            Self::Below(point) => turn(&edges[name][0], &edges[name][1], point),
        }
    }
}

/// The weights of a tree's items on the positive side of a line, plus the positive ones on the
/// line. So a term that adds is closed and one that subtracts is open, and touching counts.
pub(crate) struct Sum<'a> {
    pub(crate) tree: &'a RankedTree,
    pub(crate) test: Test,
    /// The test as a line among the tree's points. Without one, every item takes the test itself.
    pub(crate) line: Option<LinearFilter<2>>,
    pub(crate) ranks: [u32; 2],
    pub(crate) weights: Weights,
    pub(crate) signs: Signs,
}

/// The sums of one count.
pub(crate) type Sums<'a> = SmallVec<[Sum<'a>; 8]>;

/// Adds up sums. Each visits the cells that its line crosses, and those that an end of its window
/// crosses on the line's positive side.
pub(crate) fn total(sums: &[Sum<'_>], edges: &[Segment]) -> (u32, Cost) {
    let (walk, none) = (Walk { sums, edges, cost: Cost::default() }, (0, Cost::default()));
    sums.first().map_or(none, |sum| sum.tree.instructions.run(walk))
}

/// The leaves of one node that are left to test, one bit each, and what is known of them.
struct Siblings {
    sum: u32,
    node: u32,
    lanes: u16,
    positive: u16,
    within: u16,
    without: u16,
    ranks: [[u32; FAN_OUT]; 2],
}

/// How many nodes' leaves are fetched ahead of those being tested.
const AHEAD: usize = 6;

struct Walk<'a> {
    sums: &'a [Sum<'a>],
    edges: &'a [Segment],
    cost: Cost,
}

impl Kernel for Walk<'_> {
    type Output = (u32, Cost);

    /// The nodes of all sums come first, breadth first in one queue, and then the leaves. So each
    /// is fetched long before it is used.
    #[inline(always)]
    fn run<S: Simd>(mut self, simd: S) -> (u32, Cost) {
        let mut crossed = Vec::with_capacity(256);
        let mut total = self.cells(simd, &mut crossed);
        crossed.iter().take(AHEAD).for_each(|siblings| self.fetch(siblings));
        for (at, siblings) in crossed.iter().enumerate() {
            if let Some(later) = crossed.get(at + AHEAD) {
                self.fetch(later);
            }
            total = total.wrapping_add(self.leaves(simd, siblings));
        }
        (total, self.cost)
    }
}

impl Walk<'_> {
    /// The sum over whole cells.
    #[inline(always)]
    fn cells<S: Simd>(&mut self, simd: S, crossed: &mut Vec<Siblings>) -> u32 {
        let mut queue = Vec::with_capacity(512);
        queue.extend(self.sums.iter().zip(0..).map(|(sum, at)| (at, 0, sum.ranks)));
        self.sums.iter().for_each(|sum| sum.tree.fetch(0, sum.ranks));
        let zero = u32x16::splat(simd, 0);
        let mut total = zero;
        while let Some(&(sum, id, ranks)) = queue.get(self.cost.nodes_visited) {
            self.cost.nodes_visited += 1;
            let Sum { tree, line, weights, signs, .. } = &self.sums[sum as usize];
            let (node, [first, second]) = (&tree.nodes[id as usize], tree.split(simd, id, ranks));
            let (mut values, mut live) = (first - second, node.live);
            match weights {
                Weights::Difference => {}
                Weights::Open => live &= !values.simd_eq(zero).to_bitmask() as u16,
                Weights::Flipped => {
                    values = u32x16::from_slice(simd, &node.surplus) - values - values
                }
            }
            let sides = match line {
                Some(line) => line.children(simd, &node.cells).0,
                None => Sides { negative: 0, positive: 0 },
            };
            let least = u32x16::from_slice(simd, &node.least);
            let most = u32x16::from_slice(simd, &node.most);
            let (start, end) = (signs.window.start, signs.window.end);
            let within = (least.simd_ge(start) & most.simd_lt(end)).to_bitmask() as u16;
            let without = (most.simd_lt(start) | least.simd_ge(end)).to_bitmask() as u16;
            live &= !(sides.negative as u16 | if signs.without == 0 { without } else { 0 });
            let positive = live & sides.positive as u16;
            for (lanes, sign) in [(within, signs.within), (without, signs.without)] {
                let whole = mask32x16::from_bitmask(simd, (positive & lanes).into());
                total += whole.select(values * sign as u32, zero);
            }

            let open = live & !(positive & (within | without));
            let ranks = [first.to_array(), second.to_array()];
            for lane in bits(open & node.inner) {
                let (below, ranks) = (node.below[lane], [ranks[0][lane], ranks[1][lane]]);
                tree.fetch(below, ranks);
                queue.push((sum, below, ranks));
            }
            let lanes = open & !node.inner;
            if lanes != 0 {
                crossed.push(Siblings { sum, node: id, lanes, positive, within, without, ranks });
            }
        }
        total.reduce_sum()
    }

    #[inline(always)]
    fn fetch(&self, &Siblings { sum, node, lanes, positive, within, without, .. }: &Siblings) {
        let tree = self.sums[sum as usize].tree;
        let node = &tree.nodes[node as usize];
        for lane in bits(lanes & !positive) {
            tree.chunks[node.chunks(lane)].iter().for_each(prefetch);
        }
        for lane in bits(lanes & positive) {
            tree.chunks[node.chunks(lane)].iter().for_each(|chunk| prefetch(&chunk.ranks));
        }
        for lane in bits(lanes & !(within | without)) {
            tree.labels[node.chunks(lane)].iter().for_each(|labels| prefetch(&labels.abscissas));
        }
    }

    #[inline(always)]
    fn leaves<S: Simd>(&mut self, simd: S, siblings: &Siblings) -> u32 {
        let Sum { tree, test, line, weights, signs, .. } = &self.sums[siblings.sum as usize];
        let (node, mut total) = (&tree.nodes[siblings.node as usize], 0u32);
        self.cost.leaves_crossed += siblings.lanes.count_ones() as usize;
        // A closure would be compiled without the vector instructions.
        #[allow(clippy::manual_map)]
        let ramps = match line {
            Some(line) => Some(line.ramps(simd, &node.cells).0),
            None => None,
        };
        let all = |holds: bool| if holds { u64::MAX } else { 0 };
        for lane in bits(siblings.lanes) {
            let (lane, has) = (lane % FAN_OUT, |lanes: u16| lanes >> lane & 1 != 0);
            let ranks = [siblings.ranks[0][lane], siblings.ranks[1][lane]];
            for (chunk, labels) in
                tree.chunks[node.chunks(lane)].iter().zip(&tree.labels[node.chunks(lane)])
            {
                let within = match has(siblings.within | siblings.without) {
                    true => all(has(siblings.within)),
                    false => in_window(simd, &labels.abscissas, &signs.window),
                };
                let [heavy, light] = chunk.weigh(simd, ranks, *weights);
                let kept = within & all(signs.within > 0) | !within & all(signs.without > 0);
                let negated = within & all(signs.within < 0) | !within & all(signs.without < 0);
                let (plus, minus) =
                    (heavy & kept | light & negated, light & kept | heavy & negated);
                let Sides { negative, mut positive } = match &ramps {
                    Some(ramps) if !has(siblings.positive) => {
                        chunk.sides(simd, ramps, &node.cells, lane)
                    }
                    _ => Sides { negative: 0, positive: all(has(siblings.positive)) },
                };
                for at in bits((plus | minus) & !(negative | positive)) {
                    self.cost.rows_tested += 1;
                    positive |= match test.side(self.edges, labels.names[at] as usize) {
                        Sign::Positive => 1 << at,
                        Sign::Zero => plus & 1 << at,
                        Sign::Negative => 0,
                    };
                }
                total = total.wrapping_add((positive & plus).count_ones());
                total = total.wrapping_sub((positive & minus).count_ones());
            }
        }
        total
    }
}

#[inline(always)]
fn in_window<S: Simd>(simd: S, abscissas: &[u32; 64], window: &ops::Range<u32>) -> u64 {
    let (mut mask, width) = (0, window.end.saturating_sub(window.start));
    for run in 0..4 {
        let own = u32x16::from_slice(simd, &abscissas[16 * run..][..16]) - window.start;
        mask |= (own.simd_lt(width).to_bitmask() & low_bits(16)) << (16 * run);
    }
    mask
}
