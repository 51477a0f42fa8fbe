//! Questions about the points in ranges: what all of them read, and check, before they start.

mod records;
mod zones;

use std::path::{Path, PathBuf};

use clap::Args;
use slantwise_io::{Crs, Figure, Queries, Query, Shape, Table};
use slantwise_query::{Hints, Options, Question, Radius, Ranges, Source, Stats};

pub(crate) use self::records::{Assign, Report};
pub(crate) use self::zones::{Any, Count, Sum, Summarize};
use crate::failure::Result;
use crate::options::{IndexOptions, InputOptions, RangeOptions};
use crate::output::{Output, OutputOptions};
use crate::stats;

#[derive(Args, Debug)]
#[command(mut_group("ranges", |group| group.required(true)))]
struct Common {
    /// The points: a table, a GIS file, a folder of parts or an index file; - is standard input
    data: PathBuf,
    #[command(flatten)]
    ranges: RangeOptions,
    /// Take --queries as points, and search round each: a number, a column of that table, or a length such as 250km, 30m or 5mi, which implies --globe
    #[arg(
        long,
        value_name = "R",
        conflicts_with = "range",
        allow_hyphen_values = true,
        help_heading = "Ranges"
    )]
    radius: Option<Radius>,
    /// Take the coordinates as longitude and latitude: edges are great circles, and lengths are metres
    #[arg(long, help_heading = "Ranges")]
    globe: bool,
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

/// Which ranges a record counts for.
#[derive(Args, Debug)]
struct Membership {
    /// Count a record only for the lowest range that holds it, as on a shared border
    #[arg(long)]
    once: bool,
    /// Add the records that are in no range, last and with an empty query
    #[arg(long)]
    outside: bool,
}

impl Membership {
    fn apply(&self, mut question: Question) -> Question {
        (question.once, question.outside) = (self.once, self.outside);
        question
    }
}

/// A question whose ranges have been read, and whose data is open.
struct Job {
    queries: Queries,
    ranges: Ranges,
    options: Options,
    /// The coordinate systems that the data and the ranges state.
    systems: [Option<Crs>; 2],
}

impl Common {
    /// Checks the files and starts the threads.
    fn prepare(&self) -> Result<Output> {
        let inputs: Vec<&Path> =
            [Some(&*self.data), self.ranges.queries.as_deref()].into_iter().flatten().collect();
        let output = self.output.prepare(&inputs)?;
        self.index.start_threads()?;
        Ok(output)
    }

    /// With `keeps_properties`, each zone keeps its own fields.
    fn start<'a>(
        &'a self,
        mut hints: Hints<'a>,
        keeps_properties: bool,
    ) -> Result<(Job, Source<'static>)> {
        let (input, label) = (&self.input, self.label.as_deref());
        hints.columns = &input.columns;
        hints.globe = self.globe || self.radius.as_ref().is_some_and(Radius::implies_globe);
        let (queries, (mut source, ranges)) =
            match self.radius.as_ref().zip(self.ranges.queries.as_ref()) {
                Some((radius, path)) => {
                    let source = input.open_points(&self.data)?.choose(hints)?;
                    let centres = Table::new(input.open_queries(path)?)?;
                    let queries = source.balls(centres, radius, label, keeps_properties)?;
                    let ranges = source.ranges(&queries)?;
                    (queries, (source, ranges))
                }
                None => {
                    let read = || self.ranges.read_with(input, label, keeps_properties);
                    let (queries, data) = input.open_points_after(&self.data, read)?;
                    let asked = data.ask(&queries, hints)?;
                    (queries, asked)
                }
            };
        let options = self.index.options();
        source.check_space(&queries, self.input.ignore_crs, &options)?;
        self.input.apply_filter(&mut source)?;
        let systems = [source.crs().cloned(), queries.crs.clone()];
        Ok((Job { queries, ranges, options, systems }, source))
    }

    fn finish(&self, stats: &Stats) {
        if self.index.stats {
            stats::print(stats);
        }
    }
}

impl Job {
    /// Whether a result can show a range: a polygon, or the centre of a ball.
    fn has_figures(&self) -> bool {
        self.queries.queries.iter().any(|query| !matches!(figure(query), Figure::None))
    }

    /// The coordinate system of a result that shows the data's points, or else the zones. Where
    /// their own file is silent, the other's holds for both.
    fn crs(&self, shows_points: bool) -> Option<&Crs> {
        let [own, other] =
            [!shows_points, shows_points].map(|at| self.systems[at as usize].as_ref());
        own.or(other)
    }
}

fn figure(query: &Query) -> Figure<'_> {
    match &query.shape {
        Shape::Polygons(parts) => Figure::Polygons(parts),
        Shape::Ball(centre, _) if matches!(centre.len(), 2 | 3) => Figure::Point(centre),
        _ => Figure::None,
    }
}
