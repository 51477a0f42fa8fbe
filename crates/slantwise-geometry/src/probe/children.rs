//! Sixteen enclosures, stored in columns.

use std::array::from_fn;

use super::{Lanes, Simd};
use crate::Enclosure;

/// The most children that a node has.
pub const FAN_OUT: usize = 16;

/// The enclosures of a node's children, one a lane. They share one slack, the largest of theirs,
/// so that a kernel bounds its error once for all sixteen.
#[derive(Clone, Copy, Debug, PartialEq, bytemuck::AnyBitPattern)]
#[repr(C)]
pub struct Children<const D: usize> {
    centre: [[f64; FAN_OUT]; D],
    axes: [[[f64; FAN_OUT]; D]; D],
    slack: [f64; D],
}

/// [`Children`] of any dimension, for code that is compiled once for all.
#[derive(Clone, Copy)]
pub(crate) struct Columns<'a> {
    pub(crate) centre: &'a [[f64; FAN_OUT]],
    /// Coordinate `i` of axis `j` is at `j * D + i`.
    pub(crate) axes: &'a [[f64; FAN_OUT]],
    pub(crate) slack: &'a [f64],
}

impl<const D: usize> Default for Children<D> {
    fn default() -> Self {
        Self { centre: [[0.0; FAN_OUT]; D], axes: [[[0.0; FAN_OUT]; D]; D], slack: [0.0; D] }
    }
}

impl<const D: usize> Children<D> {
    /// Puts an enclosure into a lane. Lanes count modulo [`FAN_OUT`].
    pub fn set(&mut self, lane: usize, enclosure: &Enclosure<D>) {
        for i in 0..D {
            self.centre[i][lane % FAN_OUT] = enclosure.centre[i];
            self.slack[i] = self.slack[i].max(enclosure.slack[i]);
            for j in 0..D {
                self.axes[j][i][lane % FAN_OUT] = enclosure.axes[j][i];
            }
        }
    }

    /// The enclosure in a lane, with the shared slack.
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Enclosure<D> {
        Enclosure {
            centre: from_fn(|i| self.centre[i][lane % FAN_OUT]),
            axes: from_fn(|j| from_fn(|i| self.axes[j][i][lane % FAN_OUT])),
            slack: self.slack,
        }
    }

    /// Coordinate `i` of every centre.
    #[inline(always)]
    pub fn centre<S: Simd>(&self, simd: S, i: usize) -> Lanes<S> {
        Lanes::load(simd, &self.centre[i])
    }

    /// Coordinate `i` of every enclosure's axis `j`.
    #[inline(always)]
    pub fn axis<S: Simd>(&self, simd: S, j: usize, i: usize) -> Lanes<S> {
        Lanes::load(simd, &self.axes[j][i])
    }

    /// Every number, in the order of the memory layout.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn numbers(&self) -> impl Iterator<Item = &f64> {
        let axes = self.axes.as_flattened().as_flattened();
        self.centre.as_flattened().iter().chain(axes).chain(&self.slack)
    }

    #[inline(always)]
    pub(crate) fn columns(&self) -> Columns<'_> {
        Columns { centre: &self.centre, axes: self.axes.as_flattened(), slack: &self.slack }
    }

    /// The shared slack.
    #[inline(always)]
    pub fn slack(&self) -> &[f64; D] {
        &self.slack
    }

    /// Bounds on coordinate `i` of every child's points, as [`Enclosure::bounds`] gives them.
    #[inline(always)]
    pub fn bounds<S: Simd>(&self, simd: S, i: usize) -> (Lanes<S>, Lanes<S>) {
        let mut reach = Lanes::splat(simd, self.slack[i]);
        for j in 0..D {
            reach = reach + self.axis(simd, j, i).abs();
        }
        (self.centre(simd, i) - reach, self.centre(simd, i) + reach)
    }
}
