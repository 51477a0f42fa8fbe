//! Numbers as people type them, read as the nearest `f64`.

mod plain;

use std::borrow::Cow;

#[cfg(feature = "parquet")]
pub(crate) use self::plain::quotient;
pub(crate) use self::plain::{NO_MARK, ONES, leading, word};
use crate::error::excerpt;
use crate::{Decimal, Error, Remedy, Result};

/// From here on, not every integer is an `f64`.
pub(crate) const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// Integers below this in size are kept, so that 2^32 of them cannot overflow an `i128`.
pub(crate) const INTEGER_BOUND: u128 = 1 << 95;

/// What a text could mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// Nothing, or a word for nothing.
    Missing,
    /// Not a number under either decimal mark.
    Word,
    /// The same number under either mark.
    Plain,
    /// A number under this mark only.
    Only(Decimal),
    /// A different number under each mark: `1,234` or `1.234`.
    Either,
}

impl Reading {
    pub(crate) fn of(text: &str) -> Self {
        if is_missing(text) {
            return Self::Missing;
        }
        // Only `inf` and its like are numbers that start with a letter.
        if text.starts_with(|c: char| c.is_ascii_alphabetic() && !"iI".contains(c)) {
            return Self::Word;
        }
        match (normalize(text, Decimal::Point), normalize(text, Decimal::Comma)) {
            (None, None) => Self::Word,
            (Some(_), None) => Self::Only(Decimal::Point),
            (None, Some(_)) => Self::Only(Decimal::Comma),
            (Some(a), Some(b)) if a == b => Self::Plain,
            (Some(_), Some(_)) => Self::Either,
        }
    }

    pub(crate) fn is_number(self) -> bool {
        !matches!(self, Self::Missing | Self::Word)
    }
}

/// Whether this is nothing, or a word for nothing.
pub(crate) fn is_missing(text: &str) -> bool {
    const NOTHING: [&str; 10] =
        ["", "na", "n/a", "#n/a", "null", "none", "nan", "<na>", "-", "\\n"];
    NOTHING.iter().any(|word| text.eq_ignore_ascii_case(word))
}

pub(crate) fn is_minus(c: char) -> bool {
    matches!(c, '-' | '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{fe63}' | '\u{ff0d}')
}

/// Rewrites a number in the form that `str::parse` takes. `None` if it is none under this mark.
fn normalize(text: &str, mark: Decimal) -> Option<Cow<'_, str>> {
    let (decimal, thousands) = if mark == Decimal::Point { ('.', ',') } else { (',', '.') };
    if (mark == Decimal::Point || !text.contains('.')) && text.parse::<f64>().is_ok() {
        return Some(Cow::Borrowed(text));
    }
    let (sign, unsigned) = match text.strip_prefix(is_minus) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (whole, tail) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let mut plain = String::from(sign);
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => plain.push_str(whole),
        Some(separator) => {
            let allowed =
                separator == thousands || " '\u{a0}\u{2009}\u{202f}\u{2019}".contains(separator);
            if !allowed || !is_grouped(whole, separator) || tail.contains(['e', 'E']) {
                return None;
            }
            plain.extend(whole.split(separator));
        }
    }
    if tail.contains(thousands) || tail == "," {
        return None;
    }
    plain.extend(tail.chars().map(|c| match c {
        c if c == decimal => '.',
        c if is_minus(c) => '-',
        c => c,
    }));
    (!plain.ends_with('.') && plain.parse::<f64>().is_ok()).then_some(Cow::Owned(plain))
}

/// Whether these are digits in groups of three, or in the Indian 12,34,567 pattern.
fn is_grouped(whole: &str, separator: char) -> bool {
    let mut middle = whole.split(separator);
    let (Some(first), Some(last)) = (middle.next(), middle.next_back()) else { return false };
    let middle_fits = |size| first.len() <= size && middle.clone().all(|group| group.len() == size);
    !first.is_empty()
        && whole.chars().all(|c| c.is_ascii_digit() || c == separator)
        && !first.starts_with('0')
        && last.len() == 3
        && (middle_fits(3) || middle_fits(2))
}

/// Reads a finite number, and returns it with its plain spelling. An unknown `mark` is settled by
/// the first number that depends on it; `1.234` settles it as a point, and `1,234` is refused.
#[inline(always)]
pub(crate) fn parse<'a>(text: &'a str, mark: &mut Option<Decimal>) -> Result<(f64, Cow<'a, str>)> {
    let any = || text.parse().ok().filter(|value: &f64| value.is_finite());
    if *mark != Some(Decimal::Comma)
        && let Some(value) = whole(text.as_bytes(), b'.').or_else(any)
    {
        if mark.is_none() && text.bytes().any(|byte| byte == b'.') {
            *mark = Some(Decimal::Point);
        }
        return Ok((value, Cow::Borrowed(text)));
    }
    parse_unusual(text, mark)
}

/// The value of a text that is all [one plain number](leading).
#[inline]
pub(crate) fn whole(text: &[u8], mark: u8) -> Option<f64> {
    leading(text, 0, mark).filter(|&(_, end)| end == text.len()).map(|(value, _)| value)
}

#[cold]
fn parse_unusual<'a>(text: &'a str, mark: &mut Option<Decimal>) -> Result<(f64, Cow<'a, str>)> {
    if mark.is_none() {
        match Reading::of(text) {
            Reading::Only(only) => *mark = Some(only),
            Reading::Either if text.contains('.') => *mark = Some(Decimal::Point),
            Reading::Either => {
                let (whole, fraction) = (text.replace(',', ""), text.replace(',', "."));
                let message =
                    format!("{} is ambiguous: it can be {whole} or {fraction}", excerpt(text));
                return Err(Error::ambiguous(message, Remedy::Decimal));
            }
            _ => {}
        }
    }
    let Some(plain) = normalize(text, mark.unwrap_or(Decimal::Point)) else {
        return Err(refusal(text));
    };
    match plain.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((value, plain)),
        _ => Err(not_finite(text)),
    }
}

fn refusal(text: &str) -> Error {
    let shown = excerpt(text);
    match Reading::of(text) {
        _ if text.is_empty() => Error::value("the value is missing"),
        Reading::Missing => Error::value(format!("the value is missing ({shown})")),
        Reading::Only(mark) => {
            let (here, elsewhere) =
                if mark == Decimal::Point { ("point", "comma") } else { ("comma", "point") };
            let message = format!(
                "{shown} needs a decimal {here}, but the column is read with a decimal {elsewhere}"
            );
            Error::value(message).remedy(Remedy::Decimal)
        }
        _ => Error::value(format!("{shown} is not a number")),
    }
}

pub(crate) fn not_finite(text: &str) -> Error {
    let fault = if text.contains(|c: char| c.is_ascii_digit()) {
        "too large for a 64-bit float"
    } else {
        "not a finite number"
    };
    Error::value(format!("{} is {fault}", excerpt(text)))
}

/// The sign and digits of a plain spelling that has no exponent and no fraction but zeros.
pub(crate) fn integer_part(plain: &str) -> Option<&str> {
    let (whole, fraction) = plain.split_once('.').unwrap_or((plain, ""));
    (fraction.bytes().all(|digit| digit == b'0') && !whole.contains(['e', 'E'])).then_some(whole)
}

/// The nearest `f64`, and what it lacks of an integer below [`INTEGER_BOUND`].
#[inline]
pub(crate) fn split_integer(integer: i128) -> (f64, i64) {
    if integer.unsigned_abs() <= 1 << 53 {
        return (integer as i64 as f64, 0);
    }
    let value = integer as f64;
    let is_kept = integer.unsigned_abs() < INTEGER_BOUND;
    (value, if is_kept { (integer - value as i128) as i64 } else { 0 })
}

/// What `value` lacks of the number that is spelt `plain`, if that is an integer that is kept.
#[inline]
pub(crate) fn residue(value: f64, plain: &str) -> i64 {
    if value.abs() < EXACT_INTEGERS {
        return 0;
    }
    let integer = integer_part(plain).and_then(|digits| digits.parse().ok());
    integer.map_or(0, |integer| split_integer(integer).1)
}

/// Whether `plain` spells an integer that its nearest `f64`, `value`, differs from.
#[inline]
pub(crate) fn is_rounded_integer(value: f64, plain: &str) -> bool {
    value.abs() >= EXACT_INTEGERS
        && integer_part(plain).is_some_and(|whole| {
            whole.trim_start_matches(['+', '-', '0']) != format!("{:.0}", value.abs())
        })
}

/// The warning for an integer that [is rounded](is_rounded_integer).
pub(crate) fn rounded(plain: &str, value: f64) -> Error {
    Error::value(format!(
        "a 64-bit float cannot hold the integer {}; using {value:.0}",
        excerpt(plain)
    ))
}

/// The shortest text that reads back as `value`: `3`, `0.1`, `1e300`.
pub fn format_number(value: f64) -> String {
    with_spelling(value, str::to_owned)
}

/// Lends the text of [`format_number`], without allocating for numbers of ordinary size.
#[inline]
pub(crate) fn with_spelling<T>(value: f64, read: impl FnOnce(&str) -> T) -> T {
    // ryu is several times as fast as `Display`, and writes no exponent in this range.
    if (1e-4..1e15).contains(&value.abs()) {
        let mut buffer = ryu::Buffer::new();
        let text = buffer.format_finite(value);
        read(text.strip_suffix(".0").unwrap_or(text))
    } else if value == 0.0 || (1e-7..EXACT_INTEGERS).contains(&value.abs()) {
        read(&value.to_string())
    } else {
        read(&format!("{value:e}"))
    }
}
