//! The language of ranges: any text gives a range or an error, and generated text means what it says.

#![no_main]

use std::cmp::Ordering::{Equal, Greater, Less};
use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use slantwise::{PointIndex, Range};
use slantwise_fuzz::{Bytes, Space, sorted};
use slantwise_io::{Expression, Shape};
use slantwise_testkit::curved::{Condition, Term};

static GRID: LazyLock<Vec<[f64; 2]>> =
    LazyLock::new(|| (0..25).map(|at| [at % 5 - 2, at / 5 - 2].map(f64::from)).collect());
static INDEX: LazyLock<PointIndex<2>> =
    LazyLock::new(|| PointIndex::builder().leaf_size(3).build(&GRID).unwrap());

fuzz_target!(|bytes: &[u8]| {
    match std::str::from_utf8(bytes) {
        Ok(text) => any_text(text),
        Err(_) => generated(&mut Bytes::new(bytes)),
    }
});

fn any_text(text: &str) {
    let region = Shape::parse(text).and_then(|shape| match shape {
        Shape::Expression(expression) => {
            let axes: Vec<usize> = (0..expression.names().len()).map(|name| name % 2).collect();
            expression.region::<2>(&axes).map(Some)
        }
        _ => Ok(None),
    });
    match region {
        Ok(Some(region)) => {
            let want: Vec<usize> = (0..25).filter(|&row| region.contains(&GRID[row])).collect();
            assert_eq!(sorted(INDEX.report(&region)), want, "{text}");
        }
        Ok(None) => {}
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

fn generated(bytes: &mut Bytes<'_>) {
    let (text, condition) = condition(bytes, 2);
    let expression = Expression::parse(&text).unwrap_or_else(|error| panic!("{text}: {error}"));
    let axes: Vec<usize> = expression.names().iter().map(|name| usize::from(name != "x")).collect();
    let region = expression.region::<2>(&axes).unwrap_or_else(|error| panic!("{text}: {error}"));
    let points = Space::<2>::new(bytes).points(bytes, 20);
    let index = PointIndex::builder().leaf_size(3).build(&points).unwrap();
    let want: Vec<usize> = (0..points.len()).filter(|&row| condition.holds(&points[row])).collect();
    assert_eq!(sorted(index.report(&region)), want, "{text} {points:?}");
}

/// A text and its meaning. `not` binds more tightly than `and`, and that than `or`.
fn condition(bytes: &mut Bytes<'_>, depth: usize) -> (String, Condition) {
    let parts = (0..=bytes.below(4) / 3).map(|_| {
        let (texts, all): (Vec<_>, Vec<_>) =
            (0..=bytes.below(4) / 3).map(|_| clause(bytes, depth)).unzip();
        (texts.join(" and "), Condition::All(all))
    });
    let (texts, any): (Vec<_>, Vec<_>) = parts.unzip();
    (texts.join(" or "), Condition::Any(any))
}

fn clause(bytes: &mut Bytes<'_>, depth: usize) -> (String, Condition) {
    match bytes.below(if depth == 0 { 1 } else { 6 }) {
        4 => {
            let (text, inner) = clause(bytes, depth - 1);
            (format!("not {text}"), Condition::Not(Box::new(inner)))
        }
        5 => {
            let (text, inner) = condition(bytes, depth - 1);
            (format!("({text})"), inner)
        }
        _ => {
            let ((left, a), (right, b)) = (sum(bytes, 1), sum(bytes, 0));
            let (symbol, ordering, holds) = bytes.pick(&[
                ("<", Less, true),
                ("<=", Greater, false),
                (">", Greater, true),
                (">=", Less, false),
                ("=", Equal, true),
                ("!=", Equal, false),
            ]);
            let meaning = if holds { Condition::Is } else { Condition::is_not };
            (format!("{left} {symbol} {right}"), meaning(a - b, ordering))
        }
    }
}

fn sum(bytes: &mut Bytes<'_>, depth: usize) -> (String, Term) {
    let (mut text, mut sum) = product(bytes, depth);
    for _ in 0..bytes.below(3) {
        let (next, term) = product(bytes, depth);
        (text, sum) = match bytes.flag() {
            true => (format!("{text} - {next}"), sum - term),
            false => (format!("{text}+{next}"), sum + term),
        };
    }
    (text, sum)
}

fn product(bytes: &mut Bytes<'_>, depth: usize) -> (String, Term) {
    let (text, term) = factor(bytes, depth);
    match bytes.below(5) {
        0 => (format!("-{text}"), term * -1.0),
        1 => {
            let (next, other) = factor(bytes, depth);
            (format!("{text}*{next}"), term * other)
        }
        _ => (text, term),
    }
}

fn factor(bytes: &mut Bytes<'_>, depth: usize) -> (String, Term) {
    let (text, term) = match bytes.below(if depth == 0 { 3 } else { 4 }) {
        0 => ("x".to_owned(), Term::Axis(0)),
        1 => ("\"y y\"".to_owned(), Term::Axis(1)),
        2 => {
            let value = bytes.float().abs();
            (format!("{value:?}"), value.into())
        }
        _ => {
            let (text, term) = sum(bytes, depth - 1);
            (format!("({text})"), term)
        }
    };
    if bytes.below(4) == 3 { (format!("{text}^2"), term.pow(2)) } else { (text, term) }
}
