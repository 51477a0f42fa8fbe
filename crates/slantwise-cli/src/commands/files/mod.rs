//! `build`, `insert`, `remove` and `verify`: making and keeping index files.

mod feed;

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use slantwise::disk::MIN_MEMORY;
use slantwise::{FileError, FileOptions, FileSummary, FileWriter, IndexFile, Structure};
use slantwise_io::{Layout, PointHints, Selection, Table};

use crate::data::Points;
use crate::dimension::{self, with_dimension};
use crate::failure::{Failure, Result, say};
use crate::options::{IndexOptions, InputOptions};
use crate::output::Output;
use crate::progress::{Progress, warn};
use crate::stats::{Stats, timed};
use crate::{engine, index_file};

/// Write an index file, which every command on points takes as DATA
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise build places.csv --weight population -o places.slw")]
pub(crate) struct Build {
    /// The points: a table, GeoJSON or WKT; - is standard input
    data: PathBuf,
    /// The index file to write, whole or not at all
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,
    /// Keep this column, so that `sum` can add it up
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// What the file holds; all but `tree` spend space to report halfspaces in fewer blocks
    #[arg(long, default_value = "tree", value_parser = structure_parser(), ignore_case = true)]
    structure: Structure,
    /// The most heap that this build and later updates may take, such as 256M or 2G
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    #[command(flatten)]
    input: InputOptions,
    #[command(flatten)]
    index: IndexOptions,
}

/// Add records to an index file; their rows go on from the highest ever given
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise insert places.slw new-places.csv")]
pub(crate) struct Insert {
    /// The index file
    index: PathBuf,
    /// The new points, with the index's columns; - is standard input
    data: PathBuf,
    /// The column of the weights [default: the one that the index names]
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    #[command(flatten)]
    input: InputOptions,
}

/// Remove records from an index file; the other rows keep their numbers
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise remove places.slw --rows closed.csv")]
pub(crate) struct Remove {
    /// The index file
    index: PathBuf,
    /// A table with a column `row`, or with one column only; - is standard input
    #[arg(long, value_name = "FILE")]
    rows: PathBuf,
    #[command(flatten)]
    input: InputOptions,
}

/// Read and check all of an index file
#[derive(Args, Debug)]
#[command(after_help = "Example:\n  slantwise verify places.slw")]
pub(crate) struct Verify {
    /// The index file
    index: PathBuf,
}

fn structure_parser() -> impl TypedValueParser<Value = Structure> {
    PossibleValuesParser::new(Structure::ALL.iter().map(|structure| structure.name()))
        .try_map(|name| name.parse::<Structure>())
}

/// Bytes, or powers of 1024 of them.
fn parse_size(text: &str) -> std::result::Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.to_lowercase();
    let unit = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == unit);
    let (Ok(number), Some(power)) = (number.trim().parse::<f64>(), power) else {
        return Err("expected a size such as 256M or 2G".into());
    };
    let bytes = (number * 1024_f64.powi(power as i32)) as usize;
    if bytes < MIN_MEMORY {
        Err(format!("below the limit of {}M", MIN_MEMORY >> 20))
    } else {
        Ok(bytes)
    }
}

fn names_of(table: &Table, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| table.columns()[column].name().to_owned()).collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Build {
    pub(crate) fn run(self) -> Result<()> {
        if self.output == Path::new("-") {
            return Err(Failure::usage("an index must be a file; it cannot go to standard output"));
        }
        Output::new(Some(&self.output), &[&self.data])?;
        self.index.start_threads()?;
        let mut table = self.input.open_data(&self.data)?;
        let mut hints = PointHints::default();
        hints.weight = self.weight.as_deref();
        let mut selection =
            Selection::new(table.choose(Layout::Points(hints), &self.input.columns)?);
        selection.weight = self.weight.as_ref().map(|name| table.find(name)).transpose()?;
        let names = names_of(&table, &selection.coordinates);
        dimension::check(names.len())?;

        let mut options =
            FileOptions::default().columns(&names).structure(self.structure).seed(self.index.seed);
        options =
            names_of(&table, selection.weight.as_slice()).iter().fold(options, FileOptions::weight);
        options = self.memory.into_iter().fold(options, FileOptions::memory);
        let mut records = table.numbers(selection);
        let stats = if self.index.suits_files() {
            let writer = with_dimension!(names.len(), D => {
                let writer = FileWriter::<D>::create(&self.output, &options).map_err(|error| match error {
                    FileError::Unsuitable { .. } => Failure::usage(error),
                    _ => error.into(),
                })?;
                Ok(Box::new(writer) as Box<dyn feed::Writer>)
            })?;
            feed::feed(&mut records, writer, Some(&self.index))?.1
        } else {
            self.save(Points::of(records.read_all()?, names), &options)?
        };
        say(format_args!(
            "{}: {}, {} bytes",
            self.output.display(),
            counted(stats.points, "point"),
            stats.index_bytes
        ));
        if self.index.stats {
            stats.print();
        }
        Ok(())
    }

    /// Builds the tree in memory, by another method or with another leaf size.
    fn save(&self, points: Points, options: &FileOptions) -> Result<Stats> {
        let count = points.records.len();
        if self.memory.is_some() || count > 0 && points.records.row(count - 1) != count as u64 - 1 {
            return Err(Failure::usage(
                "--method and --leaf-size go neither with --memory nor with skipped records",
            ));
        }
        let weights = points.records.weights().map(|weights| feed::weights(weights, 0..count));
        with_dimension!(points.dimension(), D => {
            let (index, Stats { mut build_time, .. }) = engine::index::<D>(&points, &self.index)?;
            let file = timed(&mut build_time, || IndexFile::save(&self.output, &index, weights.as_ref(), options))?;
            Ok(Stats { build_time, ..engine::stats_of(&file, &self.index)? })
        })
    }
}

impl Insert {
    pub(crate) fn run(self) -> Result<()> {
        let summary = FileSummary::read(&self.index)?;
        if summary.weight.is_none() && self.weight.is_some() {
            return Err(FileError::NoWeights.into());
        }
        let (names, mut table) = (index_file::names(&summary), self.input.open_data(&self.data)?);
        let mut selection =
            Selection::new(table.choose(Layout::PointsLike(&names), &self.input.columns)?);
        let weight = self.weight.as_ref().or(summary.weight.as_ref());
        selection.weight = weight.map(|name| table.find(name)).transpose()?;
        if self.input.columns.is_empty() {
            check_names(&table, &selection.coordinates, &names)?;
        }
        let writer = with_dimension!(summary.dimension, D => {
            Ok(Box::new(FileWriter::<D>::append(&self.index)?) as Box<dyn feed::Writer>)
        })?;
        let (given, stats) = feed::feed(&mut table.numbers(selection), writer, None)?;
        let rows = if given.is_empty() {
            String::new()
        } else {
            format!("rows {} to {} given; ", given.start, given.end - 1)
        };
        say(format_args!(
            "{}: {rows}{} in all",
            self.index.display(),
            counted(stats.points, "point")
        ));
        Ok(())
    }
}

/// What is inserted stays, so columns that were not found by name must not pass in silence.
fn check_names(table: &Table, chosen: &[usize], names: &[String]) -> Result<()> {
    let found: Vec<Option<usize>> = names.iter().map(|name| table.find(name).ok()).collect();
    let (theirs, ours) = (names_of(table, chosen).join(", "), names.join(", "));
    if found.iter().zip(chosen).any(|(found, chosen)| found.is_some_and(|found| found != *chosen)) {
        return Err(Failure::data(format_args!(
            "{}: its columns {theirs} do not match the index's, {ours}\nhint: --columns picks the coordinates, by name or by position",
            table.name()
        )));
    }
    if found.contains(&None) {
        warn(&format!("{}: reading {theirs} as the index's {ours}", table.name()));
    }
    Ok(())
}

impl Remove {
    pub(crate) fn run(self) -> Result<()> {
        let mut index = index_file::open(&self.index)?;
        let table = self.input.open_data(&self.rows)?;
        let column = match &self.input.columns[..] {
            [] if table.columns().len() == 1 => 0,
            [] => table.find("row")?,
            [name] => table.find(name)?,
            _ => return Err(Failure::usage("--columns takes one column here, that of the rows")),
        };
        let name = table.name().to_owned();
        let records = table.numbers(Selection::new(vec![column])).read_all()?;
        let refuse = |at: usize, cause: &dyn std::fmt::Display| {
            let line = records.line(at).map(|line| format!(", line {line}")).unwrap_or_default();
            Failure::data(format_args!(
                "{name}{line}, column {}: {cause}; nothing was removed",
                column + 1
            ))
        };
        let rows: Vec<usize> = records.coordinates().iter().map(|&row| row as usize).collect();
        if let Some(at) =
            rows.iter().zip(records.coordinates()).position(|(&row, &value)| row as f64 != value)
        {
            return Err(refuse(at, &"a row is a whole number from 0"));
        }
        let progress = Progress::start("removing", None);
        let removed = index.remove(&rows).map_err(|error| match error {
            FileError::NoSuchRow(row) => {
                refuse(rows.iter().position(|&other| other == row).unwrap_or(0), &error)
            }
            _ => error.into(),
        })?;
        drop(progress);
        let left = counted(index.summary().points, "point");
        say(format_args!(
            "{}: {} removed; {left} left",
            self.index.display(),
            counted(removed, "row")
        ));
        Ok(())
    }
}

impl Verify {
    pub(crate) fn run(self) -> Result<()> {
        let (index, progress) =
            (index_file::open(&self.index)?, Progress::start("verifying", None));
        index.validate()?;
        drop(progress);
        let summary = index.summary();
        let text = format!(
            "{}: sound\npoints      {}\n{}",
            self.index.display(),
            summary.points,
            describe(&summary)
        );
        Output::new(None, &[])?.text(text)
    }
}

/// The lines that `verify` and `inspect` print about a file.
pub(crate) fn describe(summary: &FileSummary) -> String {
    let FileSummary { version, structure, removed, next_row, runs, bytes, unused_bytes, .. } =
        summary;
    let weight = summary.weight.as_ref().map(|name| format!("; weight {}", name.escape_debug()));
    format!(
        "file        {bytes} bytes, {unused_bytes} of them unused; format version {version}\n\
         columns     {}{}\n\
         structure   {structure}, in {}\n\
         rows        {next_row} given; {removed} removed that still take room\n",
        index_file::names(summary).join(", ").escape_debug(),
        weight.unwrap_or_default(),
        counted(*runs, "run"),
    )
}
