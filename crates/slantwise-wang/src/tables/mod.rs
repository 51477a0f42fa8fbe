//! The leaf tables of section 4.1.

mod order_type;
mod query;
mod table;
mod walk;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use slantwise_cuttings::{Arrangement, Face};
use slantwise_exact::{Dyadic, Sign};
use slantwise_geometry::{Halfspace, Hyperplane, Polytope, Simplex};
use slantwise_tree::Tree;

use order_type::Differences;
use query::Facet;
pub use query::Tabled;
use table::Table;

/// Why a tree cannot have leaf tables.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TableError {
    /// The dimension is above 4.
    #[error("dimension {0} is outside the limit of 1 to 4 for leaf tables")]
    Dimension(usize),
    /// A leaf has more points than [`LeafTables::MAX_LEAF_SIZE`].
    #[error("a leaf of {points} points is over the limit of {limit} for leaf tables")]
    LeafSize {
        /// The size of the first such leaf.
        points: usize,
        /// The limit in this dimension.
        limit: usize,
    },
}

/// Point-location tables for the tiny leaves of a tree. Leaves of one order type share a table, and only the types that occur
/// get one.
///
/// A table locates the dual point of a query's hyperplane among the duals of a leaf's `t` points: first the slab, which fixes
/// the points' order along the normal, then the place in that order. That takes `O(log t)` exact comparisons in the plane.
/// Vector instructions test a whole leaf in less time, so a [`Tree`] uses tables only for the ranges that are made here.
///
/// ```
/// use slantwise_geometry::Halfspace;
/// use slantwise_wang::{LeafTables, Wang};
///
/// let points: Vec<[f64; 2]> = (0..900).map(|i| [f64::from(i % 30), f64::from(i / 30)]).collect();
/// let tree = Wang::default().leaf_size(4).build(&points)?;
/// let tables = LeafTables::new(&tree)?;
/// assert!(tables.order_types() < tree.leaf_count() / 4);
/// assert_eq!(tree.count(&tables.halfspace(&Halfspace::new([1.0, 1.0], 9.0)?)), 55);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct LeafTables<'a, const D: usize> {
    tree: Held<'a, D>,
    tables: Vec<Table>,
    /// The table of the leaf that each position is in.
    types: Vec<u32>,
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

impl<'a, const D: usize> LeafTables<'a, D> {
    /// The most points in a leaf that can have a table: 16, 12, 7 and 6 in one to four dimensions.
    pub const MAX_LEAF_SIZE: usize = match D {
        1 => 16,
        2 => 12,
        3 => 7,
        4 => 6,
        _ => 0,
    };

    /// Finds each leaf's order type, in `O(t^(2D))` exact steps for `t` points, and builds a table for each new type. Any
    /// builder's tree will do; [`Wang`](crate::Wang) sorts the points of each leaf, so its leaves share more.
    ///
    /// # Errors
    /// The dimension or the size of a leaf is over its limit.
    pub fn new(tree: &'a Tree<D>) -> Result<Self, TableError> {
        Self::of(Held::Borrowed(tree))
    }

    /// The same as [`new`](Self::new), for tables that keep their tree alive.
    ///
    /// # Errors
    /// The same.
    pub fn shared(tree: Arc<Tree<D>>) -> Result<Self, TableError> {
        Self::of(Held::Shared(tree))
    }

    fn of(tree: Held<'a, D>) -> Result<Self, TableError> {
        let (leaves, limit) = (tree.leaves(), Self::MAX_LEAF_SIZE);
        if limit == 0 {
            return Err(TableError::Dimension(D));
        }
        if let Some(leaf) = leaves.iter().find(|leaf| leaf.len() > limit) {
            return Err(TableError::LeafSize { points: leaf.len(), limit });
        }
        let (mut known, mut tables, mut types) = (BTreeMap::new(), Vec::new(), vec![0; tree.len()]);
        for leaf in leaves {
            let differences = Differences::new(tree.points()[leaf.clone()].as_flattened(), D);
            let table = known.entry((leaf.len(), differences.order_type())).or_insert_with(|| {
                tables.push(Table::new(leaf.len(), &orders::<D>(&differences)));
                tables.len() as u32 - 1
            });
            types[leaf].fill(*table);
        }
        Ok(Self { tree, tables, types })
    }

    /// The number of order types among the leaves, which is the number of tables.
    pub fn order_types(&self) -> usize {
        self.tables.len()
    }

    /// The most comparisons that a table makes for one hyperplane.
    pub fn depth(&self) -> usize {
        self.tables.iter().map(Table::depth).max().unwrap_or(0)
    }

    /// The bytes of heap that the tables own.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.types) + self.tables.iter().map(Table::bytes).sum::<usize>()
    }

    /// The same range, for the tree's queries to settle crossed leaves by their tables. Another tree just scans its leaves.
    pub fn halfspace<'q>(&'q self, range: &'q Halfspace<D>) -> Tabled<'q, D, Halfspace<D>> {
        Tabled::new(self, range, std::slice::from_ref(range))
    }

    /// As [`halfspace`](Self::halfspace), with one location for each facet.
    pub fn simplex<'q>(&'q self, range: &'q Simplex<D>) -> Tabled<'q, D, Simplex<D>> {
        Tabled::new(self, range, range.halfspaces())
    }

    /// As [`halfspace`](Self::halfspace), with one location for each facet.
    pub fn polytope<'q>(&'q self, range: &'q Polytope<D>) -> Tabled<'q, D, Polytope<D>> {
        Tabled::new(self, range, range.halfspaces())
    }

    /// The points of a leaf that are in all the facets' halfspaces. `None` if the slice is not a leaf of this tree.
    fn select(&self, leaf: &[[f64; D]], facets: &[Facet<'_, D>]) -> Option<u64> {
        let bytes = leaf.as_ptr().addr().checked_sub(self.tree.points().as_ptr().addr())?;
        let table = &self.tables[*self.types.get(bytes / size_of::<[f64; D]>())? as usize];
        let locate = |facet: &Facet<'_, D>| {
            table.locate(|i, j| facet.rises(&leaf[i], &leaf[j]), |i| facet.contains(&leaf[i]))
        };
        Some(
            facets
                .iter()
                .fold(u64::MAX, |mask, facet| if mask == 0 { 0 } else { mask & locate(facet) }),
        )
    }
}

/// Every order that some direction puts a leaf's points in, as the set of pairs that rise along it. These are the cells into
/// which the hyperplanes normal to the points' differences divide the directions.
fn orders<const D: usize>(differences: &Differences) -> Vec<u128> {
    let wall = |(pair, vector): (usize, &[Dyadic])| {
        Some((
            pair,
            Hyperplane::<D>::from_exact(
                std::array::from_fn(|axis| vector[axis].clone()),
                Dyadic::ZERO,
            )
            .ok()?,
        ))
    };
    let (pairs, walls): (Vec<_>, Vec<_>) =
        differences.vectors().enumerate().filter_map(wall).unzip();
    let arrangement = Arrangement::new(&walls).expect("leaves are too small to reach the limit");
    let order = |face: Face<'_, D>| {
        let rising = (0..pairs.len()).filter(|&wall| face.side(wall) == Some(Sign::Positive));
        rising.map(|wall| 1 << pairs[wall]).sum()
    };
    arrangement.faces().map(order).collect()
}

/// The pairs `i < j` of a leaf's points, in the order that numbers them.
fn pairs(points: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..points).flat_map(|j| (0..j).map(move |i| (i, j)))
}

impl<const D: usize> fmt::Debug for LeafTables<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("LeafTables")
            .field("tree", &*self.tree)
            .field("order_types", &self.order_types())
            .finish_non_exhaustive()
    }
}
