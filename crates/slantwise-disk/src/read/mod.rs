//! Reading a mapped file. No byte is used before its block has passed its checksum.

mod blocks;
mod gather;
mod lowest;
mod run;
mod snapshot;
mod together;
mod verify;

pub(crate) use blocks::{Blocks, Trace};
pub(crate) use gather::Gather;
pub(crate) use lowest::{Measure, Ranked, lowest};
pub(crate) use run::RunView;
pub(crate) use snapshot::Snapshot;
pub(crate) use together::Followers;
pub(crate) use verify::verify;
