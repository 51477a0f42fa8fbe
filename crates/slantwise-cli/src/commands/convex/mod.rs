//! `nearest`, `extremes`, `halfspaces` and `polytope`.

mod extremes;
mod halfspaces;
mod listing;
mod nearest;
mod polytope;

pub(crate) use extremes::Extremes;
pub(crate) use halfspaces::Halfspaces;
pub(crate) use nearest::Nearest;
pub(crate) use polytope::Polytope;
