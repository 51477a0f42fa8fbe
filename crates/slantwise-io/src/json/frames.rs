//! Cuts a JSON stream into features, so that a collection is never held whole and each has a line.
//!
//! Only brackets and strings are followed here; `serde_json` judges each piece.

use super::{Members, check_nesting, collection, parse};
use crate::text::{Text, is_comment, is_padding};
use crate::{Cause, Crs, Error, Result};

/// An object with a list called `features` is looked at whole if it is no longer than this.
const LOOK_AHEAD: usize = 1 << 16;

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
    has_top_value: bool,
    /// What the first `crs` member of a collection states.
    crs: Option<Option<Crs>>,
}

impl Frames {
    pub(crate) fn new(text: Text) -> Self {
        Self { text, state: State::Top, has_top_value: false, crs: None }
    }

    /// What a collection's `crs` member states, if one has been passed or ends the file.
    pub(crate) fn crs(&self) -> Option<Option<Crs>> {
        let is_open = matches!(self.state, State::Array { in_collection: true, .. });
        let trailing = || collection::trailing_crs(self.text.path.as_deref().filter(|_| is_open)?);
        self.crs.clone().or_else(trailing)
    }

    /// Appends the text of the next feature to `out`, and returns its line.
    pub(crate) fn next(&mut self, out: &mut String) -> Result<Option<u64>> {
        let length = loop {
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
                (State::Top, Some('{')) => {
                    let stop = self.scan(0, true)?;
                    let is_first = !std::mem::replace(&mut self.has_top_value, true);
                    match stop {
                        Stop::End(length) => break length,
                        Stop::Features(head) if self.is_record(head, is_first)? => {
                            break self.end(0)?;
                        }
                        Stop::Features(head) => {
                            self.text.consume(head);
                            self.state = State::Array { in_collection: true, first: true };
                        }
                    }
                }
                (State::Array { in_collection, .. }, Some(']')) => {
                    self.text.consume(1);
                    self.state = State::Top;
                    if in_collection {
                        self.close_collection()?;
                    }
                }
                (State::Array { in_collection, first: false }, Some(',')) => {
                    self.text.pass_lines(1, 0);
                    self.state = State::Array { in_collection, first: true };
                }
                (State::Array { in_collection, first: true }, Some('{' | '[')) => {
                    self.state = State::Array { in_collection, first: false };
                    break self.end(0)?;
                }
                (State::Array { first: false, .. }, _) => return Err(self.unexpected("`,` or `]`")),
                _ => return Err(self.unexpected("a feature")),
            }
        };
        self.text.check_length(length)?;
        let line = self.text.line();
        out.push_str(&self.text.pending()[..length]);
        self.text.consume(length);
        Ok(Some(line))
    }

    /// Judges the object that starts here, whose `features` begin after `head` bytes.
    fn is_record(&mut self, head: usize, is_first: bool) -> Result<bool> {
        while self.text.pending().len() < head + LOOK_AHEAD && self.text.fill()? {}
        let pending = self.text.pending();
        let bytes = &pending.as_bytes()[..pending.len().min(head + LOOK_AHEAD)];
        let start = bytes.len() - bytes[head..].trim_ascii_start().len();
        let first = pending.get(start..end_of_value(bytes, start)).filter(|item| !item.is_empty());
        let (end, opening) = (end_of_value(bytes, 0), format!("{}]}}", &pending[..head]));
        let whole = pending.get(..end).filter(|_| end < head + LOOK_AHEAD);
        let whole = whole.and_then(|whole| parse(whole, whole).ok());
        let is_alone = is_first
            && (whole.is_none() || pending[end..].trim_start_matches(is_padding).is_empty());
        let Some(members) = whole.or_else(|| parse(&opening, &opening).ok()) else {
            return Ok(false);
        };
        let is_record = collection::is_record(&members, first, is_alone);
        if !is_record && self.crs.is_none() {
            self.crs = collection::crs(&members);
        }
        Ok(is_record)
    }

    fn close_collection(&mut self) -> Result<()> {
        let length = self.end(1)?;
        // A stray `]` would end the collection early, so the rest must be its members.
        let rest = format!("{{\"\":0{}", &self.text.pending()[..length]);
        let members: Members<'_> = parse(&rest, &rest).map_err(|_| self.unexpected("`}`"))?;
        self.crs = self.crs.take().or_else(|| collection::crs(&members));
        self.text.consume(length);
        Ok(())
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
                if at > 0 {
                    self.text.consume(at);
                }
                return Ok(Some(c));
            }
            if !self.text.fill()? {
                self.text.consume(self.text.pending().len());
                return Ok(None);
            }
        }
    }

    fn end(&mut self, depth: usize) -> Result<usize> {
        let (Stop::End(length) | Stop::Features(length)) = self.scan(depth, false)?;
        Ok(length)
    }

    /// Follows the brackets of the value that starts here, or the braces from `depth`, until they
    /// close. Within an object only braces count, so coordinates are passed at the speed of a search.
    fn scan(&mut self, mut depth: usize, stop_at_features: bool) -> Result<Stop> {
        let is_array = depth == 0 && self.text.pending().starts_with('[');
        let (open, close) = if is_array { (b'[', b']') } else { (b'{', b'}') };
        // The search goes on from `at`, which is in a string if `string` is its start.
        let (mut at, mut string) = (0, None);
        loop {
            let bytes = self.text.pending().as_bytes();
            loop {
                if let Some(start) = string {
                    let Some(end) = end_of_string(bytes, at) else {
                        // An escape must not be split.
                        at = bytes.len()
                            - bytes[at..].iter().rev().take_while(|&&byte| byte == b'\\').count()
                                % 2;
                        break;
                    };
                    if stop_at_features && depth == 1 && &bytes[start..end] == b"features\"" {
                        let is_gap = |byte: &u8| byte.is_ascii_whitespace() || *byte == b':';
                        match bytes[end..].iter().position(|byte| !is_gap(byte)) {
                            Some(gap) if bytes[end + gap] == b'[' => {
                                return Ok(Stop::Features(end + gap + 1));
                            }
                            Some(_) => {}
                            None => break,
                        }
                    }
                    (at, string) = (end, None);
                }
                let Some(next) = find(bytes, at, [b'"', open, close]) else {
                    at = bytes.len();
                    break;
                };
                at = next + 1;
                match bytes[next] {
                    b'"' => string = Some(at),
                    byte if byte == open => depth += 1,
                    _ if depth == 1 => return Ok(Stop::End(at)),
                    _ => depth -= 1,
                }
            }
            if !self.text.fill()? {
                let message = "bad JSON: the file ends before the value that starts here is closed";
                let fault = check_nesting(self.text.pending(), 0)
                    .err()
                    .unwrap_or_else(|| Error::syntax(message));
                return Err(fault.on_line(self.text.line()));
            }
        }
    }
}

/// The first of these marks from `at` on. Most are near, where a vector search does not pay.
#[inline(always)]
fn find(bytes: &[u8], at: usize, [a, b, c]: [u8; 3]) -> Option<usize> {
    let (near, far) = bytes.get(at..)?.split_at((bytes.len() - at).min(12));
    let found = near.iter().position(|&byte| byte == a || byte == b || byte == c);
    Some(at + found.or_else(|| Some(near.len() + memchr::memchr3(a, b, c, far)?))?)
}

/// Just past the quote that closes the string which `at` is in.
#[inline(always)]
pub(super) fn end_of_string(bytes: &[u8], mut at: usize) -> Option<usize> {
    loop {
        at = find(bytes, at, [b'"', b'\\', b'"'])? + 1;
        if bytes[at - 1] == b'"' {
            return Some(at);
        }
        at += 1;
    }
}

/// Just past the value that starts at `start`, or the end of `bytes` if it is not closed.
pub(super) fn end_of_value(bytes: &[u8], start: usize) -> usize {
    let (mut at, mut depth) = (start, 0usize);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'"' => at = end_of_string(bytes, at + 1).unwrap_or(bytes.len()) - 1,
            b'[' | b'{' => depth += 1,
            b']' | b'}' if depth == 1 => return at + 1,
            b']' | b'}' | b',' | b' ' | b'\t' | b'\n' | b'\r' if depth == 0 => return at,
            b']' | b'}' => depth -= 1,
            _ => {}
        }
        at += 1;
    }
    at
}
