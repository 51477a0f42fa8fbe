//! The vector scans over segments and triangles, in plain `f64`.

use std::array::from_fn;

use slantwise::InstructionSet;
use slantwise::probe::{Kernel, Lanes, Simd};

use crate::rivals::Stroke;
use crate::shapes::Point;

/// Sixteen shapes of `N` vertices in columns. Spare lanes are NaN, and meet nothing.
#[repr(align(64))]
struct Block<const N: usize>([[[f64; 16]; 2]; N]);

pub(crate) struct Scan<const N: usize>(Vec<Block<N>>);

impl<const N: usize> Scan<N> {
    pub(crate) fn new(shapes: &[[Point; N]]) -> Self {
        let column = |run: &[[Point; N]], vertex: usize, axis: usize| {
            from_fn(|lane| run.get(lane).map_or(f64::NAN, |shape| shape[vertex][axis]))
        };
        let block = |run| Block(from_fn(|vertex| from_fn(|axis| column(run, vertex, axis))));
        Self(shapes.chunks(16).map(block).collect())
    }
}

impl Scan<3> {
    pub(crate) fn stab(&self, point: &Point) -> usize {
        InstructionSet::best().run(Stabbing(self, *point))
    }
}

impl Scan<2> {
    /// It takes collinear segments to meet.
    pub(crate) fn count(&self, stroke: Stroke) -> usize {
        InstructionSet::best().run(Counting(self, stroke))
    }
}

struct Counting<'a>(&'a Scan<2>, Stroke);

impl Kernel for Counting<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let (Self(scan, Stroke { ends: [p, q], is_line }), mut count) = (self, 0);
        let (x, y) = (Lanes::splat(simd, p[0]), Lanes::splat(simd, p[1]));
        let (dx, dy) = (Lanes::splat(simd, q[0] - p[0]), Lanes::splat(simd, q[1] - p[1]));
        let zero = Lanes::splat(simd, 0.0);
        for Block([[ax, ay], [bx, by]]) in &scan.0 {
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

struct Stabbing<'a>(&'a Scan<3>, Point);

impl Kernel for Stabbing<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let (Self(scan, [x, y]), mut count) = (self, 0);
        let (x, y, zero) = (Lanes::splat(simd, x), Lanes::splat(simd, y), Lanes::splat(simd, 0.0));
        for Block([a, b, c]) in &scan.0 {
            let a = [Lanes::load(simd, &a[0]) - x, Lanes::load(simd, &a[1]) - y];
            let b = [Lanes::load(simd, &b[0]) - x, Lanes::load(simd, &b[1]) - y];
            let c = [Lanes::load(simd, &c[0]) - x, Lanes::load(simd, &c[1]) - y];
            let first = a[0] * b[1] - a[1] * b[0];
            let (second, third) = (b[0] * c[1] - b[1] * c[0], c[0] * a[1] - c[1] * a[0]);
            count +=
                (zero.at_most(first * second) & zero.at_most(first * third)).count_ones() as usize;
        }
        count
    }
}
