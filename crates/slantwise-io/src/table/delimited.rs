//! Text tables: CSV and its relatives, `.xyz` point clouds, and WKT with one geometry a line.

use super::column::{self, Column};
use super::sample::{Sample, is_value, is_whole_wkt, starts_like_text};
use super::split::{self, Line};
use super::{Opened, Record, Rows, header};
use crate::error::excerpt;
use crate::number::Reading;
use crate::text::{Text, trim};
use crate::{Cause, Decimal, Delimiter, Error, Geometry, Remedy, Result, limits};

pub(super) fn open(mut text: Text) -> Result<Opened> {
    let context = text.context.clone();
    let options = &context.options;
    if let Some(Delimiter::Byte(byte @ (b'"' | b'\r' | b'\n' | 128..))) = options.delimiter {
        let message = format!("the byte {byte:#04x} cannot be a delimiter");
        return Err(Error::unsupported(message).remedy(Remedy::Delimiter));
    }
    for _ in 0..options.skip_lines {
        if text.next_line()?.is_none() {
            break;
        }
    }
    let declared = separator_line(&mut text)?;
    let first_line = text.line();
    let head = text.sample()?;
    if head.bytes().take(1024).filter(|byte| matches!(byte, 0..=8 | 14..=25)).count()
        > 8 + head.len().min(1024) / 16
    {
        return Err(Error::unsupported("this is not text, Parquet or a NumPy array")
            .remedy(Remedy::Encoding));
    }
    let mut sample = match options.delimiter.or(declared) {
        Some(delimiter) => Sample::new(head, delimiter, &context),
        None => Sample::detect(head, &context),
    };
    if sample.width > limits::FIELDS {
        return Err(Error::limit(limits::FIELDS, "fields in a record").on_line(first_line));
    }
    let mut start =
        header::find(&sample, options.header).map_err(|error| error.on_line(first_line))?;
    if options.delimiter.or(declared).is_none() && start.names.is_none() && start.first_row == 1 {
        // One name above lines such as `1,5`: a title and two columns, or a header and one.
        let whole = Sample::new(head, Delimiter::None, &context);
        if sample.width > 1
            && whole.rows.len() > 1
            && whole.rows[1..].iter().all(|row| row.values > 0.0)
        {
            if options.decimal.is_none() {
                let record = &whole.rows[1].record;
                let message =
                    format!("{} can be one number or several fields", excerpt(record.text(0)));
                let error = Error::ambiguous(message, Remedy::Delimiter).remedy(Remedy::Decimal);
                return Err(error.on_line(record.line).on_line(first_line));
            }
            start = header::find(&whole, options.header)?;
            sample = whole;
        }
    }
    if sample.rows.is_empty() {
        // Either there is nothing, or the first record is faulty and a real pass says how.
        while split::read(&mut text, sample.delimiter, &mut Record::default())?.is_some() {}
        return Err(Error::syntax("the file is empty: it has no header and no records"));
    }

    let records: Vec<&Record> =
        sample.rows[start.first_row..].iter().map(|row| &row.record).collect();
    let used = |column: usize| records.iter().any(|record| !record.text(column).is_empty());
    let mut names = start.names.clone().unwrap_or_else(|| vec![String::new(); sample.width.max(1)]);
    while names.len() > 1 && names[names.len() - 1].is_empty() && !used(names.len() - 1) {
        names.pop();
    }
    let fields_of = |at| records.iter().map(|record| record.text(at)).collect();
    let mut columns = column::describe(names, fields_of, options.decimal);
    let named = start.names.is_some() && !start.from_comment;
    if options.decimal.is_none() {
        mark_doubts(&mut columns, &records, sample.delimiter, first_line);
    }

    let geometry = (0..columns.len()).find(|&column| {
        let mut fields =
            records.iter().map(|record| record.text(column)).filter(|field| !field.is_empty());
        let by_name =
            ["wkt", "geometry"].iter().any(|name| columns[column].name.eq_ignore_ascii_case(name));
        fields.by_ref().take(3).any(is_whole_wkt) || by_name && !used(column)
    });
    let geometries =
        records.iter().filter_map(|record| Geometry::from_wkt(record.text(geometry?)).ok());
    let geometries = geometry.map(|_| geometries.take(16).collect());

    let header_line =
        start.first_row.checked_sub(1).map_or(0, |above| sample.rows[above].record.line);
    while text.line() < first_line + header_line {
        split::read(&mut text, sample.delimiter, &mut Record::default())
            .or_else(tolerate_in_title)?;
    }
    if !named {
        column::name_by_position(&mut columns);
    }
    let rows = Delimited {
        text,
        delimiter: sample.delimiter,
        columns: columns.clone(),
        warned: [false; 2],
        total: None,
    };
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named,
        geometry_column: geometry,
        geometries,
        space: Default::default(),
    })
}

fn tolerate_in_title(error: Error) -> Result<Option<Line>> {
    if matches!(error.cause(), Cause::Value(_)) { Ok(None) } else { Err(error) }
}

/// Consumes a first line such as `sep=;`, by which a file tells Excel its delimiter.
fn separator_line(text: &mut Text) -> Result<Option<Delimiter>> {
    let first = text.sample()?.split(['\n', '\r']).next().unwrap_or_default().trim_matches('"');
    let Some((_, rest)) =
        first.split_at_checked(4).filter(|(key, _)| key.eq_ignore_ascii_case("sep="))
    else {
        return Ok(None);
    };
    let delimiter = rest.get(..1).and_then(|mark| mark.parse().ok());
    if delimiter.is_some() {
        text.next_line()?;
    }
    Ok(delimiter)
}

/// Semicolons go with decimal commas, and commas with decimal points. A column that is read the other
/// way on no evidence of its own may be off by a factor of a thousand.
fn mark_doubts(columns: &mut [Column], records: &[&Record], delimiter: Delimiter, first_line: u64) {
    let customary = match delimiter {
        Delimiter::Byte(b';') => Decimal::Comma,
        Delimiter::Byte(b',') => Decimal::Point,
        _ => return,
    };
    for (at, column) in columns.iter_mut().enumerate() {
        let first =
            |wanted: Reading| records.iter().find(|record| Reading::of(record.text(at)) == wanted);
        let mark = column.mark.unwrap_or(Decimal::Point);
        if column.numeric && mark != customary && first(Reading::Only(mark)).is_none() {
            column.doubtful = first(Reading::Either)
                .map(|record| (first_line + record.line - 1, record.text(at).to_owned()));
        }
    }
}

struct Delimited {
    text: Text,
    delimiter: Delimiter,
    columns: Vec<Column>,
    /// Of a record that is taken for a comment, and of the opposite.
    warned: [bool; 2],
    /// The line of the latest record, if it calls itself a total.
    total: Option<u64>,
}

impl Delimited {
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
}

impl Rows for Delimited {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            match split::read(&mut self.text, self.delimiter, record)? {
                Some(Line::Fields) => break,
                Some(Line::Comment) if self.is_record(record) => break,
                Some(_) => {}
                None => {
                    if let Some(line) = self.total.take() {
                        let message = "the last record looks like a row of totals, but is read like the others";
                        self.text.context.warn(Error::value(message).on_line(line));
                    }
                    return Ok(false);
                }
            }
        }
        let first = record.text(0);
        let is_total = |word: &&str| trim(first).trim_end_matches(':').eq_ignore_ascii_case(word);
        let total = first.starts_with(['T', 't', 'S', 's', 'G', 'g'])
            && ["total", "totals", "sum", "grand total"].iter().any(is_total);
        self.total = total.then_some(record.line);
        if record.spans.len() != self.columns.len() {
            self.fit(record)?;
        }
        Ok(true)
    }
}
