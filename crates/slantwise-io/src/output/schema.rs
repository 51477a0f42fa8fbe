//! What a result is made of: its format, its fields, and the values and figure of a row.

use std::collections::HashSet;

use crate::{Crs, Kind};

/// The format of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A header, then a line for each row.
    #[default]
    Csv,
    /// An array with an object for each row.
    Json,
    /// A feature collection with a feature for each row.
    GeoJson,
    /// A Parquet table, which is GeoParquet 1.1 if it has geometry. Needs the feature `parquet`.
    Parquet,
    /// A GeoPackage with one table. Needs the feature `geopackage`.
    GeoPackage,
    /// A map of the rows' figures, coloured by [`Schema::mapped`].
    Svg,
}

impl Format {
    /// Whether it holds each row's [`Figure`].
    pub fn takes_geometry(self) -> bool {
        !matches!(self, Self::Csv | Self::Json)
    }

    /// Whether it makes no sense without figures.
    pub fn needs_geometry(self) -> bool {
        matches!(self, Self::GeoJson | Self::Svg)
    }

    /// Whether it is not text.
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Parquet | Self::GeoPackage)
    }
}

/// One value of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value: an empty field, or `null`.
    Empty,
    /// `true` or `false`.
    Bool(bool),
    /// A count, a row or an exact sum.
    Integer(i128),
    /// The shortest text that reads back as this number. JSON has a string for an infinity.
    Float(f64),
    /// Text, which stays text whatever it looks like.
    Text(&'a str),
    /// A field of a numeric column as it was typed. JSON has it as a number if JSON spells it so.
    Numeral(&'a str),
}

impl From<u64> for Cell<'_> {
    #[inline]
    fn from(value: u64) -> Self {
        Self::Integer(value.into())
    }
}

impl From<usize> for Cell<'_> {
    #[inline]
    fn from(value: usize) -> Self {
        Self::Integer(value as i128)
    }
}

impl From<bool> for Cell<'_> {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<f64> for Cell<'_> {
    fn from(value: f64) -> Self {
        Self::Float(value)
    }
}

/// The geometry of a row, for a format that [takes it](Format::takes_geometry).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Figure<'a> {
    /// No geometry.
    None,
    /// Two or three coordinates.
    Point(&'a [f64]),
    /// The two ends of a segment.
    Segment(&'a [f64], &'a [f64]),
    /// Line strings in the plane.
    Lines(&'a [Vec<[f64; 2]>]),
    /// Polygons, each as its rings. Rings are closed and wound as RFC 7946 asks.
    Polygons(&'a [Vec<Vec<[f64; 2]>>]),
}

/// A column of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field<'a> {
    /// Its name. One that repeats an earlier name gets a suffix: `row`, `row_2`.
    pub name: &'a str,
    /// Its type. Text that spells a value of this type is written as that value. A column that
    /// also holds other values gets a type that loses none of them: at worst, text.
    pub kind: Kind,
}

impl<'a> Field<'a> {
    /// A column of this name and type.
    pub fn new(name: &'a str, kind: Kind) -> Self {
        Self { name, kind }
    }
}

/// All that a writer knows before the first row.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Schema<'a> {
    /// The columns.
    pub fields: Vec<Field<'a>>,
    /// The coordinate system of the figures, if it is known.
    pub crs: Option<&'a Crs>,
    /// Whether the figures' edges are arcs of great circles. Only GeoParquet can say so.
    pub spherical_edges: bool,
    /// Whether the result has a geometry column even if no row has a figure.
    pub has_geometry: bool,
    /// The position of the field that a map colours.
    pub mapped: Option<usize>,
    /// The position of the field that names a figure on a map.
    pub label: Option<usize>,
    /// The title of a map, or the name of a GeoPackage's table.
    pub title: Option<&'a str>,
}

impl<'a> Schema<'a> {
    /// Columns of these names, whose types follow from their values.
    pub fn untyped(header: &[&'a str]) -> Self {
        Self::new(header.iter().map(|name| Field::new(name, Kind::Unstated)).collect())
    }

    /// These columns, and no figures.
    pub fn new(fields: Vec<Field<'a>>) -> Self {
        Self { fields, ..Self::default() }
    }
}

/// The names, with a suffix on each whose `key` repeats that of an earlier one.
pub(super) fn distinct<'a>(
    names: impl Iterator<Item = &'a str>,
    key: fn(&str) -> String,
) -> Vec<String> {
    let mut seen = HashSet::new();
    let unused = |name: &str| {
        let mut candidates =
            std::iter::once(name.to_owned()).chain((2..).map(|suffix| format!("{name}_{suffix}")));
        candidates.find(|candidate| seen.insert(key(candidate))).unwrap_or_default()
    };
    names.map(unused).collect()
}
