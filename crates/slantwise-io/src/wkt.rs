//! Well-known text, with the extensions that PostGIS and GDAL write.
//!
//! Parsed here because an error must point at its column, and nesting must have a limit.

use std::ops::Range;

use crate::error::excerpt;
use crate::geometry::{Builder, Geometry, Position};
use crate::text::{Text, is_padding, trim};
use crate::{Crs, Decimal, Error, Result, limits, number};

const TYPES: [&str; 9] = [
    "POINT",
    "LINESTRING",
    "LINEARRING",
    "POLYGON",
    "TRIANGLE",
    "MULTIPOINT",
    "MULTILINESTRING",
    "MULTIPOLYGON",
    "GEOMETRYCOLLECTION",
];

impl Geometry {
    /// Parses WKT in any letter case, with or without `Z`, `M`, `EMPTY` and an `SRID=` prefix.
    ///
    /// ```
    /// let shape = slantwise_io::Geometry::from_wkt("SRID=4326;polygon z ((0 0 9, 1 0 9, 0 1 9))")?;
    /// assert_eq!(shape.edges().count(), 3);
    /// # Ok::<(), slantwise_io::Error>(())
    /// ```
    pub fn from_wkt(text: &str) -> Result<Self> {
        let mut parser = Parser::new(text);
        parser.geometry(0)?;
        parser.eat(";");
        if !parser.peek().is_empty() {
            return Err(parser.expected("the end of the geometry"));
        }
        Ok(parser.builder.finish())
    }
}

/// Whether `text` starts as WKT does.
pub(crate) fn is_wkt(text: &str) -> bool {
    let start = text.trim_start_matches(is_padding).as_bytes().get(..4).unwrap_or_default();
    if !TYPES.iter().chain(&["SRID"]).any(|word| start.eq_ignore_ascii_case(&word.as_bytes()[..4]))
    {
        return false;
    }
    let mut parser = Parser::new(text);
    parser.tag().is_some() && (parser.eat("(") || parser.eat("EMPTY"))
}

/// The system in a prefix such as `SRID=3857;`.
pub(crate) fn srid(text: &str) -> Option<Crs> {
    let (key, number) = text.split_once(';')?.0.split_once('=')?;
    Crs::from_srid(number.trim().parse().ok().filter(|_| trim(key).eq_ignore_ascii_case("srid"))?)
}

/// Appends lines to `wkt` until its parentheses balance or a line cannot be its continuation.
pub(crate) fn complete(wkt: &mut String, text: &mut Text) -> Result<()> {
    let balance =
        |part: &str| part.matches('(').count() as isize - part.matches(')').count() as isize;
    let mut open = balance(wkt);
    let collection = Parser::new(wkt).tag().is_some_and(|(name, _)| name == "GEOMETRYCOLLECTION");
    while open > 0 {
        while text.pending().len() < 256 && text.fill()? {}
        if !collection && text.pending().trim_start().starts_with(char::is_alphabetic) {
            break;
        }
        let Some(line) = text.next_line()? else { break };
        let line = line.split('#').next().unwrap_or_default();
        open += balance(line);
        wkt.push('\n');
        wkt.push_str(line);
        if wkt.len() > limits::RECORD_BYTES {
            return Err(Error::limit(limits::RECORD_BYTES, "bytes in a geometry"));
        }
    }
    Ok(())
}

struct Parser<'a> {
    text: &'a str,
    /// The token that has not been consumed yet.
    next: Range<usize>,
    measured: bool,
    builder: Builder,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Self {
        let mut parser = Self { text, next: 0..0, measured: false, builder: Builder::default() };
        parser.advance();
        if parser.peek().get(..5).is_some_and(|start| start.eq_ignore_ascii_case("SRID=")) {
            parser.advance();
            parser.eat(";");
        }
        parser
    }

    fn peek(&self) -> &'a str {
        &self.text[self.next.clone()]
    }

    fn advance(&mut self) {
        let rest = self.text[self.next.end..].trim_start_matches(is_padding);
        let start = self.text.len() - rest.len();
        let length = rest.find(|c| matches!(c, '(' | ')' | ',' | ';') || is_padding(c));
        self.next = start..start + length.map_or(rest.len(), |length| length.max(1));
    }

    fn eat(&mut self, token: &str) -> bool {
        let found = self.peek().eq_ignore_ascii_case(token);
        if found {
            self.advance();
        }
        found
    }

    fn here(&self, error: Error) -> Error {
        error.pointing_at(self.text, self.next.clone())
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.next.is_empty() { "the end".to_owned() } else { excerpt(self.peek()) };
        self.here(Error::value(format!("bad WKT: expected {what}, found {found}")))
    }

    /// Reads a type and its `Z`, `M` or `ZM`. Returns the type, and whether the third number is a measure.
    fn tag(&mut self) -> Option<(&'static str, bool)> {
        let word = self.peek();
        let (name, suffix) = TYPES.into_iter().find_map(|name| {
            let (start, suffix) = word.split_at_checked(name.len())?;
            let known = ["", "Z", "M", "ZM"].iter().any(|known| suffix.eq_ignore_ascii_case(known));
            (known && start.eq_ignore_ascii_case(name)).then_some((name, suffix))
        })?;
        self.advance();
        let _ = self.eat("Z") || self.eat("ZM");
        Some((name, suffix.eq_ignore_ascii_case("M") || self.eat("M")))
    }

    /// `EMPTY`, or items in parentheses with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.eat("EMPTY") {
            return Ok(items);
        }
        if !self.eat("(") {
            return Err(self.expected("`(`"));
        }
        loop {
            items.push(item(self)?);
            if self.eat(")") {
                return Ok(items);
            }
            if !self.eat(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
    }

    fn position(&mut self) -> Result<Position> {
        let (mut numbers, mut count) = ([0.0; 4], 0);
        while count < numbers.len() && !matches!(self.peek(), "" | "(" | ")" | "," | ";") {
            let token = trim(self.peek());
            numbers[count] = match number::parse(token, &mut Some(Decimal::Point)) {
                Ok((value, _)) => value,
                Err(_) if count >= 2 && token.parse().is_ok_and(f64::is_nan) => f64::NAN,
                Err(error) => return Err(self.here(error)),
            };
            count += 1;
            self.advance();
        }
        if count < 2 {
            return Err(self.expected("a coordinate"));
        }
        self.builder.position(&numbers[..count], self.measured)
    }

    /// Positions in a list. They must agree in length, or a lost comma would read as `z` and `m`.
    fn path(&mut self) -> Result<Vec<Position>> {
        let mut length = None;
        self.list(|parser| {
            let start = parser.next.start;
            let position = parser.position()?;
            let span = start..parser.next.start;
            let count = parser.text[span.clone()].split_whitespace().count();
            let first = *length.get_or_insert(count);
            if count != first {
                let message = format!(
                    "bad WKT: this position has {count} numbers, but the first has {first}"
                );
                return Err(Error::value(message).pointing_at(parser.text, span));
            }
            Ok(position)
        })
    }

    fn point(&mut self) -> Result<()> {
        let start = self.next.clone();
        let bare = self.peek() != "(" && !self.peek().eq_ignore_ascii_case("EMPTY");
        let points = if bare { vec![self.position()?] } else { self.path()? };
        if points.len() > 1 {
            return Err(
                Error::value("bad WKT: a point has one position").pointing_at(self.text, start)
            );
        }
        self.builder.points(points);
        Ok(())
    }

    fn line(&mut self) -> Result<()> {
        self.path().map(|line| self.builder.line(line))
    }

    fn polygon(&mut self) -> Result<()> {
        self.list(Self::path).map(|rings| self.builder.polygon(rings))
    }

    fn geometry(&mut self, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(self.here(Error::limit(limits::NESTING, "levels of nesting")));
        }
        let Some((name, measured)) = self.tag() else {
            return Err(self.expected("a point, line string or polygon type"));
        };
        self.measured = measured;
        match name {
            "POINT" => self.point(),
            "LINESTRING" | "LINEARRING" => self.line(),
            "POLYGON" | "TRIANGLE" => self.polygon(),
            "MULTIPOINT" => self.list(Self::point).map(drop),
            "MULTILINESTRING" => self.list(Self::line).map(drop),
            "MULTIPOLYGON" => self.list(Self::polygon).map(drop),
            _ => self.list(|parser| parser.geometry(depth + 1)).map(drop),
        }
    }
}
