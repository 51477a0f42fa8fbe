//! A batch of ranges, as `_ranges.py` packs it.
//!
//! It is a run of records. Each has a kind and a dimension in a byte each, then the length of its
//! body in eight. A body is one text, one WKB geometry, or the numbers of any count of ranges.
//! Numbers are little-endian, since a batch may travel to another machine.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use slantwise_io::{Cause, Expression, Geometry, Queries, Shape};
use slantwise_query::{Error, Ranges, Zone};

use crate::failure::{Failure, Result, explain};
use crate::notes::Listener;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Halfspace,
    Simplex,
    Ball,
    Expression,
    Wkb,
    Wkt,
    /// `None`, which holds no points.
    Nothing,
}

/// The bytes of one range.
#[derive(Clone, Copy, Debug)]
struct Packed<'a> {
    kind: Kind,
    /// 0 if any will do.
    dimension: u8,
    body: &'a [u8],
}

/// The axis of a name in an expression.
pub(crate) type Axes<'a> = &'a (dyn Fn(&str) -> slantwise_io::Result<usize> + Sync);

pub(crate) struct Batch<'a> {
    is_on_globe: bool,
    ranges: Vec<Packed<'a>>,
    /// For each kind of range, the first that deserves a warning, and that warning.
    warnings: Mutex<BTreeMap<Kind, (usize, String)>>,
}

impl<'a> Batch<'a> {
    pub(crate) fn unpack(mut bytes: &'a [u8]) -> Result<Self> {
        use Kind::{Ball, Expression, Halfspace, Nothing, Simplex, Wkb, Wkt};
        let malformed = || Failure::value("the batch of ranges is malformed");
        let mut ranges = Vec::new();
        while !bytes.is_empty() {
            let (&[kind, dimension, ref length @ ..], rest) =
                bytes.split_first_chunk::<10>().ok_or_else(malformed)?;
            let kinds = [Halfspace, Simplex, Ball, Expression, Wkb, Wkt, Nothing];
            let kind = *kinds.get(usize::from(kind)).ok_or_else(malformed)?;
            let (body, length) = (rest, u64::from_le_bytes(*length) as usize);
            let (body, rest) = body.split_at_checked(length).ok_or_else(malformed)?;
            let (own, one) = (usize::from(dimension), |body| Packed { kind, dimension, body });
            match kind {
                Halfspace | Ball => ranges.extend(body.chunks_exact(8 * (own + 1)).map(one)),
                Simplex => ranges.extend(body.chunks_exact(8 * own.max(1) * (own + 1)).map(one)),
                Wkb | Wkt => ranges.push(one(body)),
                Expression | Nothing => ranges.push(Packed { dimension: 0, ..one(body) }),
            }
            bytes = rest;
        }
        Ok(Self { is_on_globe: false, ranges, warnings: Mutex::default() })
    }

    /// The same ranges on the globe, or not.
    pub(crate) fn on_globe(self, is_on_globe: bool) -> Self {
        Self { is_on_globe, ..self }
    }

    pub(crate) fn len(&self) -> usize {
        self.ranges.len()
    }

    /// Whether one of the ranges needs points in the plane.
    pub(crate) fn is_planar(&self) -> bool {
        self.ranges.iter().any(|range| range.dimension == 2)
    }

    /// Whether one of the ranges is sure to be unbounded.
    pub(crate) fn has_halfspace(&self) -> bool {
        self.ranges.iter().any(|range| range.kind == Kind::Halfspace)
    }

    /// The distinct names that the expressions use.
    pub(crate) fn mentioned(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for (row, range) in self.ranges.iter().enumerate() {
            if range.kind == Kind::Expression {
                let parsed = Expression::parse(&range.text());
                for name in parsed.map_err(|error| Failure::from(error).in_row(row))?.names() {
                    names.extend((!names.contains(name)).then(|| name.clone()));
                }
            }
        }
        Ok(names)
    }

    /// Some of the ranges, ready for points of this dimension.
    pub(crate) fn lower(
        &self,
        rows: Range<usize>,
        dimension: usize,
        axes: Axes<'_>,
    ) -> Result<Ranges> {
        let describe = |at| self.zone(rows.start + at, dimension, axes);
        let ranges = match self.is_on_globe {
            true => Ranges::on_globe(rows.len(), &describe),
            false => Ranges::new(dimension, rows.len(), &describe),
        };
        ranges.map_err(|error| match error {
            Error::Range { range, cause } => Failure::from(*cause).in_row(rows.start + range),
            other => other.into(),
        })
    }

    /// Passes on the warnings about the ranges that have been lowered.
    pub(crate) fn warn(&self, listener: &Listener) {
        for (row, warning) in self.warnings.lock().unwrap_or_else(PoisonError::into_inner).values()
        {
            listener.say(format!("query row {row}: {warning}"));
        }
    }

    fn note(&self, row: usize, warning: Option<&slantwise_io::Error>) {
        let Some(warning) = warning else { return };
        let mut all = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        let kind = self.ranges[row].kind;
        if all.get(&kind).is_none_or(|first| row < first.0) {
            all.insert(kind, (row, explain(warning)));
        }
    }

    fn zone(
        &self,
        row: usize,
        dimension: usize,
        axes: Axes<'_>,
    ) -> slantwise_query::Result<Zone<'static>> {
        let (range, refuse) = (self.ranges[row], |failure| Err(Error::Caller(Box::new(failure))));
        if ![0, dimension].contains(&range.dimension.into()) {
            let own = range.dimension;
            let cause = format!("the range has {own} dimensions, but the points have {dimension}");
            return refuse(Failure::Value(cause));
        }
        let numbers = || range.body.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes));
        let (vector, last) = (|| numbers().take(dimension).collect(), || numbers().next_back());
        let shape = match range.kind {
            Kind::Halfspace => return Ok(Zone::Halfspace(vector(), last().unwrap_or_default())),
            Kind::Ball => return Ok(Zone::Ball(vector(), last().unwrap_or_default())),
            Kind::Simplex => return Ok(Zone::Simplex(numbers().collect())),
            Kind::Expression => Shape::Expression(Expression::parse(&range.text())?),
            Kind::Nothing => {
                let warning = "the geometry is missing, so this range holds no points";
                self.note(row, Some(&Cause::Value(warning.into()).into()));
                Shape::parse(if dimension == 2 { "POLYGON EMPTY" } else { "0 > 1" })?
            }
            Kind::Wkb | Kind::Wkt => {
                let geometry = match range.kind {
                    Kind::Wkt => Geometry::from_wkt(&range.text())?,
                    _ => Geometry::from_wkb(range.body)?,
                };
                let Ok(shape) = Shape::from_geometry(&geometry) else {
                    let cause = "a range must be made of polygons, not points or lines";
                    return refuse(Failure::Type(cause.into()));
                };
                self.note(row, shape.stray_hole().as_ref());
                shape
            }
        };
        match shape {
            Shape::Expression(expression) => {
                self.note(row, expression.warnings().first());
                // On the globe it is refused, whatever it names.
                let axis = &mut |name: &str| if self.is_on_globe { Ok(0) } else { axes(name) };
                let axes = expression.bind(axis)?;
                Ok(Zone::Expression(Cow::Owned(expression), axes.into()))
            }
            Shape::Polygons(parts) => Ok(Zone::Polygons(parts.into())),
            _ => refuse(unknown_shape()),
        }
    }
}

fn unknown_shape() -> Failure {
    Failure::value("this kind of range cannot be searched")
}

impl Packed<'_> {
    fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.body)
    }
}

/// The ranges of a file as a batch. One that was skipped keeps its number, and holds nothing.
pub(crate) fn pack(queries: &Queries) -> Result<Vec<u8>> {
    let (mut bytes, mut next) = (Vec::new(), 0);
    let mut push = |kind: Kind, body: &[u8]| {
        bytes.extend([kind as u8, 2]);
        bytes.extend((body.len() as u64).to_le_bytes());
        bytes.extend(body);
    };
    for query in &queries.queries {
        (next..query.number).for_each(|_| push(Kind::Nothing, &[]));
        next = query.number + 1;
        match &query.shape {
            Shape::Expression(expression) => push(Kind::Expression, expression.text().as_bytes()),
            Shape::Polygons(parts) => push(Kind::Wkb, &multipolygon(parts)),
            _ => return Err(unknown_shape()),
        }
    }
    Ok(bytes)
}

fn multipolygon(parts: &[Vec<Vec<[f64; 2]>>]) -> Vec<u8> {
    let count = |count: usize| (count as u32).to_le_bytes();
    let mut wkb = [&[1][..], &count(6), &count(parts.len())].concat();
    for rings in parts {
        wkb.extend([&[1][..], &count(3), &count(rings.len())].concat());
        for ring in rings {
            wkb.extend(count(ring.len()));
            wkb.extend(ring.as_flattened().iter().flat_map(|number| number.to_le_bytes()));
        }
    }
    wkb
}
