//! Well-known binary, in its ISO and PostGIS flavours, as GeoParquet stores geometry.

use crate::geometry::{Builder, Geometry, Position};
use crate::{Error, Result, limits};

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
