//! Sums over a multilevel tree.

use std::fmt;
use std::ops::ControlFlow;

use slantwise_geometry::probe::{FAN_OUT, bits};
use slantwise_tree::{Weight, check_weights};

use crate::grouping::Grouping;
use crate::{Constraint, Error, Multilevel};

/// A [`Multilevel`] index with a weight on each row: a number, or a value of any commutative
/// [`Semigroup`](slantwise_tree::Semigroup).
#[derive(Clone)]
pub struct Weighted<'a, const D: usize, const L: usize, W: Weight> {
    index: &'a Multilevel<D, L>,
    weights: Vec<W>,
    /// By tree, then by cell.
    totals: Vec<Vec<Option<W::Total>>>,
}

fn gather<W: Weight>(
    start: Option<W::Total>,
    parts: impl Iterator<Item = W::Total>,
) -> Option<W::Total> {
    start.into_iter().chain(parts).reduce(|mut total, part| {
        W::add(&mut total, &part);
        total
    })
}

fn totals<const D: usize, W: Weight>(tree: &Grouping<D>, weights: &[W]) -> Vec<Option<W::Total>> {
    let mut totals = vec![None; tree.nodes.len() * FAN_OUT];
    for (id, node) in tree.nodes.iter().enumerate().rev() {
        for lane in bits(node.live) {
            let rows = tree.rows[node.positions(lane)].iter();
            totals[id * FAN_OUT + lane] = match node.below[lane] as usize {
                0 => gather::<W>(None, rows.map(|&row| weights[row as usize].total())),
                below => gather::<W>(
                    None,
                    totals[below * FAN_OUT..][..FAN_OUT].iter().flatten().cloned(),
                ),
            };
        }
    }
    totals
}

impl<const D: usize, const L: usize> Multilevel<D, L> {
    /// Attaches a copy of a weight to each row, in time linear in the size of the index.
    ///
    /// # Errors
    /// There is not one weight for each row, or a weight is NaN or infinite.
    pub fn with_weights<W: Weight>(&self, weights: &[W]) -> Result<Weighted<'_, D, L, W>, Error> {
        check_weights(weights, self.len())?;
        let totals = self.forest.groupings.iter().map(|tree| totals(tree, weights)).collect();
        Ok(Weighted { index: self, weights: weights.to_vec(), totals })
    }
}

impl<const D: usize, const L: usize, W: Weight> Weighted<'_, D, L, W> {
    /// The sum of the weights of the rows that match. It adds one total for each cell found whole,
    /// and the weights of the other rows. See [`Weight`] for its type and accuracy.
    pub fn sum(&self, ranges: [&dyn Constraint<D>; L]) -> W::Sum {
        let mut total = None;
        self.index.search(ranges, |subset| {
            total = match subset.cell() {
                Some((tree, cell)) => {
                    gather::<W>(total.take(), self.totals[tree][cell].iter().cloned())
                }
                None => {
                    gather::<W>(total.take(), subset.rows().map(|row| self.weights[row].total()))
                }
            };
            ControlFlow::Continue(())
        });
        W::finish(total)
    }
}

impl<const D: usize, const L: usize, W: Weight> fmt::Debug for Weighted<'_, D, L, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Weighted")
            .field("forest", &self.index.forest)
            .finish_non_exhaustive()
    }
}
