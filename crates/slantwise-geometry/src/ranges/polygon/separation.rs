//! Separating a polygon's edges from sixteen enclosures at once.
//!
//! A segment misses a parallelogram exactly when a normal of one of them separates the two. If the
//! direction from the enclosure to the edge points towards +x, the edge is to the right of every
//! point of the enclosure at its own height.

use crate::enclosure::{ROUNDOFF, UNDERFLOW};
use crate::probe::{Children, Lanes, Simd};

/// Below this size no product of two coordinates overflows.
const MODERATE: f64 = 1e120;

/// An enclosure is thin if it fills less than this share of its bounds.
const THIN: f64 = 1.0 / 8.0;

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

    /// The enclosures whose bounds meet a box. The sign of a rounded difference is exact.
    #[inline(always)]
    pub(super) fn meeting(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let ([left, bottom], [right, top]) = (self.corner(lower), self.corner(upper));
        let across = (left - self.most[0]).max(self.least[0] - right);
        let along = (bottom - self.most[1]).max(self.least[1] - top);
        across.max(along).at_most(left.filled(0.0))
    }

    /// The enclosures whose bounds lie in a box.
    #[inline(always)]
    pub(super) fn within(&self, lower: [f64; 2], upper: [f64; 2]) -> u16 {
        let ([left, bottom], [right, top]) = (self.corner(lower), self.corner(upper));
        let across = (left - self.least[0]).max(self.most[0] - right);
        let along = (bottom - self.least[1]).max(self.most[1] - top);
        across.max(along).at_most(left.filled(0.0))
    }

    #[inline(always)]
    fn corner(&self, [x, y]: [f64; 2]) -> [Lanes<S>; 2] {
        [Lanes::splat(self.simd, x), Lanes::splat(self.simd, y)]
    }

    /// The enclosures whose bounds are wholly left of a coordinate.
    #[inline(always)]
    pub(super) fn left_of(&self, x: f64) -> u16 {
        self.most[0].below(Lanes::splat(self.simd, x))
    }

    /// The enclosures whose bounds are wholly below a height, and those wholly above it.
    #[inline(always)]
    pub(super) fn beyond(&self, height: f64) -> (u16, u16) {
        let height = Lanes::splat(self.simd, height);
        (self.most[1].below(height), height.below(self.least[1]))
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

#[inline(always)]
fn any_direction(masks: u64) -> u16 {
    let halves = masks | masks >> 32;
    (halves | halves >> 16) as u16
}

/// Sixteen enclosures, prepared for testing many edges.
pub(super) struct Separator<'a, S: Simd> {
    pub(super) bounds: &'a Bounds<S>,
    children: &'a Children<2>,
    /// The enclosures that fill little of their bounds, so that a test of boxes says little.
    pub(super) thin: u16,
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
        let upright = (bounds.most[0] - bounds.least[0]) * (bounds.most[1] - bounds.least[1]);
        let thin = !(upright * Lanes::splat(simd, THIN / 4.0)).below(area.abs());
        Self { bounds, children, thin, blur, widths, rightward }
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

    /// The enclosures that a slanted normal of theirs parts from a box, and those of them that the
    /// box is right of. It finds the extremes of what [`outcode`](Self::outcode) computes at the corners.
    #[inline(always)]
    pub(super) fn beside(&self, lower: [f64; 2], upper: [f64; 2]) -> (u16, u16) {
        let (simd, children) = (self.bounds.simd, self.children);
        let ([left, bottom], [right, top]) = (self.bounds.corner(lower), self.bounds.corner(upper));
        let (x, y) = (children.centre(simd, 0), children.centre(simd, 1));
        let (dx, dy, mut ahead, mut behind) = ([left - x, right - x], [bottom - y, top - y], 0, 0);
        for i in 0..2 {
            let (run, rise) = (children.axis(simd, i, 0), children.axis(simd, i, 1));
            let (first, second) = ([rise * dx[0], rise * dx[1]], [run * dy[0], run * dy[1]]);
            let least = first[0].min(first[1]) - second[0].max(second[1]);
            let most = first[0].max(first[1]) - second[0].min(second[1]);
            ahead |= u64::from(self.widths[i].below(least)) << (32 + 16 * i);
            behind |= u64::from(most.below(-self.widths[i])) << (32 + 16 * i);
        }
        (any_direction(ahead | behind), self.rightwards(ahead, behind))
    }

    /// The enclosures that something beyond them in these directions is right of.
    #[inline(always)]
    fn rightwards(&self, ahead: u64, behind: u64) -> u16 {
        any_direction(ahead & self.rightward | behind & !self.rightward)
    }

    /// Of the `wanted` enclosures, those that an edge may touch, and those that it is right of.
    #[inline(always)]
    pub(super) fn edge(&self, ends: [[f64; 2]; 2], codes: [Outcode; 2], wanted: u16) -> (u16, u16) {
        let (ahead, behind) = (codes[0].ahead & codes[1].ahead, codes[0].behind & codes[1].behind);
        let mut right = self.rightwards(ahead, behind);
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
