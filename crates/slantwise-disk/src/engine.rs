//! The few steps that depend on the dimension, behind function pointers, so that the rest of the
//! crate is compiled once.

use std::borrow::Cow;

use slantwise_tree::stored::{ARRAYS, Stored};
use slantwise_tree::{Chan, Tree};

use crate::error::Result;

/// A tree of any dimension.
pub(crate) trait Packed {
    fn arrays(&self) -> [Cow<'_, [u8]>; ARRAYS];

    /// The place in the input of the point at each position.
    fn places(&self) -> &[u32];
}

impl<const D: usize> Packed for Tree<D> {
    fn arrays(&self) -> [Cow<'_, [u8]>; ARRAYS] {
        self.to_arrays()
    }

    fn places(&self) -> &[u32] {
        self.rows()
    }
}

type Build = fn(&Chan, &[f64]) -> Result<Box<dyn Packed>>;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Engine {
    pub(crate) dimension: usize,
    pub(crate) build: Build,
}

impl Engine {
    pub(crate) fn new<const D: usize>() -> Self {
        let build: Build = |chan, numbers| Ok(Box::new(chan.build(numbers.as_chunks::<D>().0)?));
        Self { dimension: D, build }
    }
}

/// Whether every point of a stored tree, whose links are sound, lies where its cells say.
pub(crate) fn is_valid<const D: usize>(arrays: [&[u8]; ARRAYS]) -> bool {
    Stored::<D>::new(arrays).is_some_and(|stored| stored.to_tree().validate().is_ok())
}
