//! A polygon as it is narrowed on the way down a tree.

use std::ops;

use smallvec::SmallVec;

use super::Polygon;
use super::crossings::{Tallies, Tally, on_edge, within};
use super::separation::{Bounds, Outcode, Separator};
use crate::probe::{Children, Outline, Probe, Simd, Verdict, bits, low_bits};
use crate::{Boundary, Range, Relation};

/// Up to this many pairs of a vertex and a child, testing them all costs less than sorting them out.
const FEW: usize = 128;

/// A vertex that still matters to some children of a node.
#[derive(Clone, Copy)]
struct Item {
    vertex: u32,
    /// The children that the edge from this vertex to the next may touch.
    edge: u16,
    /// The children for which this vertex is a step.
    step: u16,
}

/// Appends items in ring order, so that a step at a ring's closing vertex cancels one at its first.
struct Kept<'a> {
    polygon: &'a Polygon,
    items: &'a mut Vec<Item>,
    /// The vertices of the ring that the last item belongs to.
    ring: ops::Range<usize>,
    /// That ring's first item.
    opening: usize,
}

impl Kept<'_> {
    #[inline(always)]
    fn push(&mut self, item: Item) {
        let vertex = item.vertex as usize;
        if vertex >= self.ring.end {
            let ring = self.polygon.ring_ends.partition_point(|&end| end <= item.vertex);
            (self.ring, self.opening) = (self.polygon.ring(ring), self.items.len());
        } else if vertex + 1 == self.ring.end
            && self.items[self.opening].vertex as usize == self.ring.start
        {
            self.items[self.opening].step ^= item.step;
            return;
        }
        self.items.push(item);
    }
}

/// What is left of one part among the children of a node.
#[derive(Clone)]
struct Piece {
    part: usize,
    /// Its items in ring order, or `None` while the part is handed down whole.
    items: Option<ops::Range<usize>>,
    /// The children for which the part is not settled.
    live: u16,
    /// The children for which the constant steps add up to one.
    odd: u16,
}

/// One lane of some pieces.
#[derive(Clone, Copy)]
pub(super) struct Remainder {
    start: usize,
    end: usize,
    lane: u16,
}

/// What is left of one part within one node.
#[derive(Clone, Copy)]
struct Mark {
    vertex: u32,
    edge: bool,
    step: bool,
}

pub(super) struct PolygonProbe<'a> {
    polygon: &'a Polygon,
    pieces: SmallVec<[Piece; 8]>,
    items: Vec<Item>,
    /// Where the pieces of the node that was classified last begin.
    latest: usize,
    /// The part at hand, as [`gather`](Self::gather) left it.
    marks: Vec<Mark>,
}

impl<'a> PolygonProbe<'a> {
    #[inline]
    pub(super) fn new(polygon: &'a Polygon) -> Self {
        let whole = |part| Piece { part, items: None, live: 1, odd: 0 };
        let pieces = (0..polygon.parts.len()).map(whole).collect();
        Self { polygon, pieces, items: Vec::new(), latest: 0, marks: Vec::new() }
    }

    /// Collects the edges and steps of a piece in one lane.
    #[inline]
    fn gather(&mut self, piece: &Piece, lane: u16) {
        self.marks.clear();
        if let Some(items) = piece.items.clone() {
            self.marks.reserve(items.len());
            for item in &self.items[items] {
                if (item.edge | item.step) & lane != 0 {
                    let (edge, step) = (item.edge & lane != 0, item.step & lane != 0);
                    self.marks.push(Mark { vertex: item.vertex, edge, step });
                }
            }
            return;
        }
        for ring in self.polygon.parts[piece.part].rings.clone() {
            let ops::Range { start, end } = self.polygon.ring(ring);
            let edge = |vertex| Mark { vertex: vertex as u32, edge: true, step: false };
            self.marks.extend((start..end - 1).map(edge));
        }
    }

    /// Distributes the gathered marks over the `wanted` children.
    #[inline(always)]
    fn distribute<S: Simd>(&mut self, separator: &Separator<'_, S>, piece: &mut Piece) {
        let (vertices, wanted, first) = (&self.polygon.vertices, piece.live, self.items.len());
        self.items.reserve(self.marks.len() + 2);
        let mut kept =
            Kept { polygon: self.polygon, items: &mut self.items, ring: 0..0, opening: 0 };
        let mut keep = |vertex: u32, code: Outcode, edge: u16, step: u16| {
            piece.odd ^= step & code.below();
            let step = step & !(code.below() | code.above());
            if edge | step != 0 {
                kept.push(Item { vertex, edge, step });
            }
        };
        // The far end of the previous edge, with the step that this edge left there.
        let mut pending: Option<(u32, Outcode, u16)> = None;
        for &Mark { vertex, edge, step } in &self.marks {
            let here = vertices[vertex as usize];
            let (code, mut steps) = match pending.take() {
                Some((end, code, steps)) if end == vertex => (code, steps),
                other => {
                    if let Some((end, code, steps)) = other {
                        keep(end, code, 0, steps);
                    }
                    (separator.outcode(here), 0)
                }
            };
            steps ^= if step { wanted } else { 0 };
            let mut touched = 0;
            if edge {
                let next = vertices[vertex as usize + 1];
                let next_code = separator.outcode(next);
                let right;
                (touched, right) = separator.edge([here, next], [code, next_code], wanted);
                steps ^= right;
                pending = Some((vertex + 1, next_code, right));
            }
            keep(vertex, code, touched, steps);
        }
        if let Some((end, code, steps)) = pending {
            keep(end, code, 0, steps);
        }
        piece.live = self.items[first..].iter().fold(0, |live, item| live | item.edge | item.step);
        piece.items = Some(first..self.items.len());
    }

    /// The exact form of [`filter`](Self::filter), for one point.
    #[cold]
    fn holds(&self, point: [f64; 2], piece: &Piece, odd: bool) -> bool {
        if piece.items.is_none() {
            return self.polygon.part_contains(&self.polygon.parts[piece.part], point);
        }
        let (vertices, mut tally) = (&self.polygon.vertices, Tally::new(point, odd));
        for mark in &self.marks {
            let vertex = mark.vertex as usize;
            if mark.step {
                tally.step(vertices[vertex][1]);
            }
            if mark.edge {
                tally.edge(vertices[vertex], vertices[vertex + 1]);
            }
        }
        tally.is_inside(self.polygon.boundary)
    }

    /// Which of the `wanted` points are in a part, which must be gathered unless it is whole.
    #[inline(always)]
    fn filter<S: Simd>(
        &self,
        simd: S,
        points: &[[f64; 2]],
        mut wanted: u64,
        piece: &Piece,
        odd: bool,
    ) -> u64 {
        let (vertices, mut found) = (&self.polygon.vertices, 0);
        while wanted != 0 {
            let (mut x, mut y, mut positions, mut count) = ([0.0; 16], [0.0; 16], [0; 16], 0);
            while wanted != 0 && count < 16 {
                positions[count] = wanted.trailing_zeros() as usize;
                [x[count], y[count]] = points[positions[count]];
                wanted &= wanted - 1;
                count += 1;
            }
            let mut tallies = Tallies::new(simd, &x, &y, odd);
            if piece.items.is_none() {
                for ring in self.polygon.parts[piece.part].rings.clone() {
                    for ends in vertices[self.polygon.ring(ring)].windows(2) {
                        tallies.edge(ends[0], ends[1]);
                    }
                }
            } else {
                for mark in &self.marks {
                    let vertex = mark.vertex as usize;
                    if mark.step {
                        tallies.step(vertices[vertex][1]);
                    }
                    if mark.edge {
                        tallies.edge(vertices[vertex], vertices[vertex + 1]);
                    }
                }
            }
            let used = low_bits(count) as u16;
            for i in bits(tallies.odd & !tallies.unsure & used) {
                found |= 1 << positions[i % 16];
            }
            for i in bits(tallies.unsure & used) {
                found |= u64::from(self.holds([x[i], y[i]], piece, odd)) << positions[i];
            }
        }
        found
    }
}

impl Probe<2> for PolygonProbe<'_> {
    type State = Remainder;

    fn start(&mut self) -> Remainder {
        Remainder { start: 0, end: self.polygon.parts.len(), lane: 1 }
    }

    fn contains(&self, point: &[f64; 2]) -> bool {
        self.polygon.contains(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: Remainder,
        children: &Children<2>,
        live: u16,
    ) -> Verdict {
        let bounds = Bounds::new(simd, children);
        let separator = Separator::new(&bounds, children, self.polygon.magnitude);
        let (mut inside, mut crossed) = (0, 0);
        self.latest = self.pieces.len();
        for position in state.start..state.end {
            let source = self.pieces[position].clone();
            if source.live & state.lane == 0 {
                continue;
            }
            let part = &self.polygon.parts[source.part];
            let mut near = live & !inside & bounds.meeting(part.lower, part.upper);
            if near & near.wrapping_sub(1) != 0 && source.items.is_none() {
                near &= !separator.missing(part.lower, part.upper);
            }
            if near == 0 {
                continue;
            }
            let odd = if source.odd & state.lane != 0 { near } else { 0 };
            let mut piece = Piece { part: source.part, items: None, live: near, odd };
            // A part smaller than the children would lose few edges, so it goes down as it is. So
            // does one of few edges, but only past children that reach out of its bounds: a part that
            // goes down whole settles nothing, and a large one would enter every cell within it.
            let is_small = || {
                let vertices = self.polygon.ring(part.rings.end - 1).end
                    - self.polygon.ring(part.rings.start).start;
                (near.count_ones() as usize * vertices <= FEW
                    && near & bounds.within(part.lower, part.upper) == 0)
                    || near & !bounds.larger_than(part.lower, part.upper) == 0
            };
            if source.items.is_some() || !is_small() {
                self.gather(&source, state.lane);
                self.distribute(&separator, &mut piece);
                inside |= piece.odd & !piece.live;
            }
            if piece.live != 0 {
                crossed |= piece.live;
                self.pieces.push(piece);
            }
        }
        Verdict { inside, crossed: crossed & !inside, grazed: crossed }
    }

    #[inline(always)]
    fn narrow(&mut self, _: Remainder, lane: usize) -> Remainder {
        Remainder { start: self.latest, end: self.pieces.len(), lane: 1 << lane }
    }

    /// Settles collinear points that lie along one edge.
    fn settle(&mut self, state: &mut Remainder, outline: Outline<'_, 2>) -> Relation {
        let Outline::Hull(&[first, last]) = outline else { return Relation::Crossed };
        let mut all_along_edges = true;
        for position in state.start..state.end {
            let piece = self.pieces[position].clone();
            if piece.live & state.lane == 0 {
                continue;
            }
            self.gather(&piece, state.lane);
            let along = self.marks.iter().filter(|mark| mark.edge).any(|mark| {
                let ends = &self.polygon.vertices[mark.vertex as usize..];
                on_edge(first, ends[0], ends[1]) && on_edge(last, ends[0], ends[1])
            });
            if along && self.polygon.boundary == Boundary::Included {
                return Relation::Inside;
            }
            all_along_edges &= along;
        }
        if all_along_edges { Relation::Outside } else { Relation::Crossed }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, state: Remainder, points: &[[f64; 2]]) -> u64 {
        let mut found = 0;
        for position in state.start..state.end {
            let piece = self.pieces[position].clone();
            if piece.live & state.lane == 0 {
                continue;
            }
            let part = &self.polygon.parts[piece.part];
            let wanted = within(simd, points, part.lower, part.upper) & !found;
            if wanted != 0 {
                if piece.items.is_some() {
                    self.gather(&piece, state.lane);
                }
                found |= self.filter(simd, points, wanted, &piece, piece.odd & state.lane != 0);
            }
        }
        found
    }
}
