//! The first records of a text table, and the delimiter that explains them best.

use std::collections::BTreeMap;

use super::split::{self, Line};
use super::{Record, SAMPLE_RECORDS};
use crate::number::Reading;
use crate::options::Context;
use crate::text::Text;
use crate::{Cause, Delimiter, Geometry, limits, wkb, wkt};

const CANDIDATES: [Delimiter; 5] = [
    Delimiter::Byte(b'\t'),
    Delimiter::Byte(b';'),
    Delimiter::Byte(b'|'),
    Delimiter::Byte(b','),
    Delimiter::Spaces,
];

/// Whether a field holds a number or a geometry, as a column's name seldom does.
pub(super) fn is_value(field: &str) -> bool {
    Reading::of(field).is_number() || is_whole_geometry(field)
}

pub(super) fn is_whole_geometry(field: &str) -> bool {
    wkt::is_wkt(field) && field.ends_with([')', 'Y', 'y', ';'])
        || wkb::is_hex(field) && Geometry::from_field(field).is_ok_and(|shape| !shape.is_empty())
}

pub(super) struct Row {
    pub(super) record: Record,
    /// The share of the record's bytes that are in values.
    pub(super) values: f64,
    pub(super) before_blank: bool,
}

/// The start of a table, split under one delimiter. Lines count from the start of the sample.
pub(super) struct Sample {
    pub(super) delimiter: Delimiter,
    pub(super) rows: Vec<Row>,
    pub(super) comments: Vec<Record>,
    /// The commonest number of fields among the rows that hold a value; zero if none does.
    pub(super) width: usize,
}

impl Sample {
    pub(super) fn new(text: &str, delimiter: Delimiter, context: &Context) -> Self {
        let sample =
            Self::split(text, delimiter, context, |_| context.options.comments == Some(false));
        if sample.width > 0 || context.options.comments.is_some() {
            return sample;
        }
        // Every record may start with `#`, as in a table of colours.
        Self::split(text, delimiter, context, |record| {
            starts_like_text(record) && record.texts().any(is_value)
        })
    }

    fn split(
        text: &str,
        delimiter: Delimiter,
        context: &Context,
        is_record: impl Fn(&Record) -> bool,
    ) -> Self {
        let mut text = Text::over(text.to_owned(), context.clone());
        let (mut rows, mut comments) = (Vec::<Row>::new(), Vec::new());
        while rows.len() < SAMPLE_RECORDS {
            let mut record = Record::default();
            match split::read(&mut text, delimiter, &mut record) {
                Ok(Some(Line::Blank)) => {
                    rows.last_mut().into_iter().for_each(|row| row.before_blank = true)
                }
                Ok(Some(Line::Comment)) if !is_record(&record) => comments.push(record),
                Ok(Some(_)) => {
                    let in_values: usize =
                        record.texts().filter(|field| is_value(field)).map(str::len).sum();
                    let all = record.texts().map(str::len).sum::<usize>().max(1);
                    rows.push(Row {
                        record,
                        values: in_values as f64 / all as f64,
                        before_blank: false,
                    });
                }
                // The real pass reports faults, if this delimiter is chosen.
                Err(error) if matches!(error.cause(), Cause::Value(_)) => {}
                Err(_) if record.spans.len() > limits::FIELDS => {
                    rows.push(Row { record, values: 1.0, before_blank: false });
                    break;
                }
                Ok(None) | Err(_) => break,
            }
        }
        let mut counts = BTreeMap::new();
        for row in rows.iter().filter(|row| row.values > 0.0) {
            *counts.entry(row.record.spans.len()).or_insert(0) += 1;
        }
        let width =
            counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width);
        Self { delimiter, rows, comments, width }
    }

    /// Splits `text` under the delimiter that gives the most rows of one width, and the most values.
    pub(super) fn detect(text: &str, context: &Context) -> Self {
        let whole = Self::new(text, Delimiter::None, context);
        let first_value = whole.rows.iter().find(|row| row.values > 0.0);
        if first_value.is_some_and(|row| Geometry::from_wkt(row.record.text(0)).is_ok()) {
            return whole;
        }
        let mut samples =
            Vec::from(CANDIDATES.map(|delimiter| Self::new(text, delimiter, context)));
        let best = |key: &dyn Fn(&Self) -> f64, samples: &[Self]| {
            let keys = samples.iter().map(key).enumerate().rev();
            keys.filter(|&(_, key)| key > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(at, _)| at)
        };
        // Without rows of several values, only the first line can tell.
        let first_line = |sample: &Self| match sample.delimiter {
            Delimiter::Spaces if whole.width > 0 => 0.0,
            Delimiter::Spaces => {
                sample.rows.first().map_or(0.0, |row| 0.5 * f64::from(row.record.spans.len() > 1))
            }
            _ => sample
                .rows
                .first()
                .map_or(0.0, |row| row.record.spans.len().saturating_sub(1) as f64),
        };
        match best(&Self::score, &samples).or_else(|| best(&first_line, &samples)) {
            Some(at) => samples.swap_remove(at),
            None => whole,
        }
    }

    fn score(&self) -> f64 {
        if self.width < 2 {
            return 0.0;
        }
        let regular = || self.rows.iter().filter(|row| row.record.spans.len() == self.width);
        let header = regular().next().is_some_and(|row| row.values == 0.0);
        // Lines count, not records, or a delimiter would gain by tearing quoted fields apart.
        let lines = |row: &Row| (1 + row.record.text.matches('\n').count()) as f64;
        let with_values = regular().filter(|row| row.values > 0.0);
        let records: f64 = with_values.map(|row| lines(row) * (1.0 + row.values)).sum();
        // A number in a title or an address is weak evidence for spaces, unless nearly all rows agree.
        let rare = self.delimiter == Delimiter::Spaces
            && 2 * regular().count() < self.rows.len().saturating_sub(4);
        if rare { 0.0 } else { records + f64::from(header) }
    }
}

/// Whether a line that starts with `#` goes on without a space, as `#7` and `#ff0000` do.
pub(super) fn starts_like_text(record: &Record) -> bool {
    record
        .text(0)
        .strip_prefix('#')
        .is_some_and(|rest| rest.starts_with(|c: char| !c.is_whitespace()))
}
