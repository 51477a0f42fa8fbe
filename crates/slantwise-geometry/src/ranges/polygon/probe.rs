//! A polygon as it is narrowed on the way down a tree.

use std::ops;

use smallvec::SmallVec;

use super::Polygon;
use super::crossings::{Tallies, Tally, on_edge, within};
use super::pieces::{Item, Piece, Store};
use super::separation::{Bounds, Separator};
use crate::probe::{Children, Outline, Probe, Simd, Verdict, bits};
use crate::{Boundary, Range, Relation};

/// Up to this many pairs of a vertex and a child, testing them all costs less than sorting them out.
const FEW: usize = 128;

/// One lane of some pieces.
#[derive(Clone, Copy)]
pub(super) struct Remainder {
    start: usize,
    /// At most one for each part.
    len: u32,
    lane: u16,
}

impl Remainder {
    #[inline(always)]
    fn pieces(self) -> ops::Range<usize> {
        self.start..self.start + self.len as usize
    }
}

pub(super) struct PolygonProbe<'a> {
    store: Store<'a>,
    pieces: SmallVec<[Piece; 12]>,
    /// Where the pieces of the node that was classified last begin.
    latest: usize,
}

impl<'a> PolygonProbe<'a> {
    #[inline]
    pub(super) fn new(polygon: &'a Polygon) -> Self {
        let store = Store { polygon, items: Vec::new() };
        Self { store, pieces: SmallVec::new(), latest: 0 }
    }

    fn items(&self, piece: &Piece, lane: u16) -> impl Iterator<Item = Item> {
        piece.places.clone().filter_map(move |place| piece.item(&self.store, place, lane))
    }

    /// Whether a point in one lane of a piece is in its part, exactly.
    #[cold]
    fn holds(&self, point: [f64; 2], piece: &Piece, lane: u16) -> bool {
        let Polygon { vertices, runs, boundary, .. } = self.store.polygon;
        let mut tally = Tally::new(point, piece.odd & lane != 0);
        for item in self.items(piece, lane) {
            let vertex = item.vertex as usize;
            if item.step != 0 {
                tally.step(vertices[vertex][1]);
            }
            match item.run() {
                _ if item.touched == 0 => {}
                Some(run) => tally.run(&runs[run], vertices),
                None => tally.edge(vertices[vertex], vertices[vertex + 1]),
            }
        }
        tally.is_inside(*boundary)
    }
}

impl Probe<2> for PolygonProbe<'_> {
    type State = Remainder;

    #[inline]
    fn start(&mut self) -> Remainder {
        let parts = &self.store.polygon.parts;
        for part in self.pieces.len()..parts.len() {
            let places = parts[part].runs.clone();
            self.pieces.push(Piece { part, is_whole: true, places, live: 1, odd: 0 });
        }
        Remainder { start: 0, len: parts.len() as u32, lane: 1 }
    }

    fn contains(&self, point: &[f64; 2]) -> bool {
        self.store.polygon.contains(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: Remainder,
        children: &Children<2>,
        live: u16,
    ) -> Verdict {
        let (polygon, bounds) = (self.store.polygon, Bounds::new(simd, children));
        let (mut inside, mut crossed) = (0, 0);
        self.latest = self.pieces.len();
        for position in state.pieces() {
            let source = self.pieces[position].clone();
            if source.live & state.lane == 0 {
                continue;
            }
            let part = &polygon.parts[source.part];
            let mut near = live & !inside & bounds.meeting(part.lower, part.upper);
            // Many bounds meet a small part where the cells are thin and slanted.
            if near.count_ones() > 2 && source.is_whole {
                let separator = Separator::new(&bounds, children, polygon.magnitude);
                near &= !separator.beside(part.lower, part.upper).0;
            }
            if near == 0 {
                continue;
            }
            // A part smaller than the children would lose few edges, so it goes down as it is. So
            // does one of few edges, but only past children that reach out of its bounds: a part that
            // goes down whole settles nothing, and a large one would enter every cell within it.
            let vertices = polygon.runs[part.runs.end - 1].edges.end
                - polygon.runs[part.runs.start].edges.start;
            let is_small = near & !bounds.larger_than(part.lower, part.upper) == 0
                || (near.count_ones() as usize * (vertices as usize + 1) <= FEW
                    && near & bounds.within(part.lower, part.upper) == 0);
            let piece = if source.is_whole && is_small {
                Piece { live: near, ..source }
            } else {
                let separator = Separator::new(&bounds, children, polygon.magnitude);
                self.store.distribute(&separator, (&source, state.lane), near)
            };
            inside |= piece.odd & !piece.live;
            if piece.live != 0 {
                crossed |= piece.live;
                self.pieces.push(piece);
            }
        }
        Verdict { inside, crossed: crossed & !inside, grazed: crossed }
    }

    #[inline(always)]
    fn narrow(&mut self, _: Remainder, lane: usize) -> Remainder {
        Remainder {
            start: self.latest,
            len: (self.pieces.len() - self.latest) as u32,
            lane: 1 << lane,
        }
    }

    /// Settles collinear points that lie along one edge.
    fn settle(&mut self, state: &mut Remainder, outline: Outline<'_, 2>) -> Relation {
        let Outline::Hull(&[first, last]) = outline else { return Relation::Crossed };
        let (Polygon { vertices, runs, boundary, .. }, mut all_along_edges) =
            (self.store.polygon, true);
        let edges = |item: Item| {
            item.run().map_or(item.vertex..item.vertex + 1, |run| runs[run].edges.clone())
        };
        let pieces = &self.pieces[state.pieces()];
        for piece in pieces.iter().filter(|piece| piece.live & state.lane != 0) {
            let touching = self.items(piece, state.lane).filter(|item| item.touched != 0);
            let along = touching.flat_map(edges).any(|edge| {
                let ends = &vertices[edge as usize..];
                on_edge(first, ends[0], ends[1]) && on_edge(last, ends[0], ends[1])
            });
            if along && *boundary == Boundary::Included {
                return Relation::Inside;
            }
            all_along_edges &= along;
        }
        if all_along_edges { Relation::Outside } else { Relation::Crossed }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, state: Remainder, points: &[[f64; 2]]) -> u64 {
        let (Polygon { vertices, runs, parts, .. }, mut found) = (self.store.polygon, 0);
        for piece in &self.pieces[state.pieces()] {
            if piece.live & state.lane == 0 {
                continue;
            }
            let part = &parts[piece.part];
            let wanted = within(simd, points, part.lower, part.upper) & !found;
            if wanted == 0 {
                continue;
            }
            let mut tallies = Tallies::new();
            tallies.start(points, wanted, piece.odd & state.lane != 0);
            for place in piece.places.clone() {
                let Some(item) = piece.item(&self.store, place, state.lane) else { continue };
                let vertex = item.vertex as usize;
                if item.step != 0 {
                    tallies.step(simd, vertices[vertex][1]);
                }
                match item.run() {
                    _ if item.touched == 0 => {}
                    Some(run) => tallies.run(simd, &runs[run], vertices),
                    None => tallies.edge(simd, vertices[vertex], vertices[vertex + 1]),
                }
            }
            let [sure, unsure] = tallies.finish();
            found |= sure;
            for i in bits(unsure) {
                found |= u64::from(self.holds(points[i], piece, state.lane)) << i;
            }
        }
        found
    }
}
