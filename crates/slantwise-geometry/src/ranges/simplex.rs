//! The convex hull of one more point than there are dimensions.

use std::array::from_fn;

use slantwise_exact::{Dyadic, Sign, affine_basis, cross_product};

use crate::error::check_vertices;
use crate::hyperplane::dyadic;
use crate::probe::Search;
use crate::{Enclosure, Error, Halfspace, Hyperplane, Polytope, Range, Relation};

/// The closed convex hull of `D + 1` vertices, in any order: an interval, a triangle, a
/// tetrahedron and so on. Vertices that repeat or lie in a flat give the flat set that they span.
///
/// ```
/// use slantwise_geometry::{Range, Simplex};
///
/// let collapsed = Simplex::new(&[[0.0, 0.0], [2.0, 2.0], [1.0, 1.0]])?;
/// assert!(collapsed.contains(&[1.5, 1.5]) && !collapsed.contains(&[3.0, 3.0]));
/// # Ok::<(), slantwise_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simplex<const D: usize>(Polytope<D>);

impl<const D: usize> Simplex<D> {
    /// The simplex with these vertices.
    ///
    /// # Errors
    /// There are not `D + 1` vertices, or a coordinate is not finite.
    pub fn new(vertices: &[[f64; D]]) -> Result<Self, Error> {
        check_vertices(vertices)?;
        if vertices.len() != D + 1 {
            return Err(Error::VertexCount { expected: D + 1, found: vertices.len() });
        }
        let facets = solid_facets(vertices).unwrap_or_else(|| flat_facets(vertices));
        Ok(Self(Polytope::hull(facets, vertices)))
    }

    /// Closed halfspaces whose intersection is the simplex. Unless it is flat there are `D + 1`,
    /// each opposite the vertex at its position.
    pub fn halfspaces(&self) -> &[Halfspace<D>] {
        self.0.halfspaces()
    }
}

impl<const D: usize> From<Simplex<D>> for Polytope<D> {
    fn from(simplex: Simplex<D>) -> Self {
        simplex.0
    }
}

/// `None` if the vertices lie in a hyperplane.
fn solid_facets<const D: usize>(vertices: &[[f64; D]]) -> Option<Vec<Halfspace<D>>> {
    let mut facets = Vec::with_capacity(D + 1);
    for opposite in 0..=D {
        let corners = from_fn(|i| vertices[i + usize::from(i >= opposite)]);
        let facet = Hyperplane::through(&corners).ok()?;
        facets.push(Halfspace::below(match facet.side(&vertices[opposite]) {
            Sign::Negative => facet,
            Sign::Positive => facet.reversed(),
            Sign::Zero => return None,
        }));
    }
    Some(facets)
}

/// The supporting halfspaces of vertices that span a flat of `rank < D` dimensions.
///
/// The flat is cut out by the hyperplanes that hold it and are parallel to `D - rank - 1`
/// coordinate axes. Within it, each facet of the hull lies in a hyperplane through `rank` vertices
/// that is parallel to `D - rank` axes, where those axes complete the flat to the whole space.
#[cold]
fn flat_facets<const D: usize>(vertices: &[[f64; D]]) -> Vec<Halfspace<D>> {
    let basis = affine_basis(vertices).unwrap_or_default();
    let exact: Vec<[Dyadic; D]> = vertices.iter().map(|vertex| vertex.map(dyadic)).collect();
    let members = |set: u32| crate::probe::bits(set).collect::<Vec<_>>();
    let spanned = |corners: &[usize], axes: u32| {
        let origin = &exact[*corners.first()?];
        let edges = corners[1..].iter().map(|&v| from_fn(|i| &exact[v][i] - &origin[i]));
        let units = members(axes).into_iter().map(|a| from_fn(|i| Dyadic::from(i64::from(i == a))));
        let normal = cross_product(&edges.chain(units).collect::<Vec<[Dyadic; D]>>()).ok()?;
        let offset = normal.iter().zip(origin).fold(Dyadic::default(), |sum, (a, x)| sum + a * x);
        Hyperplane::from_exact(normal, offset).ok()
    };
    let sets =
        |size: usize, of: usize| (0..1u32 << of).filter(move |s| s.count_ones() as usize == size);
    let rank = basis.len().saturating_sub(1);
    let completes = |axes: &u32| {
        let last = axes.trailing_zeros() as usize;
        spanned(&basis, axes & (axes - 1)).is_some_and(|plane| !plane.exact().0[last].is_zero())
    };
    let axes = sets(D - rank, D).find(completes).unwrap_or_default();

    let around = members(axes).into_iter().filter_map(|axis| spanned(&basis, axes & !(1 << axis)));
    let within = sets(rank, D + 1).filter_map(|corners| spanned(&members(corners), axes));
    around
        .chain(within)
        .flat_map(|plane| [plane.clone().reversed(), plane])
        .filter(|plane| vertices.iter().all(|vertex| plane.side(vertex) != Sign::Positive))
        .map(Halfspace::below)
        .collect()
}

impl<const D: usize> Range<D> for Simplex<D> {
    fn contains(&self, point: &[f64; D]) -> bool {
        self.0.contains(point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        self.0.classify(enclosure)
    }

    #[inline]
    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        self.0.drive(search)
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        self.0.bounds()
    }
}
