//! Output-sensitive reports of the points in halfspaces.

use std::fmt;
use std::time::Instant;

use slantwise_index::{Halfspace, ReportingIndex};

use crate::dimension::{array, points, with_dimension};
use crate::{Cost, Error, Options, Result, Stats};

/// A [`ReportingIndex`] whose dimension is a value.
///
/// ```
/// use slantwise_query::{Options, Reporter};
///
/// let index = Reporter::new(2, &[0.0, 0.0, 3.0, 1.0, 1.0, 4.0], &Options::default())?;
/// assert_eq!(index.report(&[1.0, 1.0, 4.0])?, [0, 1]);
/// # Ok::<(), slantwise_query::Error>(())
/// ```
#[derive(Debug)]
pub struct Reporter {
    index: Box<dyn Reports>,
    stats: Stats,
}

impl Reporter {
    /// Indexes some coordinates, point after point. The method is that of the secondary trees.
    pub fn new(dimension: usize, coordinates: &[f64], options: &Options) -> Result<Self> {
        let start = Instant::now();
        let (index, index_bytes) = options.step("building the index", || {
            with_dimension!(dimension, D => {
                let index = options.builder()?.build_for_reporting(points::<D>(coordinates)?)?;
                let bytes = index.bytes();
                Ok((Box::new(index) as Box<dyn Reports>, bytes))
            })
        })?;
        let (points, build_time) = (coordinates.len() / dimension, start.elapsed());
        let stats =
            Stats { method: "filtering", simd: options.instructions.name(), ..Stats::default() };
        Ok(Self { index, stats: Stats { dimension, points, index_bytes, build_time, ..stats } })
    }

    /// Its sizes, and the time that it took to build.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The rows with `a . x <= b`, in rising order. `halfspace` is `a1, .., ad, b`.
    ///
    /// # Errors
    /// The normal is zero or has another length than the points, or a number is not finite.
    pub fn report(&self, halfspace: &[f64]) -> Result<Vec<usize>> {
        let mut rows = self.index.report(halfspace)?;
        rows.sort_unstable();
        Ok(rows)
    }

    /// The work of [`report`](Self::report).
    pub fn cost(&self, halfspace: &[f64]) -> Result<Cost> {
        self.index.cost(halfspace)
    }
}

trait Reports: fmt::Debug + Send + Sync {
    fn report(&self, halfspace: &[f64]) -> Result<Vec<usize>>;
    fn cost(&self, halfspace: &[f64]) -> Result<Cost>;
}

impl<const D: usize> Reports for ReportingIndex<D> {
    fn report(&self, numbers: &[f64]) -> Result<Vec<usize>> {
        Ok(self.report(&halfspace(numbers)?))
    }

    fn cost(&self, numbers: &[f64]) -> Result<Cost> {
        Ok(self.cost(&halfspace(numbers)?).into())
    }
}

fn halfspace<const D: usize>(numbers: &[f64]) -> Result<Halfspace<D>> {
    let (&offset, normal) =
        numbers.split_last().ok_or_else(|| Error::value("the halfspace has no numbers"))?;
    Ok(Halfspace::new(array(normal, "the normal")?, offset)?)
}
