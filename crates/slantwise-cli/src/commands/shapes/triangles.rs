//! `triangles count`, `report`, `any` and `shoot`.

use clap::{Args, Subcommand};
use slantwise_io::{GeometryKind, Layout};
use slantwise_query::{Meeting, Shapes};

use super::job::{Ask, Question, Shown};
use crate::failure::Result;

/// Query triangles in space, given as rows x1,y1,z1,x2,y2,z2,x3,y3,z3, with segments and rays
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise triangles shoot mesh.csv --queries rays.csv")]
pub(crate) struct Triangles {
    #[command(subcommand)]
    query: TrianglesQuery,
}

#[derive(Debug, Subcommand)]
enum TrianglesQuery {
    /// Count the triangles that each segment x1,y1,z1,x2,y2,z2 meets; touching counts
    Count(Question),
    /// List the rows of the triangles that each segment meets
    Report(Question),
    /// Say whether each segment meets a triangle
    Any(Question),
    /// Find the first triangle that each ray x,y,z,dx,dy,dz hits, at origin + t*direction
    Shoot(Question),
}

impl Triangles {
    pub(crate) fn run(self) -> Result<()> {
        let (ask, question) = match self.query {
            TrianglesQuery::Count(question) => (Some(Ask::Count), question),
            TrianglesQuery::Report(question) => (Some(Ask::Report), question),
            TrianglesQuery::Any(question) => (Some(Ask::Any), question),
            TrianglesQuery::Shoot(question) => (None, question),
        };
        question.refuse_bundles()?;
        let shapes = (Layout::InSpace(3), GeometryKind::Polygons);
        let queries = if ask.is_some() { Layout::InSpace(2) } else { Layout::Rays(3) };
        let mut job = question.read(shapes, Shown::default(), &|_| Ok(queries))?;
        let Some(ask) = ask else { return job.shoot(Shapes::triangles) };
        job.check(ask, Meeting::Segment)?;
        let index = job.build(Shapes::triangles)?;
        job.answer(ask, &index, Meeting::Segment)
    }
}
