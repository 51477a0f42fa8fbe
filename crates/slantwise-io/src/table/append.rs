//! Moves records into a [`Batch`]: plain ones in bulk if the format can, any other one by one.

use std::borrow::Cow;

use super::{Batch, Column, Numbers, Projection, Record, Table};
use crate::number::{self, INTEGER_BOUND};
use crate::{Decimal, Error, Result};

/// A batch of records that come one by one is full at so many bytes of text and geometry.
const BATCH_BYTES: usize = 4 << 20;

pub(super) const ROUNDED_WEIGHTS: &str =
    "the weights are not all integers below 2^95, so large integers among them are rounded";

/// Refuses a record, or returns a warning about it that is given once.
pub(crate) type Check = fn(&Record) -> Result<Option<Error>>;

/// What to take from each record.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) projection: &'a Projection,
    pub(crate) check: Option<Check>,
}

/// What [`Rows::append_plain`](super::Rows::append_plain) is asked for.
pub(super) struct Plan<'a> {
    pub(super) projection: &'a Projection,
    pub(super) columns: &'a [Column],
    /// If the geometries are read as points, the column of their `x`; `y` and `z` follow it. A record
    /// is then plain only if its geometry is one point.
    pub(super) points: Option<usize>,
    /// The most records to append.
    pub(super) room: usize,
}

impl Table {
    /// Checks the columns, and lets the format pass over the others. Call it before [`Self::fill`].
    pub(super) fn prepare(&mut self, projection: &Projection) -> Result<()> {
        if let Some(column) = projection.columns().find(|&at| at >= self.columns().len()) {
            let error = Error::columns(format!("there is no column {}", column + 1));
            return Err(error.in_file(self.name()));
        }
        if projection.geometry && self.has_geometry() && self.parts.is_none() {
            self.read_geometries();
        }
        let mut is_used = vec![false; self.columns().len()];
        let geometry = self.opened.geometry_column.filter(|_| self.parts.is_some());
        projection.columns().chain(geometry).for_each(|at| is_used[at] = true);
        self.opened.rows.restrict(&|at| is_used.get(at) == Some(&true));
        if self.parts.is_none() {
            self.opened.rows.omit_geometry();
        }
        let doubts =
            projection.numbers().filter_map(|at| Some((at, self.columns()[at].doubt(at)?)));
        if let Some((_, doubt)) = doubts.min_by_key(|&(at, _)| at) {
            self.warn_once(doubt);
        }
        Ok(())
    }

    /// Replaces the records of `batch` by up to `limit` more. False if there are no more after them.
    /// After an error it holds the records before the fault.
    pub(super) fn fill(
        &mut self,
        request: Request<'_>,
        batch: &mut Batch,
        limit: usize,
    ) -> Result<bool> {
        let projection = request.projection;
        batch.reset(projection);
        let mut bytes = 0;
        while batch.len() < limit && bytes < BATCH_BYTES {
            if request.check.is_none() && self.append_plain(projection, batch, limit)? {
                continue;
            }
            if !self.advance()? {
                return Ok(false);
            }
            match self.append(request, batch) {
                Ok(size) => bytes += size,
                Err(error) => {
                    batch.drop_unfinished(projection);
                    self.reject(error)?;
                }
            }
        }
        Ok(true)
    }

    fn append_plain(
        &mut self,
        wanted: &Projection,
        batch: &mut Batch,
        limit: usize,
    ) -> Result<bool> {
        let points = match &self.parts {
            None => None,
            Some(parts) if parts.is_before_point() && !wanted.geometry => Some(self.own_columns),
            Some(_) => return Ok(false),
        };
        let (columns, room) = (&self.opened.columns, limit - batch.len());
        let plan = Plan { projection: wanted, columns, points, room };
        let count = self.opened.rows.append_plain(&plan, batch);
        let count = count.map_err(|error| error.in_file(&self.context.name))?;
        batch.rows.push_run(self.next_row, count);
        self.next_row += count as u64;
        Ok(count > 0)
    }

    /// Appends the current record, and returns the size of its texts and geometry.
    fn append(&mut self, request: Request<'_>, batch: &mut Batch) -> Result<usize> {
        let (projection, mut bytes) = (request.projection, 0);
        if let Some(warning) = request.check.map_or(Ok(None), |check| check(&self.record))? {
            self.warn_once(self.record.locate(warning));
        }
        for &at in &projection.coordinates {
            let (value, plain) = read_number(&self.record, at, &mut self.opened.columns[at])?;
            if !self.has_rounded_coordinate && number::is_rounded_integer(value, &plain) {
                if self.context.options.exact_coordinates {
                    let cause = format!("float64 cannot hold the integer {plain} exactly");
                    return Err(self.columns()[at].locate(at, Error::value(cause)));
                }
                let warning = number::rounded(&plain, value);
                self.has_rounded_coordinate = true;
                self.warn_of_field(at, warning);
            }
            batch.coordinates.push(value);
        }
        for (&at, numbers) in projection.weights.iter().zip(&mut batch.weights) {
            self.append_number(at, numbers)?;
        }
        for (&at, numbers) in projection.values.iter().zip(&mut batch.values) {
            let is_missing = || number::is_missing(self.record.text(at));
            if self.record.number(at).map_or_else(is_missing, f64::is_nan) {
                numbers.push_float(f64::NAN);
            } else {
                self.append_number(at, numbers)?;
            }
        }
        for (&at, texts) in projection.texts.iter().zip(&mut batch.texts) {
            let field = self.record.field(at);
            texts.push(&field);
            bytes += field.len();
        }
        if let Some(parts) = self.parts.as_ref().filter(|_| projection.geometry) {
            let geometry = parts.take_geometry(&mut self.record);
            bytes += geometry.size();
            batch.geometries.push(geometry);
        }
        batch.rows.push(self.record.row);
        if let Some(line) = self.record.line() {
            batch.lines.push(line);
        }
        Ok(bytes)
    }

    fn append_number(&mut self, at: usize, numbers: &mut Numbers) -> Result<()> {
        let (value, plain) = read_number(&self.record, at, &mut self.opened.columns[at])?;
        let residue = number::residue(value, &plain);
        numbers.push(value, residue);
        if value.abs() >= INTEGER_BOUND as f64
            && residue == 0
            && number::is_rounded_integer(value, &plain)
        {
            self.warn_of_field(at, Error::value(ROUNDED_WEIGHTS));
        }
        Ok(())
    }

    fn warn_of_field(&mut self, at: usize, warning: Error) {
        self.warn_once(self.record.locate(self.columns()[at].locate(at, warning)));
    }
}

/// A field's value and its plain spelling. A number from the geometry is a float already, so it gets a
/// spelling that is not an integer's.
#[inline(always)]
fn read_number<'a>(
    record: &'a Record,
    at: usize,
    column: &mut Column,
) -> Result<(f64, Cow<'a, str>)> {
    let read = match record.number(at) {
        None if record.is_typed(at) => number::parse(record.text(at), &mut Some(Decimal::Point)),
        None => number::parse(record.text(at), &mut column.mark).or_else(|error| {
            column.worded_number(record.text(at)).map(|value| (value, "0".into())).ok_or(error)
        }),
        Some(value) if value.is_finite() => Ok((value, Cow::Borrowed("0e0"))),
        Some(_) => Err(Error::value("the value is missing")),
    };
    read.map_err(|error| column.locate(at, error))
}
