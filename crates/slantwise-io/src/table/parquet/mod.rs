//! Parquet and GeoParquet, a batch of rows at a time. Only the columns in use are decoded.

mod cursor;

use std::cell::Cell;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use parquet::basic::{Compression, LogicalType};
use parquet::errors::ParquetError;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::{ColumnDescriptor, SchemaDescriptor};
use serde_json::Value;

use self::cursor::{Cursor, is_numeric};
use super::{Column, Opened, Record, Rows};
use crate::error::excerpt;
use crate::geometry::Builder;
use crate::{Error, Geometry, Result, Source};

/// The leaves of the schema that hold the geometry.
enum Shapes {
    None,
    /// Well-known binary, or well-known text in a column of strings.
    Encoded(usize),
    /// GeoArrow points: a leaf for each axis.
    Axes(Vec<usize>),
}

pub(super) fn open(mut source: Source) -> Result<Opened> {
    // The index is at the end of the file, so a stream has to be stored first.
    let file = match &source.path {
        Some(path) => File::open(path)?,
        None => {
            let mut file = tempfile::tempfile()?;
            std::io::copy(&mut source.bytes, &mut file)?;
            file
        }
    };
    let reader = guarded(|| SerializedFileReader::new(file).map_err(damaged))?;
    let schema = reader.metadata().file_metadata().schema_descr_ptr();
    let shapes = shapes(&reader, &schema)?;
    let shape_leaves = match &shapes {
        Shapes::None => &[],
        Shapes::Encoded(leaf) => std::slice::from_ref(leaf),
        Shapes::Axes(leaves) => &leaves[..],
    };
    let is_field =
        |leaf: &usize| schema.column(*leaf).max_rep_level() == 0 && !shape_leaves.contains(leaf);
    let fields: Vec<usize> = (0..schema.num_columns()).filter(is_field).collect();
    let column = |&leaf: &usize| {
        let name = schema.column(leaf).path().string();
        let numeric = is_numeric(&schema.column(leaf)) && !name.starts_with("__index_level_");
        Column::new(name, numeric)
    };
    let columns = fields.iter().map(column).collect();

    let has_geometry = !shape_leaves.is_empty();
    let mut rows = Groups {
        reader,
        used: vec![false; fields.len()],
        fields,
        shapes,
        next_group: 0,
        left: 0,
        cursors: Vec::new(),
    };
    let geometries = has_geometry.then(|| rows.first_geometries()).transpose()?;
    rows.used.fill(true);
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named: true,
        geometry_column: None,
        geometries,
        space: Default::default(),
    })
}

fn shapes(reader: &SerializedFileReader<File>, schema: &SchemaDescriptor) -> Result<Shapes> {
    let find = |test: &dyn Fn(&ColumnDescriptor) -> bool| {
        schema.columns().iter().position(|leaf| leaf.max_rep_level() == 0 && test(leaf))
    };
    let named = |name: &str| find(&|leaf| leaf.path().string().eq_ignore_ascii_case(name));
    let mut metadata = reader.metadata().file_metadata().key_value_metadata().into_iter().flatten();
    let geo = metadata
        .find(|entry| entry.key == "geo")
        .and_then(|entry| serde_json::from_str::<Value>(entry.value.as_ref()?).ok());
    let Some((geo, primary)) =
        geo.as_ref().and_then(|geo| Some((geo, geo["primary_column"].as_str()?)))
    else {
        let typed = find(&|leaf| {
            matches!(
                leaf.logical_type_ref(),
                Some(LogicalType::Geometry(_) | LogicalType::Geography(_))
            )
        });
        let by_name = || {
            ["geometry", "geom", "wkt", "wkb"]
                .into_iter()
                .find_map(named)
                .filter(|&leaf| !is_numeric(&schema.column(leaf)))
        };
        return Ok(typed.or_else(by_name).map_or(Shapes::None, Shapes::Encoded));
    };
    let axes: Vec<usize> =
        ["x", "y", "z"].iter().map_while(|axis| named(&format!("{primary}.{axis}"))).collect();
    match named(primary) {
        Some(leaf) => Ok(Shapes::Encoded(leaf)),
        None if axes.len() >= 2 => Ok(Shapes::Axes(axes)),
        None => {
            let encoding =
                excerpt(geo["columns"][primary]["encoding"].as_str().unwrap_or_default());
            Err(Error::unsupported(format!(
                "the geometry has the encoding {encoding}; save it as WKB"
            )))
        }
    }
}

fn damaged(error: ParquetError) -> Error {
    Error::syntax(format!(
        "the file is damaged, or is Parquet of a kind that cannot be read: {error}"
    ))
}

/// The decoder asserts on some damaged pages. That becomes an error, and the panic hook is kept from
/// announcing it; every other panic still reaches the hook that was set before.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    static WRAP_HOOK: Once = Once::new();
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    WRAP_HOOK.call_once(|| {
        let announce = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !DECODING.get() {
                announce(panic);
            }
        }));
    });
    DECODING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    DECODING.set(false);
    outcome.unwrap_or_else(|_| Err(Error::syntax("the Parquet file is damaged")))
}

struct Groups {
    reader: SerializedFileReader<File>,
    /// The leaf behind each column, and whether it is decoded.
    fields: Vec<usize>,
    used: Vec<bool>,
    shapes: Shapes,
    next_group: usize,
    /// The rows left in the current group.
    left: i64,
    /// For each leaf in use, its place in the current group.
    cursors: Vec<Option<Cursor>>,
}

impl Groups {
    /// Reads a few geometries and starts again.
    fn first_geometries(&mut self) -> Result<Vec<Geometry>> {
        let (mut record, mut geometries) = (Record::default(), Vec::new());
        for _ in 0..16 {
            match self.next(&mut record) {
                Err(error) if !matches!(error.cause(), crate::Cause::Value(_)) => {
                    return Err(error);
                }
                _ => geometries.extend(record.geometry.take()),
            }
        }
        (self.next_group, self.left) = (0, 0);
        Ok(geometries)
    }

    fn open_group(&mut self) -> Result<()> {
        let group = self.reader.get_row_group(self.next_group).map_err(damaged)?;
        let mut leaves: Vec<usize> = self
            .fields
            .iter()
            .zip(&self.used)
            .filter(|(_, used)| **used)
            .map(|(&leaf, _)| leaf)
            .collect();
        match &self.shapes {
            Shapes::None => {}
            Shapes::Encoded(leaf) => leaves.push(*leaf),
            Shapes::Axes(axes) => leaves.extend(axes),
        }
        self.cursors = (0..group.num_columns()).map(|_| None).collect();
        for leaf in leaves {
            let chunk = group.metadata().column(leaf);
            if !matches!(
                chunk.compression(),
                Compression::UNCOMPRESSED
                    | Compression::SNAPPY
                    | Compression::GZIP(_)
                    | Compression::ZSTD(_)
            ) {
                let codec = chunk.compression().to_string().to_lowercase();
                let codec = codec.split('(').next().unwrap_or_default();
                return Err(Error::unsupported(format!(
                    "the file is compressed with {codec}; save it with snappy, gzip or zstd"
                )));
            }
            self.cursors[leaf] = Some(Cursor::new(
                group.get_column_reader(leaf).map_err(damaged)?,
                chunk.column_descr_ptr(),
            ));
        }
        (self.next_group, self.left) = (self.next_group + 1, group.metadata().num_rows());
        Ok(())
    }

    fn read(&mut self, record: &mut Record) -> Result<bool> {
        while self.left <= 0 {
            if self.next_group == self.reader.num_row_groups() {
                return Ok(false);
            }
            self.open_group()?;
        }
        self.left -= 1;
        for cursor in self.cursors.iter_mut().flatten() {
            cursor.advance().map_err(damaged)?;
        }
        let value = |leaf: usize| self.cursors[leaf].as_ref().map_or(&[][..], Cursor::value);
        record.clear();
        for &leaf in &self.fields {
            // The strict check is much the faster.
            let text = str::from_utf8(value(leaf));
            let text = text.map_or_else(|_| String::from_utf8_lossy(value(leaf)), Into::into);
            record.push(crate::text::trim(&text));
        }
        let geometry = match &self.shapes {
            Shapes::None => return Ok(true),
            Shapes::Encoded(leaf) => match value(*leaf) {
                [] => Ok(Geometry::default()),
                binary @ [0 | 1, ..] => Geometry::from_wkb(binary),
                text => Geometry::from_wkt(&String::from_utf8_lossy(text)),
            },
            Shapes::Axes(axes) => {
                let numbers: Vec<f64> = axes
                    .iter()
                    .map_while(|&leaf| str::from_utf8(value(leaf)).ok()?.parse().ok())
                    .collect();
                let mut builder = Builder::default();
                let point = builder.position(&numbers, false).map(|point| builder.points([point]));
                point.map(|()| builder.finish())
            }
        };
        record.geometry = Some(geometry.map_err(|error| record.locate(error))?);
        Ok(true)
    }
}

impl Rows for Groups {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        guarded(|| self.read(record))
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.used = (0..self.fields.len()).map(is_used).collect();
    }
}
