//! Opening the data, and choosing its coordinates.

use std::fmt;
use std::path::Path;

use slantwise_io::{Layout, PointHints, Queries, ReadOptions, Table};

use super::{Columns, Shown, Source, Store, Stored, is_index_file};
use crate::{Index, Ranges, Result, dimension, ranges};

/// A table, an index file or columns in memory, before its coordinates are chosen.
pub struct Data<'a> {
    /// For a store other than [`Store::Table`] it has no records, and only finds columns by name.
    table: Table,
    store: Store<'a>,
}

/// What a job says about the coordinates. Without `columns`, they are the first of: the mentioned
/// columns; a geometry's; `lon,lat` or `x,y[,z]`; all numeric columns but the weight.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Hints<'a> {
    /// The coordinates, by name or by position from 1.
    pub columns: &'a [String],
    /// The names that the ranges' expressions use.
    pub mentioned: &'a [String],
    /// Whether the points must be in the plane.
    pub planar: bool,
    /// The weight, which is no coordinate unless it is named as one.
    pub weight: Option<&'a str>,
    /// The columns that are aggregated or grouped by. They are left out if that makes the rest fit.
    pub measures: &'a [&'a str],
    /// Whether results show each record's place, which then comes first among the coordinates.
    pub draws: bool,
    /// Whether the coordinates are a longitude and a latitude in degrees, on the globe. Lengths are
    /// then metres along it, and edges are arcs of great circles.
    pub globe: bool,
}

impl From<Table> for Data<'_> {
    fn from(table: Table) -> Self {
        Self { table, store: Store::Table }
    }
}

impl<'a> Data<'a> {
    /// Opens a table or an index file, or standard input if `path` is `-`.
    ///
    /// # Errors
    /// It cannot be read, or its beginning cannot be understood.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if !is_index_file(path) {
            return Ok(Table::open(path, options)?.into());
        }
        Self::stored(&path.display().to_string(), Index::open(path)?, options)
    }

    /// An index file that is open already. Messages call it `name`.
    ///
    /// # Errors
    /// The index is not a file.
    pub fn stored(name: &str, index: Index, options: &ReadOptions) -> Result<Self> {
        let stored = Stored::new(index)?;
        let table = Table::described(name, &stored.fields(), options)?;
        Ok(Self { table, store: Store::File(stored) })
    }

    /// Columns in memory. Messages call them `name`.
    ///
    /// # Errors
    /// There are more columns than a table may have.
    pub fn in_memory(name: &str, columns: impl Columns + 'a) -> Result<Self> {
        let table = Table::described(name, &columns.fields(), &ReadOptions::default())?;
        Ok(Self { table, store: Store::Memory(Box::new(columns)) })
    }

    /// The table, for its columns. That of an index file or of data in memory has no records.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Chooses the coordinates that the ranges of a query file call for, and ties the ranges to them.
    ///
    /// # Errors
    /// As for [`choose`](Self::choose) and [`Source::ranges`].
    pub fn ask(self, queries: &Queries, hints: Hints<'_>) -> Result<(Source<'a>, Ranges)> {
        let (mentioned, planar) = (queries.mentioned(), hints.planar || queries.is_planar());
        let source = self.choose_for(queries, Hints { mentioned: &mentioned, planar, ..hints })?;
        let ranges = source.ranges(queries)?;
        Ok((source, ranges))
    }

    /// Chooses the coordinates.
    ///
    /// # Errors
    /// A column is not there, or the coordinates are too few or too many.
    pub fn choose(self, hints: Hints<'_>) -> Result<Source<'a>> {
        self.choose_for(&Queries::default(), hints)
    }

    fn choose_for(self, queries: &Queries, hints: Hints<'_>) -> Result<Source<'a>> {
        let Self { mut table, store } = self;
        let hints = Hints { planar: hints.planar || hints.globe, ..hints };
        let own_columns = table.columns().len();
        let (drawn, coordinates) = match &store {
            Store::File(stored) => stored.choose(&mut table, hints)?,
            _ => choose(&mut table, hints).map_err(|error| {
                // If an expression names an unknown column, point at the name.
                let in_range = ranges::bind(queries, &mut |name| table.find(name)).err();
                in_range.filter(|_| hints.columns.is_empty()).unwrap_or(error)
            })?,
        };
        dimension::check(coordinates.len())?;
        // A file's coordinate system is that of its geometry, and says nothing of other columns.
        let is_placed = !table.has_geometry() || coordinates.iter().any(|&at| at >= own_columns);
        let crs = table.crs().filter(|_| is_placed).cloned();
        let names = coordinates.iter().map(|&at| table.columns()[at].name().to_owned()).collect();
        let shown = Shown { names, drawn, selected: Vec::new() };
        let (draws, fields, filter) = (hints.draws, Vec::new(), None);
        let globe = hints.globe;
        let source = Source { table, store, coordinates, crs, shown, draws, fields, filter, globe };
        source.check_globe().map(|()| source)
    }
}

/// How many of the coordinates are a point's place, and their columns.
fn choose(table: &mut Table, hints: Hints<'_>) -> Result<(usize, Vec<usize>)> {
    let is_drawn = hints.draws && hints.columns.is_empty() && !hints.planar;
    if is_drawn && let Some(found) = place_first(table, hints.mentioned) {
        return Ok(found);
    }
    let mut rule = PointHints::default();
    (rule.mentioned, rule.weight, rule.planar) = (hints.mentioned, hints.weight, hints.planar);
    let chosen = table.choose(Layout::Points(rule), hints.columns).or_else(|error| {
        let measures: Vec<_> = hints.measures.iter().flat_map(|name| table.find(name)).collect();
        let is_left = |at: &usize| table.columns()[*at].is_numeric() && !measures.contains(at);
        let left = (0..table.columns().len()).filter(is_left);
        let left: Vec<String> = left.map(|at| table.columns()[at].name().to_owned()).collect();
        let may_retry = hints.planar && hints.columns.is_empty() && left.len() == 2;
        if may_retry { table.choose(Layout::Points(rule), &left) } else { Err(error) }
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

impl fmt::Debug for Data<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Data").field(&self.table).finish()
    }
}
