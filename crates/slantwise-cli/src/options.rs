//! The groups of options that commands share.

use std::fmt::Display;
use std::num::IntErrorKind::{NegOverflow, PosOverflow};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use slantwise::{Builder, InstructionSet, MAX_LEAF_SIZE, Method};
use slantwise_io::{
    Crs, Decimal, Delimiter, Encoding, Expression, GeometryKind, Queries, ReadOptions, Shape,
    Source, Table,
};
use slantwise_query::{Data, Hints, Options, Plan, Stats};

use crate::failure::{Failure, Result, explain};
use crate::progress::{Reading, Terminal, warn};

/// How the inputs are written. Whatever is not given is detected.
#[derive(Args, Debug)]
#[command(next_help_heading = "Input")]
pub(crate) struct InputOptions {
    /// The coordinate columns of DATA, by name or by position from 1
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub(crate) columns: Vec<String>,
    /// What separates fields: a character, or comma, semicolon, tab, bar, space or none
    #[arg(long, value_name = "MARK")]
    delimiter: Option<Delimiter>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The encoding of text without a byte-order mark, such as windows-1252
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
    /// The first record names the columns
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first record is data; the numeric columns are then x, y, z, column4, ...
    #[arg(long)]
    no_header: bool,
    /// Whether a table's lines that start with # are comments
    #[arg(long, value_name = "BOOL")]
    comments: Option<bool>,
    /// The inputs that the flags from --delimiter to --comments describe
    #[arg(long, value_name = "INPUT", default_value = "both")]
    dialect_of: Inputs,
    /// Pass over this many lines at the start of DATA
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    skip_lines: u64,
    /// Skip records with a missing or unusable value; the others keep their numbers
    #[arg(long)]
    skip_invalid: bool,
    /// Keep only the points that satisfy this condition on any numeric columns; rows keep their numbers
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    filter: Option<String>,
    /// The layer or sheet of DATA, if it has several
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
    /// The layer or sheet of the queries, if they have several
    #[arg(long, value_name = "NAME")]
    queries_table: Option<String>,
    /// Go on although the inputs state different coordinate systems
    #[arg(long)]
    pub(crate) ignore_crs: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Inputs {
    Data,
    Queries,
    Both,
}

impl InputOptions {
    /// DATA as points. Once their coordinates are chosen, they need [`Self::apply_filter`].
    pub(crate) fn open_points(&self, path: &Path) -> Result<Data<'static>> {
        Ok(Data::open(path, &self.read_options(Inputs::Data))?)
    }

    /// [`Self::open_points`] while `first` reads another input, whose warnings and errors come first.
    pub(crate) fn open_points_after<T>(
        &self,
        path: &Path,
        first: impl FnOnce() -> Result<T>,
    ) -> Result<(T, Data<'static>)> {
        // A pipe may keep us waiting, when the other input has failed already.
        if !path.is_file() {
            return Ok((first()?, self.open_points(path)?));
        }
        let (reading, mut options) = (Arc::new(Reading::held()), self.data_options());
        options.observer = Some(reading.clone());
        let mut data = None;
        let other = rayon::in_place_scope(|scope| {
            scope.spawn(|_| data = Some(Data::open(path, &options)));
            first()
        })?;
        reading.release();
        Ok((other, data.unwrap_or_else(|| Data::open(path, &options))?))
    }

    /// DATA as points with no ranges to choose their coordinates, less those that are filtered out.
    pub(crate) fn points(
        &self,
        path: &Path,
        planar: bool,
    ) -> Result<slantwise_query::Source<'static>> {
        let mut hints = Hints::default();
        (hints.columns, hints.planar) = (&self.columns, planar);
        let mut source = self.open_points(path)?.choose(hints)?;
        self.apply_filter(&mut source)?;
        Ok(source)
    }

    pub(crate) fn filter(&self) -> Result<Option<Expression>> {
        let parsed = self.filter.as_deref().map(Expression::parse).transpose();
        parsed.map_err(|error| Failure::from(error.in_file("--filter")).into_usage())
    }

    pub(crate) fn apply_filter(&self, source: &mut slantwise_query::Source<'_>) -> Result<()> {
        let Some(condition) = self.filter()? else { return Ok(()) };
        warn_of("--filter", condition.warnings());
        source.filter(&condition).map_err(|error| match error {
            slantwise_query::Error::Input(error) => error.in_file("--filter").into(),
            other => other.into(),
        })
    }

    /// Refuses inputs whose coordinate systems differ, and warns if that cannot be told.
    pub(crate) fn check_crs(
        &self,
        data: (&str, Option<&Crs>),
        queries: (&str, Option<&Crs>),
    ) -> Result<()> {
        if !self.ignore_crs {
            Crs::check(data, queries)?.iter().for_each(|doubt| warn(&explain(doubt)));
        }
        Ok(())
    }

    /// DATA as a table of something other than points.
    pub(crate) fn open_shapes(&self, path: &Path, kind: GeometryKind) -> Result<Table> {
        if self.filter.is_some() {
            return Err(Failure::usage("--filter is for commands on points"));
        }
        self.open_table(path, kind)
    }

    /// DATA as a table, which an index file is not. The caller sees to [`Self::filter`].
    pub(crate) fn open_table(&self, path: &Path, kind: GeometryKind) -> Result<Table> {
        if slantwise_query::is_index_file(path) {
            return Err(Failure::data(format_args!(
                "{}: this is an index file, and a table is needed here",
                path.display()
            )));
        }
        let mut options = self.read_options(Inputs::Data);
        options.geometry_kind = kind;
        Ok(Table::open(path, &options)?)
    }

    /// For [`Queries::read`].
    pub(crate) fn open_queries(&self, path: &Path) -> Result<Source> {
        Ok(Source::open(path, &self.read_options(Inputs::Queries))?)
    }

    /// Queries that are points, segments, rays or simplices.
    pub(crate) fn open_query_table(&self, path: &Path, kind: GeometryKind) -> Result<Table> {
        let mut options = self.read_options(Inputs::Queries);
        options.geometry_kind = kind;
        Ok(Table::open(path, &options)?)
    }

    pub(crate) fn data_options(&self) -> ReadOptions {
        self.read_options(Inputs::Data)
    }

    fn read_options(&self, input: Inputs) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.skip_invalid = self.skip_invalid;
        (options.skip_lines, options.layer) = match input {
            Inputs::Data => (self.skip_lines, self.table.clone()),
            _ => (0, self.queries_table.clone()),
        };
        options.observer = Some(Arc::new(Reading::default()));
        if self.dialect_of == input || self.dialect_of == Inputs::Both {
            (options.delimiter, options.decimal, options.encoding) =
                (self.delimiter, self.decimal, self.encoding);
            options.header = (self.header || self.no_header).then_some(self.header);
            options.comments = self.comments;
        }
        options
    }
}

/// How the index is built and searched. None of it changes an answer.
#[derive(Args, Debug)]
#[command(next_help_heading = "Index")]
pub(crate) struct IndexOptions {
    /// Whether the points are streamed or how they are grouped; it changes the cost, never an answer
    #[arg(long, default_value = "auto", value_parser = method_parser(), ignore_case = true)]
    pub(crate) method: Plan,
    /// The seed of the method's random choices
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = within(0, u64::MAX))]
    pub(crate) seed: u64,
    /// The number of threads, up to a limit of 1024 [default: one for each core]
    #[arg(long, value_name = "N", value_parser = up_to(1024))]
    threads: Option<usize>,
    /// The most points in a leaf
    #[arg(long, value_name = "N", value_parser = up_to(MAX_LEAF_SIZE))]
    pub(crate) leaf_size: Option<usize>,
    /// The parts of a node with --method polynomial: a number, or a power such as n^0.4 [default: 16]
    #[arg(long, value_name = "R")]
    fan_out: Option<slantwise::FanOut>,
    /// The cuttings of --method chan-strict, chan-loglog, matousek and wang: sampled, medians, bisection, chazelle, randomised or deterministic
    #[arg(long, value_name = "NAME")]
    cutting: Option<slantwise::tree::Construction>,
    /// The vector instructions to use [default: the processor's best]
    #[arg(long, value_name = "SET", value_parser = instructions_parser())]
    pub(crate) simd: Option<InstructionSet>,
    /// End standard error with a line of JSON about the index and the cost of the queries
    #[arg(long)]
    pub(crate) stats: bool,
}

impl IndexOptions {
    /// Applies `--threads`. Call it once, before any parallel work.
    pub(crate) fn start_threads(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0));
        pool.build_global()
            .map_err(|error| Failure::data(format_args!("cannot start threads: {error}")))
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::with_plan(self.method);
        (options.seed, options.leaf_size) = (self.seed, self.leaf_size);
        options.fan_out = self.fan_out.unwrap_or_default();
        options.cutting = self.cutting;
        options.instructions = self.simd.unwrap_or_default();
        options.measures_costs = self.stats;
        options.watcher = Some(Arc::new(Terminal::default()));
        options
    }

    /// The builder of shapes, spanning trees and triangulations, and the statistics that name it.
    pub(crate) fn builder(&self) -> Result<(Builder, Stats)> {
        if self.leaf_size.is_some() {
            let message = "this command chooses its own leaf sizes; leave out --leaf-size";
            return Err(Failure::usage(message));
        }
        let (method, instructions) = (self.method.method()?, self.simd.unwrap_or_default());
        let mut stats = Stats::default();
        stats.method = if method == Method::Auto { Method::Chan } else { method }.name();
        stats.simd = instructions.name();
        let builder = Builder::new().method(method).seed(self.seed).instructions(instructions);
        Ok((self.cutting.into_iter().fold(builder, Builder::cutting), stats))
    }

    /// [`Self::options`] for a command that needs a tree.
    pub(crate) fn tree_options(&self) -> Result<Options> {
        self.method.method()?;
        Ok(self.options())
    }
}

fn warn_of(flag: &str, warnings: impl IntoIterator<Item = slantwise_io::Error>) {
    warnings.into_iter().for_each(|warning| warn(&explain(&warning.in_file(flag))));
}

/// Parses a count from 1 to `limit`.
pub(crate) fn up_to(limit: usize) -> impl TypedValueParser<Value = usize> {
    within(1, limit)
}

/// Parses a whole number. One that its type cannot hold is outside the limit like any other.
pub(crate) fn within<T>(least: T, most: T) -> impl TypedValueParser<Value = T>
where
    T: TryFrom<i128> + PartialOrd + Display + Copy + Send + Sync + 'static,
{
    move |text: &str| {
        let number = match text.parse::<i128>() {
            Ok(number) => T::try_from(number).ok(),
            Err(error) if matches!(error.kind(), PosOverflow | NegOverflow) => None,
            Err(_) => return Err("expected a whole number".to_owned()),
        };
        let number = number.filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("outside the limit of {least} to {most}"))
    }
}

fn method_parser() -> impl TypedValueParser<Value = Plan> {
    PossibleValuesParser::new(Plan::all().map(Plan::name)).try_map(|name| name.parse::<Plan>())
}

fn instructions_parser() -> impl TypedValueParser<Value = InstructionSet> {
    PossibleValuesParser::new(["avx512", "avx2", "portable"]).try_map(|name| {
        InstructionSet::available()
            .into_iter()
            .find(|set| set.name() == name)
            .ok_or("this processor lacks these instructions")
    })
}

/// The ranges to ask about. A command that needs some marks the group `ranges` as required.
#[derive(Args, Debug)]
#[command(next_help_heading = "Ranges")]
#[group(id = "ranges", multiple = false)]
pub(crate) struct RangeOptions {
    /// One range: an expression such as 'x + 2*y < 5', or a WKT polygon
    #[arg(long = "where", value_name = "EXPR", allow_hyphen_values = true)]
    range: Option<String>,
    /// Many ranges: a file of polygons, or text with one range a line
    #[arg(long, value_name = "FILE")]
    pub(crate) queries: Option<PathBuf>,
}

impl RangeOptions {
    pub(crate) fn read(&self, input: &InputOptions, label: Option<&str>) -> Result<Queries> {
        self.read_with(input, label, false)
    }

    /// With `keeps_properties`, each zone keeps its own fields.
    pub(crate) fn read_with(
        &self,
        input: &InputOptions,
        label: Option<&str>,
        keeps_properties: bool,
    ) -> Result<Queries> {
        match (&self.range, &self.queries) {
            (Some(text), _) => {
                let one = Queries::single("--where", text);
                let one = one.map_err(|error| Failure::from(error).into_usage())?;
                for shape in one.queries.iter().map(|query| &query.shape) {
                    match shape {
                        Shape::Expression(range) => warn_of("--where", range.warnings()),
                        polygons => warn_of("--where", polygons.stray_hole()),
                    }
                }
                Ok(one)
            }
            (None, Some(path)) => {
                Ok(Queries::read_with(input.open_queries(path)?, label, keeps_properties)?)
            }
            (None, None) => Ok(Queries::default()),
        }
    }
}
