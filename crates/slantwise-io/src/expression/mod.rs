//! The language of ranges: comparisons of polynomials in column names, joined by `and`, `or` and `not`.

mod lexer;
mod lower;
mod parser;

use std::ops::Range;

pub use slantwise_geometry::Comparison;

pub use self::lower::Region;
use crate::{Error, Result, number};

/// The bytes of an expression's text that a node was parsed from.
pub type Span = Range<usize>;

/// A parsed expression. Its tree is a few times [`limits::NESTING`](crate::limits::NESTING) deep at
/// most, so it is safe to walk by recursion.
///
/// ```
/// let range = slantwise_io::Expression::parse("0 <= price - 10*\"net earnings\" < 5")?;
/// assert_eq!(range.names(), ["price", "net earnings"]);
/// # Ok::<(), slantwise_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    text: String,
    names: Vec<String>,
    /// Where each name first appears.
    name_spans: Vec<Span>,
    condition: Condition,
    /// The integer literals that are rounded, and their values.
    rounded: Vec<(Span, f64)>,
}

impl Expression {
    /// Parses `text`, in which `#` starts a comment. An error has a [caret](Error::caret).
    pub fn parse(text: &str) -> Result<Self> {
        parser::parse(text)
    }

    /// The text that was parsed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The distinct column names, in order of appearance. [`TermKind::Variable`] indexes them.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The root of the tree.
    pub fn condition(&self) -> &Condition {
        &self.condition
    }

    /// One of its conditions as an expression with the same text and names.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub fn with_condition(&self, condition: Condition) -> Self {
        let (text, names) = (self.text.clone(), self.names.clone());
        Self { text, names, name_spans: self.name_spans.clone(), condition, rounded: Vec::new() }
    }

    /// A warning for each of the first few integer literals that a 64-bit float cannot hold.
    /// [`Queries::read`](crate::Queries::read) gives a file's first one to the observer.
    pub fn warnings(&self) -> Vec<Error> {
        let warning = |(span, value): &(Span, f64)| {
            self.point_at(span, number::rounded(&self.text[span.clone()], *value))
        };
        self.rounded.iter().take(8).map(warning).collect()
    }

    /// Gives each of [`Self::names`] its axis. An error of `axis_of` gets a caret under the name.
    pub fn bind(&self, axis_of: &mut dyn FnMut(&str) -> Result<usize>) -> Result<Vec<usize>> {
        let bind = |(name, span): (&String, &Span)| {
            axis_of(name).map_err(|mut error| {
                error.place_mut().file = None;
                self.point_at(span, error)
            })
        };
        self.names.iter().zip(&self.name_spans).map(bind).collect()
    }

    /// Puts a caret under `span`.
    pub(crate) fn point_at(&self, span: &Span, error: Error) -> Error {
        error.pointing_at(&self.text, span.clone())
    }
}

/// A part of an expression that is true or false.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Condition {
    /// What it is.
    pub kind: ConditionKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of [`Condition`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ConditionKind {
    /// A chain such as `0 <= x < 1`: each term stands in its relation to the one before it.
    Compare(Term, Vec<(Comparison, Term)>),
    /// All of two or more.
    And(Vec<Condition>),
    /// Any of two or more.
    Or(Vec<Condition>),
    /// The complement.
    Not(Box<Condition>),
}

/// A part of an expression that has a numeric value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// What it is.
    pub kind: TermKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of [`Term`]. Nothing is folded, so nothing but the literals has been rounded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TermKind {
    /// The nearest `f64` of a literal. It is finite.
    Number(f64),
    /// An index into [`Expression::names`].
    Variable(usize),
    /// The negative. `a - b` is the sum of `a` and the negative of `b`.
    Negate(Box<Term>),
    /// The sum of two or more.
    Sum(Vec<Term>),
    /// The product of two or more.
    Product(Vec<Term>),
    /// A power, up to [`limits::EXPONENT`](crate::limits::EXPONENT).
    Power(Box<Term>, u32),
}
