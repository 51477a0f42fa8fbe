//! Cuts an expression into tokens, one at a time.

use std::borrow::Cow;

use super::{Comparison, Span};
use crate::error::excerpt;
use crate::text::is_padding;
use crate::{Decimal, Error, Result, number};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Number(f64),
    Name(Cow<'a, str>),
    Relation(Comparison),
    Plus,
    Minus,
    Times,
    Power,
    Open,
    Close,
    And,
    Or,
    Not,
    End,
}

/// Longer spellings come before their prefixes.
static SYMBOLS: [(&str, Token<'static>); 23] = [
    ("<=", Token::Relation(Comparison::LessOrEqual)),
    ("≤", Token::Relation(Comparison::LessOrEqual)),
    (">=", Token::Relation(Comparison::GreaterOrEqual)),
    ("≥", Token::Relation(Comparison::GreaterOrEqual)),
    ("!=", Token::Relation(Comparison::NotEqual)),
    ("<>", Token::Relation(Comparison::NotEqual)),
    ("≠", Token::Relation(Comparison::NotEqual)),
    ("==", Token::Relation(Comparison::Equal)),
    ("=", Token::Relation(Comparison::Equal)),
    ("<", Token::Relation(Comparison::Less)),
    (">", Token::Relation(Comparison::Greater)),
    ("**", Token::Power),
    ("^", Token::Power),
    ("*", Token::Times),
    ("×", Token::Times),
    ("·", Token::Times),
    ("+", Token::Plus),
    ("(", Token::Open),
    (")", Token::Close),
    ("&&", Token::And),
    ("&", Token::And),
    ("||", Token::Or),
    ("|", Token::Or),
];

/// The first token of `text` at or after the byte `from`.
pub(super) fn next(text: &str, from: usize) -> Result<(Token<'_>, Span)> {
    let mut rest = text[from..].trim_start_matches(is_padding);
    while rest.starts_with('#') {
        rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start_matches(is_padding);
    }
    let Some(first) = rest.chars().next() else { return Ok((Token::End, from..from)) };
    let (token, length) = match first {
        '0'..='9' | '.' => literal(rest),
        '"' | '“' | '„' => quoted_name(rest, first),
        _ if number::is_minus(first) => (Ok(Token::Minus), first.len_utf8()),
        _ if first.is_alphabetic() || first == '_' => word(rest),
        _ => match SYMBOLS
            .iter()
            .find(|(symbol, _)| symbol.starts_with(first) && rest.starts_with(symbol))
        {
            Some((symbol, token)) => (Ok(token.clone()), symbol.len()),
            None => (Err(foreign(first)), first.len_utf8()),
        },
    };
    let start = text.len() - rest.len();
    match token {
        Ok(token) => Ok((token, start..start + length)),
        Err(error) => Err(error.pointing_at(text, start..start + length)),
    }
}

fn literal(rest: &str) -> (Result<Token<'_>>, usize) {
    let digits =
        |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let mut length = digits(rest);
    if let Some(exponent) = rest[length..].strip_prefix(['e', 'E']) {
        let unsigned =
            exponent.strip_prefix(|c| c == '+' || number::is_minus(c)).unwrap_or(exponent);
        if digits(unsigned) > 0 {
            length = rest.len() - unsigned.len() + digits(unsigned);
        }
    }
    (
        number::parse(&rest[..length], &mut Some(Decimal::Point))
            .map(|(value, _)| Token::Number(value)),
        length,
    )
}

fn word(rest: &str) -> (Result<Token<'_>>, usize) {
    let continues = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '\u{300}'..='\u{36f}');
    let word = &rest[..rest.find(|c| !continues(c)).unwrap_or(rest.len())];
    let keywords = [("and", Token::And), ("or", Token::Or), ("not", Token::Not)];
    let keyword = keywords.into_iter().find(|(keyword, _)| word.eq_ignore_ascii_case(keyword));
    let token = keyword.map_or(Token::Name(word.into()), |(_, token)| token);
    (Ok(token), word.len())
}

/// A name in straight quotes, with `""` for a quote inside it, or in a word processor's curly ones.
fn quoted_name(rest: &str, open: char) -> (Result<Token<'_>>, usize) {
    let mut name = String::new();
    let mut characters = rest.char_indices().skip(1).peekable();
    while let Some((at, c)) = characters.next() {
        let closes = if open == '"' { c == '"' } else { c == '”' || c == '“' };
        if closes && characters.next_if(|&(_, next)| open == '"' && next == '"').is_none() {
            return (Ok(Token::Name(name.into())), at + c.len_utf8());
        }
        name.push(c);
    }
    (Err(Error::syntax("this quote is never closed")), open.len_utf8())
}

fn foreign(c: char) -> Error {
    Error::syntax(match c {
        '/' | '÷' => {
            "there is no division, as it would round; multiply both sides by the divisor: \
             `a / b < c` is `b > 0 and a < c*b or b < 0 and a > c*b`"
                .to_owned()
        }
        ',' => {
            "unexpected `,`; numbers in a range have a decimal point and no thousands separators"
                .to_owned()
        }
        '\'' | '`' => "a column's name goes in double quotes".to_owned(),
        '!' | '~' => format!("unexpected `{c}`; write `not`, or `!=`"),
        _ => format!("unexpected {}", excerpt(&c.to_string())),
    })
}
