//! Halfspace reporting by filtering search: Theorem 9 of the lecture notes on Matoušek's *Efficient
//! Partition Trees*, which state it without proof.
//!
//! A node of `m` points is divided into `r = m^(1/D)` classes, few of which a hyperplane crosses if it
//! cuts off at most `m / r` points. A search that crosses few goes on in those. One that crosses
//! more has at least `m / r = m^(1-1/D)` points to report, and so can afford the node's secondary
//! tree, which takes that long for any hyperplane. Sizes fall from `m` to `m^(1-1/D)`, so there are
//! `O(log log n)` levels, each of linear size.

use std::array::from_fn;
use std::fmt;
use std::ops::ControlFlow;

use slantwise_geometry::probe::bits;
use slantwise_geometry::{Halfspace, Hyperplane};
use slantwise_tree::{Cost, Subset, Tree, parallel};
use smallvec::SmallVec;

use crate::classes::{Classes, Part};
use crate::convex::Build;
use crate::options::spread;
use crate::random::SplitMix64;

/// No class is made smaller: this many points fill one node of a tree.
const SMALLEST_CLASS: usize = 1024;

/// The shallow hyperplanes on which a crossing number is measured.
const TRIALS: usize = 32;

/// An index that reports the `k` points of a halfspace in about `n^(1-1/⌊D/2⌋) log n + k` steps,
/// where a plain tree is only bound to `n^(1-1/D) + k`. It takes `O(n log log n)` space.
///
/// The bound holds as far as the shallow builder keeps its own, which is measured and not proven.
///
/// ```
/// use slantwise_apps::ReportingIndex;
/// use slantwise_geometry::Halfspace;
/// use slantwise_tree::{Chan, Shallow};
///
/// let points: Vec<_> = (0..10_000).map(|i| [f64::from(i % 100), f64::from(i / 100)]).collect();
/// let shallow = |points: &[[f64; 2]]| Shallow::default().build(points);
/// let index = ReportingIndex::build(&points, &shallow, &|points| Chan::default().build(points))?;
/// let mut rows = index.report(&Halfspace::new([1.0, 1.0], 1.0)?);
/// rows.sort_unstable();
/// assert_eq!(rows, [0, 1, 100]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ReportingIndex<const D: usize> {
    root: Node<D>,
}

#[derive(Clone)]
struct Node<const D: usize> {
    /// The input's rows, class after class.
    rows: Vec<u32>,
    /// The secondary tree, or the only one if the node is not divided. Its rows are places in `rows`.
    tree: Tree<D>,
    division: Option<Division<D>>,
}

#[derive(Clone)]
struct Division<const D: usize> {
    classes: Classes<D>,
    children: Vec<Node<D>>,
    /// A hyperplane that crosses more classes is taken not to be shallow.
    crossing_number: usize,
}

/// What a search reports from.
enum Source<'a, const D: usize> {
    All(&'a [u32]),
    Some(&'a Node<D>),
}

impl<const D: usize> ReportingIndex<D> {
    /// Indexes the points with two trees for each of the `O(log log n)` levels. `shallow` gives the
    /// classes, and should suit halfspaces with few points; `general` gives the secondary trees.
    /// Neither changes an answer.
    ///
    /// # Errors
    /// Those of the builders.
    pub fn build<E: Send>(
        points: &[[f64; D]],
        shallow: Build<'_, D, E>,
        general: Build<'_, D, E>,
    ) -> Result<Self, E> {
        let rows = (0..=u32::MAX).take(points.len()).collect();
        Ok(Self { root: Node::build(points, rows, [shallow, general])? })
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.root.rows.len()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.root.rows.is_empty()
    }

    /// The bytes of heap that the index owns.
    pub fn bytes(&self) -> usize {
        self.root.bytes()
    }

    /// The rows of the points in the halfspace, each once, in an order that depends on the index.
    pub fn report(&self, halfspace: &Halfspace<D>) -> Vec<usize> {
        let mut found = Vec::new();
        self.root.search(halfspace, &mut Cost::default(), &mut |source| match source {
            Source::All(rows) => found.extend(rows.iter().map(|&row| row as usize)),
            Source::Some(Node { rows, tree, .. }) => {
                let _ = tree.canonical_subsets(halfspace, |subset| {
                    let row = |at: &u32| rows[*at as usize] as usize;
                    match subset {
                        Subset::Cell(cell) => found.extend(cell.rows().iter().map(row)),
                        Subset::Points { start, mask } => {
                            found.extend(bits(mask).map(|i| row(&tree.rows()[start + i])));
                        }
                    }
                    ControlFlow::<()>::Continue(())
                });
            }
        });
        found
    }

    /// The work that [`report`](Self::report) takes besides copying rows. It searches to find out.
    pub fn cost(&self, halfspace: &Halfspace<D>) -> Cost {
        let (mut cost, mut in_trees) = (Cost::default(), Cost::default());
        self.root.search(halfspace, &mut cost, &mut |source| {
            if let Source::Some(node) = source {
                in_trees += node.tree.cost(halfspace);
            }
        });
        cost += in_trees;
        cost
    }
}

impl<const D: usize> Node<D> {
    fn build<E: Send>(
        points: &[[f64; D]],
        rows: Vec<u32>,
        builders @ [shallow, general]: [Build<'_, D, E>; 2],
    ) -> Result<Self, E> {
        let (tree, len) = (shallow(points)?, points.len());
        let size = ((len as f64).powf(1.0 - 1.0 / D as f64) as usize).max(SMALLEST_CLASS);
        let classes = Classes::of(&tree, size);
        let largest = classes.positions().iter().map(|class| class.len()).max();
        if 2 * largest.unwrap_or(len).max(size) > len {
            return Ok(Self { rows, tree, division: None });
        }
        let rows: Vec<u32> = tree.rows().iter().map(|&at| rows[at as usize]).collect();
        let children = parallel::map(classes.positions().to_vec(), |class| {
            Self::build(&tree.points()[class.clone()], rows[class].to_vec(), builders)
        });
        let children: Vec<_> = children.into_iter().collect::<Result<_, E>>()?;
        let crossing_number = shallow_crossing_number(tree.points(), &classes);
        let division = Some(Division { classes, children, crossing_number });
        Ok(Self { rows, tree: general(tree.points())?, division })
    }

    fn bytes(&self) -> usize {
        let below = self.division.as_ref().map_or(0, |Division { classes, children, .. }| {
            let own = classes.bytes() + size_of_val(&**children);
            own + children.iter().map(Self::bytes).sum::<usize>()
        });
        size_of_val(&*self.rows) + self.tree.bytes() + below
    }

    fn search<'a>(
        &'a self,
        halfspace: &Halfspace<D>,
        cost: &mut Cost,
        report: &mut dyn FnMut(Source<'a, D>),
    ) {
        let Some(Division { classes, children, crossing_number }) = &self.division else {
            return report(Source::Some(self));
        };
        let mut inside: SmallVec<[_; 16]> = SmallVec::new();
        let mut crossed: SmallVec<[_; 16]> = SmallVec::new();
        let flow = classes.search(std::slice::from_ref(halfspace), cost, &mut |part| {
            match part {
                Part::Inside(positions) => inside.push(positions),
                Part::Crossed(crossing) => crossed.push(crossing.class),
            }
            if crossed.len() > *crossing_number {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        if flow.is_break() {
            return report(Source::Some(self));
        }
        inside.into_iter().for_each(|positions| report(Source::All(&self.rows[positions])));
        crossed.into_iter().for_each(|class| children[class].search(halfspace, cost, report));
    }
}

/// The crossing number of some classes for the hyperplanes that cut off as many points as a class
/// has: a quarter more than the most that is found. The theorem gives `O(r^(1-1/⌊D/2⌋) + log r)` for
/// `r` classes, but no constant.
fn shallow_crossing_number<const D: usize>(points: &[[f64; D]], classes: &Classes<D>) -> usize {
    let count = classes.positions().len();
    let sample = spread(points, 8 * count);
    let mut generator = SplitMix64(0);
    let crossed = |_| {
        // Directions through the points follow their shape, however thin or slanted it is.
        let through = from_fn(|_| points[generator.below(points.len())]);
        let normal = Hyperplane::through(&through).ok()?.rounded().0;
        let height = |point: &[f64; D]| (0..D).map(|i| normal[i] * point[i]).sum();
        let mut heights: Vec<f64> = sample.clone().map(height).collect();
        let rank = heights.len() / count;
        let offset = *heights.select_nth_unstable_by(rank, f64::total_cmp).1;
        let mut crossed = 0;
        let _ = classes.search(
            &[Halfspace::new(normal, offset).ok()?],
            &mut Cost::default(),
            &mut |part| {
                crossed += usize::from(matches!(part, Part::Crossed(_)));
                ControlFlow::Continue(())
            },
        );
        Some(crossed)
    };
    (0..TRIALS).filter_map(crossed).max().unwrap_or(0) * 5 / 4
}

impl<const D: usize> fmt::Debug for ReportingIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("ReportingIndex")
            .field("points", &self.len())
            .finish_non_exhaustive()
    }
}
