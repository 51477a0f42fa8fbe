//! The facets of a convex hull.
//!
//! Chan (after Corollary 7.11) gets them from the vertices by Seidel's shelling, which needs general
//! position. Here the boundary is grown as a triangulation, with exact tests, and its coplanar
//! simplices are then merged.

mod boundary;
mod merge;
mod planes;

use slantwise_exact::affine_basis;
use slantwise_tree::check_points;

use super::error::Error;
use super::exact;
use super::frame::independent_axes;
use super::sieve::outer_rows;
use boundary::Boundary;
use planes::Projection;

/// The most memory that the simplices of a boundary may take.
const MOST_BYTES: u64 = 1 << 32;

/// The vertices and facets of the convex hull of some points, as rows of the input.
///
/// - A facet is a whole flat side, however many points lie in it: a cube has six.
/// - Only vertices are listed. A point within an edge or a facet is none, and of equal points only
///   the lowest row is.
/// - Points that lie in a flat get their hull within it. So a polygon in space has its edges for
///   facets, a segment has its two ends, and a single point has none.
///
/// ```
/// use slantwise_apps::convex::ConvexHull;
///
/// let hull = ConvexHull::new(&[[0.0, 0.0], [0.0, 2.0], [1.0, 0.0], [2.0, 0.0], [0.0, 0.0]])?;
/// assert_eq!(hull.vertices(), [0, 1, 3]);
/// assert_eq!(Vec::from_iter(hull.facets()), [[0, 3], [3, 1], [1, 0]]);
/// # Ok::<(), slantwise_apps::convex::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConvexHull {
    dimension: usize,
    vertices: Vec<usize>,
    /// The vertices of one facet after another.
    rows: Vec<usize>,
    /// Where each facet ends in `rows`.
    ends: Vec<usize>,
}

impl ConvexHull {
    /// Finds the hull, exactly. The time grows with the number of simplices on the boundaries of the
    /// hulls on the way, which can reach `n^⌊D/2⌋`; [`extreme_points`](super::extreme_points) does
    /// not depend on that.
    ///
    /// # Errors
    /// As for [`check_points`], or those simplices would take more than 4 GiB.
    pub fn new<const D: usize>(points: &[[f64; D]]) -> Result<Self, Error> {
        check_points(points)?;
        let rows = outer_rows(points.as_flattened(), D);
        let outer: Vec<[f64; D]> = rows.iter().map(|&row| points[row]).collect();
        let spanning = affine_basis(&outer).unwrap_or_default();
        let mut hull = Self::spanned(outer.as_flattened(), D, spanning, MOST_BYTES)?;
        hull.vertices.iter_mut().chain(&mut hull.rows).for_each(|at| *at = rows[*at]);
        Ok(hull)
    }

    /// `spanning` is an affine basis of the points.
    fn spanned(
        coordinates: &[f64],
        dimension: usize,
        mut spanning: Vec<usize>,
        most_bytes: u64,
    ) -> Result<Self, Error> {
        let points = || coordinates.chunks_exact(dimension);
        let point = |at: usize| &coordinates[at * dimension..][..dimension];
        let first_equal = |at: usize| points().position(|other| other == point(at)).unwrap_or(at);
        spanning.iter_mut().for_each(|at| *at = first_equal(*at));
        if spanning.len() < 2 {
            return Ok(Self { vertices: spanning, ..Self::default() });
        }
        let axes = independent_axes(&Vec::from_iter(spanning.iter().map(|&at| exact(point(at)))));
        if let [axis] = axes[..] {
            let by_place = |&a: &usize, &b: &usize| point(a)[axis].total_cmp(&point(b)[axis]);
            let all = 0..points().len();
            let ends = [all.clone().min_by(by_place), all.max_by(by_place)];
            let mut rows: Vec<usize> = ends.into_iter().flatten().map(first_equal).collect();
            rows.sort_unstable();
            return Ok(Self { dimension: 1, vertices: rows.clone(), rows, ends: vec![1, 2] });
        }
        let projection = Projection::new(coordinates, dimension, &axes);
        let boundary = Boundary::grow(&projection, &spanning, most_bytes)?;
        Ok(merge::facets(&boundary, axes.len() == dimension))
    }

    /// The dimension of the flat that the points span; 0 if there are none.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The rows of the vertices, in rising order: those of [`extreme_points`](super::extreme_points).
    pub fn vertices(&self) -> &[usize] {
        &self.vertices
    }

    /// The rows of each facet's vertices.
    ///
    /// | hull | a facet's rows | the facets |
    /// |---|---|---|
    /// | a polygon in the plane | counterclockwise | counterclockwise from the lowest row |
    /// | a solid in space | counterclockwise from outside, from the lowest row | in lexicographic order |
    /// | any other | rising | in lexicographic order |
    pub fn facets(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        (0..self.ends.len()).map(|facet| {
            let start = facet.checked_sub(1).map_or(0, |before| self.ends[before]);
            &self.rows[start..self.ends[facet]]
        })
    }
}

#[cfg(test)]
mod tests {
    use super::{ConvexHull, Error};

    #[test]
    fn a_hull_that_outgrows_its_memory_is_refused() {
        let points = slantwise_testkit::hard_family::<4>("sphere", 200, 1).unwrap();
        let hull = |bytes| ConvexHull::spanned(points.as_flattened(), 4, (0..5).collect(), bytes);
        assert!(matches!(hull(10_000), Err(Error::HullTooLarge { simplices: 50..100 })));
        assert_eq!(hull(1_000_000).unwrap().vertices().len(), 200);
    }
}
