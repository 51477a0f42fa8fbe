//! The simplices inside a simplex: one level for each vertex.

use std::fmt;
use std::ops::ControlFlow::{self, Break, Continue};

use slantwise_geometry::{Range, Simplex};
use slantwise_multilevel::{Cost, Forest, Level, Partitioner, Question, Subset};
use slantwise_tree::parallel;

use super::wants_levels;
use crate::plane::lexicographic;
use crate::{Error, Layout, Options};

/// An index that finds the simplices that lie wholly in a closed query simplex. Either may be flat.
/// Results are rows: positions in the input.
///
/// With [`Layout::Multilevel`] a count takes `O(n^(1-1/D))` steps times a power of `log n`, plus a
/// test of each simplex with a vertex on the query's boundary. [`Layout::Boxes`] is the primary
/// tree alone, which does as well on small simplices.
#[derive(Clone)]
pub struct InclusionIndex<const D: usize> {
    vertices: Vec<[f64; D]>,
    forest: Forest<D>,
    layout: Layout,
}

impl<const D: usize> InclusionIndex<D> {
    /// Indexes a copy of the simplices, given as `D + 1` consecutive vertices each.
    ///
    /// # Errors
    /// As for [`StabbingIndex::build`](crate::StabbingIndex::build).
    pub fn build(
        vertices: &[[f64; D]],
        partitioner: &Partitioner<'_, D>,
        options: Options,
    ) -> Result<Self, Error> {
        let (mut plan, own) = (slantwise_multilevel::Options::default(), size_of_val(vertices));
        plan.primary_only = !wants_levels(vertices, options)?;
        plan.memory_limit = options.memory_limit.map(|limit| limit.saturating_sub(own));
        let mut vertices = vertices.to_vec();
        // Sorted vertices make the enclosures of the other levels smaller.
        vertices.chunks_mut(D + 1).for_each(|simplex| simplex.sort_by(lexicographic));
        let nth = |at: usize| vertices.chunks(D + 1).map(|simplex| simplex[at]).collect();
        let points: Vec<Vec<_>> = (0..=D).map(nth).collect();
        let levels: Vec<_> = points.iter().map(|points| Level::exact(points)).collect();
        let forest = Forest::build(&levels, partitioner, plan)
            .map_err(|error| error.with_own_bytes(own, options.memory_limit))?;
        let layout = if plan.primary_only { Layout::Boxes } else { Layout::Multilevel };
        Ok(Self { vertices, forest, layout })
    }

    fn search(
        &self,
        query: &Simplex<D>,
        sink: &mut dyn FnMut(Subset<'_>) -> ControlFlow<()>,
    ) -> Cost {
        let exact =
            |row: usize| self.vertices[row * (D + 1)..][..=D].iter().all(|v| query.contains(v));
        let mut question = Question::new(&exact);
        for level in 0..=D {
            for facet in query.halfspaces() {
                question.below(level, facet.hyperplane());
            }
        }
        self.forest.search(&question, sink)
    }

    /// How many simplices are inside the query.
    pub fn count(&self, query: &Simplex<D>) -> usize {
        self.count_with_cost(query).0
    }

    fn count_with_cost(&self, query: &Simplex<D>) -> (usize, Cost) {
        let mut count = 0;
        let cost = self.search(query, &mut |subset| {
            count += subset.size();
            Continue(())
        });
        (count, cost)
    }

    /// The rows of the simplices inside the query, in an order that depends on the index.
    pub fn report(&self, query: &Simplex<D>) -> Vec<usize> {
        let mut rows = Vec::new();
        self.search(query, &mut |subset| {
            rows.extend(subset.rows());
            Continue(())
        });
        rows
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        query: &Simplex<D>,
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut flow = Continue(());
        let mut forward = |row| visitor(row).map_break(|value| flow = Break(value));
        self.search(query, &mut |subset| subset.rows().try_for_each(&mut forward));
        flow
    }

    /// Whether any simplex is inside the query. It stops at the first.
    pub fn any(&self, query: &Simplex<D>) -> bool {
        let mut any = false;
        self.search(query, &mut |_| {
            any = true;
            Break(())
        });
        any
    }

    /// The work that a count takes. It runs the count to find out.
    pub fn cost(&self, query: &Simplex<D>) -> Cost {
        self.count_with_cost(query).1
    }

    /// [`any`](Self::any) for each query, in parallel.
    pub fn any_batch(&self, queries: &[Simplex<D>]) -> Vec<bool> {
        parallel::map_slice(queries, |query| self.any(query))
    }

    /// [`count`](Self::count) for each query, in parallel.
    pub fn count_batch(&self, queries: &[Simplex<D>]) -> Vec<usize> {
        parallel::map_slice(queries, |query| self.count(query))
    }

    /// [`report`](Self::report) for each query, in parallel.
    pub fn report_batch(&self, queries: &[Simplex<D>]) -> Vec<Vec<usize>> {
        parallel::map_slice(queries, |query| self.report(query))
    }

    /// The layout in use; never [`Layout::Auto`].
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// The number of simplices.
    pub fn len(&self) -> usize {
        self.forest.len()
    }

    /// Whether there are no simplices.
    pub fn is_empty(&self) -> bool {
        self.forest.is_empty()
    }

    /// The number of leaves in all trees.
    pub fn leaf_count(&self) -> usize {
        self.forest.leaf_count()
    }

    /// The bytes of heap that the index owns, its simplices included.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.vertices) + self.forest.bytes()
    }
}

impl<const D: usize> fmt::Debug for InclusionIndex<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("InclusionIndex")
            .field("forest", &self.forest)
            .finish_non_exhaustive()
    }
}
