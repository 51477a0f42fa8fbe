//! `segments count`, `report`, `any` and `shoot`.

use clap::{Args, Subcommand};
use slantwise::{Layout as Structure, MultilevelCost, Ray, SegmentIndex, SegmentQuery};
use slantwise_io::{Cell, Figure, Layout};

use super::job::{Answers, Ask, Job, Question};
use crate::batch;
use crate::failure::Result;

/// Query segments in the plane, given as rows x1,y1,x2,y2 or as the edges of GeoJSON or WKT
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise segments count coast.csv --queries flights.csv")]
pub(crate) struct Segments {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, Subcommand)]
enum Verb {
    /// Count the segments that each query segment meets; touching counts
    Count(Meeting),
    /// List the rows of the segments that each query segment meets
    Report(Meeting),
    /// Say whether each query segment meets a segment
    Any(Meeting),
    /// Find the first segment that each ray x,y,dx,dy hits, at origin + t*direction
    Shoot(Question),
}

#[derive(Args, Debug)]
struct Meeting {
    /// Take each query as the whole line through its two points
    #[arg(long)]
    lines: bool,
    #[command(flatten)]
    question: Question,
}

impl Segments {
    pub(crate) fn run(self) -> Result<()> {
        let (ask, Meeting { lines, question }) = match self.verb {
            Verb::Count(meeting) => (Ask::Count, meeting),
            Verb::Report(meeting) => (Ask::Report, meeting),
            Verb::Any(meeting) => (Ask::Any, meeting),
            Verb::Shoot(question) => return shoot(&question),
        };
        let mut job = question.read(Layout::Segments, &|_| Ok(Layout::Segments))?;
        job.check_format(ask)?;
        let make = if lines { SegmentQuery::line } else { SegmentQuery::segment };
        let queries = job.parse(|ends| make([ends[0], ends[1]], [ends[2], ends[3]]))?;
        if lines && ask == Ask::Any && question.layout == Structure::Auto {
            job.builder = job.builder.layout(Structure::Bundles);
        }
        let index = index(&mut job)?;
        job.answer(ask, &(index, queries))
    }
}

fn index(job: &mut Job) -> Result<SegmentIndex> {
    job.build(|builder, numbers| Ok(builder.segments(numbers.as_chunks().0.as_chunks().0)?))
}

fn shoot(question: &Question) -> Result<()> {
    let mut job = question.read(Layout::Segments, &|_| Ok(Layout::Rays(2)))?;
    job.output.check_geometry(false, "the result has no geometry")?;
    let rays = job.parse(|ray| Ray::new([ray[0], ray[1]], [ray[2], ray[3]]))?;
    let index = index(&mut job)?;
    let hits = batch::collect(rays.len(), &mut job.stats.query_time, &|query| {
        Ok(index.shoot(&rays[query]).map(|hit| (hit.row(), hit.t())))
    })?;
    let mut rows = job.output.table(&["query", "row", "t"])?;
    for (query, hit) in hits.into_iter().enumerate() {
        let [row, t] =
            hit.map_or([Cell::Empty; 2], |(at, t)| [job.shapes.row(at).into(), t.into()]);
        rows.push(&[job.queries.row(query).into(), row, t], Figure::None)?;
    }
    rows.finish()?;
    let facts = (index.layout(), index.leaf_count(), index.bytes());
    job.finish(facts, &|query| Ok(index.shoot_cost(&rays[query])))
}

impl Answers for (SegmentIndex, Vec<SegmentQuery>) {
    fn count(&self, query: usize) -> Result<usize> {
        Ok(self.0.count(&self.1[query]))
    }

    fn cost(&self, query: usize) -> Result<MultilevelCost> {
        Ok(self.0.cost(&self.1[query]))
    }

    fn report(&self, query: usize) -> Result<Vec<usize>> {
        Ok(self.0.report(&self.1[query]))
    }

    fn any(&self, query: usize) -> Result<bool> {
        Ok(self.0.any(&self.1[query]))
    }

    fn facts(&self) -> (Structure, usize, usize) {
        (self.0.layout(), self.0.leaf_count(), self.0.bytes())
    }
}
