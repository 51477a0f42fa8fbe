//! Exact checkers. They trust nothing about how the cells were made, so they can check cells from elsewhere too.

mod tiling;

use slantwise_exact::Dyadic;
use slantwise_geometry::Hyperplane;

use crate::kernel::Form;
use crate::{Cell, Piece};

/// A property that does not hold. Cells, points and hyperplanes are named by position.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Defect {
    /// The cells leave a gap, overlap, or reach outside the region.
    #[error("the cells do not tile the region")]
    NotATiling,
    /// A cell is not inside the region, or inside its parent.
    #[error("cell {0} reaches outside the cell that should enclose it")]
    Outside(usize),
    /// The interiors of two cells meet.
    #[error("cells {0} and {1} overlap")]
    Overlap(usize, usize),
    /// A conflict list is not the list of the hyperplanes that cross the cell.
    #[error("the conflict list of cell {0} is wrong")]
    WrongConflicts(usize),
    /// A conflict list weighs more than its bound, or has no valid weight.
    #[error("the conflict list of cell {0} is over its bound")]
    TooHeavy(usize),
    /// A point is given to no cell, to two, or to one that does not contain it.
    #[error("point {0} is not given to exactly one cell that contains it")]
    Misplaced(usize),
    /// A class of a simplicial partition has too few or too many points.
    #[error("class {0} has too few or too many points")]
    ClassSize(usize),
    /// A cell of an arrangement is crossed by a hyperplane, or is on the same sides as another cell.
    #[error("cell {0} is not a whole cell of the arrangement")]
    NotACell(usize),
    /// An edge of a level does not join its neighbours, or has the wrong number of lines below it.
    #[error("edge {0} is not on the level")]
    OffLevel(usize),
}

/// Checks that the cells cover the region exactly and have disjoint interiors. They need not meet face to face.
/// It takes up to `(D + 1)!` exact steps a cell.
///
/// # Errors
/// [`Defect::NotATiling`].
pub fn tiling<const D: usize>(region: &[Cell<D>], cells: &[Cell<D>]) -> Result<(), Defect> {
    let tiles = tiling::tiles(region.iter().map(|cell| &cell.0), cells.iter().map(|cell| &cell.0));
    tiles.then_some(()).ok_or(Defect::NotATiling)
}

/// Checks that each cell lies in one cell of the region, and that no two overlap. It tests every pair.
///
/// # Errors
/// [`Defect::Outside`] or [`Defect::Overlap`].
pub fn packing<const D: usize>(region: &[Cell<D>], cells: &[Cell<D>]) -> Result<(), Defect> {
    for (at, cell) in cells.iter().enumerate() {
        if !region.iter().any(|outer| outer.encloses(cell)) {
            return Err(Defect::Outside(at));
        }
        if let Some(other) = cells[..at].iter().position(|other| other.overlaps(cell)) {
            return Err(Defect::Overlap(other, at));
        }
    }
    Ok(())
}

/// Checks that each point is in exactly one class, and inside that class's cell.
///
/// # Errors
/// [`Defect::Misplaced`].
pub fn points<'a, const D: usize>(
    classes: impl IntoIterator<Item = (&'a Cell<D>, &'a [u32])>,
    points: &[[f64; D]],
) -> Result<(), Defect> {
    let mut seen = vec![false; points.len()];
    for (cell, class) in classes {
        for id in class.iter().map(|&id| id as usize) {
            if !points.get(id).is_some_and(|point| cell.contains(point))
                || std::mem::replace(&mut seen[id], true)
            {
                return Err(Defect::Misplaced(id));
            }
        }
    }
    seen.iter().position(|seen| !seen).map_or(Ok(()), |id| Err(Defect::Misplaced(id)))
}

/// Checks that each conflict list names just the hyperplanes that cross its cell, and that their weight is at most `1/r` of
/// the total, summed without rounding. `None` stands for unit weights. It tests every hyperplane against every cell.
///
/// # Errors
/// [`Defect::WrongConflicts`] or [`Defect::TooHeavy`].
pub fn conflict_lists<const D: usize>(
    pieces: &[Piece<D>],
    hyperplanes: &[Hyperplane<D>],
    weights: Option<&[f64]>,
    r: f64,
) -> Result<(), Defect> {
    let forms: Vec<Form> = hyperplanes.iter().map(Form::from_hyperplane).collect();
    let all: Vec<u32> = (0..forms.len() as u32).collect();
    let total = weigh(&all, weights);
    for (at, piece) in pieces.iter().enumerate() {
        if !all
            .iter()
            .filter(|&&id| piece.cell.0.is_crossed_by(&forms[id as usize]))
            .eq(&piece.conflicts)
        {
            return Err(Defect::WrongConflicts(at));
        }
        match (weigh(&piece.conflicts, weights), Dyadic::new(r).ok(), &total) {
            (Some(weight), Some(r), Some(total)) if &weight * &r <= *total => {}
            _ => return Err(Defect::TooHeavy(at)),
        }
    }
    Ok(())
}

fn weigh(hyperplanes: &[u32], weights: Option<&[f64]>) -> Option<Dyadic> {
    let Some(weights) = weights else { return Some(Dyadic::from(hyperplanes.len() as i64)) };
    hyperplanes.iter().try_fold(Dyadic::ZERO, |sum, &id| {
        Some(sum + Dyadic::new(*weights.get(id as usize)?).ok()?)
    })
}
