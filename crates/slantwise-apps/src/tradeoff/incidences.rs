//! Hopcroft's problem: which points lie on which hyperplanes.

use slantwise_geometry::{Halfspace, Hyperplane, Polytope};

use super::{Contents, Purpose, TradeOffIndex};
use crate::convex::Build;

/// Copying a point into a small tree takes about as long as this many units of the `n^(1-1/D)`
/// that a query costs.
const BUILD_COST: f64 = 60.0;

/// With fewer times the plain tree's memory than this, a cutting saves nothing.
const LEAST_FACTOR: f64 = 12.0;

impl<const D: usize> TradeOffIndex<D> {
    /// The rows of the points that lie exactly on a hyperplane, in rising order. Only an index for
    /// [`Purpose::Incidences`] does this faster than a plain tree.
    pub fn on_hyperplane(&self, hyperplane: &Hyperplane<D>) -> Vec<usize> {
        let sides = [hyperplane.clone(), hyperplane.clone().reversed()];
        let range = Polytope::new(sides.map(Halfspace::below));
        let mut found = match self.locate(hyperplane) {
            Some((Contents { conflicts: Some(index), rows, .. }, _))
                if rows.len() == index.len() =>
            {
                index.plain.report(&range).into_iter().map(|own| rows[own] as usize).collect()
            }
            _ => self.plain.report(&range),
        };
        found.sort_unstable();
        found
    }
}

/// Every pair of a hyperplane and a point that lies exactly on it, as their positions in the input,
/// in rising order.
///
/// The index is given the size that balances building it against asking it, up to `budget` bytes.
/// For `n` points and `m` lines that makes `O((nm)^(2/3) + n + m)` steps, up to logarithms, plus the
/// pairs.
///
/// # Errors
/// Those of the builder.
pub fn incidences<const D: usize, E: Send>(
    points: &[[f64; D]],
    hyperplanes: &[Hyperplane<D>],
    budget: usize,
    build: Build<'_, D, E>,
) -> Result<Vec<(usize, usize)>, E> {
    let (plain, dimension) = (build(points)?, D as f64);
    let load = hyperplanes.len() as f64 / (points.len().max(1) as f64).powf(1.0 / dimension);
    let factor = (load / BUILD_COST).powf(dimension / (dimension + 1.0));
    let balanced = if factor < LEAST_FACTOR { 0.0 } else { factor * plain.bytes() as f64 };
    let index =
        TradeOffIndex::above(plain, budget.min(balanced as usize), Purpose::Incidences, build)?;
    let found = index.by_cell(hyperplanes, |own| own, |hyperplane| index.on_hyperplane(hyperplane));
    let pairs = found.into_iter().enumerate();
    Ok(pairs.flat_map(|(at, rows)| rows.into_iter().map(move |row| (at, row))).collect())
}
