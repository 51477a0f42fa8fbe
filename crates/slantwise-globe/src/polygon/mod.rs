//! Polygons and multipolygons whose edges are arcs of great circles.

mod arc;
mod cone;
mod lanes;
mod outline;
mod probe;
mod terms;
mod wide;

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range as Span;

use slantwise_geometry::probe::Search;
use slantwise_geometry::{Enclosure, Range, Relation};

use crate::degrees::window_round;
use crate::vector::{Vector, direction, dot, sum};
use crate::{Error, InDegrees, unit_vectors};
use arc::may_touch;
use cone::{Cone, ConeTree};
use probe::PolygonProbe;
use terms::{Chains, Term, Triangle};

const MAX_VERTICES: usize = 1 << 30;

/// Unit vectors whose sum is shorter than this count as antipodes: decimals that are 180 apart need
/// not be so as doubles, and their rounding would choose the arc.
const ANTIPODAL: f64 = 1e-9;

/// A union of parts on the globe, as a range of [`unit_vector`](crate::unit_vector)s. Any other
/// vector stands for its direction.
///
/// An edge is the shorter great-circle arc between its ends. A ring encloses its smaller side,
/// whichever way it winds; one that halves the globe encloses the side on its left. Rings may be
/// concave, cross themselves, collapse, pass through or round a pole, cross the antimeridian or be
/// cut along it, and leave out the closing vertex. A part holds what an odd number of its rings
/// enclose, and the rings themselves.
///
/// Decisions are exact for the rounded vertices, so polygons that share the vertices of a border
/// leave no gap. Making one takes `O(n log n)` time and 57 bytes a vertex.
///
/// ```
/// use slantwise_geometry::Range;
/// use slantwise_globe::{SphericalPolygon, unit_vector};
///
/// let arctic = SphericalPolygon::new([[[0.0, 70.0], [120.0, 70.0], [240.0, 70.0]]])?;
/// assert!(arctic.contains(&unit_vector([0.0, 90.0])?));
/// // An edge is no parallel: halfway along, it has risen to 79.7 degrees.
/// assert!(!arctic.contains(&unit_vector([60.0, 79.0])?));
/// # Ok::<(), slantwise_globe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SphericalPolygon {
    chains: Chains,
    parts: ConeTree<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    terms: ConeTree<Term>,
    /// The vertices of each ring, which ends where it began.
    rings: Box<[Span<usize>]>,
    /// Whether the part is what the sum of its terms leaves out.
    is_complement: bool,
}

impl SphericalPolygon {
    /// A polygon of one part, from longitudes and latitudes: usually a shell and its holes.
    ///
    /// # Errors
    /// A vertex is no place, an edge joins antipodes, or there are more than 2^30 vertices.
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
        let (mut chains, mut made, mut given) = (Chains::default(), Vec::new(), 0);
        for rings in parts {
            let (mut terms, mut spans, mut is_complement) = (Vec::new(), Vec::new(), false);
            for ring in rings {
                is_complement ^=
                    add_ring(&mut chains, ring.as_ref(), given, &mut terms, &mut spans)?;
                given += ring.as_ref().len();
            }
            if !terms.is_empty() {
                let terms = ConeTree::new(terms);
                made.push((terms.cone(), Part { terms, rings: spans.into(), is_complement }));
            }
        }
        chains.shrink_to_fit();
        Ok(Self { chains, parts: ConeTree::new(made) })
    }

    /// The same polygon as a range of longitudes and latitudes. It gets a flat
    /// [outline](Range::outline) of a few times as many vertices.
    pub fn in_degrees(self) -> InDegrees<Self> {
        let cones = self.parts.items().iter().map(|(cone, _)| (cone.axis, cone.radius));
        let window = window_round(cones);
        let outline = outline::outline(&self);
        InDegrees::new(self, window, outline)
    }

    fn rings(&self, part: &Part) -> impl Iterator<Item = &[Vector]> {
        part.rings.iter().map(|span| &self.chains.vertices[span.clone()])
    }

    fn part_contains(&self, part: &Part, point: &Vector, unit: Vector) -> bool {
        let mut odd = part.is_complement;
        let mut tally = |&term: &Term| self.chains.tally(term, point, unit, &mut odd);
        part.terms.near(&Cone::of_unit(unit), &mut tally).is_break() || odd
    }

    /// Shows a visitor the edges of a part that may meet an enclosure, whose convex cone is given.
    fn edges_touching(
        &self,
        part: &Part,
        enclosure: &Enclosure<3>,
        cone: &Cone,
        visit: &mut dyn FnMut(Vector, Vector) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut check = |triangle: Triangle| {
            for (from, to, _) in triangle.sides() {
                if to == from + 1 {
                    let (a, b) = (self.chains.vertex(from), self.chains.vertex(to));
                    if may_touch(a, b, enclosure, cone) {
                        visit(a, b)?;
                    }
                }
            }
            Continue(())
        };
        part.terms.near(cone, &mut |&term| self.chains.near(term, cone, &mut check))
    }
}

/// Appends a ring's terms and the span of its vertices. Returns whether it encloses what their sum leaves out.
fn add_ring(
    chains: &mut Chains,
    ring: &[[f64; 2]],
    given: usize,
    terms: &mut Vec<(Cone, Term)>,
    spans: &mut Vec<Span<usize>>,
) -> Result<bool, Error> {
    let mut vertices = unit_vectors(ring).map_err(|error| match error {
        Error::Position { index, cause } => cause.at(given + index),
        other => other,
    })?;
    let Some(&start) = vertices.first() else { return Ok(false) };
    vertices.push(start);
    let joins_antipodes = |ends: &[Vector]| {
        let gap = sum(ends[0], ends[1]);
        dot(gap, gap) < ANTIPODAL * ANTIPODAL
    };
    if let Some(at) = vertices.windows(2).position(joins_antipodes) {
        return Err(Error::Antipodes { from: ring[at], to: ring[(at + 1) % ring.len()] });
    }
    vertices.dedup();
    vertices.resize(vertices.len().max(3), start);
    if chains.vertices.len() + vertices.len() > MAX_VERTICES {
        return Err(Error::TooManyEdges);
    }
    let first = chains.vertices.len() as u32;
    chains.vertices.extend(vertices);
    let last = chains.vertices.len() as u32 - 1;
    spans.push(first as usize..chains.vertices.len());
    chains.measure(first, last);
    let cone = *chains.cone(first, last);
    if !cone.is_convex() {
        return wide::add_terms(chains, (first, last), terms);
    }
    terms.push((cone, Term::Chain(first, last)));
    Ok(false)
}

impl Range<3> for SphericalPolygon {
    /// Visits the runs of edges that are near the point: on a map's borders, `O(log n)` of them.
    fn contains(&self, point: &[f64; 3]) -> bool {
        let Some(unit) = direction(*point) else { return false };
        let mut holds = |part: &Part| match self.part_contains(part, point, unit) {
            true => Break(()),
            false => Continue(()),
        };
        self.parts.near(&Cone::of_unit(unit), &mut holds).is_break()
    }

    /// Costs about as much as [`contains`](Self::contains) twice.
    fn classify(&self, enclosure: &Enclosure<3>) -> Relation {
        let (cone, mut relation) = (Cone::around_enclosure(enclosure), Relation::Outside);
        let _ = self.parts.near(&cone, &mut |part| {
            if !cone.is_convex()
                || self.edges_touching(part, enclosure, &cone, &mut |_, _| Break(())).is_break()
            {
                relation = Relation::Crossed;
                // Parts seldom overlap, so another is not worth asking.
                return Break(());
            }
            if self.part_contains(part, &enclosure.centre, cone.axis) {
                relation = Relation::Inside;
                return Break(());
            }
            Continue(())
        });
        relation
    }

    #[inline]
    fn drive<S: Search<3>>(&self, search: S) -> S::Output {
        search.run(PolygonProbe::new(self))
    }
}
