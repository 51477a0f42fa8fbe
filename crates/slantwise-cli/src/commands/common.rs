//! The arguments of a command that reads one table of data.

use std::path::{Path, PathBuf};

use clap::Args;
use slantwise_io::{Chunk, Layout, Selection, Table};

use crate::data::names_of;
use crate::failure::Result;
use crate::options::{IndexOptions, InputOptions};
use crate::output::{Output, OutputOptions};
use crate::progress::warn;

#[derive(Args, Debug)]
pub(super) struct Common {
    /// The data: a table; - is standard input
    pub(super) data: PathBuf,
    #[command(flatten)]
    pub(super) input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    pub(super) index: IndexOptions,
}

impl Common {
    /// Checks the files and starts the threads.
    pub(super) fn start(&self, other_inputs: &[&Path]) -> Result<Output> {
        let output = self.output.prepare(&[&[&*self.data], other_inputs].concat())?;
        self.index.start_threads()?;
        Ok(output)
    }

    /// The records of a table of queries, and what messages call it. Its columns are those with the
    /// `preferred` names if it has them all, and otherwise those of the layout.
    pub(super) fn read_queries(
        &self,
        path: &Path,
        layout: Layout<'_>,
        preferred: &[String],
    ) -> Result<(Chunk, String)> {
        let mut table = Table::new(self.input.open_queries(path)?)?;
        let has =
            |name: &String| table.columns().iter().any(|own| own.name().eq_ignore_ascii_case(name));
        let is_named = !preferred.is_empty() && preferred.iter().all(has);
        let layout = if is_named { Layout::PointsLike(preferred) } else { layout };
        let (columns, name) = (table.choose(layout, &[])?, table.name().to_owned());
        if !is_named && matches!(layout, Layout::PointsLike(names) if names == preferred) {
            let (theirs, ours) = (names_of(&table, &columns).join(", "), preferred.join(", "));
            warn(&format!("{name}: reading {theirs} as the data's {ours}"));
        }
        Ok((table.numbers(Selection::new(columns)).read_all()?, name))
    }
}
