//! Text tables: CSV and its relatives, `.xyz` point clouds, and WKT with one geometry a line.

mod pieces;
mod plain;
pub(super) mod rows;

use self::rows::Delimited;
use super::column::{self, Column};
use super::sample::{Sample, is_whole_geometry};
use super::split::{self, Line};
use super::{Opened, Record, Space, first_geometries, header};
use crate::error::excerpt;
use crate::number::Reading;
use crate::text::{Text, line_breaks};
use crate::{Cause, Decimal, Delimiter, Error, Geometry, Remedy, Result, limits, wkb, wkt};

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
    let (head_lines, head_bytes) = (line_breaks(head.as_bytes()) as usize, head.len());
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
        fields.by_ref().take(3).any(is_whole_geometry) || by_name && !used(column)
    });
    let fields = || records.iter().filter_map(|record| Some(record.text(geometry?)));
    let geometries = geometry.map(|_| first_geometries(fields().map(Geometry::from_field)));
    let crs = fields().take(16).find_map(|field| wkt::srid(field).or_else(|| wkb::hex_srid(field)));
    if let Some(at) = geometry.filter(|_| !records.is_empty()) {
        // Hexadecimal digits can pass for a number with an exponent.
        columns[at].numeric = false;
    }
    let expected =
        text.estimate(head_lines.saturating_sub(start.first_row).max(records.len()), head_bytes, 0);

    let header_line =
        start.first_row.checked_sub(1).map_or(0, |above| sample.rows[above].record.line);
    while text.line() < first_line + header_line {
        split::read(&mut text, sample.delimiter, &mut Record::default())
            .or_else(tolerate_in_title)?;
    }
    if !named {
        column::name_by_position(&mut columns);
    }
    let rows = Delimited::new(text, sample.delimiter, columns.clone(), expected);
    Ok(Opened {
        rows: Box::new(rows),
        columns,
        named,
        geometry_column: geometry,
        geometries,
        space: Space { crs, spherical_edges: false },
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
