//! One field of the records of a NumPy array.

use std::fmt::Write;
use std::ops::Range;

use crate::error::excerpt;
use crate::number::{EXACT_INTEGERS, with_spelling};
use crate::table::{Column, Kind, typed};
use crate::{Error, Result, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Type {
    Float,
    Signed,
    Unsigned,
    Boolean,
    Bytes,
    /// UTF-32.
    Unicode,
    /// Since 1970, in units of this many nanoseconds.
    Time(i128),
    /// Such as padding.
    Opaque,
}

#[derive(Clone)]
pub(super) struct Field {
    kind: Type,
    /// Its bytes within a record.
    pub(super) place: Range<usize>,
    big_endian: bool,
}

impl Field {
    /// From a code such as `<f8`, for a field that starts at `offset`.
    pub(super) fn parse(code: &str, offset: usize) -> Result<Self> {
        let unknown = || {
            let code = excerpt(code);
            Error::unsupported(format!(
                "the array's type is {code}, not an integer, a float or text"
            ))
        };
        let (sized, unit) = code.split_once('[').unwrap_or((code, ""));
        let count: usize =
            sized.get(2..).and_then(|count| count.parse().ok()).ok_or_else(unknown)?;
        let kind = match (code.as_bytes()[1], count) {
            (b'f', 2 | 4 | 8) => Type::Float,
            (b'i', 1 | 2 | 4 | 8) => Type::Signed,
            (b'u', 1 | 2 | 4 | 8) => Type::Unsigned,
            (b'b', 1) => Type::Boolean,
            (b'S', _) => Type::Bytes,
            (b'U', _) => Type::Unicode,
            (b'V', _) => Type::Opaque,
            (b'M', 8) => Type::Time(match unit {
                "D]" => typed::DAY,
                "h]" => typed::DAY / 24,
                "m]" => typed::DAY / (24 * 60),
                "s]" => 1_000_000_000,
                "ms]" => 1_000_000,
                "us]" => 1000,
                "ns]" => 1,
                _ => return Err(unknown()),
            }),
            _ => return Err(unknown()),
        };
        let end =
            offset.saturating_add(count.saturating_mul(if kind == Type::Unicode { 4 } else { 1 }));
        if end > limits::RECORD_BYTES {
            return Err(Error::limit(limits::RECORD_BYTES, "bytes in a record"));
        }
        Ok(Self { kind, place: offset..end, big_endian: code.starts_with('>') })
    }

    /// `None` if it holds nothing that can be read.
    pub(super) fn column(&self, name: &str) -> Option<Column> {
        let kind = match self.kind {
            Type::Float => Kind::Float,
            Type::Signed | Type::Unsigned | Type::Boolean => Kind::Integer,
            Type::Bytes | Type::Unicode => Kind::Text,
            Type::Time(typed::DAY) => Kind::Date,
            Type::Time(_) => Kind::Timestamp,
            Type::Opaque => return None,
        };
        Some(Column { kind, ..Column::new(name, matches!(kind, Kind::Float | Kind::Integer)) })
    }

    #[inline]
    fn bits(&self, bytes: &[u8]) -> u64 {
        let shift_in = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match (bytes.try_into(), bytes.try_into()) {
            _ if self.big_endian => bytes.iter().fold(0, shift_in),
            (Ok(eight), _) => u64::from_le_bytes(eight),
            (_, Ok(four)) => u32::from_le_bytes(four).into(),
            _ => bytes.iter().rev().fold(0, shift_in),
        }
    }

    #[inline]
    fn signed(&self, bytes: &[u8]) -> i64 {
        let unused = 64 - 8 * bytes.len();
        (self.bits(bytes) << unused) as i64 >> unused
    }

    /// Its value in a record. Infinite unless it is a float, or an integer that a float holds.
    #[inline]
    pub(super) fn number(&self, record: &[u8]) -> f64 {
        let bytes = &record[self.place.clone()];
        let integer = match (self.kind, bytes.len()) {
            (Type::Float, 8) => return f64::from_bits(self.bits(bytes)),
            (Type::Float, 4) => return f32::from_bits(self.bits(bytes) as u32).into(),
            (Type::Float, _) => return typed::half(self.bits(bytes) as u16),
            (Type::Signed, _) => self.signed(bytes) as f64,
            (Type::Unsigned | Type::Boolean, _) => self.bits(bytes) as f64,
            _ => f64::INFINITY,
        };
        if integer.abs() < EXACT_INTEGERS { integer } else { f64::INFINITY }
    }

    /// Replaces `text` by its value in a record.
    pub(super) fn spell(&self, record: &[u8], text: &mut String) {
        let bytes = &record[self.place.clone()];
        text.clear();
        match self.kind {
            Type::Float => with_spelling(self.number(record), |digits| text.push_str(digits)),
            Type::Signed => _ = write!(text, "{}", self.signed(bytes)),
            Type::Unsigned | Type::Boolean => _ = write!(text, "{}", self.bits(bytes)),
            Type::Bytes => text.push_str(&String::from_utf8_lossy(bytes)),
            Type::Unicode => {
                let characters = bytes.chunks(4).map(|four| char::from_u32(self.bits(four) as u32));
                text.extend(characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
            }
            // The least integer stands for no time.
            Type::Time(_) if self.signed(bytes) == i64::MIN => {}
            Type::Time(unit) => {
                let count = i128::from(self.signed(bytes));
                let spelt = if unit == typed::DAY {
                    typed::date(count)
                } else {
                    typed::timestamp(count * unit)
                };
                text.push_str(&spelt.unwrap_or_else(|| count.to_string()));
            }
            Type::Opaque => {}
        }
    }
}
