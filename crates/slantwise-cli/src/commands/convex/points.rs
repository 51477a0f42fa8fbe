//! `nearest` and `extremes`.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use slantwise::PointIndex;
use slantwise_io::{Cell, Format, Layout};

use super::{Common, array};
use crate::data::{Needs, Points};
use crate::dimension::with_dimension;
use crate::engine::Searched;
use crate::failure::Result;
use crate::options::up_to;
use crate::output::{Output, Rows};
use crate::progress::Progress;
use crate::stats::{QueryCost, Stats, timed};
use crate::{batch, engine};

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
    fn read(&self, output: &Output, searches_file: bool) -> Result<Points> {
        let coordinates = output.format == Format::GeoJson;
        let needs = Needs { select: &self.select, searches_file, coordinates, ..Needs::default() };
        let points = Points::read(&self.common.data, &self.common.input, needs)?;
        let is_drawable = matches!(points.dimension(), 2 | 3);
        output.check_geometry(is_drawable, "a point needs 2 or 3 coordinates")?;
        Ok(points)
    }
}

fn start_table(output: &Output, leading: &[&str], points: &Points) -> Result<Rows> {
    let selected = points.selected.iter().map(|column| column.name());
    output.table(&leading.iter().copied().chain(selected).collect::<Vec<_>>())
}

fn push_point(rows: &mut Rows, leading: &[Cell<'_>], points: &Points, at: usize) -> Result<()> {
    let mut cells = leading.to_vec();
    let figure = points.describe(at, &mut cells);
    rows.push(&cells, figure)
}

trait Neighbours: Sync {
    /// Their positions and distances.
    fn find(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>>;
    fn work(&self, query: &[f64], k: usize) -> Result<QueryCost>;
}

impl<const D: usize> Neighbours for PointIndex<D> {
    fn find(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>> {
        Ok(self
            .nearest(&array(query), k)?
            .iter()
            .map(|found| (found.row, found.distance))
            .collect())
    }

    fn work(&self, query: &[f64], k: usize) -> Result<QueryCost> {
        Ok(self.nearest_cost(&array(query), k)?.into())
    }
}

impl<const D: usize> Neighbours for Searched<D> {
    fn find(&self, query: &[f64], k: usize) -> Result<Vec<(usize, f64)>> {
        let found = self.index.nearest(&array(query), k)?;
        found.iter().map(|found| Ok((self.position(found.row)?, found.distance))).collect()
    }

    fn work(&self, query: &[f64], k: usize) -> Result<QueryCost> {
        Ok(self.index.nearest_cost(&array(query), k)?.into())
    }
}

impl Nearest {
    pub(crate) fn run(self) -> Result<()> {
        let Self { queries, k, listing } = &self;
        let common = &listing.common;
        let output = common.start(&[queries])?;
        let points = listing.read(&output, common.index.suits_files())?;
        let (queries, _) =
            common.read_queries(queries, Layout::PointsLike(&points.names), &points.names)?;
        let (index, mut stats) = with_dimension!(points.dimension(), D => {
            if let Some(file) = points.searched_file() {
                let file = Searched::<D>::new(&points, file, &common.index)?;
                let stats = file.stats.clone();
                Ok((Box::new(file) as Box<dyn Neighbours>, stats))
            } else {
                let built = engine::index::<D>(&points, &common.index);
                built.map(|(index, stats)| (Box::new(index) as Box<dyn Neighbours>, stats))
            }
        })?;

        let mut rows = start_table(&output, &["query", "row", "distance"], &points)?;
        let mut write = |query: usize, found: Vec<(usize, f64)>| {
            found.into_iter().try_for_each(|(row, distance)| {
                let leading = [queries.row(query).into(), points.row(row).into(), distance.into()];
                push_point(&mut rows, &leading, &points, row)
            })
        };
        let find = |query| index.find(queries.record(query), *k);
        let (count, longest) = (queries.len(), stats.points.min(*k));
        let progress = output.progress("searching", count);
        batch::stream(count, longest, &mut stats.query_time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()?;
        if common.index.stats {
            let work = |query| index.work(queries.record(query), *k);
            stats.costs = batch::collect(count, &mut Duration::default(), &work)?;
            stats.print();
        }
        Ok(())
    }
}

impl Extremes {
    pub(crate) fn run(self) -> Result<()> {
        let common = &self.listing.common;
        let output = common.start(&[])?;
        let points = self.listing.read(&output, false)?;
        let (stats, mut time) = (Mutex::new(Stats::default()), Duration::ZERO);
        let progress = Progress::start("finding the extreme points", None);
        let vertices = timed(&mut time, || {
            with_dimension!(points.dimension(), D => {
                slantwise::extreme_points_with(points.as_arrays::<D>(), &|own| common.tree(own, &stats))
            })
        })?;
        drop(progress);

        let mut rows = start_table(&output, &["row"], &points)?;
        for at in vertices {
            push_point(&mut rows, &[points.row(at).into()], &points, at)?;
        }
        rows.finish()?;
        if common.index.stats {
            let mut stats = stats.into_inner().unwrap_or_else(PoisonError::into_inner);
            (stats.dimension, stats.points) = (points.dimension(), points.records.len());
            (stats.read_time, stats.query_time) =
                (points.read_time, time.saturating_sub(stats.build_time));
            stats.print();
        }
        Ok(())
    }
}
