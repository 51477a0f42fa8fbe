//! Parquet and GeoParquet. Only the columns in use are decoded.

mod cursor;
mod groups;
mod pages;
mod shapes;
mod storage;
mod value;

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::reader::Length;

use self::cursor::Cursor;
use self::groups::Groups;
use self::shapes::Shapes;
use self::storage::Storage;
use self::value::Meaning;
use super::{Column, Opened, Rows, SAMPLE_RECORDS, Space, column, first_geometries};
use crate::options::Context;
use crate::{Cause, Crs, Error, Geometry, Result, Source};

pub(super) fn open(mut source: Source) -> Result<Opened> {
    // The index is at the end of the file, so a stream has to be stored first.
    let storage = Storage::new(source.file()?)?;
    let mut context = source.context;
    let metadata =
        guarded(|| ParquetMetaDataReader::new().parse_and_finish(&storage).map_err(damaged))?;
    let metadata = Arc::new(metadata);
    let about = metadata.file_metadata();
    let contents = |shapes| Arc::new(Contents::new(storage.clone(), metadata.clone(), shapes));

    let observer = context.options.observer.take();
    let sampled = |shapes, space| {
        let file = contents(shapes);
        (Sample::of(&file, &context), file, space)
    };
    let declared = shapes::declared(about).map(|(shapes, space)| sampled(shapes, space));
    let found = declared.or_else(|| {
        let mut suggested =
            shapes::suggested(about).map(|leaf| sampled(Shapes::Encoded(leaf), Space::default()));
        suggested.find(|(sample, ..)| !sample.is_something_else)
    });
    context.options.observer = observer;
    let (file, geometries, space) = match found {
        Some((sample, file, space)) => {
            let crs = sample.crs(space.crs);
            (file, Some(sample.geometries), Space { crs, ..space })
        }
        None => (contents(Shapes::None), None, Space::default()),
    };

    let leaves = file.fields.iter().map(|&leaf| about.schema_descr().column(leaf));
    let mut columns: Vec<Column> =
        leaves.map(|leaf| Meaning::of(&leaf, context.options.decimal).column(&leaf)).collect();
    column::mark_row_index(&mut columns, key_value(about, "pandas").unwrap_or_default());
    let rows = Box::new(Groups::new(file, context));
    Ok(Opened { rows, columns, named: true, geometry_column: None, geometries, space })
}

fn key_value<'a>(file: &'a FileMetaData, key: &str) -> Option<&'a str> {
    file.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
}

/// What the first rows show of the geometry. Their faults are left until it is needed.
struct Sample {
    geometries: Vec<Geometry>,
    srid: Option<Crs>,
    /// Whether there are values, and none looks like a geometry.
    is_something_else: bool,
}

impl Sample {
    fn of(file: &Arc<Contents>, context: &Context) -> Self {
        let mut rows = Groups::new(file.clone(), context.clone());
        rows.restrict(&|_| false);
        let (mut srid, mut has_values, mut has_geometry) = (None, false, false);
        let geometries = std::iter::from_fn(|| {
            let row = rows.has_row().ok().and_then(|_| rows.block.next())?;
            let value = rows.shapes.first().map_or(&[][..], |cursor| cursor.bytes(row));
            srid = srid.take().or_else(|| shapes::srid(value));
            has_values |= !value.is_empty();
            has_geometry |= shapes::is_geometry(value);
            file.shapes.read(&mut rows.shapes, row).transpose()
        });
        let geometries = first_geometries(geometries.take(SAMPLE_RECORDS));
        Self { geometries, srid, is_something_else: has_values && !has_geometry }
    }

    /// Where the metadata names no system, the format's default is longitude and latitude. Some
    /// writers never name one, so the default holds only if it fits.
    fn crs(&self, declared: Option<Crs>) -> Option<Crs> {
        let positions = self.geometries.iter().flat_map(Geometry::positions);
        match declared {
            Some(crs) if !crs.is_assumed() => Some(crs),
            Some(crs) if self.srid.is_none() => (!crs.is_refuted_by(positions)).then(Crs::crs84),
            _ => self.srid.clone(),
        }
    }
}

/// What all readers of a file share.
struct Contents {
    storage: Storage,
    metadata: Arc<ParquetMetaData>,
    shapes: Shapes,
    /// The leaf behind each column.
    fields: Vec<usize>,
    /// For each row group, and for the end.
    rows_before: Vec<u64>,
}

impl Contents {
    fn new(storage: Storage, metadata: Arc<ParquetMetaData>, shapes: Shapes) -> Self {
        let schema = metadata.file_metadata().schema_descr();
        let is_field = |leaf: &usize| {
            schema.column(*leaf).max_rep_level() == 0 && !shapes.leaves().contains(leaf)
        };
        let fields = (0..schema.num_columns()).filter(is_field).collect();
        let mut rows_before = vec![0u64];
        for (at, group) in metadata.row_groups().iter().enumerate() {
            rows_before
                .push(rows_before[at].saturating_add(group.num_rows().max(0) as u64).min(1 << 62));
        }
        Self { storage, metadata, shapes, fields, rows_before }
    }

    /// `None` past the last group.
    fn rows_in(&self, group: usize) -> Option<u64> {
        Some(self.rows_before.get(group + 1)? - self.rows_before[group])
    }

    /// The share of the file's bytes that the rows up to this one have, and all the bytes.
    fn progress(&self, group: usize, row: u64) -> (u64, u64) {
        let (rows, size) = (self.rows_before[self.rows_before.len() - 1], self.storage.len());
        (
            (u128::from(self.rows_before[group] + row) * u128::from(size) / u128::from(rows.max(1)))
                as u64,
            size,
        )
    }

    fn cursor(&self, group: usize, leaf: usize, context: &Context) -> Result<Cursor> {
        let chunk = self.metadata.row_group(group).column(leaf);
        if let Compression::BROTLI(_) | Compression::LZO = chunk.compression() {
            let codec = chunk.compression().to_string().to_lowercase();
            let codec = codec.split('(').next().unwrap_or_default();
            return Err(Error::unsupported(format!(
                "the file is compressed with {codec}; save it with snappy, gzip, lz4 or zstd"
            )));
        }
        let reader = pages::column(&self.storage, chunk, self.rows_in(group).unwrap_or(0) as usize);
        let reader = reader.map_err(|error| self.locate(group, leaf, damaged(error)))?;
        let column = chunk.column_descr();
        Ok(Cursor::new(reader, column, Meaning::of(column, context.options.decimal)))
    }

    /// Places damage in a column of a row group.
    fn locate(&self, group: usize, leaf: usize, error: Error) -> Error {
        let mut error =
            Error::from(Cause::Syntax(format!("in row group {group}, {}", error.cause())));
        let column = self.metadata.file_metadata().schema_descr().column(leaf);
        error.place_mut().column_name = Some(column.path().string());
        error
    }
}

fn damaged(error: ParquetError) -> Error {
    Error::syntax(format!(
        "the file is damaged, or is Parquet of a kind that cannot be read: {error}"
    ))
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    crate::binary::guarded("Parquet", work)
}
