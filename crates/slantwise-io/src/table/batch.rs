//! Consecutive records of a table, held by column.

use std::ops::Range;

use crate::Geometry;
use crate::number;

/// The columns that [`Table::scan`](crate::Table::scan) reads, by position.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Projection {
    /// Finite numbers, in this order.
    pub coordinates: Vec<usize>,
    /// Finite numbers, of which large integers are kept exactly.
    pub weights: Vec<usize>,
    /// As the weights, but a value may be missing, and is then NaN.
    pub values: Vec<usize>,
    /// Kept as text.
    pub texts: Vec<usize>,
    /// Whether to keep each record's geometry, if the table has one. Where each point, edge or
    /// triangle is a record of its own, that part is its geometry.
    pub geometry: bool,
}

impl Projection {
    pub(crate) fn numbers(&self) -> impl Iterator<Item = usize> + Clone {
        self.coordinates.iter().chain(&self.weights).chain(&self.values).copied()
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> + Clone {
        self.numbers().chain(self.texts.iter().copied())
    }
}

/// Consecutive records, in the columns of a [`Projection`]. An `index` counts them from 0.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// Each record's position in the whole table, from 0. Skipped records keep their numbers.
    pub rows: RowNumbers,
    /// The coordinates, record after record.
    pub coordinates: Vec<f64>,
    /// One for each of [`Projection::weights`].
    pub weights: Vec<Numbers>,
    /// One for each of [`Projection::values`].
    pub values: Vec<Numbers>,
    /// One for each of [`Projection::texts`].
    pub texts: Vec<Texts>,
    /// One for each record if geometries are kept, or else none.
    pub geometries: Vec<Geometry>,
    /// Empty in a format that has no lines.
    pub(crate) lines: RowNumbers,
}

impl Batch {
    /// The number of records.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The line that a record starts on, in a format that has lines.
    pub fn line(&self, index: usize) -> Option<u64> {
        (index < self.lines.len()).then(|| self.lines.get(index))
    }

    /// Makes it empty, with the columns of `projection`. The buffers are kept.
    pub(crate) fn reset(&mut self, projection: &Projection) {
        self.weights.resize_with(projection.weights.len(), Numbers::default);
        self.values.resize_with(projection.values.len(), Numbers::default);
        self.texts.resize_with(projection.texts.len(), Texts::default);
        self.rows.clear();
        self.lines.clear();
        self.drop_unfinished(projection);
    }

    /// Appends the numbers of `count` records, which `column` gives by position.
    #[inline]
    pub(crate) fn append_numbers<I: Iterator<Item = f64>>(
        &mut self,
        projection: &Projection,
        count: usize,
        column: impl Fn(usize) -> I,
    ) {
        let (start, width) = (self.coordinates.len(), projection.coordinates.len());
        if let [x, y] = projection.coordinates[..] {
            self.coordinates.extend(column(x).zip(column(y)).flat_map(|(x, y)| [x, y]));
        } else {
            self.coordinates.resize(start + count * width, 0.0);
            let added = &mut self.coordinates[start..];
            for (axis, &at) in projection.coordinates.iter().enumerate() {
                let records = added.chunks_exact_mut(width);
                records.zip(column(at)).for_each(|(record, value)| record[axis] = value);
            }
        }
        let columns = projection.weights.iter().chain(&projection.values);
        for (numbers, &at) in self.weights.iter_mut().chain(&mut self.values).zip(columns) {
            numbers.extend_floats(column(at));
        }
    }

    /// Takes back whatever was appended to the columns after the last row number.
    pub(crate) fn drop_unfinished(&mut self, projection: &Projection) {
        let len = self.len();
        self.coordinates.truncate(len * projection.coordinates.len());
        self.weights.iter_mut().chain(&mut self.values).for_each(|numbers| numbers.truncate(len));
        self.texts.iter_mut().for_each(|texts| texts.truncate(len));
        self.geometries.truncate(len);
    }
}

/// Increasing numbers, which take little room where they are consecutive.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RowNumbers {
    /// The index and the number at which each run of consecutive ones starts.
    runs: Vec<(usize, u64)>,
    len: usize,
}

impl RowNumbers {
    /// How many there are.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number at `index`. Panics if that is not below [`len`](Self::len).
    #[inline]
    pub fn get(&self, index: usize) -> u64 {
        assert!(index < self.len, "there is no record {index} among {}", self.len);
        let (start, first) = self.runs[self.runs.partition_point(|run| run.0 <= index) - 1];
        first + (index - start) as u64
    }

    /// All, in order.
    pub fn iter(&self) -> impl Iterator<Item = u64> + '_ {
        self.ranges().flatten()
    }

    /// Appends one.
    #[inline]
    pub fn push(&mut self, row: u64) {
        self.push_run(row, 1);
    }

    #[inline]
    pub(crate) fn push_run(&mut self, row: u64, count: usize) {
        let follows = |&(start, first): &(usize, u64)| first + (self.len - start) as u64 == row;
        if count > 0 && !self.runs.last().is_some_and(follows) {
            self.runs.push((self.len, row));
        }
        self.len += count;
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<u64>> + '_ {
        let ends = self.runs.iter().skip(1).map(|run| run.0).chain([self.len]);
        self.runs.iter().zip(ends).map(|(&(start, first), end)| first..first + (end - start) as u64)
    }

    pub(crate) fn append(&mut self, later: &Self) {
        later.ranges().for_each(|run| self.push_run(run.start, (run.end - run.start) as usize));
    }

    pub(crate) fn shift(&mut self, by: u64) {
        self.runs.iter_mut().for_each(|run| run.1 += by);
    }

    pub(crate) fn clear(&mut self) {
        self.runs.clear();
        self.len = 0;
    }
}

impl From<Range<u64>> for RowNumbers {
    fn from(rows: Range<u64>) -> Self {
        let mut numbers = Self::default();
        numbers.push_run(rows.start, rows.end.saturating_sub(rows.start) as usize);
        numbers
    }
}

/// A column of numbers, in which integers below 2^95 in size are exact.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Numbers {
    /// The nearest `f64` of each. NaN where one is missing.
    pub values: Vec<f64>,
    /// Empty unless one of the values is a rounded integer. Then each number is exactly its value
    /// plus its residue.
    pub residues: Vec<i64>,
}

impl Numbers {
    /// Appends an integer. One of 2^95 or more in size is rounded.
    #[inline]
    pub fn push_integer(&mut self, integer: i128) {
        let (value, residue) = number::split_integer(integer);
        self.push(value, residue);
    }

    /// Appends a float.
    #[inline]
    pub fn push_float(&mut self, value: f64) {
        self.push(value, 0);
    }

    #[inline]
    pub(crate) fn push(&mut self, value: f64, residue: i64) {
        if residue != 0 || !self.residues.is_empty() {
            self.residues.resize(self.values.len(), 0);
            self.residues.push(residue);
        }
        self.values.push(value);
    }

    fn extend_floats(&mut self, values: impl Iterator<Item = f64>) {
        self.values.extend(values);
        if !self.residues.is_empty() {
            self.residues.resize(self.values.len(), 0);
        }
    }

    fn truncate(&mut self, len: usize) {
        self.values.truncate(len);
        let dropped = self.residues.get(len..).is_some_and(|rest| rest.iter().any(|&r| r != 0));
        self.residues.truncate(len);
        if dropped && self.residues.iter().all(|&residue| residue == 0) {
            self.residues.clear();
        }
    }
}

/// A column of texts, in one buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Texts {
    text: String,
    ends: Vec<usize>,
}

impl Texts {
    /// How many there are.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The text at `index`. Panics if that is not below [`len`](Self::len).
    #[inline]
    pub fn get(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]]
    }

    /// Appends one.
    #[inline]
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.ends.push(self.text.len());
    }

    /// All, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.text.truncate(self.ends.last().copied().unwrap_or(0));
    }
}
