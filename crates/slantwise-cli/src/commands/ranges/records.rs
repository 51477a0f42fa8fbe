//! `report` and `assign`: a row for each record.

use clap::Args;
use slantwise_io::{Block, Cell, Column, Encoder, Field, Figure, Format, Kind, Schema};
use slantwise_query::{Hints, Listing, Question, Source};

use super::{Common, Job, Membership};
use crate::failure::{Failure, Result};
use crate::output::{Output, Rows};

/// List the rows of the points in each range
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise report places.csv --where '0 <= lat - 0.5*lon - 40 <= 0.1' --select name,population"
)]
pub(crate) struct Report {
    #[command(flatten)]
    membership: Membership,
    #[command(flatten)]
    records: Records,
}

/// Give each record the lowest range that holds it
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise assign places.csv --queries regions.geojson --label name --select '*' -o places.parquet"
)]
pub(crate) struct Assign {
    #[command(flatten)]
    records: Records,
}

#[derive(Args, Debug)]
struct Records {
    /// Append these fields of each record; '*' is all of them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    select: Vec<String>,
    #[command(flatten)]
    common: Common,
}

impl Report {
    pub(crate) fn run(self) -> Result<()> {
        let (layout, source) = self.records.start(false)?;
        let Job { ranges, options, .. } = &layout.job;
        let report = source.report(ranges, &self.membership.apply(Question::default()), options)?;
        let (mut rows, progress) =
            (layout.table()?, layout.output.progress("reporting", ranges.len()));
        let encoder = rows.encoder();
        let stats = report.list(&mut |listing| {
            progress.set(listing.range(0).unwrap_or(ranges.len()) as u64);
            Ok(rows.append(layout.encode(listing, &encoder))?)
        })?;
        drop(progress);
        rows.finish()?;
        self.records.common.finish(&stats);
        Ok(())
    }
}

impl Assign {
    pub(crate) fn run(self) -> Result<()> {
        let (layout, source) = self.records.start(true)?;
        let mut rows = layout.table()?;
        let encoder = rows.encoder();
        let stats = source.assign(
            &layout.job.ranges,
            &layout.job.options,
            &|listing| Ok(layout.encode(listing, &encoder)),
            &mut |block| Ok(rows.append(block)?),
        )?;
        rows.finish()?;
        self.records.common.finish(&stats);
        Ok(())
    }
}

/// How records are written.
struct Layout<'a> {
    job: Job,
    output: Output,
    label: Option<&'a str>,
    selected: Vec<Column>,
    /// Whether the row comes before the query, and is written while the data is still being read.
    is_by_row: bool,
    draws: bool,
}

impl Records {
    fn start(&self, is_by_row: bool) -> Result<(Layout<'_>, Source<'static>)> {
        let (output, mut hints) = (self.common.prepare()?, Hints::default());
        if output.format == Format::Svg {
            return Err(Failure::usage(
                "a map shows zones\nhint: summarize draws one, and plot draws points",
            ));
        }
        // Parquet is a plain table, unless it is to hold the whole records.
        let is_whole = self.select.iter().any(|name| name == "*");
        hints.draws = output.wants_geometry() && (output.format != Format::Parquet || is_whole);
        let (job, mut source) = self.common.start(hints, false)?;
        source.select(&self.select)?;
        let has_places = matches!(source.drawn(), 2 | 3);
        output.check_geometry(has_places, "a point needs 2 or 3 coordinates")?;
        let is_wanted = output.format != Format::Parquet || source.table().has_geometry();
        let (draws, selected) =
            (hints.draws && has_places && is_wanted, source.selected().to_vec());
        let label = self.common.label.as_deref();
        Ok((Layout { job, output, label, selected, is_by_row, draws }, source))
    }
}

impl Layout<'_> {
    fn table(&self) -> Result<Rows> {
        let mut fields = vec![Field::new("query", Kind::Integer)];
        fields.extend(self.label.map(|name| Field::new(name, Kind::Text)));
        fields.insert(
            if self.is_by_row { 0 } else { fields.len() },
            Field::new("row", Kind::Integer),
        );
        fields.extend(self.selected.iter().map(|column| Field::new(column.name(), column.kind())));
        let mut schema = Schema::new(fields);
        (schema.crs, schema.has_geometry) = (self.job.crs(true), self.draws);
        self.output.start(schema, self.is_by_row)
    }

    fn encode(&self, listing: Listing<'_>, encoder: &Encoder) -> Block {
        let (mut block, mut cells) = (encoder.block(), Vec::new());
        for (at, row) in listing.rows().iter().enumerate() {
            let query = listing.range(at).map(|range| &self.job.queries.queries[range]);
            cells.clear();
            if self.is_by_row {
                cells.push(row.into());
            }
            cells.push(query.map_or(Cell::Empty, |query| query.number.into()));
            if self.label.is_some() {
                cells.push(
                    query.and_then(|query| query.label.as_deref()).map_or(Cell::Empty, Cell::Text),
                );
            }
            if !self.is_by_row {
                cells.push(row.into());
            }
            let figure = listing.describe(at, &mut cells);
            block.push(&cells, if self.draws { figure } else { Figure::None });
        }
        block
    }
}
