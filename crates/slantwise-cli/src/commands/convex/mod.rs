//! `nearest`, `extremes` and `polytope`.

mod points;
mod polytope;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use clap::Args;
pub(crate) use points::{Extremes, Nearest};
pub(crate) use polytope::Polytope;
use slantwise::{ConvexError, Tree};
use slantwise_io::{Chunk, Layout, Selection, Table};

use crate::failure::{Failure, Result};
use crate::options::{IndexOptions, InputOptions};
use crate::output::{Output, OutputOptions};
use crate::stats::{Stats, timed};

#[derive(Args, Debug)]
struct Common {
    /// The data: a table; - is standard input
    data: PathBuf,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

impl Common {
    /// Checks the files and starts the threads.
    fn start(&self, other_inputs: &[&Path]) -> Result<Output> {
        let output = self.output.prepare(&[&[&*self.data], other_inputs].concat())?;
        self.index.start_threads()?;
        Ok(output)
    }

    /// The records of a table of queries, and what messages call it.
    fn read_queries(&self, path: &Path, layout: Layout<'_>) -> Result<(Chunk, String)> {
        let mut table = Table::new(self.input.open_queries(path)?)?;
        let (columns, name) = (table.choose(layout, &[])?, table.name().to_owned());
        Ok((table.numbers(Selection::new(columns)).read_all()?, name))
    }

    /// Builds a tree as the options say, and adds it to the statistics.
    fn tree<const D: usize>(&self, points: &[[f64; D]], stats: &RefCell<Stats>) -> Result<Tree<D>> {
        let stats = &mut *stats.borrow_mut();
        let index = timed(&mut stats.build_time, || self.index.builder().build(points))?;
        (stats.method, stats.simd) = (index.method().name(), index.instructions().name());
        stats.leaves += index.leaves().len();
        stats.index_bytes += index.bytes();
        Ok(index.into_tree())
    }
}

impl From<ConvexError> for Failure {
    fn from(error: ConvexError) -> Self {
        Self::data(error)
    }
}

/// The first `D` of some numbers.
fn array<const D: usize>(values: &[f64]) -> [f64; D] {
    std::array::from_fn(|axis| values[axis])
}
