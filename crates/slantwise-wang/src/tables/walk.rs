//! The query of section 4.1 in plain steps, for callers that learn the kind of range only at run time.

use slantwise_geometry::{Halfspace, Range, Relation};
use slantwise_tree::{Cost, Subset};

use super::LeafTables;
use super::query::Facet;

impl<const D: usize> LeafTables<'_, D> {
    /// Hands `visit` the disjoint parts of the points that are in all the halfspaces. Each crossed leaf of the cost is one that
    /// a table settled. Cells are tested one at a time, so this is slower than a search for [`polytope`](Self::polytope), and
    /// compiles to far less code.
    pub fn canonical_subsets(
        &self,
        halfspaces: &[Halfspace<D>],
        visit: &mut dyn FnMut(Subset<'_, D>),
    ) -> Cost {
        let facets: Vec<_> = halfspaces.iter().map(Facet::new).collect();
        let (mut open, mut cost): (Vec<_>, _) = (self.tree.top().collect(), Cost::default());
        cost.nodes_visited = usize::from(!open.is_empty());
        let settle = |positions: std::ops::Range<usize>, visit: &mut dyn FnMut(Subset<'_, D>)| {
            let all = (1 << positions.len()) - 1;
            let mask = self
                .select(&self.tree.points()[positions.clone()], &facets)
                .map_or(0, |mask| mask & all);
            if mask != 0 {
                visit(Subset::Points { start: positions.start, mask });
            }
        };
        if open.is_empty() {
            // A tree that scans has leaves, but no cells.
            self.tree.leaves().into_iter().for_each(|leaf| settle(leaf, visit));
        }
        while let Some(cell) = open.pop() {
            let enclosure = cell.enclosure();
            let relation = halfspaces.iter().try_fold(Relation::Inside, |so_far, halfspace| {
                match halfspace.classify(&enclosure) {
                    Relation::Outside => None,
                    Relation::Inside => Some(so_far),
                    Relation::Crossed => Some(Relation::Crossed),
                }
            });
            match relation {
                None => {}
                Some(Relation::Inside) => visit(Subset::Cell(cell)),
                Some(_) if cell.is_leaf() => {
                    cost.leaves_crossed += 1;
                    settle(cell.positions(), visit);
                }
                Some(_) => {
                    cost.nodes_visited += 1;
                    open.extend(cell.children());
                }
            }
        }
        cost
    }
}
