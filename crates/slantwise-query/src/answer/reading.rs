//! A question's columns in one source: what to read, and how a batch becomes the aggregates' inputs.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use foldhash::fast::RandomState;
use slantwise_io::{Batch, Cause, Column, Kind, Numbers, Projection, Texts};

use super::groups::Groups;
use super::recipe::{Recipe, Wanted};
use crate::aggregate::Input;
use crate::engine::lock;
use crate::source::take_numbers;
use crate::value::{Key, are_integers};
use crate::{Number, Options, Result, Source};

pub(super) struct Reading {
    pub(super) recipe: Arc<Recipe>,
    pub(super) projection: Projection,
    /// One for each of the recipe's inputs.
    pub(super) feeds: Vec<Feed>,
    by: Option<Feed>,
    groups: Mutex<Groups>,
    name: String,
}

/// Where a batch has one column, and what has been seen of it.
pub(super) struct Feed {
    pub(super) column: usize,
    place: Place,
    has_fractions: AtomicBool,
    has_residues: AtomicBool,
}

enum Place {
    Weights(usize),
    Values(usize),
    Texts(usize, Box<Column>),
}

/// The columns of some records, one for each of the recipe's inputs, and the group of each record.
pub(super) struct Inputs<'a> {
    pub(super) columns: Vec<Input<'a>>,
    pub(super) groups: Option<Vec<u32>>,
}

impl Reading {
    pub(super) fn new(recipe: Arc<Recipe>, source: &Source<'_>) -> Result<Self> {
        let mut projection = source.projection();
        projection.texts.clear();
        let mut feed = |wanted: &Wanted| -> Result<Feed> {
            let find = if wanted.is_required { Source::find_weight } else { Source::find };
            let column = find(source, &wanted.column)?;
            let described = &source.table().columns()[column];
            let place = |list: &mut Vec<usize>| {
                list.iter().position(|&known| known == column).unwrap_or_else(|| {
                    list.push(column);
                    list.len() - 1
                })
            };
            let is_typed = matches!(described.kind(), Kind::Integer | Kind::Float);
            let place = match wanted {
                Wanted { is_required: true, .. } => Place::Weights(place(&mut projection.weights)),
                Wanted { as_keys: true, .. } if !is_typed => {
                    Place::Texts(place(&mut projection.texts), Box::new(described.clone()))
                }
                _ => Place::Values(place(&mut projection.values)),
            };
            let has_fractions = source.holds_floats(column).into();
            Ok(Feed { column, place, has_fractions, has_residues: false.into() })
        };
        let feeds = recipe.inputs.iter().map(&mut feed).collect::<Result<_>>()?;
        let by = recipe.question.by.clone();
        let by = by.map(|column| feed(&Wanted { column, as_keys: true, is_required: false }));
        let (by, name) = (by.transpose()?, source.name().to_owned());
        Ok(Self { recipe, projection, feeds, by, groups: Mutex::default(), name })
    }

    /// The inputs of a batch. Every record that is summarized must pass through here.
    pub(super) fn inputs<'a>(&self, batch: &'a Batch) -> Result<Inputs<'a>> {
        let input = |(feed, wanted): (&Feed, &Wanted)| match wanted.as_keys {
            true => Input::Keys(feed.keys(batch)),
            false => Input::Numbers(feed.numbers(batch)),
        };
        let columns = self.feeds.iter().zip(&self.recipe.inputs).map(input).collect();
        let groups = self.by.as_ref().map(|feed| self.groups_of(feed, batch)).transpose()?;
        Ok(Inputs { columns, groups })
    }

    /// Each different value of the batch is looked up once, so that threads seldom meet at the lock.
    fn groups_of(&self, feed: &Feed, batch: &Batch) -> Result<Vec<u32>> {
        let (keys, codes) = match &feed.place {
            Place::Texts(at, column) if !batch.is_empty() => dictionary(&batch.texts[*at], column),
            _ => {
                let (all, mut own) = (feed.keys(batch), Groups::default());
                let codes = own.adopt(&all, self.recipe.limits.groups)?;
                (own.keys().to_vec(), codes)
            }
        };
        let numbers = lock(&self.groups).adopt(&keys, self.recipe.limits.groups)?;
        Ok(codes.into_iter().map(|code| numbers[code as usize]).collect())
    }

    pub(super) fn groups(&self) -> Groups {
        lock(&self.groups).clone()
    }

    /// Whether each input, and then the column of the groups, has had only integers so far.
    pub(super) fn integers(&self) -> Vec<bool> {
        self.feeds.iter().chain(&self.by).map(|feed| !feed.has_fractions.load(Relaxed)).collect()
    }

    /// Warns of each column of numbers whose large integers count as floats.
    pub(super) fn warn_of_rounding(&self, options: &Options) {
        for (feed, wanted) in self.feeds.iter().zip(&self.recipe.inputs) {
            if !wanted.as_keys
                && feed.has_fractions.load(Relaxed)
                && feed.has_residues.load(Relaxed)
            {
                let column = wanted.column.escape_debug();
                let cause = Cause::Value(format!(
                    "the values of `{column}` are not all integers below 2^95, so large integers among them are rounded"
                ));
                options.warn(slantwise_io::Error::from(cause).in_file(&self.name));
            }
        }
    }
}

impl Feed {
    fn numbers<'a>(&self, batch: &'a Batch) -> Cow<'a, Numbers> {
        let numbers = match self.place {
            Place::Weights(at) => batch.weights.get(at),
            Place::Values(at) => batch.values.get(at),
            Place::Texts(..) => None,
        };
        // A batch without records may have no columns.
        let Some(numbers) = numbers else { return Cow::default() };
        if !self.has_fractions.load(Relaxed) && !are_integers(numbers) {
            self.has_fractions.store(true, Relaxed);
        }
        if numbers.residues.iter().any(|&residue| residue != 0) {
            self.has_residues.store(true, Relaxed);
        }
        Cow::Borrowed(numbers)
    }

    fn keys(&self, batch: &Batch) -> Vec<Key> {
        match &self.place {
            Place::Texts(..) if batch.is_empty() => Vec::new(),
            Place::Texts(at, column) if column.is_numeric() => {
                batch.texts[*at].iter().map(|text| key(text, column)).collect()
            }
            Place::Texts(at, column) => {
                let (keys, codes) = dictionary(&batch.texts[*at], column);
                codes.into_iter().map(|code| keys[code as usize].clone()).collect()
            }
            _ => {
                let numbers = self.numbers(batch);
                let key = |at| Key { number: Number::of(&numbers, at), text: None };
                (0..batch.len()).map(key).collect()
            }
        }
    }
}

/// The keys of the different texts, and the place of each text among them.
fn dictionary(texts: &Texts, column: &Column) -> (Vec<Key>, Vec<u32>) {
    let (mut keys, mut known) = (Vec::new(), HashMap::<&str, u32, RandomState>::default());
    let codes = texts.iter().map(|text| {
        *known.entry(text).or_insert_with(|| {
            keys.push(key(text, column));
            keys.len() as u32 - 1
        })
    });
    let codes = codes.collect();
    (keys, codes)
}

/// In a column of text, only an empty field is missing: `NA` is Namibia.
fn key(text: &str, column: &Column) -> Key {
    let is_numeric = column.is_numeric() && !matches!(column.kind(), Kind::Text | Kind::Boolean);
    let number = is_numeric.then(|| column.number(text)).flatten();
    let is_missing = text.is_empty() || (is_numeric && number.is_none() && column.is_missing(text));
    let is_code = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
    Key {
        number: number.map(|(nearest, residue)| Number::new(nearest, residue)),
        text: (!is_missing && (number.is_none() || is_code)).then(|| text.into()),
    }
}

impl Inputs<'_> {
    /// These records, in this order.
    pub(super) fn take(&self, records: &[u32]) -> Inputs<'static> {
        let column = |input: &Input<'_>| match input {
            Input::Numbers(numbers) => Input::Numbers(Cow::Owned(take_numbers(numbers, records))),
            Input::Keys(keys) => {
                Input::Keys(records.iter().map(|&at| keys[at as usize].clone()).collect())
            }
        };
        let groups = |all: &Vec<u32>| records.iter().map(|&at| all[at as usize]).collect();
        Inputs {
            columns: self.columns.iter().map(column).collect(),
            groups: self.groups.as_ref().map(groups),
        }
    }
}
