//! Well-known binary, in its ISO and PostGIS flavours, as GeoParquet stores geometry.

use crate::geometry::{Builder, Geometry, Position};
use crate::{Crs, Error, Result, limits};

impl Geometry {
    /// Parses WKB of either byte order, with or without heights, measures and an SRID.
    pub fn from_wkb(bytes: &[u8]) -> Result<Self> {
        let mut parser = Parser {
            bytes,
            big_endian: false,
            has_z: false,
            has_m: false,
            builder: Builder::default(),
        };
        parser.geometry(0)?;
        if !parser.bytes.is_empty() {
            return Err(Error::value("bad WKB: bytes follow the end of the geometry"));
        }
        Ok(parser.builder.finish())
    }

    /// Parses a field of a table: WKT, WKB in hexadecimal, or nothing.
    pub(crate) fn from_field(field: &str) -> Result<Self> {
        match field {
            "" => Ok(Self::default()),
            _ if is_hex(field) => Self::from_wkb(&from_hex(field)?),
            _ => Self::from_wkt(field),
        }
    }
}

/// The digits after the prefix that PostgreSQL or SQL Server may write.
fn hex_digits(field: &str) -> &[u8] {
    field.strip_prefix("\\x").or(field.strip_prefix("0x")).unwrap_or(field).as_bytes()
}

/// Whether a field starts as WKB in hexadecimal does.
pub(crate) fn is_hex(field: &str) -> bool {
    let head = hex_digits(field).get(..10).unwrap_or_default();
    matches!(head, [b'0', b'0' | b'1', ..]) && head.iter().all(u8::is_ascii_hexdigit)
}

fn from_hex(field: &str) -> Result<Vec<u8>> {
    let digit = |digit: Option<&u8>| char::from(*digit?).to_digit(16);
    let byte = |pair: &[u8]| Some((digit(pair.first())? << 4 | digit(pair.get(1))?) as u8);
    let bytes: Option<Vec<u8>> = hex_digits(field).chunks(2).map(byte).collect();
    bytes.ok_or_else(|| Error::value("bad WKB: expected pairs of hexadecimal digits"))
}

/// The system that PostGIS's flavour states.
pub(crate) fn srid(bytes: &[u8]) -> Option<Crs> {
    let number = |at: usize| {
        let four = *bytes.get(at..)?.first_chunk()?;
        Some(if bytes[0] == 0 { i32::from_be_bytes(four) } else { i32::from_le_bytes(four) })
    };
    Crs::from_srid(number(5).filter(|_| number(1).is_some_and(|code| code >> 29 & 1 == 1))?.into())
}

pub(crate) fn hex_srid(field: &str) -> Option<Crs> {
    srid(&is_hex(field).then(|| from_hex(field))?.ok()?)
}

/// The numbers of a little-endian point without a measure. A height that is not there is NaN.
#[cfg(feature = "parquet")]
#[inline]
pub(crate) fn plain_point(bytes: &[u8]) -> Option<Position> {
    let (numbers, count) = match bytes {
        [1, 1, 0, 0, 0, numbers @ ..] | [1, 1, 0, 0, 0x20, _, _, _, _, numbers @ ..] => {
            (numbers, 2)
        }
        [1, 0xe9, 3, 0, 0, numbers @ ..] | [1, 1, 0, 0, 0x80, numbers @ ..] => (numbers, 3),
        _ => return None,
    };
    let number = |axis: usize| {
        numbers.as_chunks().0.get(axis).map_or(f64::NAN, |&eight| f64::from_le_bytes(eight))
    };
    (numbers.len() == 8 * count).then(|| std::array::from_fn(number))
}

struct Parser<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    has_z: bool,
    has_m: bool,
    builder: Builder,
}

impl Parser<'_> {
    /// The next bytes, least significant first.
    fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (&taken, rest) = self
            .bytes
            .split_first_chunk::<N>()
            .ok_or_else(|| Error::value("bad WKB: it is cut short"))?;
        self.bytes = rest;
        Ok(std::array::from_fn(|at| taken[if self.big_endian { N - 1 - at } else { at }]))
    }

    fn count(&mut self) -> Result<u32> {
        self.take().map(u32::from_le_bytes)
    }

    /// `None` for the position that stands for an empty point.
    fn position(&mut self) -> Result<Option<Position>> {
        let (mut numbers, count) =
            ([0.0; 4], 2 + usize::from(self.has_z) + usize::from(self.has_m));
        for number in &mut numbers[..count] {
            *number = f64::from_le_bytes(self.take()?);
        }
        let empty = numbers[0].is_nan() && numbers[1].is_nan();
        (!empty).then(|| self.builder.position(&numbers[..count], !self.has_z)).transpose()
    }

    fn path(&mut self) -> Result<Vec<Position>> {
        (0..self.count()?)
            .map(|_| self.position()?.ok_or_else(|| Error::value("a coordinate is missing")))
            .collect()
    }

    fn geometry(&mut self, depth: usize) -> Result<()> {
        if depth > limits::NESTING {
            return Err(Error::limit(limits::NESTING, "levels of nesting"));
        }
        self.big_endian = self.take()? == [0];
        let code = self.count()?;
        let (flags, iso) = (code >> 29, code & 0x1fff_ffff);
        self.has_z = flags & 4 != 0 || matches!(iso / 1000, 1 | 3);
        self.has_m = flags & 2 != 0 || matches!(iso / 1000, 2 | 3);
        if flags & 1 != 0 {
            let _srid = self.count()?;
        }
        match iso % 1000 {
            1 => self.position().map(|point| self.builder.points(point)),
            2 => self.path().map(|line| self.builder.line(line)),
            3 => (0..self.count()?)
                .map(|_| self.path())
                .collect::<Result<_>>()
                .map(|rings| self.builder.polygon(rings)),
            4..=7 => (0..self.count()?).try_for_each(|_| self.geometry(depth + 1)),
            other => Err(Error::value(format!(
                "bad WKB: type {other} is not a point, line string or polygon"
            ))),
        }
    }
}
