//! `polytope contains`, `shoot` and `maximize`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, Subcommand};
use slantwise::ConvexError;
use slantwise_io::{Cell, Chunk, Figure, GeometryKind, Layout, Selection};
use slantwise_query::{Cost, Error, Halfspaces};

use crate::batch;
use crate::commands::common::{Common, Origin, QueryTable, names_of};
use crate::failure::Result;

/// Query an intersection of halfspaces, given as rows a1,..,ad,b for a.x <= b
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise polytope maximize limits.csv --queries prices.csv")]
pub(crate) struct Polytope {
    #[command(subcommand)]
    kind: PolytopeQuery,
}

#[derive(Debug, Subcommand)]
enum PolytopeQuery {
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

impl PolytopeQuery {
    /// The cells that follow the query's number. `rows` has the halfspaces' numbers in their file.
    fn answer(
        &self,
        index: &Halfspaces,
        query: &[f64],
        rows: &Chunk,
    ) -> slantwise_query::Result<Vec<Cell<'static>>> {
        Ok(match self {
            Self::Contains(_) => vec![index.contains(query)?.into()],
            Self::Shoot(_) => match index.shoot(query) {
                Ok(exit) => exit.map_or(Vec::new(), |(at, t)| vec![rows.row(at).into(), t.into()]),
                Err(Error::Index(slantwise::Error::Convex(ConvexError::OriginOutside { row }))) => {
                    return Err(ConvexError::OriginOutside { row: rows.row(row) as usize }.into());
                }
                Err(other) => return Err(other),
            },
            Self::Maximize(_) => {
                let optimum = index.maximize(query)?;
                let numbers =
                    optimum.point.iter().flat_map(|at| [&optimum.value].into_iter().chain(at));
                [Cell::Text(optimum.status)]
                    .into_iter()
                    .chain(numbers.copied().map(Cell::from))
                    .collect()
            }
        })
    }

    fn cost(&self, index: &Halfspaces, query: &[f64]) -> Result<Cost> {
        Ok(match self {
            Self::Contains(_) => index.contains_cost(query)?,
            Self::Shoot(_) => index.shoot_cost(query)?,
            Self::Maximize(_) => index.maximize_cost(query)?,
        })
    }
}

impl Polytope {
    pub(crate) fn run(self) -> Result<()> {
        let kind = &self.kind;
        let (PolytopeQuery::Contains(question)
        | PolytopeQuery::Shoot(question)
        | PolytopeQuery::Maximize(question)) = kind;
        let Question { queries, common } = question;
        let options = common.index.tree_options()?;
        let output = common.start(&[queries])?;
        output.check_geometry(false, "the result has no geometry")?;

        let start = Instant::now();
        let mut table = common.input.open_shapes(&common.data, GeometryKind::Points)?;
        let (origin, columns) =
            Origin::choose(&mut table, Layout::Halfspaces, &common.input.columns)?;
        let dimension = columns.len() - 1;
        slantwise_query::check_dimension(dimension)?;
        let mut variables = names_of(&table, &columns[..dimension]);
        if matches!(kind, PolytopeQuery::Shoot(_)) {
            let directions: Vec<_> = variables.iter().map(|name| format!("d{name}")).collect();
            variables.extend(directions);
        }
        let halfspaces = table.numbers(Selection::new(columns)).read_all()?;
        let read_time = start.elapsed();
        let axes: Vec<String> = (1..=dimension).map(|axis| format!("x{axis}")).collect();
        let (layout, mut header) = match kind {
            PolytopeQuery::Contains(_) => (Layout::PointsLike(&axes), vec!["query", "contains"]),
            PolytopeQuery::Shoot(_) => (Layout::Rays(dimension), vec!["query", "row", "t"]),
            PolytopeQuery::Maximize(_) => {
                (Layout::PointsLike(&axes), vec!["query", "status", "value"])
            }
        };
        if matches!(kind, PolytopeQuery::Maximize(_)) {
            header.extend(axes.iter().map(String::as_str));
        }
        let table = QueryTable::read(&common.input, queries, (layout, &variables), &origin)?;
        let queries = &table.records;

        let index = Halfspaces::new(dimension, halfspaces.coordinates(), &options)?;
        let mut stats = index.stats().clone();
        stats.read_time = read_time;
        let answers = batch::collect(queries.len(), &mut stats.query_time, &|query| {
            let answer = kind.answer(&index, queries.record(query), &halfspaces);
            answer.map_err(|error| table.refusal(query, error))
        })?;
        let mut rows = output.table(&header)?;
        for (query, mut cells) in answers.into_iter().enumerate() {
            cells.insert(0, queries.row(query).into());
            cells.resize(header.len(), Cell::Empty);
            rows.push(&cells, Figure::None)?;
        }
        rows.finish()?;
        if common.index.stats {
            let work = |query| kind.cost(&index, queries.record(query));
            stats.costs = batch::collect(queries.len(), &mut Duration::default(), &work)?;
        }
        common.finish(&stats);
        Ok(())
    }
}
