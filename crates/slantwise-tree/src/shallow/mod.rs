//! The builder for halfspaces that hold few points (Chan, Theorems 6.2 to 6.6).

mod facets;
mod refine;
mod region;
mod strict;
mod test_set;

use std::array::from_fn;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::error::check_leaf_size;
use crate::fit::{self, Axes};
use crate::planes::dot;
use crate::{Error, Hierarchy, Tree, check_points, parallel};
use region::{Item, centred};
pub use strict::ShallowStrict;
use test_set::Part;

/// A partition tree for emptiness and small reports, after section 6 of T. M. Chan, *Optimal
/// Partition Trees*. It serves halfspaces of every direction, and answers any other range too.
///
/// Cells are refined a layer at a time against weighted *shallow* hyperplanes, which cut off few
/// points. A cell takes the best of a few median cuts. Where a layer falls behind what the shallow
/// cutting lemma promises, its heavy cells take a shallow cutting, and the points left uncovered
/// go into a further tree under the same root.
///
/// A build takes `O(n log n)` time and `O(n)` space. The paper's bound, for even `D >= 4`, is that
/// a halfspace with few points meets about `L^(1-2/D)` of the `L` leaves; here it is measured, not
/// proven. No bound holds for a halfspace with many points on both sides: for those, use
/// [`Chan`](crate::Chan). On most data it takes no shallow cutting at all; [`ShallowStrict`] takes one in every cell. The tree does not depend on the number of threads.
///
/// ```
/// use slantwise_geometry::Halfspace;
///
/// let circle: Vec<_> = (0..1000).map(|i| f64::from(i).sin_cos().into()).collect::<Vec<[f64; 2]>>();
/// let tree = slantwise_tree::Shallow::default().build(&circle)?;
/// assert!(!tree.any(&Halfspace::new([1.0, 1.0], -1.5)?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Shallow {
    leaf_size: usize,
    seed: u64,
    eager_cuttings: bool,
}

impl Default for Shallow {
    fn default() -> Self {
        Self { leaf_size: 64, seed: 0, eager_cuttings: false }
    }
}

impl Shallow {
    /// The most points in a leaf (Theorem 6.4), from 1 to [`MAX_LEAF_SIZE`](crate::MAX_LEAF_SIZE).
    /// The default is 64.
    #[must_use]
    pub fn leaf_size(self, leaf_size: usize) -> Self {
        Self { leaf_size, ..self }
    }

    /// The seed of the random choices. It changes the cost of queries slightly, never an answer.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether heavy cells take a shallow cutting even while cheap cuts keep to the bound, as they
    /// do in the paper. Builds and queries are then slower. The default is no.
    #[must_use]
    pub fn eager_cuttings(self, eager_cuttings: bool) -> Self {
        Self { eager_cuttings, ..self }
    }

    /// Builds the tree. Any finite points will do: none, equal ones, or ones in a flat.
    ///
    /// # Errors
    /// As for [`check_points`], or the leaf size is outside its limit.
    pub fn build<const D: usize>(&self, points: &[[f64; D]]) -> Result<Tree<D>, Error> {
        check_points(points)?;
        check_leaf_size(self.leaf_size)?;
        if points.len() <= self.leaf_size {
            return Tree::from_hierarchy(
                points,
                Hierarchy::new((0..points.len() as u32).collect())?,
            );
        }
        parallel::in_pool(|| {
            let axes = fit::choose_axes(points, None);
            let (parts, roots) = self.grow(centred(points, &axes));
            Tree::from_hierarchy(points, assemble(&parts, &roots, &axes)?)
        })
    }

    /// The cells of all the trees, and their roots. Each tree has at least half of the points that
    /// those before it left uncovered (Theorem 6.3).
    fn grow<const D: usize>(&self, mut items: Vec<Item<D>>) -> (Vec<Part<D>>, Vec<usize>) {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let (mut parts, mut roots) = (Vec::new(), Vec::new());
        while !items.is_empty() {
            roots.push(parts.len());
            items =
                refine::grow_tree(self.leaf_size, self.eager_cuttings, items, &mut parts, &mut rng);
        }
        (parts, roots)
    }
}

/// Joins the trees under one root, and takes their frames back to the points' own coordinates.
fn assemble<const D: usize>(
    parts: &[Part<D>],
    roots: &[usize],
    frame: &Axes<D>,
) -> Result<Hierarchy<D>, Error> {
    let mut sizes: Vec<usize> = parts.iter().map(|part| part.rows.len()).collect();
    for (at, part) in parts.iter().enumerate().rev() {
        sizes[at] += sizes[part.children.clone()].iter().sum::<usize>();
    }
    let mut hierarchy = Hierarchy::new(vec![0; roots.iter().map(|&root| sizes[root]).sum()])?;
    if roots.len() > 1 {
        hierarchy.split(0, roots.iter().map(|&root| sizes[root]))?;
        hierarchy.axes.push(*frame);
    }
    let (mut queue, mut next) = (roots.to_vec(), 0);
    let columns: Axes<D> = from_fn(|i| frame.map(|axis| axis[i]));
    while let Some(Part { enclosure, children, rows }) = queue.get(next).map(|&at| &parts[at]) {
        let group = hierarchy.axes.len();
        hierarchy.axes.push(enclosure.axes.map(|axis| columns.map(|column| dot(&axis, &column))));
        if children.is_empty() {
            let positions = hierarchy.positions(group);
            hierarchy.rows[positions].copy_from_slice(rows);
        } else {
            hierarchy.split(group, sizes[children.clone()].iter().copied())?;
        }
        queue.extend(children.clone());
        next += 1;
    }
    Ok(hierarchy)
}

#[cfg(test)]
mod tests {
    use super::{Shallow, centred, fit};

    #[test]
    fn uncovered_points_go_into_ever_smaller_trees() {
        let points = slantwise_testkit::hard_family::<2>("sphere", 4000, 1).unwrap();
        let items = centred(&points, &fit::choose_axes(&points, None));
        let (parts, roots) = Shallow::default().leaf_size(4).eager_cuttings(true).grow(items);
        assert!(roots.len() > 1);
        let from = |root: usize| parts[root..].iter().map(|part| part.rows.len()).sum::<usize>();
        assert_eq!(from(0), points.len());
        assert!(roots.windows(2).all(|pair| 2 * from(pair[1]) <= from(pair[0])));
    }
}
