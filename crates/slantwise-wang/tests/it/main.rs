//! The theorems' properties, the conformance suite, and the leaf tables.

#[path = "../../../slantwise-tree/tests/it/adapter.rs"]
mod adapter;
mod conformance;
mod determinism;
mod tables;
mod theorems;
