//! Cuts a JSON stream into features, so that a collection is never held whole and each has a line.
//!
//! Only brackets and strings are followed here; `serde_json` judges each piece.

use super::Feature;
use crate::text::{Text, is_comment, is_padding};
use crate::{Cause, Error, Result, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Between top-level values.
    Top,
    /// In an array of records: a top-level one, or the `features` of a collection.
    Array { in_collection: bool, first: bool },
}

/// Where a scan stopped, in bytes from where it began.
enum Stop {
    /// Just past the closing bracket.
    End(usize),
    /// Just past the `[` of a member named `features`.
    Features(usize),
}

pub(crate) struct Frames {
    pub(crate) text: Text,
    state: State,
}

impl Frames {
    pub(crate) fn new(text: Text) -> Self {
        Self { text, state: State::Top }
    }

    /// The next feature and its line. After a [`Cause::Value`] error the stream can go on.
    pub(crate) fn next(&mut self) -> Result<Option<(u64, Feature)>> {
        loop {
            let next = self.skip_space()?;
            match (self.state, next) {
                (State::Top, None) => return Ok(None),
                (State::Top, Some('[')) => {
                    self.text.consume(1);
                    self.state = State::Array { in_collection: false, first: true };
                }
                (_, Some('#' | '/' | '`')) if is_comment(self.text.pending()) => {
                    self.text.next_line()?;
                }
                (State::Top, Some(',')) => self.text.consume(1),
                (State::Top, Some('{')) => match self.scan(0, true)? {
                    Stop::End(length) => return self.feature(length),
                    Stop::Features(length) => {
                        self.text.consume(length);
                        self.state = State::Array { in_collection: true, first: true };
                    }
                },
                (State::Array { in_collection, .. }, Some(']')) => {
                    self.text.consume(1);
                    self.state = State::Top;
                    if in_collection {
                        let (Stop::End(length) | Stop::Features(length)) = self.scan(1, false)?;
                        // A stray `]` would end the collection early, so the rest must be its members.
                        let rest = format!("{{\"\":0{}", &self.text.pending()[..length]);
                        super::parse::<super::Members<'_>>(&rest, &rest)
                            .map_err(|_| self.unexpected("`}`"))?;
                        self.text.consume(length);
                    }
                }
                (State::Array { in_collection, first: false }, Some(',')) => {
                    self.text.consume(1);
                    self.state = State::Array { in_collection, first: true };
                }
                (State::Array { in_collection, first: true }, Some('{' | '[')) => {
                    self.state = State::Array { in_collection, first: false };
                    let (Stop::End(length) | Stop::Features(length)) = self.scan(0, false)?;
                    return self.feature(length);
                }
                (State::Array { first: false, .. }, _) => return Err(self.unexpected("`,` or `]`")),
                _ => return Err(self.unexpected("a feature")),
            }
        }
    }

    fn feature(&mut self, length: usize) -> Result<Option<(u64, Feature)>> {
        self.text.check_length(length)?;
        let line = self.text.line();
        let feature = Feature::parse(&self.text.pending()[..length]).map_err(|mut error| {
            if error.place().line.is_none() {
                // On the feature's first line, a column would count from the feature and not from the margin.
                error.place_mut().column = None;
            }
            error.on_line(line)
        });
        self.text.consume(length);
        Ok(Some((line, feature?)))
    }

    fn unexpected(&self, expected: &str) -> Error {
        let found = match self.text.pending().lines().next() {
            Some(line) => crate::error::excerpt(line),
            None => "the end of the file".to_owned(),
        };
        Error::from(Cause::Syntax(format!("bad JSON: expected {expected}, found {found}")))
            .on_line(self.text.line())
    }

    fn skip_space(&mut self) -> Result<Option<char>> {
        loop {
            let found =
                self.text.pending().char_indices().find(|&(_, c)| !is_padding(c) && c != '\x1e');
            if let Some((at, c)) = found {
                self.text.consume(at);
                return Ok(Some(c));
            }
            if !self.text.fill()? {
                self.text.consume(self.text.pending().len());
                return Ok(None);
            }
        }
    }

    /// Follows brackets from `depth` until they close.
    fn scan(&mut self, mut depth: usize, stop_at_features: bool) -> Result<Stop> {
        let (mut at, mut string_start, mut escaped, mut after_features) = (0, None, false, false);
        loop {
            let bytes = self.text.pending().as_bytes();
            while let Some(&byte) = bytes.get(at) {
                at += 1;
                match (string_start, byte) {
                    (Some(_), _) if escaped => escaped = false,
                    (Some(_), b'\\') => escaped = true,
                    (Some(start), b'"') => {
                        after_features = depth == 1 && &bytes[start..at] == b"features\"";
                        string_start = None;
                    }
                    (None, b'"') => string_start = Some(at),
                    (None, b'[') if stop_at_features && after_features && depth == 1 => {
                        return Ok(Stop::Features(at));
                    }
                    (None, b'[' | b'{') if depth == limits::NESTING => {
                        return Err(Error::limit(limits::NESTING, "levels of nesting")
                            .on_line(self.text.line()));
                    }
                    (None, b'[' | b'{') => depth += 1,
                    (None, b']' | b'}') if depth == 1 => return Ok(Stop::End(at)),
                    (None, b']' | b'}') => depth -= 1,
                    _ => {}
                }
            }
            if !self.text.fill()? {
                let message = "bad JSON: the file ends before the value that starts here is closed";
                return Err(Error::syntax(message).on_line(self.text.line()));
            }
        }
    }
}
