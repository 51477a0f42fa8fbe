//! GeoJSON features and plain JSON records, one at a time.

mod frames;

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

pub(crate) use self::frames::Frames;
use crate::error::excerpt;
use crate::geometry::{Builder, Geometry, Position};
use crate::text::{is_comment, is_padding, trim};
use crate::{Error, Result, limits};

const GEOMETRY_TYPES: [&str; 7] = [
    "Point",
    "MultiPoint",
    "LineString",
    "MultiLineString",
    "Polygon",
    "MultiPolygon",
    "GeometryCollection",
];

/// Whether text that starts so is JSON. A header such as `[m],[s]` is not.
pub(crate) fn is_json(sample: &str) -> bool {
    let lines = sample
        .split(['\n', '\r'])
        .skip_while(|line| trim(line).is_empty() || is_comment(trim(line)));
    let mut marks = lines.flat_map(str::chars).filter(|&c| !is_padding(c) && c != '\x1e');
    match (marks.next(), marks.next()) {
        (Some('{'), _) | (Some('['), None | Some('{' | '[' | ']')) => true,
        (Some('['), Some(next)) => next.is_ascii_digit() || next == '-',
        _ => false,
    }
}

/// A feature, a bare geometry, or a record that is neither.
#[derive(Debug, Default)]
pub(crate) struct Feature {
    /// Names and values. A number keeps its spelling, and `null` is empty.
    pub(crate) properties: Vec<(String, String)>,
    pub(crate) geometry: Option<Geometry>,
    /// Whether the record is an array, whose values have no names.
    pub(crate) unnamed: bool,
}

impl Feature {
    /// An error's line counts from the start of `json`.
    pub(crate) fn parse(json: &str) -> Result<Self> {
        if json.starts_with('[') {
            let values: Vec<&RawValue> = parse(json, json)?;
            if values.len() > limits::FIELDS {
                return Err(Error::limit(limits::FIELDS, "fields in a record"));
            }
            let properties = values
                .iter()
                .enumerate()
                .map(|(at, value)| (at.to_string(), plain(value)))
                .collect();
            return Ok(Self { properties, geometry: None, unnamed: true });
        }
        let members: Members<'_> = parse(json, json)?;
        let kind = members.get("type").map(plain).unwrap_or_default();
        let mut feature = Self::default();
        let has_geometry = members.get("geometry").is_some_and(|raw| raw.get().starts_with('{'));
        let shape = if kind.eq_ignore_ascii_case("Feature")
            || has_geometry && members.get("properties").is_some()
        {
            if let Some(properties) = members.get("properties").filter(|raw| raw.get() != "[]") {
                feature.properties = parse::<Members<'_>>(properties.get(), json)?.texts();
            }
            if let Some(id) = members
                .get("id")
                .filter(|_| feature.properties.iter().all(|(name, _)| name != "id"))
            {
                feature.properties.push(("id".to_owned(), plain(id)));
            }
            members.get("geometry").map_or("null", RawValue::get)
        } else if members.get("coordinates").or(members.get("geometries")).is_some()
            && !kind.is_empty()
        {
            json
        } else if kind == "Topology" {
            return Err(Error::unsupported("this is TopoJSON; convert it to GeoJSON"));
        } else if kind == "FeatureCollection" || GEOMETRY_TYPES.contains(&kind.as_str()) {
            return Err(Error::syntax(format!(
                "a {kind} here has no features or coordinates that can be read"
            )));
        } else {
            feature.properties = members.texts();
            return Ok(feature);
        };
        let mut builder = Builder::default();
        add_geometry(&parse(shape, json)?, &mut builder)?;
        feature.geometry = Some(builder.finish());
        Ok(feature)
    }
}

/// Parses `part`, a slice of `whole`, and places an error within `whole`.
fn parse<'a, T: Deserialize<'a>>(part: &'a str, whole: &str) -> Result<T> {
    serde_json::from_str(part).map_err(|error| {
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let line_start: usize =
            part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let mut at = (part.as_ptr().addr() - whole.as_ptr().addr() + line_start + error.column())
            .saturating_sub(1);
        while !whole.is_char_boundary(at) {
            at -= 1;
        }
        Error::syntax(format!("bad JSON: {message}")).pointing_at(whole, at..at)
    })
}

fn plain(value: &RawValue) -> String {
    match value.get() {
        "null" => String::new(),
        json => serde_json::from_str(json).unwrap_or_else(|_| json.to_owned()),
    }
}

/// An object's members in their order, with the values left as text.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Members<'a> {
    /// A member that is there and not `null`.
    fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0
            .iter()
            .find(|(name, value)| name == key && value.get() != "null")
            .map(|member| member.1)
    }

    fn texts(self) -> Vec<(String, String)> {
        self.0.into_iter().map(|(name, value)| (name, plain(value))).collect()
    }
}

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Members(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

fn misshapen(expected: &str, found: &Value) -> Error {
    Error::value(format!("bad GeoJSON: expected {expected}, found {}", excerpt(&found.to_string())))
}

fn items(value: &Value) -> Result<&[Value]> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| misshapen("an array", value))
}

fn position(value: &Value, builder: &mut Builder) -> Result<Position> {
    let (values, mut numbers) = (items(value)?, [0.0; 3]);
    for (number, value) in numbers.iter_mut().zip(values) {
        let quoted = || value.as_str()?.trim().parse().ok();
        *number = value.as_f64().or_else(quoted).ok_or_else(|| misshapen("a coordinate", value))?;
    }
    builder.position(&numbers[..values.len().min(3)], false)
}

fn path(value: &Value, builder: &mut Builder) -> Result<Vec<Position>> {
    items(value)?.iter().map(|value| position(value, builder)).collect()
}

fn add_geometry(geometry: &Value, builder: &mut Builder) -> Result<()> {
    if geometry.is_null() {
        return Ok(());
    }
    let kind = geometry["type"].as_str().unwrap_or_default().to_ascii_lowercase();
    if kind == "geometrycollection" {
        return items(&geometry["geometries"])?
            .iter()
            .try_for_each(|part| add_geometry(part, builder));
    }
    let (kind, parts) = match kind.strip_prefix("multi") {
        Some(kind) => (kind, items(&geometry["coordinates"])?),
        None => (
            kind.as_str(),
            std::slice::from_ref(geometry.get("coordinates").unwrap_or(&Value::Null)),
        ),
    };
    for part in parts {
        match kind {
            "point" if items(part)?.is_empty() => {}
            "point" => position(part, builder).map(|point| builder.points([point]))?,
            "linestring" => path(part, builder).map(|line| builder.line(line))?,
            "polygon" => {
                let rings =
                    items(part)?.iter().map(|ring| path(ring, builder)).collect::<Result<_>>()?;
                builder.polygon(rings);
            }
            _ => return Err(misshapen("a geometry type", &geometry["type"])),
        }
    }
    Ok(())
}
