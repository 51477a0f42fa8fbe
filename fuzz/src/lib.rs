//! What the fuzz targets share: turning bytes into valid input that is rich in ties.

#![forbid(unsafe_code)]

mod bytes;
mod geometry;

pub use bytes::Bytes;
pub use geometry::Space;

use std::path::{Path, PathBuf};

use tempfile::TempDir;

/// The rows in rising order.
pub fn sorted(mut rows: Vec<usize>) -> Vec<usize> {
    rows.sort_unstable();
    rows
}

/// A path in a folder that lasts as long as the first value. It is in memory where the system
/// allows, since every update of an index file waits for the disk.
pub fn scratch() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir_in(Path::new("/dev/shm")).or_else(|_| tempfile::tempdir());
    let folder = folder.expect("a temporary folder");
    let path = folder.path().join("points.slw");
    (folder, path)
}
