//! Weights in a commutative semigroup, with a total kept for each cell.

mod batch;
mod digits;
mod numbers;
mod order;

use std::fmt;
use std::ops::{ControlFlow, Deref};
use std::sync::Arc;

pub use digits::Digit;
pub use numbers::Compensated;
pub use order::{Max, Min};
use slantwise_geometry::Range;
use slantwise_geometry::probe::bits;

use crate::{Error, Subset, Tree};

/// Values with an associative and commutative operation. No identity or inverse is needed.
///
/// Every semigroup is a [`Weight`], whose sum is `None` for an empty range.
///
/// ```
/// use slantwise_geometry::Halfspace;
/// use slantwise_tree::{Chan, Semigroup};
///
/// #[derive(Clone, Debug, PartialEq)]
/// struct Tags(u8);
///
/// impl Semigroup for Tags {
///     fn combine(&mut self, other: &Self) {
///         self.0 |= other.0;
///     }
/// }
///
/// let tree = Chan::default().build(&[[1.0], [2.0], [3.0]])?;
/// let tagged = tree.with_weights(&[Tags(1), Tags(4), Tags(2)])?;
/// assert_eq!(tagged.sum(&Halfspace::new([1.0], 2.0)?), Some(Tags(5)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Semigroup: Clone {
    /// Replaces this value by its combination with another.
    fn combine(&mut self, other: &Self);

    /// Whether the laws hold for this value. [`Tree::with_weights`] refuses it otherwise.
    fn is_valid(&self) -> bool {
        true
    }
}

/// What a point can weigh: a value whose running totals may have a wider type than itself.
///
/// | weight | sum | empty range |
/// |---|---|---|
/// | integers of up to 64 bits | `i128`, exact | 0 |
/// | `f32`, `f64` | `f64`, compensated | 0.0 |
/// | [`Min`], [`Max`], any [`Semigroup`] | `Option` of the same type | `None` |
///
/// A float sum of `k` weights `w` with exact value `s` is within `2^-52 |s| + k 2^-103 Σ|w|` of
/// `s`. It is infinite only if that bound reaches beyond the largest `f64`.
pub trait Weight: Clone {
    /// The total of one or more weights.
    type Total: Clone;
    /// What a query returns.
    type Sum;

    /// The total of this weight alone.
    fn total(&self) -> Self::Total;

    /// Adds one total to another.
    fn add(total: &mut Self::Total, other: &Self::Total);

    /// The result of a query, from its total if any point was in range.
    fn finish(total: Option<Self::Total>) -> Self::Sum;

    /// Whether [`Tree::with_weights`] accepts this weight.
    fn is_valid(&self) -> bool {
        true
    }
}

impl<T: Semigroup> Weight for T {
    type Total = T;
    type Sum = Option<T>;

    fn total(&self) -> T {
        self.clone()
    }

    fn add(total: &mut T, other: &T) {
        total.combine(other);
    }

    fn finish(total: Option<T>) -> Option<T> {
        total
    }

    fn is_valid(&self) -> bool {
        Semigroup::is_valid(self)
    }
}

/// A tree with a weight on each point. One tree can carry any number of these.
#[derive(Clone)]
pub struct Weighted<'a, const D: usize, W: Weight> {
    tree: Held<'a, D>,
    /// By position.
    weights: Vec<W>,
    /// By cell id.
    totals: Vec<Option<W::Total>>,
}

#[derive(Clone)]
enum Held<'a, const D: usize> {
    Borrowed(&'a Tree<D>),
    Shared(Arc<Tree<D>>),
}

impl<const D: usize> Deref for Held<'_, D> {
    type Target = Tree<D>;

    fn deref(&self) -> &Tree<D> {
        match self {
            Self::Borrowed(tree) => tree,
            Self::Shared(tree) => tree,
        }
    }
}

#[inline]
fn add<W: Weight>(total: &mut Option<W::Total>, other: Option<&W::Total>) {
    match (total, other) {
        (Some(total), Some(other)) => W::add(total, other),
        (total @ None, other) => *total = other.cloned(),
        (_, None) => {}
    }
}

#[inline]
fn total_of<'w, W: Weight + 'w>(mut weights: impl Iterator<Item = &'w W>) -> Option<W::Total> {
    let mut total = weights.next()?.total();
    weights.for_each(|weight| W::add(&mut total, &weight.total()));
    Some(total)
}

impl<const D: usize> Tree<D> {
    /// Attaches a weight to each row, in `O(n)` time. The weights are copied.
    ///
    /// # Errors
    /// There is not one weight for each point, or a weight is NaN or infinite.
    pub fn with_weights<W: Weight>(&self, weights: &[W]) -> Result<Weighted<'_, D, W>, Error> {
        crate::check_weights(weights, self.len())?;
        let weights: Vec<W> = self.rows.iter().map(|&row| weights[row as usize].clone()).collect();
        let mut totals = vec![None; self.cell_ids()];
        for cell in self.cells().collect::<Vec<_>>().into_iter().rev() {
            let mut total =
                cell.is_leaf().then(|| total_of(weights[cell.positions()].iter())).flatten();
            cell.children().for_each(|child| add::<W>(&mut total, totals[child.id()].as_ref()));
            totals[cell.id()] = total;
        }
        Ok(Weighted { tree: Held::Borrowed(self), weights, totals })
    }

    /// As [`with_weights`](Self::with_weights), but the result keeps the tree alive instead of
    /// borrowing it.
    ///
    /// # Errors
    /// As for [`with_weights`](Self::with_weights).
    pub fn into_weighted<W: Weight>(
        self: Arc<Self>,
        weights: &[W],
    ) -> Result<Weighted<'static, D, W>, Error> {
        let Weighted { weights, totals, .. } = self.with_weights(weights)?;
        Ok(Weighted { tree: Held::Shared(self), weights, totals })
    }
}

impl<const D: usize, W: Weight> Weighted<'_, D, W> {
    /// The sum of the weights of the points in the range, at the cost of a count. See [`Weight`]
    /// for its type and accuracy.
    pub fn sum(&self, range: &(impl Range<D> + ?Sized)) -> W::Sum {
        let mut total = None;
        let mut gather = |subset: Subset<'_, D>| {
            match subset {
                Subset::Cell(cell) => add::<W>(&mut total, self.totals[cell.id()].as_ref()),
                Subset::Points { start, mask } => {
                    let weights = bits(mask).map(|i| &self.weights[start + i]);
                    add::<W>(&mut total, total_of(weights).as_ref());
                }
            }
            ControlFlow::Continue(())
        };
        self.tree.search(range, Some(&mut gather));
        W::finish(total)
    }

    /// [`sum`](Self::sum) for each range, in parallel, and together as in [`Tree::count_batch`].
    /// Weights may be added in another order than by `sum`.
    pub fn sum_batch<R: Range<D> + Sync>(&self, ranges: &[R]) -> Vec<W::Sum>
    where
        W: Weight<Total: Sync, Sum: Send> + Sync,
    {
        self.tree.answer_batch(ranges, &|run| self.sum_together(run), &|range| self.sum(range))
    }

    /// The bytes of heap that the weights and totals take, besides the tree's and any of their own.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.weights) + size_of_val(&*self.totals)
    }
}

impl<const D: usize, W: Weight> fmt::Debug for Weighted<'_, D, W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Weighted").field("tree", &*self.tree).finish_non_exhaustive()
    }
}
