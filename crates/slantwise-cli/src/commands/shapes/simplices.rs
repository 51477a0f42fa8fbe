//! `simplices count`, `report` and `any`.

use clap::{Args, Subcommand};
use slantwise::{
    Error, InclusionIndex, Layout as Structure, MultilevelCost, Simplex, StabbingIndex,
};
use slantwise_io::Layout;

use super::job::{Answers, Ask, Job, Question};
use crate::failure::{Failure, Result};

/// Query triangles or tetrahedra, given as a row of vertices each: x1,y1,x2,y2,x3,y3
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise simplices count triangles.csv --queries points.csv")]
pub(crate) struct Simplices {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, Subcommand)]
enum Verb {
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
        let (ask, Search { inside, question }) = match self.verb {
            Verb::Count(search) => (Ask::Count, search),
            Verb::Report(search) => (Ask::Report, search),
            Verb::Any(search) => (Ask::Any, search),
        };
        if question.layout == Structure::Bundles {
            return Err(Failure::usage(slantwise::ApplicationError::UnsupportedLayout));
        }
        let axes = ["x", "y", "z"].map(String::from);
        // A simplex in d dimensions has d (d + 1) numbers.
        let mut job = question.read(Layout::Simplices(None), &|numbers| match numbers.isqrt() {
            dimension @ 2..=3 if inside => Ok(Layout::Simplices(Some(dimension))),
            dimension @ 2..=3 => Ok(Layout::PointsLike(&axes[..dimension])),
            dimension => Err(Failure::data(format_args!(
                "`simplices` has a limit of dimensions 2 and 3, and the data has dimension {dimension}"
            ))),
        })?;
        job.check_format(ask)?;
        let prepare = if job.stats.dimension == 2 { prepare::<2> } else { prepare::<3> };
        let answers = prepare(&mut job, inside)?;
        job.answer(ask, &*answers)
    }
}

fn prepare<const D: usize>(job: &mut Job, inside: bool) -> Result<Box<dyn Answers>> {
    Ok(if inside {
        let queries = job.parse(|numbers| Simplex::<D>::new(numbers.as_chunks().0))?;
        let index = job.build(|builder, numbers| Ok(builder.inclusion(numbers.as_chunks().0)?))?;
        Box::new((index, queries))
    } else {
        let points = job.queries.coordinates().as_chunks::<D>().0.to_vec();
        let index = job.build(|builder, numbers| Ok(builder.stabbing(numbers.as_chunks().0)?))?;
        Box::new((index, points))
    })
}

impl<const D: usize> Answers for (StabbingIndex<D>, Vec<[f64; D]>) {
    fn count(&self, query: usize) -> Result<usize> {
        Ok(self.0.count(&self.1[query]).map_err(Error::from)?)
    }

    fn cost(&self, query: usize) -> Result<MultilevelCost> {
        Ok(self.0.cost(&self.1[query]).map_err(Error::from)?)
    }

    fn report(&self, query: usize) -> Result<Vec<usize>> {
        Ok(self.0.report(&self.1[query]).map_err(Error::from)?)
    }

    fn any(&self, query: usize) -> Result<bool> {
        Ok(self.0.any(&self.1[query]).map_err(Error::from)?)
    }

    fn facts(&self) -> (Structure, usize, usize) {
        (self.0.layout(), self.0.leaf_count(), self.0.bytes())
    }
}

impl<const D: usize> Answers for (InclusionIndex<D>, Vec<Simplex<D>>) {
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
