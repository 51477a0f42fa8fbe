//! Finds the geometry of a Parquet file, and reads it from WKB, WKT or GeoArrow's lists.

use parquet::basic::{LogicalType, Type};
use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;
use serde_json::Value;

use super::cursor::Cursor;
use super::key_value;
use crate::error::excerpt;
use crate::geometry::{Builder, Position};
use crate::table::{GEOMETRY_NAMES, Space};
use crate::text::trim;
use crate::{Crs, Error, Geometry, GeometryKind, Result, wkb, wkt};

/// The leaves of the schema that hold the geometry.
pub(super) enum Shapes {
    None,
    /// Well-known binary, or a string as in a text table.
    Encoded(usize),
    /// GeoArrow: a leaf for each axis, within lists.
    Axes(Vec<usize>, GeometryKind),
    /// Refused once it is needed, with this message.
    Unreadable(String),
}

/// The geometry that the file declares, and what it says of it.
pub(super) fn declared(file: &FileMetaData) -> Option<(Shapes, Space)> {
    let leaves = file.schema_descr().columns();
    let geo: Value =
        key_value(file, "geo").and_then(|geo| serde_json::from_str(geo).ok()).unwrap_or_default();
    let Some(primary) = geo["primary_column"].as_str() else {
        return leaves.iter().enumerate().find_map(|(at, leaf)| {
            typed_space(leaf, file)
                .filter(|_| leaf.max_rep_level() == 0)
                .map(|space| (Shapes::Encoded(at), space))
        });
    };
    let about = &geo["columns"][primary];

    let names = || leaves.iter().filter_map(|leaf| leaf.path().parts().first());
    let exact = names().find(|name| *name == primary);
    let column = exact.or_else(|| names().find(|name| name.eq_ignore_ascii_case(primary)));
    let own = || (0..leaves.len()).filter(|&at| leaves[at].path().parts().first() == column);
    let axis = |axis: &&str| own().find(|&at| leaves[at].name().eq_ignore_ascii_case(axis));
    let axes: Vec<usize> = ["x", "y", "z"].iter().map_while(axis).collect();
    let encoding = about["encoding"].as_str().unwrap_or_default();
    let layout = match encoding.to_ascii_lowercase().trim_start_matches("geoarrow.") {
        "multipoint" => (GeometryKind::Points, 1),
        "linestring" => (GeometryKind::Lines, 1),
        "multilinestring" => (GeometryKind::Lines, 2),
        "polygon" => (GeometryKind::Polygons, 2),
        "multipolygon" => (GeometryKind::Polygons, 3),
        _ => (GeometryKind::Points, 0),
    };
    let shapes = match own().next() {
        None => {
            Shapes::Unreadable(format!("the geometry column {} is not there", excerpt(primary)))
        }
        Some(leaf)
            if leaves[leaf].path().parts().len() == 1 && leaves[leaf].max_rep_level() == 0 =>
        {
            Shapes::Encoded(leaf)
        }
        _ if axes.len() >= 2 && axes.iter().all(|&at| leaves[at].max_rep_level() == layout.1) => {
            Shapes::Axes(axes, layout.0)
        }
        _ => Shapes::Unreadable(format!(
            "the geometry has the encoding {}; save it as WKB",
            excerpt(encoding)
        )),
    };
    Some((shapes, Space::declared(about, Some(Crs::assumed_crs84()))))
}

/// What one of Parquet's own two types of geometry says.
fn typed_space(leaf: &ColumnDescriptor, file: &FileMetaData) -> Option<Space> {
    let (crs, spherical_edges) = match leaf.logical_type_ref()? {
        LogicalType::Geometry(geometry) => (geometry.crs.as_deref(), false),
        LogicalType::Geography(geography) => (geography.crs.as_deref(), true),
        _ => return None,
    };
    let crs = match crs.filter(|crs| !crs.is_empty()).map(|crs| (crs, crs.split_once(':'))) {
        None => Some(Crs::assumed_crs84()),
        Some((_, Some(("srid", number)))) => number.parse().ok().and_then(Crs::from_srid),
        Some((_, Some(("projjson", key)))) => key_value(file, key).map(Crs::stated),
        Some((text, _)) => Some(Crs::stated(text)),
    };
    Some(Space { crs, spherical_edges })
}

/// The leaves that their names suggest for the geometry, the likeliest first.
pub(super) fn suggested(file: &FileMetaData) -> impl Iterator<Item = usize> {
    GEOMETRY_NAMES.into_iter().filter_map(|name| {
        file.schema_descr().columns().iter().position(|leaf| {
            leaf.max_rep_level() == 0
                && leaf.physical_type() == Type::BYTE_ARRAY
                && leaf.path().string().eq_ignore_ascii_case(name)
        })
    })
}

/// Whether a value starts as a geometry does.
pub(super) fn is_geometry(value: &[u8]) -> bool {
    let text = str::from_utf8(value).map(trim);
    matches!(value, [0 | 1, ..]) || text.is_ok_and(|text| wkt::is_wkt(text) || wkb::is_hex(text))
}

/// The system that a value states.
pub(super) fn srid(value: &[u8]) -> Option<Crs> {
    match value {
        [0 | 1, ..] => wkb::srid(value),
        _ => wkt::srid(str::from_utf8(value).ok()?)
            .or_else(|| wkb::hex_srid(str::from_utf8(value).ok()?)),
    }
}

impl Shapes {
    pub(super) fn leaves(&self) -> &[usize] {
        match self {
            Self::Encoded(leaf) => std::slice::from_ref(leaf),
            Self::Axes(leaves, _) => leaves,
            Self::None | Self::Unreadable(_) => &[],
        }
    }

    /// The geometry in a row of the block. There is a cursor for each of [`Self::leaves`].
    pub(super) fn read(&self, cursors: &mut [Cursor], row: usize) -> Result<Option<Geometry>> {
        match self {
            Self::None => Ok(None),
            Self::Unreadable(message) => Err(Error::unsupported(message)),
            Self::Encoded(_) => match cursors[0].bytes(row) {
                binary @ [0 | 1, ..] => Geometry::from_wkb(binary).map(Some),
                text => Geometry::from_field(trim(&String::from_utf8_lossy(text))).map(Some),
            },
            Self::Axes(_, kind) => {
                cursors.iter_mut().for_each(Cursor::convert);
                from_lists(cursors, row, *kind).map(Some)
            }
        }
    }

    /// Replaces `axes` by the coordinates of the block's rows. A row that is not simply a point
    /// gets NaN, and so does a height that is not there.
    pub(super) fn points(&self, cursors: &mut [Cursor], rows: usize, axes: &mut [Vec<f64>; 3]) {
        axes.iter_mut().for_each(Vec::clear);
        match self {
            Self::Encoded(_) => {
                for row in 0..rows {
                    let point = wkb::plain_point(cursors[0].bytes(row)).unwrap_or([f64::NAN; 3]);
                    axes.iter_mut().zip(point).for_each(|(axis, value)| axis.push(value));
                }
            }
            Self::Axes(_, GeometryKind::Points) if cursors[0].entries(rows - 1).end == rows => {
                for (axis, cursor) in axes.iter_mut().zip(cursors) {
                    cursor.convert();
                    axis.extend(cursor.numbers());
                }
            }
            _ => {}
        }
        axes.iter_mut().for_each(|axis| axis.resize(rows, f64::NAN));
    }
}

fn from_lists(axes: &[Cursor], row: usize, kind: GeometryKind) -> Result<Geometry> {
    let entries = axes[0].entries(row);
    if axes.iter().any(|axis| axis.entries(row) != entries) {
        return Err(Error::value("the geometry's lists of coordinates differ in length"));
    }
    let mut builder = Builder::default();
    let mut parts: Vec<Vec<Vec<Position>>> = Vec::new();
    for entry in entries {
        // An entry at the deepest level goes on with a path; one level up it starts another path.
        let levels_up = axes[0].depth().saturating_sub(axes[0].repetition(entry));
        if parts.is_empty() || levels_up >= 2 {
            parts.push(Vec::new());
        }
        let last = parts.len() - 1;
        let paths = &mut parts[last];
        if paths.is_empty() || levels_up >= 1 {
            paths.push(Vec::new());
        }
        let numbers: Position =
            std::array::from_fn(|at| axes.get(at).map_or(f64::NAN, |axis| axis.numbers()[entry]));
        let is_empty_point =
            kind == GeometryKind::Points && numbers[0].is_nan() && numbers[1].is_nan();
        if let Some(path) = paths.last_mut().filter(|_| !axes[0].is_null(entry) && !is_empty_point)
        {
            path.push(builder.position(&numbers, false)?);
        }
    }
    for paths in parts {
        match kind {
            GeometryKind::Points => builder.points(paths.into_iter().flatten()),
            GeometryKind::Lines => paths.into_iter().for_each(|path| builder.line(path)),
            GeometryKind::Polygons => builder.polygon(paths),
        }
    }
    Ok(builder.finish())
}
