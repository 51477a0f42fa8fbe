//! Polygons and multipolygons, with holes.
//!
//! Membership is the parity of the edges that a ray from the point towards +x crosses. An edge
//! from `a` to `b` that lies to the right of a group of points adds `[a.y <= y] xor [b.y <= y]` for
//! each of them: two *steps*, one at each end. The steps of consecutive edges cancel, and a step
//! outside the group's range of `y` is a constant. So a node needs only the edges that may touch
//! it, a few steps and one bit, all found by comparisons and without constructing a point.
//!
//! The same holds for a *run* of consecutive edges, which acts as one edge as thick as its box:
//!
//! ```text
//!                  +--------b--+
//!     p -------->  |   /\  /   |      left of the box: only the steps at a and b count
//!                  |  /  \/  q-+-->   in the box: the run's edges, one in each vector lane
//!                  +-a---------+
//! ```

mod crossings;
mod pieces;
mod probe;
mod separation;

use std::ops;

use smallvec::SmallVec;

use crate::error::{check_vertex, is_finite};
use crate::probe::{Search, classify_one};
use crate::{Boundary, Enclosure, Error, Range, Relation};
use crossings::{RUN, Run, Tally};
use probe::PolygonProbe;

/// A union of parts, each bounded by rings that are read by the even-odd rule.
///
/// Rings may wind either way, cross themselves and each other, collapse, and leave out the closing
/// vertex. The boundary is included unless [`with_boundary`](Self::with_boundary) says otherwise.
/// Making a polygon takes one pass over its vertices; a search drops, at each node, the edges that
/// miss it.
///
/// ```
/// use slantwise_geometry::{Polygon, Range};
///
/// let shell = [[0.0, 0.0], [9.0, 0.0], [0.0, 9.0]];
/// let hole = [[1.0, 1.0], [4.0, 1.0], [1.0, 4.0]];
/// let polygon = Polygon::new([shell, hole])?;
/// assert!(polygon.contains(&[1.0, 2.0]) && !polygon.contains(&[2.0, 2.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Polygon {
    /// Ring after ring, each ending with its first vertex again. [`RUN`] spare ones follow the last.
    vertices: Vec<[f64; 2]>,
    /// The edges of each ring in turn.
    runs: Vec<Run>,
    /// Where each ring ends in `vertices`.
    ring_ends: SmallVec<[u32; 4]>,
    parts: SmallVec<[Part; 1]>,
    /// The largest absolute coordinate on each axis.
    magnitude: [f64; 2],
    boundary: Boundary,
}

#[derive(Clone, Debug)]
struct Part {
    rings: ops::Range<usize>,
    runs: ops::Range<usize>,
    lower: [f64; 2],
    upper: [f64; 2],
}

impl Part {
    #[inline(always)]
    fn bounds(&self, [x, y]: [f64; 2]) -> bool {
        (self.lower[0] <= x) & (x <= self.upper[0]) & (self.lower[1] <= y) & (y <= self.upper[1])
    }
}

impl Polygon {
    /// The most vertices that a polygon may have, counting each ring's closing vertex.
    pub const MAX_VERTICES: usize = 1 << 30;

    /// A polygon of one part: usually a shell followed by its holes.
    ///
    /// # Errors
    /// A coordinate is not finite, or there are more than [`MAX_VERTICES`](Self::MAX_VERTICES).
    pub fn new<R: AsRef<[[f64; 2]]>>(rings: impl IntoIterator<Item = R>) -> Result<Self, Error> {
        Self::from_parts([rings])
    }

    /// A multipolygon: the union of its parts, which may overlap. With no parts it is empty.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn from_parts<P, R>(parts: impl IntoIterator<Item = P>) -> Result<Self, Error>
    where
        P: IntoIterator<Item = R>,
        R: AsRef<[[f64; 2]]>,
    {
        let (mut polygon, mut given) = (Self::default(), 0);
        for rings in parts {
            let (ring, run) = (polygon.ring_ends.len(), polygon.runs.len());
            let (lower, upper) = ([f64::MAX; 2], [f64::MIN; 2]);
            let mut part = Part { rings: ring..ring, runs: run..run, lower, upper };
            for ring in rings {
                polygon.push_ring(&mut part, ring.as_ref(), given)?;
                given += ring.as_ref().len();
            }
            if !part.rings.is_empty() {
                for i in 0..2 {
                    polygon.magnitude[i] =
                        polygon.magnitude[i].max(-part.lower[i]).max(part.upper[i]);
                }
                polygon.parts.push(part);
            }
        }
        polygon.vertices.extend_from_slice(&[[0.0; 2]; RUN]);
        Ok(polygon)
    }

    fn push_ring(&mut self, part: &mut Part, ring: &[[f64; 2]], given: usize) -> Result<(), Error> {
        let Some(first) = ring.first() else { return Ok(()) };
        let open = ring.len() == 1 || ring.last() != Some(first);
        if self.vertices.len() + ring.len() + usize::from(open) > Self::MAX_VERTICES {
            return Err(Error::Limit { what: "vertices", limit: Self::MAX_VERTICES });
        }
        if !ring.as_flattened().iter().fold(true, |finite, value| finite & value.is_finite()) {
            ring.iter().zip(given..).try_for_each(|(vertex, at)| check_vertex(at, vertex))?;
        }
        let start = self.vertices.len();
        self.vertices.reserve(ring.len() + 1 + RUN);
        self.vertices.extend_from_slice(ring);
        self.vertices.extend(open.then_some(*first));
        let edges = self.vertices.len() - 1 - start;
        self.runs.reserve(edges.div_ceil(RUN));
        for at in (0..edges).step_by(RUN) {
            let run = Run::new(&self.vertices, start + at, RUN.min(edges - at));
            for i in 0..2 {
                part.lower[i] =
                    if run.lower[i] < part.lower[i] { run.lower[i] } else { part.lower[i] };
                part.upper[i] =
                    if run.upper[i] > part.upper[i] { run.upper[i] } else { part.upper[i] };
            }
            self.runs.push(run);
        }
        self.ring_ends.push(self.vertices.len() as u32);
        (part.rings.end, part.runs.end) = (self.ring_ends.len(), self.runs.len());
        Ok(())
    }

    /// The same polygon, closed or open. An open part holds no point of its own rings, so an edge
    /// that two parts share belongs to neither.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Whether the points of the rings belong to the polygon.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The rings of each part, in the order given, less empty rings and parts. A ring has at least
    /// two vertices, and ends with its first.
    ///
    /// ```
    /// let triangle = slantwise_geometry::Polygon::new([[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]])?;
    /// assert_eq!(triangle.parts().flatten().map(<[_]>::len).collect::<Vec<_>>(), [4]);
    /// # Ok::<(), slantwise_geometry::Error>(())
    /// ```
    pub fn parts(
        &self,
    ) -> impl ExactSizeIterator<Item = impl ExactSizeIterator<Item = &[[f64; 2]]>> {
        self.parts.iter().map(|part| part.rings.clone().map(|ring| &self.vertices[self.ring(ring)]))
    }

    /// The positions in `vertices` of one ring.
    #[inline(always)]
    fn ring(&self, ring: usize) -> ops::Range<usize> {
        let start = if ring == 0 { 0 } else { self.ring_ends[ring - 1] };
        start as usize..self.ring_ends[ring] as usize
    }

    fn part_contains(&self, part: &Part, point: [f64; 2]) -> bool {
        let mut tally = Tally::new(point, false);
        self.runs[part.runs.clone()].iter().for_each(|run| tally.run(run, &self.vertices));
        tally.is_inside(self.boundary)
    }
}

impl Range<2> for Polygon {
    /// Costs time at most linear in the vertices of the parts whose bounds hold the point.
    fn contains(&self, point: &[f64; 2]) -> bool {
        is_finite(point)
            && self.parts.iter().any(|part| part.bounds(*point) && self.part_contains(part, *point))
    }

    fn classify(&self, enclosure: &Enclosure<2>) -> Relation {
        classify_one(PolygonProbe::new(self), enclosure)
    }

    #[inline]
    fn drive<S: Search<2>>(&self, search: S) -> S::Output {
        search.run(PolygonProbe::new(self))
    }

    fn as_polygon(&self) -> Option<&Self> {
        Some(self)
    }

    fn bounds(&self) -> Option<([f64; 2], [f64; 2])> {
        let (mut lower, mut upper) = ([f64::MAX; 2], [f64::MIN; 2]);
        for part in &self.parts {
            for i in 0..2 {
                (lower[i], upper[i]) = (lower[i].min(part.lower[i]), upper[i].max(part.upper[i]));
            }
        }
        Some((lower, upper))
    }
}
