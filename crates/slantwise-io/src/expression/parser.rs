//! Recursive descent. Lists of operands are flat, so only nesting recurses, and that has a limit.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::lexer::{self, Token};
use super::{Condition, ConditionKind, Expression, Span, Term, TermKind};
use crate::error::excerpt;
use crate::{Error, Result, limits, number};

pub(super) fn parse(text: &str) -> Result<Expression> {
    let (token, span) = lexer::next(text, 0)?;
    let (names, name_spans, indices, rounded) = Default::default();
    let mut parser = Parser {
        text,
        token,
        span,
        end: 0,
        tokens: 0,
        depth: 0,
        names,
        name_spans,
        indices,
        rounded,
    };
    let root = parser.or()?;
    if parser.token != Token::End {
        return Err(parser.expected("an operator or the end"));
    }
    let condition = parser.condition(root)?;
    Ok(Expression {
        text: text.to_owned(),
        names: parser.names,
        name_spans: parser.name_spans,
        condition,
        rounded: parser.rounded,
    })
}

/// A parenthesis can open either kind, so the kind is checked where the node is used.
enum Parsed {
    Term(Term),
    Condition(Condition),
}

struct Parser<'a> {
    text: &'a str,
    token: Token<'a>,
    span: Span,
    /// Where the last consumed token ended.
    end: usize,
    tokens: usize,
    depth: usize,
    names: Vec<String>,
    name_spans: Vec<Span>,
    indices: BTreeMap<Cow<'a, str>, usize>,
    rounded: Vec<(Span, f64)>,
}

type Rule<'a> = fn(&mut Parser<'a>) -> Result<Parsed>;

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<()> {
        self.tokens += 1;
        if self.tokens > limits::EXPRESSION_TOKENS {
            return Err(
                self.here(Error::limit(limits::EXPRESSION_TOKENS, "tokens in an expression"))
            );
        }
        self.end = self.span.end;
        (self.token, self.span) = lexer::next(self.text, self.end)?;
        Ok(())
    }

    fn eat(&mut self, token: &Token<'_>) -> Result<bool> {
        if self.token != *token {
            return Ok(false);
        }
        self.advance().map(|()| true)
    }

    fn here(&self, error: Error) -> Error {
        error.pointing_at(self.text, self.span.clone())
    }

    fn expected(&self, what: &str) -> Error {
        let found = if self.token == Token::End {
            "the end".to_owned()
        } else {
            excerpt(&self.text[self.span.clone()])
        };
        self.here(Error::syntax(format!("expected {what}, found {found}")))
    }

    fn condition(&self, node: Parsed) -> Result<Condition> {
        match node {
            Parsed::Condition(condition) => Ok(condition),
            Parsed::Term(term) => {
                let message = "expected a comparison, with one of < <= > >= = !=";
                Err(Error::syntax(message).pointing_at(self.text, term.span))
            }
        }
    }

    fn term(&self, node: Parsed) -> Result<Term> {
        match node {
            Parsed::Term(term) => Ok(term),
            Parsed::Condition(condition) => {
                Err(Error::syntax("expected a number, found a comparison")
                    .pointing_at(self.text, condition.span))
            }
        }
    }

    fn next_term(&mut self, rule: Rule<'a>) -> Result<Term> {
        rule(self).and_then(|node| self.term(node))
    }

    /// Consumes the token that opens a level, and applies `rule` inside it.
    fn nested(&mut self, rule: Rule<'a>) -> Result<Parsed> {
        if self.depth == limits::NESTING {
            return Err(self.here(Error::limit(limits::NESTING, "levels of nesting")));
        }
        self.advance()?;
        self.depth += 1;
        let node = rule(self);
        self.depth -= 1;
        node
    }

    fn or(&mut self) -> Result<Parsed> {
        self.joined(&Token::Or, Self::and, ConditionKind::Or)
    }

    fn and(&mut self) -> Result<Parsed> {
        self.joined(&Token::And, Self::not, ConditionKind::And)
    }

    fn joined(
        &mut self,
        word: &Token<'_>,
        operand: Rule<'a>,
        join: fn(Vec<Condition>) -> ConditionKind,
    ) -> Result<Parsed> {
        let (start, first) = (self.span.start, operand(self)?);
        if self.token != *word {
            return Ok(first);
        }
        let mut operands = vec![self.condition(first)?];
        while self.eat(word)? {
            operands.push(operand(self).and_then(|node| self.condition(node))?);
        }
        Ok(Parsed::Condition(Condition { kind: join(operands), span: start..self.end }))
    }

    fn not(&mut self) -> Result<Parsed> {
        if self.token != Token::Not {
            return self.comparison();
        }
        let (start, inner) = (self.span.start, self.nested(Self::not)?);
        let kind = ConditionKind::Not(Box::new(self.condition(inner)?));
        Ok(Parsed::Condition(Condition { kind, span: start..self.end }))
    }

    fn comparison(&mut self) -> Result<Parsed> {
        let (start, first) = (self.span.start, self.sum()?);
        let mut links = Vec::new();
        while let Token::Relation(relation) = self.token {
            self.advance()?;
            links.push((relation, self.next_term(Self::sum)?));
        }
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Parsed::Condition(Condition {
            kind: ConditionKind::Compare(self.term(first)?, links),
            span: start..self.end,
        }))
    }

    fn sum(&mut self) -> Result<Parsed> {
        let (start, first) = (self.span.start, self.product()?);
        if !matches!(self.token, Token::Plus | Token::Minus) {
            return Ok(first);
        }
        let mut terms = vec![self.term(first)?];
        while matches!(self.token, Token::Plus | Token::Minus) {
            let (sign, negative) = (self.span.start, self.token == Token::Minus);
            self.advance()?;
            let term = self.next_term(Self::product)?;
            terms.push(if negative {
                Term { kind: TermKind::Negate(Box::new(term)), span: sign..self.end }
            } else {
                term
            });
        }
        Ok(Parsed::Term(Term { kind: TermKind::Sum(terms), span: start..self.end }))
    }

    fn product(&mut self) -> Result<Parsed> {
        let (start, first) = (self.span.start, self.signed()?);
        if self.token != Token::Times {
            return Ok(first);
        }
        let mut factors = vec![self.term(first)?];
        while self.eat(&Token::Times)? {
            factors.push(self.next_term(Self::signed)?);
        }
        Ok(Parsed::Term(Term { kind: TermKind::Product(factors), span: start..self.end }))
    }

    fn signed(&mut self) -> Result<Parsed> {
        if !matches!(self.token, Token::Plus | Token::Minus) {
            return self.power();
        }
        let (start, negative) = (self.span.start, self.token == Token::Minus);
        let term = self.nested(Self::signed).and_then(|node| self.term(node))?;
        Ok(Parsed::Term(if negative {
            Term { kind: TermKind::Negate(Box::new(term)), span: start..self.end }
        } else {
            term
        }))
    }

    fn power(&mut self) -> Result<Parsed> {
        let (start, base) = (self.span.start, self.atom()?);
        if !self.eat(&Token::Power)? {
            return Ok(base);
        }
        let exponent = match self.token {
            Token::Number(exponent) if exponent > limits::EXPONENT as f64 => {
                return Err(self.here(Error::limit(limits::EXPONENT, "for an exponent")));
            }
            Token::Number(exponent) if exponent.fract() == 0.0 => exponent as u32,
            _ => return Err(self.expected("a whole number, 0 or more, as the exponent")),
        };
        self.advance()?;
        if self.token == Token::Power {
            return Err(self.here(Error::syntax("a power of a power needs parentheses: (x^2)^3")));
        }
        Ok(Parsed::Term(Term {
            kind: TermKind::Power(Box::new(self.term(base)?), exponent),
            span: start..self.end,
        }))
    }

    fn atom(&mut self) -> Result<Parsed> {
        let span = self.span.clone();
        let leaf = |kind| Parsed::Term(Term { kind, span: span.clone() });
        let node = match &self.token {
            Token::Number(value) => {
                if number::is_rounded_integer(*value, &self.text[span.clone()]) {
                    self.rounded.push((span.clone(), *value));
                }
                leaf(TermKind::Number(*value))
            }
            Token::Name(name) => {
                let index = *self.indices.entry(name.clone()).or_insert(self.names.len());
                if index == self.names.len() {
                    self.names.push(name.to_string());
                    self.name_spans.push(span.clone());
                }
                leaf(TermKind::Variable(index))
            }
            Token::Open => {
                let inner = self.nested(Self::or)?;
                if self.token != Token::Close {
                    return Err(self.expected("`)`"));
                }
                inner
            }
            _ => return Err(self.expected("a number, a column's name or `(`")),
        };
        let after_name = matches!(self.token, Token::Name(_));
        self.advance()?;
        let advice = match self.token {
            Token::Open if after_name => "there are no functions, and a product needs `*`",
            Token::Name(_) if after_name => {
                "expected an operator; a name with spaces goes in double quotes"
            }
            Token::Open | Token::Name(_) | Token::Number(_) => {
                "expected an operator; a product needs `*`"
            }
            _ => return Ok(node),
        };
        Err(self.here(Error::syntax(advice)))
    }
}
