//! Arrow IPC files and streams, with GeoArrow. Only the fields in use are decoded.

mod messages;
mod shapes;
mod supply;
mod values;

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatchReader};
use arrow_schema::{DataType, Field, Schema};
use serde_json::Value as Json;

use self::messages::Messages;
use self::shapes::Encoding;
use self::supply::{Lot, Supply};
use self::values::{Nulls, Values};
use super::block::{Block, BlockRows, Blocks, Packed, Used, Value};
use super::{Column, GEOMETRY_NAMES, Opened, SAMPLE_RECORDS, Space, column, first_geometries};
use crate::options::Context;
use crate::{Crs, Geometry, ReadOptions, Result, Source, Table, limits};

/// The position of a field in the schema, and then in each struct on the way to a column.
type Path = Vec<usize>;

pub(super) fn open(source: Source) -> Result<Opened> {
    let options = source.context.options.clone();
    open_supply(Supply::File(Box::new(Messages::new(source)?)), &options)
}

impl Table {
    /// The batches of an Arrow reader, whose buffers are read in place. Messages call it `name`.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn from_arrow(
        name: &str,
        reader: Box<dyn RecordBatchReader + Send>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let context = Context { name: name.to_owned(), options: options.clone() };
        Self::with(open_supply(Supply::Memory(reader, None), options), context)
    }
}

fn open_supply(mut supply: Supply, options: &ReadOptions) -> Result<Opened> {
    let (schema, first) = (supply.schema(), supply.next()?);
    let sample = |at: usize, encoding: &Encoding| {
        let Some(first) = &first else { return Ok(Vec::new()) };
        let array = first.decode(&[at])?.column(0).clone();
        Result::Ok(first_geometries(
            (0..first.len().min(SAMPLE_RECORDS)).map(|row| encoding.read(&array, row)),
        ))
    };
    let (mut shapes, mut geometries, mut space) = (None, None, Space::default());
    if let Some((at, encoding, declared)) = declared(&schema) {
        (geometries, space) = (Some(sample(at, &encoding)?), declared);
        shapes = Some((at, encoding));
    } else if let Some(at) = schema.fields().iter().position(|field| is_suggested(field)) {
        geometries = Some(sample(at, &Encoding::Serialized)?)
            .filter(|all| !all.iter().any(Geometry::is_empty));
        shapes = geometries.as_ref().map(|_| (at, Encoding::Serialized));
    }

    let (mut columns, mut paths) = (Vec::new(), Vec::new());
    for (at, field) in schema.fields().iter().enumerate() {
        if shapes.as_ref().is_none_or(|shapes| shapes.0 != at) {
            flatten(field, field.name().clone(), vec![at], options, &mut columns, &mut paths);
        }
    }
    column::mark_row_index(&mut columns, schema.metadata().get("pandas").map_or("", |text| text));
    let batches = Batches { supply, first, paths: paths.into(), shapes };
    let rows = Box::new(BlockRows::new(batches, columns.len()));
    Ok(Opened { rows, columns, named: true, geometry_column: None, geometries, space })
}

/// The geometry that GeoPandas names in the schema, or else the first field of a GeoArrow type.
fn declared(schema: &Schema) -> Option<(usize, Encoding, Space)> {
    let parsed = |text: Option<&String>| {
        text.and_then(|text| serde_json::from_str::<Json>(text).ok()).unwrap_or_default()
    };
    let geo = parsed(schema.metadata().get("geo"));
    if let Some(primary) = geo["primary_column"].as_str()
        && let Ok(at) = schema.index_of(primary)
    {
        let about = &geo["columns"][primary];
        let encoding = Encoding::named(about["encoding"].as_str().unwrap_or("WKB"));
        return Some((at, encoding, Space::declared(about, Some(Crs::assumed_crs84()))));
    }
    schema.fields().iter().enumerate().find_map(|(at, field)| {
        let name = field.metadata().get("ARROW:extension:name")?;
        let about = parsed(field.metadata().get("ARROW:extension:metadata"));
        let is_geometry =
            (name.starts_with("geoarrow.") && name != "geoarrow.box") || name == "ogc.wkb";
        is_geometry.then(|| (at, Encoding::named(name), Space::declared(&about, None)))
    })
}

fn is_suggested(field: &Field) -> bool {
    let of = field.data_type();
    (of.is_string() || of.is_binary())
        && GEOMETRY_NAMES.iter().any(|name| field.name().eq_ignore_ascii_case(name))
}

/// Adds the columns of a field: itself, or the fields of a struct, such as `bbox.xmin`.
fn flatten(
    field: &Field,
    name: String,
    path: Path,
    options: &ReadOptions,
    columns: &mut Vec<Column>,
    paths: &mut Vec<Path>,
) {
    if let DataType::Struct(children) = field.data_type() {
        for (at, child) in children.iter().enumerate() {
            let (name, path) = (format!("{name}.{}", child.name()), [&path[..], &[at]].concat());
            flatten(child, name, path, options, columns, paths);
        }
    } else if let Some(kind) =
        values::kind(field.data_type()).filter(|_| columns.len() <= limits::FIELDS)
    {
        let mut column = Column::typed(&name, kind, options);
        if let DataType::Time32(unit) | DataType::Time64(unit) = field.data_type() {
            column.ticks = Some(values::per_second(unit));
        }
        columns.push(column);
        paths.push(path);
    }
}

struct Batches {
    supply: Supply,
    /// It was read for its geometries.
    first: Option<Lot>,
    paths: Arc<[Path]>,
    shapes: Option<(usize, Encoding)>,
}

impl Blocks for Batches {
    type Block = Arrays;

    fn next(&mut self, used: &Used) -> Result<Option<Packed<Arrays>>> {
        let next = self.first.take().map_or_else(|| self.supply.next(), |first| Ok(Some(first)));
        let Some(lot) = next? else { return Ok(None) };
        let (paths, is_used) = (self.paths.clone(), used.columns.clone());
        let shapes = self.shapes.clone().filter(|_| used.geometry);
        Ok(Some(Packed::new(lot.len(), move || {
            let wanted = paths
                .iter()
                .zip(&is_used)
                .filter(|(_, is_used)| **is_used)
                .map(|(path, _)| path[0]);
            let mut fields: Vec<usize> =
                wanted.chain(shapes.as_ref().map(|shapes| shapes.0)).collect();
            fields.sort_unstable();
            fields.dedup();
            let batch = lot.decode(&fields)?;
            let array = |field: usize| batch.column(fields.partition_point(|&other| other < field));
            let column = |(path, &is_used): (&Path, &bool)| match is_used {
                true => descend(array(path[0]), &path[1..]),
                false => Box::new(Nulls),
            };
            let columns = paths.iter().zip(&is_used).map(column).collect();
            Ok(Arrays {
                columns,
                shapes: shapes.map(|(at, encoding)| (array(at).clone(), encoding)),
            })
        })))
    }

    fn count(&self) -> Option<u64> {
        self.supply.estimate()
    }
}

fn descend(array: &ArrayRef, path: &[usize]) -> Box<dyn Values> {
    let Some((&child, rest)) = path.split_first() else { return values::of(array) };
    Box::new(Member(array.clone(), descend(array.as_struct().column(child), rest)))
}

/// A struct, and a column inside it that is missing wherever the struct is.
struct Member(ArrayRef, Box<dyn Values>);

impl Values for Member {
    fn get(&self, index: usize) -> Value<'_> {
        if self.0.is_null(index) { Value::Missing } else { self.1.get(index) }
    }
}

struct Arrays {
    columns: Vec<Box<dyn Values>>,
    shapes: Option<(ArrayRef, Encoding)>,
}

impl Block for Arrays {
    #[inline]
    fn value(&self, column: usize, index: usize) -> Value<'_> {
        self.columns[column].get(index)
    }

    fn geometry(&self, index: usize) -> Option<Result<Geometry>> {
        self.shapes.as_ref().map(|(array, encoding)| encoding.read(array, index))
    }
}
