//! The records of a text table, after its header.

use std::sync::Arc;

use super::pieces::{Cut, Shared};
use super::plain::Plain;
use crate::options::Context;
use crate::table::append::Plan;
use crate::table::sample::{is_value, starts_like_text};
use crate::table::split::{self, Line};
use crate::table::{Batch, Column, Piece, Record, Rows};
use crate::text::{Text, trim};
use crate::{Delimiter, Error, Remedy, Result};

pub(super) struct Delimited {
    text: Text,
    delimiter: Delimiter,
    columns: Vec<Column>,
    expected: Option<u64>,
    /// Of a record that is taken for a comment, and of the opposite.
    warned: [bool; 2],
    /// Once there has been a record: its line, if it calls itself a total.
    total: Option<Option<u64>>,
    /// Made when it is first needed.
    plain: Option<Option<Plain>>,
    /// Set once the rest of the input has gone to forks.
    shared: Option<Arc<Shared>>,
    /// Set in a fork.
    cut: Option<Cut>,
}

impl Delimited {
    pub(super) fn new(
        text: Text,
        delimiter: Delimiter,
        columns: Vec<Column>,
        expected: Option<u64>,
    ) -> Self {
        let (warned, total) = ([false; 2], None);
        Self {
            text,
            delimiter,
            columns,
            expected,
            warned,
            total,
            plain: None,
            shared: None,
            cut: None,
        }
    }

    /// A line that starts with `#` is a record if it is a whole one, with text in its first column.
    fn is_record(&mut self, record: &Record) -> bool {
        if let Some(comments) = self.text.context.options.comments {
            return !comments;
        }
        let mut numeric =
            self.columns.iter().enumerate().filter(|(_, column)| column.is_numeric()).peekable();
        let whole = record.spans.len() >= self.columns.len()
            && record.used_width() <= self.columns.len()
            && numeric.peek().is_some();
        // A spreadsheet's error value is a faulty number and not a comment.
        let failed = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"]
            .contains(&record.text(0));
        let whole = whole && numeric.all(|(at, _)| is_value(record.text(at)));
        let is_record = whole && starts_like_text(record);
        if whole && !failed && !std::mem::replace(&mut self.warned[usize::from(is_record)], true) {
            let message = if is_record {
                "this line starts with `#` but is a whole record, so it and its like are read as records"
            } else {
                "this line could be a whole record, but it and its like are skipped as comments"
            };
            self.text
                .context
                .warn(Error::ambiguous(message, Remedy::Comments).on_line(record.line));
        }
        is_record || failed
    }

    /// Some programs leave out empty fields at the end. Where a number is due, a short record is more
    /// likely cut off, or shifted by a lost field.
    #[cold]
    fn fit(&self, record: &mut Record) -> Result<()> {
        let (found, width) = (record.spans.len(), self.columns.len());
        let counts = |found| {
            format!(
                "the record has {found} field{}, but the table has {width}",
                if found == 1 { "" } else { "s" }
            )
        };
        if record.used_width() > width {
            let commas = self.delimiter == Delimiter::Byte(b',');
            let advice = if commas { "; a field with a comma needs quotes" } else { "" };
            let mut error =
                Error::value(counts(record.used_width()) + advice).remedy(Remedy::Delimiter);
            error.place_mut().column = Some(width + 1);
            return Err(error.on_line(record.line));
        }
        if found < width
            && (self.delimiter == Delimiter::Spaces || self.columns[width - 1].is_numeric())
        {
            let error = Error::value(format!("the value is missing: {}", counts(found)));
            return Err(self.columns[found].locate(found, error).on_line(record.line));
        }
        record.spans.resize(width, (0, 0));
        Ok(())
    }

    fn warn_of_total(&mut self) {
        let shared = self.shared.as_ref().and_then(|shared| shared.take_total());
        if let Some(line) = self.total.take().flatten().or(shared) {
            self.text.context.warn(total_warning(line));
        }
    }
}

pub(in crate::table) fn total_warning(line: u64) -> Error {
    let message = "the last record looks like a row of totals, but is read like the others";
    Error::value(message).on_line(line)
}

pub(in crate::table) fn is_total(first_field: &str) -> bool {
    let is = |word: &&str| trim(first_field).trim_end_matches(':').eq_ignore_ascii_case(word);
    first_field.starts_with(['T', 't', 'S', 's', 'G', 'g'])
        && ["total", "totals", "sum", "grand total"].iter().any(is)
}

impl Rows for Delimited {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            let start = self.text.bookmark();
            let line = split::read(&mut self.text, self.delimiter, record);
            if self.text.is_overrun() && self.cut.as_ref().is_some_and(|cut| !cut.is_last()) {
                self.text.go_back(start);
                return Ok(false);
            }
            match line? {
                Some(Line::Fields) => break,
                Some(Line::Comment) if self.is_record(record) => break,
                Some(_) => {}
                None if self.cut.is_some() => return Ok(false),
                None => {
                    self.warn_of_total();
                    return Ok(false);
                }
            }
        }
        self.total = Some(is_total(record.text(0)).then_some(record.line));
        if record.spans.len() != self.columns.len() {
            self.fit(record)?;
        }
        Ok(true)
    }

    fn expected_records(&self) -> Option<u64> {
        self.expected
    }

    fn append_plain(&mut self, plan: &Plan<'_>, batch: &mut Batch) -> Result<usize> {
        if plan.points.is_some() {
            return Ok(0);
        }
        let new = || Plain::new(self.delimiter, self.columns.len(), plan.projection);
        let Some(plain) = self.plain.get_or_insert_with(new) else { return Ok(0) };
        let count = plain.append(&mut self.text, plan, batch);
        if count > 0 {
            self.total = Some(is_total(&plain.first_field).then_some(self.text.line() - 1));
        }
        Ok(count)
    }

    fn fork(&mut self, context: &Context, piece_bytes: usize) -> Option<Box<dyn Rows>> {
        let shared = self.shared.get_or_insert_with(|| {
            Shared::new(self.text.take(), self.total.take().flatten(), piece_bytes)
        });
        let text = Text::over(String::new(), context.clone());
        let fork = Self::new(text, self.delimiter, self.columns.clone(), None);
        Some(Box::new(Self { cut: Some(Cut::new(shared.clone())), ..fork }))
    }

    fn claim(&mut self) -> Result<Option<Piece>> {
        let Some(cut) = &mut self.cut else { return Ok(None) };
        self.total = None;
        Ok(cut.claim(&mut self.text)?.then_some(Piece { offset: None }))
    }

    fn settle(&mut self, is_stale: bool) -> bool {
        let total = self.total.take();
        let again =
            self.cut.as_mut().is_some_and(|cut| cut.settle(&mut self.text, is_stale, total));
        if again {
            self.warned = [false; 2];
        }
        again
    }
}
