//! `count`, `sum`, `any` and `summarize`: a row for each range.

use clap::Args;
use slantwise_io::{Cell, Column, Field, Figure, Format, Kind, Schema};
use slantwise_query::{Hints, Question, Row, Statistic, Value};

use super::{Common, Job, Membership, figure};
use crate::failure::{Failure, Result};
use crate::output::Output;

/// Count the points in each range
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise count stocks.csv --where 'price - 10*earnings < 0'")]
pub(crate) struct Count {
    #[command(flatten)]
    zones: Zones,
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
    zones: Zones,
}

/// Say whether each range holds a point
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise any places.csv --where 'POLYGON ((10 45, 12 45, 11 47, 10 45))'"
)]
pub(crate) struct Any {
    #[command(flatten)]
    zones: Zones,
}

/// Give exact statistics of the points in each range
#[derive(Args, Debug)]
#[command(
    after_help = "Example:\n  slantwise summarize places.csv --queries regions.geojson --label name --agg count,mean:population -o regions.gpkg"
)]
pub(crate) struct Summarize {
    /// The statistics: count, and count, sum, mean, min, max, std, median or distinct of a column, as in mean:price
    #[arg(long, value_name = "A,B:COLUMN", value_delimiter = ',', default_value = "count")]
    agg: Vec<String>,
    /// Give a row for each value of this column that occurs in the range
    #[arg(long, value_name = "COLUMN")]
    by: Option<String>,
    #[command(flatten)]
    zones: Zones,
}

#[derive(Args, Debug)]
struct Zones {
    #[command(flatten)]
    membership: Membership,
    #[command(flatten)]
    common: Common,
}

impl Count {
    pub(crate) fn run(self) -> Result<()> {
        self.zones.answer(Question::new([Statistic::count()]), None)
    }
}

impl Any {
    pub(crate) fn run(self) -> Result<()> {
        self.zones.answer(Question::new([Statistic::any()]), None)
    }
}

impl Sum {
    pub(crate) fn run(self) -> Result<()> {
        self.zones.answer(Question::new([Statistic::weight(&self.weight)]), Some(&self.weight))
    }
}

impl Summarize {
    pub(crate) fn run(self) -> Result<()> {
        let mut question = Question::parse(&self.agg)?;
        question.by = self.by;
        self.zones.answer(question, None)
    }
}

impl Zones {
    fn answer(&self, question: Question, weight: Option<&str>) -> Result<()> {
        let (question, output) = (self.membership.apply(question), self.common.prepare()?);
        if output.format == Format::Svg && question.by.is_some() {
            return Err(Failure::usage(
                "a map has one colour for each zone, so it cannot show --by",
            ));
        }
        let (mut hints, measures) = (Hints::default(), question.measures());
        (hints.weight, hints.measures) =
            (weight, if weight.is_none() { &measures[..] } else { &[] });
        let (job, source) = self.common.start(hints, output.wants_geometry())?;
        let has_figures = job.has_figures() || job.queries.queries.is_empty();
        output.check_geometry(has_figures, "no range is a polygon")?;
        let by = question.by.iter().flat_map(|name| source.table().find(name));
        let by = by.map(|at| source.table().columns()[at].clone()).next();
        let summary = source.summarize(&job.ranges, &question, &job.options)?;
        let label = self.common.label.as_deref();
        write(&output, &job, label, by.as_ref(), &question, &summary.rows())?;
        self.common.finish(summary.stats());
        Ok(())
    }
}

/// The columns are the query, its label, the group, the statistics, and the zone's own.
fn write(
    output: &Output,
    job: &Job,
    label: Option<&str>,
    by: Option<&Column>,
    question: &Question,
    rows: &[Row],
) -> Result<()> {
    let is_label = |column: &Column| label.is_some_and(|name| name == column.name());
    let (labelling, own): (Vec<_>, Vec<_>) =
        job.queries.columns.iter().enumerate().partition(|(_, column)| is_label(column));
    // A typed format keeps the label's type, as for any other property. GeoJSON has it as text.
    let labelling = labelling.first().map(|own| own.1).filter(|_| output.format.is_binary());

    let mut fields = vec![Field::new("query", Kind::Integer)];
    fields.extend(label.map(|name| Field::new(name, labelling.map_or(Kind::Text, Column::kind))));
    fields.extend(by.map(|column| Field::new(column.name(), column.kind())));
    let mapped = Some(fields.len());
    for (at, statistic) in question.statistics.iter().enumerate() {
        let has_floats =
            rows.iter().all(|row| matches!(row.values[at], Value::Float(_) | Value::Missing));
        let kind = if has_floats && !rows.is_empty() { Kind::Float } else { Kind::Unstated };
        fields.push(Field::new(statistic.name(), kind));
    }
    fields.extend(own.iter().map(|(_, column)| Field::new(column.name(), column.kind())));
    let mut schema = Schema::new(fields);
    (schema.crs, schema.has_geometry) = (job.crs(false), job.has_figures());
    schema.spherical_edges = job.queries.spherical_edges || job.ranges.is_on_globe();
    (schema.mapped, schema.label) = (mapped, label.map(|_| 1));
    let mut table = output.typed(schema)?;

    let mut cells = Vec::new();
    for row in rows {
        let query = row.range.map(|at| &job.queries.queries[at]);
        cells.clear();
        cells.push(query.map_or(Cell::Empty, |query| query.number.into()));
        cells.extend(label.map(|_| {
            match (query.and_then(|query| query.label.as_deref()), labelling) {
                (Some(text), Some(column)) => property(column, text),
                (text, _) => text.map_or(Cell::Empty, Cell::Text),
            }
        }));
        cells.extend(row.group.iter().chain(&row.values).map(Cell::from));
        let field =
            |&(at, column): &(usize, _)| query.map(|query| property(column, &query.fields[at]));
        cells.extend(own.iter().map(|own| field(own).unwrap_or(Cell::Empty)));
        table.push(&cells, query.map_or(Figure::None, figure))?;
    }
    table.finish()
}

fn property<'a>(column: &Column, text: &'a str) -> Cell<'a> {
    if text.is_empty() { Cell::Empty } else { column.cell(text) }
}
