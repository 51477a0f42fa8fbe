//! Trading memory for time in halfspace queries (Chan, *Optimal Partition Trees*, Corollaries 7.7
//! to 7.10), and the offline problem of listing incidences.
//!
//! A query hyperplane is a point of the dual space, which is cut hierarchically. Within one cell,
//! most points lie on the same side of every hyperplane and are counted in advance. The others, the
//! cell's conflict list, get a small tree.

mod atlas;
mod incidences;
mod plan;

use std::fmt;

pub use incidences::incidences;
use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_tree::{Cost, Tree, parallel};

use crate::convex::Build;
use atlas::Atlas;

/// The queries that a [`TradeOffIndex`] spends its memory on. It answers the others too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Counts, and with them emptiness (Corollary 7.7).
    #[default]
    Counting,
    /// Emptiness alone (Corollary 7.9). Only cells with shallow hyperplanes are refined, so the
    /// same memory goes much further.
    Emptiness,
    /// Counts, and the points on a hyperplane. It takes four more bytes for each copy of a point.
    Incidences,
}

/// An index for halfspaces that is as large as a budget allows.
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
    atlas: Atlas<D>,
    /// By the atlas's cell.
    cells: Vec<Option<Box<Contents<D>>>>,
}

/// What is known about all the hyperplanes in one dual cell.
#[derive(Clone, Debug)]
struct Contents<const D: usize> {
    /// How many points are strictly on the negative side of all, and on the positive side.
    settled: [usize; 2],
    /// The other points. None if only emptiness matters and the settled points decide it.
    tree: Option<Tree<D>>,
    /// The input's row for each of the tree's, if incidences are wanted.
    rows: Vec<u32>,
}

impl<const D: usize> Contents<D> {
    fn bytes(&self) -> usize {
        size_of::<Self>() + self.tree.as_ref().map_or(0, Tree::bytes) + size_of_val(&*self.rows)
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

    fn above<E: Send>(
        plain: Tree<D>,
        budget: usize,
        purpose: Purpose,
        build: Build<'_, D, E>,
    ) -> Result<Self, E> {
        let (atlas, sectors) = plan::plan(&plain, budget.saturating_sub(plain.bytes()), purpose);
        let mut index = Self { plain, atlas, cells: vec![None; sectors.len()] };
        let mut room = budget.saturating_sub(index.bytes());
        for (cell, sector) in index.cells.iter_mut().zip(sectors) {
            let Some(plan::Sector { settled, conflicts }) = sector else { continue };
            let mut contents = Contents { settled, tree: None, rows: Vec::new() };
            if let Some(positions) = conflicts {
                let (points, rows) = (index.plain.points(), index.plain.rows());
                let own: Vec<_> = positions.iter().map(|&at| points[at as usize]).collect();
                contents.tree = Some(build(&own)?);
                if purpose == Purpose::Incidences {
                    contents.rows = positions.iter().map(|&at| rows[at as usize]).collect();
                }
            }
            // The plan only estimates the size of a tree.
            if let Some(rest) = room.checked_sub(contents.bytes()) {
                (*cell, room) = (Some(Box::new(contents)), rest);
            }
        }
        Ok(index)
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
        let contents: usize = self.cells.iter().flatten().map(|cell| cell.bytes()).sum();
        self.plain.bytes() + self.atlas.bytes() + size_of_val(&*self.cells) + contents
    }

    /// The cell of a hyperplane, and how many of its settled points are on the negative side.
    #[inline]
    fn locate(&self, hyperplane: &Hyperplane<D>) -> Option<(&Contents<D>, usize)> {
        let (cell, is_reversed) = self.atlas.locate(self.plain.instructions(), hyperplane)?;
        let contents = self.cells[cell].as_deref()?;
        Some((contents, contents.settled[usize::from(is_reversed)]))
    }

    /// The tree to ask, and the count to add to its answer.
    #[inline]
    fn route(&self, halfspace: &Halfspace<D>) -> (&Tree<D>, usize) {
        match self.locate(halfspace.hyperplane()) {
            Some((Contents { tree: Some(tree), .. }, settled)) => (tree, settled),
            _ => (&self.plain, 0),
        }
    }

    /// How many points are in the halfspace.
    pub fn count(&self, halfspace: &Halfspace<D>) -> usize {
        let (tree, settled) = self.route(halfspace);
        settled + tree.count(halfspace)
    }

    /// Whether any point is in the halfspace.
    pub fn any(&self, halfspace: &Halfspace<D>) -> bool {
        self.undecided(halfspace).is_none_or(|tree| tree.any(halfspace))
    }

    /// The tree that decides emptiness, unless a settled point is in the halfspace.
    fn undecided(&self, halfspace: &Halfspace<D>) -> Option<&Tree<D>> {
        match self.locate(halfspace.hyperplane()) {
            Some((_, 1..)) => None,
            Some((Contents { tree: Some(tree), .. }, 0)) => Some(tree),
            _ => Some(&self.plain),
        }
    }

    /// The work in a tree that a count takes, after the steps that find its dual cell.
    pub fn cost(&self, halfspace: &Halfspace<D>) -> Cost {
        self.route(halfspace).0.cost(halfspace)
    }

    /// A bound on the work in a tree that [`any`](Self::any) takes.
    pub fn any_cost(&self, halfspace: &Halfspace<D>) -> Cost {
        self.undecided(halfspace).map_or_else(Cost::default, |tree| tree.cost(halfspace))
    }

    /// [`count`](Self::count) for each halfspace, in parallel. Those of one dual cell are answered
    /// together, so that a large batch finds each small tree in the cache.
    pub fn count_batch(&self, halfspaces: &[Halfspace<D>]) -> Vec<usize> {
        self.by_cell(halfspaces, Halfspace::hyperplane, |halfspace| self.count(halfspace))
    }

    /// [`any`](Self::any) for each halfspace, in parallel.
    pub fn any_batch(&self, halfspaces: &[Halfspace<D>]) -> Vec<bool> {
        self.by_cell(halfspaces, Halfspace::hyperplane, |halfspace| self.any(halfspace))
    }

    /// Answers queries in the order of their dual cells, and returns the answers in their own.
    fn by_cell<Q: Sync, A: Default + Send>(
        &self,
        queries: &[Q],
        hyperplane: fn(&Q) -> &Hyperplane<D>,
        answer: impl Fn(&Q) -> A + Sync,
    ) -> Vec<A> {
        let cell = |query: &Q| {
            let found = self.atlas.locate(self.plain.instructions(), hyperplane(query));
            found.map_or(usize::MAX, |(cell, _)| cell)
        };
        let mut order: Vec<_> = parallel::map_slice(queries, cell).into_iter().zip(0..).collect();
        order.sort_unstable();
        let found = parallel::map_slice(&order, |&(_, at): &(usize, usize)| answer(&queries[at]));
        let mut answers: Vec<A> = queries.iter().map(|_| A::default()).collect();
        order.into_iter().zip(found).for_each(|((_, at), found)| answers[at] = found);
        answers
    }
}

impl<const D: usize> fmt::Debug for TradeOffIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("TradeOffIndex")
            .field("tree", &self.plain)
            .field("cells", &self.cells.len())
            .finish_non_exhaustive()
    }
}
