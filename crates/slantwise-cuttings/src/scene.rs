//! Repeated cutting against one set of hyperplanes and points, as the builders of partition trees need it.

use std::fmt;

use slantwise_geometry::Hyperplane;

use crate::error::{Error, check_limit, check_points, check_range};
use crate::kernel::Form;
use crate::refine::{self, Fragment, MAX_CELLS, Stage, Weights};
use crate::{Cell, Construction, Piece};

/// Hyperplanes and points, prepared once for many cuttings with changing weights.
///
/// A scene turns a [`Piece`] into smaller pieces. They lie inside it, have disjoint interiors, share out its points, and come
/// in the order of the cuts that made them, so neighbours are adjacent. Parts without points are dropped. Weights are given
/// as a function of a hyperplane's position, which is asked only about the piece's conflict list.
///
/// Every method returns an error for a weight that is not positive and finite, or a position that the scene does not have.
///
/// ```
/// use slantwise_cuttings::{Construction, Scene, test_set};
///
/// let points: Vec<[f64; 2]> = (0..400).map(|i| [f64::from(i % 20), f64::from(i / 20)]).collect();
/// let lines = test_set::sampled_tuples(&points, 100, 1)?;
/// let scene = Scene::new(&lines, &points)?;
/// for piece in scene.cut_into(&scene.root(), &|_| 1.0, 4, Construction::Deterministic)? {
///     let parts = scene.split_points(&piece, &|_| 1.0, 25)?;
///     assert!(parts.iter().all(|part| part.points().len() <= 25 && piece.cell().encloses(part.cell())));
/// }
/// # Ok::<(), slantwise_cuttings::Error>(())
/// ```
#[derive(Clone)]
pub struct Scene<'a, const D: usize> {
    hyperplanes: Vec<Form>,
    points: &'a [[f64; D]],
}

impl<'a, const D: usize> Scene<'a, D> {
    /// Prepares the hyperplanes, in linear time.
    ///
    /// # Errors
    /// If a coordinate is not finite, or there are 2^32 or more points or hyperplanes.
    pub fn new(hyperplanes: &[Hyperplane<D>], points: &'a [[f64; D]]) -> Result<Self, Error> {
        check_points(points.as_flattened(), D)?;
        Ok(Self { hyperplanes: forms(hyperplanes)?, points })
    }

    pub(crate) fn stage(&self) -> Stage<'_> {
        Stage {
            dimension: D,
            hyperplanes: &self.hyperplanes,
            coordinates: Some(self.points.as_flattened()),
        }
    }

    /// A [simplex around](Cell::enclosing) all the points, with every hyperplane that crosses it.
    pub fn root(&self) -> Piece<D> {
        let simplex = crate::kernel::enclose(self.points.as_flattened(), D);
        let conflicts = (0..self.hyperplanes.len() as u32)
            .filter(|&id| simplex.is_crossed_by(self.stage().hyperplane(id)));
        Piece {
            conflicts: conflicts.collect(),
            cell: Cell(simplex),
            points: (0..self.points.len() as u32).collect(),
        }
    }

    /// The same as [`root`](Self::root), in a given cell.
    ///
    /// # Errors
    /// If a point is outside the cell.
    pub fn root_in(&self, cell: Cell<D>) -> Result<Piece<D>, Error> {
        let hyperplanes: Vec<u32> = (0..self.hyperplanes.len() as u32).collect();
        self.piece(cell, &hyperplanes, (0..self.points.len() as u32).collect())
    }

    /// The same piece, with the candidates that cross it as its conflict list: a sample of the list, or the whole again.
    pub fn with_conflicts(&self, piece: Piece<D>, candidates: &[u32]) -> Result<Piece<D>, Error> {
        Ok(Piece { conflicts: self.crossing(&piece.cell, candidates)?, ..piece })
    }

    /// The candidates that cross a cell, in increasing order and without repeats.
    pub fn crossing(&self, cell: &Cell<D>, candidates: &[u32]) -> Result<Vec<u32>, Error> {
        check_positions("hyperplane", candidates, self.hyperplanes.len())?;
        let crosses = |&id: &u32| cell.0.is_crossed_by(self.stage().hyperplane(id));
        let mut conflicts: Vec<u32> = candidates.iter().copied().filter(crosses).collect();
        conflicts.sort_unstable();
        conflicts.dedup();
        Ok(conflicts)
    }

    /// For each of these hyperplanes in turn, its values at the cell's vertices, scaled to a largest magnitude near 1. They
    /// are estimates, within 2^-12 of their size unless they underflow, and the same on every machine.
    pub fn heights(&self, cell: &Cell<D>, hyperplanes: &[u32]) -> Result<Vec<f64>, Error> {
        check_positions("hyperplane", hyperplanes, self.hyperplanes.len())?;
        Ok(hyperplanes.iter().flat_map(|&id| cell.0.heights(self.stage().hyperplane(id))).collect())
    }

    /// The piece with these points, and with the candidates that cross the cell as its conflict list.
    ///
    /// # Errors
    /// Also if a point is outside the cell.
    pub fn piece(
        &self,
        cell: Cell<D>,
        candidates: &[u32],
        points: Vec<u32>,
    ) -> Result<Piece<D>, Error> {
        check_positions("point", &points, self.points.len())?;
        if let Some(&outside) = points.iter().find(|&&id| !cell.0.contains(&self.stage().site(id)))
        {
            return Err(Error::PointOutside(outside as usize));
        }
        Ok(Piece { conflicts: self.crossing(&cell, candidates)?, cell, points })
    }

    pub(crate) fn fragment(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
    ) -> Result<(Fragment, Weights), Error> {
        check_positions("hyperplane", &piece.conflicts, self.hyperplanes.len())?;
        check_positions("point", &piece.points, self.points.len())?;
        let weights = Weights::new(&piece.conflicts, weight)?;
        let weighted = piece.conflicts.iter().copied().zip(weights.scaled.iter().copied());
        Ok((self.stage().fragment(piece.cell.0.clone(), weighted, piece.points.clone()), weights))
    }

    /// A (1/r)-cutting inside a piece: no part is crossed by more than `1/r` of the weight of its conflict list.
    ///
    /// # Errors
    /// Also if `r` is not from 1 to [`MAX_R`](crate::MAX_R), or more than [`MAX_CELLS`] cells are needed.
    pub fn cut(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
        r: f64,
        construction: Construction,
    ) -> Result<Vec<Piece<D>>, Error> {
        let (root, weights) = self.fragment(piece, weight)?;
        Ok(Piece::all(
            refine::cut(self.stage(), &[root], weights.share(r)?, MAX_CELLS, construction)?
                .0
                .fragments,
        ))
    }

    /// A cutting inside a piece with at most `cells` parts, and the greatest `r` that doubling finds for that many.
    ///
    /// # Errors
    /// Also if `cells` is not from 1 to [`MAX_CELLS`].
    pub fn cut_into(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
        cells: usize,
        construction: Construction,
    ) -> Result<Vec<Piece<D>>, Error> {
        check_range("the number of cells", cells as f64, 1.0, MAX_CELLS as f64)?;
        Ok(Piece::all(
            refine::cut_into(
                self.stage(),
                &[self.fragment(piece, weight)?.0],
                cells,
                construction,
            )?
            .fragments,
        ))
    }

    /// Divides a piece of `n` points into `O(n / capacity)` simplices of at most `capacity` points each, in
    /// `O(n log(n / capacity))` time on top of the conflict lists. Each cut splits the heaviest edge that can balance the
    /// points. Ties are split by rank, so equal points are divided too. No random generator is used.
    ///
    /// # Errors
    /// Also if `capacity` is zero.
    pub fn split_points(
        &self,
        piece: &Piece<D>,
        weight: &dyn Fn(u32) -> f64,
        capacity: usize,
    ) -> Result<Vec<Piece<D>>, Error> {
        check_range("the capacity", capacity as f64, 1.0, f64::INFINITY)?;
        Ok(Piece::all(refine::balance(
            self.stage(),
            self.fragment(piece, weight)?.0,
            capacity,
            capacity,
            None,
        )))
    }
}

pub(crate) fn forms<const D: usize>(hyperplanes: &[Hyperplane<D>]) -> Result<Vec<Form>, Error> {
    check_points(&[], D)?;
    check_limit("hyperplanes", hyperplanes.len(), u32::MAX as usize)?;
    Ok(hyperplanes.iter().map(Form::from_hyperplane).collect())
}

fn check_positions(kind: &'static str, positions: &[u32], count: usize) -> Result<(), Error> {
    match positions.iter().find(|&&position| position as usize >= count) {
        Some(&position) => Err(Error::NoSuch { kind, position: position as usize }),
        None => Ok(()),
    }
}

impl<const D: usize> fmt::Debug for Scene<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Scene")
            .field("hyperplanes", &self.hyperplanes.len())
            .field("points", &self.points.len())
            .finish_non_exhaustive()
    }
}
