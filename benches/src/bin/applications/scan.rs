//! The vector scan over segments, in plain `f64`.

use std::array::from_fn;

use slantwise::InstructionSet;
use slantwise::probe::{Kernel, Lanes, Simd};

use crate::rivals::Stroke;
use crate::shapes::Segment;

/// Sixteen segments in columns. Spare lanes are NaN, and meet nothing.
#[repr(align(64))]
struct Block([[f64; 16]; 4]);

pub(crate) struct Scan(Vec<Block>);

impl Scan {
    pub(crate) fn new(segments: &[Segment]) -> Self {
        let number = |run: &[Segment], lane: usize, at: usize| {
            run.get(lane).map_or(f64::NAN, |segment| segment.as_flattened()[at])
        };
        let block = |run| Block(from_fn(|at| from_fn(|lane| number(run, lane, at))));
        Self(segments.chunks(16).map(block).collect())
    }

    /// It takes collinear segments to meet.
    pub(crate) fn count(&self, stroke: Stroke) -> usize {
        InstructionSet::best().run(Counting(self, stroke))
    }
}

struct Counting<'a>(&'a Scan, Stroke);

impl Kernel for Counting<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let (Self(scan, Stroke { ends: [p, q], is_line }), mut count) = (self, 0);
        let (x, y) = (Lanes::splat(simd, p[0]), Lanes::splat(simd, p[1]));
        let (dx, dy) = (Lanes::splat(simd, q[0] - p[0]), Lanes::splat(simd, q[1] - p[1]));
        let zero = Lanes::splat(simd, 0.0);
        for Block([ax, ay, bx, by]) in &scan.0 {
            let (ax, ay) = (Lanes::load(simd, ax) - x, Lanes::load(simd, ay) - y);
            let (bx, by) = (Lanes::load(simd, bx) - x, Lanes::load(simd, by) - y);
            let (first, second) = (dx * ay - dy * ax, dx * by - dy * bx);
            let mut met = (first * second).at_most(zero);
            if !is_line {
                let near = ax * by - ay * bx;
                met &= (near * (near + first - second)).at_most(zero);
            }
            count += met.count_ones() as usize;
        }
        count
    }
}
