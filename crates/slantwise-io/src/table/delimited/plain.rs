//! Reads plain records of a text table straight into a batch.
//!
//! A record is plain if it is one whole line with the right number of fields, and gives no cause for
//! an error or a warning. At any other this stops, and the general reader applies the rules.

use std::ops::Range;

use crate::number::{self, EXACT_INTEGERS, NO_MARK, ONES};
use crate::table::append::Plan;
use crate::table::{Batch, Projection};
use crate::text::{Text, is_padding, trim};
use crate::{Decimal, Delimiter, limits};

/// Empty fields that may follow the last column.
const SPARE_FIELDS: usize = 16;

/// What is wanted of a column, and what the current record has in it.
#[derive(Clone, Default)]
struct Field {
    is_number: bool,
    /// Whether the number must be there.
    is_required: bool,
    is_text: bool,
    mark: Option<Decimal>,
    /// The mark, as [`number::leading`] may take it.
    mark_byte: u8,
    value: f64,
    span: Range<usize>,
}

pub(super) struct Plain {
    fields: Vec<Field>,
    delimiter: u8,
    /// Whether fields are parted by runs of spaces and tabs.
    has_runs: bool,
    /// The first field of the latest record.
    pub(super) first_field: String,
}

impl Plain {
    /// `None` for a delimiter that may be part of a number or a comment.
    pub(super) fn new(delimiter: Delimiter, width: usize, projection: &Projection) -> Option<Self> {
        let (delimiter, has_runs) = match delimiter {
            Delimiter::Byte(byte @ (b',' | b';' | b'\t' | b'|' | b':')) => (byte, false),
            Delimiter::Spaces => (b' ', true),
            _ => return None,
        };
        let mut fields = vec![Field::default(); width];
        projection.numbers().for_each(|at| fields[at].is_number = true);
        let required = projection.coordinates.iter().chain(&projection.weights);
        required.for_each(|&at| fields[at].is_required = true);
        projection.texts.iter().for_each(|&at| fields[at].is_text = true);
        let plain = Self { fields, delimiter, has_runs, first_field: String::new() };
        (width + SPARE_FIELDS <= limits::FIELDS).then_some(plain)
    }

    /// Appends the plain records at the start of what is pending, and returns their number.
    pub(super) fn append(&mut self, text: &mut Text, plan: &Plan<'_>, batch: &mut Batch) -> usize {
        for at in plan.projection.numbers() {
            let field = &mut self.fields[at];
            field.mark = plan.columns[at].mark;
            field.mark_byte = match field.mark {
                Some(Decimal::Point) => b'.',
                Some(Decimal::Comma) if self.delimiter != b',' => b',',
                _ => NO_MARK,
            };
        }
        let (projection, pending) = (plan.projection, text.pending());
        let (mut start, mut count, mut first_field) = (0, 0, 0..0);
        while count < plan.room {
            let end = match self.has_runs {
                true => self.record::<true>(pending, start),
                false => self.record::<false>(pending, start),
            };
            let Some(end) = end else { break };
            let fields = &self.fields[..];
            for &at in &projection.coordinates {
                batch.coordinates.push(fields[at].value);
            }
            for (&at, numbers) in projection.weights.iter().zip(&mut batch.weights) {
                numbers.push_float(fields[at].value);
            }
            for (&at, numbers) in projection.values.iter().zip(&mut batch.values) {
                numbers.push_float(fields[at].value);
            }
            for (&at, texts) in projection.texts.iter().zip(&mut batch.texts) {
                texts.push(trim(&pending[fields[at].span.clone()]));
            }
            (start, count, first_field) = (end, count + 1, fields[0].span.clone());
        }
        self.first_field.clear();
        self.first_field.push_str(trim(&pending[first_field]));
        batch.lines.push_run(text.line(), count);
        text.pass_lines(start, count as u64);
        count
    }

    /// Reads the line at `start` into the fields. Returns where the next starts, if it is plain.
    #[inline(always)]
    fn record<const RUNS: bool>(&mut self, text: &str, start: usize) -> Option<usize> {
        let (bytes, delimiter) = (text.as_bytes(), self.delimiter);
        let parts = |byte: u8| byte == delimiter || RUNS && byte == b'\t';
        let past_run = |at: usize| at + bytes[at..].iter().take_while(|&&byte| parts(byte)).count();
        let mut at = if RUNS { past_run(start) } else { start };
        let (first, mut fields) = (*bytes.get(at)?, self.fields.iter_mut());
        loop {
            let field = fields.next()?;
            let number =
                if field.is_number { number::leading(bytes, at, field.mark_byte) } else { None };
            let is_end = |&byte: &u8| parts(byte) || byte == b'\n' || byte == b'\r';
            at = match number {
                Some((value, end)) if bytes.get(end).is_some_and(is_end) => {
                    (field.value, field.span) = (value, at..end);
                    end
                }
                _ => field.read::<RUNS>(text, at, delimiter)?,
            };
            if fields.len() == 0 {
                break;
            }
            if !parts(*bytes.get(at)?) {
                return None;
            }
            at = if RUNS { past_run(at) } else { at + 1 };
        }
        if *bytes.get(at)? != b'\n' {
            at += bytes[at..].iter().take(SPARE_FIELDS).take_while(|&&byte| parts(byte)).count();
            match bytes.get(at..at + 2)? {
                b"\r\n" => at += 1,
                [b'\r' | b'\n', _] => {}
                _ => return None,
            }
        }
        let is_content = first.is_ascii_alphanumeric() | (first == b'-');
        let is_record = is_content || has_content(&text[start..at], delimiter);
        (is_record && at - start < limits::RECORD_BYTES).then_some(at + 1)
    }
}

/// Whether a line is surely neither blank nor a comment.
fn has_content(line: &str, delimiter: u8) -> bool {
    let rest = line.trim_start_matches(|c| is_padding(c) || c == '"' || c == char::from(delimiter));
    !rest.is_empty() && !rest.starts_with(['#', '/', '`'])
}

impl Field {
    /// Reads the field that starts at `at`, and returns where it ends.
    #[inline(always)]
    fn read<const RUNS: bool>(&mut self, text: &str, at: usize, delimiter: u8) -> Option<usize> {
        let bytes = text.as_bytes();
        let mut end = next_of(bytes, at, delimiter, if RUNS { b'\t' } else { delimiter })?;
        self.span = at..end;
        if bytes[end] == b'"' {
            end = (end == at).then(|| self.closing_quote(bytes, at + 1))?? + 1;
            self.span = at + 1..end - 1;
        } else if RUNS && text[at..end].chars().next().is_none_or(is_padding) {
            return None;
        }
        if self.is_number {
            self.value = self.number(trim(&text[self.span.clone()]))?;
        }
        Some(end)
    }

    /// A doubled quote is plain only in a field that is not wanted.
    fn closing_quote(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            at = next_of(bytes, at, b'"', b'"')?;
            match bytes.get(at..at + 2)? {
                b"\"\"" if !self.is_number && !self.is_text => at += 2,
                [b'"', next] if *next != b'"' => return Some(at),
                _ => return None,
            }
        }
    }

    fn number(&self, field: &str) -> Option<f64> {
        if !self.is_required && number::is_missing(field) {
            return Some(f64::NAN);
        }
        let mut mark = self.mark;
        let (value, _) = number::parse(field, &mut mark).ok()?;
        (mark == self.mark && value.abs() < EXACT_INTEGERS).then_some(value)
    }
}

/// The first quote, line end, `one` or `other` from `at` on.
#[inline(always)]
fn next_of(bytes: &[u8], mut at: usize, one: u8, other: u8) -> Option<usize> {
    while at < bytes.len() {
        let word = number::word(bytes, at);
        // The high bit of each byte that matches. A borrow can only spoil those after the first.
        let matching = |byte: u8| {
            let rest = word ^ (ONES * u64::from(byte));
            rest.wrapping_sub(ONES) & !rest
        };
        let any =
            matching(b'"') | matching(b'\n') | matching(b'\r') | matching(one) | matching(other);
        if any & (ONES * 0x80) != 0 {
            return Some(at + (any & (ONES * 0x80)).trailing_zeros() as usize / 8);
        }
        at += 8;
    }
    None
}
