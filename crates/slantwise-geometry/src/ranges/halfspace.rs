//! One side of a hyperplane.

use crate::error::is_finite;
use crate::probe::{
    Children, Leaves, Outline, Probe, Search, Sides, Simd, Surface, Verdict, bits, classify_one,
    low_bits,
};
use crate::{Boundary, Enclosure, Error, Hyperplane, Range, Relation};

/// The negative side of a [`Hyperplane`], with the hyperplane itself unless that is excluded.
///
/// ```
/// use slantwise_geometry::{Boundary, Halfspace, Range};
///
/// let closed = Halfspace::new([1.0, 2.0], 4.0)?; // x + 2y <= 4
/// assert!(closed.contains(&[2.0, 1.0]));
/// assert!(!closed.with_boundary(Boundary::Excluded).contains(&[2.0, 1.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Halfspace<const D: usize> {
    hyperplane: Hyperplane<D>,
    boundary: Boundary,
}

impl<const D: usize> Halfspace<D> {
    /// The points with `normal · x <= offset`.
    ///
    /// # Errors
    /// A number is not finite, or the normal is zero.
    #[inline]
    pub fn new(normal: [f64; D], offset: f64) -> Result<Self, Error> {
        Hyperplane::new(normal, offset).map(Self::below)
    }

    /// The closed negative side of [`Hyperplane::through`] these points: in the plane, right of
    /// the way from the first point to the second.
    ///
    /// # Errors
    /// A coordinate is not finite, or the points lie in a smaller flat.
    #[inline]
    pub fn through(points: &[[f64; D]; D]) -> Result<Self, Error> {
        Hyperplane::through(points).map(Self::below)
    }

    /// The closed negative side of a hyperplane.
    #[inline]
    pub fn below(hyperplane: Hyperplane<D>) -> Self {
        Self { hyperplane, boundary: Boundary::Included }
    }

    /// The same side, closed or open.
    #[must_use]
    #[inline]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Exactly the points that this halfspace does not hold.
    #[must_use]
    #[inline]
    pub fn complement(self) -> Self {
        let boundary = match self.boundary {
            Boundary::Included => Boundary::Excluded,
            Boundary::Excluded => Boundary::Included,
        };
        Self { hyperplane: self.hyperplane.reversed(), boundary }
    }

    /// The bounding hyperplane. The halfspace is its negative side.
    #[inline]
    pub fn hyperplane(&self) -> &Hyperplane<D> {
        &self.hyperplane
    }

    /// Whether the hyperplane's own points belong to the halfspace.
    #[inline]
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    #[inline]
    pub(super) fn admits(&self, point: &[f64; D]) -> bool {
        self.boundary.admits(self.hyperplane.side(point))
    }

    /// Which of the `wanted` points are inside, given what a filter was sure of.
    #[inline(always)]
    pub(super) fn resolve(&self, sides: Sides, wanted: u64, points: &[[f64; D]]) -> u64 {
        let unsure = wanted & !(sides.negative | sides.positive);
        let sure = wanted & sides.negative;
        if unsure == 0 { sure } else { sure | self.admitted(unsure, points) }
    }

    #[cold]
    #[inline(never)]
    fn admitted(&self, unsure: u64, points: &[[f64; D]]) -> u64 {
        bits(unsure).fold(0, |found, i| found | u64::from(self.admits(&points[i])) << i)
    }

    pub(super) fn relate(&self, outline: Outline<'_, D>) -> Relation {
        let all_inside = match outline {
            // A halfspace and its complement are both convex.
            Outline::Hull(vertices) => {
                let mut answers = vertices.iter().map(|vertex| self.admits(vertex));
                answers.next().filter(|&first| answers.all(|answer| answer == first))
            }
            Outline::Sphere(_) => None,
            Outline::Flat(points) => {
                self.hyperplane.side_of_flat(points).map(|sign| self.boundary.admits(sign))
            }
        };
        match all_inside {
            Some(true) => Relation::Inside,
            Some(false) => Relation::Outside,
            None => Relation::Crossed,
        }
    }
}

impl<const D: usize> Range<D> for Halfspace<D> {
    #[inline]
    fn contains(&self, point: &[f64; D]) -> bool {
        is_finite(point) && self.admits(point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        classify_one(HalfspaceProbe(self), enclosure)
    }

    #[inline]
    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        search.run(HalfspaceProbe(self))
    }

    fn as_halfspace(&self) -> Option<&Self> {
        Some(self)
    }
}

pub(super) struct HalfspaceProbe<'a, const D: usize>(pub(super) &'a Halfspace<D>);

impl<const D: usize> Probe<D> for HalfspaceProbe<'_, D> {
    type State = ();

    const READS_OFFSETS: bool = true;
    const SIFTS: bool = true;

    fn start(&mut self) {}

    fn contains(&self, point: &[f64; D]) -> bool {
        self.0.admits(point)
    }

    #[inline(always)]
    fn classify<S: Simd>(&mut self, simd: S, (): (), children: &Children<D>, _: u16) -> Verdict {
        let (sides, grazed) = self.0.hyperplane.filter().children(simd, children);
        let crossed = !(sides.negative | sides.positive) as u16;
        Verdict { inside: sides.negative as u16, crossed, grazed }
    }

    #[inline]
    fn surfaces(&self, surfaces: &mut Vec<Surface<D>>) {
        surfaces.push(self.0.hyperplane.filter().surface());
    }

    fn settle(&mut self, (): &mut (), outline: Outline<'_, D>) -> Relation {
        self.0.relate(outline)
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, (): (), points: &[[f64; D]]) -> u64 {
        let sides = self.0.hyperplane.filter().points(simd, points);
        self.0.resolve(sides, low_bits(points.len()), points)
    }

    #[inline(always)]
    fn sift<S: Simd>(
        &mut self,
        simd: S,
        (): (),
        leaves: &Leaves<'_, D>,
        mut sorted: impl FnMut(usize, Sides),
    ) {
        let (ramps, _) = self.0.hyperplane.filter().ramps(simd, leaves.siblings);
        for lane in bits(leaves.lanes) {
            sorted(lane, ramps.sides(simd, leaves, lane));
        }
    }
}
