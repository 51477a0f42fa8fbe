//! GeoJSON features and plain JSON records, one at a time.

mod collection;
mod frames;
mod geometry;
mod skim;

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserialize, Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::value::RawValue;

pub(crate) use self::frames::Frames;
use self::frames::end_of_string;
use crate::text::{is_comment, is_padding, trim};
use crate::{Cause, Crs, Error, Geometry, Result, limits};

/// The levels of objects within a property whose members have names such as `units.gas`.
const NESTED_LEVELS: usize = 8;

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

/// A feature, a bare geometry, or a record that is neither. Its values are left as JSON.
#[derive(Debug, Default)]
pub(crate) struct Feature<'a> {
    json: &'a str,
    pub(crate) properties: Vec<(Cow<'a, str>, &'a str)>,
    /// The geometry, and how many brackets are around it.
    shape: Option<(&'a str, usize)>,
    /// The members of a feature or a geometry.
    members: Members<'a>,
    /// Whether the record is an array, whose values have no names.
    pub(crate) unnamed: bool,
}

impl<'a> Feature<'a> {
    /// An error's line counts from the start of `json`.
    pub(crate) fn parse(json: &'a str) -> Result<Self> {
        let feature = Self::split(json).or_else(|error| check_nesting(json, 0).and(Err(error)))?;
        let Some((shape, _)) = feature.shape else {
            return check_nesting(json, 0).map(|()| feature);
        };
        // The geometry is checked when it is read.
        let is_own = |value: &str| shape.len() < json.len() && value.as_ptr() != shape.as_ptr();
        let mut others = feature.members.0.iter().filter(|(_, value)| is_own(value));
        others.try_for_each(|(_, value)| check_nesting(value, 1)).map(|()| feature)
    }

    fn split(json: &'a str) -> Result<Self> {
        if json.starts_with('[') {
            let values: Vec<&RawValue> = parse(json, json)?;
            if values.len() > limits::FIELDS {
                return Err(Error::limit(limits::FIELDS, "fields in a record"));
            }
            let numbered =
                values.iter().enumerate().map(|(at, value)| (at.to_string().into(), value.get()));
            return Ok(Self { properties: numbered.collect(), unnamed: true, ..Self::default() });
        }
        let members = skim::members(json).map_or_else(|| parse(json, json), Ok)?;
        let (kind, mut properties) = (members.kind(), Vec::new());
        let has_geometry = members.get("geometry").is_some_and(|value| value.starts_with('{'));
        let shape = if kind.eq_ignore_ascii_case("Feature")
            || has_geometry && members.get("properties").is_some()
        {
            if let Some(object) = members.get("properties").filter(|&value| value != "[]") {
                properties = parse::<Members<'_>>(object, json)?.0;
            }
            if let Some(id) =
                members.get("id").filter(|_| properties.iter().all(|(name, _)| name != "id"))
            {
                properties.push(("id".into(), id));
            }
            (members.get("geometry").unwrap_or("null"), 1)
        } else if members.get("coordinates").or(members.get("geometries")).is_some()
            && !kind.is_empty()
        {
            (json, 0)
        } else if kind == "Topology" {
            return Err(Error::unsupported("this is TopoJSON; convert it to GeoJSON"));
        } else if kind == "FeatureCollection" || GEOMETRY_TYPES.contains(&&*kind) {
            return Err(Error::syntax(format!(
                "a {kind} here has no features or coordinates that can be read"
            )));
        } else {
            if members.get("coordinates").or(members.get("geometry")).is_some() {
                parse::<IgnoredAny>(json, json)?;
            }
            return Ok(Self { properties: members.0, ..Self::default() });
        };
        Ok(Self { json, properties, shape: Some(shape), members, unnamed: false })
    }

    pub(crate) fn has_geometry(&self) -> bool {
        self.shape.is_some()
    }

    pub(crate) fn geometry(&self) -> Option<Result<Geometry>> {
        let (shape, depth) = self.shape?;
        // Bad JSON among the coordinates is found only now.
        Some(geometry::parse(shape, depth).or_else(|error| match error.cause() {
            Cause::Value(_) => parse::<IgnoredAny>(self.json, self.json).and(Err(error)),
            _ => Err(error),
        }))
    }

    /// What a `crs` member of the feature or of its geometry states, if there is one.
    pub(crate) fn crs(&self) -> Option<Option<Crs>> {
        let (shape, _) = self.shape?;
        collection::crs(&self.members).or_else(|| collection::crs(&skim::members(shape)?))
    }
}

/// Refuses JSON that nests too deeply, if `depth` brackets are around it.
fn check_nesting(json: &str, mut depth: usize) -> Result<()> {
    let (bytes, mut at) = (json.as_bytes(), 0);
    while let Some(&byte) = bytes.get(at).filter(|_| depth + bytes.len() - at > limits::NESTING) {
        at += 1;
        match byte {
            b'"' => at = end_of_string(bytes, at).unwrap_or(bytes.len()),
            b'[' | b'{' if depth == limits::NESTING => {
                return Err(Error::limit(limits::NESTING, "levels of nesting"));
            }
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    Ok(())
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

/// A value as a field: a string without its quotes, nothing for `null`, and any other as it is spelt.
#[inline]
pub(crate) fn plain(json: &str) -> Cow<'_, str> {
    match json.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(text) if !text.contains('\\') => text.into(),
        Some(_) => serde_json::from_str::<String>(json).map_or(json.into(), Cow::Owned),
        None if json == "null" => "".into(),
        None => json.into(),
    }
}

pub(crate) fn is_number(json: &str) -> bool {
    json.starts_with(|c: char| c.is_ascii_digit() || c == '-')
}

/// If the property `name` is an object, visits the values within it, each with its dotted name.
pub(crate) fn for_each_nested<'a>(name: &str, json: &'a str, visit: &mut dyn FnMut(&str, &'a str)) {
    fn descend<'a>(
        path: &mut String,
        json: &'a str,
        levels: usize,
        visit: &mut dyn FnMut(&str, &'a str),
    ) {
        let length = path.len();
        for (name, value) in parse::<Members<'a>>(json, json).unwrap_or_default().0 {
            path.truncate(length);
            path.extend([".", &name]);
            match value.starts_with('{') && levels > 1 {
                true => descend(path, value, levels - 1, visit),
                false => visit(path, value),
            }
        }
    }
    if json.starts_with('{') {
        descend(&mut name.to_owned(), json, NESTED_LEVELS, visit);
    }
}

/// An object's members in their order, with the values left as JSON.
#[derive(Debug, Default)]
struct Members<'a>(Vec<(Cow<'a, str>, &'a str)>);

impl<'a> Members<'a> {
    /// A member that is there and not `null`.
    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(name, value)| name == key && *value != "null").map(|member| member.1)
    }

    fn kind(&self) -> Cow<'a, str> {
        self.get("type").map(plain).unwrap_or_default()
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
        while let Some((name, value)) = map.next_entry::<&RawValue, &RawValue>()? {
            self.0.push((plain(name.get()), value.get()));
        }
        Ok(self)
    }
}
