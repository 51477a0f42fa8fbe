//! A spherical polygon as it is narrowed on the way down a tree.
//!
//! Within the cone round a cell, most terms are constant and fold into one bit. The cell keeps the
//! others. If no edge touches it, it is wholly on the side of its centre, which those terms decide.

use std::ops;

use slantwise_geometry::Range;
use slantwise_geometry::probe::{Children, FAN_OUT, Probe, Simd, Verdict, bits, low_bits};
use smallvec::SmallVec;

use super::SphericalPolygon;
use super::cone::Cone;
use super::lanes::{Columns, Cones};
use super::terms::{Term, Triangle};

/// A chain this many times narrower than a cell goes down as it is, since little of it would fold.
const NARROWER: f64 = 4.0;

/// What is left of one part among the children of a node.
#[derive(Clone)]
struct Piece {
    terms: ops::Range<usize>,
    /// The children for which the part is not settled.
    live: u16,
    /// The children for which the constant terms add up to one.
    odd: u16,
}

/// One lane of some pieces.
#[derive(Clone, Copy)]
pub(super) struct Remainder {
    start: u32,
    end: u32,
    lane: u16,
    /// The cell's place in `cells`.
    cell: u32,
}

pub(super) struct PolygonProbe<'a> {
    polygon: &'a SphericalPolygon,
    pieces: SmallVec<[Piece; 16]>,
    /// Terms, each with the children that keep it.
    terms: Vec<(Term, u16)>,
    /// The cone of each cell entered, and its parent's place. The first is the whole space.
    cells: SmallVec<[(Cone, u32); 16]>,
    /// The cones of the children that were classified last, and where their pieces begin.
    latest: (Columns, u32),
    /// Chains that wait to be looked at, with their lanes.
    waiting: SmallVec<[(u32, u32, u16); 32]>,
}

impl<'a> PolygonProbe<'a> {
    pub(super) fn new(polygon: &'a SphericalPolygon) -> Self {
        let (mut pieces, mut terms) = (SmallVec::new(), Vec::with_capacity(64));
        for (_, part) in polygon.parts.items() {
            let start = terms.len();
            terms.extend(part.terms.items().iter().map(|&(_, term)| (term, 1)));
            pieces.push(Piece {
                terms: start..terms.len(),
                live: 1,
                odd: part.is_complement.into(),
            });
        }
        let cells = SmallVec::from_slice(&[(Cone::EVERYTHING, 0)]);
        Self { polygon, pieces, terms, cells, latest: Default::default(), waiting: SmallVec::new() }
    }

    /// The next triangle, with its lanes, of some terms and the chains that wait. A chain that is
    /// much narrower than a cone is kept whole for that lane, if there is a `whole` to note it in.
    #[inline(always)]
    fn next_triangle<S: Simd>(
        &mut self,
        cones: &Cones<S>,
        (terms, lane): (&mut ops::Range<usize>, u16),
        wanted: u16,
        mut whole: Option<&mut u16>,
    ) -> Option<(Triangle, u16)> {
        let chains = &self.polygon.chains;
        loop {
            let (first, last, lanes) = match self.waiting.pop() {
                Some(chain) => chain,
                None => match self.terms[terms.next()?] {
                    (_, kept) if kept & lane == 0 => continue,
                    (Term::Triangle(triangle), _) => return Some((triangle, wanted)),
                    (Term::Chain(first, last), _) => (first, last, wanted),
                },
            };
            let cone = chains.cone(first, last);
            let mut near = lanes & cones.meeting(cone);
            if let Some(whole) = whole.as_deref_mut() {
                let large = near & cones.wider_than(NARROWER * cone.radius);
                if large != 0 {
                    self.terms.push((Term::Chain(first, last), large));
                    *whole |= large;
                    near &= !large;
                }
            }
            if near != 0 {
                let triangle = chains.triangle(first, last);
                for (first, last) in [(triangle.middle, last), (first, triangle.middle)] {
                    if last - first >= 2 {
                        self.waiting.push((first, last, near));
                    }
                }
                return Some((triangle, near));
            }
        }
    }

    /// The children whose centres the terms that are left cannot decide: those terms hold only
    /// within the cones of all the cells above.
    #[inline(always)]
    fn strays<S: Simd>(&self, cones: &Cones<S>, mut cell: u32) -> u16 {
        let mut strays = cones.wider_than(f64::MAX);
        while cell != 0 {
            let (cone, parent) = &self.cells[cell as usize];
            strays |= !cones.centred_in(cone);
            cell = *parent;
        }
        strays
    }
}

impl Probe<3> for PolygonProbe<'_> {
    type State = Remainder;

    fn start(&mut self) -> Remainder {
        Remainder { start: 0, end: self.polygon.parts.items().len() as u32, lane: 1, cell: 0 }
    }

    fn contains(&self, point: &[f64; 3]) -> bool {
        self.polygon.contains(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: Remainder,
        children: &Children<3>,
        live: u16,
    ) -> Verdict {
        for lane in 0..FAN_OUT {
            self.latest.0.set(lane, Cone::around_enclosure(&children.get(lane)));
        }
        self.latest.1 = self.pieces.len() as u32;
        let (chains, cones) = (&self.polygon.chains, Cones::load(simd, &self.latest.0));
        let strays = self.strays(&cones, state.cell);
        let (mut inside, mut crossed) = (0, 0);
        for position in state.start..state.end {
            let Piece { mut terms, live: alive, odd } = self.pieces[position as usize].clone();
            if alive & state.lane == 0 {
                continue;
            }
            let (wanted, start) = (live & !inside, self.terms.len());
            let mut odd = if odd & state.lane != 0 { wanted } else { 0 };
            let (mut odd_at_centre, mut touched) = (0, 0);
            while let Some((triangle, lanes)) =
                self.next_triangle(&cones, (&mut terms, state.lane), wanted, Some(&mut touched))
            {
                let overlap = cones.overlap(chains, triangle);
                odd ^= lanes & overlap.inside;
                let kept = lanes & overlap.unsettled;
                if kept == 0 {
                    continue;
                }
                self.terms.push((Term::Triangle(triangle), kept));
                odd_at_centre ^= kept & overlap.axis_inside;
                touched |= kept & (overlap.axis_unsure | strays);
                for ((from, to, _), grazed) in triangle.sides().into_iter().zip(overlap.grazed) {
                    if kept & grazed & !touched != 0 {
                        let (a, b) = (chains.vertex(from), chains.vertex(to));
                        touched |= kept & grazed & cones.touched_by(children, a, b);
                    }
                }
            }
            inside |= (odd ^ odd_at_centre) & !touched;
            crossed |= touched;
            if touched == 0 {
                self.terms.truncate(start);
            } else {
                self.pieces.push(Piece { terms: start..self.terms.len(), live: touched, odd });
            }
        }
        Verdict { inside, crossed: crossed & !inside, grazed: crossed }
    }

    #[inline(always)]
    fn narrow(&mut self, state: Remainder, lane: usize) -> Remainder {
        self.cells.push((self.latest.0.get(lane), state.cell));
        let (end, cell) = (self.pieces.len() as u32, self.cells.len() as u32 - 1);
        Remainder { start: self.latest.1, end, lane: 1 << lane, cell }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, state: Remainder, points: &[[f64; 3]]) -> u64 {
        let (chains, mut found) = (&self.polygon.chains, 0);
        for (group, points) in points.chunks(FAN_OUT).enumerate() {
            let mut columns = Columns::default();
            for (lane, &point) in (0..FAN_OUT).zip(points) {
                columns.set(lane, Cone::of_unit(point));
            }
            let (cones, used) = (Cones::load(simd, &columns), low_bits(points.len()) as u16);
            let (mut inside, mut unsure) = (0, used & !cones.sound());
            for position in state.start..state.end {
                let Piece { mut terms, live, odd } = self.pieces[position as usize].clone();
                let wanted = used & !(inside | unsure);
                if live & state.lane == 0 || wanted == 0 {
                    continue;
                }
                let mut odd = if odd & state.lane != 0 { wanted } else { 0 };
                while let Some((triangle, lanes)) =
                    self.next_triangle(&cones, (&mut terms, state.lane), wanted, None)
                {
                    let overlap = cones.overlap(chains, triangle);
                    odd ^= lanes & overlap.inside;
                    unsure |= lanes & overlap.unsettled;
                }
                inside |= odd & !unsure;
            }
            for lane in bits(unsure) {
                inside |= u16::from(self.polygon.contains(&points[lane])) << lane;
            }
            found |= u64::from(inside) << (FAN_OUT * group);
        }
        found
    }
}
