//! Formats that come in blocks of typed values. Each block is a piece of a scan, and its numbers go
//! into batches without being spelt.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use super::scan::lock;
use super::{Batch, Piece, Plan, Record, Rows};
use crate::number::{self, split_integer};
use crate::options::Context;
use crate::{Geometry, Position, Result};

#[derive(Clone, PartialEq)]
pub(super) enum Value<'a> {
    Missing,
    Boolean(bool),
    Integer(i128),
    Float(f64),
    Text(Cow<'a, str>),
}

impl Value<'_> {
    fn spell<T>(&self, take: impl FnOnce(&str) -> T) -> T {
        match self {
            Self::Missing => take(""),
            Self::Boolean(flag) => take(if *flag { "true" } else { "false" }),
            Self::Integer(integer) => take(itoa::Buffer::new().format(*integer)),
            Self::Float(value) => number::with_spelling(*value, take),
            Self::Text(text) => take(text),
        }
    }

    /// Its value and residue, unless it has to be parsed or is not finite. NaN if it is missing.
    #[inline]
    fn number(&self) -> Option<(f64, i64)> {
        match *self {
            Self::Missing => Some((f64::NAN, 0)),
            Self::Boolean(flag) => Some((flag.into(), 0)),
            Self::Integer(integer) => Some(split_integer(integer)),
            Self::Float(value) if !value.is_infinite() => Some((value, 0)),
            _ => None,
        }
    }
}

/// Consecutive records. Only the columns in use are asked for.
pub(super) trait Block: Send {
    fn value(&self, column: usize, index: usize) -> Value<'_>;

    /// `None` if the format has none, or it is not in use.
    fn geometry(&self, _index: usize) -> Option<Result<Geometry>> {
        None
    }
}

/// A block that has been read, and is yet to be decoded.
pub(super) struct Packed<B> {
    len: usize,
    unpack: Box<dyn FnOnce() -> Result<B> + Send>,
}

impl<B> Packed<B> {
    pub(super) fn new(len: usize, unpack: impl FnOnce() -> Result<B> + Send + 'static) -> Self {
        Self { len, unpack: Box::new(unpack) }
    }
}

/// What a reader will be asked for.
#[derive(Clone)]
pub(super) struct Used {
    pub(super) columns: Vec<bool>,
    pub(super) geometry: bool,
}

pub(super) trait Blocks: Send + 'static {
    type Block: Block;

    fn next(&mut self, used: &Used) -> Result<Option<Packed<Self::Block>>>;

    /// The number of records, exactly or as estimated.
    fn count(&self) -> Option<u64>;
}

struct Shared<S> {
    blocks: S,
    /// The records in the blocks that have been taken.
    taken: u64,
    is_at_end: bool,
}

pub(super) struct BlockRows<S: Blocks> {
    shared: Arc<Mutex<Shared<S>>>,
    used: Used,
    packed: Option<Packed<S::Block>>,
    block: Option<S::Block>,
    /// The records of the block that are left.
    indices: std::ops::Range<usize>,
    is_fork: bool,
}

impl<S: Blocks> BlockRows<S> {
    pub(super) fn new(blocks: S, width: usize) -> Self {
        let shared = Arc::new(Mutex::new(Shared { blocks, taken: 0, is_at_end: false }));
        Self::sharing(shared, Used { columns: vec![true; width], geometry: true }, false)
    }

    fn sharing(shared: Arc<Mutex<Shared<S>>>, used: Used, is_fork: bool) -> Self {
        Self { shared, used, packed: None, block: None, indices: 0..0, is_fork }
    }

    /// Whether there is a record at hand. A fork's end with its block.
    fn load(&mut self) -> Result<bool> {
        if self.indices.is_empty() && !self.is_fork {
            self.claim()?;
        }
        if let Some(Packed { len, unpack }) = self.packed.take() {
            self.block = None;
            (self.block, self.indices) = (Some(unpack()?), 0..len);
        }
        Ok(!self.indices.is_empty())
    }
}

impl<S: Blocks> Rows for BlockRows<S> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        self.load()?;
        let Some((block, index)) = self.block.as_ref().zip(self.indices.next()) else {
            return Ok(false);
        };
        record.clear();
        for (column, &is_used) in self.used.columns.iter().enumerate() {
            if is_used { block.value(column, index) } else { Value::Missing }
                .spell(|text| record.push(text));
        }
        record.geometry =
            block.geometry(index).transpose().map_err(|error| record.locate(error))?;
        Ok(true)
    }

    fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.used.columns = (0..self.used.columns.len()).map(is_used).collect();
    }

    fn omit_geometry(&mut self) {
        self.used.geometry = false;
    }

    fn expected_records(&self) -> Option<u64> {
        let shared = lock(&self.shared);
        if shared.is_at_end { Some(shared.taken) } else { shared.blocks.count() }
    }

    fn append_plain(&mut self, plan: &Plan<'_>, batch: &mut Batch) -> Result<usize> {
        self.load()?;
        let Some(block) = &self.block else { return Ok(0) };
        let mut numbers = vec![(0.0, 0); plan.projection.numbers().count()];
        let is_plain = |&index: &usize| append(block, index, plan, &mut numbers, batch).is_some();
        let count = self.indices.clone().take(plan.room).take_while(is_plain).count();
        self.indices.start += count;
        Ok(count)
    }

    fn fork(&mut self, _: &Context, _: usize) -> Option<Box<dyn Rows>> {
        let fork = || Box::new(Self::sharing(self.shared.clone(), self.used.clone(), true)) as _;
        self.block.is_none().then(fork)
    }

    fn claim(&mut self) -> Result<Option<Piece>> {
        let shared = &mut *lock(&self.shared);
        let offset = Some(shared.taken);
        self.packed = if shared.is_at_end { None } else { shared.blocks.next(&self.used)? };
        shared.taken += self.packed.as_ref().map_or(0, |packed| packed.len as u64);
        shared.is_at_end = self.packed.is_none();
        Ok(self.packed.as_ref().map(|_| Piece { offset }))
    }
}

/// Appends a record, or nothing if it could give cause for an error or a warning.
#[inline]
fn append(
    block: &impl Block,
    index: usize,
    plan: &Plan<'_>,
    numbers: &mut [(f64, i64)],
    batch: &mut Batch,
) -> Option<()> {
    let projection = plan.projection;
    let point: Position = match plan.points.map(|_| block.geometry(index)) {
        None => [0.0; 3],
        Some(Some(Ok(Geometry { points, lines, polygons, has_z })))
            if lines.is_empty() && polygons.is_empty() =>
        {
            let [[x, y, z]] = points[..] else { return None };
            [x, y, if has_z { z } else { f64::NAN }]
        }
        Some(_) => return None,
    };
    let value = |column: usize| match plan.points.and_then(|first| column.checked_sub(first)) {
        Some(axis) => Value::Float(point[axis]),
        None => block.value(column, index),
    };
    let (coordinates, rest) = numbers.split_at_mut(projection.coordinates.len());
    let (weights, values) = rest.split_at_mut(projection.weights.len());
    for (slot, &column) in coordinates.iter_mut().zip(&projection.coordinates) {
        *slot =
            value(column).number().filter(|&(value, residue)| !value.is_nan() && residue == 0)?;
    }
    for (slot, &column) in weights.iter_mut().zip(&projection.weights) {
        *slot = value(column).number().filter(|(value, _)| !value.is_nan())?;
    }
    for (slot, &column) in values.iter_mut().zip(&projection.values) {
        *slot = value(column).number()?;
    }
    batch.coordinates.extend(coordinates.iter().map(|&(value, _)| value));
    for (column, &(value, residue)) in batch.weights.iter_mut().chain(&mut batch.values).zip(&*rest)
    {
        column.push(value, residue);
    }
    for (texts, &column) in batch.texts.iter_mut().zip(&projection.texts) {
        value(column).spell(|text| texts.push(text));
    }
    Some(())
}
