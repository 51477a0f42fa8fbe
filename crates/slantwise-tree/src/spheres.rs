//! Cells whose points all lie exactly on one sphere.

use slantwise_exact::{Sign, affine_basis, in_sphere};
use slantwise_geometry::probe::{FAN_OUT, bits};

use crate::layout::{Lists, Sparse};
use crate::{Tree, parallel};

impl<const D: usize> Tree<D> {
    /// Notes the largest cells whose points all lie exactly on one sphere, a circle in the plane. A
    /// range bounded by that sphere then settles such a cell at once, rather than test each point.
    ///
    /// A cell is given up at its first point off the sphere, so on most data this takes a few
    /// operations a cell. The worst case is an exact test of each point for each layer.
    pub fn mark_spheres(&mut self) {
        let mut spheres = vec![None; self.cell_ids()];
        let mut layer: Vec<_> = self.top().collect();
        while !layer.is_empty() {
            let found = parallel::map_slice(&layer, |cell| sphere_of(cell.points()));
            let mut below = Vec::new();
            for (cell, sphere) in layer.into_iter().zip(found) {
                if sphere.is_none() {
                    below.extend(cell.children());
                }
                spheres[cell.id()] = sphere;
            }
            layer = below;
        }
        // A cell with a sphere spans the space, so it has no flat, and can take that table's entry.
        let mut outlines = Lists::default();
        for (node, spheres) in self.nodes.iter_mut().zip(spheres.chunks(FAN_OUT)) {
            let mut entries = Sparse { first: outlines.len() as u32, lanes: 0 };
            for lane in bits(node.live) {
                let flat = node.flats.get(lane).map(|entry| self.flats.get(entry));
                if let Some(points) = flat.or(spheres[lane].as_deref()) {
                    entries.lanes |= 1 << lane;
                    outlines.push(points);
                }
            }
            node.flats = entries;
        }
        outlines.shrink_to_fit();
        self.flats = outlines;
    }
}

/// `D + 1` independent points whose sphere holds all. A few points are not worth it.
fn sphere_of<const D: usize>(points: &[[f64; D]]) -> Option<Vec<[f64; D]>> {
    if D == 1 || points.len() <= 2 * (D + 1) {
        return None;
    }
    let basis: Vec<_> = affine_basis(points).ok()?.iter().map(|&at| points[at]).collect();
    // From the end, since the basis is among the first points.
    (basis.len() == D + 1 && points.iter().rev().all(|point| is_on_sphere(&basis, point)))
        .then_some(basis)
}

pub(crate) fn is_on_sphere<const D: usize>(basis: &[[f64; D]], point: &[f64; D]) -> bool {
    in_sphere(basis, point) == Ok(Sign::Zero)
}
