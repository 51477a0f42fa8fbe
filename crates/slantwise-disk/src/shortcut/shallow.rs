//! The second trade-off (Theorem 6.3): a shallow partition tree whose cells have ordinary partition
//! trees as well, for the halfspaces that turn out not to be shallow.
//!
//! Two layers of sixteen lanes make one node of the paper's, whose degree is about `B`. The run's own
//! tree is the root's second tree.

use bytemuck::{Pod, Zeroable, cast_slice};
use slantwise_tree::{Chan, Shallow};

use super::descent::{Cell, LAYOUT, Nodes, children};
use super::{Entry, Query, Span, entry_bytes};
use crate::engine::{Engine, Packed};
use crate::error::Result;
use crate::format::section;

const TREES: usize = 1;
const NODES: usize = 2;
/// The second tree of each cell of the shallow tree, or 0.
const TREES_OF_CELLS: usize = 3;

/// A smaller cell has at most sixteen leaves, or thereabouts, and no second tree.
const SMALLEST_CELL: usize = 1024;

/// A halfspace that crosses more than this many of `r` cells for each `log₂ r` is not shallow.
const CROSSINGS: usize = 4;

/// Tree 0 is the shallow one.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tree {
    nodes: Span,
    /// Its points, by position.
    entries: Span,
}

#[derive(Default)]
struct Forest {
    entries: Vec<u8>,
    trees: Vec<Tree>,
    nodes: Vec<u8>,
}

impl Forest {
    /// Returns the tree's entries by position.
    fn add(&mut self, tree: &dyn Packed, entries: &[Entry<3>]) -> Vec<Entry<3>> {
        let ordered: Vec<_> = tree.places().iter().map(|&at| entries[at as usize]).collect();
        let (node, entry) =
            (self.nodes.len() / LAYOUT.size(), self.entries.len() / size_of::<Entry<3>>());
        self.nodes.extend_from_slice(&tree.arrays()[section::NODES]);
        entry_bytes(ordered.iter().copied(), &mut self.entries);
        let nodes = Span::new(node..self.nodes.len() / LAYOUT.size());
        self.trees.push(Tree { nodes, entries: Span::new(entry..entry + ordered.len()) });
        ordered
    }
}

pub(super) fn build(engine: Engine, entries: &[Entry<3>], seed: u64) -> Result<Vec<Vec<u8>>> {
    let points = |entries: &[Entry<3>]| entries.iter().map(|entry| entry.point).collect::<Vec<_>>();
    let mut forest = Forest::default();
    let entries = forest.add(&Shallow::default().seed(seed).build(&points(entries))?, entries);
    let (nodes, mut second) = (forest.nodes.clone(), Vec::new());
    let mut stack = vec![Cell::root(entries.len())];
    while let Some(cell) = stack.pop() {
        let grandchildren =
            children(&nodes, &cell).into_iter().flat_map(|child| children(&nodes, &child));
        for cell in grandchildren.filter(has_second_tree) {
            second.resize(second.len().max(cell.id + 1), 0);
            second[cell.id] = forest.trees.len() as u32;
            let own = &entries[cell.positions.clone()];
            forest.add(
                &*(engine.build)(&Chan::default().seed(seed), points(own).as_flattened())?,
                own,
            );
            stack.push(cell);
        }
    }
    Ok(vec![
        forest.entries,
        cast_slice(&forest.trees).to_vec(),
        forest.nodes,
        cast_slice(&second).to_vec(),
    ])
}

fn has_second_tree(cell: &Cell) -> bool {
    cell.below.is_some() && cell.positions.len() > SMALLEST_CELL
}

/// False if the halfspace is not shallow at the root.
pub(super) fn search(query: &mut Query<'_, 3>) -> Result<bool> {
    let shallow: &Tree = query.shortcut.item(TREES, 0)?;
    let Some(mut stack) = expand_if_shallow(query, shallow, &root(shallow))? else {
        return Ok(false);
    };
    while let Some(cell) = stack.pop().filter(|_| !query.is_over()) {
        if cell.is_inside || !has_second_tree(&cell) {
            report(query, shallow, cell)?;
        } else if let Some(met) = expand_if_shallow(query, shallow, &cell)? {
            stack.extend(met);
        } else {
            let second = *query.shortcut.item::<u32>(TREES_OF_CELLS, cell.id)?;
            let second: &Tree = query.shortcut.item(TREES, second as usize)?;
            report(query, second, root(second))?;
        }
    }
    Ok(true)
}

fn root(tree: &Tree) -> Cell {
    Cell::root(tree.entries.items().len())
}

fn nodes<'a>(query: &Query<'a, 3>, tree: &Tree) -> Nodes<'a> {
    let shortcut = query.shortcut;
    Nodes {
        shortcut,
        extent: &shortcut.0.run.shortcut,
        section: NODES,
        first: tree.nodes.items().start,
    }
}

/// The cells two layers below a cell that meet the halfspace, unless it crosses too many.
fn expand_if_shallow(query: &Query<'_, 3>, tree: &Tree, cell: &Cell) -> Result<Option<Vec<Cell>>> {
    let (nodes, mut children, mut met) = (nodes(query, tree), Vec::new(), Vec::new());
    let degree = 16 * nodes.expand(cell, query.halfspace, &mut children)?;
    let most = CROSSINGS * degree.max(2).ilog2() as usize;
    for child in children {
        if child.is_open() {
            nodes.expand(&child, query.halfspace, &mut met)?;
        } else {
            met.push(child);
        }
        if met.iter().filter(|cell| !cell.is_inside).count() > most {
            return Ok(None);
        }
    }
    Ok(Some(met))
}

/// An ordinary search below one cell.
fn report(query: &mut Query<'_, 3>, tree: &Tree, cell: Cell) -> Result<()> {
    let (nodes, first, mut stack) = (nodes(query, tree), tree.entries.items().start, vec![cell]);
    while let Some(cell) = stack.pop().filter(|_| !query.is_over()) {
        if cell.is_open() {
            nodes.expand(&cell, query.halfspace, &mut stack)?;
        } else {
            query.scan(first + cell.positions.start..first + cell.positions.end)?;
        }
    }
    Ok(())
}
