//! The values that records are grouped by, each with a number.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use crate::value::Key;
use crate::{Error, Result};

/// Numbers are given in the order in which threads meet the values, so no answer may show them.
#[derive(Clone, Debug, Default)]
pub(super) struct Groups {
    keys: Vec<Key>,
    numbers: HashMap<Key, u32, RandomState>,
}

impl Groups {
    pub(super) fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub(super) fn number(&mut self, key: &Key, limit: usize) -> Result<u32> {
        if let Some(&number) = self.numbers.get(key) {
            return Ok(number);
        }
        if self.keys.len() >= limit.min(u32::MAX as usize) {
            return Err(Error::Limit { limit, what: "different values to group by" });
        }
        self.numbers.insert(key.clone(), self.keys.len() as u32);
        self.keys.push(key.clone());
        Ok(self.keys.len() as u32 - 1)
    }

    /// The number here of each of another's groups.
    pub(super) fn adopt(&mut self, other: &[Key], limit: usize) -> Result<Vec<u32>> {
        other.iter().map(|key| self.number(key, limit)).collect()
    }
}
