//! What a caller may say about an input. Whatever is left unsaid is detected.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use crate::{Cause, Error, GeometryKind, Remedy, Result};

/// How to read an input. The default detects everything.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// What separates fields.
    pub delimiter: Option<Delimiter>,
    /// The decimal mark. The other of point and comma may then separate thousands.
    pub decimal: Option<Decimal>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<Encoding>,
    /// Whether a table's first record holds the names of its columns.
    pub header: Option<bool>,
    /// Whether a table's lines that start with `#` are comments.
    pub comments: Option<bool>,
    /// Lines to pass over at the start of a text table.
    pub skip_lines: u64,
    /// Pass over records with a missing or unusable value. The others keep their numbers.
    pub skip_invalid: bool,
    /// Refuse an integer coordinate that `f64` cannot hold. Otherwise it is rounded, with a warning.
    pub exact_coordinates: bool,
    /// The layer, sheet or member of an archive to read, by name.
    pub layer: Option<String>,
    /// Of several layers, the only one with this kind of geometry is read. The default is points;
    /// [`Queries`](crate::Queries) always looks for polygons.
    pub geometry_kind: GeometryKind,
    /// Told of warnings and progress.
    pub observer: Option<Arc<dyn Observer>>,
}

/// Hears what happens while an input is read.
pub trait Observer: fmt::Debug + Send + Sync {
    /// Reading goes on, but the user should know of this.
    fn warning(&self, warning: &Error);

    /// `bytes` of the input have been read, out of `total` where that is known.
    fn progress(&self, _bytes: u64, _total: Option<u64>) {}
}

/// What separates the fields of a text table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Delimiter {
    /// One ASCII character, other than a double quote or a line end.
    Byte(u8),
    /// Runs of spaces and tabs.
    Spaces,
    /// Nothing: the table has one column.
    None,
}

impl FromStr for Delimiter {
    type Err = Error;

    /// Takes one character, or `comma`, `semicolon`, `tab`, `bar`, `space` or `none`.
    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.to_ascii_lowercase().as_bytes() {
            b"comma" => Self::Byte(b','),
            b"semicolon" => Self::Byte(b';'),
            b"tab" | b"\\t" | b"\t" => Self::Byte(b'\t'),
            b"bar" | b"pipe" => Self::Byte(b'|'),
            b"space" | b"spaces" | b" " => Self::Spaces,
            b"none" => Self::None,
            &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Self::Byte(byte),
            _ => {
                return Err(Error::syntax(
                    "expected a punctuation mark, comma, semicolon, tab, bar, space or none",
                ));
            }
        })
    }
}

/// The mark between the whole and the fractional part of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    /// Takes `.`, `point`, `,` or `comma`.
    fn from_str(text: &str) -> Result<Self> {
        match text.to_ascii_lowercase().as_str() {
            "." | "point" | "dot" | "period" => Ok(Self::Point),
            "," | "comma" => Ok(Self::Comma),
            _ => Err(Error::syntax("expected point or comma")),
        }
    }
}

/// A text encoding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    /// Takes a label of the WHATWG Encoding Standard, such as `utf-8`, `windows-1251` or `shift_jis`.
    fn from_str(label: &str) -> Result<Self> {
        let label = label.to_ascii_lowercase();
        let standard = match label.as_str() {
            "utf16" => "utf-16",
            "utf-8-sig" => "utf-8",
            "latin-1" => "latin1",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            other => other,
        };
        encoding_rs::Encoding::for_label_no_replacement(standard.as_bytes()).map(Self).ok_or_else(
            || {
                Error::syntax(
                    "expected an encoding such as utf-8, utf-16le, windows-1252 or shift_jis",
                )
            },
        )
    }
}

/// An input's name and options, which every stage of reading carries.
#[derive(Clone, Debug)]
pub(crate) struct Context {
    pub(crate) name: String,
    pub(crate) options: ReadOptions,
}

impl Context {
    pub(crate) fn warn(&self, warning: Error) {
        if let Some(observer) = &self.options.observer {
            observer.warning(&warning.in_file(&self.name));
        }
    }
}

/// The warnings that have been given, each by its words up to the first quotation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Said(Vec<String>);

impl Said {
    /// Gives a warning, unless one like it has been given.
    pub(crate) fn warn_once(&mut self, warning: Error, context: &Context) {
        let mut topic = warning.cause().to_string();
        topic.truncate(topic.find('`').unwrap_or(topic.len()));
        if !self.0.contains(&topic) {
            self.0.push(topic);
            context.warn(warning);
        }
    }
}

/// The records that [`ReadOptions::skip_invalid`] has passed over.
#[derive(Debug, Default)]
pub(crate) struct Skipped {
    pub(crate) count: u64,
    first: Option<Error>,
}

impl Skipped {
    /// Counts the record if `error` concerns it alone and skipping is on. Otherwise returns the error.
    pub(crate) fn absorb(&mut self, error: Error, context: &Context) -> Result<()> {
        if !matches!(error.cause(), Cause::Value(_)) {
            return Err(error.in_file(&context.name));
        }
        if !context.options.skip_invalid {
            return Err(error.remedy(Remedy::SkipInvalid).in_file(&context.name));
        }
        self.count += 1;
        self.first.get_or_insert(error);
        Ok(())
    }

    /// Counts those of a later part of the input too.
    pub(crate) fn append(&mut self, later: Self) {
        self.count += later.count;
        self.first = self.first.take().or(later.first);
    }

    pub(crate) fn after_rows(self, rows: u64) -> Self {
        Self { first: self.first.map(|first| first.after_rows(rows)), ..self }
    }

    /// Tells the observer, once, how many were skipped.
    pub(crate) fn report(&mut self, context: &Context) {
        if let Some(mut first) = self.first.take() {
            first.place_mut().file = None;
            context.warn(Error::value(match self.count {
                1 => format!("skipped 1 invalid record, at {first}"),
                count => format!("skipped {count} invalid records, the first at {first}"),
            }));
        }
    }
}
