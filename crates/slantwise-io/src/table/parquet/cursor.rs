//! One column of one row group, decoded a block of rows at a time.

use std::ops::Range;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use super::value::{Meaning, Value};

pub(super) struct Cursor {
    values: Box<dyn Values>,
    meaning: Meaning,
    /// The definition level of a value that is not null.
    present: i16,
    /// How many lists a value is in.
    depth: usize,
    /// An entry is a value or a null. In a list column, a row has one or more.
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    /// The first entry of each row, and their number. Empty unless the column is a list.
    starts: Vec<usize>,
    /// For each entry, the values before it. Empty if there are no nulls.
    ranks: Vec<usize>,
    numbers: Vec<f64>,
}

impl Cursor {
    pub(super) fn new(reader: ColumnReader, column: &ColumnDescriptor, meaning: Meaning) -> Self {
        let values = match reader {
            ColumnReader::BoolColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int32ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int64ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::Int96ColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::FloatColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::DoubleColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::ByteArrayColumnReader(reader) => Typed::boxed(reader),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => Typed::boxed(reader),
        };
        let (definitions, repetitions, starts, ranks, numbers) = Default::default();
        let (present, depth) = (column.max_def_level(), column.max_rep_level() as usize);
        Self { values, meaning, present, depth, definitions, repetitions, starts, ranks, numbers }
    }

    /// Passes over `skip` rows, and decodes the `rows` after them as the block.
    pub(super) fn read(&mut self, skip: usize, rows: usize) -> Result<()> {
        self.definitions.clear();
        self.repetitions.clear();
        self.starts.clear();
        self.ranks.clear();
        self.numbers.clear();
        let (found, values) =
            self.values.read(skip, rows, &mut self.definitions, &mut self.repetitions)?;
        if !self.repetitions.is_empty() {
            let entries = 0..self.repetitions.len();
            self.starts.extend(
                entries.clone().filter(|&at| self.repetitions[at] == 0).chain([entries.end]),
            );
        }
        if found < rows || !self.starts.is_empty() && self.starts.len() != rows + 1 {
            return Err(ParquetError::EOF("a column has too few values".into()));
        }
        if values < self.definitions.len() {
            let mut rank = 0;
            self.ranks.extend(self.definitions.iter().map(|&level| {
                let before = rank;
                rank += usize::from(level == self.present);
                before
            }));
        }
        Ok(())
    }

    /// The entries of a row of the block.
    pub(super) fn entries(&self, row: usize) -> Range<usize> {
        if self.starts.is_empty() { row..row + 1 } else { self.starts[row]..self.starts[row + 1] }
    }

    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    /// The depth of the list to which an entry adds an item; 0 if it starts a row.
    pub(super) fn repetition(&self, entry: usize) -> usize {
        self.repetitions.get(entry).map_or(0, |&level| level as usize)
    }

    #[inline]
    fn index(&self, entry: usize) -> Option<usize> {
        match self.ranks.get(entry) {
            None => Some(entry),
            Some(&rank) => (self.definitions[entry] == self.present).then_some(rank),
        }
    }

    pub(super) fn is_null(&self, entry: usize) -> bool {
        self.index(entry).is_none()
    }

    /// Replaces `text` by an entry's value. A null is empty.
    pub(super) fn spell(&self, entry: usize, text: &mut String) {
        text.clear();
        if let Some(index) = self.index(entry) {
            self.values.spell(index, self.meaning, text);
        }
    }

    #[inline]
    pub(super) fn bytes(&self, entry: usize) -> &[u8] {
        self.index(entry).map_or(&[], |index| self.values.bytes(index))
    }

    fn doubles(&self) -> Option<&[f64]> {
        self.values.doubles().filter(|_| self.ranks.is_empty())
    }

    /// Makes [`Self::numbers`] ready for this block.
    pub(super) fn convert(&mut self) {
        if self.doubles().is_some() || !self.numbers.is_empty() {
            return;
        }
        self.values.numbers(self.meaning, &mut self.numbers);
        // From the end, since each value moves to a later place.
        self.numbers.resize(self.numbers.len().max(self.ranks.len()), f64::NAN);
        for entry in (0..self.ranks.len()).rev() {
            self.numbers[entry] = self.index(entry).map_or(f64::NAN, |index| self.numbers[index]);
        }
    }

    /// Each entry as [a number](Value::number). A null is NaN.
    pub(super) fn numbers(&self) -> &[f64] {
        self.doubles().unwrap_or(&self.numbers)
    }
}

/// The values of a block that are not null, whatever their type.
trait Values: Send {
    /// Returns the number of rows and of values.
    fn read(
        &mut self,
        skip: usize,
        rows: usize,
        definitions: &mut Vec<i16>,
        repetitions: &mut Vec<i16>,
    ) -> Result<(usize, usize)>;

    fn spell(&self, index: usize, meaning: Meaning, out: &mut String);

    fn numbers(&self, meaning: Meaning, out: &mut Vec<f64>);

    fn bytes(&self, index: usize) -> &[u8];

    fn doubles(&self) -> Option<&[f64]>;
}

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    values: Vec<T::T>,
}

impl<T: DataType<T: Value>> Typed<T> {
    fn boxed(reader: ColumnReaderImpl<T>) -> Box<dyn Values> {
        Box::new(Self { reader, values: Vec::new() })
    }
}

impl<T: DataType<T: Value>> Values for Typed<T> {
    fn read(
        &mut self,
        skip: usize,
        rows: usize,
        definitions: &mut Vec<i16>,
        repetitions: &mut Vec<i16>,
    ) -> Result<(usize, usize)> {
        self.values.clear();
        if self.reader.skip_records(skip)? < skip {
            return Ok((0, 0));
        }
        let read = self.reader.read_records(
            rows,
            Some(definitions),
            Some(repetitions),
            &mut self.values,
        )?;
        Ok((read.0, read.1))
    }

    fn spell(&self, index: usize, meaning: Meaning, out: &mut String) {
        self.values[index].spell(meaning, out);
    }

    fn numbers(&self, meaning: Meaning, out: &mut Vec<f64>) {
        out.extend(self.values.iter().map(|value| value.number(meaning)));
    }

    fn bytes(&self, index: usize) -> &[u8] {
        Value::bytes(&self.values[index])
    }

    fn doubles(&self) -> Option<&[f64]> {
        Value::as_doubles(&self.values)
    }
}
