//! `count`, `sum`, `report` and `any`: questions about the points in ranges.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use slantwise::disk::Verb;
use slantwise_io::{Cell, Figure, Format, Queries, Query, Shape};

use crate::batch;
use crate::data::{Needs, Points};
use crate::engine::{self, Engine};
use crate::failure::Result;
use crate::options::{IndexOptions, InputOptions, RangeOptions};
use crate::output::{Output, OutputOptions};
use crate::stats::Stats;

/// Count the points in each range
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise count stocks.csv --where 'price - 10*earnings < 0'")]
pub(crate) struct Count {
    #[command(flatten)]
    question: Question,
}

/// Sum a column over the points in each range, exactly
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise sum places.csv --weight population --queries regions.geojson --label name"
)]
pub(crate) struct Sum {
    /// The column to sum; integers give an exact integer
    #[arg(long, value_name = "COLUMN")]
    weight: String,
    #[command(flatten)]
    question: Question,
}

/// List the rows of the points in each range
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise report places.csv --where '0 <= lat - 0.5*lon - 40 <= 0.1' --select name,population"
)]
pub(crate) struct Report {
    /// Append these fields of each record; '*' is all of them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    select: Vec<String>,
    #[command(flatten)]
    question: Question,
}

/// Say whether each range holds a point
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise any places.csv --where 'POLYGON ((10 45, 12 45, 11 47, 10 45))'"
)]
pub(crate) struct Any {
    #[command(flatten)]
    question: Question,
}

#[derive(Args, Debug)]
#[command(mut_group("ranges", |group| group.required(true)))]
struct Question {
    /// The points: a table, GeoJSON, WKT or an index file; - is standard input
    data: PathBuf,
    #[command(flatten)]
    ranges: RangeOptions,
    /// Print this property or column of each range after its number
    #[arg(long, value_name = "NAME", conflicts_with = "range")]
    label: Option<String>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

impl Count {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = self.question.start(None, None)?;
        let counts =
            batch::collect(job.len(), &mut job.stats.query_time, &|query| job.engine.count(query))?;
        job.write(Verb::Count, "count", &|query| counts[query].into())
    }
}

impl Any {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = self.question.start(None, None)?;
        let found =
            batch::collect(job.len(), &mut job.stats.query_time, &|query| job.engine.any(query))?;
        job.write(Verb::Any, "any", &|query| found[query].into())
    }
}

impl Sum {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = self.question.start(Some(&self.weight), None)?;
        let sums = job.engine.sums(job.points.records.weights(), &mut job.stats)?;
        job.write(Verb::Sum, "sum", &|query| sums[query].into())
    }
}

impl Report {
    pub(crate) fn run(self) -> Result<()> {
        let mut job = self.question.start(None, Some(&self.select))?;
        let points = &job.points;
        let mut header = job.header("row");
        header.extend(points.selected.iter().map(|column| column.name()));
        let mut rows = job.output.table(&header)?;
        let find = |query| {
            let mut found = job.engine.report(query)?;
            found.sort_unstable();
            Ok(found)
        };
        let mut write = |query: usize, found: Vec<usize>| {
            let mut cells = lead(&job.queries.queries[query]);
            let leading = cells.len();
            for index in found {
                cells.truncate(leading);
                cells.push(points.row(index).into());
                let figure = points.describe(index, &mut cells);
                rows.push(&cells, figure)?;
            }
            Ok(())
        };
        let progress = job.output.progress("reporting", job.len());
        batch::stream(
            job.len(),
            job.stats.points,
            &mut job.stats.query_time,
            &progress,
            &find,
            &mut write,
        )?;
        drop(progress);
        rows.finish()?;
        job.finish(Verb::Report)
    }
}

/// A question whose inputs have been read and whose index is ready.
struct Job<'a> {
    question: &'a Question,
    queries: Queries,
    points: Points,
    engine: Box<dyn Engine>,
    output: Output,
    stats: Stats,
}

impl Question {
    /// `select` is given if the result has a row for each point, and not one for each range.
    fn start(&self, weight: Option<&str>, select: Option<&[String]>) -> Result<Job<'_>> {
        let inputs: Vec<&Path> =
            [Some(&*self.data), self.ranges.queries.as_deref()].into_iter().flatten().collect();
        let output = self.output.prepare(&inputs)?;
        self.index.start_threads()?;
        let queries = self.ranges.read(&self.input, self.label.as_deref())?;
        let needs = Needs {
            queries: Some(&queries),
            weight,
            select: select.unwrap_or_default(),
            planar: false,
            searches_file: self.index.suits_files(),
            coordinates: select.is_some() && output.format == Format::GeoJson,
        };
        let points = Points::read(&self.data, &self.input, needs)?;
        match select {
            Some(_) => output.check_geometry(
                matches!(points.drawn, 2 | 3),
                "a point needs 2 or 3 coordinates",
            )?,
            None => output.check_geometry(
                queries.is_planar() || queries.queries.is_empty(),
                "no range is a polygon",
            )?,
        }
        let engine = engine::build(&points, &queries, &self.index)?;
        Ok(Job { question: self, stats: engine.stats(), queries, points, engine, output })
    }
}

impl<'a> Job<'a> {
    fn len(&self) -> usize {
        self.queries.queries.len()
    }

    fn header(&self, answer: &'a str) -> Vec<&'a str> {
        [Some("query"), self.question.label.as_deref(), Some(answer)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Writes a row for each range.
    fn write(
        self,
        verb: Verb,
        name: &'a str,
        answer: &dyn Fn(usize) -> Cell<'static>,
    ) -> Result<()> {
        let mut rows = self.output.table(&self.header(name))?;
        for (at, query) in self.queries.queries.iter().enumerate() {
            let mut cells = lead(query);
            cells.push(answer(at));
            rows.push(
                &cells,
                if let Shape::Polygons(parts) = &query.shape {
                    Figure::Polygons(parts)
                } else {
                    Figure::None
                },
            )?;
        }
        rows.finish()?;
        self.finish(verb)
    }

    fn finish(mut self, verb: Verb) -> Result<()> {
        if self.question.index.stats {
            self.stats.costs = batch::collect(self.len(), &mut Duration::default(), &|query| {
                self.engine.cost(query, verb)
            })?;
            self.stats.print();
        }
        Ok(())
    }
}

/// The cells that say which query a row answers.
fn lead(query: &Query) -> Vec<Cell<'_>> {
    [Some(query.number.into()), query.label.as_deref().map(Cell::Text)]
        .into_iter()
        .flatten()
        .collect()
}
