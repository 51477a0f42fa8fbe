//! The Steiner triangulation.

use slantwise_multilevel::Partitioner;

use super::Distinct;
use super::planar::Guide;
use super::test_set::build_checked;
use crate::Error;

/// Lines cross fewer than this many times `√n` triangles of ordinary points.
const USUAL: f64 = 7.0;

/// A triangulation of a convex polygon that has every given point as a vertex, and `O(n)` added
/// ones. For points in general position a line crosses `O(√n)` of its edges, if it crosses the
/// builder's cells that seldom.
///
/// It is a triangulation exactly, for any finite input: each triangle has positive area, and two
/// meet in a whole edge, a vertex or not at all.
#[derive(Clone, Debug, PartialEq)]
pub struct Triangulation {
    vertices: Vec<[f64; 2]>,
    triangles: Vec<[usize; 3]>,
}

impl Triangulation {
    /// Triangulates the points, in about the time of a [`SpanningTree`](super::SpanningTree).
    ///
    /// # Errors
    /// A coordinate is not finite, or the builder fails or gives no cells.
    pub fn build(points: &[[f64; 2]], partitioner: &Partitioner<'_, 2>) -> Result<Self, Error> {
        let Distinct { tree, mut rows, .. } = Distinct::new(points, partitioner)?;
        let (added, triangles) = build_checked(
            tree.points(),
            USUAL,
            |tests| Guide::of(&tree).triangulate(tests),
            |(added, triangles), test| test.crossings(tree.points().iter().chain(added), triangles),
        );
        rows.extend(points.len()..points.len() + added.len());
        let triangles =
            triangles.iter().map(|corners| corners.map(|at| rows[at as usize])).collect();
        Ok(Self { vertices: [points, &added].concat(), triangles })
    }

    /// The given points in their order, and then the Steiner points.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    /// The corners of each triangle, counterclockwise, as positions in
    /// [`vertices`](Self::vertices). Of equal points only the first is used.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }
}
