//! Splits lines into fields.
//!
//! The `csv` crate is not used for this: it takes an unclosed quote to the end of the file without a
//! word, and knows neither runs of spaces, nor padding before a quote, nor a limit.

use super::Record;
use crate::text::{Text, is_comment, is_padding, trim};
use crate::{Delimiter, Error, Remedy, Result, limits, wkt};

/// What a line of a text table turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    /// No field has content.
    Blank,
    /// It starts as a comment does. It is split all the same, if that is possible within the line.
    Comment,
    Fields,
}

/// Reads the next line into `record`, and more lines while a quoted field is open.
pub(super) fn read(
    text: &mut Text,
    delimiter: Delimiter,
    record: &mut Record,
) -> Result<Option<Line>> {
    record.clear();
    record.line = text.line();
    let Some(line) = text.next_line()? else { return Ok(None) };
    let comment = is_comment(trim(line));
    match delimiter {
        Delimiter::Byte(byte) if split_unquoted(line, byte, record) => {}
        _ if comment => {
            if split(line, delimiter, record).is_err() {
                record.clear();
            }
        }
        Delimiter::None if wkt::is_wkt(line) => {
            let mut whole = line.split('#').next().unwrap_or_default().to_owned();
            wkt::complete(&mut whole, text).map_err(|error| error.on_line(record.line))?;
            record.push(trim(&whole));
        }
        _ => {
            if split(line, delimiter, record).is_err() {
                let first = line.to_owned();
                split_lines(first, text, delimiter, record)?;
            }
        }
    }
    if record.spans.len() > limits::FIELDS {
        return Err(Error::limit(limits::FIELDS, "fields in a record").on_line(record.line));
    }
    Ok(Some(match record.used_width() {
        _ if comment => Line::Comment,
        0 => Line::Blank,
        _ => Line::Fields,
    }))
}

/// The common case. False, with `record` left empty, if the line has a quote.
#[inline]
fn split_unquoted(line: &str, delimiter: u8, record: &mut Record) -> bool {
    let mut start = 0;
    let mut push = |end: usize, spans: &mut Vec<(usize, usize)>| {
        let field = trim(&line[start..end]);
        let offset = field.as_ptr().addr() - line.as_ptr().addr();
        spans.push((offset, offset + field.len()));
        start = end + 1;
    };
    // Fields are too short for a vector search to pay.
    for (at, byte) in line.bytes().enumerate() {
        if byte == delimiter && record.spans.len() < limits::FIELDS {
            push(at, &mut record.spans);
        } else if byte == b'"' {
            record.spans.clear();
            return false;
        }
    }
    push(line.len(), &mut record.spans);
    record.text.push_str(line);
    true
}

enum Fault {
    /// The last field's quote is still open.
    Open,
    /// Text follows a closing quote.
    Stray,
}

fn split_lines(
    mut lines: String,
    text: &mut Text,
    delimiter: Delimiter,
    record: &mut Record,
) -> Result<()> {
    let first = record.line;
    let fault = |error: Error, record: &Record| {
        let mut error = error.on_line(first);
        error.place_mut().column = Some(record.spans.len() + 1);
        Err(error)
    };
    loop {
        match split(&lines, delimiter, record) {
            Ok(()) => return Ok(()),
            Err(Fault::Stray) if text.line() == first + 1 => {
                let message =
                    "text follows a closing quote; a quote inside a quoted field is written twice";
                return fault(Error::value(message).remedy(Remedy::Delimiter), record);
            }
            Err(Fault::Stray) => {
                return fault(
                    Error::syntax("the quote that opens this field is not closed"),
                    record,
                );
            }
            Err(Fault::Open) => {}
        }
        loop {
            let Some(line) = text.next_line()? else {
                return fault(
                    Error::syntax("the quote that opens this field is never closed"),
                    record,
                );
            };
            lines.push('\n');
            lines.push_str(line);
            if lines.len() > limits::RECORD_BYTES {
                return fault(
                    Error::limit(limits::RECORD_BYTES, "bytes in a record with an open quote"),
                    record,
                );
            }
            if line.replace("\"\"", "").contains('"') {
                break;
            }
        }
    }
}

fn split(line: &str, delimiter: Delimiter, record: &mut Record) -> std::result::Result<(), Fault> {
    record.clear();
    let separates = |c: char| match delimiter {
        Delimiter::Byte(byte) => c == char::from(byte),
        Delimiter::Spaces => c == ' ' || c == '\t',
        Delimiter::None => false,
    };
    let runs = delimiter == Delimiter::Spaces;
    let pads = |c: char| is_padding(c) && !separates(c);
    let mut rest = if runs { trim(line) } else { line };
    while record.spans.len() <= limits::FIELDS {
        rest = rest.trim_start_matches(|c| pads(c) || runs && separates(c));
        if let Some(quoted) = rest.strip_prefix('"') {
            let end = closing_quote(quoted).ok_or(Fault::Open)?;
            rest = quoted[end + 1..].trim_start_matches(pads);
            if !rest.is_empty() && !rest.starts_with(separates) {
                return Err(Fault::Stray);
            }
            record.push(trim(&quoted[..end].replace("\"\"", "\"")));
        } else {
            let (field, after) = rest.split_at(rest.find(separates).unwrap_or(rest.len()));
            record.push(trim(field));
            rest = after;
        }
        let Some(after) = rest.strip_prefix(separates) else { break };
        rest = after;
    }
    Ok(())
}

fn closing_quote(quoted: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + quoted[from..].find('"')?;
        if quoted.as_bytes().get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}
