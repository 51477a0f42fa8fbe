//! The walk: depth first, and at each node one child at a time against all its visitors.

use std::ops::ControlFlow;

use slantwise_geometry::probe::{FAN_OUT, Kernel, Simd, Surface, bits, low_bits, prefetch};

use super::block::{Block, Column, Gathered, Layer, Terms, Visitor, WIDTH};
use super::frame::Frame;
use super::window::{Ramps, Window};
use super::{Hit, Listener, MOST_SURFACES, Ranges};
use crate::layout::{Node, View};
use crate::subset::counted_bits;

/// The ranges, and what has been found for them.
pub(super) struct Batch<'a, const D: usize> {
    pub(super) ranges: &'a dyn Ranges<D>,
    pub(super) surfaces: Vec<Surface<D>>,
    /// Empty if all are halfspaces.
    pub(super) bounds: Vec<([f64; D], [f64; D])>,
    /// `None` for a range that has left the batch, or was never in it.
    pub(super) counts: Vec<Option<usize>>,
}

/// A node that is still to be visited.
struct Pending {
    node: usize,
    /// The node and lane of an enclosure about it.
    around: (usize, usize),
    /// Where its visitors start in [`Walk::waiting`].
    visitors: usize,
}

/// Points that their offsets leave unsure wait for the exact test while they are fetched.
const UNSURE: usize = 64;

/// A range that leaves more points of a flat leaf unsure probably lies along it. It leaves the
/// batch, since a lone search settles such cells whole.
const GRAZING: u32 = 8;

/// `ROUND` says whether the surfaces are spheres.
pub(super) struct Walk<'w, 'a, 'l, const D: usize, const ROUND: bool> {
    tree: &'w View<'w, D>,
    batch: &'w mut Batch<'a, D>,
    listener: Option<&'w mut (dyn Listener + 'l)>,
    wants_hits: bool,
    /// Whether any range has several surfaces, and whether any has left.
    is_layered: bool,
    is_thinned: bool,
    pending: Vec<Pending>,
    waiting: Vec<Visitor>,
    unsure: Vec<Hit>,
    // The rest describes the node in hand. Its vectors only grow.
    frame: Frame<D>,
    visitors: Vec<Visitor>,
    blocks: Vec<Block<D>>,
    layers: Vec<Layer<D>>,
    gathered: Gathered<D>,
    /// For each layer of a block, the lanes that a child leaves open.
    open: [u64; MOST_SURFACES],
    ramps: Vec<Ramps<D>>,
    /// For each lane, the points of a window that are surely in its range.
    sure: [u64; WIDTH],
    windows: Vec<Window<D>>,
    holders: Vec<u32>,
    hits: Vec<Hit>,
}

impl<const D: usize, const ROUND: bool> Kernel for &mut Walk<'_, '_, '_, D, ROUND> {
    type Output = ControlFlow<()>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> ControlFlow<()> {
        while let Some(id) = self.next_node() {
            self.fill_blocks(simd);
            let node = &self.tree.nodes[id];
            for lane in bits(node.live) {
                self.visit(simd, id, node, lane % FAN_OUT)?;
            }
            self.leave_node();
        }
        self.resolve();
        ControlFlow::Continue(())
    }
}

impl<'w, 'a, 'l, const D: usize, const ROUND: bool> Walk<'w, 'a, 'l, D, ROUND> {
    pub(super) fn new(
        tree: &'w View<'w, D>,
        batch: &'w mut Batch<'a, D>,
        waiting: Vec<Visitor>,
        listener: Option<&'w mut (dyn Listener + 'l)>,
    ) -> Self {
        let most = waiting.iter().map(|visitor| visitor.open.count_ones()).max().unwrap_or(1);
        Self {
            tree,
            batch,
            wants_hits: listener.as_ref().is_some_and(|listener| listener.wants_hits()),
            listener,
            is_layered: most > 1,
            is_thinned: false,
            pending: vec![Pending { node: 0, around: (0, 0), visitors: 0 }],
            unsure: Vec::new(),
            frame: Frame::new(),
            visitors: Vec::new(),
            blocks: vec![Block::new(); waiting.len().div_ceil(WIDTH)],
            waiting,
            layers: Vec::new(),
            gathered: Gathered::new(),
            ramps: vec![Ramps::new(); most as usize],
            open: [0; MOST_SURFACES],
            sure: [0; WIDTH],
            windows: Vec::new(),
            holders: Vec::new(),
            hits: Vec::new(),
        }
    }

    /// Takes the next node in hand: its frame, and its visitors with the most open surfaces first.
    #[inline(never)]
    fn next_node(&mut self) -> Option<usize> {
        loop {
            let Pending { node, around: (parent, lane), visitors } = self.pending.pop()?;
            self.pending.last().inspect(|next| prefetch(&self.tree.nodes[next.node]));
            let arrivals = &self.waiting[visitors..];
            self.visitors.clear();
            self.visitors.extend_from_slice(arrivals);
            if self.is_layered {
                sort_by_open_surfaces(arrivals, &mut self.visitors);
            }
            self.waiting.truncate(visitors);
            let counts = &mut self.batch.counts;
            if self.is_thinned {
                self.visitors.retain(|visitor| counts[visitor.range as usize].is_some());
            }
            let around = self.tree.nodes[parent].children.get(lane);
            if !self.visitors.is_empty() && self.frame.fit(&self.tree.nodes[node], &around, ROUND) {
                return Some(node);
            }
            self.visitors.iter().for_each(|visitor| counts[visitor.range as usize] = None);
            self.is_thinned = true;
        }
    }

    #[inline(always)]
    fn fill_blocks<S: Simd>(&mut self, simd: S) {
        let (mut used, surfaces) = (0, self.batch.surfaces.as_slice());
        for (block, visitors) in self.blocks.iter_mut().zip(self.visitors.chunks(WIDTH)) {
            block.counts = Column::new();
            block.layers = used..used + visitors[0].open.count_ones() as usize;
            used = block.layers.end;
            if self.layers.len() < used {
                self.layers.resize(used, Layer::new());
            }
            let (mut left, mut len) = ([0; WIDTH], visitors.len());
            left.iter_mut().zip(visitors).for_each(|(left, visitor)| *left = visitor.open);
            let layers = &mut self.layers[block.layers.clone()];
            for layer in layers.iter_mut() {
                (layer.len, len) = (len, 0);
                for (lane, visitor) in (0..layer.len.min(WIDTH)).zip(visitors) {
                    let (open, rest) = (left[lane], left[lane] & left[lane].wrapping_sub(1));
                    let surface = &surfaces[(visitor.first + open.trailing_zeros()) as usize];
                    self.gathered.set::<ROUND>(lane, surface);
                    (layer.bits.0[lane], left[lane]) = (open ^ rest, rest);
                    len += usize::from(rest != 0);
                }
                layer.fill::<S, ROUND>(simd, &self.gathered, &self.frame);
            }
            block.bounded = match &*layers {
                [first, ..] if ROUND && first.is_tightly_curved() => first.len,
                [_, second, ..] if !ROUND => second.len,
                _ => 0,
            };
            for (lane, visitor) in (0..block.bounded.min(WIDTH)).zip(visitors) {
                let (lower, upper) = &self.batch.bounds[visitor.range as usize];
                for i in 0..D {
                    block.bounds[0][i].0[lane] = self.frame.place(i, lower[i]);
                    block.bounds[1][i].0[lane] = self.frame.place(i, upper[i]);
                }
            }
        }
    }

    /// Tests one child against every visitor.
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        id: usize,
        node: &Node<D>,
        lane: usize,
    ) -> ControlFlow<()> {
        let (child, positions) = (&self.frame.children[lane], node.positions(lane));
        let (below, waited, mut is_entered) = (node.inner.get(lane), self.waiting.len(), false);
        if below.is_none() {
            let ahead = self.tree.offsets.get(positions.end / 32 + 2..);
            ahead.and_then(<[_]>::first_chunk::<2>).inspect(|&groups| prefetch(groups));
        }
        for (block, visitors) in self.blocks.iter_mut().zip(self.visitors.chunks(WIDTH)) {
            let (layers, len) = (&self.layers[block.layers.clone()], visitors.len());
            let (mut outside, mut unsettled) = (block.apart(simd, child), 0);
            for at in 0..layers.len() {
                let (open, positive) = match below {
                    Some(_) => layers[at].test::<S, ROUND>(simd, child, None),
                    None => layers[at].test::<S, ROUND>(simd, child, Some(&mut self.ramps[at])),
                };
                (outside, unsettled) = (outside | positive, unsettled | open);
                self.open[at % MOST_SURFACES] = open;
            }
            let (open, sure) = (&self.open[..layers.len()], &mut self.sure);
            let (inside, crossed) = (low_bits(len) & !unsettled, unsettled & !outside);
            block.counts.add(simd, len, inside, Terms::All(positions.len() as u32));
            if self.wants_hits {
                self.holders.extend(counted_bits(inside).map(|at| visitors[at].range));
            }
            if crossed == 0 {
                continue;
            }
            if !is_entered {
                is_entered = true;
                if let Some(listener) = &mut self.listener {
                    listener.enter(id, lane)?;
                }
                if below.is_none() {
                    let form = ROUND.then_some(&child.form);
                    Window::cover(&mut self.windows, self.tree.offsets, positions.clone(), form);
                }
            }
            if below.is_some() {
                if let [_] = layers {
                    self.waiting.extend(counted_bits(crossed).map(|at| visitors[at]));
                } else {
                    let mut narrowed = Column::new();
                    for (layer, &open) in layers.iter().zip(open) {
                        narrowed.add(simd, layer.len, open, Terms::Each(&layer.bits));
                    }
                    let narrow = |at: usize| Visitor { open: narrowed.0[at], ..visitors[at] };
                    self.waiting.extend(counted_bits(crossed).map(narrow));
                }
                continue;
            }
            for window in &self.windows {
                let mut unsure = 0;
                if let [_] = layers {
                    let (window, ramps) = (*window, &self.ramps[0]);
                    for at in bits(crossed) {
                        let (negative, is_unsure) = window.negative::<S, ROUND>(simd, ramps, at);
                        sure[at % WIDTH] = negative;
                        block.counts.0[at % WIDTH] += negative.count_ones();
                        unsure |= u64::from(is_unsure) << at;
                    }
                } else {
                    let window = *window;
                    sure.fill(u64::MAX);
                    for (ramps, open) in self.ramps.iter().zip(open) {
                        for at in bits(open & crossed) {
                            let (negative, is_unsure) =
                                window.negative::<S, ROUND>(simd, ramps, at);
                            sure[at % WIDTH] &= negative;
                            unsure |= u64::from(is_unsure) << at;
                        }
                    }
                    for at in bits(crossed) {
                        block.counts.0[at % WIDTH] += sure[at % WIDTH].count_ones();
                    }
                }
                let hit =
                    |at: usize, mask| Hit { range: visitors[at].range, start: window.start, mask };
                if self.wants_hits {
                    self.hits.extend(counted_bits(crossed).map(|at| hit(at, sure[at % WIDTH])));
                }
                for at in bits(unsure) {
                    let mut hit = hit(at, !sure[at % WIDTH]);
                    for (ramps, open) in self.ramps.iter().zip(open) {
                        if open >> at & 1 != 0 {
                            hit.mask &= window.possible::<S, ROUND>(simd, ramps, at);
                        }
                    }
                    if node.flats.lanes >> lane & 1 != 0 && hit.mask.count_ones() > GRAZING {
                        (self.batch.counts[hit.range as usize], self.is_thinned) = (None, true);
                    } else if hit.mask != 0 {
                        prefetch(
                            &self.tree.points[(hit.start + hit.mask.trailing_zeros()) as usize],
                        );
                        self.unsure.push(hit);
                    }
                }
            }
        }
        if let Some(node) = below.filter(|_| is_entered) {
            self.pending.push(Pending { node, around: (id, lane), visitors: waited });
        }
        if let Some(listener) = self.listener.as_mut().filter(|_| self.wants_hits) {
            listener.cell(id, lane, &self.holders);
            listener.points(&self.hits);
            self.holders.clear();
            self.hits.clear();
        }
        ControlFlow::Continue(())
    }

    #[inline(never)]
    fn leave_node(&mut self) {
        for (block, visitors) in self.blocks.iter().zip(self.visitors.chunks(WIDTH)) {
            for (&found, visitor) in block.counts.0.iter().zip(visitors) {
                if let Some(count) = &mut self.batch.counts[visitor.range as usize] {
                    *count += found as usize;
                }
            }
        }
        if self.unsure.len() >= UNSURE {
            self.resolve();
        }
    }

    /// The exact stage.
    #[inline(never)]
    fn resolve(&mut self) {
        for Hit { range, start, mask } in &mut self.unsure {
            let (range, points) = (*range as usize, &self.tree.points[*start as usize..]);
            if let Some(count) = &mut self.batch.counts[range] {
                for i in bits(*mask) {
                    let is_inside = self.batch.ranges.contains(range, &points[i]);
                    *count += usize::from(is_inside);
                    *mask ^= u64::from(!is_inside) << i;
                }
            }
        }
        if let Some(listener) = self.listener.as_mut().filter(|_| self.wants_hits) {
            listener.points(&self.unsure);
        }
        self.unsure.clear();
    }
}

/// A counting sort, most first.
fn sort_by_open_surfaces(visitors: &[Visitor], sorted: &mut [Visitor]) {
    let mut places = [0; MOST_SURFACES + 1];
    visitors.iter().for_each(|visitor| places[visitor.open.count_zeros() as usize] += 1);
    let mut next = 0;
    for place in &mut places {
        (*place, next) = (next, next + *place);
    }
    for visitor in visitors {
        let place = &mut places[visitor.open.count_zeros() as usize];
        sorted[*place] = *visitor;
        *place += 1;
    }
}
