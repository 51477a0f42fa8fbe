//! How a structure asks for partition trees.

use slantwise_tree::{Chan, Tree};

use crate::Error;

/// Any builder: it makes a tree over the points, with at most the given number in a leaf.
///
/// A structure adds no randomness of its own, so it is deterministic if its partitioner is.
pub type Partitioner<'a, const D: usize> =
    dyn Fn(&[[f64; D]], usize) -> Result<Tree<D>, Error> + Sync + 'a;

/// The [`Partitioner`] that runs [`Chan`] with its default seed.
///
/// # Errors
/// As for [`Chan::build`].
pub fn chan<const D: usize>(points: &[[f64; D]], leaf_size: usize) -> Result<Tree<D>, Error> {
    Ok(Chan::default().leaf_size(leaf_size).build(points)?)
}
