//! Sending many ranges down the tree together, with a range in each vector lane.
//!
//! For Slantwise's own crates: it is outside the compatibility promise.

mod block;
mod frame;
mod walk;
mod window;

use std::ops::ControlFlow;

use slantwise_geometry::Range;
use slantwise_geometry::probe::{InstructionSet, Probe, Search, Surface};

use crate::layout::View;
use crate::{Cost, Tree, parallel};
use block::Visitor;
use walk::{Batch, Walk};

/// Some ranges, by number. Behind `dyn`, so that the walk is compiled once for all their types.
pub trait Ranges<const D: usize> {
    /// How many there are.
    fn count(&self) -> usize;

    /// [`Range::contains`].
    fn contains(&self, range: usize, point: &[f64; D]) -> bool;

    /// [`Range::bounds`].
    fn bounds(&self, range: usize) -> Option<([f64; D], [f64; D])>;

    /// Appends the surfaces that bound a range, if it is made of hyperplanes or of spheres.
    fn surfaces(&self, range: usize, surfaces: &mut Vec<Surface<D>>);
}

impl<const D: usize, R: Range<D>> Ranges<D> for &[R] {
    fn count(&self) -> usize {
        self.len()
    }

    fn contains(&self, range: usize, point: &[f64; D]) -> bool {
        self[range].contains(point)
    }

    fn bounds(&self, range: usize) -> Option<([f64; D], [f64; D])> {
        self[range].bounds()
    }

    fn surfaces(&self, range: usize, surfaces: &mut Vec<Surface<D>>) {
        self[range].drive(Describe(surfaces));
    }
}

/// Asks the probe rather than the range, since every type that wraps ranges forwards `drive`.
struct Describe<'a, const D: usize>(&'a mut Vec<Surface<D>>);

impl<const D: usize> Search<D> for Describe<'_, D> {
    type Output = ();

    #[inline]
    fn run<P: Probe<D>>(self, probe: P) {
        probe.surfaces(self.0);
    }
}

/// Some points of a range: the positions `start + i` for each set bit `i`.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// The range's number.
    pub range: u32,
    /// The position that bit 0 stands for.
    pub start: u32,
    /// It may be zero.
    pub mask: u64,
}

/// Follows a search for many ranges. What it has heard of a range that gets no count is void.
pub trait Listener {
    /// Whether counts are not enough, so that it must be told of cells and points.
    fn wants_hits(&self) -> bool {
        true
    }

    /// The node, or the offsets and points, below a lane are about to be read. To break leaves
    /// every range without a count.
    fn enter(&mut self, _node: usize, _lane: usize) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The cell in a lane lies wholly in these ranges.
    fn cell(&mut self, node: usize, lane: usize, ranges: &[u32]);

    /// These points of crossed leaves are in their ranges.
    fn points(&mut self, hits: &[Hit]);
}

/// A range with more surfaces goes alone: one bit stands for each.
const MOST_SURFACES: usize = u32::BITS as usize;

/// Counts for the ranges that can go together, and `None` for the others.
pub(crate) fn search<const D: usize>(
    tree: &View<'_, D>,
    instructions: InstructionSet,
    ranges: &dyn Ranges<D>,
    mut listener: Option<&mut (dyn Listener + '_)>,
) -> Vec<Option<usize>> {
    let count = ranges.count();
    let mut batch = Batch {
        ranges,
        surfaces: Vec::with_capacity(count),
        bounds: Vec::new(),
        counts: vec![None; count],
    };
    let (mut flat, mut round) = (Vec::with_capacity(count), Vec::new());
    for range in 0..count {
        let first = batch.surfaces.len();
        ranges.surfaces(range, &mut batch.surfaces);
        let surfaces = batch.surfaces.len() - first;
        if !(1..=MOST_SURFACES).contains(&surfaces) {
            batch.surfaces.truncate(first);
            continue;
        }
        let is_round = batch.surfaces[first].curvature != 0.0;
        if is_round || surfaces > 1 {
            let everywhere = ([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
            batch.bounds.resize(count, everywhere);
            batch.bounds[range] = ranges.bounds(range).unwrap_or(everywhere);
        }
        batch.counts[range] = Some(0);
        let open = u32::MAX >> (MOST_SURFACES - surfaces);
        let visitor = Visitor { range: range as u32, first: first as u32, open };
        if is_round { round.push(visitor) } else { flat.push(visitor) }
    }
    let is_stopped = !flat.is_empty()
        && instructions
            .run(&mut Walk::<D, false>::new(tree, &mut batch, flat, listener.as_deref_mut()))
            .is_break()
        || !round.is_empty()
            && instructions
                .run(&mut Walk::<D, true>::new(tree, &mut batch, round, listener))
                .is_break();
    if is_stopped {
        batch.counts.fill(None);
    }
    batch.counts
}

/// Fewer ranges never go together.
const SHORTEST_RUN: usize = 128;

/// Going together pays when the average node has this many visitors.
const VISITORS: usize = 24;

/// How many ranges should go together, unless they had better go alone. It searches for a few, at
/// most one in 64, to find out.
fn run_length<const D: usize>(
    ranges: &dyn Ranges<D>,
    nodes: usize,
    cost: &dyn Fn(usize) -> Cost,
) -> Option<usize> {
    let count = ranges.count();
    if count < SHORTEST_RUN || nodes == 0 {
        return None;
    }
    let share = Some(count.div_ceil(parallel::threads())).filter(|&share| share >= SHORTEST_RUN)?;
    let (samples, mut surfaces) = ((share / 64).min(16), Vec::new());
    let (mut visits, mut is_layered) = (0, false);
    for sample in 1..=samples {
        // Steps of the golden ratio do not fall in with kinds that take turns.
        let range = ((sample as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize;
        surfaces.clear();
        ranges.surfaces(range, &mut surfaces);
        if (1..=MOST_SURFACES).contains(&surfaces.len()) {
            let cost = cost(range);
            // A small range with many sides, such as a box, keeps them all open and gains nothing.
            if surfaces.len() <= D + 1 || cost.leaves_crossed >= 8 * surfaces.len() {
                visits += cost.nodes_visited;
                is_layered |= surfaces.len() > 1;
            }
        }
    }
    let needed = (VISITORS * samples).saturating_mul(nodes).checked_div(visits)?;
    // A longer run gains little more, and outgrows the cache.
    let longest = needed.saturating_mul(if is_layered { 8 } else { 24 }).clamp(1 << 10, 1 << 18);
    Some(share.div_ceil(share.div_ceil(longest))).filter(|&run| run >= needed)
}

/// Answers a run of ranges, but for those that it leaves to be answered alone.
pub type Together<'a, const D: usize, T> = &'a (dyn Fn(&dyn Ranges<D>) -> Vec<Option<T>> + Sync);

/// Answers each range, in parallel, and together where that pays in an index of so many nodes.
pub fn answer<const D: usize, R: Range<D> + Sync, T: Send>(
    ranges: &[R],
    nodes: usize,
    cost: &dyn Fn(&R) -> Cost,
    together: Together<'_, D, T>,
    alone: &(dyn Fn(&R) -> T + Sync),
) -> Vec<T> {
    let by_number = |range: usize| alone(&ranges[range]);
    match run_length(&ranges, nodes, &|range| cost(&ranges[range])) {
        Some(length) => {
            let run = |start: usize| together(&&ranges[start..ranges.len().min(start + length)]);
            in_runs((0..ranges.len()).step_by(length).collect(), &run, &by_number)
        }
        None => parallel::map_indices(ranges.len(), &by_number as &(dyn Fn(usize) -> T + Sync)),
    }
}

fn in_runs<T: Send>(
    starts: Vec<usize>,
    together: &(dyn Fn(usize) -> Vec<Option<T>> + Sync),
    alone: &(dyn Fn(usize) -> T + Sync),
) -> Vec<T> {
    let answers: Vec<_> = parallel::map(starts, together).into_iter().flatten().collect();
    let left: Vec<_> = (0..answers.len()).filter(|&range| answers[range].is_none()).collect();
    let one: &(dyn Fn(usize) -> T + Sync) = &|at| alone(left[at]);
    let mut others = parallel::map_indices(left.len(), one).into_iter();
    answers.into_iter().filter_map(|answer| answer.or_else(|| others.next())).collect()
}

impl<const D: usize> Tree<D> {
    pub(crate) fn answer_batch<R: Range<D> + Sync, T: Send>(
        &self,
        ranges: &[R],
        together: Together<'_, D, T>,
        alone: &(dyn Fn(&R) -> T + Sync),
    ) -> Vec<T> {
        // The bounds of builders that give simplices rest on them, and only a lone search tests them.
        let nodes = if self.hulls.len() == 0 { self.nodes.len() } else { 0 };
        answer(ranges, nodes, &|range| self.cost(range), together, alone)
    }
}
