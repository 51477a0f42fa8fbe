mod extremes;
mod hull;
mod nearest;
mod polytope;

use slantwise_apps::convex::Error;
use slantwise_tree::{Chan, Tree};

/// Small leaves, so that a few points make a tree with several layers.
fn deep<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Chan::default().leaf_size(2).build(points)?)
}

fn usual<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Chan::default().build(points)?)
}

fn scan<const D: usize>(points: &[[f64; D]]) -> Result<Tree<D>, Error> {
    Ok(Tree::scan(points)?)
}

fn sphere<const D: usize>(n: usize, seed: u64) -> Vec<[f64; D]> {
    slantwise_testkit::hard_family("sphere", n, seed).unwrap()
}
