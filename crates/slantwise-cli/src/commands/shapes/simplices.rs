//! `simplices count`, `report` and `any`.

use clap::{Args, Subcommand};
use slantwise_io::{GeometryKind, Layout};
use slantwise_query::{Meeting, Shapes};

use super::job::{Ask, Question, Shown};
use crate::failure::{Failure, Result};

/// Query triangles or tetrahedra, given as a row of vertices each: x1,y1,x2,y2,x3,y3
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise simplices count triangles.csv --queries points.csv")]
pub(crate) struct Simplices {
    #[command(subcommand)]
    query: SimplicesQuery,
}

#[derive(Debug, Subcommand)]
enum SimplicesQuery {
    /// Count the simplices that contain each point; their boundary counts
    Count(Search),
    /// List the rows of the simplices that contain each point
    Report(Search),
    /// Say whether each point is in a simplex
    Any(Search),
}

#[derive(Args, Debug)]
struct Search {
    /// Take the queries as simplices, and find those of DATA that lie wholly inside each
    #[arg(long)]
    inside: bool,
    #[command(flatten)]
    question: Question,
}

impl Simplices {
    pub(crate) fn run(self) -> Result<()> {
        let (ask, Search { inside, question }) = match self.query {
            SimplicesQuery::Count(search) => (Ask::Count, search),
            SimplicesQuery::Report(search) => (Ask::Report, search),
            SimplicesQuery::Any(search) => (Ask::Any, search),
        };
        question.refuse_bundles()?;
        let axes = ["x", "y", "z"].map(String::from);
        let shapes = (Layout::Simplices(None), GeometryKind::Polygons);
        // A simplex in d dimensions has d (d + 1) numbers.
        let mut job = question.read(shapes, Shown::default(), &|numbers| match numbers.isqrt() {
            dimension @ 2..=3 if inside => Ok(Layout::Simplices(Some(dimension))),
            dimension @ 2..=3 => Ok(Layout::PointsLike(&axes[..dimension])),
            dimension => Err(Failure::data(format_args!(
                "`simplices` has a limit of dimensions 2 and 3, and the data has dimension {dimension}"
            ))),
        })?;
        let meeting = if inside { Meeting::Simplex } else { Meeting::Point };
        job.check(ask, meeting)?;
        let build = if inside { Shapes::inclusion } else { Shapes::stabbing };
        let dimension = job.stats.dimension;
        let index = job.build(|vertices, builder| build(dimension, vertices, builder))?;
        job.answer(ask, &index, meeting)
    }
}
