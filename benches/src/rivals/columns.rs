//! Points stored in columns, and the vector scan over them.

use std::array::from_fn;

use fearless_simd::{f64x8, prelude::*};
use slantwise_geometry::probe::{InstructionSet, Kernel, low_bits};

use super::Region;

/// Eight coordinates, aligned so that a load never spans two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Eight([f64; 8]);

/// Groups of eight points, each group in columns.
#[derive(Clone, Debug, Default)]
pub(super) struct Columns<const D: usize>(Vec<[Eight; D]>);

impl<const D: usize> Columns<D> {
    /// Appends points from the start of a new group, and returns that group's number.
    pub(super) fn push(&mut self, points: &[[f64; D]]) -> usize {
        let first = self.0.len();
        self.0.extend(points.chunks(8).map(|group| {
            from_fn(|i| Eight(from_fn(|lane| group.get(lane).map_or(0.0, |point| point[i]))))
        }));
        first
    }

    #[inline(always)]
    pub(super) fn block(&self, group: usize, len: usize) -> Block<'_, D> {
        Block { groups: &self.0[group..group + len.div_ceil(8)], len }
    }
}

/// Up to 64 points in columns.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a, const D: usize> {
    groups: &'a [[Eight; D]],
    len: usize,
}

impl<const D: usize> Block<'_, D> {
    /// A bit for each point that passes a test. The test gets the coordinates of eight points and
    /// gives eight bits; mark it `#[inline(always)]`, or it loses the vector instructions.
    #[inline(always)]
    pub fn select<S: Simd>(&self, simd: S, test: impl Fn([f64x8<S>; D]) -> u64) -> u64 {
        // A full block has a constant trip count, and so is unrolled.
        match <&[_; 8]>::try_from(self.groups) {
            Ok(full) => select_in(simd, full, test) & low_bits(self.len),
            Err(_) => select_in(simd, self.groups, test) & low_bits(self.len),
        }
    }
}

#[inline(always)]
fn select_in<S: Simd, const D: usize>(
    simd: S,
    groups: &[[Eight; D]],
    test: impl Fn([f64x8<S>; D]) -> u64,
) -> u64 {
    let mut found = 0;
    for (k, group) in groups.iter().enumerate() {
        let mut point = [f64x8::splat(simd, 0.0); D];
        for i in 0..D {
            point[i] = f64x8::from_slice(simd, &group[i].0);
        }
        found |= test(point) << (8 * k);
    }
    found
}

/// No index: every query tests every point, with vector instructions.
#[derive(Clone, Debug)]
pub struct Scan<const D: usize> {
    columns: Columns<D>,
    len: usize,
    instructions: InstructionSet,
}

impl<const D: usize> Scan<D> {
    /// Copies the points into columns.
    pub fn new(points: &[[f64; D]]) -> Self {
        let mut columns = Columns::default();
        columns.push(points);
        Self { columns, len: points.len(), instructions: InstructionSet::best() }
    }

    /// The same scan, with other instructions than the best.
    #[must_use]
    pub fn with_instructions(self, instructions: InstructionSet) -> Self {
        Self { instructions, ..self }
    }

    /// The number of points in a region.
    pub fn count(&self, region: &impl Region<D>) -> usize {
        self.instructions.run(Counting(self, region))
    }
}

struct Counting<'a, R, const D: usize>(&'a Scan<D>, &'a R);

impl<R: Region<D>, const D: usize> Kernel for Counting<'_, R, D> {
    type Output = usize;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> usize {
        let Self(scan, region) = self;
        let mut count = 0;
        for start in (0..scan.len).step_by(64) {
            let block = scan.columns.block(start / 8, (scan.len - start).min(64));
            count += region.select(simd, region.start(), &block).count_ones() as usize;
        }
        count
    }
}
