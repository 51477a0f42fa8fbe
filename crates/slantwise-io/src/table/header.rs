//! Tells a text table's title, header and first record apart.

use super::Record;
use super::names::is_coordinate_name;
use super::sample::{Row, Sample, is_value};
use crate::error::excerpt;
use crate::number::Reading;
use crate::{Delimiter, Error, Remedy, Result};

pub(super) struct Start {
    pub(super) names: Option<Vec<String>>,
    /// Whether the names come from a comment, which may be no more than that.
    pub(super) from_comment: bool,
    /// The first row of the sample that is a record.
    pub(super) first_row: usize,
}

/// `header` is what the user said, if anything. An error's line counts from the start of the sample.
pub(super) fn find(sample: &Sample, header: Option<bool>) -> Result<Start> {
    let named = |at: usize| {
        let names = sample.rows.get(at).map(|row| row.record.texts().map(str::to_owned).collect());
        Start { names, from_comment: false, first_row: (at + 1).min(sample.rows.len()) }
    };
    if header == Some(false) {
        return Ok(Start { names: None, from_comment: false, first_row: 0 });
    }
    let shape = Shape::of(sample);
    let leading = &sample.rows
        [..sample.rows.iter().position(|row| shape.is_record(row)).unwrap_or(sample.rows.len())];
    if let Some(at) = shape.header_among(leading) {
        return Ok(named(at));
    }
    let after_blank = leading
        .iter()
        .rposition(|row| row.before_blank && shape.has_word(row))
        .map_or(0, |at| at + 1);
    let titles = leading.iter().take_while(|row| row.values == 0.0 && shape.has_word(row)).count();
    let first_row = if leading[..after_blank].iter().all(|row| !shape.fits(row)) {
        titles.max(after_blank)
    } else {
        titles
    };
    let Some(first) = sample.rows.get(first_row) else { return Ok(named(0)) };
    let comment = sample.comments.iter().rfind(|comment| comment.line < first.record.line);
    let commented = comment.and_then(|comment| names_in_comment(comment, sample));
    let from_comment = commented.as_ref().is_some_and(|names| !is_surely_header(names));
    if header == Some(true) {
        // Taking a record for the header would lose it.
        return Ok(match commented.filter(|_| !from_comment && shape.is_record(first)) {
            Some(names) => Start { names: Some(names), from_comment, first_row },
            None => named(first_row),
        });
    }
    if is_numbered_header(sample, first_row)? {
        return Ok(named(first_row));
    }
    if shape.has_word(first) {
        if years(first).is_some() {
            return Ok(named(first_row));
        }
        let word = shape.words(first).next().map(excerpt).unwrap_or_default();
        let message =
            format!("this line can be a header, or a record in which {word} is not a number");
        return Err(Error::ambiguous(message, Remedy::Header).on_line(first.record.line));
    }
    if commented.is_none() && may_be_header_of_years(first, &sample.rows[first_row + 1..]) {
        let message = "this line can be a record, or a header of years";
        return Err(Error::ambiguous(message, Remedy::Header).on_line(first.record.line));
    }
    Ok(Start { names: commented, from_comment, first_row })
}

/// The values of a row, if all are years.
fn years(row: &Row) -> Option<Vec<i32>> {
    let year = |field: &str| field.parse().ok().filter(|year| (1800..2200).contains(year));
    row.record.texts().filter(|field| is_value(field)).map(year).collect()
}

/// Whether a row is like `country,2020,2021`, above rows that mostly are not.
fn may_be_header_of_years(row: &Row, below: &[Row]) -> bool {
    let own = years(row).unwrap_or_default();
    let is_sorted = own.is_sorted_by(|a, b| a < b) || own.is_sorted_by(|a, b| a > b);
    // Two numbers and nothing else are too often a point, unless they are a usual step apart.
    let is_telling = match own[..] {
        [] | [_] => false,
        [a, b] if row.record.used_width() == 2 => [1, 5, 10].contains(&(a - b).abs()),
        _ => is_sorted,
    };
    is_telling && 2 * below.iter().filter(|row| years(row).is_some()).count() < below.len()
}

/// Which columns hold values in most rows.
struct Shape<'a> {
    sample: &'a Sample,
    value_columns: Vec<usize>,
}

impl<'a> Shape<'a> {
    fn of(sample: &'a Sample) -> Self {
        let rows = || {
            sample
                .rows
                .iter()
                .filter(|row| row.values > 0.0 && row.record.spans.len() == sample.width)
        };
        let count = rows().count();
        let mostly_values = |&column: &usize| {
            2 * rows().filter(|row| is_value(row.record.text(column))).count() >= count
        };
        Self { sample, value_columns: (0..sample.width).filter(mostly_values).collect() }
    }

    fn is_record(&self, row: &Row) -> bool {
        row.values > 0.0
            && self.value_columns.iter().all(|&column| is_value(row.record.text(column)))
    }

    /// The fields that hold a word where other rows hold a value.
    fn words<'r>(&self, row: &'r Row) -> impl Iterator<Item = &'r str> {
        let fields = self.value_columns.iter().map(|&column| row.record.text(column));
        fields.filter(|field| Reading::of(field) == Reading::Word && !is_value(field))
    }

    fn has_word(&self, row: &Row) -> bool {
        self.words(row).next().is_some()
            || row.values == 0.0 && row.record.used_width() == 1 && !self.fits(row)
    }

    fn fits(&self, row: &Row) -> bool {
        match self.sample.delimiter {
            Delimiter::Spaces if self.sample.width > 0 => {
                row.record.spans.len() == self.sample.width
            }
            _ => {
                row.record.spans.len() >= self.sample.width
                    && filled(&row.record) >= self.sample.width.min(2)
            }
        }
    }

    /// The header among the rows above the first clear record. What is above it is a title; what is
    /// below it is data, and so is refused and not dropped if it is faulty.
    fn header_among(&self, rows: &[Row]) -> Option<usize> {
        let names_coordinate = |row: &Row| match row.values > 0.0 {
            true => self.words(row).any(is_coordinate_name),
            false => row.record.texts().any(is_coordinate_name),
        };
        let widest = rows.iter().map(|row| filled(&row.record)).max()?;
        let names_all = |row: &Row| match self.value_columns.len() {
            0 => filled(&row.record) == widest,
            count => row.values == 0.0 && self.fits(row) && self.words(row).count() == count,
        };
        let names_some = |row: &Row| {
            let title = self.sample.delimiter == Delimiter::Spaces && row.before_blank;
            row.values == 0.0 && filled(&row.record) >= 2 && self.has_word(row) && !title
        };
        // R and pandas write a vector beside its unnamed index.
        let names_series = |row: &Row| {
            let is_pair = self.sample.width == 2 && row.record.spans.len() == 2;
            is_pair && row.record.text(0).is_empty() && row.values == 0.0 && self.has_word(row)
        };
        (rows.iter().position(|row| self.fits(row) && names_coordinate(row)))
            .or_else(|| rows.iter().position(|row| names_all(row) && !row.before_blank))
            .or_else(|| rows.iter().rposition(names_all))
            .or_else(|| rows.iter().rposition(names_some))
            .or_else(|| rows.iter().rposition(names_series))
    }
}

fn filled(record: &Record) -> usize {
    record.texts().filter(|field| !field.is_empty()).count()
}

/// pandas heads unnamed columns `,0,1`, or `0,1` without its index; the second is a point as well.
fn is_numbered_header(sample: &Sample, at: usize) -> Result<bool> {
    let (record, below) = (&sample.rows[at].record, &sample.rows[at + 1..]);
    let indexed = record.text(0).is_empty();
    let numbered = record
        .texts()
        .skip(usize::from(indexed))
        .enumerate()
        .all(|(at, field)| field == at.to_string());
    if !numbered || record.spans.len() < 2 || below.is_empty() {
        return Ok(false);
    }
    let is_float = |field: &str| field.is_empty() || field.contains(['.', 'e']);
    if !indexed && below.iter().all(|row| row.record.texts().all(is_float)) {
        let message = "this line can be a record, or a header that numbers the columns";
        return Err(Error::ambiguous(message, Remedy::Header).on_line(record.line));
    }
    Ok(indexed && below[0].record.text(0) == "0")
}

/// NumPy writes a header as `# x y`, and CloudCompare as `//X Y Z`.
fn names_in_comment(comment: &Record, sample: &Sample) -> Option<Vec<String>> {
    let mut names: Vec<&str> = comment.texts().collect();
    let first = names.first()?.strip_prefix(['#', '/'])?.trim_start_matches(['#', '/', ' ']);
    names[0] = first;
    if first.is_empty() && sample.delimiter == Delimiter::Spaces {
        names.remove(0);
    }
    let names: Vec<String> = names.into_iter().map(str::to_owned).collect();
    let joins = |word: &String| word.ends_with(':') || ["and", "vs", "versus"].contains(&&**word);
    let is_prose = names.iter().any(joins)
        || names.iter().any(|name| name.contains(' ')) && !is_surely_header(&names);
    let fits = names.len() == sample.width && !names.iter().any(|name| is_value(name));
    (fits && !is_prose).then_some(names)
}

/// Whether the words of a comment name two coordinates, or start with a column that is headed `#`.
fn is_surely_header(names: &[String]) -> bool {
    names.iter().filter(|name| is_coordinate_name(name)).count() >= 2
        || matches!(names, [first, second, ..] if first.is_empty() && !second.is_empty())
}
