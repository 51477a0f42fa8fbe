//! `plot`: a picture of points in the plane and of what is built on them.

mod cutting;
mod shapes;

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use slantwise::disk::Verb;
use slantwise_io::svg::render;
use slantwise_io::{Queries, Shape};
use slantwise_query::picture::Scene;
use slantwise_query::{Hints, Index};

use crate::failure::{Failure, Result};
use crate::options::{IndexOptions, InputOptions, RangeOptions, up_to};
use crate::output::Output;
use crate::stats::{self, timed};

/// Draw the points, the cells of a layer and the cells that a range crosses, as SVG
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise plot places.csv --where 'lat - 0.5*lon > 40' --compare-kd -o cells.svg"
)]
#[command(group = ArgGroup::new("subject").conflicts_with_all(["layer", "compare_kd", "leaf_size", "stats"]))]
pub(crate) struct Plot {
    /// The points: a table, GeoJSON, WKT or an index file; - is standard input
    data: PathBuf,
    /// The SVG file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The layer of cells, from 1 at the top [default: the deepest with at most 1000 cells]
    #[arg(long, value_name = "N", value_parser = up_to(1000))]
    layer: Option<usize>,
    /// Draw a k-d tree with as many cells alongside
    #[arg(long)]
    compare_kd: bool,
    /// Draw a (1/R)-cutting of random lines through pairs of the points instead
    #[arg(long, value_name = "R", value_parser = up_to(64), group = "subject", conflicts_with = "ranges")]
    cutting: Option<usize>,
    /// How many lines to cut
    #[arg(long, value_name = "N", default_value = "40", value_parser = up_to(10_000), requires = "cutting")]
    lines: usize,
    /// Draw the spanning tree instead, and the edges that a range crosses
    #[arg(long, group = "subject")]
    spanning_tree: bool,
    /// Draw the Steiner triangulation instead
    #[arg(long, group = "subject", conflicts_with = "ranges")]
    triangulation: bool,
    /// Read DATA as segments, and draw where these rays (x,y,dx,dy) first hit them
    #[arg(long, value_name = "FILE", group = "subject", conflicts_with = "ranges")]
    rays: Option<PathBuf>,
    #[command(flatten)]
    ranges: RangeOptions,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

impl Plot {
    pub(crate) fn run(self) -> Result<()> {
        let extension =
            self.output.as_ref().and_then(|path| path.extension()?.to_str()).map(str::to_lowercase);
        if let Some(other @ ("png" | "jpg" | "jpeg" | "pdf")) = extension.as_deref() {
            return Err(Failure::usage(format_args!(
                "plot writes SVG, not {other}; end the name in .svg"
            )));
        }
        let inputs: Vec<&Path> =
            [Some(&*self.data), self.ranges.queries.as_deref(), self.rays.as_deref()]
                .into_iter()
                .flatten()
                .collect();
        let options = self.index.tree_options()?;
        let output = Output::new(self.output.as_deref(), &inputs)?;
        self.index.start_threads()?;
        if let Some(rays) = &self.rays {
            return output.text(render(&[shapes::rays(&self, rays)?]));
        }
        let queries = self.ranges.read(&self.input, None)?;
        let mut hints = Hints::default();
        (hints.columns, hints.planar) = (&self.input.columns, true);
        let (mut source, ranges) = self.input.open_points(&self.data)?.ask(&queries, hints)?;
        source.check_space(&queries, self.input.ignore_crs, &options)?;
        self.input.apply_filter(&mut source)?;
        let (points, label) = (source.load(&options)?, label(&queries));
        let axes = [0, 1].map(|axis| points.names()[axis].as_str());
        let dots = Dots { points: points.coordinates().as_chunks().0, axes };
        if let Some(r) = self.cutting {
            return output.text(render(&[cutting::draw(&self, dots, r)?]));
        }
        if self.spanning_tree {
            return output.text(render(&[shapes::spanning_tree(&self, dots, &ranges, &label)?]));
        }
        if self.triangulation {
            return output.text(render(&[shapes::triangulation(&self, dots)?]));
        }
        let index = Index::new(2, points.coordinates(), &options)?;
        let scene = Scene::new(&index, axes, &ranges, &label);
        output.text(render(&scene.cells(self.layer, self.compare_kd)?))?;
        if self.index.stats {
            let mut stats = index.stats(true)?;
            stats.read_time = points.read_time();
            stats.costs = timed(&mut stats.query_time, || index.costs(&ranges, Verb::Count))?;
            stats::print(&stats);
        }
        Ok(())
    }
}

/// Points in the plane, and the names of their axes.
#[derive(Clone, Copy)]
struct Dots<'a> {
    points: &'a [[f64; 2]],
    axes: [&'a str; 2],
}

/// What the legend calls the ranges.
fn label(queries: &Queries) -> String {
    match &queries.queries[..] {
        [only] => match &only.shape {
            Shape::Expression(expression) => expression.text().to_owned(),
            _ => "range".to_owned(),
        },
        all => format!("{} ranges", all.len()),
    }
}
