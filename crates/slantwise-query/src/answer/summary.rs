//! Statistics for each range, before they are rounded.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use slantwise_tree::parallel;

use super::Question;
use super::groups::Groups;
use super::reading::Reading;
use super::recipe::Recipe;
use super::tally::Tally;
use crate::aggregate::Kind;
use crate::value::Key;
use crate::{Error, Limits, Result, Stats, Value};

/// The answer to a [`Question`]. It keeps exact states, so that summaries of parts of the data
/// [merge](Self::merge) into the summary of the whole, to the bit.
pub struct Summary {
    recipe: Arc<Recipe>,
    ranges: u32,
    /// The owner after the last range stands for the records outside all.
    tally: Tally,
    groups: Groups,
    /// As [`Reading::integers`].
    integers: Vec<bool>,
    stats: Stats,
}

/// One row of a [`Summary`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// The position of the range, or `None` for the records outside all.
    pub range: Option<usize>,
    /// The value that the records share, if they are grouped.
    pub group: Option<Value>,
    /// One for each of the question's statistics.
    pub values: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
struct Encoded {
    ranges: u32,
    keys: Vec<Key>,
    integers: Vec<bool>,
    /// The owner and the group of each slot.
    slots: Vec<(u32, u32)>,
    counts: Vec<u64>,
    states: Vec<Vec<u8>>,
}

impl Summary {
    pub(super) fn new(reading: &Reading, ranges: usize, mut tally: Tally, stats: Stats) -> Self {
        let recipe = reading.recipe.clone();
        tally.reserve(if recipe.question.by.is_none() { ranges + 1 } else { 0 });
        let (groups, integers) = (reading.groups(), reading.integers());
        Self { recipe, ranges: ranges as u32, tally, groups, integers, stats }
    }

    /// The question that it answers.
    pub fn question(&self) -> &Question {
        &self.recipe.question
    }

    /// What answering took.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The rows, by range and then by group: numbers by value, then text by code point, then the
    /// records that lack a value. Without groups, every range has a row.
    pub fn rows(&self) -> Vec<Row> {
        let (question, keys) = (self.question(), self.groups.keys());
        let whole_keys = self.integers.last() == Some(&true)
            && keys.iter().filter_map(|key| key.number).all(|number| number.integer().is_some());
        let rows_of = |owner: usize| {
            let mut slots: Vec<(u32, u32)> = self.tally.slots(owner as u32).collect();
            if question.by.is_some() {
                slots.sort_unstable_by(|a, b| keys[a.0 as usize].order(&keys[b.0 as usize]));
            }
            let row = |(group, slot): (u32, u32)| Row {
                range: Some(owner).filter(|&owner| owner < self.ranges as usize),
                group: question.by.as_ref().map(|_| keys[group as usize].value(whole_keys)),
                values: self.values(slot as usize),
            };
            slots.into_iter().map(row).collect::<Vec<_>>()
        };
        let owners = self.ranges as usize + usize::from(question.outside);
        parallel::map_indices(owners, rows_of).into_iter().flatten().collect()
    }

    fn values(&self, slot: usize) -> Vec<Value> {
        let count = self.tally.counts[slot];
        let statistics = self.question().statistics.iter().zip(&self.recipe.results);
        let values = statistics.map(|(statistic, result)| match (&statistic.kind, result) {
            (_, Some((fold, finish))) => {
                let integers = self.integers[self.recipe.folds[*fold].input];
                finish(&*self.tally.states[*fold], slot, integers)
            }
            (Kind::Any, _) => Value::Bool(count > 0),
            _ => Value::Integer(count.into()),
        });
        values.collect()
    }

    /// Takes in the summary of other records, for the same question and ranges.
    ///
    /// # Errors
    /// The other answers another question, or together they pass one of the [`Limits`].
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        let outline = |summary: &Self| {
            let Question { statistics, by, once, outside } = summary.question();
            let names: Vec<String> = statistics.iter().map(|one| one.name().to_owned()).collect();
            (summary.ranges, names, summary.recipe.inputs.clone(), by.clone(), *once, *outside)
        };
        if outline(self) != outline(other) {
            return Err(Error::Question("the summaries answer different questions".into()));
        }
        let groups = self.groups.adopt(other.groups.keys(), self.recipe.limits.groups)?;
        self.integers.iter_mut().zip(&other.integers).for_each(|(own, other)| *own &= other);
        self.stats.points += other.stats.points;
        self.stats.streamed += other.stats.streamed;
        self.tally.absorb(&other.tally, Some(&groups))
    }

    /// The states as bytes, for another process of the same release. They are no format to keep.
    ///
    /// # Errors
    /// A statistic is [one of your own](crate::Statistic::custom).
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let refusal = || Error::Question("only the built-in aggregates can be encoded".into());
        let mut slots = vec![(0, 0); self.tally.counts.len()];
        for owner in 0..self.tally.owners() {
            self.tally.slots(owner).for_each(|(group, slot)| slots[slot as usize] = (owner, group));
        }
        let states: Option<_> = self.tally.states.iter().map(|states| states.encode()).collect();
        let encoded = Encoded {
            ranges: self.ranges,
            keys: self.groups.keys().to_vec(),
            integers: self.integers.clone(),
            slots,
            counts: self.tally.counts.clone(),
            states: states.ok_or_else(refusal)?,
        };
        postcard::to_stdvec(&encoded).map_err(|_| refusal())
    }

    /// The summary that gave these bytes, in answer to this question.
    ///
    /// # Errors
    /// They are not the bytes of such a summary.
    pub fn from_bytes(question: &Question, bytes: &[u8], limits: Limits) -> Result<Self> {
        Self::decode(Recipe::new(question, limits), bytes)
            .ok_or_else(|| Error::value("these are not the bytes of a summary for this question"))
    }

    fn decode(recipe: Arc<Recipe>, bytes: &[u8]) -> Option<Self> {
        let Encoded { ranges, keys, integers, slots, counts, states } =
            postcard::from_bytes(bytes).ok()?;
        let (mut tally, mut groups) = (Tally::new(&recipe), Groups::default());
        let is_grouped = recipe.question.by.is_some();
        groups.adopt(&keys, recipe.limits.groups).ok()?;
        for (&(owner, group), slot) in slots.iter().zip(0..) {
            let is_known =
                owner <= ranges && (!is_grouped || (group as usize) < groups.keys().len());
            (is_known && tally.slot(owner, group).ok()? == slot).then_some(())?;
        }
        let fits = counts.len() == slots.len()
            && states.len() == tally.states.len()
            && integers.len() == recipe.inputs.len() + usize::from(is_grouped);
        tally.counts = fits.then_some(counts)?;
        for (own, bytes) in tally.states.iter_mut().zip(&states) {
            own.decode(bytes, slots.len())?;
        }
        Some(Self { recipe, ranges, tally, groups, integers, stats: Stats::default() })
    }
}

impl fmt::Debug for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Summary").field("question", self.question()).finish_non_exhaustive()
    }
}
