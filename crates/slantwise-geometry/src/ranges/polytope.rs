//! An intersection of halfspaces.

use std::array::from_fn;

use super::halfspace::HalfspaceProbe;
use crate::error::is_finite;
use crate::probe::{
    Children, FAN_OUT, Lanes, Leaves, Outline, Probe, Search, Sides, Simd, Surface, Verdict, bits,
    classify_one, low_bits,
};
use crate::{Enclosure, Halfspace, Range, Relation};

/// The points that lie in all of some halfspaces, each open or closed. It may be empty, flat or
/// unbounded; with no halfspaces it is the whole space.
///
/// A search drops each halfspace below the nodes that lie inside it.
///
/// ```
/// use slantwise_geometry::{Halfspace, Polytope, Range};
///
/// let band = Polytope::new([Halfspace::new([1.0, -1.0], 1.0)?, Halfspace::new([-1.0, 1.0], 1.0)?]);
/// assert!(band.contains(&[7.0, 8.0]) && !band.contains(&[7.0, 9.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polytope<const D: usize> {
    halfspaces: Vec<Halfspace<D>>,
    /// The corners of a box around the polytope, where one is known.
    bounds: Option<[[f64; D]; 2]>,
}

impl<const D: usize> Polytope<D> {
    /// The intersection of these halfspaces.
    pub fn new(halfspaces: impl IntoIterator<Item = Halfspace<D>>) -> Self {
        Self { halfspaces: halfspaces.into_iter().collect(), bounds: None }
    }

    /// A polytope that is known to be the convex hull of these vertices.
    #[inline]
    pub(super) fn hull(halfspaces: Vec<Halfspace<D>>, vertices: &[[f64; D]]) -> Self {
        let corner = |pick: fn(f64, f64) -> f64, start| {
            from_fn(|i| vertices.iter().fold(start, |bound, vertex| pick(bound, vertex[i])))
        };
        Self { halfspaces, bounds: Some([corner(f64::min, f64::MAX), corner(f64::max, f64::MIN)]) }
    }

    /// The halfspaces, in the order given.
    pub fn halfspaces(&self) -> &[Halfspace<D>] {
        &self.halfspaces
    }

    fn probe(&self) -> PolytopeProbe<'_, D> {
        PolytopeProbe {
            facets: &self.halfspaces,
            bounds: self.bounds.as_ref(),
            unsettled: [0; CLASSES],
        }
    }
}

impl<const D: usize> FromIterator<Halfspace<D>> for Polytope<D> {
    fn from_iter<I: IntoIterator<Item = Halfspace<D>>>(halfspaces: I) -> Self {
        Self::new(halfspaces)
    }
}

impl<const D: usize> Range<D> for Polytope<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        is_finite(point) && self.halfspaces.iter().all(|facet| facet.admits(point))
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        classify_one(self.probe(), enclosure)
    }

    #[inline]
    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        match self.halfspaces.as_slice() {
            [only] => search.run(HalfspaceProbe(only)),
            _ => search.run(self.probe()),
        }
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        self.bounds.map(|[lower, upper]| (lower, upper))
    }
}

/// Facets whose positions agree modulo this number share a bit of the state.
const CLASSES: usize = 64;

struct PolytopeProbe<'a, const D: usize> {
    facets: &'a [Halfspace<D>],
    bounds: Option<&'a [[f64; D]; 2]>,
    /// For each class, the children of the last node that are not inside all of its facets.
    unsettled: [u16; CLASSES],
}

/// The facets of one class.
struct Class<'a, const D: usize>(&'a [Halfspace<D>], usize);

impl<'a, const D: usize> Iterator for Class<'a, D> {
    type Item = &'a Halfspace<D>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.1 += CLASSES;
        self.0.get(self.1 - CLASSES)
    }
}

impl<const D: usize> Probe<D> for PolytopeProbe<'_, D> {
    /// The classes of facets that are not settled.
    type State = u64;

    const READS_OFFSETS: bool = true;
    const SIFTS: bool = true;

    fn start(&mut self) -> u64 {
        low_bits(self.facets.len())
    }

    fn contains(&self, point: &[f64; D]) -> bool {
        self.facets.iter().all(|facet| facet.admits(point))
    }

    #[inline(always)]
    fn classify<S: Simd>(
        &mut self,
        simd: S,
        state: u64,
        children: &Children<D>,
        _: u16,
    ) -> Verdict {
        let (mut inside, mut outside, mut grazed) = (u16::MAX, 0, 0);
        // Beyond a sharp corner a cell can cross every facet's hyperplane and still miss.
        if let Some([lower, upper]) = self.bounds.filter(|_| !state.is_power_of_two()) {
            for i in 0..D {
                let (least, most) = children.bounds(simd, i);
                outside |= most.below(Lanes::splat(simd, lower[i]))
                    | Lanes::splat(simd, upper[i]).below(least);
            }
        }
        for class in bits(state) {
            let mut settled = u16::MAX;
            for facet in Class(self.facets, class) {
                let (sides, thin) = facet.hyperplane().filter().children(simd, children);
                settled &= sides.negative as u16;
                outside |= sides.positive as u16;
                grazed |= thin & !sides.negative as u16;
            }
            self.unsettled[class % CLASSES] = !settled;
            inside &= settled;
        }
        Verdict { inside, crossed: !(inside | outside), grazed }
    }

    #[inline(always)]
    fn narrow(&mut self, state: u64, lane: usize) -> u64 {
        let mut narrowed = 0;
        for class in bits(state) {
            narrowed |= u64::from(self.unsettled[class % CLASSES] >> lane & 1) << class;
        }
        narrowed
    }

    fn surfaces(&self, surfaces: &mut Vec<Surface<D>>) {
        surfaces.extend(self.facets.iter().map(|facet| facet.hyperplane().filter().surface()));
    }

    fn settle(&mut self, state: &mut u64, outline: Outline<'_, D>) -> Relation {
        for class in bits(*state) {
            let mut settled = true;
            for facet in Class(self.facets, class) {
                match facet.relate(outline) {
                    Relation::Outside => return Relation::Outside,
                    relation => settled &= relation == Relation::Inside,
                }
            }
            *state &= !(u64::from(settled) << class);
        }
        if *state == 0 { Relation::Inside } else { Relation::Crossed }
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, state: u64, points: &[[f64; D]]) -> u64 {
        let mut found = low_bits(points.len());
        for class in bits(state) {
            for facet in Class(self.facets, class) {
                found =
                    facet.resolve(facet.hyperplane().filter().points(simd, points), found, points);
            }
        }
        found
    }

    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        simd: S,
        state: u64,
        leaves: &Leaves<'_, D>,
        mut sorted: impl FnMut(usize, Sides),
    ) {
        let (mut inside, mut outside) = ([u64::MAX; FAN_OUT], [0; FAN_OUT]);
        for class in bits(state) {
            for facet in Class(self.facets, class) {
                let (ramps, settled) = facet.hyperplane().filter().ramps(simd, leaves.siblings);
                for lane in bits(leaves.lanes & !settled) {
                    let sides = ramps.sides(simd, leaves, lane);
                    inside[lane % FAN_OUT] &= sides.negative;
                    outside[lane % FAN_OUT] |= sides.positive;
                }
            }
        }
        for lane in bits(leaves.lanes) {
            sorted(
                lane,
                Sides { negative: inside[lane % FAN_OUT], positive: outside[lane % FAN_OUT] },
            );
        }
    }
}
