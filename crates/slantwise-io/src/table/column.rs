//! Columns: their names, which are numeric, and how their numbers are written.

use super::typed;
use crate::error::excerpt;
use crate::number::{self, Reading};
use crate::{Cell, Decimal, Error, Remedy, Result, format_number};

/// The type that a file states for a column.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The format has no types, or this one is none of the others.
    #[default]
    Unstated,
    /// Whole numbers.
    Integer,
    /// Floats, or decimals with a fraction.
    Float,
    /// Fields are `true` or `false`.
    Boolean,
    /// Strings, even if they look like numbers.
    Text,
    /// Fields are such as `2024-02-29`.
    Date,
    /// Fields are such as `2024-02-29 13:05:00.250`, in UTC if the file states a zone.
    Timestamp,
}

/// A column of a [`Table`](crate::Table).
#[derive(Clone, Debug)]
pub struct Column {
    pub(super) name: String,
    /// Other names that it answers to, unless a column is really called so.
    pub(super) aliases: Vec<String>,
    pub(super) numeric: bool,
    pub(super) kind: Kind,
    pub(super) mark: Option<Decimal>,
    /// A number such as `1.234`, and its line, if the column's mark goes against the delimiter's custom.
    pub(super) doubtful: Option<(u64, String)>,
    /// Whether `true` and `false` are its values, though no type says so.
    pub(super) has_truths: bool,
    /// If it holds times of day: the units in a second, in which a time is a number.
    pub(super) ticks: Option<u64>,
    /// Whether it labels the rows of a data frame, and so is no coordinate unless it is named as one.
    pub(super) is_row_index: bool,
    /// Whether it is a part of another column or a key of the format, and so is used only by name.
    pub(super) is_nested: bool,
}

impl Column {
    pub(super) fn new(name: impl Into<String>, numeric: bool) -> Self {
        Self {
            name: name.into(),
            aliases: Vec::new(),
            numeric,
            kind: Kind::Unstated,
            mark: Some(Decimal::Point),
            doubtful: None,
            has_truths: false,
            ticks: None,
            is_row_index: false,
            is_nested: false,
        }
    }

    /// A column of a format that has types. Only numbers in text follow the user's decimal mark.
    pub(super) fn typed(name: &str, kind: Kind, options: &crate::ReadOptions) -> Self {
        let mark = options.decimal.filter(|_| kind == Kind::Text).or(Some(Decimal::Point));
        Self { kind, mark, ..Self::new(name, matches!(kind, Kind::Integer | Kind::Float)) }
    }

    /// The name in the header. Without a header, the first numeric columns are `x`, `y` and `z`, and
    /// any other is `column4` or the like.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether at least half of the values in the first records are numbers.
    pub fn is_numeric(&self) -> bool {
        self.numeric
    }

    /// The type that the file states for it.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// One of its fields as a finite number: a value and a residue, as in
    /// [`Numbers`](crate::Numbers).
    pub fn number(&self, field: &str) -> Option<(f64, i64)> {
        match number::parse(field, &mut { self.mark }) {
            Ok((value, plain)) => Some((value, number::residue(value, &plain))),
            Err(_) => Some((self.worded_number(field)?, 0)),
        }
    }

    /// The number that a truth value or a time of day stands for, in a column of such.
    pub(super) fn worded_number(&self, field: &str) -> Option<f64> {
        match self.ticks {
            Some(ticks) => typed::read_time(field, ticks),
            None => truth(field).filter(|_| self.has_truths || self.kind == Kind::Boolean),
        }
    }

    /// Whether one of its fields is empty, or a word for nothing such as `NA`, `null` or `NaN`.
    pub fn is_missing(&self, field: &str) -> bool {
        number::is_missing(field)
    }

    /// Whether it is the row index that pandas, Dask or R saved, which is no coordinate.
    pub fn is_row_index(&self) -> bool {
        self.is_row_index
            || ["", "__null_dask_index__"].contains(&&*self.name)
            || ["Unnamed: 0", "__index_level_"].iter().any(|start| self.name.starts_with(start))
    }

    /// One of its fields as a value of a result.
    pub fn cell<'a>(&self, field: &'a str) -> Cell<'a> {
        // Beside decimal commas `1.234` is over a thousand, which a JSON number would not say.
        let misleads = self.mark == Some(Decimal::Comma) && field.contains('.');
        if self.numeric && !misleads { Cell::Numeral(field) } else { Cell::Text(field) }
    }

    /// The warning that is due if this column, at position `at`, is read as numbers.
    pub(super) fn doubt(&self, at: usize) -> Option<Error> {
        let (line, text) = self.doubtful.as_ref()?;
        let value = format_number(number::parse(text, &mut { self.mark }).ok()?.0);
        let message = format!(
            "reading {} as {value}, though no number in its column shows the decimal mark",
            excerpt(text)
        );
        Some(self.locate(at, Error::ambiguous(message, Remedy::Decimal).on_line(*line)))
    }

    /// Places an error in this column, which is at position `at`.
    pub(super) fn locate(&self, at: usize, mut error: Error) -> Error {
        error.place_mut().column = Some(at + 1);
        error.place_mut().column_name = (!self.name.is_empty()).then(|| self.name.clone());
        error
    }
}

fn truth(field: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| field.eq_ignore_ascii_case(word)).map(|at| at as f64)
}

/// Judges each column by its fields in the first records. A column whose numbers do not show their
/// decimal mark takes that of the others, if they agree.
pub(super) fn describe<'a>(
    names: Vec<String>,
    fields_of: impl Fn(usize) -> Vec<&'a str>,
    decimal: Option<Decimal>,
) -> Vec<Column> {
    let describe = |(at, name)| {
        let fields = fields_of(at);
        let readings: Vec<Reading> = fields.iter().map(|field| Reading::of(field)).collect();
        let count = |wanted: Reading| readings.iter().filter(|&&reading| reading == wanted).count();
        let numbers = readings.iter().filter(|reading| reading.is_number()).count();
        let not_a_number = || fields.iter().any(|field| field.eq_ignore_ascii_case("nan"));
        let numeric = fields.is_empty()
            || (numbers >= count(Reading::Word) && (numbers > 0 || not_a_number()));
        let mark =
            match (count(Reading::Only(Decimal::Point)), count(Reading::Only(Decimal::Comma))) {
                (0, 0) => None,
                (points, commas) => {
                    Some(if points >= commas { Decimal::Point } else { Decimal::Comma })
                }
            };
        let truths = fields.iter().filter(|field| truth(field).is_some()).count();
        let has_truths = truths > 0 && truths + count(Reading::Missing) == fields.len();
        Column { mark: decimal.or(mark), has_truths, ..Column::new(name, numeric) }
    };
    let mut columns: Vec<Column> = names.into_iter().enumerate().map(describe).collect();
    let mut marks = columns.iter().filter(|column| column.numeric).filter_map(|column| column.mark);
    let shared = marks.next().filter(|&first| marks.all(|mark| mark == first));
    for column in &mut columns {
        column.mark = column.mark.or(shared);
    }
    columns
}

/// Marks the columns that the `pandas` metadata of a Parquet or Arrow file lists as the index.
pub(super) fn mark_row_index(columns: &mut [Column], metadata: &str) {
    let metadata: serde_json::Value = serde_json::from_str(metadata).unwrap_or_default();
    let index = metadata["index_columns"].as_array().map_or(&[][..], Vec::as_slice);
    for column in columns {
        column.is_row_index = index.iter().any(|name| *name == column.name);
    }
}

/// Names the columns of a table that has no header, or only a comment that may be one.
pub(super) fn name_by_position(columns: &mut [Column]) {
    let mut axes = ["x", "y", "z"].into_iter();
    for (at, column) in columns.iter_mut().enumerate() {
        column.aliases.extend(column.numeric.then(|| axes.next()).flatten().map(str::to_owned));
        column.aliases.push(format!("column{}", at + 1));
        if column.name.is_empty() {
            column.name = column.aliases.remove(0);
        }
    }
}

/// The column with exactly this name; else with it in another letter case; else with it as an alias.
pub(super) fn position(columns: &[Column], name: &str) -> Result<Option<usize>> {
    let (name, folded) = (name.trim(), name.trim().to_lowercase());
    let tests: [&dyn Fn(&Column) -> bool; 3] = [
        &|column| column.name == name,
        &|column| column.name.to_lowercase() == folded,
        &|column| column.aliases.contains(&folded),
    ];
    for test in tests {
        let mut found = (0..columns.len()).filter(|&at| test(&columns[at]));
        match (found.next(), found.next()) {
            (Some(a), Some(b)) => {
                let (name, a, b) = (excerpt(name), a + 1, b + 1);
                return Err(Error::columns(format!(
                    "columns {a} and {b} are both called {name}; rename one"
                )));
            }
            (Some(at), None) => return Ok(Some(at)),
            _ => {}
        }
    }
    Ok(None)
}

/// The error for a name that is not among `names`, with the likeliest meaning of a misspelling.
pub(crate) fn unknown<'a>(name: &str, names: impl Iterator<Item = &'a str> + Clone) -> Error {
    let folded: String = name.to_lowercase().chars().take(100).collect();
    let distance = |other: &str| {
        strsim::damerau_levenshtein(
            &folded,
            &other.to_lowercase().chars().take(100).collect::<String>(),
        )
    };
    let near = |other: &&str| {
        let shared_start = other.len().min(folded.len()) >= 3
            && (other.to_lowercase().starts_with(&folded)
                || folded.starts_with(&other.to_lowercase()));
        shared_start || 3 * distance(other) <= folded.chars().count().max(other.chars().count())
    };
    let advice = match names.clone().filter(near).min_by_key(|other| distance(other)) {
        Some(other) => format!("did you mean {}?", excerpt(other)),
        None if names.clone().next().is_none() => "there are none".to_owned(),
        None => format!("the columns are {}", list(names)),
    };
    Error::columns(format!("there is no column {}; {advice}", excerpt(name)))
}

pub(super) fn list<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown: Vec<String> = names.by_ref().take(12).map(excerpt).collect();
    shown.join(", ") + if names.next().is_some() { ", ..." } else { "" }
}
