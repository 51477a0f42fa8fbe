//! A condition on any numeric columns, in the three-valued logic of SQL.

use std::borrow::Cow;
use std::sync::Once;

use slantwise_io::{Cause, Condition, ConditionKind, Expression, Numbers, Table, Term, TermKind};

use crate::engine::Stream;
use crate::{Error, MAX_DIMENSION, Options, Ranges, Result, Zone};

pub(crate) struct Filter {
    /// The table's column for each of the expression's names.
    columns: Vec<usize>,
    names: Vec<String>,
    root: Clause,
    warned_of_rounding: Once,
}

enum Clause {
    /// A comparison is a range over the names that it uses, so a filter may use any number of them.
    Comparison {
        names: Vec<usize>,
        range: Box<dyn Stream>,
    },
    And(Vec<Clause>),
    Or(Vec<Clause>),
    Not(Box<Clause>),
}

/// Truth values, in an order that makes `and` the least and `or` the greatest.
const FALSE: i8 = -1;
const UNKNOWN: i8 = 0;
const TRUE: i8 = 1;

impl Filter {
    pub(crate) fn new(expression: &Expression, table: &Table) -> Result<Self> {
        Ok(Self {
            columns: expression.bind(&mut |name| table.find(name))?,
            names: expression.names().to_vec(),
            root: Clause::new(expression, expression.condition())?,
            warned_of_rounding: Once::new(),
        })
    }

    pub(crate) fn columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().copied()
    }

    /// The records that satisfy it, given the values of [`Self::columns`].
    pub(crate) fn passing(&self, values: &[Numbers], len: usize, options: &Options) -> Vec<u32> {
        if let Some(name) = values.iter().position(|numbers| !numbers.residues.is_empty()) {
            self.warned_of_rounding.call_once(|| {
                let name = self.names[name].escape_debug();
                let message = format!("the filter rounds the large integers of `{name}` to floats");
                options.warn(Cause::Value(message).into());
            });
        }
        let truths = self.root.truths(values, len);
        (0..).zip(truths).filter(|&(_, truth)| truth == TRUE).map(|(at, _)| at).collect()
    }
}

impl Clause {
    fn new(expression: &Expression, condition: &Condition) -> Result<Self> {
        let each = |parts: &[Condition]| -> Result<Vec<Self>> {
            parts.iter().map(|part| Self::new(expression, part)).collect()
        };
        let mut names = Vec::new();
        match &condition.kind {
            ConditionKind::And(parts) => return Ok(Self::And(each(parts)?)),
            ConditionKind::Or(parts) => return Ok(Self::Or(each(parts)?)),
            ConditionKind::Not(inner) => {
                return Ok(Self::Not(Self::new(expression, inner)?.into()));
            }
            ConditionKind::Compare(first, links) => {
                let terms = links.iter().map(|link| &link.1);
                [first].into_iter().chain(terms).for_each(|term| gather_names(term, &mut names));
            }
            _ => return Err(Error::value("this kind of condition cannot filter")),
        }
        if names.len() > MAX_DIMENSION {
            let limit = Cause::Limit { limit: MAX_DIMENSION, what: "columns in one comparison" };
            return Err(Error::Input(limit.into()));
        }
        let axis = |name| names.iter().position(|&used| used == name).unwrap_or(0);
        let axes: Vec<usize> = (0..expression.names().len()).map(axis).collect();
        let part = expression.with_condition(condition.clone());
        let zone = |_| Ok(Zone::Expression(Cow::Borrowed(&part), Cow::Borrowed(&axes[..])));
        let ranges = Ranges::new(names.len().max(1), 1, &zone).map_err(|error| match error {
            Error::Range { cause, .. } => *cause,
            other => other,
        })?;
        Ok(Self::Comparison { names, range: ranges.stream(&Options::default(), None)? })
    }

    fn truths(&self, values: &[Numbers], len: usize) -> Vec<i8> {
        let combine = |parts: &[Self], start: i8, pick: fn(i8, i8) -> i8| {
            parts.iter().fold(vec![start; len], |mut all, part| {
                let truths = part.truths(values, len);
                all.iter_mut().zip(truths).for_each(|(all, truth)| *all = pick(*all, truth));
                all
            })
        };
        match self {
            Self::And(parts) => combine(parts, TRUE, i8::min),
            Self::Or(parts) => combine(parts, FALSE, i8::max),
            Self::Not(inner) => inner.truths(values, len).iter().map(|truth| -truth).collect(),
            Self::Comparison { names, range } => {
                let width = names.len().max(1);
                let (mut points, mut truths) = (vec![0.0; width * len], vec![TRUE; len]);
                for (axis, &name) in names.iter().enumerate() {
                    for (at, &value) in values[name].values.iter().enumerate() {
                        points[at * width + axis] = if value.is_nan() { 0.0 } else { value };
                        truths[at] = if value.is_nan() { UNKNOWN } else { truths[at] };
                    }
                }
                let mut owners = Vec::new();
                range.lowest(&points, &mut owners);
                let known = |owner| if owner == 0 { TRUE } else { FALSE };
                truths.iter().zip(owners).map(|(truth, owner)| truth * known(owner)).collect()
            }
        }
    }
}

fn gather_names(term: &Term, names: &mut Vec<usize>) {
    match &term.kind {
        TermKind::Variable(name) if !names.contains(name) => names.push(*name),
        TermKind::Negate(inner) | TermKind::Power(inner, _) => gather_names(inner, names),
        TermKind::Sum(terms) | TermKind::Product(terms) => {
            terms.iter().for_each(|term| gather_names(term, names));
        }
        _ => {}
    }
}
