//! Making and changing files. Committed bytes are never overwritten: an update appends and then
//! switches the header, or writes a new file and renames it.

mod commit;
mod device;
#[cfg(test)]
mod fault_tests;
mod insert;
mod lock;
mod output;
mod pile;
mod remove;
mod router;
mod run;
mod update;

pub(crate) use commit::Commit;
pub(crate) use insert::{Insertion, level, save};
pub(crate) use remove::remove;
pub(crate) use update::Update;
