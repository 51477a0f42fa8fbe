//! What `segments` and `simplices` share: reading both files, and writing the answers.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use slantwise::{Builder, Layout as Structure, MultilevelCost};
use slantwise_io::{Cause, Cell, Chunk, Figure, Layout, Selection};

use crate::batch;
use crate::commands::common::Common;
use crate::failure::{Failure, Result};
use crate::options::within;
use crate::output::Output;
use crate::progress::Progress;
use crate::stats::{QueryCost, Stats, timed};

#[derive(Args, Debug)]
pub(super) struct Question {
    /// A table of queries
    #[arg(long, value_name = "FILE")]
    queries: PathBuf,
    #[command(flatten)]
    common: Common,
    /// How the shapes are arranged; it changes the cost, never an answer
    #[arg(long, default_value = "auto", value_parser = layout_parser(), help_heading = "Index")]
    pub(super) layout: Structure,
    /// The most MiB that the index may take; it leaves out secondary trees to stay within them
    #[arg(long, value_name = "MIB", value_parser = within(0, u32::MAX), help_heading = "Index")]
    max_index_size: Option<u32>,
}

fn layout_parser() -> impl TypedValueParser<Value = Structure> {
    PossibleValuesParser::new(Structure::ALL.iter().map(|layout| layout.name()))
        .try_map(|name| name.parse::<Structure>())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ask {
    Count,
    Report,
    Any,
}

/// An index and its queries, which are known by position.
pub(super) trait Answers: Sync {
    fn count(&self, query: usize) -> Result<usize>;
    fn cost(&self, query: usize) -> Result<MultilevelCost>;
    fn report(&self, query: usize) -> Result<Vec<usize>>;
    fn any(&self, query: usize) -> Result<bool>;
    /// The layout in use, the leaves and the bytes.
    fn facts(&self) -> (Structure, usize, usize);
}

/// A question whose files have been read.
pub(super) struct Job {
    pub(super) shapes: Chunk,
    pub(super) queries: Chunk,
    queries_name: String,
    pub(super) output: Output,
    pub(super) builder: Builder,
    pub(super) stats: Stats,
    prints_stats: bool,
}

impl Question {
    /// `queries` gives the layout of the queries from the numbers in one shape.
    pub(super) fn read<'a>(
        &self,
        shapes: Layout<'_>,
        queries: &dyn Fn(usize) -> Result<Layout<'a>>,
    ) -> Result<Job> {
        let Self { common, layout, max_index_size, .. } = self;
        let (mut builder, mut stats) = super::builder(&common.index)?;
        builder = builder.layout(*layout);
        if let Some(mebibytes) = max_index_size {
            builder = builder.memory_limit((*mebibytes as usize).saturating_mul(1 << 20));
        }
        let output = common.start(&[&self.queries])?;
        let shapes = timed(&mut stats.read_time, || {
            let mut table = common.input.open_data(&common.data)?;
            let columns = table.choose(shapes, &common.input.columns)?;
            Result::Ok(table.numbers(Selection::new(columns)).read_all()?)
        })?;
        let (queries, queries_name) =
            common.read_queries(&self.queries, queries(shapes.width())?, &[])?;
        (stats.points, stats.dimension) = (shapes.len(), shapes.width().isqrt());
        let prints_stats = common.index.stats;
        Ok(Job { shapes, queries, queries_name, output, builder, stats, prints_stats })
    }
}

impl Job {
    /// Makes a query of each record. An error is placed in the file.
    pub(super) fn parse<Q, E: Display>(
        &self,
        make: impl Fn(&[f64]) -> std::result::Result<Q, E>,
    ) -> Result<Vec<Q>> {
        let refusal = |query: usize, error: E| {
            let error = slantwise_io::Error::from(Cause::Value(error.to_string()));
            let error = error.in_file(&self.queries_name);
            Failure::from(match self.queries.line(query) {
                Some(line) => error.on_line(line),
                None => error,
            })
        };
        let parse = |query| make(self.queries.record(query)).map_err(|error| refusal(query, error));
        (0..self.queries.len()).map(parse).collect()
    }

    pub(super) fn build<T>(
        &mut self,
        build: impl FnOnce(&Builder, &[f64]) -> Result<T>,
    ) -> Result<T> {
        let _progress = Progress::start("building the index", None);
        timed(&mut self.stats.build_time, || build(&self.builder, self.shapes.coordinates()))
    }

    /// Refuses GeoJSON unless the result is a list of shapes in the plane.
    pub(super) fn check_format(&self, ask: Ask) -> Result<()> {
        let is_drawn = ask == Ask::Report && self.stats.dimension == 2;
        self.output.check_geometry(is_drawn, "only a report of shapes in the plane has geometry")
    }

    pub(super) fn answer(mut self, ask: Ask, answers: &dyn Answers) -> Result<()> {
        let (count, time) = (self.queries.len(), &mut self.stats.query_time);
        let (name, cells): (_, Vec<Cell<'_>>) = match ask {
            Ask::Count => {
                ("count", batch::collect(count, time, &|q| Ok(answers.count(q)?.into()))?)
            }
            Ask::Any => ("any", batch::collect(count, time, &|q| Ok(answers.any(q)?.into()))?),
            Ask::Report => return self.report(answers),
        };
        let mut rows = self.output.table(&["query", name])?;
        for (query, cell) in cells.into_iter().enumerate() {
            rows.push(&[self.queries.row(query).into(), cell], Figure::None)?;
        }
        rows.finish()?;
        self.finish(answers.facts(), &|query| answers.cost(query))
    }

    fn report(mut self, answers: &dyn Answers) -> Result<()> {
        let (count, mut rows) = (self.queries.len(), self.output.table(&["query", "row"])?);
        let is_drawn = self.output.format == slantwise_io::Format::GeoJson;
        let find = |query| {
            let mut found = answers.report(query)?;
            found.sort_unstable();
            Ok(found)
        };
        let mut write = |query: usize, found: Vec<usize>| {
            found.into_iter().try_for_each(|shape| {
                let cells = [self.queries.row(query).into(), self.shapes.row(shape).into()];
                match self.shapes.record(shape).as_chunks().0 {
                    _ if !is_drawn => rows.push(&cells, Figure::None),
                    [a, b] => rows.push(&cells, Figure::Segment(a, b)),
                    corners => rows.push(&cells, Figure::Polygons(&[vec![corners.to_vec()]])),
                }
            })
        };
        let (progress, time) =
            (self.output.progress("reporting", count), &mut self.stats.query_time);
        batch::stream(count, self.shapes.len(), time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()?;
        self.finish(answers.facts(), &|query| answers.cost(query))
    }

    pub(super) fn finish(
        mut self,
        (layout, leaves, bytes): (Structure, usize, usize),
        cost: &(dyn Fn(usize) -> Result<MultilevelCost> + Sync),
    ) -> Result<()> {
        if self.prints_stats {
            let stats = &mut self.stats;
            (stats.layout, stats.leaves, stats.index_bytes) = (Some(layout.name()), leaves, bytes);
            stats.costs = batch::collect(self.queries.len(), &mut Duration::default(), &|query| {
                let MultilevelCost { nodes_visited, leaves_crossed, .. } = cost(query)?;
                Ok(QueryCost { nodes_visited, leaves_crossed, ..QueryCost::default() })
            })?;
            stats.print();
        }
        Ok(())
    }
}
