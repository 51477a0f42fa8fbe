//! Segments in the plane that meet a line, a segment or a ray.

mod beam;
mod bounded;
mod bundles;
mod counter;
mod hull;
mod layered;
mod query;

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

pub use query::{Hit, Ray, SegmentQuery};
use slantwise_exact::Sign;
use slantwise_multilevel::{Cost, Partitioner};
use slantwise_tree::parallel;

use crate::bounding::Arrangement;
use crate::error::check_shapes;
use crate::options::spread;
use crate::plane::{Segment, turn};
use crate::{Error, Layout, Options};
use bounded::Bounded;
use counter::Counter;
use layered::Layered;
use query::Earliest;

/// An index over closed segments in the plane. They may cross, overlap, share ends or have no
/// length. Results are rows: positions in the input. The [`Layout`] decides the cost.
///
/// ```
/// use slantwise_apps::{Options, Ray, SegmentIndex, SegmentQuery, chan};
///
/// let walls = [[[2.0, -1.0], [2.0, 1.0]], [[4.0, 0.0], [5.0, 3.0]]];
/// let index = SegmentIndex::build(&walls, &chan, Options::default())?;
/// assert_eq!(index.count(&SegmentQuery::line([0.0, 0.0], [1.0, 0.0])?), 2);
/// let hit = index.shoot(&Ray::new([3.0, 0.0], [2.0, 0.0])?).unwrap();
/// assert_eq!((hit.row(), hit.t()), (1, 0.5));
/// # Ok::<(), slantwise_apps::Error>(())
/// ```
#[derive(Clone)]
pub struct SegmentIndex(Structure);

#[derive(Clone)]
enum Structure {
    Bounded(Bounded, Layout),
    Layered {
        tree: Layered,
        /// Unless the memory limit leaves no room.
        counter: Option<Box<Counter>>,
        /// For rays, where the segments seem not to cross.
        bundles: Option<Bounded>,
    },
}

impl SegmentIndex {
    /// Indexes a copy of the segments, in `O(n log n)` time with a builder that takes as much, and
    /// a factor `(log log n)^2` more for a multilevel tree.
    ///
    /// # Errors
    /// A coordinate is not finite, the index cannot keep to the memory limit, or the builder fails.
    pub fn build(
        segments: &[[[f64; 2]; 2]],
        partitioner: &Partitioner<'_, 2>,
        options: Options,
    ) -> Result<Self, Error> {
        check_shapes(segments.as_flattened(), 2)?;
        let bundle = || bundles::arrange(segments, partitioner).map(|a| Bounded::new(segments, a));
        let is_auto = options.layout == Layout::Auto;
        if options.layout == Layout::Multilevel || is_auto && are_long(segments) {
            let counter = Box::new(Counter::new(segments, partitioner)?);
            let tree = |limit| Layered::new(segments, partitioner, limit);
            let tree = options.beside_counter(counter.bytes(), &tree);
            if let Some((tree, has_room)) = options.unless_too_large(tree)? {
                let used = tree.bytes() + if has_room { counter.bytes() } else { 0 };
                let bundles = (is_auto && seem_disjoint(segments)).then(bundle).transpose()?;
                let bundles =
                    bundles.filter(|more| options.check_bytes(used + more.bytes()).is_ok());
                let counter = has_room.then_some(counter);
                return Ok(Self(Structure::Layered { tree, counter, bundles }));
            }
        }
        let index = Self(if options.layout == Layout::Bundles {
            Structure::Bounded(bundle()?, Layout::Bundles)
        } else {
            let arrangement = Arrangement::by_centres(segments.as_flattened(), 2, partitioner)?;
            Structure::Bounded(Bounded::new(segments, arrangement), Layout::Boxes)
        });
        options.check_bytes(index.bytes())?;
        Ok(index)
    }

    /// How many segments the query meets. With [`Layout::Multilevel`] it takes about `√n` steps,
    /// plus a test of each segment that has an end inside the query or a query's end inside it.
    pub fn count(&self, query: &SegmentQuery) -> usize {
        self.count_with_cost(query).0
    }

    fn count_with_cost(&self, query: &SegmentQuery) -> (usize, Cost) {
        let mut count = 0;
        let mut add = |more: usize| {
            count += more;
            Continue(())
        };
        let cost = match &self.0 {
            Structure::Bounded(tree, _) => tree.search(query, &mut |_| add(1)),
            Structure::Layered { counter: Some(counter), .. } => return counter.count(query),
            Structure::Layered { tree, .. } => {
                tree.search(query, &mut |subset, _| add(subset.size()))
            }
        };
        (count, cost)
    }

    /// The rows of the segments that the query meets, each once, in an order that depends on the
    /// index. It costs a search of the multilevel tree plus the length of the result.
    pub fn report(&self, query: &SegmentQuery) -> Vec<usize> {
        let mut found = Vec::new();
        match &self.0 {
            Structure::Bounded(tree, _) => tree.search(query, &mut |row| {
                found.reserve(if found.is_empty() { 32 } else { 0 });
                found.push(row);
                Continue(())
            }),
            Structure::Layered { tree, .. } => tree.search(query, &mut |subset, rows| {
                subset.rows().for_each(|row| found.push(rows[row] as usize));
                Continue(())
            }),
        };
        found
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        query: &SegmentQuery,
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut flow = Continue(());
        let mut forward = |row| visitor(row).map_break(|value| flow = Break(value));
        match &self.0 {
            Structure::Bounded(tree, _) => tree.search(query, &mut forward),
            Structure::Layered { tree, .. } => tree.search(query, &mut |subset, rows| {
                subset.rows().try_for_each(|row| forward(rows[row] as usize))
            }),
        };
        flow
    }

    /// Whether the query meets any segment. It stops at the first.
    pub fn any(&self, query: &SegmentQuery) -> bool {
        self.any_with_cost(query).0
    }

    fn any_with_cost(&self, query: &SegmentQuery) -> (bool, Cost) {
        let mut found = false;
        let mut stop = || {
            found = true;
            Break(())
        };
        let cost = match &self.0 {
            Structure::Bounded(tree, _) => tree.search(query, &mut |_| stop()),
            Structure::Layered { tree, .. } => tree.search(query, &mut |_, _| stop()),
        };
        (found, cost)
    }

    /// The first segment that the ray touches, which may be at its origin. Hits are ordered
    /// exactly, and a tie goes to the lowest row.
    pub fn shoot(&self, ray: &Ray) -> Option<Hit> {
        self.shoot_with_cost(ray).0
    }

    fn shoot_with_cost(&self, ray: &Ray) -> (Option<Hit>, Cost) {
        let (mut earliest, mut cost) = (Earliest { ray, hit: None }, Cost::default());
        match &self.0 {
            Structure::Bounded(tree, _) | Structure::Layered { bundles: Some(tree), .. } => {
                cost = tree.shoot(&mut earliest);
            }
            Structure::Layered { tree, counter, .. } => {
                if !counter.as_ref().is_some_and(|lines| lines.shoot(&mut earliest, &mut cost)) {
                    cost += tree.shoot(&mut earliest);
                }
            }
        }
        (earliest.hit, cost)
    }

    /// The work that a count takes. It runs the count to find out.
    pub fn cost(&self, query: &SegmentQuery) -> Cost {
        self.count_with_cost(query).1
    }

    /// The work that [`any`](Self::any) takes. It runs the query to find out.
    pub fn any_cost(&self, query: &SegmentQuery) -> Cost {
        self.any_with_cost(query).1
    }

    /// The work that [`shoot`](Self::shoot) takes. It runs the query to find out.
    pub fn shoot_cost(&self, ray: &Ray) -> Cost {
        self.shoot_with_cost(ray).1
    }

    /// [`count`](Self::count) for each query, in parallel.
    pub fn count_batch(&self, queries: &[SegmentQuery]) -> Vec<usize> {
        parallel::map_slice(queries, |query| self.count(query))
    }

    /// [`report`](Self::report) for each query, in parallel.
    pub fn report_batch(&self, queries: &[SegmentQuery]) -> Vec<Vec<usize>> {
        parallel::map_slice(queries, |query| self.report(query))
    }

    /// [`any`](Self::any) for each query, in parallel.
    pub fn any_batch(&self, queries: &[SegmentQuery]) -> Vec<bool> {
        parallel::map_slice(queries, |query| self.any(query))
    }

    /// [`shoot`](Self::shoot) for each ray, in parallel.
    pub fn shoot_batch(&self, rays: &[Ray]) -> Vec<Option<Hit>> {
        parallel::map_slice(rays, |ray| self.shoot(ray))
    }

    /// The layout that counts use; never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        match self.0 {
            Structure::Bounded(_, layout) => layout,
            Structure::Layered { .. } => Layout::Multilevel,
        }
    }

    /// The number of segments.
    pub fn len(&self) -> usize {
        match &self.0 {
            Structure::Bounded(tree, _) => tree.0.rows.len(),
            Structure::Layered { tree, .. } => tree.segments.len(),
        }
    }

    /// Whether there are no segments.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of leaves in the trees that counts use.
    pub fn leaf_count(&self) -> usize {
        match &self.0 {
            Structure::Bounded(tree, _) => tree.0.leaf_count(),
            Structure::Layered { counter: Some(counter), .. } => counter.leaf_count(),
            Structure::Layered { tree, .. } => {
                tree.classes.iter().map(|c| c.forest.leaf_count()).sum()
            }
        }
    }

    /// The bytes of heap that the index owns, its segments included.
    pub fn bytes(&self) -> usize {
        match &self.0 {
            Structure::Bounded(tree, _) => tree.bytes(),
            Structure::Layered { tree, counter, bundles } => {
                let counter = counter.as_deref().map_or(0, Counter::bytes);
                tree.bytes() + counter + bundles.as_ref().map_or(0, Bounded::bytes)
            }
        }
    }
}

/// Whether lines through the data meet more than `2 √n` segments, judging by a sample. Visiting
/// that many takes about as long as a multilevel count.
fn are_long(segments: &[Segment]) -> bool {
    let pivots: Vec<_> = spread(segments, 64).collect();
    let sample = spread(segments.get(1..).unwrap_or_default(), 2048);
    let (mut tried, mut met) = (0, 0);
    for (at, [p, _]) in pivots.iter().enumerate() {
        let [_, q] = pivots[(at * 37 + 11) % pivots.len()];
        for [a, b] in sample.clone() {
            tried += 1;
            met += usize::from(turn(p, q, a) * turn(p, q, b) == Sign::Negative);
        }
    }
    segments.len() >= 1024 && met * segments.len().isqrt() > 2 * tried
}

/// Whether no two segments of a sample cross in their interiors.
fn seem_disjoint(segments: &[Segment]) -> bool {
    let sample: Vec<_> = spread(segments, 512).collect();
    let parts =
        |[p, q]: &Segment, [a, b]: &Segment| turn(p, q, a) * turn(p, q, b) == Sign::Negative;
    let crosses =
        |at: usize| sample[..at].iter().any(|s| parts(s, sample[at]) && parts(sample[at], s));
    !(0..sample.len()).any(crosses)
}

impl fmt::Debug for SegmentIndex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("SegmentIndex")
            .field("segments", &self.len())
            .field("layout", &self.layout())
            .finish_non_exhaustive()
    }
}
