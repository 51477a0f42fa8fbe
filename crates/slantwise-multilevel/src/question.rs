//! What a forest is asked.

use std::fmt;

use slantwise_geometry::Hyperplane;
use slantwise_geometry::probe::LinearFilter;
use smallvec::SmallVec;

use crate::Constraint;

/// A search keeps one bit for each test.
pub(crate) const MAX_TESTS: usize = 128;

#[derive(Clone, Copy)]
pub(crate) enum Test<'a, const D: usize> {
    /// Negative on the negative side of a hyperplane.
    Side(LinearFilter<D>),
    /// Negative in a range. The slice has the level's point for each row.
    Within(&'a dyn Constraint<D>, &'a [[f64; D]]),
}

/// Some hyperplanes, each for the points of one level, and an exact test of a row.
///
/// A [`Forest`](crate::Forest) finds the rows that pass the exact test. To skip most of those
/// tests it relies on two promises:
///
/// - a row passes if each of its points is strictly on the negative side of its hyperplanes;
/// - a row fails if one of its points is strictly on the positive side of one.
#[derive(Clone)]
pub struct Question<'a, const D: usize> {
    /// Each with its level.
    pub(crate) tests: SmallVec<[(usize, Test<'a, D>); 4]>,
    pub(crate) is_mirrored: bool,
    /// False once a hyperplane was left out, so that the others can only rule rows out.
    pub(crate) is_complete: bool,
    pub(crate) exact: &'a dyn Fn(usize) -> bool,
}

impl<'a, const D: usize> Question<'a, D> {
    /// A question with this exact test and no hyperplanes yet.
    pub fn new(exact: &'a dyn Fn(usize) -> bool) -> Self {
        Self { tests: SmallVec::new(), is_mirrored: false, is_complete: true, exact }
    }

    /// Adds a hyperplane for the points of a level. Hyperplanes past the first 128, and those for a
    /// level that the forest does not have, are left to the exact test.
    pub fn below(&mut self, level: usize, hyperplane: &Hyperplane<D>) -> &mut Self {
        self.push(level, Test::Side(*hyperplane.filter()))
    }

    /// Changes the promises: a row also passes if all its points are strictly on the positive
    /// sides, and it is known to fail only if it is strictly on a side of each kind. That is how
    /// the two ends of a segment straddle a line.
    pub fn or_all_above(&mut self) -> &mut Self {
        self.is_mirrored = true;
        self
    }

    /// Says that the exact test has a further condition, so that the hyperplanes only rule rows out.
    pub fn incomplete(&mut self) -> &mut Self {
        self.is_complete = false;
        self
    }

    pub(crate) fn push(&mut self, level: usize, test: Test<'a, D>) -> &mut Self {
        if self.tests.len() < MAX_TESTS {
            self.tests.push((level, test));
        } else {
            self.is_complete = false;
        }
        self
    }
}

impl<const D: usize> fmt::Debug for Question<'_, D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Question").field("tests", &self.tests.len()).finish_non_exhaustive()
    }
}
