//! Arrangements of hyperplanes, with point location.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;

use crate::check::{self, Defect};
use crate::error::{Error, check_limit};
use crate::kernel::{Basis, Form, Polytope, Simplex, Site};
use crate::refine::Outline;
use crate::scene::forms;
use crate::{Cell, MAX_CELLS, Vertex};

/// The cells of full dimension, and the vertices, into which hyperplanes divide space.
///
/// ```
/// use slantwise_cuttings::{Arrangement, Hyperplane};
///
/// let lines = [([1.0, 0.0], 0.0), ([0.0, 1.0], 0.0), ([1.0, 1.0], 1.0)];
/// let lines = lines.iter().map(|&(normal, offset)| Hyperplane::new(normal, offset)).collect::<Result<Vec<_>, _>>()?;
/// let arrangement = Arrangement::new(&lines)?;
/// assert_eq!(arrangement.faces().len(), 7);
/// assert!(arrangement.locate(&[0.25, 0.25]).is_some_and(|face| face.is_bounded()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Arrangement<const D: usize>(Division);

/// A closed cell of full dimension in an [`Arrangement`].
#[derive(Clone, Copy)]
pub struct Face<'a, const D: usize> {
    division: &'a Division,
    position: usize,
}

#[derive(Clone, Debug)]
struct Division {
    hyperplanes: Vec<Form>,
    /// Whether the normals span space. If not, cells contain whole lines, and each polytope is one side of its cell.
    has_vertices: bool,
    /// The cells of the first independent hyperplanes.
    cones: Vec<Simplex>,
    /// Each cell, with the hyperplanes that cut it out.
    cells: Vec<(Polytope, Vec<u32>)>,
    outline: Outline,
}

impl Division {
    fn new(hyperplanes: Vec<Form>, dimension: usize) -> Result<Self, Error> {
        let choose = |k: usize| {
            (0..k).fold(1.0, |count, i| {
                count * hyperplanes.len().saturating_sub(i) as f64 / (i + 1) as f64
            })
        };
        check_limit(
            "cells that the arrangement may have",
            (0..=dimension).map(choose).sum::<f64>() as usize,
            MAX_CELLS,
        )?;
        // A shuffled order keeps the tree of cuts shallow. It affects only the order of the cells.
        let mut order: Vec<u32> = (0..hyperplanes.len() as u32).collect();
        order.shuffle(&mut ChaCha8Rng::seed_from_u64(0));

        // Read dually, a basis of the hyperplane at infinity and `d` others has their common point and edges as its facets.
        let mut basis = Basis::standard(dimension);
        basis.extend(0, basis.vertices[dimension].clone());
        let mut first = Vec::new();
        for &id in &order {
            if basis.extend(1 + first.len(), Arc::new(hyperplanes[id as usize].clone())) {
                first.push(id);
            }
        }
        let mut outline = Outline::new();
        let mut cones = vec![(0, basis.facets)];
        for (slot, &id) in (1..).zip(&first) {
            let wall = &hyperplanes[id as usize];
            let sides = |(node, rays): (usize, Vec<Arc<Form>>)| {
                let mut opposite = rays.clone();
                opposite[slot] = Arc::new(rays[slot].negated());
                [(wall.negated(), opposite), (wall.clone(), rays)]
                    .map(|(wall, rays)| (outline.add(node, Some(Arc::new(wall))), rays))
            };
            cones = cones.into_iter().flat_map(sides).collect();
        }
        let cones: Vec<_> =
            cones.into_iter().map(|(node, rays)| (node, Simplex::spanned_by(rays))).collect();

        let mut pending: Vec<_> = cones
            .iter()
            .map(|(node, cone)| (*node, Polytope::new(cone), order.clone(), first.clone()))
            .collect();
        let mut leaves = Vec::new();
        while let Some((node, polytope, mut candidates, mut walls)) = pending.pop() {
            candidates.retain(|&id| polytope.is_crossed_by(&hyperplanes[id as usize]));
            let Some((id, Ok(parts))) =
                candidates.pop().map(|id| (id, polytope.split(&hyperplanes[id as usize])))
            else {
                leaves.push((node, (polytope, walls)));
                continue;
            };
            walls.push(id);
            let wall = &hyperplanes[id as usize];
            for (part, wall) in parts.into_iter().zip([wall.negated(), wall.clone()]) {
                pending.push((
                    outline.add(node, Some(Arc::new(wall))),
                    part,
                    candidates.clone(),
                    walls.clone(),
                ));
            }
        }
        let cones = cones.into_iter().map(|(_, cone)| cone).collect();
        Ok(Self {
            has_vertices: first.len() == dimension,
            hyperplanes,
            cones,
            cells: outline.number(leaves),
            outline,
        })
    }

    fn side(&self, cell: usize, hyperplane: usize) -> Option<Ordering> {
        self.cells[cell].0.sides(self.hyperplanes.get(hyperplane)?).find(|side| side.is_ne())
    }
}

impl<const D: usize> Arrangement<D> {
    /// Builds the arrangement of `m` hyperplanes, in time about `m^D` times a power of `log m`. They may be repeated,
    /// parallel or concurrent.
    ///
    /// # Errors
    /// If that many hyperplanes in general position would have more than [`MAX_CELLS`] cells. That allows 1,447 lines, 184
    /// planes, or 71 hyperplanes in four dimensions.
    pub fn new(hyperplanes: &[Hyperplane<D>]) -> Result<Self, Error> {
        Division::new(forms(hyperplanes)?, D).map(Self)
    }

    /// The cells of full dimension.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = Face<'_, D>> {
        (0..self.0.cells.len()).map(|position| Face { division: &self.0, position })
    }

    /// Each point where hyperplanes with independent normals meet, once.
    pub fn vertices(&self) -> Vec<Vertex<D>> {
        let keyed = self
            .faces()
            .flat_map(Face::vertices)
            .map(|vertex| (vertex.0.entries().to_vec(), vertex));
        keyed.collect::<BTreeMap<_, _>>().into_values().collect()
    }

    /// The cell that contains the point; on a boundary, the first such. It follows the cuts, of which a point meets a power of
    /// `log m` on average. `None` if the point is not finite.
    pub fn locate(&self, point: &[f64; D]) -> Option<Face<'_, D>> {
        let site = point.iter().all(|x| x.is_finite()).then(|| Site::new(point))?;
        let position = self.0.outline.candidates(&site).next()?;
        Some(Face { division: &self.0, position })
    }

    /// Proves that the cells tile space, that no hyperplane crosses one, and that no two are on the same sides.
    ///
    /// # Errors
    /// The first defect found.
    pub fn check(&self) -> Result<(), Defect> {
        let Division { hyperplanes, cells, cones, has_vertices, .. } = &self.0;
        let mut seen = BTreeSet::new();
        let mut simplices = Vec::new();
        for (at, (polytope, _)) in cells.iter().enumerate() {
            let sides: Vec<_> = (0..hyperplanes.len()).map(|id| self.0.side(at, id)).collect();
            if hyperplanes.iter().any(|hyperplane| polytope.is_crossed_by(hyperplane))
                || !seen.insert(sides)
            {
                return Err(Defect::NotACell(at));
            }
            let triangulation = polytope.triangulation(usize::MAX).unwrap_or_default();
            simplices
                .extend(triangulation.iter().map(|corners| Cell::<D>(polytope.simplex(corners))));
        }
        let region = if *has_vertices { Simplex::space(D) } else { cones.clone() };
        check::tiling(&region.into_iter().map(Cell).collect::<Vec<_>>(), &simplices)
    }
}

impl<const D: usize> Face<'_, D> {
    /// Its position in [`Arrangement::faces`].
    pub fn position(self) -> usize {
        self.position
    }

    /// The side of a hyperplane, given by its position, that the interior is on. `None` if there is no such hyperplane.
    pub fn side(self, hyperplane: usize) -> Option<Sign> {
        self.division.side(self.position, hyperplane).map(Sign::from)
    }

    fn corners(self) -> Vec<Vertex<D>> {
        self.division.cells[self.position].0.vertices().cloned().map(Vertex).collect()
    }

    /// The vertices of the arrangement on its boundary.
    pub fn vertices(self) -> Vec<Vertex<D>> {
        self.corners()
            .into_iter()
            .filter(|corner| self.division.has_vertices && !corner.is_at_infinity())
            .collect()
    }

    /// Whether the cell is bounded.
    pub fn is_bounded(self) -> bool {
        !self.corners().iter().any(Vertex::is_at_infinity)
    }

    /// The positions of the hyperplanes that hold a facet of the cell, in increasing order. Of equal ones, only one is named.
    pub fn boundary(self) -> Vec<usize> {
        let (polytope, walls) = &self.division.cells[self.position];
        let holds_facet = |&id: &usize| polytope.has_facet_in(&self.division.hyperplanes[id]);
        let mut boundary: Vec<usize> =
            walls.iter().map(|&id| id as usize).filter(holds_facet).collect();
        boundary.sort_unstable();
        boundary
    }
}

impl<const D: usize> fmt::Debug for Arrangement<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Arrangement")
            .field("hyperplanes", &self.0.hyperplanes.len())
            .field("faces", &self.0.cells.len())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for Face<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Face").field("position", &self.position).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_checker_rejects_a_lost_cell_and_an_uncut_one() {
        let lines = [[1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
            .map(|normal| Hyperplane::new(normal, 1.0).unwrap());
        let mut lost = Arrangement::new(&lines).unwrap();
        lost.0.cells.pop();
        assert_eq!(lost.check(), Err(Defect::NotATiling));
        let mut uncut = Arrangement::new(&lines[..2]).unwrap();
        uncut.0.hyperplanes.push(Form::from_hyperplane(&lines[2]));
        assert!(matches!(uncut.check(), Err(Defect::NotACell(_))));
    }
}
