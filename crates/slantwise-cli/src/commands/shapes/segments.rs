//! `segments count`, `report`, `any` and `shoot`.

use clap::{Args, Subcommand};
use slantwise::Layout as Structure;
use slantwise_io::{GeometryKind, Layout};
use slantwise_query::{Meeting, Shapes};

use super::job::{Ask, Question, Shown};
use crate::failure::Result;

/// Query segments in the plane, given as rows x1,y1,x2,y2 or as the edges of lines and polygons
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise segments count coast.csv --queries flights.csv")]
pub(crate) struct Segments {
    #[command(subcommand)]
    query: SegmentsQuery,
}

#[derive(Debug, Subcommand)]
enum SegmentsQuery {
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
        let (ask, Search { lines, features, question }, select) = match self.query {
            SegmentsQuery::Count(search) => (Ask::Count, search, Vec::new()),
            SegmentsQuery::Report(Listing { select, search }) => (Ask::Report, search, select),
            SegmentsQuery::Any(search) => (Ask::Any, search, Vec::new()),
            SegmentsQuery::Shoot(question) => {
                let job = question.read(SEGMENTS, Shown::default(), &|_| Ok(Layout::Rays(2)))?;
                return job.shoot(Shapes::segments);
            }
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
