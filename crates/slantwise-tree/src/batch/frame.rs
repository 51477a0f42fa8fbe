//! Coordinates in which `f32` is enough for the children of one node.
//!
//! A point is `origin + Σ t[k] basis[k]`, and every child lies within `|t[k]| <= 1`. The basis is
//! sheared to follow the node's own enclosure, so a thin slanted cell is as wide as it is long.
//!
//! For spheres a point has one more coordinate, its *lift*: the squared distance from the origin,
//! scaled likewise. A sphere is linear in `t` and the lift, and a child is a slanted box in them:
//!
//! ```text
//! |centre + Σ u[j] axes[j]|²  =  |centre|² + bulge  +  Σ u[j] 2 centre · axes[j]  +  w bulge
//! ```
//!
//! where `2 bulge` bounds `|Σ u[j] axes[j]|²`, so that `|w| <= 1`.

use std::array::from_fn;

use slantwise_geometry::Enclosure;
use slantwise_geometry::probe::{FAN_OUT, bits};

use crate::layout::Node;

/// Covers every underflow, and keeps every reciprocal finite.
const TINY: f64 = 1e-300;

/// Below this no product of two lengths overflows.
const HUGE: f64 = 1e100;

/// A child's enclosure in its node's frame.
#[derive(Clone, Copy)]
pub(super) struct Child<const D: usize> {
    pub(super) centre: [f32; D],
    pub(super) axes: [[f32; D]; D],
    /// The lift of the centre, and of each axis.
    pub(super) lift: (f32, [f32; D]),
    pub(super) bulge: f32,
    /// `w + 1` as a quadratic form of `u`. The sizes of its entries add up to at most 2.
    pub(super) form: [[f32; D]; D],
    /// The corners of an upright box around the child, by [`Frame::place`].
    pub(super) bounds: [[f32; D]; 2],
}

pub(super) struct Frame<const D: usize> {
    pub(super) origin: [f64; D],
    /// Vector `k` is zero on the axes before `k`.
    pub(super) basis: [[f64; D]; D],
    /// The squared distance for which the lift is 1.
    pub(super) lift: f64,
    /// With `n` its gradient at the origin, a function that is brought into this frame in `f64` is
    /// off by at most `floor + Σ |n[i]| slack[i]`, besides the error of its constant term.
    pub(super) slack: [f64; D],
    pub(super) floor: f64,
    pub(super) children: [Child<D>; FAN_OUT],
}

fn dot<const D: usize>(a: &[f64; D], b: &[f64; D]) -> f64 {
    (0..D).map(|i| a[i] * b[i]).sum()
}

/// A unit triangular basis along these axes, by Gaussian elimination. Pivots are compared within
/// one coordinate, so units do not matter. Any such basis gives right answers.
fn shear<const D: usize>(mut axes: [[f64; D]; D]) -> [[f64; D]; D] {
    let mut shear = [[0.0; D]; D];
    for k in 0..D {
        for j in k + 1..D {
            if axes[j][k].abs() > axes[k][k].abs() {
                axes.swap(j, k);
            }
        }
        shear[k][k] = 1.0;
        for i in k + 1..D {
            let slope = axes[k][i] / axes[k][k];
            shear[k][i] = if slope.is_finite() { slope } else { 0.0 };
            for j in k + 1..D {
                axes[j][i] -= axes[j][k] * shear[k][i];
            }
        }
    }
    shear
}

impl<const D: usize> Frame<D> {
    pub(super) fn new() -> Self {
        let (zeros, square) = ([0.0; D], [[0.0; D]; D]);
        let child = Child {
            centre: zeros,
            axes: square,
            lift: (0.0, zeros),
            bulge: 0.0,
            form: square,
            bounds: [zeros; 2],
        };
        Self {
            origin: [0.0; D],
            basis: [[0.0; D]; D],
            lift: 0.0,
            slack: [0.0; D],
            floor: 0.0,
            children: [child; FAN_OUT],
        }
    }

    /// A coordinate in `f32`. Rounding is monotone, so a strict order of two places is true.
    #[inline(always)]
    pub(super) fn place(&self, axis: usize, coordinate: f64) -> f32 {
        (coordinate - self.origin[axis]) as f32
    }

    /// Becomes the frame of a node that lies about in `around`, unless its numbers are too large.
    #[inline(never)]
    pub(super) fn fit(&mut self, node: &Node<D>, around: &Enclosure<D>, is_round: bool) -> bool {
        let shear = shear(around.axes);
        let solve = |mut vector: [f64; D]| {
            for k in 0..D {
                for i in k + 1..D {
                    vector[i] -= vector[k] * shear[k][i];
                }
            }
            vector
        };
        self.origin = around.centre;
        let mut sheared = [([0.0; D], [[0.0; D]; D]); FAN_OUT];
        let (mut extents, mut magnitude) = ([TINY; D], 0.0);
        for lane in bits(node.live) {
            let child = node.children.get(lane);
            let (centre, axes) = &mut sheared[lane % FAN_OUT];
            *centre = solve(from_fn(|i| child.centre[i] - self.origin[i]));
            *axes = child.axes.map(solve);
            let (lower, upper) = child.bounds();
            for k in 0..D {
                let extent = axes.iter().fold(centre[k].abs(), |sum, axis| sum + axis[k].abs());
                extents[k] = if extent > extents[k] { extent } else { extents[k] };
                // A NaN is lost to the maximum, but not to this sum.
                magnitude += extent;
                let corners = [self.place(k, lower[k]), self.place(k, upper[k])];
                let bounds = &mut self.children[lane % FAN_OUT].bounds;
                [bounds[0][k], bounds[1][k]] = corners;
            }
        }
        let scales = extents.map(f64::recip);
        let scaled = |vector: [f64; D]| from_fn(|k| (vector[k] * scales[k]) as f32);
        for (child, (centre, axes)) in self.children.iter_mut().zip(sheared) {
            (child.centre, child.axes) = (scaled(centre), axes.map(scaled));
        }

        // In roundoffs of `reach`, the subtraction and the substitution move a point by D + 2, and
        // the gradient along the basis is off by D + 3. The height is off by D + 2 of the origin.
        self.basis = from_fn(|k| shear[k].map(|slope| slope * extents[k]));
        self.floor = TINY;
        for i in 0..D {
            let reach: f64 = self.basis.iter().map(|vector| vector[i].abs()).sum();
            let (size, slack) = (self.origin[i].abs() + 2.0 * reach, node.children.slack()[i]);
            self.slack[i] = 1.01 * (slack + Enclosure::<D>::ROUNDING * size) + TINY;
            magnitude += size + slack;
            if is_round {
                // What the slack does to the squared distance from the origin.
                self.floor += (3.0 * reach + self.slack[i]) * self.slack[i];
            }
        }
        // For components of a normal that underflowed.
        self.floor += TINY * magnitude;
        if is_round {
            self.fit_lifts(node);
        }
        magnitude < HUGE
    }

    /// Every term here is at most the lift's unit, so its rounding is lost in that to `f32`.
    fn fit_lifts(&mut self, node: &Node<D>) {
        let mut lifts = [(0.0, [0.0; D], 0.0); FAN_OUT];
        self.lift = TINY;
        for lane in bits(node.live) {
            let Enclosure { centre, axes, .. } = node.children.get(lane);
            let centre = from_fn(|i| centre[i] - self.origin[i]);
            let products = axes.map(|a| axes.map(|b| dot(&a, &b)));
            let bulge = products.as_flattened().iter().fold(TINY, |sum, p| sum + p.abs()) / 2.0;
            let (height, slopes) =
                (dot(&centre, &centre) + bulge, axes.map(|a| 2.0 * dot(&centre, &a)));
            self.lift = self.lift.max(slopes.iter().fold(height + bulge, |sum, s| sum + s.abs()));
            lifts[lane % FAN_OUT] = (height, slopes, bulge);
            let scale = bulge.recip();
            self.children[lane % FAN_OUT].form =
                products.map(|row| row.map(|p| (p * scale) as f32));
        }
        let scale = self.lift.recip();
        let scaled = |value: f64| (value * scale) as f32;
        for (child, (height, slopes, bulge)) in self.children.iter_mut().zip(lifts) {
            (child.lift, child.bulge) = ((scaled(height), slopes.map(scaled)), scaled(bulge));
        }
    }
}
