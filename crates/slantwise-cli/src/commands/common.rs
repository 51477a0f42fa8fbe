//! The arguments of a command that reads one table of data.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use slantwise_io::{
    Cause, Chunk, Column, Crs, Field, GeometryKind, Kind, Layout, Schema, Selection, Table,
};
use slantwise_query::Stats;

use crate::failure::{Failure, Result};
use crate::options::{IndexOptions, InputOptions};
use crate::output::{Output, OutputOptions, Rows};
use crate::progress::warn;
use crate::stats;

#[derive(Args, Debug)]
pub(super) struct Common {
    /// The data: a table; - is standard input
    pub(super) data: PathBuf,
    #[command(flatten)]
    pub(super) input: InputOptions,
    #[command(flatten)]
    output: OutputOptions,
    #[command(flatten)]
    pub(super) index: IndexOptions,
}

impl Common {
    /// Checks the files and starts the threads.
    pub(super) fn start(&self, other_inputs: &[&Path]) -> Result<Output> {
        let output = self.output.prepare(&[&[&*self.data], other_inputs].concat())?;
        self.index.start_threads()?;
        Ok(output)
    }

    pub(super) fn finish(&self, stats: &Stats) {
        if self.index.stats {
            stats::print(stats);
        }
    }
}

/// What messages call a table, and the coordinate system of the columns that were chosen from it.
pub(super) struct Origin {
    pub(super) name: String,
    pub(super) crs: Option<Crs>,
}

impl Origin {
    /// Chooses the columns of a layout. A table's system is that of its geometry, if it has one, and
    /// then says nothing of its other columns.
    pub(super) fn choose(
        table: &mut Table,
        layout: Layout<'_>,
        columns: &[String],
    ) -> Result<(Self, Vec<usize>)> {
        let own_columns = table.columns().len();
        let chosen = table.choose(layout, columns)?;
        let is_placed = !table.has_geometry() || chosen.iter().any(|&at| at >= own_columns);
        let crs = table.crs().filter(|_| is_placed).cloned();
        if is_placed
            && table.has_spherical_edges()
            && !matches!(layout, Layout::Points(_) | Layout::PointsLike(_))
        {
            let name = table.name();
            warn(&format!(
                "{name}: the file declares spherical edges, but they are read as straight lines"
            ));
        }
        Ok((Self { name: table.name().to_owned(), crs }, chosen))
    }

    pub(super) fn of(source: &slantwise_query::Source<'_>) -> Self {
        Self { name: source.name().to_owned(), crs: source.crs().cloned() }
    }
}

/// Queries that are rows of numbers.
pub(super) struct QueryTable {
    pub(super) records: Chunk,
    name: String,
}

impl QueryTable {
    /// The columns are those with the `preferred` names if the table has them all, and otherwise those
    /// of the layout. They must be in the coordinate system of the data.
    pub(super) fn read(
        input: &InputOptions,
        path: &Path,
        (layout, preferred): (Layout<'_>, &[String]),
        data: &Origin,
    ) -> Result<Self> {
        let kind = match layout {
            Layout::Segments => GeometryKind::Lines,
            Layout::Simplices(_) => GeometryKind::Polygons,
            _ => GeometryKind::Points,
        };
        let mut table = input.open_query_table(path, kind)?;
        let has =
            |name: &String| table.columns().iter().any(|own| own.name().eq_ignore_ascii_case(name));
        let is_named = !preferred.is_empty() && preferred.iter().all(has);
        let has_offset = matches!(layout, Layout::Halfspaces);
        let layout = if is_named && !has_offset { Layout::PointsLike(preferred) } else { layout };
        let (Origin { name, crs }, mut columns) = Origin::choose(&mut table, layout, &[])?;
        if is_named && has_offset {
            let axis = |&column: &usize| {
                let own = table.columns()[column].name();
                preferred.iter().position(|name| name.eq_ignore_ascii_case(own))
            };
            columns.sort_by_key(|column| axis(column).unwrap_or(usize::MAX));
        }
        input.check_crs((&data.name, data.crs.as_ref()), (&name, crs.as_ref()))?;
        if !is_named && matches!(layout, Layout::PointsLike(names) if names == preferred) {
            let (theirs, ours) = (names_of(&table, &columns).join(", "), preferred.join(", "));
            warn(&format!("{name}: reading {theirs} as the data's {ours}"));
        }
        Ok(Self { records: table.numbers(Selection::new(columns)).read_all()?, name })
    }

    /// A query's error, at its place in the file.
    pub(super) fn refusal(&self, query: usize, cause: impl Display) -> Failure {
        let error = slantwise_io::Error::from(Cause::Value(cause.to_string())).in_file(&self.name);
        self.records.line(query).into_iter().fold(error, slantwise_io::Error::on_line).into()
    }
}

pub(super) fn names_of(table: &Table, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| table.columns()[column].name().to_owned()).collect()
}

/// Starts a result with some columns of its own, and then the selected ones.
pub(super) fn start_table(
    output: &Output,
    (own, selected): (&[(&str, Kind)], &[Column]),
    crs: Option<&Crs>,
    has_geometry: bool,
) -> Result<Rows> {
    let selected = selected.iter().map(|column| (column.name(), column.kind()));
    let fields = own.iter().copied().chain(selected).map(|(name, kind)| Field::new(name, kind));
    let mut schema = Schema::new(fields.collect());
    (schema.crs, schema.has_geometry) = (crs, has_geometry);
    output.typed(schema)
}
