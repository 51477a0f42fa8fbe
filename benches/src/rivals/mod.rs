//! The rivals that several topics share. They work in plain `f64`, as their users would.
//!
//! A shape implements [`Region`] once, and then serves the scan, the k-d tree and rstar.

mod columns;
mod kd_tree;
mod linear;
pub mod qhull;
#[cfg(feature = "rstar")]
pub mod rtree;

use fearless_simd::{f64x8, prelude::*};
use slantwise_geometry::Relation;

pub use columns::{Block, Scan};
pub use kd_tree::{Found, KdTree};
pub use linear::{Facets, Plane};

/// A query shape, as the rivals see it.
pub trait Region<const D: usize> {
    /// What is left of the shape inside a box, such as the facets that are not settled yet.
    type State: Copy;

    /// The state that stands for the whole shape.
    fn start(&self) -> Self::State;

    /// Where a box lies. It may narrow the state for everything within the box.
    fn classify(&self, state: &mut Self::State, bounds: &Bounds<D>) -> Relation;

    /// Whether a box may hold a point of the shape: all that a tree without counts asks.
    #[inline(always)]
    fn meets(&self, bounds: &Bounds<D>) -> bool {
        self.classify(&mut self.start(), bounds) != Relation::Outside
    }

    /// Whether a point is in the shape.
    fn contains(&self, point: &[f64; D]) -> bool;

    /// A bit for each point of the block that is in the shape. Mark it `#[inline(always)]`.
    fn select<S: Simd>(&self, simd: S, state: Self::State, block: &Block<'_, D>) -> u64;
}

/// A closed axis-parallel box.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<const D: usize> {
    /// The least coordinate on each axis.
    pub lower: [f64; D],
    /// The greatest coordinate on each axis.
    pub upper: [f64; D],
}

impl<const D: usize> Bounds<D> {
    /// The smallest box around the points.
    #[inline]
    pub fn around<'a>(points: impl IntoIterator<Item = &'a [f64; D]>) -> Self {
        let mut bounds = Self { lower: [f64::INFINITY; D], upper: [f64::NEG_INFINITY; D] };
        for point in points {
            for i in 0..D {
                bounds.lower[i] = bounds.lower[i].min(point[i]);
                bounds.upper[i] = bounds.upper[i].max(point[i]);
            }
        }
        bounds
    }
}

impl<const D: usize> Region<D> for Bounds<D> {
    type State = ();

    fn start(&self) {}

    #[inline(always)]
    fn classify(&self, (): &mut (), other: &Bounds<D>) -> Relation {
        if !self.meets(other) {
            Relation::Outside
        } else if self.contains(&other.lower) & self.contains(&other.upper) {
            Relation::Inside
        } else {
            Relation::Crossed
        }
    }

    #[inline(always)]
    fn meets(&self, other: &Bounds<D>) -> bool {
        let overlaps =
            |i: usize| (self.lower[i] <= other.upper[i]) & (other.lower[i] <= self.upper[i]);
        (0..D).fold(true, |all, i| all & overlaps(i))
    }

    #[inline(always)]
    fn contains(&self, point: &[f64; D]) -> bool {
        self.meets(&Self { lower: *point, upper: *point })
    }

    #[inline(always)]
    fn select<S: Simd>(&self, simd: S, (): (), block: &Block<'_, D>) -> u64 {
        block.select(
            simd,
            #[inline(always)]
            |point| {
                let mut inside = u64::MAX;
                for i in 0..D {
                    let above = point[i].simd_ge(f64x8::splat(simd, self.lower[i]));
                    inside &=
                        (above & point[i].simd_le(f64x8::splat(simd, self.upper[i]))).to_bitmask();
                }
                inside
            },
        )
    }
}
