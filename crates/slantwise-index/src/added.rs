//! Any type of number as a weight.

use num_traits::Zero;

use crate::Weight;

/// A weight that is summed by its own addition: a big integer, a fraction, a decimal amount of money,
/// a complex number, or any other type with `num_traits::Zero`. The sum is as exact as that addition,
/// and overflows as it does.
///
/// ```
/// use slantwise_index::{Added, Halfspace, PointIndex};
///
/// let index = PointIndex::new(&[[1.0], [2.0], [3.0]])?;
/// let weighted = index.with_weights(&[1_u128 << 100, 5, 7].map(Added))?;
/// assert_eq!(weighted.sum(&Halfspace::new([1.0], 2.0)?), (1 << 100) + 5);
/// assert_eq!(weighted.sum(&Halfspace::new([1.0], 0.0)?), 0);
/// # Ok::<(), slantwise_index::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Added<T>(pub T);

impl<T: Zero + Clone> Weight for Added<T> {
    type Total = T;
    type Sum = T;

    fn total(&self) -> T {
        self.0.clone()
    }

    fn add(total: &mut T, other: &T) {
        *total = std::mem::replace(total, T::zero()) + other.clone();
    }

    fn finish(total: Option<T>) -> T {
        total.unwrap_or_else(T::zero)
    }
}
