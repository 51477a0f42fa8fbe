//! Up to 64 ranges at one node, one a lane, and their test against one of its children.
//!
//! A range that still has several open surfaces has one in each of the first few [`Layer`]s of its
//! block. Ranges with more come first, so each layer fills a prefix of the lanes:
//!
//! ```text
//! lane      0 1 2 3 4 5 6 7
//! layer 0   a a c b a c a b
//! layer 1   b c d d
//! layer 2   d
//! ```

use fearless_simd::prelude::*;
use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{FAN_OUT, Lanes, Surface, low_bits};

use super::frame::{Child, Frame};
use super::window::Ramps;

/// The lanes of a block: one for each bit of a mask.
pub(super) const WIDTH: usize = 64;

/// A value for each lane of a block.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Column<T>(pub(super) [T; WIDTH]);

impl<T: Copy + Default> Column<T> {
    pub(super) fn new() -> Self {
        Self([T::default(); WIDTH])
    }
}

impl<T> Column<T> {
    /// The lanes from `at`, which is a multiple of the vector's length.
    #[inline(always)]
    fn load<S: Simd, V: SimdBase<S, Element = T>>(&self, simd: S, at: usize) -> V {
        V::from_slice(simd, &self.0[at & (WIDTH - V::LEN)..][..V::LEN])
    }

    #[inline(always)]
    pub(super) fn store<S: Simd, V: SimdBase<S, Element = T>>(&mut self, at: usize, values: V) {
        values.store_slice(&mut self.0[at & (WIDTH - V::LEN)..][..V::LEN]);
    }
}

impl Column<f64> {
    #[inline(always)]
    fn wide<S: Simd>(&self, simd: S, group: usize) -> Lanes<S> {
        Lanes::load(simd, &self.0.as_chunks().0[group % (WIDTH / FAN_OUT)])
    }
}

impl Column<f32> {
    #[inline(always)]
    fn narrow<S: Simd>(&mut self, group: usize, values: Lanes<S>) {
        let narrow = &mut self.0.as_chunks_mut::<FAN_OUT>().0[group % (WIDTH / FAN_OUT)];
        let wide = values.to_array();
        for lane in 0..FAN_OUT {
            narrow[lane] = wide[lane] as f32;
        }
    }
}

impl Column<u32> {
    /// Adds a number to the chosen lanes among the first `len`.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&mut self, simd: S, len: usize, lanes: u64, terms: Terms<'_>) {
        let mut at = 0;
        while at < len {
            let terms = match terms {
                Terms::All(term) => S::u32s::splat(simd, term),
                Terms::Each(terms) => terms.load(simd, at),
            };
            let chosen = S::mask32s::from_bitmask(simd, lanes >> (at % WIDTH));
            let sums =
                self.load::<S, S::u32s>(simd, at) + chosen.select(terms, S::u32s::splat(simd, 0));
            self.store(at, sums);
            at += S::u32s::LEN;
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Terms<'a> {
    All(u32),
    Each(&'a Column<u32>),
}

/// A range that crosses a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Visitor {
    pub(super) range: u32,
    /// The place of its first surface among those of the batch.
    pub(super) first: u32,
    /// A bit for each of its surfaces that the cell is not known to be inside. Never zero.
    pub(super) open: u32,
}

/// Surfaces in columns, on their way into a [`Layer`].
pub(super) struct Gathered<const D: usize> {
    vector: [Column<f64>; D],
    offset: Column<f64>,
    error: Column<f64>,
    curvature: Column<f64>,
}

impl<const D: usize> Gathered<D> {
    pub(super) fn new() -> Self {
        let zeros = Column::new();
        Self { vector: [zeros; D], offset: zeros, error: zeros, curvature: zeros }
    }

    #[inline(always)]
    pub(super) fn set<const ROUND: bool>(&mut self, lane: usize, surface: &Surface<D>) {
        for i in 0..D {
            self.vector[i].0[lane] = surface.vector[i];
        }
        (self.offset.0[lane], self.error.0[lane]) = (surface.offset, surface.error);
        if ROUND {
            self.curvature.0[lane] = surface.curvature;
        }
    }
}

/// One surface of each of a block's first `len` ranges, in the node's frame: a function within
/// `error` of `height + Σ gradient[k] t[k] + curvature lift`, whose terms add up to at most 1 in size.
#[derive(Clone)]
pub(super) struct Layer<const D: usize> {
    pub(super) len: usize,
    /// Each surface's bit in [`Visitor::open`].
    pub(super) bits: Column<u32>,
    height: Column<f32>,
    gradient: [Column<f32>; D],
    curvature: Column<f32>,
    error: Column<f32>,
}

impl<const D: usize> Layer<D> {
    /// A term is rounded to `f32` in both factors and their product, and meets D + 1 sums. The
    /// reach takes D + 1 more sums. The rest covers the error's own rounding, and all in `f64`.
    const ROUNDING: f64 = (2 * D + 10) as f64 * (f32::EPSILON as f64 / 2.0);

    pub(super) fn new() -> Self {
        let zeros = Column::new();
        Self {
            len: 0,
            bits: Column::new(),
            height: zeros,
            gradient: [zeros; D],
            curvature: zeros,
            error: zeros,
        }
    }

    /// Brings the surfaces into a frame.
    #[inline(always)]
    pub(super) fn fill<S: Simd, const ROUND: bool>(
        &mut self,
        simd: S,
        from: &Gathered<D>,
        frame: &Frame<D>,
    ) {
        for group in 0..self.len.div_ceil(FAN_OUT) {
            let (zero, sign) = (Lanes::splat(simd, 0.0), from.curvature.wide(simd, group));
            let (mut normal, mut height) = ([zero; D], zero);
            let mut error = from.error.wide(simd, group) + Lanes::splat(simd, frame.floor);
            for i in 0..D {
                let (vector, origin) =
                    (from.vector[i].wide(simd, group), Lanes::splat(simd, frame.origin[i]));
                if ROUND {
                    let way = origin - vector;
                    (normal[i], height) = (way + way, way.mul_add(way, height));
                } else {
                    (normal[i], height) = (vector, vector.mul_add(origin, height));
                }
                error = normal[i].abs().mul_add(Lanes::splat(simd, frame.slack[i]), error);
            }
            if ROUND {
                error = height.mul_add(Lanes::splat(simd, Enclosure::<D>::ROUNDING), error);
            }
            let (height, lift) =
                (height - from.offset.wide(simd, group), Lanes::splat(simd, frame.lift));
            let (mut gradient, mut size) = (normal, height.abs() + error);
            for k in 0..D {
                gradient[k] = normal[k] * Lanes::splat(simd, frame.basis[k][k]);
                for i in k + 1..D {
                    gradient[k] =
                        normal[i].mul_add(Lanes::splat(simd, frame.basis[k][i]), gradient[k]);
                }
                size = size + gradient[k].abs();
            }
            let scale = Lanes::splat(simd, 1.0) / if ROUND { size + lift } else { size };
            self.error.narrow(group, error.mul_add(scale, Lanes::splat(simd, Self::ROUNDING)));
            let scale = if ROUND { scale * sign } else { scale };
            self.height.narrow(group, height * scale);
            for k in 0..D {
                self.gradient[k].narrow(group, gradient[k] * scale);
            }
            if ROUND {
                self.curvature.narrow(group, lift * scale);
            }
        }
    }

    /// Whether some sphere is about as small as the node, or smaller. A child that such a sphere
    /// misses may still cross the hyperplane that it lifts to.
    #[inline(always)]
    pub(super) fn is_tightly_curved(&self) -> bool {
        self.curvature.0.iter().take(self.len).fold(false, |any, &share| any | (share > 0.4))
    }

    /// The lanes whose function may be positive or zero in a child, and those where it surely is
    /// positive. For a leaf, it also scales the functions to the offsets.
    #[inline(always)]
    pub(super) fn test<S: Simd, const ROUND: bool>(
        &self,
        simd: S,
        child: &Child<D>,
        mut ramps: Option<&mut Ramps<D>>,
    ) -> (u64, u64) {
        let (mut negative, mut positive, mut at) = (0, 0, 0);
        let (child, len) = (*child, self.len);
        while at < len {
            let (mut height, error): (S::f32s, S::f32s) =
                (self.height.load(simd, at), self.error.load(simd, at));
            let mut slopes = [height; D];
            for k in 0..D {
                let gradient: S::f32s = self.gradient[k].load(simd, at);
                height = gradient.mul_add(child.centre[k], height);
                for j in 0..D {
                    let step = child.axes[j][k];
                    slopes[j] =
                        if k == 0 { gradient * step } else { gradient.mul_add(step, slopes[j]) };
                }
            }
            let (mut reach, mut bulge) = (error, error);
            if ROUND {
                let curvature: S::f32s = self.curvature.load(simd, at);
                height = curvature.mul_add(child.lift.0, height);
                for j in 0..D {
                    slopes[j] = curvature.mul_add(child.lift.1[j], slopes[j]);
                }
                bulge = curvature * child.bulge;
                reach += bulge.abs();
            }
            for j in 0..D {
                reach += slopes[j].abs();
            }
            negative |= height.simd_lt(-reach).to_bitmask() << (at % WIDTH);
            positive |= reach.simd_lt(height).to_bitmask() << (at % WIDTH);
            if let Some(ramps) = &mut ramps {
                ramps.set::<S, ROUND>(at, height, &slopes, bulge, reach, error);
            }
            at += S::f32s::LEN;
        }
        (!negative & low_bits(len), positive & low_bits(len))
    }
}

/// What is kept of each range of a block, whatever its surfaces.
#[derive(Clone)]
pub(super) struct Block<const D: usize> {
    /// The points found at this node.
    pub(super) counts: Column<u32>,
    /// The corners of upright boxes around the first `bounded` ranges, by [`Frame::place`].
    pub(super) bounds: [[Column<f32>; D]; 2],
    pub(super) bounded: usize,
    pub(super) layers: std::ops::Range<usize>,
}

impl<const D: usize> Block<D> {
    pub(super) fn new() -> Self {
        Self { counts: Column::new(), bounds: [[Column::new(); D]; 2], bounded: 0, layers: 0..0 }
    }

    /// The ranges whose boxes miss a child's. Beyond a sharp corner a cell can cross every facet's
    /// hyperplane and still miss.
    #[inline(always)]
    pub(super) fn apart<S: Simd>(&self, simd: S, child: &Child<D>) -> u64 {
        let (mut apart, mut at) = (0, 0);
        while at < self.bounded {
            let mut beyond = S::mask32s::splat(simd, false);
            for i in 0..D {
                let lower: S::f32s = self.bounds[0][i].load(simd, at);
                let upper: S::f32s = self.bounds[1][i].load(simd, at);
                beyond |= upper.simd_lt(child.bounds[0][i]) | lower.simd_gt(child.bounds[1][i]);
            }
            apart |= beyond.to_bitmask() << (at % WIDTH);
            at += S::f32s::LEN;
        }
        apart & low_bits(self.bounded)
    }
}
