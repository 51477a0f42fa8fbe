//! The states of a question's aggregates for some owners: ranges, sets of ranges, or cells.

use std::collections::HashMap;
use std::sync::Arc;

use foldhash::fast::RandomState;

use super::reading::Inputs;
use super::recipe::Recipe;
use crate::aggregate::States;
use crate::{Error, Result};

/// A slot has a state of each aggregate. Without groups, an owner's slot has the owner's number.
/// With them, it has a slot for each group that occurs.
pub(super) struct Tally {
    recipe: Arc<Recipe>,
    /// The records in each slot.
    pub(super) counts: Vec<u64>,
    /// One for each of the recipe's folds.
    pub(super) states: Vec<Box<dyn States>>,
    grouped: Option<Grouped>,
}

#[derive(Default)]
struct Grouped {
    slots: HashMap<(u32, u32), u32, RandomState>,
    /// For each owner, its groups with their slots.
    of_owner: Vec<Vec<(u32, u32)>>,
}

/// Which of a tally's states an operation touches.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Folds {
    All,
    /// The counts, and the states of a fixed size, which cells can store.
    Fixed,
    Growing,
}

impl Folds {
    fn include(self, grows: bool) -> bool {
        self != if grows { Self::Fixed } else { Self::Growing }
    }
}

impl Tally {
    pub(super) fn new(recipe: &Arc<Recipe>) -> Self {
        let states = recipe.folds.iter().map(|fold| fold.folding.empty.fresh(&recipe.budget));
        let grouped = recipe.question.by.as_ref().map(|_| Grouped::default());
        Self { recipe: recipe.clone(), counts: Vec::new(), states: states.collect(), grouped }
    }

    pub(super) fn has_growing_states(&self) -> bool {
        self.states.iter().any(|states| states.grows())
    }

    /// Makes sure of so many slots.
    pub(super) fn reserve(&mut self, slots: usize) {
        if slots > self.counts.len() {
            self.counts.resize(slots, 0);
            self.states.iter_mut().for_each(|states| states.resize(slots));
        }
    }

    /// One more than the highest owner that may have records.
    pub(super) fn owners(&self) -> u32 {
        self.grouped.as_ref().map_or(self.counts.len(), |grouped| grouped.of_owner.len()) as u32
    }

    /// The groups of an owner with their slots. Without groups, there is one if it has a slot.
    pub(super) fn slots(&self, owner: u32) -> impl Iterator<Item = (u32, u32)> {
        let grouped = self.grouped.as_ref().and_then(|all| all.of_owner.get(owner as usize));
        let is_plain = self.grouped.is_none() && (owner as usize) < self.counts.len();
        grouped.into_iter().flatten().copied().chain(is_plain.then_some((0, owner)))
    }

    pub(super) fn has_records(&self, owner: u32) -> bool {
        self.slots(owner).any(|(_, slot)| self.counts[slot as usize] > 0)
    }

    /// The slot of a group of an owner. [`Self::reserve`] makes its states.
    pub(super) fn slot(&mut self, owner: u32, group: u32) -> Result<u32> {
        let Some(Grouped { slots, of_owner }) = &mut self.grouped else { return Ok(owner) };
        let (next, limit) = (slots.len(), self.recipe.limits.grouped_rows);
        let slot = *slots.entry((owner, group)).or_insert(next as u32);
        if slot as usize == next {
            if next >= limit.min(u32::MAX as usize) {
                return Err(Error::Limit { limit, what: "pairs of a range and a group" });
            }
            of_owner.resize_with(of_owner.len().max(owner as usize + 1), Vec::new);
            of_owner[owner as usize].push((group, slot));
        }
        Ok(slot)
    }

    /// Gives `owners[i]` the record `records[i]`, or record `i` if none are named.
    pub(super) fn add(
        &mut self,
        owners: &[u32],
        records: Option<&[u32]>,
        inputs: &Inputs<'_>,
        folds: Folds,
    ) -> Result<()> {
        let mut grouped = Vec::new();
        if let Some(groups) = &inputs.groups {
            for (at, &owner) in owners.iter().enumerate() {
                let record = records.map_or(at, |records| records[at] as usize);
                grouped.push(self.slot(owner, groups[record])?);
            }
        }
        let slots = if inputs.groups.is_some() { &grouped } else { owners };
        self.reserve(slots.iter().fold(0, |end, &slot| end.max(slot + 1)) as usize);
        if folds.include(false) {
            count(&mut self.counts, slots);
        }
        for (states, fold) in self.states.iter_mut().zip(&self.recipe.folds) {
            if folds.include(states.grows()) {
                states.add(slots, records, &inputs.columns[fold.input])?;
            }
        }
        Ok(())
    }

    /// As [`Self::add`] for all records, less those whose owner `keeps` refuses.
    pub(super) fn add_some(
        &mut self,
        owners: &[u32],
        inputs: &Inputs<'_>,
        keeps: impl Fn(u32) -> bool,
    ) -> Result<()> {
        let (kept, records): (Vec<u32>, Vec<u32>) =
            owners.iter().copied().zip(0..).filter(|&(owner, _)| keeps(owner)).unzip();
        self.add(&kept, Some(&records), inputs, Folds::All)
    }

    /// For each pair, gives the first owner all that the second has in `other`. `groups` gives the
    /// number here of each of the other's groups, if they differ.
    pub(super) fn merge(
        &mut self,
        other: &Self,
        owners: impl IntoIterator<Item = (u32, u32)>,
        groups: Option<&[u32]>,
    ) -> Result<()> {
        let mut pairs = Vec::new();
        for (to, from) in owners {
            for (group, slot) in other.slots(from) {
                let group =
                    groups.and_then(|all| all.get(group as usize).copied()).unwrap_or(group);
                pairs.push((self.slot(to, group)?, slot));
            }
        }
        self.reserve(pairs.iter().fold(0, |end, pair| end.max(pair.0 + 1)) as usize);
        pairs
            .iter()
            .for_each(|&(to, from)| self.counts[to as usize] += other.counts[from as usize]);
        let mut both = self.states.iter_mut().zip(&other.states);
        both.try_for_each(|(own, other)| own.merge(&**other, &pairs))
    }

    /// Gives each owner all that it has in `other`.
    pub(super) fn absorb(&mut self, other: &Self, groups: Option<&[u32]>) -> Result<()> {
        self.merge(other, (0..other.owners()).map(|owner| (owner, owner)), groups)
    }
}

/// With few slots, each is counted in vectors, since increments of one slot wait for each other.
fn count(counts: &mut [u64], slots: &[u32]) {
    if counts.len() > 4 || slots.len() > u32::MAX as usize {
        return slots.iter().for_each(|&slot| counts[slot as usize] += 1);
    }
    for (own, count) in (0..).zip(counts) {
        let is_own = slots.iter().map(|&slot| u32::from(slot == own));
        *count += u64::from(is_own.fold(0, u32::wrapping_add));
    }
}
