//! The index over tuples of exact points.

use std::array::from_fn;
use std::fmt;
use std::ops::ControlFlow;

use crate::question::Test;
use crate::{Constraint, Cost, Error, Forest, Level, Options, Partitioner, Question, Subset};

/// An index over tuples of `L` points in `D` dimensions. A query has one range for each point of
/// a tuple, and finds the rows whose points are all in their ranges.
///
/// With halfspaces or simplices for ranges, a count takes `O(n^(1-1/D))` steps times a power of
/// `log n`. Rows with a point on a range's boundary are tested one by one. To leave a level free,
/// pass `&Polytope::default()`, the whole space.
#[derive(Clone, PartialEq)]
pub struct Multilevel<const D: usize, const L: usize> {
    points: [Vec<[f64; D]>; L],
    pub(crate) forest: Forest<D>,
}

impl<const D: usize, const L: usize> Multilevel<D, L> {
    /// Indexes a copy of the tuples, which counts towards the memory limit.
    ///
    /// # Errors
    /// As for [`Forest::build`].
    pub fn build(
        tuples: &[[[f64; D]; L]],
        partitioner: &Partitioner<'_, D>,
        options: Options,
    ) -> Result<Self, Error> {
        let points: [Vec<_>; L] =
            from_fn(|level| tuples.iter().map(|tuple| tuple[level]).collect());
        let (levels, own) =
            (points.each_ref().map(|points| Level::exact(points)), size_of_val(tuples));
        let rest = options.memory_limit.map(|limit| limit.saturating_sub(own));
        let forest = Forest::build(&levels, partitioner, Options { memory_limit: rest, ..options });
        let forest = forest.map_err(|error| error.with_own_bytes(own, options.memory_limit))?;
        Ok(Self { points, forest })
    }

    /// How many rows match.
    pub fn count(&self, ranges: [&dyn Constraint<D>; L]) -> usize {
        let mut count = 0;
        self.search(ranges, |subset| {
            count += subset.size();
            ControlFlow::Continue(())
        });
        count
    }

    /// The rows that match, each once, in an order that depends on the trees.
    pub fn report(&self, ranges: [&dyn Constraint<D>; L]) -> Vec<usize> {
        let mut rows = Vec::new();
        self.search(ranges, |subset| {
            rows.extend(subset.rows());
            ControlFlow::Continue(())
        });
        rows
    }

    /// Whether any row matches. It stops at the first.
    pub fn any(&self, ranges: [&dyn Constraint<D>; L]) -> bool {
        let mut found = false;
        self.search(ranges, |_| {
            found = true;
            ControlFlow::Break(())
        });
        found
    }

    /// The work that a count takes. It runs the count to find out.
    pub fn cost(&self, ranges: [&dyn Constraint<D>; L]) -> Cost {
        self.search(ranges, |_| ControlFlow::Continue(()))
    }

    /// Streams the rows of [`report`](Self::report) to a visitor, until the visitor breaks.
    pub fn visit<B>(
        &self,
        ranges: [&dyn Constraint<D>; L],
        mut visitor: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.canonical_subsets(ranges, |subset| subset.rows().try_for_each(&mut visitor))
    }

    /// Streams disjoint subsets whose union is the rows that match, until the visitor breaks.
    pub fn canonical_subsets<'a, B>(
        &'a self,
        ranges: [&dyn Constraint<D>; L],
        mut visitor: impl FnMut(Subset<'a>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut flow = ControlFlow::Continue(());
        self.search(ranges, |subset| {
            visitor(subset).map_break(|value| flow = ControlFlow::Break(value))
        });
        flow
    }

    pub(crate) fn search<'a>(
        &'a self,
        ranges: [&dyn Constraint<D>; L],
        mut visitor: impl FnMut(Subset<'a>) -> ControlFlow<()>,
    ) -> Cost {
        let exact = |row: usize| (0..L).all(|level| ranges[level].admits(&self.points[level][row]));
        let mut question = Question::new(&exact);
        for (level, &range) in ranges.iter().enumerate() {
            match range.halfspace() {
                Some(halfspace) => question.below(level, halfspace.hyperplane()),
                None => question.push(level, Test::Within(range, &self.points[level])),
            };
        }
        self.forest.search(&question, &mut visitor)
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.forest.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.forest.is_empty()
    }

    /// The bytes of heap that the index owns, its points included.
    pub fn bytes(&self) -> usize {
        self.forest.bytes() + self.len() * size_of::<[[f64; D]; L]>()
    }
}

impl<const D: usize, const L: usize> fmt::Debug for Multilevel<D, L> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Multilevel").field("forest", &self.forest).finish_non_exhaustive()
    }
}
