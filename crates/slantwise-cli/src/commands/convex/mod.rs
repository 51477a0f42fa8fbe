//! `nearest`, `extremes` and `polytope`.

mod points;
mod polytope;

pub(crate) use points::{Extremes, Nearest};
pub(crate) use polytope::Polytope;
