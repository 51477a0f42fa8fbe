//! The number of values that are not missing, in a column of any kind.

use serde::{Deserialize, Serialize};

use super::Fold;
use crate::Value;
use crate::value::Key;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Present(u64);

impl Present {
    pub(super) fn value(&self, _integers: bool) -> Value {
        Value::Integer(self.0.into())
    }
}

impl Fold for Present {
    #[inline]
    fn take_key(&mut self, _: &Key) {
        self.0 += 1;
    }

    #[inline]
    fn take_all(&mut self, other: &Self) {
        self.0 += other.0;
    }
}
