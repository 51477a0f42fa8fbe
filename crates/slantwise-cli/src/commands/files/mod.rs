//! `build`, `insert`, `remove` and `verify`: making and keeping index files.

mod update;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use slantwise::disk::{self, MIN_MEMORY};
use slantwise::{FileError, FileOptions, FileSummary, Structure};
use slantwise_io::{Chunk, GeometryKind, Layout, PointHints, Selection};
use slantwise_query::{Error, Index, Options, Writer, check_dimension, stored_names, weights_of};

pub(crate) use self::update::{Insert, Remove};
use super::common::names_of;
use crate::failure::{Failure, Result, explain, say};
use crate::options::{IndexOptions, InputOptions};
use crate::output::Output;
use crate::progress::{Progress, warn};
use crate::stats;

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
        let (building, condition) = (self.index.tree_options()?, self.input.filter()?);
        let mut table = self.input.open_table(&self.data, GeometryKind::Points)?;
        let mut hints = PointHints::default();
        hints.weight = self.weight.as_deref();
        let mut selection =
            Selection::new(table.choose(Layout::Points(hints), &self.input.columns)?);
        selection.weight = self.weight.as_ref().map(|name| table.find(name)).transpose()?;
        let names = names_of(&table, &selection.coordinates);
        check_dimension(names.len())?;

        let mut options =
            FileOptions::default().columns(&names).structure(self.structure).seed(self.index.seed);
        options =
            names_of(&table, selection.weight.as_slice()).iter().fold(options, FileOptions::weight);
        options = self.memory.into_iter().fold(options, FileOptions::memory);
        let start = Instant::now();
        let (file, read_time) = if building.suits_files() {
            let created = Writer::create(&self.output, names.len(), &options);
            let mut writer = created.map_err(|error| match error {
                Error::Index(slantwise::Error::File(FileError::Unsuitable { .. })) => {
                    Failure::usage(error)
                }
                _ => error.into(),
            })?;
            writer.feed(table, selection, condition.as_ref(), &building)?;
            let read_time = writer.read_time();
            (commit(writer)?, read_time)
        } else if condition.is_some() {
            return Err(Failure::usage("--method and --leaf-size do not go with --filter"));
        } else {
            let (records, read_time) = (table.numbers(selection).read_all()?, start.elapsed());
            (self.save(&records, &building, &options)?, read_time)
        };
        let build_time = start.elapsed() - read_time;
        let mut stats = file.stats(self.index.stats)?;
        (stats.read_time, stats.build_time) = (read_time, build_time);
        warn_if_unconfirmed(&file);
        say(format_args!(
            "{}: {}, {} bytes",
            self.output.display(),
            counted(stats.points, "point"),
            stats.index_bytes
        ));
        if self.index.stats {
            stats::print(&stats);
        }
        Ok(())
    }

    /// Builds the tree in memory, by another method or with another leaf size.
    fn save(&self, records: &Chunk, building: &Options, options: &FileOptions) -> Result<Index> {
        let count = records.len();
        if self.memory.is_some() || count > 0 && records.row(count - 1) != count as u64 - 1 {
            return Err(Failure::usage(
                "--method and --leaf-size go neither with --memory nor with skipped records",
            ));
        }
        let index = Index::new(records.width(), records.coordinates(), building)?;
        Ok(index.save(&self.output, weights_of(records).as_ref(), options)?)
    }
}

fn commit(writer: Writer) -> Result<Index> {
    let mut bar = None;
    Ok(writer.finish(&mut |disk::Progress { done, total, .. }| {
        let start = || Progress::start("building the index", Some(total as u64));
        bar.get_or_insert_with(start).set(done as u64);
    })?)
}

fn warn_if_unconfirmed(file: &Index) {
    file.flush_warning().iter().for_each(|warning| warn(&explain(warning)));
}

impl Verify {
    pub(crate) fn run(self) -> Result<()> {
        let (index, progress) = (Index::open(&self.index)?, Progress::start("verifying", None));
        index.validate()?;
        drop(progress);
        let details = index.summary().as_ref().map(describe).unwrap_or_default();
        let text =
            format!("{}: sound\npoints      {}\n{details}", self.index.display(), index.len());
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
        stored_names(summary).join(", ").escape_debug(),
        weight.unwrap_or_default(),
        counted(*runs, "run"),
    )
}
