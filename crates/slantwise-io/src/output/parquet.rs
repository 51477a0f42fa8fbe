//! A spooled result as Parquet or GeoParquet 1.1. Row groups are encoded on all threads.

use std::io::{self, Write};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::data_type::{ByteArray, FixedLenByteArray};
use parquet::errors::Result;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::{ColumnDescPtr, ColumnPath, Type as Node};
#[cfg(feature = "rayon")]
use rayon::prelude::*;
use serde_json::json;

use super::schema::distinct;
use super::spool::{Group, Spool, damaged};
use super::types::{Type, days, float, microseconds, value};
use super::{Cell, system, text};

pub(super) fn write(mut spool: Spool, out: &mut dyn Write) -> io::Result<()> {
    let types = spool.types();
    let mut file = start(&spool, &types)?;
    let (columns, properties) = (file.schema_descr().columns().to_vec(), file.properties().clone());
    let mut groups = spool.groups()?;
    // Each group that is being encoded is in memory.
    #[cfg(feature = "rayon")]
    let (at_once, spread) = (rayon::current_num_threads().min(8), Vec::into_par_iter);
    #[cfg(not(feature = "rayon"))]
    let (at_once, spread) = (1, Vec::into_iter);
    loop {
        let some = groups.by_ref().take(at_once).collect::<io::Result<Vec<_>>>()?;
        if some.is_empty() {
            return out.write_all(&file.into_inner()?);
        }
        let encode = |group: Group| -> io::Result<Vec<_>> {
            let chunks = transpose(&group, &types)?.into_iter().zip(&columns);
            chunks.map(|(values, column)| Ok(values.encode(column, &properties)?)).collect()
        };
        for chunks in spread(some).map(encode).collect::<Vec<_>>() {
            let mut group = file.next_row_group()?;
            for (bytes, description) in chunks? {
                group.append_column(&bytes, description)?;
            }
            group.close()?;
            // The library wants a sink that can be sent to another thread, which `out` need not be.
            file.flush()?;
            out.write_all(&std::mem::take(file.inner_mut()))?;
        }
    }
}

fn start(spool: &Spool, types: &[Type]) -> Result<SerializedFileWriter<Vec<u8>>> {
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_offset_index_disabled(true);
    let names = spool.names.iter().map(String::as_str).chain(["geometry"]);
    let names = distinct(names, str::to_owned);
    let mut nodes = Vec::new();
    for (name, &stored) in names.iter().zip(types) {
        let node = |physical| Node::primitive_type_builder(name, physical);
        nodes.push(match stored {
            Type::Boolean => node(Physical::BOOLEAN),
            Type::Integer => node(Physical::INT64),
            Type::Wide => node(Physical::FIXED_LEN_BYTE_ARRAY)
                .with_length(16)
                .with_logical_type(Some(LogicalType::decimal(0, 38)))
                .with_precision(38)
                .with_scale(0),
            Type::Float => node(Physical::DOUBLE),
            Type::Date => node(Physical::INT32).with_logical_type(Some(LogicalType::Date)),
            Type::Timestamp => node(Physical::INT64)
                .with_logical_type(Some(LogicalType::timestamp(false, TimeUnit::MICROS))),
            Type::Text => node(Physical::BYTE_ARRAY).with_logical_type(Some(LogicalType::String)),
        });
        if stored == Type::Integer {
            // Row numbers take almost no room as differences, and no time is spent on hashing.
            properties = properties
                .set_column_dictionary_enabled(ColumnPath::from(&**name), false)
                .set_column_encoding(ColumnPath::from(&**name), Encoding::DELTA_BINARY_PACKED);
        }
    }
    if spool.has_geometry() {
        let name = &*names[types.len()];
        nodes.push(Node::primitive_type_builder(name, Physical::BYTE_ARRAY));
        properties = properties
            .set_column_statistics_enabled(ColumnPath::from(name), EnabledStatistics::None)
            .set_key_value_metadata(Some(vec![KeyValue::new("geo".into(), geo(spool, name))]));
    }
    let nodes = nodes.into_iter().map(|node| node.with_repetition(Repetition::OPTIONAL).build());
    let fields = nodes.map(|node| node.map(Arc::new)).collect::<Result<_>>()?;
    let schema = Node::group_type_builder("schema").with_fields(fields).build()?;
    SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))
}

/// The metadata that makes a file GeoParquet.
fn geo(spool: &Spool, name: &str) -> String {
    let types = spool.extent.types().into_iter();
    let types: Vec<_> =
        types.map(|(name, z)| format!("{name}{}", if z { " Z" } else { "" })).collect();
    let crs = system::for_geoparquet(spool.crs.as_ref());
    let mut column = json!({"encoding": "WKB", "geometry_types": types, "crs": crs});
    if spool.spherical_edges {
        // An arc can leave the box of its ends, so no box is stated.
        column["edges"] = "spherical".into();
    } else if let Some(bounds) = spool.extent.bounds() {
        column["bbox"] = json!(bounds);
    }
    json!({"version": "1.1.0", "primary_column": name, "columns": {name: column}}).to_string()
}

/// One column of a group. Only the vector for its type is used.
#[derive(Default)]
struct Values {
    /// 1 for a value and 0 for none.
    levels: Vec<i16>,
    booleans: Vec<bool>,
    days: Vec<i32>,
    integers: Vec<i64>,
    floats: Vec<f64>,
    bytes: Vec<u8>,
    /// Where each value in `bytes` ends.
    ends: Vec<usize>,
}

/// The columns of a group, and after them its geometry.
fn transpose(group: &Group, types: &[Type]) -> io::Result<Vec<Values>> {
    let empty = || Values { levels: Vec::with_capacity(group.rows), ..Values::default() };
    let (mut columns, mut figures): (Vec<_>, _) =
        (types.iter().map(|_| empty()).collect(), empty());
    let mut rest = group.cursor();
    for _ in 0..group.rows {
        for (column, &stored) in columns.iter_mut().zip(types) {
            if stored == Type::Integer
                && let Some(small) = rest.small_integer()
            {
                column.levels.push(1);
                column.integers.push(small.into());
            } else {
                column.push(rest.cell().ok_or_else(damaged)?, stored);
            }
        }
        let wkb = rest.bytes().ok_or_else(damaged)?;
        figures.levels.push(i16::from(!wkb.is_empty()));
        if !wkb.is_empty() {
            figures.bytes.extend_from_slice(wkb);
            figures.ends.push(figures.bytes.len());
        }
    }
    columns.push(figures);
    Ok(columns)
}

impl Values {
    #[inline]
    fn push(&mut self, cell: Cell<'_>, stored: Type) {
        let cell = if stored == Type::Text { cell } else { value(cell) };
        self.levels.push(i16::from(!matches!(cell, Cell::Empty)));
        match (stored, cell) {
            (_, Cell::Empty) => {}
            (Type::Boolean, Cell::Bool(value)) => self.booleans.push(value),
            (Type::Integer, Cell::Integer(value)) => self.integers.push(value as i64),
            (Type::Float, _) => self.floats.extend(float(cell)),
            (Type::Date, Cell::Text(text)) => self.days.extend(days(text).map(|days| days as i32)),
            (Type::Timestamp, Cell::Text(text)) => self.integers.extend(microseconds(text)),
            (Type::Wide, Cell::Integer(value)) => {
                self.bytes.extend(value.to_be_bytes());
                self.ends.push(self.bytes.len());
            }
            _ => {
                text::spell(&mut self.bytes, cell);
                self.ends.push(self.bytes.len());
            }
        }
    }

    /// The column chunk, and what the file's footer needs to know of it.
    fn encode(
        self,
        column: &ColumnDescPtr,
        properties: &Arc<WriterProperties>,
    ) -> Result<(Bytes, ColumnCloseResult)> {
        let mut chunk = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut chunk));
        let mut writer = get_column_writer(column.clone(), properties.clone(), pages);
        let (levels, bytes) = (Some(&*self.levels), Bytes::from(self.bytes));
        let spans = [0].iter().chain(&self.ends).zip(&self.ends);
        let arrays = spans.map(|(&start, &end)| ByteArray::from(bytes.slice(start..end)));
        match &mut writer {
            ColumnWriter::BoolColumnWriter(to) => to.write_batch(&self.booleans, levels, None),
            ColumnWriter::Int32ColumnWriter(to) => to.write_batch(&self.days, levels, None),
            ColumnWriter::Int64ColumnWriter(to) => to.write_batch(&self.integers, levels, None),
            ColumnWriter::DoubleColumnWriter(to) => to.write_batch(&self.floats, levels, None),
            ColumnWriter::ByteArrayColumnWriter(to) => {
                to.write_batch(&arrays.collect::<Vec<_>>(), levels, None)
            }
            ColumnWriter::FixedLenByteArrayColumnWriter(to) => to.write_batch(
                &arrays.map(FixedLenByteArray::from).collect::<Vec<_>>(),
                levels,
                None,
            ),
            _ => unreachable!("the schema has no other type"),
        }?;
        let description = writer.close()?;
        Ok((chunk.into_inner()?.into(), description))
    }
}
