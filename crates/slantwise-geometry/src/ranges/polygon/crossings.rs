//! Counting the edges that a ray towards +x crosses: exactly for one point, filtered for a leaf.

use std::ops;

use fearless_simd::{f64x8, prelude::*};
use slantwise_exact::{Sign, orient2d};

use crate::Boundary;
use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::{bits, low_bits};

/// The most edges in a [`Run`]: one vector of them.
pub(super) const RUN: usize = 8;

/// Consecutive edges of one ring, and the box around them.
#[derive(Clone, Debug)]
pub(super) struct Run {
    /// An edge has the number of its first vertex, so the end is the run's last vertex.
    pub(super) edges: ops::Range<u32>,
    pub(super) lower: [f64; 2],
    pub(super) upper: [f64; 2],
}

impl Run {
    #[inline]
    pub(super) fn new(vertices: &[[f64; 2]], first: usize, edges: usize) -> Self {
        let own = &vertices[first..=first + edges];
        let (mut lower, mut upper) = (own[0], own[0]);
        // A fixed number of steps takes no branch.
        for step in 1..RUN + 1 {
            let vertex = own[step.min(edges)];
            for i in 0..2 {
                lower[i] = if lower[i] < vertex[i] { lower[i] } else { vertex[i] };
                upper[i] = if upper[i] > vertex[i] { upper[i] } else { vertex[i] };
            }
        }
        Self { edges: first as u32..(first + edges) as u32, lower, upper }
    }
}

/// The ends of an edge, the lower first.
#[inline(always)]
fn upward(a: [f64; 2], b: [f64; 2]) -> ([f64; 2], [f64; 2]) {
    std::hint::select_unpredictable(a[1] <= b[1], (a, b), (b, a))
}

/// Whether a point lies on the closed segment from `a` to `b`.
pub(super) fn on_edge(point: [f64; 2], a: [f64; 2], b: [f64; 2]) -> bool {
    (0..2).all(|i| a[i].min(b[i]) <= point[i] && point[i] <= a[i].max(b[i]))
        && orient2d(&a, &b, &point) == Ok(Sign::Zero)
}

/// Eight points, or eight times one.
#[derive(Clone, Copy)]
struct Eight<S: Simd> {
    x: f64x8<S>,
    y: f64x8<S>,
}

impl<S: Simd> Eight<S> {
    #[inline(always)]
    fn splat(simd: S, [x, y]: [f64; 2]) -> Self {
        Self { x: f64x8::splat(simd, x), y: f64x8::splat(simd, y) }
    }

    #[inline(always)]
    fn load(simd: S, points: &[[f64; 2]]) -> Self {
        let (low, high) = points[..8].as_flattened().split_at(8);
        let (x, y) = f64x8::from_slice(simd, low).deinterleave(f64x8::from_slice(simd, high));
        Self { x, y }
    }

    #[inline(always)]
    fn within(self, lower: Self, upper: Self) -> u64 {
        let across = lower.x.simd_le(self.x) & self.x.simd_le(upper.x);
        (across & lower.y.simd_le(self.y) & self.y.simd_le(upper.y)).to_bitmask()
    }

    /// The lanes where the point's ray crosses the edge from `a` to `b`, and those where the point is
    /// too close to the edge's line to be sure.
    #[inline(always)]
    fn crossings(self, a: Self, b: Self) -> (u64, u64) {
        // Ordering the ends first would put a long chain of scalar steps before every vector one.
        let (first, second) = ((b.x - a.x) * (self.y - a.y), (b.y - a.y) * (self.x - a.x));
        // Each product carries three roundings and the difference keeps its sign. On overflow the
        // bound is infinite or NaN, and nothing compares above it.
        let error = (first.abs() + second.abs()).mul_add(4.0 * ROUNDOFF, UNDERFLOW);
        let (past_a, past_b) = (a.y.simd_le(self.y), b.y.simd_le(self.y));
        let crossed = (past_a ^ past_b) & (second.simd_lt(first) ^ past_b);
        let level = (past_a | past_b) & self.y.simd_le(a.y.max(b.y));
        (crossed.to_bitmask(), (level & !error.simd_lt((first - second).abs())).to_bitmask())
    }
}

/// Which of up to 64 points lie in a closed box.
#[inline(always)]
pub(super) fn within<S: Simd>(
    simd: S,
    points: &[[f64; 2]],
    lower: [f64; 2],
    upper: [f64; 2],
) -> u64 {
    let ((eights, rest), mut found) = (points.as_chunks::<8>(), 0);
    let corners = (Eight::splat(simd, lower), Eight::splat(simd, upper));
    for (at, eight) in eights.iter().enumerate() {
        found |= Eight::load(simd, eight).within(corners.0, corners.1) << (8 * at);
    }
    for (i, point) in rest.iter().enumerate() {
        let inside = (0..2).all(|i| lower[i] <= point[i] && point[i] <= upper[i]);
        found |= u64::from(inside) << (8 * eights.len() + i);
    }
    found
}

/// The exact count for one point.
pub(super) struct Tally {
    point: [f64; 2],
    odd: bool,
    touched: bool,
}

impl Tally {
    pub(super) fn new(point: [f64; 2], odd: bool) -> Self {
        Self { point, odd, touched: false }
    }

    #[inline]
    pub(super) fn edge(&mut self, a: [f64; 2], b: [f64; 2]) {
        let ((a, b), [x, y]) = (upward(a, b), self.point);
        if a[1] <= y && y <= b[1] {
            match orient2d(&a, &b, &self.point) {
                Ok(Sign::Zero) => self.touched |= a[0].min(b[0]) <= x && x <= a[0].max(b[0]),
                side => self.odd ^= side == Ok(Sign::Positive) && y < b[1],
            }
        }
    }

    #[inline]
    pub(super) fn run(&mut self, run: &Run, vertices: &[[f64; 2]]) {
        let [x, y] = self.point;
        if (run.lower[1] <= y) & (y <= run.upper[1]) & (x <= run.upper[0]) {
            let own = &vertices[run.edges.start as usize..=run.edges.end as usize];
            own.windows(2).for_each(|ends| self.edge(ends[0], ends[1]));
        }
    }

    pub(super) fn step(&mut self, height: f64) {
        self.odd ^= height <= self.point[1];
    }

    pub(super) fn is_inside(&self, boundary: Boundary) -> bool {
        if self.touched { boundary == Boundary::Included } else { self.odd }
    }
}

/// The count for up to 64 points, and which of them came too close to an edge to be sure.
pub(super) struct Tallies {
    x: [[f64; 8]; 8],
    y: [[f64; 8]; 8],
    /// Where each point was among those offered.
    positions: [u8; 64],
    len: usize,
    odd: u64,
    unsure: u64,
}

impl Tallies {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { x: [[0.0; 8]; 8], y: [[0.0; 8]; 8], positions: [0; 64], len: 0, odd: 0, unsure: 0 }
    }

    /// Starts on the `wanted` points, packed into as few vectors as they fill.
    #[inline(always)]
    pub(super) fn start(&mut self, points: &[[f64; 2]], wanted: u64, odd: bool) {
        for (at, position) in bits(wanted).enumerate() {
            [self.x.as_flattened_mut()[at % 64], self.y.as_flattened_mut()[at % 64]] =
                points[position];
            self.positions[at % 64] = position as u8;
        }
        (self.len, self.unsure) = (wanted.count_ones() as usize, 0);
        self.odd = if odd { u64::MAX } else { 0 };
    }

    #[inline(always)]
    fn eight<S: Simd>(&self, simd: S, first: usize) -> Eight<S> {
        let (x, y) = (&self.x[first / 8 % 8], &self.y[first / 8 % 8]);
        Eight { x: f64x8::from_slice(simd, x), y: f64x8::from_slice(simd, y) }
    }

    #[inline(always)]
    pub(super) fn edge<S: Simd>(&mut self, simd: S, a: [f64; 2], b: [f64; 2]) {
        let (a, b, mut first) = (Eight::splat(simd, a), Eight::splat(simd, b), 0);
        while first < self.len {
            let (crossed, unsure) = self.eight(simd, first).crossings(a, b);
            self.odd ^= crossed << first;
            self.unsure |= unsure << first;
            first += 8;
        }
    }

    #[inline(always)]
    pub(super) fn step<S: Simd>(&mut self, simd: S, height: f64) {
        let mut first = 0;
        while first < self.len {
            self.odd ^= self.eight(simd, first).y.simd_ge(height).to_bitmask() << first;
            first += 8;
        }
    }

    /// There must be [`RUN`] vertices after the run's first, whatever its length.
    #[inline(always)]
    pub(super) fn run<S: Simd>(&mut self, simd: S, run: &Run, vertices: &[[f64; 2]]) {
        let own = &vertices[run.edges.start as usize..][..RUN + 1];
        let (lower, upper) = (Eight::splat(simd, run.lower), Eight::splat(simd, run.upper));
        let (ends, mut close, mut first) = ([own[0][1], own[run.edges.len()][1]], 0, 0);
        while first < self.len {
            let points = self.eight(simd, first);
            let steps = points.y.simd_ge(ends[0]) ^ points.y.simd_ge(ends[1]);
            self.odd ^= (steps & points.x.simd_lt(lower.x)).to_bitmask() << first;
            close |= points.within(lower, upper) << first;
            first += 8;
        }
        let (a, b) = (Eight::load(simd, own), Eight::load(simd, &own[1..]));
        let edges = low_bits(run.edges.len());
        for at in bits(close & low_bits(self.len)) {
            let point = [self.x.as_flattened()[at % 64], self.y.as_flattened()[at % 64]];
            let (crossed, unsure) = Eight::splat(simd, point).crossings(a, b);
            self.odd ^= u64::from((crossed & edges).count_ones() % 2) << at;
            self.unsure |= u64::from(unsure & edges != 0) << at;
        }
    }

    /// The points that are surely inside, and those that are unsure, by their first positions.
    #[inline(always)]
    pub(super) fn finish(&self) -> [u64; 2] {
        let mut masks = [0; 2];
        for (mask, packed) in masks.iter_mut().zip([self.odd & !self.unsure, self.unsure]) {
            for at in bits(packed & low_bits(self.len)) {
                *mask |= 1 << self.positions[at % 64];
            }
        }
        masks
    }
}
