//! The simplices that cuttings are made of.

use std::sync::Arc;

use slantwise_exact::{Dyadic, Sign};
use slantwise_geometry::Hyperplane;

use crate::error::{Error, check_points};
use crate::kernel::{Form, Polytope, Simplex, Site, enclose, round_outwards};
use crate::refine::Fragment;

/// A constructed point with rational coordinates, or a direction: a vertex at infinity.
#[derive(Clone, Debug)]
pub struct Vertex<const D: usize>(pub(crate) Arc<Form>);

impl<const D: usize> Vertex<D> {
    /// The numerators of the coordinates and their common denominator. That is positive, or zero for a direction.
    pub fn homogeneous(&self) -> ([Dyadic; D], Dyadic) {
        self.0.to_dyadics()
    }

    /// Whether this is a direction.
    pub fn is_at_infinity(&self) -> bool {
        self.0.entries()[D].is_zero()
    }

    /// The coordinates, each off by less than 2^-50 of its size plus the least subnormal. A coordinate past the range of
    /// `f64` is infinite, and so is each non-zero coordinate of a direction.
    pub fn rounded(&self) -> [f64; D] {
        std::array::from_fn(|axis| self.0.coordinate(axis))
    }

    /// The exact side of a hyperplane that the vertex is on. For a direction, the side that it leads to, or zero if it is parallel.
    pub fn side(&self, hyperplane: &Hyperplane<D>) -> Sign {
        Form::from_hyperplane(hyperplane).side(&*self.0).into()
    }
}

impl<const D: usize> PartialEq for Vertex<D> {
    fn eq(&self, other: &Self) -> bool {
        self.0.entries() == other.0.entries()
    }
}

impl<const D: usize> Eq for Vertex<D> {}

/// A closed simplex with exact vertices, possibly unbounded. Every test on it is exact.
///
/// A cell has full dimension, with one exception: around given points, a cell whose points all coincide may shrink to that
/// [point](Self::is_point).
#[derive(Clone, Debug)]
pub struct Cell<const D: usize>(pub(crate) Simplex);

impl<const D: usize> Cell<D> {
    /// The simplex on `D + 1` corners.
    ///
    /// # Errors
    /// If a coordinate is not finite, or the corners are not `D + 1` or lie in one hyperplane.
    pub fn new(corners: &[[f64; D]]) -> Result<Self, Error> {
        check_points(corners.as_flattened(), D)?;
        let vertices: Vec<_> =
            corners.iter().map(|corner| Arc::new(Form::from_point(corner))).collect();
        let simplex = if vertices.len() == D + 1 { Simplex::new(&vertices) } else { None };
        simplex.map(Self).ok_or(Error::NotASimplex { needed: D + 1 })
    }

    /// A bounded simplex with every point strictly inside, in `O(n)` time. It follows the shape of the points, so a thin
    /// slanted set gets a thin slanted simplex. Any points will do, even none.
    ///
    /// # Errors
    /// If a coordinate is not finite.
    pub fn enclosing(points: &[[f64; D]]) -> Result<Self, Error> {
        check_points(points.as_flattened(), D)?;
        Ok(Self(enclose(points.as_flattened(), D)))
    }

    /// `D + 1` unbounded cells that tile all of space.
    ///
    /// # Errors
    /// If `D` is not one of 1 to 8.
    pub fn space() -> Result<Vec<Self>, Error> {
        check_points(&[], D)?;
        Ok(Simplex::space(D).into_iter().map(Self).collect())
    }

    /// The `D + 1` vertices, or the only one of a point.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = Vertex<D>> {
        self.0.vertices().iter().cloned().map(Vertex)
    }

    /// Hyperplanes whose closed positive sides intersect in the cell.
    pub fn facets(&self) -> impl Iterator<Item = Hyperplane<D>> {
        self.0.facets().iter().filter_map(|facet| facet.to_hyperplane())
    }

    /// Whether the cell is a single point.
    pub fn is_point(&self) -> bool {
        self.0.is_point()
    }

    /// Whether the point is inside or on the boundary. False if it is not finite.
    pub fn contains(&self, point: &[f64; D]) -> bool {
        point.iter().all(|x| x.is_finite()) && self.0.contains(&Site::new(point))
    }

    /// Whether all of `other` is inside or on the boundary.
    pub fn encloses(&self, other: &Self) -> bool {
        other.0.vertices().iter().all(|vertex| self.0.contains(&**vertex))
    }

    /// Whether the cell has points strictly on both sides of the hyperplane. Touching is not crossing.
    pub fn is_crossed_by(&self, hyperplane: &Hyperplane<D>) -> bool {
        self.0.is_crossed_by(&Form::from_hyperplane(hyperplane))
    }

    /// How many of the cells the hyperplane [crosses](Self::is_crossed_by).
    pub fn count_crossed<'a>(
        cells: impl IntoIterator<Item = &'a Self>,
        hyperplane: &Hyperplane<D>,
    ) -> usize {
        let form = Form::from_hyperplane(hyperplane);
        cells.into_iter().filter(|cell| cell.0.is_crossed_by(&form)).count()
    }

    /// `D + 1` corners in `f64` whose hull provably contains the cell, and is larger only by what rounding needs. `None` if the
    /// cell is unbounded, reaches past the range of `f64`, or is so thin that it would have to double in size.
    pub fn rounded_outwards(&self) -> Option<Vec<[f64; D]>> {
        Some(round_outwards(&self.0, D)?.as_chunks().0.to_vec())
    }

    /// Whether the interiors meet. A point has no interior.
    pub fn overlaps(&self, other: &Self) -> bool {
        overlap(&self.0, &other.0)
    }
}

fn overlap(a: &Simplex, b: &Simplex) -> bool {
    let shuts_out = |a: &Simplex, b: &Simplex| a.facets().iter().any(|facet| b.sides(facet).0 == 0);
    if a.is_point() || b.is_point() || shuts_out(a, b) || shuts_out(b, a) {
        return false;
    }
    let clip = |common: Polytope, facet: &Arc<Form>| match common.split(facet) {
        Ok([_, inside]) => Some(inside),
        Err(side) => side.is_gt().then_some(common),
    };
    b.facets().iter().try_fold(Polytope::new(a), clip).is_some()
}

/// A cell with the hyperplanes that cross it and the points given to it, all by their positions in the input.
#[derive(Clone, Debug)]
pub struct Piece<const D: usize> {
    pub(crate) cell: Cell<D>,
    pub(crate) conflicts: Vec<u32>,
    pub(crate) points: Vec<u32>,
}

impl<const D: usize> Piece<D> {
    /// The simplex.
    pub fn cell(&self) -> &Cell<D> {
        &self.cell
    }

    /// The hyperplanes that cross the cell, in increasing order.
    pub fn conflict_list(&self) -> &[u32] {
        &self.conflicts
    }

    /// The points given to the cell. A point on a shared boundary is given to only one cell.
    pub fn points(&self) -> &[u32] {
        &self.points
    }

    /// The cell, the conflict list and the points.
    pub fn into_parts(self) -> (Cell<D>, Vec<u32>, Vec<u32>) {
        (self.cell, self.conflicts, self.points)
    }

    pub(crate) fn all(fragments: Vec<Fragment>) -> Vec<Self> {
        let piece = |fragment: Fragment| Self {
            conflicts: fragment.ids().collect(),
            cell: Cell(fragment.simplex),
            points: fragment.points,
        };
        fragments.into_iter().map(piece).collect()
    }
}
