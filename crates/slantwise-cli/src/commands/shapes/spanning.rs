//! `spanning-tree` and `triangulate`.

use clap::Args;
use slantwise::{Builder, Method};
use slantwise_io::{Cell, Figure, Kind};
use slantwise_query::{Plan, Points, Stats};

use crate::commands::common::{Common, start_table};
use crate::failure::{Failure, Result, say};
use crate::output::Rows;
use crate::progress::Progress;
use crate::stats::timed;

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

/// Reads the points, builds something of them, and writes it under a header.
fn run<T>(
    common: &Common,
    planar: bool,
    header: (&[&str], Kind),
    build: impl FnOnce(&Builder, &Points) -> slantwise_query::Result<T>,
    write: impl FnOnce(&T, &Points, &mut Rows) -> Result<()>,
) -> Result<(T, Stats)> {
    let (builder, mut stats) = common.index.builder()?;
    if common.index.method == Plan::Tree(Method::Scan) {
        return Err(Failure::usage(slantwise::ApplicationError::NoPartition));
    }
    let output = common.start(&[])?;
    let source = common.input.points(&common.data, planar)?;
    let (crs, is_drawable) = (source.crs().cloned(), matches!(source.dimension(), 2 | 3));
    output.check_geometry(is_drawable, "a point needs 2 or 3 coordinates")?;
    let points = source.load(&common.index.options())?;
    (stats.dimension, stats.points) = (points.dimension(), points.len());
    stats.read_time = points.read_time();
    let progress = Progress::start("building", None);
    let built = timed(&mut stats.build_time, || build(&builder, &points))?;
    drop(progress);
    let own: Vec<_> = header.0.iter().map(|&name| (name, header.1)).collect();
    let mut rows = start_table(&output, (&own, &[]), crs.as_ref(), is_drawable)?;
    write(&built, &points, &mut rows)?;
    rows.finish()?;
    Ok((built, stats))
}

impl SpanningTree {
    pub(crate) fn run(self) -> Result<()> {
        if let Some(size) = self.sample {
            return sample(&self.common, size);
        }
        let build = |builder: &Builder, points: &Points| {
            slantwise_query::spanning_tree(points.dimension(), points.coordinates(), builder)
        };
        let header = (&["a", "b"][..], Kind::Integer);
        let (_, stats) = run(&self.common, false, header, build, |tree, points, rows| {
            let edges = match (self.path, self.matching) {
                (true, _) => tree.path().windows(2).map(|pair| [pair[0], pair[1]]).collect(),
                (_, true) => tree.matching(),
                _ => tree.edges().to_vec(),
            };
            edges.into_iter().try_for_each(|edge @ [a, b]| {
                let figure = Figure::Segment(points.point(a), points.point(b));
                rows.push(&edge.map(|end| points.row(end).into()), figure)
            })
        })?;
        self.common.finish(&stats);
        Ok(())
    }
}

fn sample(common: &Common, size: usize) -> Result<()> {
    let build = |builder: &Builder, points: &Points| {
        slantwise_query::sample(points.dimension(), points.coordinates(), size, builder)
    };
    let (sample, stats) =
        run(common, false, (&["row"], Kind::Integer), build, |sample, points, rows| {
            let push =
                |&at: &usize| rows.push(&[points.row(at).into()], Figure::Point(points.point(at)));
            sample.rows.iter().try_for_each(push)
        })?;
    say(format_args!(
        "largest measured error in a halfspace's share: {:.6}; of a random sample: {:.6}",
        sample.error, sample.random_error
    ));
    common.finish(&stats);
    Ok(())
}

impl Triangulate {
    pub(crate) fn run(self) -> Result<()> {
        let build = |builder: &Builder, points: &Points| {
            Ok(builder.triangulation(points.coordinates().as_chunks().0)?)
        };
        let header = (&["x1", "y1", "x2", "y2", "x3", "y3"][..], Kind::Float);
        let (_, stats) = run(&self.common, true, header, build, |mesh, _, rows| {
            mesh.triangles().iter().try_for_each(|triangle| {
                let corners = triangle.map(|at| mesh.vertices()[at]);
                let cells = corners.map(|corner| corner.map(Cell::from));
                rows.push(cells.as_flattened(), Figure::Polygons(&[vec![corners.to_vec()]]))
            })
        })?;
        self.common.finish(&stats);
        Ok(())
    }
}
