//! A batch of ranges, as `_ranges.py` packs it.
//!
//! It is a run of records. Each has a kind and a dimension in a byte each, then the length of its
//! body in eight. A body is one text, one WKB geometry, or the numbers of any count of ranges.
//! Numbers are little-endian, since a batch may travel to another machine.

use slantwise::Polygon;
use slantwise_io::{Expression, Geometry, Region};

use crate::failure::{Failure, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Halfspace,
    Simplex,
    Ball,
    Expression,
    Wkb,
    Wkt,
}

/// The bytes of one range.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<'a> {
    pub(crate) kind: Kind,
    body: &'a [u8],
}

/// Checks that each range has the dimension of the points.
pub(crate) fn unpack(mut bytes: &[u8], dimension: usize) -> Result<Vec<Packed<'_>>> {
    use Kind::{Ball, Expression, Halfspace, Simplex, Wkb, Wkt};
    let malformed = || Failure::value("the batch of ranges is malformed");
    let mut ranges = Vec::new();
    while !bytes.is_empty() {
        let (&[kind, own, ref length @ ..], rest) =
            bytes.split_first_chunk::<10>().ok_or_else(malformed)?;
        let kinds = [Halfspace, Simplex, Ball, Expression, Wkb, Wkt];
        let kind = *kinds.get(usize::from(kind)).ok_or_else(malformed)?;
        let body;
        (body, bytes) =
            rest.split_at_checked(u64::from_le_bytes(*length) as usize).ok_or_else(malformed)?;
        if kind != Expression && usize::from(own) != dimension {
            let cause = format!("the range has {own} dimensions, but the points have {dimension}");
            return Err(Failure::Value(cause).in_row(ranges.len()));
        }
        let numbers = match kind {
            Halfspace | Ball => dimension + 1,
            Simplex => dimension * (dimension + 1),
            Expression | Wkb | Wkt => {
                ranges.push(Packed { kind, body });
                continue;
            }
        };
        ranges.extend(body.chunks_exact(8 * numbers).map(|body| Packed { kind, body }));
    }
    Ok(ranges)
}

impl Packed<'_> {
    fn number(&self, at: usize) -> f64 {
        f64::from_le_bytes(self.body.as_chunks().0[at])
    }

    /// A normal and its offset, or a centre and its radius.
    pub(crate) fn vector_and_number<const D: usize>(&self) -> ([f64; D], f64) {
        (std::array::from_fn(|axis| self.number(axis)), self.number(D))
    }

    pub(crate) fn vertices<const D: usize>(&self) -> Vec<[f64; D]> {
        (0..=D).map(|vertex| std::array::from_fn(|axis| self.number(vertex * D + axis))).collect()
    }

    fn text(&self) -> Result<&str> {
        str::from_utf8(self.body).map_err(Failure::value)
    }

    pub(crate) fn region<const D: usize>(&self, columns: &[String]) -> Result<Region<D>> {
        let expression = Expression::parse(self.text()?)?;
        let axes = expression.names().iter().map(|name| axis(name, columns));
        Ok(expression.region(&axes.collect::<Result<Vec<_>>>()?)?)
    }

    pub(crate) fn parts(&self) -> Result<Vec<Vec<Vec<[f64; 2]>>>> {
        let geometry = match self.kind {
            Kind::Wkt => Geometry::from_wkt(self.text()?)?,
            _ => Geometry::from_wkb(self.body)?,
        };
        if !geometry.points.is_empty() || !geometry.lines.is_empty() {
            return Err(Failure::Type(
                "a range must be made of polygons, not points or lines".into(),
            ));
        }
        Ok(geometry.planar_polygons())
    }

    pub(crate) fn polygon(&self) -> Result<Polygon> {
        Ok(Polygon::from_parts(&self.parts()?)?)
    }
}

fn axis(name: &str, columns: &[String]) -> Result<usize> {
    columns.iter().position(|column| column == name).ok_or_else(|| {
        let columns = columns.join(", ");
        Failure::value(format_args!("there is no column `{name}`; the columns are {columns}"))
    })
}
