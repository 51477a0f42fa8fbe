//! Polygons within one cell: which parts hold a point, from the edges that touch the cell alone.
//!
//! A part holds a point if the ray from it towards +x crosses an odd number of edges. Give each
//! edge a *step* at either end that is right of the cell: one more crossing if that end is not
//! above the point. Every vertex ends two edges, so the steps leave the parity as it is. But now
//! an edge that misses the cell adds the same for all points of the cell, and one bit stands for
//! all such edges.
//!
//! ```text
//!   +-------+     b      The ray from p crosses ab, and a is a step for p: even.
//!   |  p----|----/--     The ray from q passes below a, which is no step for q: even.
//!   |       |   a
//!   |  q----|-------
//!   +-------+
//! ```

use fearless_simd::{f64x8, prelude::*};
use slantwise_exact::{Sign, orient2d};
use slantwise_geometry::probe::bits;
use slantwise_geometry::{Boundary, Polygon, Range};

use crate::grid::Bounds;

use crate::node::Record;

/// The edges in a window.
pub(crate) const WIDTH: usize = 7;

/// Consecutive vertices of a ring. Edge `i` runs from vertex `i` to the next.
#[repr(align(128))]
pub(crate) struct Window {
    pub(crate) x: [f64; WIDTH + 1],
    pub(crate) y: [f64; WIDTH + 1],
}

impl Window {
    #[inline(always)]
    pub(crate) fn edge(&self, i: usize) -> [[f64; 2]; 2] {
        [[self.x[i], self.y[i]], [self.x[i + 1], self.y[i + 1]]]
    }

    /// Masks whose bits add up to the record's crossings and steps, and the edges that pass too
    /// close to the point to be sure.
    #[inline(always)]
    fn crossings<S: Simd>(&self, simd: S, record: &Record, [x, y]: [f64; 2]) -> (u8, u8) {
        let (x, y) = (f64x8::splat(simd, x), f64x8::splat(simd, y));
        let (ax, ay) = (f64x8::from_slice(simd, &self.x), f64x8::from_slice(simd, &self.y));
        let (bx, by) = (ax.slide::<1>(ax), ay.slide::<1>(ay));
        let (first, second) = ((bx - ax) * (y - ay), (by - ay) * (x - ax));
        // Each product carries three roundings, and the difference keeps its sign. On overflow the
        // bound is infinite or NaN, and nothing compares above it.
        let error = (first.abs() + second.abs()) * (2.0 * f64::EPSILON) + f64::MIN_POSITIVE;
        let sure = error.simd_lt((first - second).abs()).to_bitmask() as u8;
        let (past_a, past_b) = (ay.simd_le(y).to_bitmask() as u8, by.simd_le(y).to_bitmask() as u8);
        let crossed = (past_a ^ past_b) & (second.simd_lt(first).to_bitmask() as u8 ^ past_b);
        let level = (past_a | past_b) & y.simd_le(ay.max(by)).to_bitmask() as u8;
        let steps = past_a & record.steps[0] ^ past_b & record.steps[1];
        (crossed & record.edges ^ steps, level & !sure & record.edges)
    }

    /// The edges of a record that may be within a [`safe_margin`] of a point.
    #[inline(always)]
    fn near<S: Simd>(&self, simd: S, record: &Record, [x, y]: [f64; 2], margin: f64) -> u8 {
        let (x, y) = (f64x8::from_slice(simd, &self.x) - x, f64x8::from_slice(simd, &self.y) - y);
        let (next_x, next_y) = (x.slide::<1>(x), y.slide::<1>(y));
        let beside = x.min(next_x).max(-x.max(next_x)).max(y.min(next_y).max(-y.max(next_y)));
        let (run, rise) = (next_x - x, next_y - y);
        let (reach, height) = ((run.abs() + rise.abs()) * margin, (run * y - rise * x).abs());
        // Nothing is less than an overflow, and underflow adds less than the floor.
        let is_off_line = (reach + f64::MIN_POSITIVE).simd_lt(height) & height.simd_lt(f64::MAX);
        !((beside.simd_gt(margin) | is_off_line).to_bitmask() as u8) & record.edges
    }

    /// The exact form of [`crossings`](Self::crossings): their mask, and whether the point is on
    /// an edge.
    #[cold]
    #[inline(never)]
    fn exact_crossings(&self, record: &Record, point: [f64; 2]) -> (u8, bool) {
        let ([x, y], mut odd, mut touched) = (point, 0, false);
        for i in bits(record.edges) {
            let [a, b] = self.edge(i);
            odd ^= u8::from(a[1] <= y) << i & record.steps[0];
            odd ^= u8::from(b[1] <= y) << i & record.steps[1];
            let (low, high) = if a[1] <= b[1] { (a, b) } else { (b, a) };
            if low[1] <= y && y <= high[1] {
                match orient2d(&low, &high, &point) {
                    Ok(Sign::Zero) => touched |= a[0].min(b[0]) <= x && x <= a[0].max(b[0]),
                    side => odd ^= u8::from(side == Ok(Sign::Positive) && y < high[1]) << i,
                }
            }
        }
        (odd, touched)
    }
}

/// Appends a polygon's windows, and its records for the whole plane.
pub(crate) fn add(
    polygon: &Polygon,
    is_outline: bool,
    range: u32,
    windows: &mut Vec<Window>,
    to: &mut Vec<Record>,
) {
    let flags = match polygon.boundary() {
        _ if is_outline => Record::OUTLINE,
        Boundary::Included => Record::CLOSED,
        _ => 0,
    };
    for part in polygon.parts() {
        for ring in part {
            for start in (0..ring.len() - 1).step_by(WIDTH) {
                let count = WIDTH.min(ring.len() - 1 - start);
                let column =
                    |axis: usize| std::array::from_fn(|i| ring[start + i.min(count)][axis]);
                let (window, edges) = (windows.len() as u32, (1 << count) - 1);
                to.push(Record { range, window, edges, steps: [0; 2], flags });
                windows.push(Window { x: column(0), y: column(1) });
            }
        }
        if let Some(last) = to.last_mut() {
            last.flags |= Record::LAST;
        }
    }
}

/// What a part's records so far add up to, for one point.
#[derive(Default)]
pub(crate) struct Tally {
    odd: u8,
    touched: bool,
}

impl Tally {
    /// Goes on through up to 64 records, and marks the last one of each part that holds the point.
    /// The second mask marks the records of outlines that pass too near it to tell.
    #[inline(always)]
    pub(crate) fn parts_holding<S: Simd>(
        &mut self,
        simd: S,
        (windows, margins): (&[Window], &[f64]),
        records: &[Record],
        point: [f64; 2],
    ) -> (u64, u64) {
        let (mut found, mut unsettled) = (0, 0);
        for (at, record) in records.iter().enumerate().filter(|(_, record)| record.edges != 0) {
            let window = &windows[record.window as usize];
            let (mut crossings, unsure) = window.crossings(simd, record, point);
            if unsure != 0 {
                let on_edge;
                (crossings, on_edge) = window.exact_crossings(record, point);
                self.touched |= on_edge;
            }
            if record.is(Record::OUTLINE) {
                let is_near = window.near(simd, record, point, margins[record.range as usize]) != 0;
                self.touched |= is_near;
                unsettled |= u64::from(self.touched & record.is(Record::LAST)) << at;
            }
            self.odd ^= crossings ^ record.flags & Record::ODD;
            let is_odd = self.odd.count_ones() % 2 == 1;
            let inside = if self.touched { record.is(Record::CLOSED) } else { is_odd };
            let is_last = record.is(Record::LAST);
            found |= u64::from(is_last & inside) << at;
            self.odd &= u8::from(is_last).wrapping_sub(1);
            self.touched &= !is_last;
        }
        (found, unsettled)
    }
}

/// A point of the plane, in code that is compiled for every dimension.
#[inline(always)]
pub(crate) fn planar<const D: usize>(point: &[f64; D]) -> [f64; 2] {
    [point[0], point[1 % D]]
}

/// An outline's margin, widened by far more than rounding can move a coordinate near it; 0 stays 0.
pub(crate) fn safe_margin((polygon, margin): (&Polygon, f64)) -> f64 {
    if margin == 0.0 {
        return margin;
    }
    let Bounds::<2> { lower, upper } = bounds(polygon, 0.0);
    let size = lower.iter().chain(&upper).fold(margin, |size, x| x.abs().max(size));
    (margin + 64.0 * f64::EPSILON * size).min(f64::MAX)
}

/// A polygon's bounds and a margin round them, in code that is compiled for every dimension.
pub(crate) fn bounds<const D: usize>(polygon: &Polygon, margin: f64) -> Bounds<D> {
    polygon.bounds().map_or(Bounds::EVERYTHING, |(lower, upper)| Bounds {
        lower: std::array::from_fn(|i| (lower[i % 2] - margin).max(f64::MIN)),
        upper: std::array::from_fn(|i| (upper[i % 2] + margin).min(f64::MAX)),
    })
}
