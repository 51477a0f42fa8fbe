//! `nearest`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use slantwise::globe::check_position;
use slantwise_io::{Cell, Figure, Kind, Layout};
use slantwise_query::{Index, Points};

use super::listing::Listing;
use crate::batch;
use crate::commands::common::{Origin, QueryTable, start_table};
use crate::failure::{Failure, Result};
use crate::options::up_to;
use crate::stats::timed;

/// Up to this many nearest others are found for all records at once, in the order of the tree. More
/// are found as they are written, in bounded memory.
const MOST_TOGETHER: usize = 16;

/// List the nearest points to each query point, nearest first
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise nearest places.csv --queries stops.csv -k 3 --select name"
)]
pub(crate) struct Nearest {
    /// A table of query points; without it, each record's nearest other records are listed
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,
    /// Take the coordinates as longitude and latitude, and give distances in metres along the globe
    #[arg(long)]
    globe: bool,
    /// How many neighbours; if there are fewer points, all are listed
    #[arg(short, value_name = "K", default_value_t = 1, value_parser = up_to(usize::MAX))]
    k: usize,
    #[command(flatten)]
    listing: Listing,
}

/// An index, and the records that a result shows.
struct Searched {
    index: Index,
    /// `None` for a file of which only the rows are shown.
    points: Option<Points>,
}

impl Searched {
    /// Appends what is shown of a point that the index found to `cells`, and returns its place.
    fn describe<'a>(
        &'a self,
        found: (usize, f64),
        cells: &mut Vec<Cell<'a>>,
    ) -> Result<Figure<'a>> {
        let (row, distance) = found;
        let Some(points) = &self.points else {
            cells.extend([Cell::from(row), distance.into()]);
            return Ok(Figure::None);
        };
        // A file answers with its own rows, and a tree with positions.
        let at =
            if self.index.method().is_some() { Some(row) } else { points.position(row as u64) };
        let at =
            at.ok_or_else(|| Failure::data(format_args!("the index is damaged at row {row}")))?;
        cells.extend([Cell::from(points.row(at)), distance.into()]);
        Ok(points.describe(at, cells))
    }
}

impl Nearest {
    pub(crate) fn run(self) -> Result<()> {
        let Self { queries, globe, k, listing } = &self;
        let (common, options) = (&listing.common, listing.common.index.tree_options()?);
        let output = common.start(queries.as_deref().as_slice())?;
        let (source, is_drawable) = listing.open(&output, *globe)?;
        let (origin, selected) = (Origin::of(&source), source.selected().to_vec());
        let layout = (Layout::PointsLike(source.names()), source.names());
        let read = |path| QueryTable::read(&common.input, path, layout, &origin);
        let queries = queries.as_deref().map(read).transpose()?;
        if *globe && let Some(queries) = &queries {
            for at in 0..queries.records.len() {
                let position = [0, 1].map(|axis| queries.records.record(at)[axis]);
                check_position(position).map_err(|cause| queries.refusal(at, cause))?;
            }
        }
        let searched = match source.searched_file(&options).filter(|_| queries.is_some()) {
            Some(index) if selected.is_empty() && !output.wants_geometry() => {
                Searched { index, points: None }
            }
            file => {
                let points = source.load(&options)?;
                let build = || match globe {
                    true => Index::on_globe(points.coordinates(), &options),
                    false => Index::new(points.dimension(), points.coordinates(), &options),
                };
                Searched { index: file.map_or_else(build, Ok)?, points: Some(points) }
            }
        };
        let (index, mut stats) = (&searched.index, searched.index.stats(common.index.stats)?);
        stats.read_time = searched.points.as_ref().map(Points::read_time).unwrap_or_default();

        // Without queries, the records themselves ask.
        let (none, queries) = (Points::default(), queries.as_ref().map(|table| &table.records));
        let records = searched.points.as_ref().unwrap_or(&none);
        let point = |at: usize| queries.map_or_else(|| records.point(at), |table| table.record(at));
        let number = |at: usize| queries.map_or_else(|| records.row(at), |table| table.row(at));
        let count = queries.map_or(records.len(), |table| table.len());
        let longest = index.len().saturating_sub(queries.is_none().into()).min(*k);
        let is_together = queries.is_none() && longest <= MOST_TOGETHER;
        let others = || is_together.then(|| index.nearest_others(*k)).transpose();
        let others = timed(&mut stats.query_time, others)?;

        let own = [("query", Kind::Integer), ("row", Kind::Integer), ("distance", Kind::Float)];
        let mut rows = start_table(&output, (&own, &selected), origin.crs.as_ref(), is_drawable)?;
        let mut write = |query: usize, found: Vec<(usize, f64)>| {
            found.into_iter().try_for_each(|found| {
                let mut cells = vec![number(query).into()];
                let figure = searched.describe(found, &mut cells)?;
                rows.push(&cells, figure)
            })
        };
        let find = |at: usize| match (&others, queries) {
            (Some(others), _) => Ok(others[at * longest..][..longest].to_vec()),
            (None, Some(_)) => Ok(index.nearest(point(at), *k)?),
            (None, None) => {
                let found = index.nearest(point(at), longest + 1)?.into_iter();
                Ok(found.filter(|near| near.0 != at).take(longest).collect())
            }
        };
        let progress = output.progress("searching", count);
        batch::stream(count, longest, &mut stats.query_time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()?;
        if common.index.stats {
            let work = |query| Ok(index.nearest_cost(point(query), *k)?);
            stats.costs = batch::collect(count, &mut Duration::default(), &work)?;
        }
        common.finish(&stats);
        Ok(())
    }
}
