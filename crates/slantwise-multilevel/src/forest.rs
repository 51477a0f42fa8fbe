//! The primary tree and its secondary trees (Chan, *Optimal Partition Trees*, Corollary 7.3).

use std::cmp::Reverse;
use std::fmt;

use slantwise_geometry::probe::{InstructionSet, bits};
use slantwise_tree::{check_points, parallel};

use crate::grouping::{Grouping, LEAF_SIZE, in_runs};
use crate::{Error, Partitioner};

/// The most levels that a forest has.
pub const MAX_LEVELS: usize = 16;

/// A cell gets a secondary tree when its size is at most this power of the size of the nearest
/// cell above it that has one, which leaves `O(log log n)` such layers (Theorem 4.1(ii)).
const SPACING: f64 = 0.85;

/// The kernels test a smaller cell faster than a secondary tree is searched.
const SMALLEST_SECONDARY: usize = 512;

/// The default memory limit, as a multiple of the points' own size.
const DEFAULT_GROWTH: usize = 14;

/// One point for each row.
#[derive(Clone, Copy)]
pub struct Level<'a, const D: usize> {
    pub(crate) points: &'a [[f64; D]],
    pub(crate) tolerance: f64,
}

impl<'a, const D: usize> Level<'a, D> {
    /// A level of exactly these points.
    pub fn exact(points: &'a [[f64; D]]) -> Self {
        Self::rounded(points, 0.0)
    }

    /// A level whose true points are within `tolerance` of these on every axis.
    pub fn rounded(points: &'a [[f64; D]], tolerance: f64) -> Self {
        Self { points, tolerance }
    }
}

/// The options of a build. None of them changes an answer.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The most bytes that the index may own. Secondary trees that do not fit are left out, which
    /// costs query time. By default they get what is left of 14 times the size of the points.
    pub memory_limit: Option<usize>,
    /// Whether to build the primary tree alone. That is enough when the points of each row are
    /// close together, since its cells then enclose every level tightly.
    pub primary_only: bool,
}

impl Options {
    /// Sets the memory limit.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Sets whether to build the primary tree alone.
    #[must_use]
    pub fn primary_only(self, primary_only: bool) -> Self {
        Self { primary_only, ..self }
    }
}

/// A multilevel partition tree that keeps no coordinates. It settles what it surely can, and asks
/// a [`Question`](crate::Question)'s exact test about the rest.
///
/// With `k` levels it takes `O(n (log log n)^(k-1))` space.
#[derive(Clone)]
pub struct Forest<const D: usize> {
    /// The primary tree comes first, unless there are no rows.
    pub(crate) groupings: Vec<Grouping<D>>,
    pub(crate) levels: usize,
    pub(crate) instructions: InstructionSet,
}

/// A cell that is due a secondary tree.
#[derive(Clone, Copy)]
struct Site {
    grouping: usize,
    node: usize,
    lane: usize,
    size: usize,
}

impl<const D: usize> Forest<D> {
    /// Partitions the rows by the first level, the cells of spaced layers by the second, and so on.
    /// It takes `O(log n)` time for each row of each tree, with a builder that does.
    ///
    /// # Errors
    /// The levels are not 1 to [`MAX_LEVELS`] of equal length, a number is not finite, the primary
    /// tree alone is past the memory limit, or the partitioner fails.
    pub fn build(
        levels: &[Level<'_, D>],
        partitioner: &Partitioner<'_, D>,
        options: Options,
    ) -> Result<Self, Error> {
        check_levels(levels)?;
        let (points, instructions) = (levels[0].points, InstructionSet::best());
        let mut forest = Self { groupings: Vec::new(), levels: levels.len(), instructions };
        if points.is_empty() {
            return Ok(forest);
        }
        let group = |rows: &[u32], level: usize| {
            let points: Vec<_> =
                rows.iter().map(|&row| levels[level].points[row as usize]).collect();
            let tree = partitioner(&points, LEAF_SIZE)?;
            if tree.len() != points.len() {
                return Err(Error::Level { level, cause: "its tree is over other points" });
            }
            let (scans, instructions) = (tree.top().next().is_none(), tree.instructions());
            let tree = if scans { in_runs(&points)? } else { tree };
            Ok((Grouping::new(&tree, rows, level, levels), scans, instructions))
        };
        let (primary, scans, instructions) = group(&Vec::from_iter(0..points.len() as u32), 0)?;
        let mut room = match options.memory_limit {
            Some(limit) => limit
                .checked_sub(primary.bytes())
                .ok_or(Error::MemoryLimit { needed: primary.bytes(), limit })?,
            None => (DEFAULT_GROWTH * levels.len() * size_of_val(points))
                .saturating_sub(primary.bytes()),
        };
        forest.instructions = instructions;
        forest.groupings.push(primary);

        for level in 1..if scans || options.primary_only { 1 } else { levels.len() } {
            let mut sites = forest.sites(level - 1);
            let mut planned = room;
            sites.retain(|site| {
                let bytes = Grouping::<D>::least_bytes(site.size, levels.len() - level);
                planned.checked_sub(bytes).map(|left| planned = left).is_some()
            });
            let built = parallel::map(sites, |site| {
                let owner = &forest.groupings[site.grouping];
                (site, group(&owner.rows[owner.nodes[site.node].positions(site.lane)], level))
            });
            for (site, result) in built {
                let (secondary, ..) = result?;
                if let Some(left) = room.checked_sub(secondary.bytes()) {
                    room = left;
                    forest.groupings[site.grouping].nodes[site.node].secondary[site.lane] =
                        forest.groupings.len() as u32;
                    forest.groupings.push(secondary);
                }
            }
        }
        forest.groupings.shrink_to_fit();
        Ok(forest)
    }

    /// The cells of one level's trees that are due a secondary tree, the largest first.
    fn sites(&self, level: usize) -> Vec<Site> {
        let mut sites = Vec::new();
        for (grouping, owner) in self.groupings.iter().enumerate().filter(|g| g.1.level == level) {
            let spaced = |size: usize| (size as f64).powf(SPACING).max(2048.0) as usize;
            // For each node, the size that its cells must not exceed.
            let mut due =
                vec![spaced(owner.rows.len()).min(owner.rows.len() / 4); owner.nodes.len()];
            for (node, cells) in owner.nodes.iter().enumerate() {
                for lane in bits(cells.inner) {
                    let (size, mut next) = (cells.positions(lane).len(), due[node]);
                    if (SMALLEST_SECONDARY..=next).contains(&size) {
                        sites.push(Site { grouping, node, lane, size });
                        next = spaced(size).min(size / 4);
                    }
                    due[cells.below[lane] as usize] = next;
                }
            }
        }
        sites.sort_by_key(|site| Reverse(site.size));
        sites
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.groupings.first().map_or(0, |primary| primary.rows.len())
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.groupings.is_empty()
    }

    /// The number of trees, primary and secondary.
    pub fn trees(&self) -> usize {
        self.groupings.len()
    }

    /// The number of leaves in all trees.
    pub fn leaf_count(&self) -> usize {
        let nodes = self.groupings.iter().flat_map(|grouping| &grouping.nodes);
        nodes.map(|node| (node.live & !node.inner).count_ones() as usize).sum()
    }

    /// The bytes of heap that the forest owns.
    pub fn bytes(&self) -> usize {
        self.groupings.iter().map(Grouping::bytes).sum()
    }
}

fn check_levels<const D: usize>(levels: &[Level<'_, D>]) -> Result<(), Error> {
    if !(1..=MAX_LEVELS).contains(&levels.len()) {
        return Err(Error::LevelCount(levels.len()));
    }
    for (level, Level { points, tolerance }) in levels.iter().enumerate() {
        if points.len() != levels[0].points.len() {
            return Err(Error::Level { level, cause: "its length is not that of the first level" });
        }
        if !(0.0..=1e300).contains(tolerance) {
            let cause = "its tolerance is outside the limit of 0 to 1e300";
            return Err(Error::Level { level, cause });
        }
        check_points(points).map_err(|error| match error {
            slantwise_tree::Error::NonFinite { row, axis, value } => {
                Error::NonFinite { row, level, axis, value }
            }
            other => other.into(),
        })?;
    }
    Ok(())
}

/// Forests are equal when they have the same rows in the same cells with the same enclosures.
impl<const D: usize> PartialEq for Forest<D> {
    fn eq(&self, other: &Self) -> bool {
        self.groupings == other.groupings
    }
}

impl<const D: usize> fmt::Debug for Forest<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Forest")
            .field("rows", &self.len())
            .field("levels", &self.levels)
            .field("trees", &self.trees())
            .finish_non_exhaustive()
    }
}

impl<const D: usize> fmt::Debug for Level<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Level")
            .field("points", &self.points.len())
            .field("tolerance", &self.tolerance)
            .finish_non_exhaustive()
    }
}
