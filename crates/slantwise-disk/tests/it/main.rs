//! Index files and the dynamic index, against the oracle and against a plain list.

mod answers;
mod batch;
mod damage;
mod dynamic;
mod golden;
mod processes;
mod structures;
mod updates;

use std::path::PathBuf;

use tempfile::TempDir;

/// A path in a folder that lasts as long as the first value.
fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("points.slw");
    (folder, path)
}

fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

fn uniform<const D: usize>(count: usize, seed: u64) -> Vec<[f64; D]> {
    slantwise_testkit::awkward_family("uniform", count, seed).unwrap()
}
