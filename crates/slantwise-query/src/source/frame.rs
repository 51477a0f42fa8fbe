//! Named slices as a table.

use std::ops::Range;

use slantwise_io::{Kind, Numbers, Texts};

use super::Columns;
use crate::{Error, Result};

/// Borrowed columns of equal length, for [`Data::in_memory`](crate::Data::in_memory).
#[derive(Clone, Debug, Default)]
pub struct Frame<'a> {
    len: usize,
    columns: Vec<(String, Slice<'a>)>,
}

#[derive(Clone, Debug)]
enum Slice<'a> {
    Floats(&'a [f64]),
    Integers(&'a [i64]),
    Texts(&'a [&'a str]),
}

impl<'a> Frame<'a> {
    /// No columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of floats, in which NaN is a missing value.
    ///
    /// # Errors
    /// It is not as long as the others.
    pub fn floats(self, name: &str, values: &'a [f64]) -> Result<Self> {
        self.with(name, values.len(), Slice::Floats(values))
    }

    /// Adds a column of integers.
    ///
    /// # Errors
    /// It is not as long as the others.
    pub fn integers(self, name: &str, values: &'a [i64]) -> Result<Self> {
        self.with(name, values.len(), Slice::Integers(values))
    }

    /// Adds a column of text, in which an empty one is a missing value.
    ///
    /// # Errors
    /// It is not as long as the others.
    pub fn texts(self, name: &str, values: &'a [&'a str]) -> Result<Self> {
        self.with(name, values.len(), Slice::Texts(values))
    }

    fn with(mut self, name: &str, len: usize, slice: Slice<'a>) -> Result<Self> {
        if !self.columns.is_empty() && len != self.len {
            let message = format!("`{name}` has {len} values, but the others have {}", self.len);
            return Err(Error::columns(message));
        }
        self.len = len;
        self.columns.push((name.to_owned(), slice));
        Ok(self)
    }
}

impl Columns for Frame<'_> {
    fn fields(&self) -> Vec<(String, Kind)> {
        let kind = |slice: &Slice<'_>| match slice {
            Slice::Floats(_) => Kind::Float,
            Slice::Integers(_) => Kind::Integer,
            Slice::Texts(_) => Kind::Text,
        };
        self.columns.iter().map(|(name, slice)| (name.clone(), kind(slice))).collect()
    }

    fn len(&self) -> usize {
        self.len
    }

    fn numbers(&self, column: usize, rows: Range<usize>, out: &mut Numbers) {
        match self.columns[column].1 {
            Slice::Floats(all) => out.values.extend(&all[rows]),
            Slice::Integers(all) => all[rows].iter().for_each(|&one| out.push_integer(one.into())),
            Slice::Texts(_) => rows.for_each(|_| out.push_float(f64::NAN)),
        }
    }

    fn texts(&self, column: usize, rows: Range<usize>, out: &mut Texts) {
        match self.columns[column].1 {
            Slice::Texts(all) => all[rows].iter().for_each(|text| out.push(text)),
            _ => rows.for_each(|_| out.push("")),
        }
    }
}
