//! The vector interface between a range and an index, for authors of fast ranges and of indexes.
//!
//! A [`Probe`] is a range for the length of one query. An index shows it sixteen enclosures at a
//! time ([`Children`]) and up to 64 points at a time ([`Leaf`]). The methods that take a [`Simd`]
//! token are compiled once for each [`InstructionSet`]; mark them `#[inline(always)]`, or they lose
//! its instructions. The token is that of `fearless_simd` 1, which is thus a public dependency.

mod children;
mod instructions;
mod lanes;
mod leaf;
mod leaves;
mod linear;
mod plain;
pub(crate) mod quadratic;
mod surface;

pub(crate) use children::Columns;
pub use children::{Children, FAN_OUT};
pub use fearless_simd::Simd;
pub use instructions::{InstructionSet, Kernel, prefetch};
pub use lanes::{Lanes, bits, low_bits};
pub use leaf::{Leaf, Offsets, Sides, scaled};
pub use leaves::{Leaves, Ramps};
pub use linear::LinearFilter;
pub(crate) use plain::Plain;
pub use surface::Surface;

use crate::{Enclosure, Relation};

/// What a probe found out about sixteen enclosures, one bit each. An enclosure in neither `inside`
/// nor `crossed` is outside. Bits of unused lanes are ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdict {
    /// Surely inside the range.
    pub inside: u16,
    /// Neither surely inside nor surely outside.
    pub crossed: u16,
    /// Crossed enclosures that may lie flat in the range's boundary, so that descending would
    /// settle nothing. Where their points span a flat, the index offers it to [`Probe::settle`].
    pub grazed: u16,
}

/// An exact description, by a few points, of where the points of a node lie.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Outline<'a, const D: usize> {
    /// In the convex hull of these points.
    Hull(&'a [[f64; D]]),
    /// In the flat that these points span.
    Flat(&'a [[f64; D]]),
    /// On the sphere through these `D + 1` affinely independent points.
    Sphere(&'a [[f64; D]]),
}

/// A range during one query.
pub trait Probe<const D: usize> {
    /// What is left of the range within one node, such as the facets that are not settled yet. A
    /// state stays valid for the whole query, for every subset of that node's points.
    type State: Copy;

    /// Whether [`select`](Self::select) mostly works from a leaf's offsets rather than its points.
    /// The index fetches ahead accordingly.
    const READS_OFFSETS: bool = false;

    /// Whether the index should hand over the crossed leaves of a node together, to
    /// [`sift`](Self::sift), instead of one by one to [`select`](Self::select).
    const SIFTS: bool = false;

    /// The state that stands for the whole range.
    fn start(&mut self) -> Self::State;

    /// Whether a point is in the range.
    fn contains(&self, point: &[f64; D]) -> bool;

    /// Classifies the children of a node; `live` has a bit for each lane in use.
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: Self::State,
        children: &Children<D>,
        live: u16,
    ) -> Verdict;

    /// The state within one crossed child of the node that was classified last.
    #[inline(always)]
    fn narrow(&mut self, state: Self::State, _lane: usize) -> Self::State {
        state
    }

    /// A second, exact look at a crossed child. It may narrow the child's state further.
    fn settle(&mut self, _state: &mut Self::State, _outline: Outline<'_, D>) -> Relation {
        Relation::Crossed
    }

    /// Which of up to 64 points are in the range: bit `i` stands for `points[i]`.
    #[inline(always)]
    fn scan<S: Simd>(&mut self, _simd: S, _state: Self::State, points: &[[f64; D]]) -> u64 {
        let mut found = 0;
        for (i, point) in points.iter().enumerate() {
            found |= u64::from(self.contains(point)) << i;
        }
        found
    }

    /// Which points of a leaf are in the range: bit `i` stands for `leaf.points()[i]`.
    #[inline(always)]
    fn select<S: Simd>(&mut self, simd: S, state: Self::State, leaf: &Leaf<'_, D>) -> u64 {
        self.scan(simd, state, leaf.points())
    }

    /// Sorts the points of several leaves by their offsets alone. `state` is the parent's, or
    /// narrower. It calls `sorted` once for each lane, with the points of its window that are surely
    /// inside (`negative`) and surely outside (`positive`). The index asks
    /// [`contains`](Self::contains) about the rest, which should be few.
    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        _simd: S,
        _state: Self::State,
        leaves: &Leaves<'_, D>,
        mut sorted: impl FnMut(usize, Sides),
    ) {
        bits(leaves.lanes).for_each(|lane| sorted(lane, Sides { negative: 0, positive: 0 }));
    }

    /// Appends functions such that a point is in the range if all are negative, and outside if one
    /// is positive. They are all hyperplanes or all spheres. Other ranges append nothing.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    #[inline]
    fn surfaces(&self, _surfaces: &mut Vec<Surface<D>>) {}
}

/// An index's traversal, waiting for the probe of some range. See
/// [`Range::drive`](crate::Range::drive).
pub trait Search<const D: usize> {
    /// What the traversal returns.
    type Output;

    /// Runs the traversal.
    fn run<P: Probe<D>>(self, probe: P) -> Self::Output;
}

/// Classifies one enclosure with a probe's own kernel, which is how a range that has a probe
/// implements [`Range::classify`](crate::Range::classify).
pub fn classify_one<const D: usize>(
    mut probe: impl Probe<D>,
    enclosure: &Enclosure<D>,
) -> Relation {
    let mut children = Children::default();
    children.set(0, enclosure);
    let state = probe.start();
    let verdict = probe.classify(instructions::portable(), state, &children, 1);
    match (verdict.inside & 1, verdict.crossed & 1) {
        (1, _) => Relation::Inside,
        (_, 1) => Relation::Crossed,
        _ => Relation::Outside,
    }
}
