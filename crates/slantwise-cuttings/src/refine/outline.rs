//! The record of how a region was cut, which orders the cells and locates points in them.

use std::sync::Arc;

use super::{Fragment, Stage};
use crate::kernel::{Form, Site};

#[derive(Clone, Debug, Default)]
struct Node {
    /// Non-negative on everything below the node.
    wall: Option<Arc<Form>>,
    children: Vec<usize>,
    cell: Option<usize>,
}

/// A tree of cuts whose leaves are cells. Node 0 is the whole region.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    nodes: Vec<Node>,
}

impl Outline {
    pub(crate) fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    pub(crate) fn add(&mut self, parent: usize, wall: Option<Arc<Form>>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { wall, ..Node::default() });
        self.nodes[parent].children.push(node);
        node
    }

    /// The cells in depth-first order, skipping subtrees behind a wall that `passes` rejects.
    fn walk<'a>(
        &'a self,
        passes: impl Fn(&Form) -> bool + 'a,
    ) -> impl Iterator<Item = (usize, usize)> + 'a {
        let mut pending = vec![0];
        std::iter::from_fn(move || {
            loop {
                let at = pending.pop()?;
                let node = &self.nodes[at];
                if node.wall.as_deref().is_none_or(&passes) {
                    pending.extend(node.children.iter().rev());
                    if let Some(cell) = node.cell {
                        return Some((at, cell));
                    }
                }
            }
        })
    }

    /// Numbers the leaves in depth-first order, and returns their contents in that order.
    pub(crate) fn number<T>(&mut self, leaves: Vec<(usize, T)>) -> Vec<T> {
        let mut contents = Vec::with_capacity(leaves.len());
        for (node, content) in leaves {
            self.nodes[node].cell = Some(contents.len());
            contents.push(Some(content));
        }
        let order: Vec<_> = self.walk(|_| true).collect();
        for (cell, &(node, _)) in order.iter().enumerate() {
            self.nodes[node].cell = Some(cell);
        }
        order.iter().filter_map(|&(_, leaf)| contents[leaf].take()).collect()
    }

    /// The cells that no wall separates from the point, in increasing order.
    pub(crate) fn candidates<'a>(&'a self, site: &'a Site) -> impl Iterator<Item = usize> + 'a {
        self.walk(move |wall| wall.side(site).is_ge()).map(|(_, cell)| cell)
    }
}

/// Cells so far, each at a leaf of the outline.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) outline: Outline,
    pub(super) leaves: Vec<(usize, Fragment)>,
}

impl Draft {
    pub(super) fn new(stage: Stage, roots: &[Fragment]) -> Self {
        let mut outline = Outline::new();
        let kept = roots.iter().filter(|root| stage.keeps(&root.points));
        Self { leaves: kept.map(|root| (outline.add(0, None), root.clone())).collect(), outline }
    }

    pub(super) fn heaviest(&self) -> u64 {
        self.leaves.iter().map(|(_, cell)| cell.weight()).max().unwrap_or(0)
    }

    pub(super) fn finish(mut self) -> Refinement {
        Refinement { fragments: self.outline.number(self.leaves), outline: self.outline }
    }
}

/// Cells in depth-first order, with the cuts that made them.
pub(crate) struct Refinement {
    pub(crate) fragments: Vec<Fragment>,
    pub(crate) outline: Outline,
}
