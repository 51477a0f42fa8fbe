//! `halfspaces`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use slantwise_io::{Kind, Layout};
use slantwise_query::Reporter;

use super::listing::Listing;
use crate::batch;
use crate::commands::common::{Origin, QueryTable, start_table};
use crate::failure::Result;

/// List the points in each halfspace, with a larger index whose cost follows the size of the output
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise halfspaces places.csv --queries limits.csv --stats")]
pub(crate) struct Halfspaces {
    /// A table of rows a1,..,ad,b for a.x <= b; columns named as the coordinates go by their names
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    #[command(flatten)]
    listing: Listing,
}

impl Halfspaces {
    pub(crate) fn run(self) -> Result<()> {
        let (common, options) = (&self.listing.common, self.listing.common.index.tree_options()?);
        let output = common.start(&[&self.queries])?;
        let (source, is_drawable) = self.listing.open(&output, false)?;
        let (origin, layout) = (Origin::of(&source), (Layout::Halfspaces, source.names()));
        let table = QueryTable::read(&common.input, &self.queries, layout, &origin)?;
        let (queries, points) = (&table.records, source.load(&options)?);

        // Without points, it checks the queries before anything is built or written.
        let empty = Reporter::new(points.dimension(), &[], &options)?;
        for query in 0..queries.len() {
            empty.report(queries.record(query)).map_err(|cause| table.refusal(query, cause))?;
        }
        let index = Reporter::new(points.dimension(), points.coordinates(), &options)?;
        let mut stats = index.stats().clone();
        stats.read_time = points.read_time();

        let own = [("query", Kind::Integer), ("row", Kind::Integer)];
        let columns = (&own[..], points.selected());
        let mut rows = start_table(&output, columns, origin.crs.as_ref(), is_drawable)?;
        let mut write = |query: usize, found: Vec<usize>| {
            found.into_iter().try_for_each(|at| {
                let mut cells = vec![queries.row(query).into(), points.row(at).into()];
                let figure = points.describe(at, &mut cells);
                rows.push(&cells, figure)
            })
        };
        let find = |query: usize| Ok(index.report(queries.record(query))?);
        let (count, progress) = (queries.len(), output.progress("reporting", queries.len()));
        batch::stream(count, points.len(), &mut stats.query_time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()?;
        if common.index.stats {
            let work = |query| Ok(index.cost(queries.record(query))?);
            stats.costs = batch::collect(count, &mut Duration::default(), &work)?;
        }
        common.finish(&stats);
        Ok(())
    }
}
