//! Proving, in exact arithmetic, the invariant that every answer rests on.

use std::array::from_fn;

use slantwise_exact::{Sign, affine_basis, linear_sign};
use slantwise_geometry::probe::Outline;
use slantwise_geometry::{Enclosure, MAX_DIMENSION, Range, Simplex};

use crate::fit::{Frame, witness};
use crate::pack::is_permutation;
use crate::{Cell, Tree, parallel};

/// A broken invariant. Only a builder that gave a wrong simplex, or a bug, leads to one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Defect {
    /// The rows are not a permutation, or the children of some cell do not divide its points.
    #[error("the cells do not partition the rows")]
    Structure,
    /// A point is not where one of its cells says.
    #[error("row {row} lies outside the {what} of cell {cell}")]
    Outside {
        /// The point's row.
        row: usize,
        /// The cell's [`id`](Cell::id).
        cell: usize,
        /// `enclosure`, `offsets`, `flat` or `simplex`.
        what: &'static str,
    },
}

impl<const D: usize> Tree<D> {
    /// Checks exactly that the cells partition the rows, and that each point lies in the enclosure,
    /// the flat and the simplex of every cell above it, and at its stored offsets. It takes `O(n)`
    /// time for each layer.
    ///
    /// # Errors
    /// The first defect found.
    pub fn validate(&self) -> Result<(), Defect> {
        let cells: Vec<_> = self.cells().collect();
        let divided =
            |cell: &Cell<'_, D>| cell.is_leaf() || tiles(cell.children(), cell.positions());
        if !is_permutation(&self.rows, self.len())
            || !(self.nodes.is_empty() || tiles(self.top(), 0..self.len()))
            || !cells.iter().all(divided)
        {
            return Err(Defect::Structure);
        }
        parallel::map(cells, |cell| self.validate_cell(cell)).into_iter().collect()
    }

    fn validate_cell(&self, cell: Cell<'_, D>) -> Result<(), Defect> {
        let (enclosure, (node, lane)) = (cell.enclosure(), cell.place());
        let (frame, allowances) =
            (Frame::new(&enclosure.axes), from_fn(|i| enclosure.allowance(i)));
        let flat = node.flats.get(lane).map(|entry| self.flat(entry));
        let simplex = cell.simplex().map(Simplex::new);
        for (position, point) in cell.positions().zip(cell.points()) {
            let coordinates = witness(&frame, &enclosure.centre, point);
            let is_stored = |j: usize| {
                let offset = f64::from(self.offsets[position / 32].0[j][position % 32]);
                offset.abs() <= 32767.0
                    && (offset - 1.0..=offset + 1.0).contains(&(32768.0 * coordinates[j]))
            };
            let what = if !is_witness(&enclosure, &allowances, &coordinates, point) {
                "enclosure"
            } else if cell.is_leaf() && !(0..D).all(is_stored) {
                "offsets"
            } else if flat.is_some_and(|outline| !in_flat(outline, point)) {
                "flat"
            } else if simplex.as_ref().is_some_and(|s| !s.as_ref().is_ok_and(|s| s.contains(point)))
            {
                "simplex"
            } else {
                continue;
            };
            return Err(Defect::Outside {
                row: self.rows[position] as usize,
                cell: cell.id(),
                what,
            });
        }
        Ok(())
    }
}

fn tiles<'a, const D: usize>(
    mut cells: impl Iterator<Item = Cell<'a, D>>,
    positions: std::ops::Range<usize>,
) -> bool {
    let follow = |end, cell: Cell<'a, D>| {
        Some(cell.positions()).filter(|run| run.start == end && !run.is_empty()).map(|run| run.end)
    };
    cells.try_fold(positions.start, follow) == Some(positions.end)
}

/// Whether `|point - centre - Σ coordinates[j] axes[j]| + allowance <= slack` on every axis.
fn is_witness<const D: usize>(
    enclosure: &Enclosure<D>,
    allowances: &[f64; D],
    coordinates: &[f64; D],
    point: &[f64; D],
) -> bool {
    let holds = |i: usize, sign: f64| {
        let (mut factors, mut values) = ([0.0; MAX_DIMENSION + 3], [0.0; MAX_DIMENSION + 3]);
        factors[..3].copy_from_slice(&[sign, -sign, 1.0]);
        values[..3].copy_from_slice(&[point[i], enclosure.centre[i], allowances[i]]);
        for j in 0..D {
            (factors[3 + j], values[3 + j]) = (-sign * coordinates[j], enclosure.axes[j][i]);
        }
        linear_sign(&factors[..D + 3], &values[..D + 3], enclosure.slack[i])
            .is_ok_and(|excess| excess != Sign::Positive)
    };
    (0..D).all(|i| coordinates[i].abs() <= 1.0 && holds(i, 1.0) && holds(i, -1.0))
}

fn in_flat<const D: usize>(outline: Outline<'_, D>, point: &[f64; D]) -> bool {
    if let Outline::Sphere(basis) = outline {
        return crate::spheres::is_on_sphere(basis, point);
    }
    let (Outline::Hull(spanning) | Outline::Flat(spanning)) = outline else { return false };
    let between = |i: usize| {
        spanning.iter().any(|end| end[i] <= point[i])
            && spanning.iter().any(|end| point[i] <= end[i])
    };
    let rank = |points: &[[f64; D]]| affine_basis(points).map(|basis| basis.len()).ok();
    rank(&[spanning, &[*point]].concat()) == rank(spanning)
        && (matches!(outline, Outline::Flat(_)) || (0..D).all(between))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Chan;

    fn fault(points: &[[f64; 2]], damage: impl FnOnce(&mut Tree<2>)) -> &'static str {
        let mut tree = Chan::default().build(points).unwrap();
        tree.validate().unwrap();
        damage(&mut tree);
        match tree.validate().unwrap_err() {
            Defect::Outside { what, .. } => what,
            Defect::Structure => "structure",
        }
    }

    #[test]
    fn each_kind_of_damage_is_found() {
        let grid: Vec<_> = (0..4000).map(|i| [f64::from(i % 50), f64::from(i / 50)]).collect();
        assert_eq!(fault(&grid, |tree| tree.points[7][0] += 100.0), "enclosure");
        assert_eq!(fault(&grid, |tree| tree.offsets[3].0[1][5] ^= 4), "offsets");
        assert_eq!(fault(&grid, |tree| tree.rows[0] = tree.rows[1]), "structure");
        assert_eq!(fault(&grid, |tree| tree.nodes[1].bounds[0] += 1), "structure");
        let line: Vec<_> = (1..4000).map(|i| [f64::from(i), 1.0]).collect();
        assert_eq!(fault(&line, |tree| tree.points[9][1] = 1.0_f64.next_down()), "flat");
    }
}
