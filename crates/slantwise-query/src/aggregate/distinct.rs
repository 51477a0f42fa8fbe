//! The exact number of different values, which keeps each of them.

use std::collections::HashSet;

use foldhash::fast::RandomState;
use serde::{Deserialize, Serialize};

use super::Fold;
use crate::Value;
use crate::value::Key;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Distinct {
    keys: HashSet<Key, RandomState>,
    text_bytes: usize,
}

impl Distinct {
    pub(super) fn value(&self, _integers: bool) -> Value {
        Value::Integer(self.keys.len() as i128)
    }
}

impl Fold for Distinct {
    const GROWS: bool = true;

    #[inline]
    fn take_key(&mut self, key: &Key) {
        if !self.keys.contains(key) {
            self.text_bytes += key.text.as_ref().map_or(0, |text| text.len() + 16);
            self.keys.insert(key.clone());
        }
    }

    fn take_all(&mut self, other: &Self) {
        other.keys.iter().for_each(|key| self.take_key(key));
    }

    #[inline]
    fn heap(&self) -> usize {
        self.keys.capacity() * size_of::<Key>() + self.text_bytes
    }
}
