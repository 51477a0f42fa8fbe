//! `extremes`.

use clap::Args;
use slantwise_io::{Cell, Kind};
use slantwise_query::{convex_hull, extreme_points};

use super::listing::Listing;
use crate::commands::common::start_table;
use crate::failure::Result;

/// List the vertices of the convex hull, or its facets; of equal points, the first
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise extremes places.csv --select name")]
pub(crate) struct Extremes {
    /// List the vertices of each facet, as facet,row; in the plane and in space they go counterclockwise
    #[arg(long)]
    facets: bool,
    #[command(flatten)]
    listing: Listing,
}

impl Extremes {
    pub(crate) fn run(self) -> Result<()> {
        let (common, options) = (&self.listing.common, self.listing.common.index.tree_options()?);
        let output = common.start(&[])?;
        let (source, is_drawable) = self.listing.open(&output, false)?;
        let (crs, points) = (source.crs().cloned(), source.load(&options)?);
        let (dimension, coordinates) = (points.dimension(), points.coordinates());
        let (hull, vertices, mut stats) = if self.facets {
            let (hull, stats) = convex_hull(dimension, coordinates, &options)?;
            (hull, Vec::new(), stats)
        } else {
            let (vertices, stats) = extreme_points(dimension, coordinates, &options)?;
            (Default::default(), vertices, stats)
        };
        stats.read_time = points.read_time();

        let own = [("facet", Kind::Integer), ("row", Kind::Integer)];
        let columns = (&own[usize::from(!self.facets)..], points.selected());
        let mut rows = start_table(&output, columns, crs.as_ref(), is_drawable)?;
        let facets = hull.facets().enumerate().map(|(number, facet)| (Some(number), facet));
        for (number, listed) in facets.chain([(None, &vertices[..])]) {
            for &at in listed {
                let mut cells = Vec::from_iter(number.map(Cell::from));
                cells.push(points.row(at).into());
                let figure = points.describe(at, &mut cells);
                rows.push(&cells, figure)?;
            }
        }
        rows.finish()?;
        common.finish(&stats);
        Ok(())
    }
}
