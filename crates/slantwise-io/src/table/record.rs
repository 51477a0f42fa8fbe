//! One record of a table, in buffers that are reused.

use std::borrow::Cow;

use crate::{Error, Geometry, format_number};

/// The fields of one record, as text without the padding around it.
#[derive(Clone, Debug, Default)]
pub struct Record {
    pub(crate) row: u64,
    /// Zero in a format that has no lines.
    pub(crate) line: u64,
    /// The part of a folder that the line is in.
    pub(crate) file: Option<std::sync::Arc<str>>,
    pub(crate) text: String,
    pub(crate) spans: Vec<(usize, usize)>,
    /// The columns after the text fields, which come from the geometry.
    pub(crate) numbers: Vec<f64>,
    /// The columns, in order, whose field is a fraction by its type, and so has a decimal point.
    pub(crate) typed: Vec<usize>,
    pub(crate) geometry: Option<Geometry>,
}

impl Record {
    /// The record's position in the data, from 0. Skipped records keep their numbers.
    pub fn row(&self) -> u64 {
        self.row
    }

    /// The line that the record starts on, in a format that has lines.
    pub fn line(&self) -> Option<u64> {
        (self.line > 0).then_some(self.line)
    }

    /// The field in a column. It is empty if the record has no such field.
    pub fn field(&self, column: usize) -> Cow<'_, str> {
        match self.number(column) {
            Some(number) => Cow::Owned(format_number(number)),
            None => Cow::Borrowed(self.text(column)),
        }
    }

    /// The geometry of a GeoJSON feature, or of the table's WKT or WKB column.
    pub fn geometry(&self) -> Option<&Geometry> {
        self.geometry.as_ref()
    }

    #[inline]
    pub(crate) fn number(&self, column: usize) -> Option<f64> {
        self.numbers.get(column.checked_sub(self.spans.len())?).copied()
    }

    #[inline]
    pub(crate) fn text(&self, column: usize) -> &str {
        self.spans.get(column).map_or("", |&(start, end)| &self.text[start..end])
    }

    #[inline]
    pub(crate) fn is_typed(&self, column: usize) -> bool {
        self.typed.binary_search(&column).is_ok()
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|&(start, end)| &self.text[start..end])
    }

    /// The number of fields up to the last that is not empty.
    #[inline]
    pub(crate) fn used_width(&self) -> usize {
        self.spans.iter().rposition(|(start, end)| start < end).map_or(0, |last| last + 1)
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
        self.numbers.clear();
        self.typed.clear();
        self.geometry = None;
    }

    pub(crate) fn push(&mut self, field: &str) {
        self.spans.push((self.text.len(), self.text.len() + field.len()));
        self.text.push_str(field);
    }

    pub(crate) fn push_float(&mut self, value: f64) {
        crate::number::with_spelling(value, |digits| self.push(digits));
    }

    /// Places an error at this record.
    pub(crate) fn locate(&self, mut error: Error) -> Error {
        if let Some(file) = &self.file {
            error = error.in_file(file);
        }
        match self.line() {
            Some(line) => error.on_line(line),
            None => {
                error.place_mut().row = Some(self.row);
                error
            }
        }
    }
}
