//! Where the records come from: a table, an index file or columns in memory.

mod data;
mod file;
mod filter;
mod frame;
mod memory;
mod points;
mod records;

use std::fmt;

use slantwise_io::{
    Batch, Cause, Column, Crs, Expression, Kind, Projection, Queries, Remedy, Table,
};

pub use self::data::{Data, Hints};
use self::file::Stored;
pub use self::file::{is_index_file, stored_names};
pub(crate) use self::filter::Filter;
pub use self::frame::Frame;
pub use self::memory::Columns;
pub use self::points::Points;
pub(crate) use self::points::Shown;
pub(crate) use self::records::{append, take, take_numbers};
use crate::globe::{Latitudes, check_system};
use crate::{Index, Options, Ranges, Result};

enum Store<'a> {
    Table,
    Memory(Box<dyn Columns + 'a>),
    File(Stored),
}

/// Records with coordinates, to be read once: by [`summarize`](Self::summarize),
/// [`report`](Self::report), [`assign`](Self::assign), [`prepare`](Self::prepare) or
/// [`load`](Self::load).
pub struct Source<'a> {
    table: Table,
    store: Store<'a>,
    coordinates: Vec<usize>,
    crs: Option<Crs>,
    pub(crate) shown: Shown,
    /// As [`Hints::draws`].
    pub(crate) draws: bool,
    /// The columns of [`Shown::selected`].
    fields: Vec<usize>,
    filter: Option<Filter>,
    globe: bool,
}

impl Source<'_> {
    /// What messages call the data.
    pub fn name(&self) -> &str {
        self.table.name()
    }

    /// The names of the coordinates.
    pub fn names(&self) -> &[String] {
        &self.shown.names
    }

    /// The number of coordinates, from 1 to [`MAX_DIMENSION`](crate::MAX_DIMENSION).
    pub fn dimension(&self) -> usize {
        self.coordinates.len()
    }

    /// How many of the coordinates are a record's place. The rest only serve an expression.
    pub fn drawn(&self) -> usize {
        self.shown.drawn
    }

    /// The coordinate system that the file states for these coordinates.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// States the coordinate system of data that has none of its own, such as columns in memory.
    ///
    /// # Errors
    /// The points are on the globe, and the system is not in degrees.
    pub fn assume_crs(&mut self, crs: Option<Crs>) -> Result<()> {
        self.crs = self.crs.take().or(crs);
        self.check_globe()
    }

    /// Whether the coordinates were chosen [on the globe](Hints::globe).
    pub fn is_on_globe(&self) -> bool {
        self.globe
    }

    /// The table, for its columns. That of an index file or of data in memory has no records.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The axis of the coordinate with this name.
    ///
    /// # Errors
    /// There is no such column, or it is no coordinate.
    pub fn axis(&self, name: &str) -> slantwise_io::Result<usize> {
        let column = self.table.find(name)?;
        self.coordinates.iter().position(|&coordinate| coordinate == column).ok_or_else(|| {
            let names = self.names().join(", ");
            Cause::Columns(format!("`{name}` is not one of the coordinates, which are {names}"))
                .into()
        })
    }

    /// The ranges of a query file, over these coordinates.
    ///
    /// # Errors
    /// A range cannot be made. The error names its place in the file.
    pub fn ranges(&self, queries: &Queries) -> Result<Ranges> {
        if !self.globe {
            return Ranges::from_queries(queries, self.dimension(), &mut |name| self.axis(name));
        }
        check_system(&queries.name, queries.crs.as_ref())?;
        // An expression is refused, whatever it names.
        Ranges::read(queries, None, &mut |_| Ok(0))
    }

    /// Checks that the ranges of a query file lie in the same space as the points. What is only
    /// doubtful goes to the watcher: systems that may differ, or spherical edges that are read as
    /// straight.
    ///
    /// # Errors
    /// The two state different coordinate systems, and `ignores_crs` is not set.
    pub fn check_space(
        &self,
        queries: &Queries,
        ignores_crs: bool,
        options: &Options,
    ) -> Result<()> {
        if !ignores_crs {
            let zones = (&*queries.name, queries.crs.as_ref());
            Crs::check((self.name(), self.crs()), zones)?
                .into_iter()
                .for_each(|doubt| options.warn(doubt));
        }
        if queries.spherical_edges && queries.is_planar() && !self.globe {
            let message = "the file declares spherical edges, but they are read as straight lines";
            options.warn(
                slantwise_io::Error::from(Cause::Value(message.into()))
                    .remedy(Remedy::Globe)
                    .in_file(&queries.name),
            );
        }
        Ok(())
    }

    /// Keeps only the records that satisfy a condition on any numeric columns; their rows keep their
    /// numbers. As in SQL, a comparison with a missing value is neither true nor false.
    ///
    /// # Errors
    /// A column is not there, or one comparison has too many.
    pub fn filter(&mut self, condition: &Expression) -> Result<()> {
        if let Store::File(_) = self.store {
            condition.names().iter().try_for_each(|name| self.find(name).map(drop))?;
        }
        self.filter = Some(Filter::new(condition, &self.table)?);
        Ok(())
    }

    /// Keeps these fields of each record, by name or position; `*` stands for all.
    ///
    /// # Errors
    /// A column is not there.
    pub fn select(&mut self, names: &[String]) -> Result<()> {
        self.fields.clear();
        for name in names {
            match name.as_str() {
                "*" => self.fields.extend(self.table.all_fields()),
                name => self.fields.push(self.find(name)?),
            }
        }
        self.shown.selected =
            self.fields.iter().map(|&at| self.table.columns()[at].clone()).collect();
        Ok(())
    }

    /// The columns that [`select`](Self::select) named.
    pub fn selected(&self) -> &[Column] {
        &self.shown.selected
    }

    /// The index file that the records come from, if they do.
    pub fn file(&self) -> Option<&Index> {
        if let Store::File(stored) = &self.store { Some(&stored.index) } else { None }
    }

    /// The index file, if it can be searched in place: with its own coordinates, all its records,
    /// and options that ask for no other tree. A file's tree is flat, so not on the globe.
    pub fn searched_file(&self, options: &Options) -> Option<Index> {
        let file = self.file().filter(|_| self.filter.is_none() && options.suits_files())?;
        let is_whole = self.coordinates.iter().copied().eq(0..file.dimension()) && !self.globe;
        is_whole.then(|| file.with_instructions(options.instructions))
    }

    /// The position of a column. An index file says that it lacks it.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        self.table.find(name).map_err(|error| match &self.store {
            Store::File(stored) => stored.lacks(&self.table, name),
            _ => error.into(),
        })
    }

    /// As [`find`](Self::find). An index file has only one weight.
    pub(crate) fn find_weight(&self, name: &str) -> Result<usize> {
        match (&self.store, self.find(name)?) {
            (Store::File(stored), at) if stored.weight() != Some(at) => {
                Err(stored.lacks(&self.table, name))
            }
            (_, at) => Ok(at),
        }
    }

    /// Whether a column is the weight of an index file.
    pub(crate) fn is_stored_weight(&self, column: usize) -> bool {
        matches!(&self.store, Store::File(stored) if stored.weight() == Some(column))
    }

    /// Whether a column's numbers are floats whatever their values. In a table, the values decide.
    pub(crate) fn holds_floats(&self, column: usize) -> bool {
        match &self.store {
            Store::Table => false,
            Store::File(stored) if stored.weight() == Some(column) => stored.has_float_weights(),
            _ => self.table.columns()[column].kind() == Kind::Float,
        }
    }

    pub(crate) fn expected_records(&self) -> Option<u64> {
        match &self.store {
            Store::Table => self.table.expected_records(),
            Store::Memory(columns) => Some(columns.len() as u64),
            Store::File(stored) => Some(stored.index.len() as u64),
        }
    }

    /// The coordinates and the selected fields.
    pub(crate) fn projection(&self) -> Projection {
        let mut projection = Projection::default();
        (projection.coordinates, projection.texts) =
            (self.coordinates.clone(), self.fields.clone());
        projection
    }

    /// As [`Table::scan`], less the records that fail the filter.
    pub(crate) fn scan<T: Send>(
        self,
        mut projection: Projection,
        options: &Options,
        work: &(dyn Fn(&Batch) -> Result<T> + Sync),
        consume: &mut (dyn FnMut(T) -> Result<()> + Send),
    ) -> Result<()> {
        let Self { table, store, filter, globe, .. } = self;
        let latitudes = Latitudes::of(&table);
        let first_filtered = projection.values.len();
        projection.values.extend(filter.iter().flat_map(|filter| filter.columns()));
        let work = |batch: &Batch| {
            options.check_cancelled()?;
            let passing = |filter: &Filter| {
                filter.passing(&batch.values[first_filtered..], batch.len(), options)
            };
            let kept = filter.as_ref().map(passing);
            match if globe { latitudes.check(batch, kept)? } else { kept } {
                Some(kept) if kept.len() < batch.len() => work(&take(batch, &kept)),
                _ => work(batch),
            }
        };
        match store {
            Store::Table => table.scan(&projection, &work, consume),
            Store::Memory(columns) => {
                memory::scan(&*columns, None, &table, &projection, &work, consume)
            }
            Store::File(stored) => {
                let contents = stored.contents()?;
                memory::scan(&contents, Some(&contents.rows), &table, &projection, &work, consume)
            }
        }
        .inspect(|()| latitudes.warn_of_skipped(options))
    }
}

impl fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.name()).field(&self.names()).finish()
    }
}
