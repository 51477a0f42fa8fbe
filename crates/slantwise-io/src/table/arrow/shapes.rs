//! Geometry in an Arrow array: WKB, WKT, or GeoArrow's lists of coordinates.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;

use crate::error::excerpt;
use crate::geometry::{Builder, Position};
use crate::{Error, Geometry, Result};

#[derive(Clone)]
pub(super) enum Encoding {
    /// WKB or WKT, as the type of the array says.
    Serialized,
    Point,
    MultiPoint,
    Line,
    MultiLine,
    Polygon,
    MultiPolygon,
    /// Refused once it is needed.
    Other(String),
}

impl Encoding {
    /// Takes the name of an extension type, or of an encoding of GeoParquet.
    pub(super) fn named(name: &str) -> Self {
        match name.rsplit('.').next().unwrap_or(name).to_lowercase().as_str() {
            "wkb" | "wkt" => Self::Serialized,
            "point" => Self::Point,
            "multipoint" => Self::MultiPoint,
            "linestring" => Self::Line,
            "multilinestring" => Self::MultiLine,
            "polygon" => Self::Polygon,
            "multipolygon" => Self::MultiPolygon,
            _ => Self::Other(excerpt(name)),
        }
    }

    pub(super) fn read(&self, array: &ArrayRef, index: usize) -> Result<Geometry> {
        let mut builder = Builder::default();
        match self {
            _ if array.is_null(index) || array.data_type().is_null() => {}
            Self::Other(name) => {
                return Err(Error::unsupported(format!(
                    "the geometry has the encoding {name}; save it as WKB"
                )));
            }
            Self::Serialized => return serialized(array, index),
            Self::Point => {
                position(array, index, &mut builder).map(|point| builder.points(point))?
            }
            Self::MultiPoint => {
                path(array, index, &mut builder).map(|points| builder.points(points))?
            }
            Self::Line => path(array, index, &mut builder).map(|line| builder.line(line))?,
            Self::MultiLine => {
                paths(array, index, &mut builder)?.into_iter().for_each(|line| builder.line(line))
            }
            Self::Polygon => {
                paths(array, index, &mut builder).map(|rings| builder.polygon(rings))?
            }
            Self::MultiPolygon => {
                let (polygons, range) = items(array, index)?;
                for at in range {
                    paths(polygons, at, &mut builder).map(|rings| builder.polygon(rings))?;
                }
            }
        }
        Ok(builder.finish())
    }
}

fn mismatch() -> Error {
    Error::syntax("the geometry does not have the layout that its encoding names")
}

fn serialized(array: &ArrayRef, index: usize) -> Result<Geometry> {
    match array.data_type() {
        DataType::Binary => Geometry::from_wkb(array.as_binary::<i32>().value(index)),
        DataType::LargeBinary => Geometry::from_wkb(array.as_binary::<i64>().value(index)),
        DataType::BinaryView => Geometry::from_wkb(array.as_binary_view().value(index)),
        DataType::Utf8 => Geometry::from_field(array.as_string::<i32>().value(index)),
        DataType::LargeUtf8 => Geometry::from_field(array.as_string::<i64>().value(index)),
        DataType::Utf8View => Geometry::from_field(array.as_string_view().value(index)),
        _ => Err(mismatch()),
    }
}

/// Where the items of one list are.
fn items(array: &ArrayRef, index: usize) -> Result<(&ArrayRef, Range<usize>)> {
    if let Some(lists) = array.as_list_opt::<i32>() {
        let offsets = lists.value_offsets();
        return Ok((lists.values(), offsets[index] as usize..offsets[index + 1] as usize));
    }
    let lists = array.as_list_opt::<i64>().ok_or_else(mismatch)?;
    let offsets = lists.value_offsets();
    Ok((lists.values(), offsets[index] as usize..offsets[index + 1] as usize))
}

fn paths(array: &ArrayRef, index: usize, builder: &mut Builder) -> Result<Vec<Vec<Position>>> {
    let (lists, range) = items(array, index)?;
    range.map(|at| path(lists, at, builder)).collect()
}

fn path(array: &ArrayRef, index: usize, builder: &mut Builder) -> Result<Vec<Position>> {
    let (positions, range) = items(array, index)?;
    range
        .map(|at| {
            position(positions, at, builder)?.ok_or_else(|| Error::value("a coordinate is missing"))
        })
        .collect()
}

/// `None` for the position that stands for an empty point.
fn position(array: &ArrayRef, index: usize, builder: &mut Builder) -> Result<Option<Position>> {
    let number = |axis: &ArrayRef, at: usize| {
        let axis = axis.as_primitive_opt::<Float64Type>().ok_or_else(mismatch)?;
        Result::Ok(if axis.is_null(at) { f64::NAN } else { axis.values()[at] })
    };
    let mut numbers = [0.0; 3];
    let (count, is_measured) = match array.data_type() {
        DataType::Struct(axes) => {
            for (slot, axis) in numbers.iter_mut().zip(array.as_struct().columns()) {
                *slot = number(axis, index)?;
            }
            (axes.len(), axes.get(2).is_some_and(|third| third.name() == "m"))
        }
        DataType::FixedSizeList(axes, count) => {
            let count = *count as usize;
            for axis in 0..count.min(3) {
                numbers[axis] = number(array.as_fixed_size_list().values(), index * count + axis)?;
            }
            (count, axes.name() == "xym")
        }
        _ => return Err(mismatch()),
    };
    let is_empty = numbers[0].is_nan() && numbers[1].is_nan();
    (!is_empty).then(|| builder.position(&numbers[..count.min(3)], is_measured)).transpose()
}
