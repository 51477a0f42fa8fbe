//! Every call that changes the disk, in one place, where tests can make each of them fail.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

#[cfg(test)]
use super::fault_tests::{assert_unmapped, intercept};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Call {
    /// At this offset.
    Write(usize),
    Flush,
    Truncate,
    Rename,
    Delete,
}

#[cfg(not(test))]
fn intercept(_: Call) -> io::Result<()> {
    Ok(())
}

pub(super) fn write(mut file: &File, offset: usize, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset as u64))?;
    let verdict = intercept(Call::Write(offset));
    // A write that a test fails is torn, as on a full disk.
    file.write_all(if verdict.is_ok() { bytes } else { &bytes[..bytes.len() / 3] })?;
    verdict
}

pub(super) fn flush(file: &File) -> io::Result<()> {
    intercept(Call::Flush)?;
    file.sync_all()
}

pub(super) fn truncate(file: &File, length: usize) -> io::Result<()> {
    intercept(Call::Truncate)?;
    file.set_len(length as u64)
}

pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    #[cfg(test)]
    assert_unmapped(to);
    intercept(Call::Rename)?;
    fs::rename(from, to)
}

/// Makes a rename in a folder durable, where the system has a way to.
pub(super) fn flush_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { flush(&File::open(folder)?) } else { Ok(()) }
}

pub(super) fn delete(path: &Path) -> io::Result<()> {
    intercept(Call::Delete)?;
    fs::remove_file(path)
}
