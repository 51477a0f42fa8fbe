//! What is left of a polygon's parts among the children of a node.

use std::ops;

use super::Polygon;
use super::separation::{Outcode, Separator};
use crate::probe::Simd;

/// Stands in [`Item::run`] for a single edge.
const NO_RUN: u32 = u32::MAX;

/// A vertex that still matters to some children of a node.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) vertex: u32,
    /// The run that starts here, if it is handed down whole.
    run: u32,
    /// The children that the run, or else the edge, from this vertex may touch.
    pub(super) touched: u16,
    /// The children for which this vertex is a step.
    pub(super) step: u16,
}

impl Item {
    #[inline(always)]
    pub(super) fn run(self) -> Option<usize> {
        (self.run != NO_RUN).then_some(self.run as usize)
    }
}

/// What is left of one part among the children of a node.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) part: usize,
    /// Whether the part is handed down as it is.
    pub(super) is_whole: bool,
    /// Its items in ring order, or its runs while it is whole.
    pub(super) places: ops::Range<usize>,
    /// The children for which the part is not settled.
    pub(super) live: u16,
    /// The children for which the constant steps add up to one.
    pub(super) odd: u16,
}

impl Piece {
    /// What one of its places holds for one child, if anything. The masks then have no other lane.
    #[inline(always)]
    pub(super) fn item(&self, store: &Store<'_>, place: usize, lane: u16) -> Option<Item> {
        if self.is_whole {
            let vertex = store.polygon.runs[place].edges.start;
            return Some(Item { vertex, run: place as u32, touched: lane, step: 0 });
        }
        let item = store.items[place];
        let (touched, step) = (item.touched & lane, item.step & lane);
        (touched | step != 0).then_some(Item { touched, step, ..item })
    }
}

/// The items of all pieces of one query.
pub(super) struct Store<'a> {
    pub(super) polygon: &'a Polygon,
    pub(super) items: Vec<Item>,
}

/// Follows a piece along its rings, and hands its items down to the children of a node.
struct Tracer<'t, 'a, S: Simd> {
    store: &'t mut Store<'a>,
    separator: &'t Separator<'t, S>,
    /// The vertex in hand, and the children for which it is a step so far.
    vertex: u32,
    steps: u16,
    /// The vertices of the ring that the last item belongs to, and that ring's first item.
    ring: ops::Range<usize>,
    opening: usize,
    live: u16,
    odd: u16,
}

impl<S: Simd> Tracer<'_, '_, S> {
    /// Leaves the vertex in hand for another, along a run or an edge that is right of some children.
    #[inline(always)]
    fn advance(&mut self, to: u32, run: u32, touched: u16, right: u16) {
        let (vertex, mut step) = (self.vertex, self.steps ^ right);
        (self.vertex, self.steps) = (to, right);
        if step != 0 {
            let height = self.store.polygon.vertices[vertex as usize][1];
            let (lower, higher) = self.separator.bounds.beyond(height);
            self.odd ^= step & higher;
            step &= !(lower | higher);
        }
        if touched | step != 0 {
            self.keep(Item { vertex, run, touched, step });
        }
    }

    /// A step at a ring's closing vertex cancels one at its first.
    #[inline(always)]
    fn keep(&mut self, item: Item) {
        let (Store { polygon, items }, vertex) = (&mut *self.store, item.vertex as usize);
        if vertex >= self.ring.end {
            let ring = polygon.ring_ends.partition_point(|&end| end <= item.vertex);
            (self.ring, self.opening) = (polygon.ring(ring), items.len());
        } else if vertex + 1 == self.ring.end
            && items[self.opening].vertex as usize == self.ring.start
        {
            items[self.opening].step ^= item.step;
            return;
        }
        self.live |= item.touched;
        items.push(item);
    }
}

impl Store<'_> {
    /// What is left of one lane of a piece in the `wanted` children of that lane's node.
    #[inline(always)]
    pub(super) fn distribute<S: Simd>(
        &mut self,
        separator: &Separator<'_, S>,
        (source, lane): (&Piece, u16),
        wanted: u16,
    ) -> Piece {
        let (polygon, bounds, first) = (self.polygon, separator.bounds, self.items.len());
        self.items.reserve(64);
        let odd = if source.odd & lane != 0 { wanted } else { 0 };
        let mut tracer = Tracer {
            store: self,
            separator,
            vertex: 0,
            steps: 0,
            ring: 0..0,
            opening: 0,
            live: 0,
            odd,
        };
        // The far end of the latest edge.
        let mut known = (u32::MAX, Outcode::default());
        for place in source.places.clone() {
            let Some(item) = source.item(tracer.store, place, lane) else { continue };
            if item.vertex != tracer.vertex {
                tracer.advance(item.vertex, NO_RUN, 0, 0);
            }
            tracer.steps ^= if item.step != 0 { wanted } else { 0 };
            if item.touched == 0 {
                continue;
            }
            let mut end = item.vertex + 1;
            if let Some(run) = item.run().map(|run| &polygon.runs[run]) {
                // A run stays whole while its box is small beside every child that it meets.
                let near = wanted & bounds.meeting(run.lower, run.upper);
                end = run.edges.end;
                if near & (separator.thin | !bounds.larger_than(run.lower, run.upper)) == 0 {
                    let (missed, right) =
                        if near == 0 { (0, 0) } else { separator.beside(run.lower, run.upper) };
                    let right = wanted & (right | bounds.left_of(run.lower[0]));
                    tracer.advance(end, item.run, near & !missed, right);
                    continue;
                }
            }
            if known.0 != item.vertex {
                known.1 = separator.outcode(polygon.vertices[item.vertex as usize]);
            }
            for next in item.vertex + 1..end + 1 {
                let ends = [polygon.vertices[next as usize - 1], polygon.vertices[next as usize]];
                let code = separator.outcode(ends[1]);
                let (touched, right) = separator.edge(ends, [known.1, code], wanted);
                tracer.advance(next, NO_RUN, touched, right);
                known = (next, code);
            }
        }
        tracer.advance(0, NO_RUN, 0, 0);
        let Tracer { live, odd, .. } = tracer;
        let live = self.items[first..].iter().fold(live, |live, item| live | item.step);
        Piece { part: source.part, is_whole: false, places: first..self.items.len(), live, odd }
    }
}
