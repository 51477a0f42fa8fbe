//! `spanning-tree` and `triangulate`.

use clap::Args;
use slantwise::{Builder, Method};
use slantwise_io::{Cell, Figure};

use crate::commands::common::Common;
use crate::data::{Needs, Points};
use crate::dimension::with_dimension;
use crate::failure::{Failure, Result, say};
use crate::output::Output;
use crate::progress::Progress;
use crate::stats::{Stats, timed};

/// Connect the points by a tree that every line or hyperplane crosses in few edges
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise spanning-tree places.csv -o tree.geojson")]
pub(crate) struct SpanningTree {
    /// Print the edges of a path through all points, in order
    #[arg(long, group = "derived")]
    path: bool,
    /// Print disjoint pairs that leave out at most one point
    #[arg(long, group = "derived")]
    matching: bool,
    /// Print the rows of N points that approximate every halfspace count, and say how well
    #[arg(long, group = "derived", value_name = "N")]
    sample: Option<usize>,
    #[command(flatten)]
    common: Common,
}

/// Triangulate points in the plane, adding some, so that every line crosses few edges
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise triangulate places.csv -o mesh.geojson")]
pub(crate) struct Triangulate {
    #[command(flatten)]
    common: Common,
}

/// Reads the points, builds something of them, and writes it.
fn run<T>(
    common: &Common,
    planar: bool,
    build: impl FnOnce(&Builder, &Points) -> Result<T>,
    write: impl FnOnce(T, &Points, &Output) -> Result<()>,
) -> Result<()> {
    let (builder, stats) = super::builder(&common.index)?;
    if common.index.tree_method() == Method::Scan {
        return Err(Failure::usage(slantwise::ApplicationError::NoPartition));
    }
    let output = common.start(&[])?;
    let points = Points::read(&common.data, &common.input, Needs { planar, ..Needs::default() })?;
    let (dimension, read_time) = (points.dimension(), points.read_time);
    output.check_geometry(matches!(dimension, 2 | 3), "a point needs 2 or 3 coordinates")?;
    let mut stats = Stats { dimension, read_time, points: points.records.len(), ..stats };
    let progress = Progress::start("building", None);
    let built = timed(&mut stats.build_time, || build(&builder, &points))?;
    drop(progress);
    write(built, &points, &output)?;
    if common.index.stats {
        stats.print();
    }
    Ok(())
}

impl SpanningTree {
    pub(crate) fn run(self) -> Result<()> {
        if let Some(size) = self.sample {
            return sample(&self.common, size);
        }
        let build = |builder: &Builder, points: &Points| with_dimension!(points.dimension(), D => Ok(builder.spanning_tree::<D>(points.as_arrays())?));
        run(&self.common, false, build, |tree, Points { records, .. }, output| {
            let edges = match (self.path, self.matching) {
                (true, _) => tree.path().windows(2).map(|pair| [pair[0], pair[1]]).collect(),
                (_, true) => tree.matching(),
                _ => tree.edges().to_vec(),
            };
            let mut rows = output.table(&["a", "b"])?;
            for edge @ [a, b] in edges {
                let figure = Figure::Segment(records.record(a), records.record(b));
                rows.push(&edge.map(|end| records.row(end).into()), figure)?;
            }
            rows.finish()
        })
    }
}

fn sample(common: &Common, size: usize) -> Result<()> {
    let build = |builder: &Builder, points: &Points| with_dimension!(points.dimension(), D => Ok(builder.sample::<D>(points.as_arrays(), size)?));
    run(common, false, build, |sample, Points { records, .. }, output| {
        let mut rows = output.table(&["row"])?;
        for &point in &sample.rows {
            rows.push(&[records.row(point).into()], Figure::Point(records.record(point)))?;
        }
        rows.finish()?;
        say(format_args!(
            "largest measured error in a halfspace's share: {:.6}; of a random sample: {:.6}",
            sample.error, sample.random_error
        ));
        Ok(())
    })
}

impl Triangulate {
    pub(crate) fn run(self) -> Result<()> {
        let build =
            |builder: &Builder, points: &Points| Ok(builder.triangulation(points.as_arrays())?);
        run(&self.common, true, build, |mesh, _, output| {
            let mut rows = output.table(&["x1", "y1", "x2", "y2", "x3", "y3"])?;
            for triangle in mesh.triangles() {
                let corners = triangle.map(|at| mesh.vertices()[at]);
                let cells = corners.map(|corner| corner.map(Cell::from));
                rows.push(cells.as_flattened(), Figure::Polygons(&[vec![corners.to_vec()]]))?;
            }
            rows.finish()
        })
    }
}
