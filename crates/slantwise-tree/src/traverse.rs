//! The one traversal, which every query consumes.
//!
//! Queries wait on memory, so the search runs breadth first: a node or a leaf is fetched when it is
//! found to be crossed, and tested only after others that were found before it.

use std::ops::ControlFlow;

use fearless_simd::{mask32x16, prelude::*, u32x16};
use slantwise_geometry::probe::{
    FAN_OUT, InstructionSet, Kernel, Leaf, Leaves, Outline, Probe, Search, Verdict, bits, low_bits,
    prefetch,
};
use slantwise_geometry::{Range, Relation};
use smallvec::SmallVec;

use crate::layout::{Node, View};
use crate::{Cell, Cost, Subset, Tree};

/// Takes each subset. Behind `dyn`, so that the traversal is compiled once for each kind of range.
pub(crate) type Sink<'a, 's, const D: usize> = &'s mut dyn FnMut(Subset<'a, D>) -> ControlFlow<()>;

/// Follows a search of a stored tree. It hears of every part but node 0 before that part is
/// read, and can stop the search.
pub trait Reader {
    /// The flats and simplices of these lanes of a node are about to be read.
    fn outlines(&mut self, node: usize, lanes: u16) -> ControlFlow<()>;

    /// A node has been classified. The lanes `inside` lie wholly in the range; the nodes, or the
    /// offsets and points, below the lanes `entered` are about to be read.
    fn cells(&mut self, node: usize, inside: u16, entered: u16) -> ControlFlow<()>;

    /// The positions `start + i`, for each set bit `i`, are in the range.
    fn points(&mut self, start: usize, mask: u64) -> ControlFlow<()>;
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    /// The points found; complete unless the sink stopped the search.
    pub(crate) count: usize,
    pub(crate) cost: Cost,
}

impl<const D: usize> Tree<D> {
    #[inline]
    pub(crate) fn search<'a>(
        &'a self,
        range: &(impl Range<D> + ?Sized),
        sink: Option<Sink<'a, '_, D>>,
    ) -> Outcome {
        let consumer = sink.map_or(Consumer::None, |sink| Consumer::Sink(self, sink));
        range.drive(Request { tree: &self.view(), instructions: self.instructions, consumer })
    }
}

/// What takes a search's findings, besides the count.
pub(crate) enum Consumer<'a, 's, const D: usize> {
    None,
    Sink(&'a Tree<D>, Sink<'a, 's, D>),
    /// With whether it wants the points of crossed leaves.
    Reader(&'s mut dyn Reader, bool),
}

pub(crate) struct Request<'a, 's, const D: usize> {
    pub(crate) tree: &'s View<'s, D>,
    pub(crate) instructions: InstructionSet,
    pub(crate) consumer: Consumer<'a, 's, D>,
}

impl<const D: usize> Search<D> for Request<'_, '_, D> {
    type Output = Outcome;

    #[inline]
    fn run<P: Probe<D>>(self, mut probe: P) -> Outcome {
        let Self { tree, instructions, consumer } = self;
        instructions.run(&mut Walk {
            tree,
            consumer,
            probe: &mut probe,
            outcome: Outcome::default(),
        })
    }
}

/// How many nodes are fetched ahead of the one being tested.
const NODES_AHEAD: usize = 4;

/// Room for the leaves that wait to be tested: those of the latest node, and as many before them.
const WAITING: usize = 2 * FAN_OUT;

/// For a probe that sifts, the leaves of this many nodes wait.
const SIFTS_BEHIND: usize = 3;

/// Points that wait for the exact test while they are fetched: a position, and a mask from there.
type UnsurePoints = SmallVec<[(usize, u64); UNSURE]>;
const UNSURE: usize = 32;

#[cold]
#[inline(never)]
fn defer<const D: usize>(
    deferred: &mut UnsurePoints,
    points: &[[f64; D]],
    start: usize,
    unsure: u64,
) {
    points.get(start + unsure.trailing_zeros() as usize).inspect(|point| prefetch(*point));
    deferred.push((start, unsure));
}

struct Walk<'a, 's, 'p, const D: usize, P> {
    tree: &'s View<'s, D>,
    consumer: Consumer<'a, 's, D>,
    probe: &'p mut P,
    outcome: Outcome,
}

impl<const D: usize, P: Probe<D>> Kernel for &mut Walk<'_, '_, '_, D, P> {
    type Output = Outcome;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Outcome {
        let _ = if self.tree.nodes.is_empty() { self.scan(simd) } else { self.descend(simd) };
        self.outcome
    }
}

impl<const D: usize, P: Probe<D>> Walk<'_, '_, '_, D, P> {
    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S) -> ControlFlow<()> {
        let state = self.probe.start();
        for (run, points) in self.tree.points.chunks(64).enumerate() {
            self.outcome.cost.leaves_crossed += 1;
            let mask = self.probe.scan(simd, state, points);
            self.found_points(64 * run, mask & low_bits(points.len()))?;
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn descend<S: Simd>(&mut self, simd: S) -> ControlFlow<()> {
        let (tree, whole) = (self.tree, self.probe.start());
        let mut nodes: SmallVec<[(u32, P::State); 128]> = SmallVec::new();
        nodes.push((0, whole));
        // A node and some lanes of it; their state is kept apart, which is quicker to set up.
        let (mut leaves, mut states) = ([[0u32; 2]; WAITING], [whole; WAITING]);
        let (mut visited, mut found, mut tested, mut queued) = (0, 1, 0, 0);
        let mut deferred = SmallVec::new();
        loop {
            let has_next = visited < found;
            let lag = if P::SIFTS { SIFTS_BEHIND } else { WAITING - FAN_OUT };
            while queued - tested > if has_next { lag } else { 0 } {
                let ([node, lanes], state) = (leaves[tested % WAITING], states[tested % WAITING]);
                let (node, lanes) = (&tree.nodes[node as usize], lanes as u16);
                tested += 1;
                self.outcome.cost.leaves_crossed += lanes.count_ones() as usize;
                if P::SIFTS {
                    self.sift_leaves(simd, node, lanes, state, &mut deferred)?;
                } else {
                    self.test_leaf(simd, node, lanes.trailing_zeros() as usize, state)?;
                }
            }
            if deferred.len() > if has_next { UNSURE / 2 } else { 0 } {
                self.resolve(&mut deferred)?;
            }
            if !has_next {
                return ControlFlow::Continue(());
            }
            let (id, state) = nodes[visited];
            if visited + NODES_AHEAD < found {
                self.fetch_node(nodes[visited + NODES_AHEAD].0 as usize);
            }
            visited += 1;
            self.outcome.cost.nodes_visited += 1;

            let node = &tree.nodes[id as usize];
            let verdict = self.probe.classify(simd, state, &node.children, node.live);
            let mut inside = verdict.inside & node.live;
            let crossed = verdict.crossed & node.live & !inside;
            let outlined = node.flats.lanes & verdict.grazed | node.hulls.lanes;
            if crossed & outlined != 0
                && let Consumer::Reader(reader, _) = &mut self.consumer
            {
                reader.outlines(id as usize, crossed & outlined)?;
            }
            let mut entered = crossed;
            let together = if P::SIFTS { crossed & !outlined & !node.inner.lanes } else { 0 };
            if together != 0 {
                for lane in bits(together) {
                    self.fetch_leaf(node, lane);
                }
                (leaves[queued % WAITING], states[queued % WAITING]) =
                    ([id, together.into()], state);
                queued += 1;
            }
            for lane in bits(crossed & !together) {
                let mut state = self.probe.narrow(state, lane);
                if outlined >> lane & 1 != 0 {
                    match settle(tree, self.probe, node, lane, verdict, &mut state) {
                        Relation::Crossed => {}
                        relation => {
                            inside |= u16::from(relation == Relation::Inside) << lane;
                            entered &= !(1 << lane);
                            continue;
                        }
                    }
                }
                if let Some(below) = node.inner.get(lane) {
                    if found < visited + NODES_AHEAD {
                        self.fetch_node(below);
                    }
                    nodes.push((below as u32, state));
                    found += 1;
                } else {
                    self.fetch_leaf(node, lane);
                    (leaves[queued % WAITING], states[queued % WAITING]) = ([id, 1 << lane], state);
                    queued += 1;
                }
            }
            if inside != 0 || matches!(self.consumer, Consumer::Reader(..)) {
                self.found_cells(simd, id as usize, node, inside, entered)?;
            }
        }
    }

    #[inline(always)]
    fn fetch_node(&self, id: usize) {
        // A reader has not yet vouched for the link.
        self.tree.nodes.get(id).inspect(|&node| prefetch(node));
    }

    #[inline(always)]
    fn fetch_leaf(&self, node: &Node<D>, lane: usize) {
        let start = node.positions(lane).start;
        if P::READS_OFFSETS {
            if let Some(offsets) = self.tree.offsets[start / 32..].first_chunk::<2>() {
                prefetch(offsets);
            }
        } else if let Some(points) = self.tree.points[start..].first_chunk::<64>() {
            prefetch(points);
        }
        if matches!(self.consumer, Consumer::Sink(..) | Consumer::Reader(_, true))
            && let Some(rows) = self.tree.rows[start..].first_chunk::<64>()
        {
            prefetch(rows);
        }
    }

    #[inline(always)]
    fn test_leaf<S: Simd>(
        &mut self,
        simd: S,
        node: &Node<D>,
        lane: usize,
        state: P::State,
    ) -> ControlFlow<()> {
        let (tree, positions) = (self.tree, node.positions(lane));
        let mut start = positions.start;
        while let Some(offsets) = tree.offsets[start / 32..].first_chunk() {
            let end = positions.end.min(start / 32 * 32 + 64);
            let leaf =
                Leaf::new(&node.children, lane, offsets, start % 32, &tree.points[start..end]);
            let mask = self.probe.select(simd, state, &leaf);
            self.found_points(start, mask & leaf.live())?;
            if end == positions.end {
                break;
            }
            start = end;
        }
        ControlFlow::Continue(())
    }

    /// Tests some leaves of a node together, a window of each at a time.
    #[inline(always)]
    fn sift_leaves<S: Simd>(
        &mut self,
        simd: S,
        node: &Node<D>,
        mut lanes: u16,
        state: P::State,
        deferred: &mut UnsurePoints,
    ) -> ControlFlow<()> {
        let (tree, told) = (self.tree, !matches!(self.consumer, Consumer::None));
        let mut starts = [0; FAN_OUT];
        starts.copy_from_slice(&node.bounds[..FAN_OUT]);
        loop {
            let leaves =
                Leaves { siblings: &node.children, lanes, offsets: tree.offsets, starts: &starts };
            let (mut found, mut count, mut longer) = ([0; FAN_OUT], 0, 0);
            self.probe.sift(
                simd,
                state,
                &leaves,
                #[inline(always)]
                |lane, sides| {
                    let (start, end) = (starts[lane % FAN_OUT] as usize, node.positions(lane).end);
                    let (skip, reach) = (start % 32, end - start / 32 * 32);
                    let live = low_bits(reach) >> skip;
                    let (inside, outside) = (sides.negative >> skip & live, sides.positive >> skip);
                    found[lane % FAN_OUT] = inside;
                    count += inside.count_ones() as usize;
                    longer |= u16::from(reach > 64) << lane;
                    if live & !(inside | outside) != 0 {
                        defer(deferred, tree.points, start, live & !(inside | outside));
                    }
                },
            );
            if told {
                for lane in bits(lanes) {
                    self.found_points(starts[lane % FAN_OUT] as usize, found[lane % FAN_OUT])?;
                }
            } else {
                self.outcome.count += count;
            }
            if longer == 0 {
                return ControlFlow::Continue(());
            }
            lanes = longer;
            for start in &mut starts {
                *start = (*start / 32 * 32).wrapping_add(64);
            }
            if deferred.len() > UNSURE / 2 {
                self.resolve(deferred)?;
            }
        }
    }

    /// Decides the points that their offsets left in doubt.
    #[inline(never)]
    fn resolve(&mut self, deferred: &mut UnsurePoints) -> ControlFlow<()> {
        for &(start, unsure) in deferred.iter() {
            let inside =
                |i: usize| u64::from(self.probe.contains(&self.tree.points[start + i])) << i;
            self.found_points(start, bits(unsure).map(inside).sum())?;
        }
        deferred.clear();
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn found_points(&mut self, start: usize, mask: u64) -> ControlFlow<()> {
        self.outcome.count += mask.count_ones() as usize;
        match &mut self.consumer {
            Consumer::Sink(_, sink) if mask != 0 => sink(Subset::Points { start, mask }),
            Consumer::Reader(reader, true) if mask != 0 => reader.points(start, mask),
            _ => ControlFlow::Continue(()),
        }
    }

    #[inline(always)]
    fn found_cells<S: Simd>(
        &mut self,
        simd: S,
        id: usize,
        node: &Node<D>,
        lanes: u16,
        entered: u16,
    ) -> ControlFlow<()> {
        let sizes = u32x16::from_slice(simd, &node.bounds[1..])
            - u32x16::from_slice(simd, &node.bounds[..FAN_OUT]);
        let chosen =
            mask32x16::from_bitmask(simd, lanes.into()).select(sizes, u32x16::splat(simd, 0));
        self.outcome.count += chosen.reduce_sum() as usize;
        match &mut self.consumer {
            Consumer::None => {}
            Consumer::Sink(tree, sink) => {
                for lane in bits(lanes) {
                    sink(Subset::Cell(Cell::new(tree, id, lane)))?;
                }
            }
            Consumer::Reader(reader, _) => reader.cells(id, lanes, entered)?,
        }
        ControlFlow::Continue(())
    }
}

/// The exact second look at a crossed cell: by the flat of its points, then by its builder's cell.
#[inline(never)]
fn settle<const D: usize, P: Probe<D>>(
    tree: &View<'_, D>,
    probe: &mut P,
    node: &Node<D>,
    lane: usize,
    verdict: Verdict,
    state: &mut P::State,
) -> Relation {
    let flat = node.flats.get(lane).filter(|_| verdict.grazed >> lane & 1 != 0);
    let relation = match flat.map(|entry| tree.flats.flat(entry)) {
        Some(Outline::Hull([only])) if probe.contains(only) => Relation::Inside,
        Some(Outline::Hull([_])) => Relation::Outside,
        Some(outline) => probe.settle(state, outline),
        None => Relation::Crossed,
    };
    match (relation, node.hulls.get(lane)) {
        (Relation::Crossed, Some(entry)) => {
            probe.settle(state, Outline::Hull(tree.hulls.get(entry)))
        }
        _ => relation,
    }
}
