//! Rings as sums of triangles, modulo two.
//!
//! A *chain* is a run of a ring's edges within a convex cone. Closed by its chord, it bounds a
//! region, and that region is the sum of a triangle and the regions of the chain's two halves:
//!
//! ```text
//!           .-. middle .--.
//!       .--'    /    \     '.        A point is in the region if it is in an odd number
//!      /     /          \    |       of the three. No part of the region leaves the cone,
//!     first ------------- last       so a search enters only the chains that are near.
//! ```
//!
//! Triangles may overlap and turn either way, so the ring may be concave or cross itself. A side
//! that is no edge belongs to two triangles. A point on such a side is nudged off it, the same way
//! for all of them.

use std::ops::ControlFlow::{self, Break, Continue};

use slantwise_exact::Sign;

use super::arc::{GreatCircle, is_on_arc, nudged_side, side};
use super::cone::Cone;
use crate::vector::{Vector, dot};

/// Three vertices, by position. A side is an edge of a ring if its ends are consecutive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Triangle {
    pub(super) first: u32,
    pub(super) middle: u32,
    pub(super) last: u32,
    /// The sign of the vertices' determinant. If it is zero, the triangle has no inside.
    pub(super) turn: Sign,
}

impl Triangle {
    /// Each side's ends, and the side of it on which the triangle lies.
    #[inline(always)]
    pub(super) fn sides(self) -> [(u32, u32, Sign); 3] {
        let Self { first, middle, last, turn } = self;
        [(first, middle, turn), (middle, last, turn), (first, last, -turn)]
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Term {
    /// The vertices from one position to another, which is at least two further on.
    Chain(u32, u32),
    Triangle(Triangle),
}

/// The vertices of all rings. Each is the middle of at most one chain, whose data it keeps.
#[derive(Clone, Debug, Default)]
pub(super) struct Chains {
    pub(super) vertices: Vec<Vector>,
    cones: Vec<Cone>,
    turns: Vec<Sign>,
}

impl Chains {
    #[inline(always)]
    pub(super) fn vertex(&self, at: u32) -> Vector {
        self.vertices[at as usize]
    }

    #[inline(always)]
    pub(super) fn cone(&self, first: u32, last: u32) -> &Cone {
        &self.cones[first.midpoint(last) as usize]
    }

    #[inline(always)]
    pub(super) fn triangle(&self, first: u32, last: u32) -> Triangle {
        let middle = first.midpoint(last);
        Triangle { first, middle, last, turn: self.turns[middle as usize] }
    }

    pub(super) fn join(&self, first: u32, middle: u32, last: u32) -> Triangle {
        let [a, b, c] = [first, middle, last].map(|at| self.vertex(at));
        let turn = if a == c { Sign::Zero } else { side(a, b, &c, c) };
        Triangle { first, middle, last, turn }
    }

    /// Measures the newest vertices, from `first` to `last`, and all their halves.
    pub(super) fn measure(&mut self, first: u32, last: u32) {
        if last - first < 2 {
            return;
        }
        self.cones.resize(self.vertices.len(), Cone::EVERYTHING);
        self.turns.resize(self.vertices.len(), Sign::Zero);
        let middle = first.midpoint(last);
        self.cones[middle as usize] =
            Cone::around_units(&self.vertices[first as usize..=last as usize]);
        self.turns[middle as usize] = self.join(first, middle, last).turn;
        self.measure(first, middle);
        self.measure(middle, last);
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.vertices.shrink_to_fit();
        self.cones.shrink_to_fit();
        self.turns.shrink_to_fit();
    }

    /// Shows a visitor every triangle of a term that may meet a cone, until it breaks.
    #[inline]
    pub(super) fn near(
        &self,
        term: Term,
        cone: &Cone,
        visit: &mut impl FnMut(Triangle) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match term {
            Term::Triangle(triangle) => visit(triangle),
            Term::Chain(first, last) => self.near_in_chain(first, last, cone, visit),
        }
    }

    fn near_in_chain(
        &self,
        first: u32,
        last: u32,
        cone: &Cone,
        visit: &mut impl FnMut(Triangle) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let triangle = self.triangle(first, last);
        visit(triangle)?;
        for (first, last) in [(first, triangle.middle), (triangle.middle, last)] {
            if last - first >= 2 && self.cone(first, last).meets(cone) {
                self.near_in_chain(first, last, cone, visit)?;
            }
        }
        Continue(())
    }

    /// Flips `odd` for each triangle of a term that holds a point. Breaks if it is on an edge.
    #[inline]
    pub(super) fn tally(
        &self,
        term: Term,
        point: &Vector,
        unit: Vector,
        odd: &mut bool,
    ) -> ControlFlow<()> {
        self.near(term, &Cone::of_unit(unit), &mut |triangle| {
            let (mut inside, mut is_sure) = (true, true);
            for (from, to, inward) in triangle.sides() {
                let circle = GreatCircle::through(self.vertex(from), self.vertex(to));
                let height = dot(circle.normal, unit);
                inside &= height * f64::from(inward as i8) > 0.0;
                is_sure &=
                    (height.abs() > circle.error) | (inward == Sign::Zero) & (to != from + 1);
            }
            *odd ^= if is_sure { inside } else { self.holds_exactly(triangle, point, unit)? };
            Continue(())
        })
    }

    /// Whether a triangle holds a point that is nudged off its sides. Breaks if it is on an edge.
    #[cold]
    fn holds_exactly(
        &self,
        triangle: Triangle,
        point: &Vector,
        unit: Vector,
    ) -> ControlFlow<(), bool> {
        let mut inside = triangle.turn != Sign::Zero;
        for (from, to, inward) in triangle.sides() {
            let (a, b) = (self.vertex(from), self.vertex(to));
            inside &= match side(a, b, point, unit) {
                Sign::Zero if to == from + 1 && is_on_arc(a, b, point, unit) => return Break(()),
                Sign::Zero => nudged_side(a, b) == inward,
                sign => sign == inward,
            };
        }
        Continue(inside)
    }
}
