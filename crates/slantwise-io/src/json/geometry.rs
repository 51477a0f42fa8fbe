//! GeoJSON geometries, read straight from their text. It is well-formed JSON but for the coordinates.

use super::frames::{end_of_string, end_of_value};
use super::{check_nesting, is_number, plain};
use crate::error::excerpt;
use crate::geometry::{Builder, Geometry, Position};
use crate::{Error, Result, number};

/// `depth` counts the brackets around `json`.
pub(super) fn parse(json: &str, depth: usize) -> Result<Geometry> {
    // Only a collection has more braces than one, and only it is read by recursion.
    if memchr::memchr_iter(b'{', json.as_bytes()).nth(1).is_some() {
        check_nesting(json, depth)?;
    }
    let mut reader = Reader { json, at: 0, builder: Builder::default(), path: Vec::new() };
    let outcome = reader.geometry().or_else(|error| check_nesting(json, depth).and(Err(error)));
    outcome.map(|()| reader.builder.finish())
}

struct Reader<'a> {
    json: &'a str,
    /// The start of the next token.
    at: usize,
    builder: Builder,
    /// A path is gathered here, so that its own vector is allocated once.
    path: Vec<Position>,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.json.as_bytes().get(self.at).copied().unwrap_or(0)
    }

    /// Moves to the first token from `at` on.
    #[inline(always)]
    fn go(&mut self, at: usize) {
        self.at = at;
        while self.peek().is_ascii_whitespace() {
            self.at += 1;
        }
    }

    #[inline(always)]
    fn eat(&mut self, mark: u8) -> bool {
        let found = self.peek() == mark;
        if found {
            self.go(self.at + 1);
        }
        found
    }

    fn value(&mut self) -> &'a str {
        let value = &self.json[self.at..end_of_value(self.json.as_bytes(), self.at)];
        self.go(self.at + value.len());
        value
    }

    fn misshapen(&mut self, expected: &str) -> Error {
        misshapen(expected, self.value())
    }

    #[inline(always)]
    fn items(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if !self.eat(b'[') {
            return Err(self.misshapen("an array"));
        }
        if self.eat(b']') {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(b',') {
                return if self.eat(b']') { Ok(()) } else { Err(self.misshapen("`,` or `]`")) };
            }
        }
    }

    fn geometry(&mut self) -> Result<()> {
        if !self.eat(b'{') {
            return if self.value() == "null" {
                Ok(())
            } else {
                Err(misshapen("a geometry type", "null"))
            };
        }
        // The type comes first as a rule. If not, the parts are read after the rest.
        let (mut kind, mut coordinates, mut geometries, mut is_read) = (None, None, None, false);
        while !self.eat(b'}') {
            if self.peek() != b'"' {
                return Err(self.misshapen("a name"));
            }
            let end = end_of_string(self.json.as_bytes(), self.at + 1).unwrap_or(self.json.len());
            let name = plain(&self.json[self.at..end]);
            self.go(end);
            self.eat(b':');
            match (&*name, kind) {
                ("type", _) => kind = Some(self.value()),
                ("coordinates", Some(kind)) if !is_collection(kind) && !is_read => {
                    self.coordinates(kind)?;
                    is_read = true;
                }
                ("coordinates", _) if is_read => {
                    return Err(Error::value("bad GeoJSON: a geometry has coordinates twice"));
                }
                ("coordinates", _) => coordinates = Some(self.value()),
                ("geometries", _) => geometries = Some(self.value()),
                _ => _ = self.value(),
            }
            self.eat(b',');
        }
        if is_read {
            return Ok(());
        }
        let kind = kind.unwrap_or("null");
        let parts = if is_collection(kind) { geometries } else { coordinates };
        let json = parts.unwrap_or("null");
        let builder = std::mem::take(&mut self.builder);
        let mut inner = Self { json, at: 0, builder, path: Vec::new() };
        if is_collection(kind) {
            inner.items(Self::geometry)?
        } else {
            inner.coordinates(kind)?
        }
        self.builder = inner.builder;
        Ok(())
    }

    fn coordinates(&mut self, kind: &str) -> Result<()> {
        let name = plain(kind);
        let (is_multiple, name) = match name.split_at_checked(5) {
            Some((prefix, rest)) if prefix.eq_ignore_ascii_case("multi") => (true, rest),
            _ => (false, &*name),
        };
        let parts: [(&str, Part<'a>); 3] =
            [("point", Self::point), ("linestring", Self::line), ("polygon", Self::polygon)];
        match parts.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known)) {
            Some((_, part)) if is_multiple => self.items(part),
            Some((_, part)) => part(self),
            None => Err(misshapen("a geometry type", kind)),
        }
    }

    fn point(&mut self) -> Result<()> {
        let (numbers, count) = self.numbers()?;
        if count > 0 {
            let point = self.builder.position(&numbers[..count], false)?;
            self.builder.points([point]);
        }
        Ok(())
    }

    fn line(&mut self) -> Result<()> {
        self.path().map(|line| self.builder.line(line))
    }

    fn polygon(&mut self) -> Result<()> {
        let mut rings = Vec::with_capacity(1);
        self.items(|reader| reader.path().map(|ring| rings.push(ring)))?;
        self.builder.polygon(rings);
        Ok(())
    }

    fn path(&mut self) -> Result<Vec<Position>> {
        self.path.clear();
        self.path.reserve(32);
        self.items(|reader| {
            let (numbers, count) = reader.numbers()?;
            let position = reader.builder.position(&numbers[..count], false)?;
            reader.path.push(position);
            Ok(())
        })?;
        Ok(self.path.clone())
    }

    /// The first three numbers of a position, and how many there are of them.
    #[inline(always)]
    fn numbers(&mut self) -> Result<([f64; 3], usize)> {
        let (mut numbers, mut count) = ([0.0; 3], 0);
        self.items(|reader| {
            let bytes = reader.json.as_bytes();
            let value = match number::leading(bytes, reader.at, b'.') {
                Some((value, end)) if bytes.get(end).is_some_and(|&next| next | 0x20 != b'e') => {
                    reader.go(end);
                    value
                }
                _ => reader.unusual_number(count)?,
            };
            if count < numbers.len() {
                numbers[count] = value;
                count += 1;
            }
            Ok(())
        })?;
        Ok((numbers, count))
    }

    /// Some programs quote their numbers, and some write a height of `null` or `NaN`.
    fn unusual_number(&mut self, axis: usize) -> Result<f64> {
        let value = self.value();
        match plain(value).trim().parse::<f64>() {
            Ok(number) if number.is_infinite() && is_number(value) => Err(Error::syntax(format!(
                "bad JSON: the number {} is out of range",
                excerpt(value)
            ))),
            Ok(number) => Ok(number),
            Err(_) if axis > 2 || axis == 2 && value == "null" => Ok(f64::NAN),
            Err(_) => Err(misshapen("a coordinate", value)),
        }
    }
}

type Part<'a> = fn(&mut Reader<'a>) -> Result<()>;

fn is_collection(kind: &str) -> bool {
    plain(kind).eq_ignore_ascii_case("geometrycollection")
}

fn misshapen(expected: &str, found: &str) -> Error {
    Error::value(format!("bad GeoJSON: expected {expected}, found {}", excerpt(found)))
}
