//! An index file as DATA. It is searched in place where it can be, and otherwise read as a table of
//! its coordinates and weights.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};
use std::time::Instant;

use slantwise::disk::{self, MAGIC};
use slantwise::{FileError, FileSummary, IndexFile};
use slantwise_io::{
    Chunk, Delimiter, Layout, PointHints, Queries, ReadOptions, Source, Table, Weights,
    format_number,
};

use crate::data::{self, Needs, Points};
use crate::dimension::with_dimension;
use crate::failure::{Failure, Result};
use crate::options::InputOptions;

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::data(error)
    }
}

/// Whether a file begins as an index does. Pipes are not looked into.
pub(crate) fn is_index(path: &Path) -> bool {
    let mut start = [0; MAGIC.len()];
    path != Path::new("-")
        && path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == MAGIC
}

/// The names of a file's coordinates. Without any, they are those of a table without a header.
pub(crate) fn names(summary: &FileSummary) -> Vec<String> {
    let unnamed = |axis: usize| {
        ["x", "y", "z"].get(axis).map_or(format!("column{}", axis + 1), |&name| name.into())
    };
    (0..summary.dimension)
        .map(|axis| summary.columns.get(axis).cloned().unwrap_or_else(|| unnamed(axis)))
        .collect()
}

/// An [`IndexFile`] with the dimension hidden.
pub(crate) trait Opened: std::any::Any + std::fmt::Debug + Send + Sync {
    fn summary(&self) -> FileSummary;
    fn validate(&self) -> Result<()>;
    fn remove(&mut self, rows: &[usize]) -> std::result::Result<usize, FileError>;
    /// The rows, coordinates and weights.
    fn load(&self) -> Result<(Vec<usize>, Vec<f64>, Option<disk::Weights>)>;
}

impl<const D: usize> Opened for IndexFile<D> {
    fn summary(&self) -> FileSummary {
        self.summary()
    }

    fn validate(&self) -> Result<()> {
        Ok(IndexFile::validate(self)?)
    }

    fn remove(&mut self, rows: &[usize]) -> std::result::Result<usize, FileError> {
        self.remove(rows)
    }

    fn load(&self) -> Result<(Vec<usize>, Vec<f64>, Option<disk::Weights>)> {
        let disk::Contents { rows, points, weights, .. } = self.contents()?;
        Ok((rows, points.into_flattened(), weights))
    }
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Opened>> {
    with_dimension!(FileSummary::read(path)?.dimension, D => Ok(Box::new(IndexFile::<D>::open(path)?) as Box<dyn Opened>))
}

/// The file that some [`Points`] came from.
#[derive(Debug)]
pub(crate) struct DataFile {
    pub(crate) path: PathBuf,
    /// One state for the whole command, whatever writers do meanwhile.
    pub(crate) index: std::sync::Arc<dyn Opened>,
    /// Whether queries go to the file, and not to an index over the records.
    pub(crate) is_searched: bool,
    /// The row of each record, if they were read. If not, a point is known by its row.
    pub(crate) rows: Option<std::sync::Arc<[usize]>>,
}

/// A table without records, which finds the file's columns by the rules for any table.
fn header(path: &Path, columns: &[String]) -> Result<Table> {
    let quoted: Vec<String> =
        columns.iter().map(|name| format!("\"{}\"", name.replace('"', "\"\""))).collect();
    let mut options = ReadOptions::default();
    (options.header, options.delimiter) = (Some(true), "comma".parse::<Delimiter>().ok());
    let text = Cursor::new(quoted.join(",") + "\n");
    Ok(Table::new(Source::new(&path.display().to_string(), text, &options))?)
}

pub(crate) fn read(path: &Path, input: &InputOptions, needs: Needs<'_>) -> Result<Points> {
    let (start, no_queries, index) = (Instant::now(), Queries::default(), open(path)?);
    let (summary, queries) = (index.summary(), needs.queries.unwrap_or(&no_queries));
    let (mut columns, all) = (names(&summary), (0..summary.dimension).collect::<Vec<_>>());
    columns.extend(summary.weight.clone().filter(|weight| !columns.contains(weight)));
    let mut table = header(path, &columns)?;
    let mut hints = PointHints::default();
    hints.planar = needs.planar || queries.is_planar();
    hints.weight = summary.weight.as_deref().filter(|_| columns.len() > all.len());
    let coordinates = match input.columns.is_empty() && (!hints.planar || all.len() == 2) {
        true => all.clone(),
        false => table.choose(Layout::Points(hints), &input.columns)?,
    };
    crate::dimension::check(coordinates.len())?;
    let names: Vec<String> = coordinates.iter().map(|&column| columns[column].clone()).collect();
    let axes = data::axes(queries, &table, &coordinates, &names)?;
    if let Some(wanted) = needs.weight {
        let stored = summary
            .weight
            .as_ref()
            .and_then(|name| columns.iter().position(|column| column == name));
        if stored.is_none() || table.find(wanted).ok() != stored {
            let has =
                summary.weight.map_or("no weights".into(), |name| format!("the weights `{name}`"));
            return Err(Failure::data(format_args!(
                "{}: the index has {has}, so it cannot sum `{wanted}`\nhint: build it with --weight",
                path.display()
            )));
        }
    }
    let fields = data::select(&table, needs.select)?;
    let is_searched = needs.searches_file && coordinates == all;
    let (records, rows) = match is_searched && fields.is_empty() && !needs.coordinates {
        true => (Chunk::default(), None),
        false => load(&*index, &coordinates, &fields)
            .map(|(records, rows)| (records, Some(rows.into())))?,
    };
    let selected = fields.iter().map(|&column| table.columns()[column].clone()).collect();
    let file = Some(DataFile { path: path.to_owned(), index: index.into(), is_searched, rows });
    Ok(Points {
        records,
        drawn: names.len(),
        names,
        selected,
        axes,
        read_time: start.elapsed(),
        file,
    })
}

/// The records with these columns, of which the one after the file's axes is the weight; and their rows.
fn load(
    index: &dyn Opened,
    coordinates: &[usize],
    fields: &[usize],
) -> Result<(Chunk, Vec<usize>)> {
    let (dimension, (rows, numbers, weights)) = (index.summary().dimension, index.load()?);
    let number = |at: usize, column: usize| match &weights {
        Some(disk::Weights::Integers(all)) if column == dimension => all[at] as f64,
        Some(disk::Weights::Floats(all)) if column == dimension => all[at],
        _ => numbers[at * dimension + column],
    };
    let text = |at: usize, column: usize| match &weights {
        Some(disk::Weights::Integers(all)) if column == dimension => all[at].to_string(),
        _ => format_number(number(at, column)),
    };
    let mut records = Chunk::default();
    for (at, &row) in rows.iter().enumerate() {
        let point = coordinates.iter().map(|&column| number(at, column));
        records.push(row as u64, point, fields.iter().map(|&column| text(at, column)));
    }
    records.set_weights(weights.map(|weights| match weights {
        disk::Weights::Integers(all) => Weights::Integers(all),
        disk::Weights::Floats(all) => Weights::Floats(all),
    }));
    Ok((records, rows))
}
