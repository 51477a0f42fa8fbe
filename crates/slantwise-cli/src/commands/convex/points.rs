//! `nearest` and `extremes`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use slantwise_io::{Cell, Figure, Kind, Layout};
use slantwise_query::{Index, Points, Source, extreme_points};

use crate::batch;
use crate::commands::common::{Common, Origin, QueryTable, start_table};
use crate::failure::{Failure, Result};
use crate::options::up_to;
use crate::output::Output;

/// List the nearest points to each query point, nearest first
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise nearest places.csv --queries stops.csv -k 3 --select name"
)]
pub(crate) struct Nearest {
    /// A table of query points
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    /// How many neighbours; if there are fewer points, all are listed
    #[arg(short, value_name = "K", default_value_t = 1, value_parser = up_to(usize::MAX))]
    k: usize,
    #[command(flatten)]
    listing: Listing,
}

/// List the vertices of the convex hull; of equal points, the first
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise extremes places.csv --select name")]
pub(crate) struct Extremes {
    #[command(flatten)]
    listing: Listing,
}

#[derive(Args, Debug)]
struct Listing {
    /// Append these fields of each record; '*' is all of them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    select: Vec<String>,
    #[command(flatten)]
    common: Common,
}

impl Listing {
    /// Also says whether the points can be drawn.
    fn open(&self, output: &Output) -> Result<(Source<'static>, bool)> {
        let mut source = self.common.input.points(&self.common.data, false)?;
        source.select(&self.select)?;
        let is_drawable = matches!(source.dimension(), 2 | 3);
        output.check_geometry(is_drawable, "a point needs 2 or 3 coordinates")?;
        Ok((source, is_drawable))
    }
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
        let Self { queries, k, listing } = &self;
        let (common, options) = (&listing.common, listing.common.index.tree_options()?);
        let output = common.start(&[queries])?;
        let (source, is_drawable) = listing.open(&output)?;
        let (origin, selected) = (Origin::of(&source), source.selected().to_vec());
        let layout = (Layout::PointsLike(source.names()), source.names());
        let queries = QueryTable::read(&common.input, queries, layout, &origin)?.records;
        let searched = match source.searched_file(&options) {
            Some(index) if selected.is_empty() && !output.wants_geometry() => {
                Searched { index, points: None }
            }
            file => {
                let points = source.load(&options)?;
                let build = || Index::new(points.dimension(), points.coordinates(), &options);
                Searched { index: file.map_or_else(build, Ok)?, points: Some(points) }
            }
        };
        let (index, mut stats) = (&searched.index, searched.index.stats(common.index.stats)?);
        stats.read_time = searched.points.as_ref().map(Points::read_time).unwrap_or_default();

        let own = [("query", Kind::Integer), ("row", Kind::Integer), ("distance", Kind::Float)];
        let mut rows = start_table(&output, (&own, &selected), origin.crs.as_ref(), is_drawable)?;
        let mut write = |query: usize, found: Vec<(usize, f64)>| {
            found.into_iter().try_for_each(|found| {
                let mut cells = vec![queries.row(query).into()];
                let figure = searched.describe(found, &mut cells)?;
                rows.push(&cells, figure)
            })
        };
        let find = |query| Ok(index.nearest(queries.record(query), *k)?);
        let (count, longest) = (queries.len(), index.len().min(*k));
        let progress = output.progress("searching", count);
        batch::stream(count, longest, &mut stats.query_time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()?;
        if common.index.stats {
            let work = |query| Ok(index.nearest_cost(queries.record(query), *k)?);
            stats.costs = batch::collect(count, &mut Duration::default(), &work)?;
        }
        common.finish(&stats);
        Ok(())
    }
}

impl Extremes {
    pub(crate) fn run(self) -> Result<()> {
        let (common, options) = (&self.listing.common, self.listing.common.index.tree_options()?);
        let output = common.start(&[])?;
        let (source, is_drawable) = self.listing.open(&output)?;
        let (crs, points) = (source.crs().cloned(), source.load(&options)?);
        let (vertices, mut stats) =
            extreme_points(points.dimension(), points.coordinates(), &options)?;
        stats.read_time = points.read_time();

        let columns = (&[("row", Kind::Integer)][..], points.selected());
        let mut rows = start_table(&output, columns, crs.as_ref(), is_drawable)?;
        for at in vertices {
            let mut cells = vec![points.row(at).into()];
            let figure = points.describe(at, &mut cells);
            rows.push(&cells, figure)?;
        }
        rows.finish()?;
        common.finish(&stats);
        Ok(())
    }
}
