//! A count as a sum: of points that are settled in advance, and of counts in small trees.

use std::ops::ControlFlow;

use slantwise_geometry::probe::bits;
use slantwise_geometry::{Halfspace, Simplex};
use slantwise_tree::{Cost, Tree};

use super::{Contents, Extra, TradeOffIndex};
use crate::classes::{MOST_HALFSPACES, Part};

/// What a query comes to, but for the searches in trees.
#[derive(Default)]
pub(super) struct Settled {
    /// It is added to their counts, and may be negative.
    pub(super) count: i64,
    pub(super) cost: Cost,
}

/// Is given each tree to search, with one halfspace, or with none for the whole query.
pub(super) type Search<'a, 'q, 's, const D: usize> =
    &'s mut dyn FnMut(&'a Tree<D>, Option<&'q Halfspace<D>>);

impl<const D: usize> TradeOffIndex<D> {
    /// Takes apart a count in the intersection of some halfspaces.
    ///
    /// ```text
    ///     +-------------+     Two facets that do not meet within a class cut off disjoint parts of
    ///     |  \       /  |     it. The count is then the sum of the facets' own, less the whole class
    ///     |   \     /   |     for each facet but one. Only the classes along a ridge of the query
    ///     +-------------+     need a plain search.
    /// ```
    pub(super) fn split<'a, 'q>(
        &'a self,
        halfspaces: &'q [Halfspace<D>],
        settled: &mut Settled,
        search: Search<'a, 'q, '_, D>,
    ) {
        match (&self.extra, halfspaces) {
            (Extra::Partition(classes, indexes), _) if halfspaces.len() <= MOST_HALFSPACES => {
                let mut cost = Cost::default();
                let _ = classes.search(halfspaces, &mut cost, &mut |part| {
                    match part {
                        Part::Inside(positions) => settled.count += positions.len() as i64,
                        Part::Crossed(crossing) if crossing.cuts_are_disjoint(halfspaces) => {
                            let index = &indexes[crossing.class];
                            settled.count += index.len() as i64;
                            for at in bits(crossing.open) {
                                settled.count -= index.len() as i64;
                                index.split(&halfspaces[at..=at], settled, search);
                            }
                        }
                        Part::Crossed(crossing) => search(&indexes[crossing.class].plain, None),
                    }
                    ControlFlow::Continue(())
                });
                settled.cost += cost;
            }
            (Extra::Sectors(sectors), [only]) => {
                search(sectors.tree(only.hyperplane()).unwrap_or(&self.plain), Some(only));
            }
            (_, [only]) => match self.locate(only.hyperplane()) {
                Some((Contents { conflicts: Some(index), .. }, count)) => {
                    settled.count += count as i64;
                    index.split(halfspaces, settled, search);
                }
                _ => search(&self.plain, Some(only)),
            },
            _ => search(&self.plain, None),
        }
    }

    fn total(&self, halfspaces: &[Halfspace<D>], whole: &dyn Fn(&Tree<D>) -> usize) -> usize {
        let (mut settled, mut found) = (Settled::default(), 0);
        self.split(halfspaces, &mut settled, &mut |tree, part| {
            found += part.map_or_else(|| whole(tree), |halfspace| tree.count(halfspace));
        });
        (settled.count + found as i64) as usize
    }

    fn work(&self, halfspaces: &[Halfspace<D>], whole: &dyn Fn(&Tree<D>) -> Cost) -> Cost {
        let (mut settled, mut cost) = (Settled::default(), Cost::default());
        self.split(halfspaces, &mut settled, &mut |tree, part| {
            cost += part.map_or_else(|| whole(tree), |halfspace| tree.cost(halfspace));
        });
        cost += settled.cost;
        cost
    }

    /// How many points are in the halfspace.
    pub fn count(&self, halfspace: &Halfspace<D>) -> usize {
        self.total(std::slice::from_ref(halfspace), &|tree| tree.count(halfspace))
    }

    /// The work in trees that a count takes, besides the steps that find its dual cells.
    pub fn cost(&self, halfspace: &Halfspace<D>) -> Cost {
        self.work(std::slice::from_ref(halfspace), &|tree| tree.cost(halfspace))
    }

    /// How many points are in the simplex. Only an index for [`Simplices`](super::Purpose::Simplices)
    /// is meant to do less work for this than a plain tree.
    pub fn count_simplex(&self, simplex: &Simplex<D>) -> usize {
        self.total(simplex.halfspaces(), &|tree| tree.count(simplex))
    }

    /// The work in trees that [`count_simplex`](Self::count_simplex) takes, besides the steps that
    /// find dual cells.
    pub fn simplex_cost(&self, simplex: &Simplex<D>) -> Cost {
        self.work(simplex.halfspaces(), &|tree| tree.cost(simplex))
    }
}
