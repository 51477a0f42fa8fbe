//! Separating a polygon's edges from sixteen enclosures at once.
//!
//! A segment misses a parallelogram exactly when a normal of one of them separates the two. If the
//! direction from the enclosure to the edge points towards +x, the edge is to the right of every
//! point of the enclosure at its own height.

use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::{Children, Lanes, Simd};

/// Below this size no product of two coordinates overflows.
const MODERATE: f64 = 1e120;

/// The upright bounds of sixteen enclosures.
pub(super) struct Bounds<S: Simd> {
    simd: S,
    least: [Lanes<S>; 2],
    most: [Lanes<S>; 2],
}

impl<S: Simd> Bounds<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, children: &Children<2>) -> Self {
        let (x, y) = (children.bounds(simd, 0), children.bounds(simd, 1));
        Self { simd, least: [x.0, y.0], most: [x.1, y.1] }
    }

    /// The enclosures whose bounds meet a box.
    #[inline(always)]
    pub(super) fn meeting(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let mut meeting = u16::MAX;
        for i in 0..2 {
            meeting &= Lanes::splat(self.simd, lower[i]).at_most(self.most[i]);
            meeting &= self.least[i].at_most(Lanes::splat(self.simd, upper[i]));
        }
        meeting
    }

    /// The enclosures whose bounds lie in a box.
    #[inline(always)]
    pub(super) fn within(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let mut within = u16::MAX;
        for i in 0..2 {
            within &= Lanes::splat(self.simd, lower[i]).at_most(self.least[i]);
            within &= self.most[i].at_most(Lanes::splat(self.simd, upper[i]));
        }
        within
    }

    /// The enclosures whose bounds are both wider and higher than a box.
    #[inline(always)]
    pub(super) fn larger_than(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let mut larger = u16::MAX;
        for i in 0..2 {
            larger &=
                Lanes::splat(self.simd, upper[i] - lower[i]).below(self.most[i] - self.least[i]);
        }
        larger
    }
}

/// For one vertex, the enclosures that it is surely beyond. Each word has four masks of sixteen
/// lanes, one for each of four opposite pairs of directions.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcode {
    /// Beyond in +x, +y and the two slanted normals.
    ahead: u64,
    /// Beyond in the opposite directions.
    behind: u64,
}

impl Outcode {
    /// The enclosures whose points are all below the vertex.
    #[inline(always)]
    pub(super) fn above(self) -> u16 {
        (self.ahead >> 16) as u16
    }

    /// The enclosures whose points are all above the vertex.
    #[inline(always)]
    pub(super) fn below(self) -> u16 {
        (self.behind >> 16) as u16
    }
}

#[inline(always)]
fn any_direction(masks: u64) -> u16 {
    let halves = masks | masks >> 32;
    (halves | halves >> 16) as u16
}

/// Sixteen enclosures, prepared for testing many edges.
pub(super) struct Separator<'a, S: Simd> {
    bounds: &'a Bounds<S>,
    children: &'a Children<2>,
    /// The slack, widened by the rounding that the polygon's own coordinates bring.
    blur: [f64; 2],
    /// The half-width of each enclosure along the normal `(axes[j].y, -axes[j].x)`.
    widths: [Lanes<S>; 2],
    /// Which of the directions of [`Outcode::ahead`] point towards +x.
    rightward: u64,
}

impl<'a, S: Simd> Separator<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        bounds: &'a Bounds<S>,
        children: &'a Children<2>,
        magnitude: [f64; 2],
    ) -> Self {
        let (simd, slack) = (bounds.simd, children.slack());
        // A test takes a difference, a product and a sum, of a normal that may be rounded too. The
        // slack pays for the enclosure's share of that. An infinite blur switches the tests off.
        let mut blur = [f64::INFINITY; 2];
        if slack[0] + slack[1] + magnitude[0] + magnitude[1] < MODERATE {
            for i in 0..2 {
                blur[i] = slack[i] * (1.0 + 16.0 * ROUNDOFF) + 6.0 * ROUNDOFF * magnitude[i];
            }
        }
        let area = children.axis(simd, 0, 0) * children.axis(simd, 1, 1)
            - children.axis(simd, 0, 1) * children.axis(simd, 1, 0);
        let mut widths = [area.abs() + Lanes::splat(simd, UNDERFLOW); 2];
        let mut rightward = 0xffff;
        for j in 0..2 {
            let (x, y) = (children.axis(simd, j, 0), children.axis(simd, j, 1));
            widths[j] = y.abs().mul_add(Lanes::splat(simd, blur[0]), widths[j]);
            widths[j] = x.abs().mul_add(Lanes::splat(simd, blur[1]), widths[j]);
            rightward |= u64::from(Lanes::splat(simd, 0.0).below(y)) << (32 + 16 * j);
        }
        Self { bounds, children, blur, widths, rightward }
    }

    #[inline(always)]
    pub(super) fn outcode(&self, vertex: [f64; 2]) -> Outcode {
        let (Bounds { simd, least, most }, children) = (self.bounds, self.children);
        let at = [Lanes::splat(*simd, vertex[0]), Lanes::splat(*simd, vertex[1])];
        let (dx, dy) = (at[0] - children.centre(*simd, 0), at[1] - children.centre(*simd, 1));
        let mut code = Outcode::default();
        for i in 0..2 {
            let along = children.axis(*simd, i, 1) * dx - children.axis(*simd, i, 0) * dy;
            code.ahead |= u64::from(most[i].below(at[i])) << (16 * i);
            code.behind |= u64::from(at[i].below(least[i])) << (16 * i);
            code.ahead |= u64::from(self.widths[i].below(along)) << (32 + 16 * i);
            code.behind |= u64::from(along.below(-self.widths[i])) << (32 + 16 * i);
        }
        code
    }

    /// The enclosures that a box surely misses.
    #[inline(always)]
    pub(super) fn missing(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let (mut ahead, mut behind) = (u64::MAX, u64::MAX);
        for corner in [lower, upper, [lower[0], upper[1]], [upper[0], lower[1]]] {
            let code = self.outcode(corner);
            ahead &= code.ahead;
            behind &= code.behind;
        }
        any_direction(ahead | behind)
    }

    /// Of the `wanted` enclosures, those that an edge may touch, and those that it is right of.
    #[inline(always)]
    pub(super) fn edge(&self, ends: [[f64; 2]; 2], codes: [Outcode; 2], wanted: u16) -> (u16, u16) {
        let (ahead, behind) = (codes[0].ahead & codes[1].ahead, codes[0].behind & codes[1].behind);
        let mut right = any_direction(ahead & self.rightward | behind & !self.rightward);
        let mut touched = wanted & !any_direction(ahead | behind);
        // An edge with an end in an enclosure touches it, whatever its own normal says.
        let outside = |code: Outcode| any_direction(code.ahead | code.behind);
        if touched & outside(codes[0]) & outside(codes[1]) != 0 {
            let (simd, children, [a, b]) = (self.bounds.simd, self.children, ends);
            let normal = [b[1] - a[1], a[0] - b[0]];
            let (nx, ny) = (Lanes::splat(simd, normal[0]), Lanes::splat(simd, normal[1]));
            let height = nx * (Lanes::splat(simd, a[0]) - children.centre(simd, 0))
                + ny * (Lanes::splat(simd, a[1]) - children.centre(simd, 1));
            let error = normal[0].abs() * self.blur[0] + normal[1].abs() * self.blur[1] + UNDERFLOW;
            let mut reach = Lanes::splat(simd, error);
            for j in 0..2 {
                reach =
                    reach + (nx * children.axis(simd, j, 0) + ny * children.axis(simd, j, 1)).abs();
            }
            let (ahead, behind) = (reach.below(height), height.below(-reach));
            right |= touched & if normal[0] > 0.0 { ahead } else { behind };
            touched &= !(ahead | behind);
        }
        (touched, right & wanted)
    }
}
