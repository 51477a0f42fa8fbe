//! Spanning trees and triangulations that every hyperplane crosses in few edges (Chan, *Optimal
//! Partition Trees*, Corollaries 7.1 and 7.2).

mod planar;
mod sample;
mod spatial;
mod test_set;
mod triangulation;

pub use sample::Sample;
use slantwise_exact::Sign;
use slantwise_geometry::Hyperplane;
use slantwise_multilevel::Partitioner;
use slantwise_tree::{Tree, check_points};
pub use triangulation::Triangulation;

use crate::Error;
use crate::plane::lexicographic;
use test_set::{Test, build_checked};

const LEAF_SIZE: usize = 64;

/// Trees of ordinary points are crossed in fewer than this many times `n^(1-1/D)` edges.
const USUAL: f64 = 1.1;

/// A partition tree over one of each set of equal points.
struct Distinct<const D: usize> {
    tree: Tree<D>,
    /// By position: the lowest row with that point.
    rows: Vec<usize>,
    /// Pairs of rows that chain the others to it.
    repeats: Vec<[usize; 2]>,
}

impl<const D: usize> Distinct<D> {
    fn new(points: &[[f64; D]], partitioner: &Partitioner<'_, D>) -> Result<Self, Error> {
        check_points(points)?;
        let mut sorted: Vec<_> = points.iter().copied().zip(0usize..).collect();
        sorted.sort_unstable_by(|a, b| lexicographic(&a.0, &b.0).then(a.1.cmp(&b.1)));
        let equal = sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0);
        let repeats = equal.map(|pair| [pair[0].1, pair[1].1]).collect();
        sorted.dedup_by_key(|entry| entry.0);
        let tree = partitioner(&Vec::from_iter(sorted.iter().map(|entry| entry.0)), LEAF_SIZE)?;
        if !points.is_empty() && tree.top().next().is_none() {
            return Err(Error::NoPartition);
        }
        let rows = tree.rows().iter().map(|&at| sorted[at as usize].1).collect();
        Ok(Self { tree, rows, repeats })
    }
}

/// A spanning tree of a point set that a hyperplane crosses in `O(n^(1-1/D))` edges, if it crosses
/// the builder's cells that seldom. In the plane two edges meet only in a common end, counting
/// equal points, which are chained to each other, as one.
///
/// ```
/// use slantwise_apps::{SpanningTree, chan};
///
/// let tree = SpanningTree::build(&[[0.0, 0.0], [2.0, 2.0], [1.0, 1.0]], &chan)?;
/// assert_eq!(tree.edges(), [[0, 2], [1, 2]]);
/// assert_eq!(tree.path(), [0, 2, 1]);
/// # Ok::<(), slantwise_apps::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SpanningTree {
    points: usize,
    edges: Vec<[usize; 2]>,
}

impl SpanningTree {
    /// Connects the points, in `O(n log n)` time besides the builder's; in the plane, a factor
    /// `log n` more if most points are on their cells' convex hulls.
    ///
    /// # Errors
    /// A coordinate is not finite, or the builder fails or gives no cells.
    pub fn build<const D: usize>(
        points: &[[f64; D]],
        partitioner: &Partitioner<'_, D>,
    ) -> Result<Self, Error> {
        let Distinct { tree, rows, repeats: mut edges } = Distinct::new(points, partitioner)?;
        let links = if D == 2 {
            let points = tree.points().as_flattened().as_chunks().0;
            checked_links(points, |tests| planar::Guide::of(&tree).connect(tests))
        } else {
            checked_links(tree.points(), |tests| spatial::connect(&tree, tests))
        };
        edges.extend(links.into_iter().map(|link| link.map(|at| rows[at as usize])));
        edges.iter_mut().for_each(|edge| edge.sort_unstable());
        edges.sort_unstable();
        Ok(Self { points: points.len(), edges })
    }

    /// The rows at the ends of each of the `n - 1` edges, the lower first, in rising order.
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// Every row once, from row 0 in the order of a walk around the tree. A hyperplane crosses this
    /// path at most twice as often as the tree.
    pub fn path(&self) -> Vec<usize> {
        let mut arcs: Vec<_> = self.edges.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        arcs.sort_unstable();
        let mut first = vec![0; self.points];
        arcs.iter().enumerate().rev().for_each(|(at, arc)| first[arc[0]] = at);
        let mut path = Vec::with_capacity(self.points);
        let mut stack = Vec::from_iter((self.points > 0).then_some([0, 0]));
        while let Some([parent, row]) = stack.pop() {
            path.push(row);
            let leaving = arcs[first[row]..].iter().take_while(|arc| arc[0] == row);
            stack.extend(leaving.filter(|arc| arc[1] != parent));
        }
        path
    }

    /// Every other edge of the [`path`](Self::path): disjoint pairs that leave out at most one row.
    pub fn matching(&self) -> Vec<[usize; 2]> {
        self.path().as_chunks().0.to_vec()
    }

    /// How many edges have their ends strictly on opposite sides of a hyperplane, in `O(n)` time.
    /// The points are those that the tree was built on.
    ///
    /// # Errors
    /// Their number is not the tree's, or a coordinate is not finite.
    pub fn crossings<const D: usize>(
        &self,
        points: &[[f64; D]],
        hyperplane: &Hyperplane<D>,
    ) -> Result<usize, Error> {
        if points.len() != self.points {
            return Err(Error::PointCount { expected: self.points, found: points.len() });
        }
        check_points(points)?;
        let sides: Vec<_> = points.iter().map(|point| hyperplane.side(point)).collect();
        Ok(self.edges.iter().filter(|&&[a, b]| sides[a] * sides[b] == Sign::Negative).count())
    }
}

/// The edges, by position, that `connect` gives without a test set or with one.
fn checked_links<const D: usize>(
    points: &[[f64; D]],
    connect: impl Fn(&[Test<D>]) -> Vec<[u32; 2]>,
) -> Vec<[u32; 2]> {
    build_checked(points, USUAL, connect, |links, test| test.crossings(points, links))
}
