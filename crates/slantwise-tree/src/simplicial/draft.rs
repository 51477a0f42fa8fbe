//! A tree of simplices whose shape is settled only once all its leaves are known.

use slantwise_cuttings::Cell as Simplex;

use super::SimplexTree;
use crate::Error;

/// Nested cells, of which only the leaves list their rows. Cell 0 is the root.
pub(crate) struct Draft<const D: usize> {
    simplices: Vec<Simplex<D>>,
    children: Vec<Vec<usize>>,
    rows: Vec<Vec<u32>>,
}

impl<const D: usize> Draft<D> {
    pub(crate) fn new(root: Simplex<D>) -> Self {
        Self { simplices: vec![root], children: vec![Vec::new()], rows: vec![Vec::new()] }
    }

    /// Adds a cell, with its rows if it is a leaf, and returns its number.
    pub(crate) fn add(&mut self, parent: usize, simplex: Simplex<D>, rows: Vec<u32>) -> usize {
        self.children[parent].push(self.simplices.len());
        self.simplices.push(simplex);
        self.children.push(Vec::new());
        self.rows.push(rows);
        self.simplices.len() - 1
    }

    /// The tree over the rows `0..points`. Cells without rows are dropped, and an only child takes its parent's place.
    pub(crate) fn finish(mut self, points: usize) -> Result<SimplexTree<D>, Error> {
        let stand_ins = settle(&mut self.children, &mut self.rows);
        let mut tree = SimplexTree::new(self.simplices[stand_ins[0]].clone(), points)?;
        let mut pending = vec![(0, stand_ins[0])];
        while let Some((group, cell)) = pending.pop() {
            let children = &self.children[cell];
            if !children.is_empty() {
                let child =
                    |&at: &usize| (self.simplices[at].clone(), std::mem::take(&mut self.rows[at]));
                let groups = tree.split(group, children.iter().map(child).collect())?;
                pending.extend(groups.zip(children.iter().copied()));
            }
        }
        Ok(tree)
    }
}

/// Gives each cell the rows of its leaves, and children that stay. Returns the cell that stands for each.
fn settle(children: &mut [Vec<usize>], rows: &mut [Vec<u32>]) -> Vec<usize> {
    let mut stand_ins: Vec<usize> = (0..children.len()).collect();
    for cell in (0..children.len()).rev() {
        children[cell].retain(|&child| !rows[child].is_empty());
        for child in &mut children[cell] {
            *child = stand_ins[*child];
            let below = rows[*child].clone();
            rows[cell].extend(below);
        }
        if let [only] = children[cell][..] {
            stand_ins[cell] = only;
        }
    }
    stand_ins
}
