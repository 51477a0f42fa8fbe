//! `segments count`, `report`, `any` and `shoot`.

use clap::{Args, Subcommand};
use slantwise::Layout as Structure;
use slantwise_io::{Cell, Figure, GeometryKind, Layout};
use slantwise_query::{Meeting, Shapes};

use super::job::{Ask, Question, Shown};
use crate::batch;
use crate::failure::Result;

/// Query segments in the plane, given as rows x1,y1,x2,y2 or as the edges of lines and polygons
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise segments count coast.csv --queries flights.csv")]
pub(crate) struct Segments {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, Subcommand)]
enum Verb {
    /// Count the segments that each query segment meets; touching counts
    Count(Search),
    /// List the rows of the segments that each query segment meets
    Report(Listing),
    /// Say whether each query segment meets a segment
    Any(Search),
    /// Find the first segment that each ray x,y,dx,dy hits, at origin + t*direction
    Shoot(Question),
}

#[derive(Args, Debug)]
struct Search {
    /// Take each query as the whole line through its two points
    #[arg(long)]
    lines: bool,
    /// Answer in the features of DATA, each once, and not in their edges
    #[arg(long)]
    features: bool,
    #[command(flatten)]
    question: Question,
}

#[derive(Args, Debug)]
struct Listing {
    /// Append these fields of each feature; '*' is all of them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    select: Vec<String>,
    #[command(flatten)]
    search: Search,
}

const SEGMENTS: (Layout<'_>, GeometryKind) = (Layout::Segments, GeometryKind::Lines);

impl Segments {
    pub(crate) fn run(self) -> Result<()> {
        let (ask, Search { lines, features, question }, select) = match self.verb {
            Verb::Count(search) => (Ask::Count, search, Vec::new()),
            Verb::Report(Listing { select, search }) => (Ask::Report, search, select),
            Verb::Any(search) => (Ask::Any, search, Vec::new()),
            Verb::Shoot(question) => return shoot(&question),
        };
        let shown = Shown { features, select: &select };
        let mut job = question.read(SEGMENTS, shown, &|_| Ok(Layout::Segments))?;
        let meeting = if lines { Meeting::Line } else { Meeting::Segment };
        job.check(ask, meeting)?;
        if lines && ask == Ask::Any && question.layout == Structure::Auto {
            job.builder = job.builder.layout(Structure::Bundles);
        }
        let index = job.build(Shapes::segments)?;
        job.answer(ask, &index, meeting)
    }
}

fn shoot(question: &Question) -> Result<()> {
    let mut job = question.read(SEGMENTS, Shown::default(), &|_| Ok(Layout::Rays(2)))?;
    job.output.check_geometry(false, "the result has no geometry")?;
    let index = job.build(Shapes::segments)?;
    let rays = &job.queries.records;
    let hits = batch::collect(rays.len(), &mut job.stats.query_time, &|query| {
        index.shoot(rays.record(query)).map_err(|error| job.queries.refusal(query, error))
    })?;
    let mut rows = job.output.table(&["query", "row", "t"])?;
    for (query, hit) in hits.into_iter().enumerate() {
        let [row, t] =
            hit.map_or([Cell::Empty; 2], |(at, t)| [job.shapes().row(at).into(), t.into()]);
        rows.push(&[rays.row(query).into(), row, t], Figure::None)?;
    }
    rows.finish()?;
    job.finish(&index, &|ray| index.shoot_cost(ray))
}
