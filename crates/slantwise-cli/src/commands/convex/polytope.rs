//! `polytope contains`, `shoot` and `maximize`.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use clap::{Args, Subcommand};
use slantwise::{ConvexError, Cost, PolytopeIndex, Solution};
use slantwise_io::{Cause, Cell, Chunk, Figure, Layout, Selection};

use super::{Common, array};
use crate::batch;
use crate::data::names_of;
use crate::dimension::{self, with_dimension};
use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::stats::{Stats, timed};

/// Query an intersection of halfspaces, given as rows a1,..,ad,b for a.x <= b
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise polytope maximize limits.csv --queries prices.csv")]
pub(crate) struct Polytope {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, Subcommand)]
enum Verb {
    /// Say whether each point is in every halfspace
    Contains(Question),
    /// Find the halfspace through which each ray leaves; a query is an origin inside, then a direction
    Shoot(Question),
    /// Find the farthest point in each direction: a linear program
    Maximize(Question),
}

#[derive(Args, Debug)]
struct Question {
    /// A table of queries
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    #[command(flatten)]
    common: Common,
}

type Answer<T> = std::result::Result<T, ConvexError>;

/// A polytope of any dimension.
trait Answers: Sync {
    /// The cells that follow the query's number. `halfspaces` has the rows' numbers in their file.
    fn answer(&self, verb: &Verb, query: &[f64], halfspaces: &Chunk) -> Answer<Vec<Cell<'static>>>;
    fn work(&self, verb: &Verb, query: &[f64]) -> Answer<Cost>;
    fn size(&self) -> usize;
}

impl<const D: usize> Answers for PolytopeIndex<D> {
    fn answer(&self, verb: &Verb, query: &[f64], halfspaces: &Chunk) -> Answer<Vec<Cell<'static>>> {
        Ok(match verb {
            Verb::Contains(_) => vec![self.contains(&array(query))?.into()],
            Verb::Shoot(_) => match self.shoot(&array(query), &array(&query[D..]))? {
                Some(exit) => vec![halfspaces.row(exit.row).into(), exit.t.into()],
                None => Vec::new(),
            },
            Verb::Maximize(_) => {
                let solution = self.maximize(&array(query))?;
                let mut cells = vec![Cell::Text(solution.status())];
                if let Solution::Optimal { value, point } = solution {
                    cells.push(value.into());
                    cells.extend(point.map(Cell::from));
                }
                cells
            }
        })
    }

    fn work(&self, verb: &Verb, query: &[f64]) -> Answer<Cost> {
        match verb {
            Verb::Contains(_) => self.contains_cost(&array(query)),
            Verb::Shoot(_) => self.shoot_cost(&array(query), &array(&query[D..])),
            Verb::Maximize(_) => self.maximize_cost(&array(query)),
        }
    }

    fn size(&self) -> usize {
        self.bytes()
    }
}

fn index<const D: usize>(
    halfspaces: &Chunk,
    common: &Common,
    stats: &Mutex<Stats>,
) -> Result<Box<dyn Answers>> {
    let rows = halfspaces.coordinates().chunks_exact(D + 1);
    let rows: Vec<([f64; D], f64)> = rows.map(|row| (array(row), row[D])).collect();
    // Names the method even if no halfspace needs a tree.
    common.tree::<D>(&[], stats)?;
    Ok(Box::new(PolytopeIndex::build(&rows, &|duals| common.tree(duals, stats))?))
}

impl Polytope {
    pub(crate) fn run(self) -> Result<()> {
        let verb = &self.verb;
        let (Verb::Contains(question) | Verb::Shoot(question) | Verb::Maximize(question)) = verb;
        let Question { queries, common } = question;
        let output = common.start(&[queries])?;
        output.check_geometry(false, "the result has no geometry")?;

        let start = Instant::now();
        let mut table = common.input.open_data(&common.data)?;
        let columns = table.choose(Layout::Halfspaces, &common.input.columns)?;
        let dimension = columns.len() - 1;
        dimension::check(dimension)?;
        let mut variables = names_of(&table, &columns[..dimension]);
        if matches!(verb, Verb::Shoot(_)) {
            let directions: Vec<_> = variables.iter().map(|name| format!("d{name}")).collect();
            variables.extend(directions);
        }
        let halfspaces = table.numbers(Selection::new(columns)).read_all()?;
        let read_time = start.elapsed();
        let axes: Vec<String> = (1..=dimension).map(|axis| format!("x{axis}")).collect();
        let (layout, mut header) = match verb {
            Verb::Contains(_) => (Layout::PointsLike(&axes), vec!["query", "contains"]),
            Verb::Shoot(_) => (Layout::Rays(dimension), vec!["query", "row", "t"]),
            Verb::Maximize(_) => (Layout::PointsLike(&axes), vec!["query", "status", "value"]),
        };
        if matches!(verb, Verb::Maximize(_)) {
            header.extend(axes.iter().map(String::as_str));
        }
        let (queries, name) = common.read_queries(queries, layout, &variables)?;

        let (stats, mut build_time) = (Mutex::new(Stats::default()), Duration::ZERO);
        let progress = Progress::start("building the index", None);
        let index = timed(
            &mut build_time,
            || with_dimension!(dimension, D => index::<D>(&halfspaces, common, &stats)),
        )?;
        drop(progress);
        let (points, index_bytes) = (halfspaces.len(), index.size());
        let mut stats = Stats {
            dimension,
            points,
            index_bytes,
            read_time,
            build_time,
            ..stats.into_inner().unwrap_or_else(PoisonError::into_inner)
        };

        let answer = |query| {
            let answer = index.answer(verb, queries.record(query), &halfspaces);
            answer.map_err(|error| refusal(error, &halfspaces, &name, queries.line(query)))
        };
        let answers = batch::collect(queries.len(), &mut stats.query_time, &answer)?;
        let mut rows = output.table(&header)?;
        for (query, mut cells) in answers.into_iter().enumerate() {
            cells.insert(0, queries.row(query).into());
            cells.resize(header.len(), Cell::Empty);
            rows.push(&cells, Figure::None)?;
        }
        rows.finish()?;
        if common.index.stats {
            let work = |query| Ok(index.work(verb, queries.record(query))?.into());
            stats.costs = batch::collect(queries.len(), &mut Duration::default(), &work)?;
            stats.print();
        }
        Ok(())
    }
}

/// A query's error, at its place in its file.
fn refusal(mut error: ConvexError, halfspaces: &Chunk, file: &str, line: Option<u64>) -> Failure {
    if let ConvexError::OriginOutside { row } = &mut error {
        *row = halfspaces.row(*row) as usize;
    }
    let error = slantwise_io::Error::from(Cause::Value(error.to_string())).in_file(file);
    match line {
        Some(line) => error.on_line(line).into(),
        None => error.into(),
    }
}
