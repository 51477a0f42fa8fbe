//! `insert` and `remove`.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use slantwise::{FileError, FileSummary};
use slantwise_io::{GeometryKind, Layout, PointHints, Selection, Table};
use slantwise_query::{Error, Options, Writer, remove_rows, stored_names};

use super::{commit, counted, warn_if_unconfirmed};
use crate::commands::common::names_of;
use crate::failure::{Failure, Result, say};
use crate::options::InputOptions;
use crate::progress::{Progress, Terminal, warn};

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

impl Insert {
    pub(crate) fn run(self) -> Result<()> {
        let summary = FileSummary::read(&self.index)?;
        if summary.weight.is_none() && self.weight.is_some() {
            return Err(FileError::NoWeights.into());
        }
        let (names, condition) = (stored_names(&summary), self.input.filter()?);
        let mut table = self.input.open_table(&self.data, GeometryKind::Points)?;
        let weight = self.weight.as_deref().or(summary.weight.as_deref());
        let columns = &self.input.columns;
        let chosen = table.choose(Layout::PointsLike(&names), columns).or_else(|error| {
            // Among numeric columns without the index's names, the weight is one too many.
            let mut hints = PointHints::default();
            hints.weight = weight;
            let others = table.choose(Layout::Points(hints), columns).ok();
            others.filter(|others| weight.is_some() && others.len() == names.len()).ok_or(error)
        });
        let mut selection = Selection::new(chosen?);
        selection.weight = weight.map(|name| table.find(name)).transpose()?;
        if self.input.columns.is_empty() {
            check_names(&table, &selection.coordinates, &names)?;
        }
        let (mut writer, mut options) = (Writer::append(&self.index)?, Options::default());
        options.watcher = Some(Arc::new(Terminal::default()));
        let given = writer.feed(table, selection, condition.as_ref(), &options)?;
        let file = commit(writer)?;
        warn_if_unconfirmed(&file);
        let rows = if given.is_empty() {
            String::new()
        } else {
            format!("rows {} to {} given; ", given.start, given.end - 1)
        };
        say(format_args!(
            "{}: {rows}{} in all",
            self.index.display(),
            counted(file.len(), "point")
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
        FileSummary::read(&self.index)?;
        let table = self.input.open_shapes(&self.rows, GeometryKind::Points)?;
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
        let (removed, file) = remove_rows(&self.index, &rows).map_err(|error| match error {
            Error::Index(slantwise::Error::File(FileError::NoSuchRow(row))) => {
                refuse(rows.iter().position(|&other| other == row).unwrap_or(0), &error)
            }
            _ => error.into(),
        })?;
        drop(progress);
        warn_if_unconfirmed(&file);
        let left = counted(file.len(), "point");
        say(format_args!(
            "{}: {} removed; {left} left",
            self.index.display(),
            counted(removed, "row")
        ));
        Ok(())
    }
}
