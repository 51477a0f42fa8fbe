//! Errors that name the place, the cause and the option that would settle the matter.

use std::fmt;
use std::ops::Range;

/// The result of reading or writing.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an input was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system reported a failure.
    #[error("{0}")]
    Io(#[from] std::io::Error),
    /// The bytes are not text in the encoding that was detected or given.
    #[error("{0}")]
    Encoding(String),
    /// The input breaks the grammar of its format.
    #[error("{0}")]
    Syntax(String),
    /// One record holds a missing or unusable value. The other records may be fine.
    #[error("{0}")]
    Value(String),
    /// The columns asked for are not there, or do not fit the job.
    #[error("{0}")]
    Columns(String),
    /// The input can be read in two ways.
    #[error("{0}")]
    Ambiguous(String),
    /// The input is well formed, but of a kind that cannot be used here.
    #[error("{0}")]
    Unsupported(String),
    /// Two inputs are in different coordinate systems, or may be.
    #[error("{0}")]
    Crs(String),
    /// The input is past one of the [`limits`](crate::limits).
    #[error("past the limit of {limit} {what}")]
    Limit {
        /// The greatest amount allowed.
        limit: usize,
        /// What is counted.
        what: &'static str,
    },
}

/// The option that would settle an error or a warning. A front end spells it in its own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// [`ReadOptions::delimiter`](crate::ReadOptions::delimiter).
    Delimiter,
    /// [`ReadOptions::decimal`](crate::ReadOptions::decimal).
    Decimal,
    /// [`ReadOptions::encoding`](crate::ReadOptions::encoding).
    Encoding,
    /// [`ReadOptions::header`](crate::ReadOptions::header).
    Header,
    /// [`ReadOptions::comments`](crate::ReadOptions::comments).
    Comments,
    /// [`ReadOptions::skip_invalid`](crate::ReadOptions::skip_invalid).
    SkipInvalid,
    /// Naming the coordinate columns.
    Columns,
    /// [`ReadOptions::layer`](crate::ReadOptions::layer).
    Layer,
    /// Going on without [`Crs::check`](crate::Crs::check).
    IgnoreCrs,
    /// Taking the coordinates as longitudes and latitudes on the globe.
    Globe,
    /// Taking the coordinates as they are, in the plane.
    Plane,
    /// Making a condition a filter of the records, and not a range.
    Filter,
}

/// Where in an input something happened. Each part is known or not on its own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The input's name.
    pub file: Option<String>,
    /// The line, from 1, as an editor counts.
    pub line: Option<u64>,
    /// The record, from 0, in a format that has no lines.
    pub row: Option<u64>,
    /// The column: a table's field or a line's character, from 1.
    pub column: Option<usize>,
    /// The name of a table's column.
    pub column_name: Option<String>,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = match (self.column, &self.column_name) {
            (Some(column), Some(name)) => Some(format!("column {column} ({})", excerpt(name))),
            (Some(column), None) => Some(format!("column {column}")),
            (None, name) => name.as_deref().map(|name| format!("column {}", excerpt(name))),
        };
        let line = self.line.map(|line| format!("line {line}"));
        let row = self.row.map(|row| format!("row {row}"));
        let parts: Vec<String> =
            [self.file.clone(), line, row, column].into_iter().flatten().collect();
        f.write_str(&parts.join(", "))
    }
}

/// A cause and its place. Warnings have the same form, and reach an [`Observer`](crate::Observer).
#[derive(Debug)]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    cause: Cause,
    place: Place,
    remedies: Vec<Remedy>,
    caret: Option<String>,
}

impl Error {
    /// What went wrong.
    pub fn cause(&self) -> &Cause {
        &self.0.cause
    }

    /// Where it went wrong.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// The options that would settle it, if any.
    pub fn remedies(&self) -> &[Remedy] {
        &self.0.remedies
    }

    /// Two lines: the text around a fault in an expression or in WKT, and carets under the fault.
    pub fn caret(&self) -> Option<&str> {
        self.0.caret.as_deref()
    }

    /// Names the input, unless it is named already.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        self.0.place.file.get_or_insert_with(|| name.to_owned());
        self
    }

    /// Places the error in a text that starts on `line`. A line that it has already is taken to
    /// count from the start of that text.
    #[must_use]
    pub fn on_line(mut self, line: u64) -> Self {
        self.0.place.line = Some(line + self.0.place.line.map_or(0, |within| within - 1));
        self
    }

    /// Takes the row, if there is one, to count from the end of so many others.
    pub(crate) fn after_rows(mut self, rows: u64) -> Self {
        self.0.place.row = self.0.place.row.map(|row| row + rows);
        self
    }

    /// A copy of a warning.
    pub(crate) fn duplicate(&self) -> Self {
        let cause = match self.cause() {
            Cause::Encoding(message) => Cause::Encoding(message.clone()),
            Cause::Columns(message) => Cause::Columns(message.clone()),
            Cause::Ambiguous(message) => Cause::Ambiguous(message.clone()),
            other => Cause::Value(other.to_string()),
        };
        let Details { place, remedies, caret, .. } = &*self.0;
        let (place, remedies, caret) = (place.clone(), remedies.clone(), caret.clone());
        Self(Box::new(Details { cause, place, remedies, caret }))
    }

    pub(crate) fn place_mut(&mut self) -> &mut Place {
        &mut self.0.place
    }

    /// Places it at a record, from 0, of a format that has no lines.
    #[must_use]
    pub fn in_row(mut self, row: u64) -> Self {
        self.0.place.row.get_or_insert(row);
        self
    }

    /// Adds something that may resolve it.
    #[must_use]
    pub fn remedy(mut self, remedy: Remedy) -> Self {
        self.0.remedies.push(remedy);
        self
    }

    /// Points at the bytes `span` of `text`.
    pub(crate) fn pointing_at(mut self, text: &str, span: Range<usize>) -> Self {
        const CONTEXT: usize = 48;
        let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
        if line_start > 0 {
            self.0.place.line = Some(1 + text[..line_start].matches('\n').count() as u64);
        }
        let before = &text[line_start..span.start];
        let column = before.chars().count();
        let mut shown = String::from(if column > CONTEXT { "..." } else { "" });
        shown.extend(before.chars().skip(column.saturating_sub(CONTEXT)).map(visible));
        let indent = " ".repeat(shown.chars().count());
        let mut after = text[span.start..].chars().take_while(|&c| c != '\n');
        shown.extend(after.by_ref().take(CONTEXT).map(visible));
        shown.push_str(if after.next().is_some() { "..." } else { "" });
        let carets = "^".repeat(text[span].chars().count().clamp(1, CONTEXT));
        self.0.place.column = Some(column + 1);
        self.0.caret = Some(format!("{shown}\n{indent}{carets}"));
        self
    }

    pub(crate) fn limit(limit: usize, what: &'static str) -> Self {
        Cause::Limit { limit, what }.into()
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Cause::Syntax(message.into()).into()
    }

    pub(crate) fn value(message: impl Into<String>) -> Self {
        Cause::Value(message.into()).into()
    }

    pub(crate) fn columns(message: impl Into<String>) -> Self {
        Cause::Columns(message.into()).into()
    }

    pub(crate) fn ambiguous(message: impl Into<String>, remedy: Remedy) -> Self {
        Self::from(Cause::Ambiguous(message.into())).remedy(remedy)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Cause::Unsupported(message.into()).into()
    }
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self(Box::new(Details {
            cause,
            place: Place::default(),
            remedies: Vec::new(),
            caret: None,
        }))
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Cause::Io(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.place != Place::default() {
            write!(f, "{}: ", self.0.place)?;
        }
        self.0.cause.fmt(f)
    }
}

impl std::error::Error for Error {}

fn visible(c: char) -> char {
    if c.is_control() { ' ' } else { c }
}

/// A user's text in backticks, short and harmless enough for a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.chars();
    let shown: String = characters.by_ref().take(40).map(visible).collect();
    format!("`{shown}{}`", if characters.next().is_some() { "..." } else { "" })
}
