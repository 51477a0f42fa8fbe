//! The theorems' properties, the conformance suite, and the leaf tables.

mod conformance;
mod determinism;
mod tables;
mod theorems;
