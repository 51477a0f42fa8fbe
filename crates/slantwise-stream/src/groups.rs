//! Sets of ranges, each known by one number.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::memory::{Budget, Shelf};

/// A cell's set: its parent's, and the ranges that cover the cell but not the parent.
struct Group {
    parent: u32,
    added: Box<[u32]>,
    lowest: u32,
    size: u32,
}

/// The sets that [`Hits`](crate::Hits) describes.
pub(crate) struct Groups {
    /// The number of ranges, and so of the empty set.
    pub(crate) empty: u32,
    groups: Shelf<Group>,
    by_hash: Mutex<HashMap<u64, u32>>,
}

impl Groups {
    pub(crate) fn new(ranges: u32) -> Self {
        Self { empty: ranges, groups: Shelf::new(Self::limit(ranges)), by_hash: Mutex::default() }
    }

    /// The most groups. Whoever adds up points keeps a total for each.
    pub(crate) fn limit(ranges: u32) -> usize {
        usize::from(u16::MAX) + ranges as usize
    }

    #[inline(always)]
    fn group(&self, set: u32) -> Option<&Group> {
        self.groups.get(set.checked_sub(self.empty + 1)?)
    }

    pub(crate) fn has_any(&self) -> bool {
        !self.groups.is_empty()
    }

    /// The lowest member, or the number of ranges if there is none.
    #[inline(always)]
    pub(crate) fn lowest(&self, set: u32) -> u32 {
        self.group(set).map_or(set, |group| group.lowest)
    }

    pub(crate) fn size(&self, set: u32) -> u32 {
        self.group(set).map_or(u32::from(set < self.empty), |group| group.size)
    }

    #[inline]
    pub(crate) fn members(&self, set: u32) -> Members<'_> {
        Members { groups: self, added: [].iter(), rest: set }
    }

    pub(crate) fn parts(&self, set: u32) -> impl Iterator<Item = u32> {
        let parts = self.group(set).map(|group| group.added.iter().chain([&group.parent]));
        parts.into_iter().flatten().copied().filter(|&part| part != self.empty)
    }

    /// Turns a count for each set into a count for each range.
    pub(crate) fn spread(&self, mut counts: Vec<u64>) -> Vec<u64> {
        // A group is younger than its parent, so it hands its count up before the parent's turn.
        for set in (0..counts.len()).rev() {
            let count = counts[set];
            self.parts(set as u32).for_each(|part| counts[part as usize] += count);
        }
        counts.resize(self.empty as usize, 0);
        counts
    }

    /// The union of a set and some other ranges, in rising order. `None` if there is no room.
    #[inline]
    pub(crate) fn join(&self, parent: u32, added: &[u32], budget: &Budget) -> Option<u32> {
        match *added {
            [] => Some(parent),
            [only] if parent == self.empty => Some(only),
            _ => self.intern(parent, added, budget),
        }
    }

    fn intern(&self, parent: u32, added: &[u32], budget: &Budget) -> Option<u32> {
        let mix = |hash: u64, &range: &u32| {
            (hash.rotate_left(29) ^ u64::from(range)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let hash = added.iter().fold(mix(1, &parent), mix);
        let mut by_hash = self.by_hash.lock().unwrap_or_else(PoisonError::into_inner);
        let is_same = |set: &u32| {
            self.group(*set).is_some_and(|group| group.parent == parent && *group.added == *added)
        };
        if let Some(set) = by_hash.get(&hash).copied().filter(is_same) {
            return Some(set);
        }
        let bytes = size_of_val(added) + 2 * size_of::<Group>() + 2 * size_of::<(u64, u32)>();
        if by_hash.len() >= Self::limit(self.empty) || !budget.take(bytes) {
            return None;
        }
        let (lowest, size) = (self.lowest(parent).min(added[0]), self.size(parent));
        let group = Group { parent, added: added.into(), lowest, size: size + added.len() as u32 };
        let set = self.empty + 1 + self.groups.push(group)?;
        by_hash.insert(hash, set);
        Some(set)
    }
}

/// The ranges of a set.
pub(crate) struct Members<'a> {
    groups: &'a Groups,
    added: std::slice::Iter<'a, u32>,
    rest: u32,
}

impl Iterator for Members<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.added.len() == 0 {
            let set = std::mem::replace(&mut self.rest, self.groups.empty);
            if set < self.groups.empty {
                return Some(set as usize);
            }
            let group = self.groups.group(set)?;
            (self.added, self.rest) = (group.added.iter(), group.parent);
        }
        self.added.next().map(|&range| range as usize)
    }
}
