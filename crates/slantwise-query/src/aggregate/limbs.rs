//! The parts of an exact sum, one for each block of binary exponents.

use std::ops::{AddAssign, Range};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// A limb at every place, of which only those between the least and the greatest in use are kept.
/// A limb has room for its own carries, so adding a term touches no other. `N` need no allocation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(from = "(i32, Vec<L>)", into = "(i32, Vec<L>)")]
#[serde(bound = "L: Copy + Serialize + DeserializeOwned")]
pub(super) struct Limbs<L, const N: usize> {
    first: i32,
    limbs: SmallVec<[L; N]>,
}

impl<L: Copy + Default + AddAssign, const N: usize> Limbs<L, N> {
    #[inline(always)]
    pub(super) fn add(&mut self, place: i32, term: L) {
        let mut at = place.wrapping_sub(self.first) as usize;
        if at >= self.limbs.len() {
            at = self.widen(place);
        }
        self.limbs[at] += term;
    }

    /// Makes room for a place, and returns its position.
    #[cold]
    fn widen(&mut self, place: i32) -> usize {
        if self.limbs.is_empty() {
            self.first = place;
        }
        let below = (self.first - place).max(0);
        self.limbs.insert_many(0, (0..below).map(|_| L::default()));
        self.first -= below;
        let at = (place - self.first) as usize;
        self.limbs.resize(self.limbs.len().max(at + 1), L::default());
        at
    }

    #[inline]
    pub(super) fn merge(&mut self, other: &Self) {
        other.iter().for_each(|(place, limb)| self.add(place, limb));
    }

    #[inline]
    pub(super) fn iter(&self) -> impl Iterator<Item = (i32, L)> {
        self.places().zip(self.limbs.iter().copied())
    }

    #[inline]
    pub(super) fn places(&self) -> Range<i32> {
        self.first..self.first + self.limbs.len() as i32
    }

    pub(super) fn get(&self, place: i32) -> L {
        self.limbs.get(place.wrapping_sub(self.first) as usize).copied().unwrap_or_default()
    }
}

impl<L, const N: usize> From<(i32, Vec<L>)> for Limbs<L, N> {
    fn from((first, limbs): (i32, Vec<L>)) -> Self {
        Self { first, limbs: limbs.into() }
    }
}

impl<L, const N: usize> From<Limbs<L, N>> for (i32, Vec<L>) {
    fn from(all: Limbs<L, N>) -> Self {
        (all.first, all.limbs.into_vec())
    }
}
