//! What `segments`, `simplices` and `triangles` share: reading both files, and writing the answers.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use slantwise::{Builder, Layout as Structure};
use slantwise_io::{Cell, Column, Crs, Features, Figure, GeometryKind, Kind, Layout, Selection};
use slantwise_query::{Cost, Meeting, Shapes, Stats};

use crate::batch;
use crate::commands::common::{Common, Origin, QueryTable, start_table};
use crate::failure::{Failure, Result};
use crate::options::within;
use crate::output::Output;
use crate::progress::Progress;
use crate::stats::timed;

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

/// What an answer says of the records that the shapes come from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shown<'a> {
    /// Whether it is in those records, each once, and not in their edges.
    pub(super) features: bool,
    /// The fields to append; `*` stands for all.
    pub(super) select: &'a [String],
}

/// A question whose files have been read.
pub(super) struct Job<'a> {
    common: &'a Common,
    /// It has no records, only the shapes, unless something of them is shown.
    data: Features,
    in_features: bool,
    selected: Vec<Column>,
    crs: Option<Crs>,
    queries: QueryTable,
    output: Output,
    pub(super) builder: Builder,
    pub(super) stats: Stats,
}

impl Question {
    /// For every shape but segments.
    pub(super) fn refuse_bundles(&self) -> Result<()> {
        match self.layout {
            Structure::Bundles => {
                Err(Failure::usage(slantwise::ApplicationError::UnsupportedLayout))
            }
            _ => Ok(()),
        }
    }

    /// `queries` gives the layout of the queries from the numbers in one shape.
    pub(super) fn read<'a>(
        &self,
        (shapes, kind): (Layout<'_>, GeometryKind),
        shown: Shown<'_>,
        queries: &dyn Fn(usize) -> Result<Layout<'a>>,
    ) -> Result<Job<'_>> {
        let Self { common, layout, max_index_size, .. } = self;
        let (mut builder, mut stats) = common.index.builder()?;
        builder = builder.layout(*layout);
        if let Some(mebibytes) = max_index_size {
            builder = builder.memory_limit((*mebibytes as usize).saturating_mul(1 << 20));
        }
        let (output, start) = (common.start(&[&self.queries])?, Instant::now());
        let mut table = common.input.open_shapes(&common.data, kind)?;
        let all_fields = table.all_fields();
        let (origin, columns) = Origin::choose(&mut table, shapes, &common.input.columns)?;
        let mut selection = Selection::new(columns);
        for name in shown.select {
            match name.as_str() {
                "*" => selection.fields.extend(&all_fields),
                name => selection.fields.push(table.find(name)?),
            }
        }
        let selected = selection.fields.iter().map(|&at| table.columns()[at].clone()).collect();
        let mut data = Features::default();
        match shown.features || !shown.select.is_empty() {
            true => data = table.features(selection)?,
            false => data.segments = table.numbers(selection).read_all()?,
        }
        let width = if matches!(shapes, Layout::Segments) { 4 } else { data.segments.width() };
        (stats.points, stats.dimension) = (data.segments.len(), width.isqrt());
        stats.read_time = start.elapsed();
        let queries =
            QueryTable::read(&common.input, &self.queries, (queries(width)?, &[]), &origin)?;
        let (in_features, crs) = (shown.features, origin.crs);
        Ok(Job { common, data, in_features, selected, crs, queries, output, builder, stats })
    }
}

impl Job<'_> {
    pub(super) fn build(
        &mut self,
        build: impl FnOnce(&[f64], &Builder) -> slantwise_query::Result<Shapes>,
    ) -> Result<Shapes> {
        let (_progress, numbers) =
            (Progress::start("building the index", None), self.data.segments.coordinates());
        Ok(timed(&mut self.stats.build_time, || build(numbers, &self.builder))?)
    }

    /// Refuses a faulty query, and GeoJSON unless the result is a list of shapes in the plane.
    pub(super) fn check(&self, ask: Ask, meeting: Meeting) -> Result<()> {
        let is_drawn = ask == Ask::Report && self.stats.dimension == 2;
        self.output
            .check_geometry(is_drawn, "only a report of shapes in the plane has geometry")?;
        (0..self.queries.records.len()).try_for_each(|query| {
            let checked = meeting.check(self.queries.records.record(query));
            checked.map_err(|error| self.queries.refusal(query, error))
        })
    }

    /// The positions of the shapes, or of the features, that a query finds.
    fn find(&self, index: &Shapes, meeting: Meeting, query: usize) -> Result<Vec<usize>> {
        let query = self.queries.records.record(query);
        Ok(match self.in_features {
            true => index.features(meeting, query, &|shape| self.data.owners[shape])?,
            false => index.report(meeting, query)?,
        })
    }

    pub(super) fn answer(mut self, ask: Ask, index: &Shapes, meeting: Meeting) -> Result<()> {
        let (queries, mut time) = (&self.queries.records, Duration::ZERO);
        if ask == Ask::Report {
            self.report(index, meeting, &mut time)?;
        } else {
            let cells = batch::collect(queries.len(), &mut time, &|query| {
                Ok(match ask {
                    Ask::Any => Cell::from(index.any(meeting, queries.record(query))?),
                    _ if self.in_features => self.find(index, meeting, query)?.len().into(),
                    _ => index.count(meeting, queries.record(query))?.into(),
                })
            })?;
            let name = if ask == Ask::Any { "any" } else { "count" };
            let mut rows = self.output.table(&["query", name])?;
            for (query, cell) in cells.into_iter().enumerate() {
                rows.push(&[queries.row(query).into(), cell], Figure::None)?;
            }
            rows.finish()?;
        }
        self.stats.query_time = time;
        self.finish(index, &|query| index.cost(meeting, query))
    }

    fn report(&self, index: &Shapes, meeting: Meeting, time: &mut Duration) -> Result<()> {
        let (queries, Features { segments, records, owners, .. }) =
            (&self.queries.records, &self.data);
        let is_drawn = self.output.wants_geometry() && self.stats.dimension == 2;
        let own = [("query", Kind::Integer), ("row", Kind::Integer)];
        let mut rows =
            start_table(&self.output, (&own, &self.selected), self.crs.as_ref(), is_drawn)?;
        let mut write = |query: usize, found: Vec<usize>| {
            found.into_iter().try_for_each(|at| {
                let row = if self.in_features { records.row(at) } else { segments.row(at) };
                let mut cells = vec![queries.row(query).into(), row.into()];
                if !self.selected.is_empty() {
                    let fields = records.fields(if self.in_features { at } else { owners[at] });
                    cells
                        .extend(self.selected.iter().zip(fields).map(|(own, text)| own.cell(text)));
                }
                match segments.record(at).as_chunks().0 {
                    _ if !is_drawn => rows.push(&cells, Figure::None),
                    _ if self.in_features => rows.push(&cells, Figure::Lines(&self.data.paths(at))),
                    [a, b] => rows.push(&cells, Figure::Segment(a, b)),
                    corners => rows.push(&cells, Figure::Polygons(&[vec![corners.to_vec()]])),
                }
            })
        };
        let find = |query| self.find(index, meeting, query);
        let progress = self.output.progress("reporting", queries.len());
        batch::stream(queries.len(), segments.len(), time, &progress, &find, &mut write)?;
        drop(progress);
        rows.finish()
    }

    /// Builds the index, and writes the first hit of each ray.
    pub(super) fn shoot(
        mut self,
        build: impl FnOnce(&[f64], &Builder) -> slantwise_query::Result<Shapes>,
    ) -> Result<()> {
        self.output.check_geometry(false, "the result has no geometry")?;
        let index = self.build(build)?;
        let rays = &self.queries.records;
        let hits = batch::collect(rays.len(), &mut self.stats.query_time, &|query| {
            index.shoot(rays.record(query)).map_err(|error| self.queries.refusal(query, error))
        })?;
        let mut rows = self.output.table(&["query", "row", "t"])?;
        for (query, hit) in hits.into_iter().enumerate() {
            let [row, t] = hit
                .map_or([Cell::Empty; 2], |(at, t)| [self.data.segments.row(at).into(), t.into()]);
            rows.push(&[rays.row(query).into(), row, t], Figure::None)?;
        }
        rows.finish()?;
        self.finish(&index, &|ray| index.shoot_cost(ray))
    }

    fn finish(
        self,
        index: &Shapes,
        cost: &(dyn Fn(&[f64]) -> slantwise_query::Result<Cost> + Sync),
    ) -> Result<()> {
        let (queries, mut stats) = (&self.queries.records, self.stats);
        stats.layout = Some(index.layout().name());
        (stats.leaves, stats.index_bytes) = (index.leaf_count(), index.bytes());
        if self.common.index.stats {
            let cost = |query| Ok(cost(queries.record(query))?);
            stats.costs = batch::collect(queries.len(), &mut Duration::default(), &cost)?;
        }
        self.common.finish(&stats);
        Ok(())
    }
}
