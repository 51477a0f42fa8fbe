//! The type that holds every value of a column.

use super::Cell;
use crate::Kind;
use crate::number::Reading;

/// How a column is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Type {
    Boolean,
    Integer,
    /// Integers of up to 38 digits, some beyond `i64`.
    Wide,
    Float,
    Date,
    Timestamp,
    Text,
}

/// The sorts of value that a column has shown.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Seen(u8);

const BOOLEAN: u8 = 1;
const INTEGER: u8 = 2;
/// An integer that is no `f64`.
const PRECISE: u8 = 4;
/// An integer that is no `i64`.
const WIDE: u8 = 8;
const FLOAT: u8 = 16;
const TEXT: u8 = 32;
/// A date or a time, whichever the column states.
const MOMENT: u8 = 64;

impl Seen {
    #[inline]
    pub(super) fn note(&mut self, cell: Cell<'_>, kind: Kind) {
        self.0 |= match value(cell) {
            Cell::Empty => 0,
            Cell::Bool(_) => BOOLEAN,
            Cell::Integer(value) if value.unsigned_abs() <= 1 << 53 => INTEGER,
            Cell::Integer(value) if value.unsigned_abs() >= 10u128.pow(38) => TEXT,
            Cell::Integer(value) => {
                let precise = if value as f64 as i128 == value { 0 } else { PRECISE };
                INTEGER | precise | if i64::try_from(value).is_ok() { 0 } else { WIDE }
            }
            Cell::Float(_) => FLOAT,
            Cell::Text(text) if kind == Kind::Date && days(text).is_some() => MOMENT,
            Cell::Text(text) if kind == Kind::Timestamp && microseconds(text).is_some() => MOMENT,
            Cell::Text(_) | Cell::Numeral(_) => TEXT,
        };
    }

    /// Notes an integer that every numeric type holds.
    #[inline]
    pub(super) fn note_small_integer(&mut self) {
        self.0 |= INTEGER;
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.0 |= other.0;
    }

    /// The stated type if it holds all that was seen, and otherwise the narrowest that does.
    pub(super) fn settle(self, stated: Kind) -> Type {
        let seen = self.0
            | match stated {
                Kind::Boolean => BOOLEAN,
                Kind::Integer => INTEGER,
                Kind::Float => FLOAT,
                Kind::Text => TEXT,
                Kind::Date | Kind::Timestamp => MOMENT,
                _ => 0,
            };
        let only = |sorts: u8| seen != 0 && seen & !sorts == 0;
        match () {
            _ if only(BOOLEAN) => Type::Boolean,
            _ if only(INTEGER | PRECISE) => Type::Integer,
            _ if only(INTEGER | PRECISE | WIDE) => Type::Wide,
            _ if only(INTEGER | WIDE | FLOAT) => Type::Float,
            _ if only(MOMENT) && stated == Kind::Date => Type::Date,
            _ if only(MOMENT) => Type::Timestamp,
            _ => Type::Text,
        }
    }
}

/// Reads text as the type that its column states, if it spells a value of that type.
#[inline]
pub(super) fn as_stated(cell: Cell<'_>, kind: Kind) -> Cell<'_> {
    let (Cell::Text(text) | Cell::Numeral(text)) = cell else { return cell };
    match kind {
        Kind::Text => Cell::Text(text),
        Kind::Unstated => cell,
        _ if text.is_empty() => Cell::Empty,
        Kind::Date | Kind::Timestamp => Cell::Text(text),
        Kind::Boolean => text.parse().map_or(cell, Cell::Bool),
        Kind::Integer => text.parse().map_or(cell, Cell::Integer),
        Kind::Float => match (numeral(text), text.parse::<f64>()) {
            (Cell::Integer(whole), Ok(value)) if value as i128 != whole => Cell::Integer(whole),
            (Cell::Text(_), _) if text.contains(|c: char| c.is_ascii_digit()) => cell,
            (_, Ok(value)) => Cell::Float(value),
            _ => cell,
        },
    }
}

/// What a cell means in a column that is not text.
#[inline]
pub(super) fn value(cell: Cell<'_>) -> Cell<'_> {
    if let Cell::Numeral(text) = cell { numeral(text) } else { cell }
}

/// The number, unless its spelling says more than a number can: `01001` and `+4930` are codes.
fn numeral(text: &str) -> Cell<'_> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    match digits {
        [b'0', b'0'..=b'9', ..] => Cell::Text(text),
        [_, ..] if digits.iter().all(u8::is_ascii_digit) => {
            text.parse().map_or(Cell::Text(text), Cell::Integer)
        }
        [b'0'..=b'9' | b'.', ..] => {
            let number = text.parse().ok().filter(|value: &f64| value.is_finite());
            number.map_or(Cell::Text(text), Cell::Float)
        }
        _ if Reading::of(text) == Reading::Missing => Cell::Empty,
        _ => Cell::Text(text),
    }
}

/// A number as the nearest `f64`.
pub(super) fn float(cell: Cell<'_>) -> Option<f64> {
    match value(cell) {
        Cell::Integer(value) => Some(value as f64),
        Cell::Float(value) => Some(value),
        _ => None,
    }
}

/// The days from 1970 to a date such as `2024-02-29`.
pub(super) fn days(text: &str) -> Option<i64> {
    let [year, month, day] = fields(text, '-', [4, 2, 2])?;
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = lengths.get(..month as usize)?.split_last()?;
    let before = |year: i64| 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    let days = before(year) - before(1970) + earlier.iter().sum::<i64>() + day - 1;
    (1..=*length).contains(&day).then_some(days)
}

/// The microseconds from 1970 to a time such as `2024-02-29 13:05:00.250`, unless it is finer.
pub(super) fn microseconds(text: &str) -> Option<i64> {
    let (date, time) = text.split_once([' ', 'T'])?;
    let (time, fraction) = time.split_once('.').unwrap_or((time, ""));
    let [hours, minutes, seconds] = fields(time, ':', [2; 3])?;
    let [fraction] = fields(&format!("{:0<6}", fraction.trim_end_matches('0')), '.', [6])?;
    let whole = ((days(date)? * 24 + hours) * 60 + minutes) * 60 + seconds;
    (hours < 24 && minutes < 60 && seconds < 60).then_some(whole * 1_000_000 + fraction)
}

/// Numbers with exactly these many digits.
fn fields<const N: usize>(text: &str, separator: char, digits: [usize; N]) -> Option<[i64; N]> {
    let (mut parts, mut numbers) = (text.splitn(N, separator), [0; N]);
    for (number, digits) in numbers.iter_mut().zip(digits) {
        let fits = |part: &&str| part.len() == digits && part.bytes().all(|c| c.is_ascii_digit());
        *number = parts.next().filter(fits)?.parse().ok()?;
    }
    Some(numbers)
}
