//! Trading memory for time (Chan, *Optimal Partition Trees*, Corollaries 7.7 to 7.10), and the offline
//! problem of listing incidences.
//!
//! Corollary 7.7 has two ways to make an index out of smaller ones, which nest here in any order.
//!
//! - (i) A partial partition tree keeps an index for each *class* of points.
//! - (ii) A query hyperplane is a point of the dual space, which is cut hierarchically. Within one
//!   cell, most points lie on the same side of every hyperplane and are counted in advance. The
//!   others, the cell's *conflict list*, get an index.

mod atlas;
mod batch;
mod build;
mod counts;
mod incidences;
mod plan;
mod sectors;

use std::fmt;

pub use incidences::incidences;
use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_tree::{Cost, Tree};

use crate::classes::Classes;
use crate::convex::{self, Build, NearPoints, Neighbour};
use atlas::Atlas;
use sectors::Sectors;

/// The queries that a [`TradeOffIndex`] spends its memory on. It answers the others too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Counts in halfspaces, and with them emptiness (Corollary 7.7(ii)).
    #[default]
    Counting,
    /// Emptiness alone (Corollary 7.9). Only cells with shallow hyperplanes are refined, so the
    /// same memory goes much further.
    Emptiness,
    /// Counts, and the points on a hyperplane. It takes four more bytes for each copy of a point.
    Incidences,
    /// Counts in simplices and in halfspaces: a cutting for each class of a partial tree.
    Simplices,
    /// Counts in halfspaces by the one round of Corollary 7.8 that fits below 2^32 points: a cutting,
    /// a partial tree for each conflict list, and a cutting for each class. Each cutting loses a
    /// constant factor, so it is slower than [`Counting`](Self::Counting).
    Bootstrapped,
    /// Up to ten nearest neighbours of queries within the points' bounding box (Corollary 7.10).
    Neighbours,
    /// Counts in halfspaces, by a tree for each sector of directions. No bound is proven, but where
    /// the points spread evenly it is the fastest. A sector that gains nothing keeps no tree.
    Directions,
}

/// An index that is as large as a budget allows, for one [`Purpose`].
///
/// With `m` times the memory of a plain tree, a count crosses about `m^(1/D)` times fewer leaves, up
/// to a constant that grows quickly with `D`. That saves time only if it outweighs the cache misses
/// of a larger index, which batches avoid. A hyperplane within rounding of a dual cell's
/// boundary, as one parallel to an axis may be, goes to the plain tree.
///
/// ```
/// use slantwise_apps::tradeoff::{Purpose, TradeOffIndex};
/// use slantwise_geometry::Halfspace;
/// use slantwise_tree::Chan;
///
/// let points: Vec<_> = (0..1600).map(|i| [f64::from(i % 40), f64::from(i / 40)]).collect();
/// let build = |points: &[[f64; 2]]| Chan::default().build(points);
/// let index = TradeOffIndex::build(&points, 1 << 20, Purpose::Counting, &build)?;
/// assert_eq!(index.count(&Halfspace::new([1.0, 1.0], 3.0)?), 10);
/// assert!(index.bytes() <= 1 << 20);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct TradeOffIndex<const D: usize> {
    plain: Tree<D>,
    extra: Extra<D>,
}

/// What the memory beyond the plain tree's is spent on.
#[derive(Clone)]
enum Extra<const D: usize> {
    Nothing,
    /// The contents go by the atlas's cell.
    Cutting(Atlas<D>, Vec<Option<Box<Contents<D>>>>),
    /// The top of the plain tree, and an index for each class.
    Partition(Classes<D>, Vec<TradeOffIndex<D>>),
    Neighbours(NearPoints<D>),
    Sectors(Sectors<D>),
}

/// What is known about all the hyperplanes in one dual cell.
#[derive(Clone)]
struct Contents<const D: usize> {
    /// How many points are strictly on the negative side of all, and on the positive side.
    settled: [usize; 2],
    /// The other points. None if only emptiness matters and the settled points decide it.
    conflicts: Option<TradeOffIndex<D>>,
    /// The input's row for each of theirs, if incidences are wanted.
    rows: Vec<u32>,
}

impl<const D: usize> Contents<D> {
    fn bytes(&self) -> usize {
        let conflicts = self.conflicts.as_ref().map_or(0, TradeOffIndex::bytes);
        size_of::<Self>() + conflicts + size_of_val(&*self.rows)
    }
}

impl<const D: usize> TradeOffIndex<D> {
    /// Indexes the points in at most `budget` bytes, or in a plain tree if that alone is larger. The
    /// time is about that of building trees of that total size.
    ///
    /// # Errors
    /// Those of the builder.
    pub fn build<E: Send>(
        points: &[[f64; D]],
        budget: usize,
        purpose: Purpose,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        Self::above(build(points)?, budget, purpose, build)
    }

    /// The plain tree over all the points, for every other query.
    pub fn tree(&self) -> &Tree<D> {
        &self.plain
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.plain.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// The bytes of heap that the index owns, the plain tree included.
    pub fn bytes(&self) -> usize {
        let extra = match &self.extra {
            Extra::Nothing => 0,
            Extra::Cutting(atlas, cells) => {
                let contents: usize = cells.iter().flatten().map(|cell| cell.bytes()).sum();
                atlas.bytes() + size_of_val(&**cells) + contents
            }
            Extra::Partition(classes, indexes) => {
                let own = classes.bytes() + size_of_val(&**indexes);
                own + indexes.iter().map(Self::bytes).sum::<usize>()
            }
            Extra::Neighbours(near) => near.bytes(),
            Extra::Sectors(sectors) => sectors.bytes(),
        };
        self.plain.bytes() + extra
    }

    /// The cell of a hyperplane, and how many of its settled points are on the negative side.
    #[inline]
    fn locate(&self, hyperplane: &Hyperplane<D>) -> Option<(&Contents<D>, usize)> {
        let Extra::Cutting(atlas, cells) = &self.extra else { return None };
        let (cell, is_reversed) = atlas.locate(self.plain.instructions(), hyperplane)?;
        let contents = cells[cell].as_deref()?;
        Some((contents, contents.settled[usize::from(is_reversed)]))
    }

    /// Whether any point is in the halfspace.
    pub fn any(&self, halfspace: &Halfspace<D>) -> bool {
        self.undecided(halfspace).is_none_or(|tree| tree.any(halfspace))
    }

    /// The tree that decides emptiness, unless a settled point is in the halfspace.
    fn undecided(&self, halfspace: &Halfspace<D>) -> Option<&Tree<D>> {
        match self.locate(halfspace.hyperplane()) {
            Some((_, 1..)) => None,
            Some((Contents { conflicts: Some(index), .. }, 0)) => Some(&index.plain),
            _ => Some(&self.plain),
        }
    }

    /// A bound on the work in a tree that [`any`](Self::any) takes.
    pub fn any_cost(&self, halfspace: &Halfspace<D>) -> Cost {
        self.undecided(halfspace).map_or_else(Cost::default, |tree| tree.cost(halfspace))
    }

    /// The same as [`convex::nearest`] gives on the plain tree.
    ///
    /// # Errors
    /// A coordinate of the query is not finite.
    pub fn nearest(&self, query: &[f64; D], k: usize) -> Result<Vec<Neighbour>, convex::Error> {
        let found = self.near_points().and_then(|near| near.nearest(query, k));
        found.unwrap_or_else(|| convex::nearest(&self.plain, query, k))
    }

    /// The work in a tree that [`nearest`](Self::nearest) takes, after the steps that find its box.
    ///
    /// # Errors
    /// As for the query, which it runs to find out.
    pub fn nearest_cost(&self, query: &[f64; D], k: usize) -> Result<Cost, convex::Error> {
        let tree = self.near_points().and_then(|near| near.tree(query, k));
        convex::nearest_cost(tree.unwrap_or(&self.plain), query, k)
    }

    fn near_points(&self) -> Option<&NearPoints<D>> {
        if let Extra::Neighbours(near) = &self.extra { Some(near) } else { None }
    }
}

impl<const D: usize> fmt::Debug for TradeOffIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("TradeOffIndex")
            .field("tree", &self.plain)
            .field("bytes", &self.bytes())
            .finish_non_exhaustive()
    }
}
