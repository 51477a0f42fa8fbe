//! Columns in memory, read in batches as a table is.

use std::ops::Range;

use slantwise_io::{Batch, Cause, Column, Kind, Numbers, Projection, Table, Texts, format_number};
use slantwise_tree::parallel;

use crate::{Error, Number, Result};

const BATCH_RECORDS: usize = 1 << 14;

/// The batches whose results wait to be consumed.
const BATCHES_AT_ONCE: usize = 128;

/// Columns of equal length that are in memory already. [`Frame`](crate::Frame) is one for slices.
pub trait Columns: Send + Sync {
    /// The name and the type of each column.
    fn fields(&self) -> Vec<(String, Kind)>;

    /// The number of records.
    fn len(&self) -> usize;

    /// Whether there are no records.
    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Appends some values of a column of integers, floats or booleans. A missing one is NaN.
    fn numbers(&self, column: usize, rows: Range<usize>, out: &mut Numbers);

    /// Appends some values of a column of any other type. A missing one is empty.
    fn texts(&self, column: usize, rows: Range<usize>, out: &mut Texts);
}

/// `rows` numbers the records, if they are not numbered from 0.
pub(super) fn scan<T: Send>(
    columns: &dyn Columns,
    rows: Option<&[usize]>,
    table: &Table,
    projection: &Projection,
    work: &(dyn Fn(&Batch) -> Result<T> + Sync),
    consume: &mut (dyn FnMut(T) -> Result<()> + Send),
) -> Result<()> {
    let reader =
        Reader { columns, rows, name: table.name(), described: table.columns(), projection };
    let starts: Vec<usize> = (0..columns.len()).step_by(BATCH_RECORDS).collect();
    for wave in starts.chunks(BATCHES_AT_ONCE) {
        let read = |start: usize| reader.batch(start..columns.len().min(start + BATCH_RECORDS));
        let results = parallel::map(wave.to_vec(), |start| work(&read(start)?));
        results.into_iter().try_for_each(|result| consume(result?))?;
    }
    Ok(())
}

struct Reader<'a> {
    columns: &'a dyn Columns,
    rows: Option<&'a [usize]>,
    name: &'a str,
    described: &'a [Column],
    projection: &'a Projection,
}

impl Reader<'_> {
    fn batch(&self, records: Range<usize>) -> Result<Batch> {
        let (mut batch, width) = (Batch::default(), self.projection.coordinates.len());
        match self.rows {
            Some(rows) => rows[records.clone()].iter().for_each(|&row| batch.rows.push(row as u64)),
            None => batch.rows = (records.start as u64..records.end as u64).into(),
        }
        batch.coordinates = vec![0.0; width * records.len()];
        for (axis, &column) in self.projection.coordinates.iter().enumerate() {
            let numbers = self.numbers(column, records.clone(), true)?;
            if let Some(at) = numbers.residues.iter().position(|&residue| residue != 0) {
                let integer = Number::of(&numbers, at).and_then(Number::integer).unwrap_or(0);
                let cause = format!("a 64-bit float cannot hold the integer {integer}");
                return Err(self.fault(batch.rows.get(at), column, cause));
            }
            let places = batch.coordinates.chunks_exact_mut(width);
            places.zip(&numbers.values).for_each(|(point, &value)| point[axis] = value);
        }
        let all = |columns: &[usize], is_required: bool| -> Result<Vec<Numbers>> {
            columns.iter().map(|&at| self.numbers(at, records.clone(), is_required)).collect()
        };
        batch.weights = all(&self.projection.weights, true)?;
        batch.values = all(&self.projection.values, false)?;
        batch.texts =
            self.projection.texts.iter().map(|&at| self.texts(at, records.clone())).collect();
        Ok(batch)
    }

    fn fault(&self, row: u64, column: usize, cause: String) -> Error {
        let column = self.described[column].name().escape_debug();
        let cause = Cause::Value(format!("row {row}, column `{column}`: {cause}"));
        slantwise_io::Error::from(cause).in_file(self.name).into()
    }

    fn holds_numbers(&self, column: usize) -> bool {
        matches!(self.described[column].kind(), Kind::Integer | Kind::Float | Kind::Boolean)
    }

    fn numbers(&self, column: usize, records: Range<usize>, is_required: bool) -> Result<Numbers> {
        let refuse = |at: usize, cause: String| {
            let row = self.rows.map_or(records.start + at, |rows| rows[records.start + at]);
            Err(self.fault(row as u64, column, cause))
        };
        let mut numbers = Numbers::default();
        numbers.values.reserve(records.len());
        if self.holds_numbers(column) {
            self.columns.numbers(column, records.clone(), &mut numbers);
        } else {
            let described = &self.described[column];
            for (at, text) in self.texts(column, records.clone()).iter().enumerate() {
                match described.number(text) {
                    Some((value, 0)) => numbers.push_float(value),
                    Some((value, residue)) => numbers.push_integer(value as i128 + residue as i128),
                    None if described.is_missing(text) => numbers.push_float(f64::NAN),
                    None => {
                        return refuse(at, format!("`{}` is not a number", text.escape_debug()));
                    }
                }
            }
        }
        let is_bad = |value: &f64| value.is_infinite() | (is_required & value.is_nan());
        // A search that cannot stop early runs in vectors.
        let has_bad = numbers.values.iter().fold(false, |found, value| found | is_bad(value));
        match has_bad.then(|| numbers.values.iter().position(is_bad)).flatten() {
            Some(at) if numbers.values[at].is_nan() => refuse(at, "the value is missing".into()),
            Some(at) => refuse(at, "the value is infinite".into()),
            None => Ok(numbers),
        }
    }

    fn texts(&self, column: usize, records: Range<usize>) -> Texts {
        let mut texts = Texts::default();
        if !self.holds_numbers(column) {
            self.columns.texts(column, records, &mut texts);
            return texts;
        }
        let (mut numbers, kind) = (Numbers::default(), self.described[column].kind());
        self.columns.numbers(column, records.clone(), &mut numbers);
        for number in (0..records.len()).map(|at| Number::of(&numbers, at)) {
            texts.push(&match (number, kind) {
                (None, _) => String::new(),
                (Some(number), Kind::Boolean) => (number.nearest() != 0.0).to_string(),
                (Some(number), _) => match number.integer().filter(|_| kind == Kind::Integer) {
                    Some(integer) => integer.to_string(),
                    None => format_number(number.nearest()),
                },
            });
        }
        texts
    }
}
