//! Reads DATA as points, and ties each range to their coordinates.

use std::path::Path;
use std::time::{Duration, Instant};

use slantwise_io::{
    Cause, Cell, Chunk, Column, Figure, Layout, PointHints, Queries, Selection, Shape, Table,
};

use crate::dimension;
use crate::failure::{Failure, Result};
use crate::index_file::{self, DataFile};
use crate::options::InputOptions;

/// What a command needs from DATA besides coordinates.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Needs<'a> {
    /// The ranges, whose expressions and polygons help to pick the coordinates.
    pub(crate) queries: Option<&'a Queries>,
    pub(crate) weight: Option<&'a str>,
    /// The fields to keep as text, by name or position; `*` stands for all.
    pub(crate) select: &'a [String],
    /// Whether the points must be in the plane, whatever the ranges are.
    pub(crate) planar: bool,
    /// Whether the command can search an index file in place.
    pub(crate) searches_file: bool,
    /// Whether it prints coordinates, so that it needs a file's records even then.
    pub(crate) coordinates: bool,
}

/// The points of a table or an index file, in 1 to 6 dimensions.
#[derive(Debug)]
pub(crate) struct Points {
    pub(crate) records: Chunk,
    /// The names of the coordinates.
    pub(crate) names: Vec<String>,
    /// How many of them are the point's place. The rest only serve an expression.
    pub(crate) drawn: usize,
    /// The columns of [`Chunk::fields`].
    pub(crate) selected: Vec<Column>,
    /// For each query, the axis of each name in its expression.
    pub(crate) axes: Vec<Vec<usize>>,
    pub(crate) read_time: Duration,
    /// Set if DATA is an index file.
    pub(crate) file: Option<DataFile>,
}

impl Points {
    pub(crate) fn read(path: &Path, input: &InputOptions, needs: Needs<'_>) -> Result<Self> {
        if index_file::is_index(path) {
            return index_file::read(path, input, needs);
        }
        let (start, no_queries) = (Instant::now(), Queries::default());
        let queries = needs.queries.unwrap_or(&no_queries);
        let mut table = input.open_data(path)?;
        let (drawn, coordinates) = choose(&mut table, &input.columns, queries, needs)?;
        dimension::check(coordinates.len())?;
        let names = names_of(&table, &coordinates);
        let axes = axes(queries, &table, &coordinates, &names)?;

        let mut selection = Selection::new(coordinates);
        selection.weight = needs.weight.map(|name| table.find(name)).transpose()?;
        selection.fields = select(&table, needs.select)?;
        let selected =
            selection.fields.iter().map(|&column| table.columns()[column].clone()).collect();
        let records = table.numbers(selection).read_all()?;
        Ok(Self { records, names, drawn, selected, axes, read_time: start.elapsed(), file: None })
    }

    /// Records that no range or selection goes with.
    pub(crate) fn of(records: Chunk, names: Vec<String>) -> Self {
        Self {
            records,
            drawn: names.len(),
            names,
            selected: Vec::new(),
            axes: Vec::new(),
            read_time: Duration::ZERO,
            file: None,
        }
    }

    /// The index file that queries go to, if they go to one.
    pub(crate) fn searched_file(&self) -> Option<&DataFile> {
        self.file.as_ref().filter(|file| file.is_searched)
    }

    /// The row of the point at a position. Without records, as for a file that is only searched,
    /// the two are the same.
    pub(crate) fn row(&self, at: usize) -> u64 {
        if self.records.is_empty() { at as u64 } else { self.records.row(at) }
    }

    /// Appends the selected fields of a point to `cells`, and returns its place if that was read.
    pub(crate) fn describe<'a>(&'a self, at: usize, cells: &mut Vec<Cell<'a>>) -> Figure<'a> {
        if self.records.is_empty() {
            return Figure::None;
        }
        let fields = self.records.fields(at).zip(&self.selected);
        cells.extend(fields.map(|(text, column)| column.cell(text)));
        Figure::Point(&self.records.record(at)[..self.drawn])
    }

    pub(crate) fn dimension(&self) -> usize {
        self.names.len()
    }

    /// The names of the coordinates, if the points are in the plane.
    pub(crate) fn axis_names(&self) -> [&str; 2] {
        [&self.names[0], &self.names[1]]
    }

    /// The points, if `D` is their dimension.
    pub(crate) fn as_arrays<const D: usize>(&self) -> &[[f64; D]] {
        assert_eq!(D, self.dimension());
        self.records.coordinates().as_chunks().0
    }
}

pub(crate) fn names_of(table: &Table, columns: &[usize]) -> Vec<String> {
    columns.iter().map(|&column| table.columns()[column].name().to_owned()).collect()
}

/// How many of the coordinates are a point's place, and their columns.
fn choose(
    table: &mut Table,
    explicit: &[String],
    queries: &Queries,
    needs: Needs<'_>,
) -> Result<(usize, Vec<usize>)> {
    let mentioned = queries.mentioned();
    let mut hints = PointHints::default();
    (hints.mentioned, hints.weight, hints.planar) =
        (&mentioned, needs.weight, needs.planar || queries.is_planar());
    let is_drawn = needs.coordinates && explicit.is_empty() && !hints.planar;
    if is_drawn && let Some(found) = place_first(table, &mentioned) {
        return Ok(found);
    }
    let chosen = table.choose(Layout::Points(hints), explicit).map_err(|error| {
        // If an expression names an unknown column, point at the name.
        let in_range =
            explicit.is_empty().then(|| bind(queries, &mut |name| table.find(name)).err());
        in_range.flatten().unwrap_or(error.into())
    })?;
    Ok((chosen.len(), chosen))
}

/// If a polygon would find two coordinates in the table, those are a point's place, with `z` if it is
/// mentioned. Returns how many they are, and these columns followed by the other mentioned ones.
fn place_first(table: &mut Table, mentioned: &[String]) -> Option<(usize, Vec<usize>)> {
    let mut hints = PointHints::default();
    hints.planar = true;
    let mut columns = table.choose(Layout::Points(hints), &[]).ok()?;
    let height = mentioned.iter().find(|name| name.eq_ignore_ascii_case("z"));
    let height = height.and_then(|name| table.find(name).ok());
    columns.extend(height.filter(|height| !columns.contains(height)));
    let drawn = columns.len();
    for name in mentioned {
        let column = table.find(name).ok()?;
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    Some((drawn, columns))
}

/// [`bind`], where each name must be that of one of the table's coordinates.
pub(crate) fn axes(
    queries: &Queries,
    table: &Table,
    coordinates: &[usize],
    names: &[String],
) -> Result<Vec<Vec<usize>>> {
    bind(queries, &mut |name| {
        let column = table.find(name)?;
        coordinates.iter().position(|&coordinate| coordinate == column).ok_or_else(|| {
            Cause::Columns(format!(
                "`{name}` is not one of the coordinates, which are {}",
                names.join(", ")
            ))
            .into()
        })
    })
}

/// The columns that `--select` names.
pub(crate) fn select(table: &Table, names: &[String]) -> Result<Vec<usize>> {
    let mut columns = Vec::new();
    for name in names {
        match name.as_str() {
            "*" => columns.extend(table.all_fields()),
            name => columns.push(table.find(name)?),
        }
    }
    Ok(columns)
}

/// For each query, the axis of each name in its expression.
pub(crate) fn bind(
    queries: &Queries,
    axis_of: &mut dyn FnMut(&str) -> slantwise_io::Result<usize>,
) -> Result<Vec<Vec<usize>>> {
    let bind = |query: &slantwise_io::Query| match &query.shape {
        Shape::Expression(expression) => {
            expression.bind(axis_of).map_err(|error| Failure::from(queries.locate(query, error)))
        }
        _ => Ok(Vec::new()),
    };
    queries.queries.iter().map(bind).collect()
}
