//! Many states of one aggregate, with its type hidden. Each call takes many values, so that the
//! loop over them is compiled for the aggregate.

use std::any::Any;
use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::Serialize;
use serde::de::DeserializeOwned;
use slantwise_io::Numbers;

use super::Aggregate;
use crate::value::Key;
use crate::{Error, Number, Result};

/// One column of some records, as an aggregate takes it.
#[derive(Clone, Debug)]
pub(crate) enum Input<'a> {
    Numbers(Cow<'a, Numbers>),
    Keys(Vec<Key>),
}

/// An [`Aggregate`], or its like over keys.
pub(crate) trait Fold: Clone + Send + Sync + 'static {
    const GROWS: bool = false;
    const TAKES_KEYS: bool = true;

    fn take_number(&mut self, _value: Number) {}

    /// The key is not the missing one.
    fn take_key(&mut self, _key: &Key) {}

    fn take_all(&mut self, other: &Self);

    fn heap(&self) -> usize {
        0
    }
}

impl<A: Aggregate> Fold for A {
    const GROWS: bool = A::GROWS;
    const TAKES_KEYS: bool = false;

    #[inline(always)]
    fn take_number(&mut self, value: Number) {
        self.add(value);
    }

    #[inline]
    fn take_all(&mut self, other: &Self) {
        self.merge(other);
    }

    #[inline]
    fn heap(&self) -> usize {
        self.bytes()
    }
}

/// The memory that the growing states of one question may take together.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    limit: usize,
    used: AtomicUsize,
}

impl Budget {
    pub(crate) fn new(limit: usize) -> Arc<Self> {
        Arc::new(Self { limit, used: AtomicUsize::new(0) })
    }
}

/// A state in each of some slots.
pub(crate) trait States: Any + Send + Sync {
    /// No slots, for the same aggregate.
    fn fresh(&self, budget: &Arc<Budget>) -> Box<dyn States>;

    /// As [`Aggregate::GROWS`].
    fn grows(&self) -> bool;

    /// Adds empty states until there are so many.
    fn resize(&mut self, slots: usize);

    /// Adds to `slots[i]` the value of the record `records[i]`, or of record `i` if none are named.
    fn add(&mut self, slots: &[u32], records: Option<&[u32]>, input: &Input<'_>) -> Result<()>;

    /// For each pair, merges the second slot, which is `other`'s, into the first.
    fn merge(&mut self, other: &dyn States, pairs: &[(u32, u32)]) -> Result<()>;

    /// The states as bytes, unless the aggregate is a caller's own.
    fn encode(&self) -> Option<Vec<u8>>;

    /// Replaces the states by so many that were encoded.
    fn decode(&mut self, bytes: &[u8], slots: usize) -> Option<()>;
}

type Codec<F> = (fn(&[F]) -> Option<Vec<u8>>, fn(&[u8]) -> Option<Vec<F>>);

pub(crate) struct StatesOf<F> {
    empty: F,
    states: Vec<F>,
    codec: Option<Codec<F>>,
    budget: Arc<Budget>,
    /// This one's share of the budget.
    charged: usize,
}

impl<F: Fold> StatesOf<F> {
    pub(super) fn new(empty: F) -> Self {
        Self { empty, states: Vec::new(), codec: None, budget: Arc::default(), charged: 0 }
    }

    /// States that can travel between processes.
    pub(super) fn portable() -> Self
    where
        F: Default + Serialize + DeserializeOwned,
    {
        let mut states = Self::new(F::default());
        states.codec =
            Some((|all| postcard::to_stdvec(all).ok(), |bytes| postcard::from_bytes(bytes).ok()));
        states
    }

    pub(super) fn get(states: &dyn States, slot: usize) -> Option<&F> {
        (states as &dyn Any).downcast_ref::<Self>()?.states.get(slot)
    }

    /// Changes the state in each slot with the item beside it, and charges what that takes.
    #[inline(always)]
    fn each<T>(
        &mut self,
        items: impl Iterator<Item = (u32, T)>,
        change: impl Fn(&mut F, T),
    ) -> Result<()> {
        for (slot, item) in items {
            let state = &mut self.states[slot as usize];
            let before = state.heap();
            change(state, item);
            if F::GROWS && state.heap() > before {
                let (more, limit) = (state.heap() - before, self.budget.limit);
                self.charged += more;
                if self.budget.used.fetch_add(more, Relaxed) + more > limit {
                    let what = "bytes of values that medians and distinct counts may keep";
                    return Err(Error::Limit { limit, what });
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_from(
        &mut self,
        items: impl Iterator<Item = (u32, usize)>,
        input: &Input<'_>,
    ) -> Result<()> {
        match input {
            Input::Numbers(numbers) if numbers.residues.is_empty() => {
                let values = &numbers.values[..];
                self.each(items, |state, record| {
                    if !values[record].is_nan() {
                        state.take_number(Number::new(values[record], 0));
                    }
                })
            }
            Input::Numbers(numbers) => self.each(items, |state, record| {
                Number::of(numbers, record).into_iter().for_each(|value| state.take_number(value));
            }),
            Input::Keys(keys) => self.each(items, |state, record| {
                if !keys[record].is_missing() {
                    state.take_key(&keys[record]);
                }
            }),
        }
    }
}

impl<F> Drop for StatesOf<F> {
    fn drop(&mut self) {
        self.budget.used.fetch_sub(self.charged, Relaxed);
    }
}

impl<F: Fold> States for StatesOf<F> {
    fn fresh(&self, budget: &Arc<Budget>) -> Box<dyn States> {
        let mut fresh = Self::new(self.empty.clone());
        (fresh.codec, fresh.budget) = (self.codec, budget.clone());
        Box::new(fresh)
    }

    fn grows(&self) -> bool {
        F::GROWS
    }

    fn resize(&mut self, slots: usize) {
        self.states.resize_with(slots, || self.empty.clone());
    }

    fn add(&mut self, slots: &[u32], records: Option<&[u32]>, input: &Input<'_>) -> Result<()> {
        let slots = slots.iter().copied();
        match records {
            None => self.add_from(slots.zip(0..), input),
            Some(records) => self.add_from(slots.zip(records.iter().map(|&at| at as usize)), input),
        }
    }

    fn merge(&mut self, other: &dyn States, pairs: &[(u32, u32)]) -> Result<()> {
        let Some(other) = (other as &dyn Any).downcast_ref::<Self>() else {
            return Err(Error::Question("the summaries have different aggregates".into()));
        };
        self.each(pairs.iter().copied(), |state, from| state.take_all(&other.states[from as usize]))
    }

    fn encode(&self) -> Option<Vec<u8>> {
        self.codec?.0(&self.states)
    }

    fn decode(&mut self, bytes: &[u8], slots: usize) -> Option<()> {
        self.states = self.codec?.1(bytes).filter(|states| states.len() == slots)?;
        Some(())
    }
}

impl dyn States {
    /// Replaces the states of a sum.
    pub(crate) fn set_totals(&mut self, totals: Vec<super::Total>) {
        if let Some(own) = (self as &mut dyn Any).downcast_mut::<StatesOf<super::Total>>() {
            own.states = totals;
        }
    }
}
