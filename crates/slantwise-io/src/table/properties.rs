//! The properties of JSON features as columns. A member of a nested object is one too: `units.gas`.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use super::Record;
use super::column::{self, Column, Kind};
use crate::json::{self, Feature};
use crate::number::Reading;
use crate::text::trim;
use crate::{Decimal, Error, Result, limits};

/// Members of nested objects that become columns.
const NESTED_COLUMNS: usize = 1000;

#[derive(Clone)]
pub(super) struct Properties {
    names: Arc<Names>,
    /// The first nested column.
    own: usize,
    is_used: Vec<bool>,
    is_nested_used: bool,
}

#[derive(Default)]
struct Names {
    in_order: Vec<String>,
    columns: HashMap<String, usize>,
}

impl Names {
    /// The column of this name, which is added if there are fewer than `most`.
    fn enter(&mut self, name: &str, most: usize) -> Option<usize> {
        if !self.columns.contains_key(name) && self.in_order.len() < most {
            self.columns.insert(name.to_owned(), self.in_order.len());
            self.in_order.push(name.to_owned());
        }
        self.columns.get(name).copied()
    }
}

impl Properties {
    /// `is_whole` says that the sample is all there is, so that its types are those of the columns.
    pub(super) fn of(
        sample: &[Feature<'_>],
        is_whole: bool,
        decimal: Option<Decimal>,
    ) -> Result<(Self, Vec<Column>)> {
        let properties = || sample.iter().flat_map(|feature| &feature.properties);
        // By column, because whole records would take memory for every property that a feature lacks.
        let (mut names, mut values) = (Names::default(), Vec::<Vec<&str>>::new());
        let mut add = |at: usize, value| {
            values.resize(values.len().max(at + 1), Vec::new());
            values[at].push(value);
        };
        for (name, value) in properties() {
            add(
                names
                    .enter(name, limits::FIELDS)
                    .ok_or_else(|| Error::limit(limits::FIELDS, "properties"))?,
                *value,
            );
        }
        let own = names.in_order.len();
        for (name, value) in properties() {
            json::for_each_nested(name, value, &mut |path, value| {
                let at = names.enter(path, limits::FIELDS.min(own + NESTED_COLUMNS));
                at.filter(|&at| at >= own).into_iter().for_each(|at| add(at, value));
            });
        }
        let mut columns = describe(&names.in_order[..own], &values[..own], is_whole, decimal);
        let nested = describe(&names.in_order[own..], &values[own..], is_whole, decimal);
        if sample.iter().any(|feature| feature.unnamed) {
            columns.iter_mut().for_each(|column| column.name.clear());
            column::name_by_position(&mut columns);
        }
        columns.extend(nested.into_iter().map(|column| Column { is_nested: true, ..column }));
        let (is_used, is_nested_used) = (vec![true; columns.len()], columns.len() > own);
        Ok((Self { names: Arc::new(names), own, is_used, is_nested_used }, columns))
    }

    pub(super) fn restrict(&mut self, is_used: &dyn Fn(usize) -> bool) {
        self.is_used = (0..self.is_used.len()).map(is_used).collect();
        self.is_nested_used = self.is_used[self.own..].contains(&true);
    }

    /// Fills the fields of an empty record. Returns a property that has no column, if there is one.
    pub(super) fn fill<'a>(
        &self,
        feature: &'a Feature<'_>,
        record: &mut Record,
    ) -> Option<&'a str> {
        record.spans.resize(self.is_used.len(), (0, 0));
        let mut set = |column: usize, value: &str| {
            if self.is_used[column] {
                record.push(trim(&json::plain(value)));
                record.spans.swap_remove(column);
                if is_fraction(value) {
                    record.typed.push(column);
                }
            }
        };
        let (Names { in_order, columns }, mut unknown) = (&*self.names, None);
        for (at, (name, value)) in feature.properties.iter().enumerate() {
            let usual = in_order.get(at).is_some_and(|usual| usual == name).then_some(at);
            match usual.or_else(|| columns.get(&**name).copied()) {
                Some(column) => set(column, value),
                None => unknown = Some(&**name),
            }
            if self.is_nested_used {
                json::for_each_nested(name, value, &mut |path, value| {
                    columns
                        .get(path)
                        .filter(|&&at| at >= self.own)
                        .into_iter()
                        .for_each(|&at| set(at, value));
                });
            }
        }
        record.typed.sort_unstable();
        unknown
    }
}

fn is_fraction(json: &str) -> bool {
    json::is_number(json) && json.contains('.')
}

/// `values` has the JSON of each column's values.
fn describe(
    names: &[String],
    values: &[Vec<&str>],
    is_whole: bool,
    decimal: Option<Decimal>,
) -> Vec<Column> {
    let fields: Vec<Vec<Cow<'_, str>>> = values
        .iter()
        .map(|values| values.iter().map(|value| json::plain(value)).collect())
        .collect();
    let names = names.iter().map(|name| trim(name).to_owned()).collect();
    let mut columns =
        column::describe(names, |at| fields[at].iter().map(|field| trim(field)).collect(), None);
    for ((column, values), fields) in columns.iter_mut().zip(values).zip(&fields) {
        // JSON's own numbers have a point; only those in strings can follow the user's habit.
        let strings = || values.iter().zip(fields).filter(|(json, _)| json.starts_with('"'));
        let depends =
            |field: &str| matches!(Reading::of(trim(field)), Reading::Only(_) | Reading::Either);
        if values.iter().any(|json| is_fraction(json))
            && !strings().any(|(_, field)| depends(field))
        {
            column.mark = Some(Decimal::Point);
        } else if !strings()
            .any(|(_, field)| Reading::of(trim(field)) == Reading::Only(Decimal::Point))
        {
            column.mark = decimal.or(column.mark);
        }
        if is_whole {
            column.kind = kind(values);
        }
    }
    columns
}

fn kind(values: &[&str]) -> Kind {
    let kinds = values.iter().filter(|json| **json != "null").map(|&json| match json {
        "true" | "false" => Kind::Boolean,
        _ if json.starts_with('"') => Kind::Text,
        _ if !json::is_number(json) => Kind::Unstated,
        _ if json.contains(['.', 'e', 'E']) => Kind::Float,
        _ => Kind::Integer,
    });
    let common = kinds.reduce(|one, other| match (one, other) {
        _ if one == other => one,
        (Kind::Integer | Kind::Float, Kind::Integer | Kind::Float) => Kind::Float,
        _ => Kind::Unstated,
    });
    common.unwrap_or_default()
}
