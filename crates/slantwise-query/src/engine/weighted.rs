//! Exact sums of one weight at the cost of a count.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use slantwise_index::Digit;
use slantwise_index::disk::Weights;

use super::index::with_engine;
use crate::dimension::with_dimension;
use crate::{Aggregate, Index, Ranges, Result, Total, Value};

/// An [`Index`] with a weight on each point.
#[derive(Clone)]
pub struct Weighted {
    index: Index,
    /// The [`Digits`] of a tree, or [`RunningSums`] if it has leaf tables. A file has its own weights.
    digits: Arc<dyn Any + Send + Sync>,
    integers: bool,
    bytes: usize,
}

/// The weights cut into integers on common scales, so that the tree adds nothing but integers.
type Digits<const D: usize> = Vec<(i32, slantwise_index::Weighted<'static, D, Digit>)>;

/// The same integers, added up along the positions.
type RunningSums = Vec<(i32, Vec<i128>)>;

impl Index {
    /// Attaches a weight to each row of a tree in memory.
    ///
    /// # Errors
    /// The index is a file, there is not one weight for each point, or a weight is not finite or is
    /// an integer of 2^95 or more.
    pub fn with_weights(&self, weights: &Weights) -> Result<Weighted> {
        let scales: Box<dyn Iterator<Item = (i32, Vec<Digit>)>> = match weights {
            Weights::Integers(all) => {
                Box::new([(0, all.iter().copied().map(Digit).collect())].into_iter())
            }
            Weights::Floats(all) => Box::new(Digit::split(all)?),
        };
        let (index, integers) = (self.clone(), matches!(weights, Weights::Integers(_)));
        if self.tables.is_some() {
            let mut sums = RunningSums::new();
            for (scale, all) in scales {
                slantwise_tree::check_weights(&all, self.len())?;
                sums.push((scale, self.running_sums(&all)?));
            }
            let bytes = sums.iter().map(|(_, all)| size_of_val(&all[..])).sum();
            return Ok(Weighted { index, digits: Arc::new(sums), integers, bytes });
        }
        with_dimension!(self.dimension(), D => {
            let (tree, mut digits) = (self.tree::<D>()?, Digits::<D>::new());
            for (scale, all) in scales {
                digits.push((scale, tree.clone().into_weighted(&all)?));
            }
            let bytes = digits.iter().map(|(_, all)| all.bytes()).sum();
            Ok(Weighted { index, digits: Arc::new(digits), integers, bytes })
        })
    }

    /// The weights of an index file, if this is one and has them.
    pub fn stored_weights(&self) -> Option<Weighted> {
        let integers = !self.summary().filter(|summary| summary.weight.is_some())?.float_weights;
        Some(Weighted { index: self.clone(), digits: Arc::new(()), integers, bytes: 0 })
    }
}

impl Weighted {
    /// Whether the weights are integers, and so their sums.
    pub fn has_integers(&self) -> bool {
        self.integers
    }

    /// The heap that the weights take, besides the index's.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The sum in each range: an exact integer, or the float nearest to the exact sum.
    ///
    /// # Errors
    /// As for any search of an [`Index`].
    pub fn sums(&self, ranges: &Ranges) -> Result<Vec<Value>> {
        Ok(self.totals(ranges)?.iter().map(|total| total.finish(self.integers)).collect())
    }

    /// The sums before they are rounded, to be merged with others. A file's are rounded already.
    ///
    /// # Errors
    /// As for any search of an [`Index`].
    pub fn totals(&self, ranges: &Ranges) -> Result<Vec<Total>> {
        let scales: Vec<(i32, Vec<i128>)> = match self.digits.downcast_ref::<RunningSums>() {
            Some(all) => all
                .iter()
                .map(|(scale, sums)| Ok((*scale, self.index.add_up(ranges, &|at| sums[at])?)))
                .collect(),
            None => with_engine!(self.index, D,
                _ => {
                    let ranges = ranges.typed::<D>()?;
                    let digits = self.digits.downcast_ref::<Digits<D>>().into_iter().flatten();
                    Ok(digits.map(|(scale, digits)| (*scale, digits.sum_batch(ranges))).collect())
                },
                file => {
                    let sums = file.sum_batch(ranges.typed::<D>()?)?;
                    return Ok(sums.into_iter().map(Total::of_file).collect());
                },
            ),
        }?;
        let total = |range| Total::of_terms(scales.iter().map(|(scale, all)| (all[range], *scale)));
        Ok((0..ranges.len()).map(|range: usize| total(range)).collect())
    }
}

impl fmt::Debug for Weighted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Weighted").field(&self.index).finish()
    }
}
