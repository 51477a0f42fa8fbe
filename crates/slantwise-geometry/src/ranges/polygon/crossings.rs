//! Counting the edges that a ray towards +x crosses: exactly for one point, filtered for sixteen.

use slantwise_exact::{Sign, orient2d};

use crate::Boundary;
use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::{Lanes, Simd};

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

/// Which of up to 64 points lie in a closed box.
#[inline(always)]
pub(super) fn within<S: Simd>(
    simd: S,
    points: &[[f64; 2]],
    lower: [f64; 2],
    upper: [f64; 2],
) -> u64 {
    let (runs, rest) = points.as_chunks::<8>();
    let bounds = [lower, upper].map(|corner| std::array::from_fn(|k| corner[k % 2]));
    let (lower_lanes, upper_lanes) = (Lanes::load(simd, &bounds[0]), Lanes::load(simd, &bounds[1]));
    let mut found = 0;
    for (run, points) in runs.iter().enumerate() {
        let Some(values) = points.as_flattened().first_chunk() else { break };
        let values = Lanes::load(simd, values);
        // Two bits a point, which are joined and then packed.
        let spans = lower_lanes.at_most(values) & values.at_most(upper_lanes);
        let mut both = spans & spans >> 1 & 0x5555;
        both = (both | both >> 1) & 0x3333;
        both = (both | both >> 2) & 0x0f0f;
        found |= u64::from((both | both >> 4) & 0xff) << (8 * run);
    }
    for (i, point) in rest.iter().enumerate() {
        let inside = (0..2).all(|i| lower[i] <= point[i] && point[i] <= upper[i]);
        found |= u64::from(inside) << (8 * runs.len() + i);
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

    pub(super) fn step(&mut self, height: f64) {
        self.odd ^= height <= self.point[1];
    }

    pub(super) fn is_inside(&self, boundary: Boundary) -> bool {
        if self.touched { boundary == Boundary::Included } else { self.odd }
    }
}

/// The count for sixteen points, and which of them came too close to an edge to be sure.
pub(super) struct Tallies<S: Simd> {
    simd: S,
    x: Lanes<S>,
    y: Lanes<S>,
    pub(super) odd: u16,
    pub(super) unsure: u16,
}

impl<S: Simd> Tallies<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, x: &[f64; 16], y: &[f64; 16], odd: bool) -> Self {
        let odd = if odd { u16::MAX } else { 0 };
        Self { simd, x: Lanes::load(simd, x), y: Lanes::load(simd, y), odd, unsure: 0 }
    }

    #[inline(always)]
    pub(super) fn edge(&mut self, a: [f64; 2], b: [f64; 2]) {
        // Ordering the ends first would put a long chain of scalar steps before every vector one.
        let simd = self.simd;
        let (ay, by) = (Lanes::splat(simd, a[1]), Lanes::splat(simd, b[1]));
        let first = Lanes::splat(simd, b[0] - a[0]) * (self.y - ay);
        let second = Lanes::splat(simd, b[1] - a[1]) * (self.x - Lanes::splat(simd, a[0]));
        // Each product carries three roundings and the difference keeps its sign. On overflow the
        // bound is infinite or NaN, and nothing compares above it.
        let error = (first.abs() + second.abs())
            .mul_add(Lanes::splat(simd, 4.0 * ROUNDOFF), Lanes::splat(simd, UNDERFLOW));
        let (past_a, past_b) = (ay.at_most(self.y), by.at_most(self.y));
        self.odd ^= (past_a ^ past_b) & (second.below(first) ^ past_b);
        let level = (past_a | past_b) & self.y.at_most(ay.max(by));
        self.unsure |= level & !error.below((first - second).abs());
    }

    #[inline(always)]
    pub(super) fn step(&mut self, height: f64) {
        self.odd ^= Lanes::splat(self.simd, height).at_most(self.y);
    }
}
