//! One writer at a time, and the draft that replaces a file.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use super::device;

/// A path with its symbolic links followed, so that a rename replaces the file and not a link.
pub(super) struct Target(PathBuf);

/// A file open for writing, with the right to do so until it is dropped.
pub(super) struct Locked {
    pub(super) file: File,
    guard: File,
}

impl Drop for Locked {
    fn drop(&mut self) {
        // Closing is not enough: a mapping or a forked process keeps the lock alive.
        let _ = self.guard.unlock();
    }
}

impl Target {
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => fs::canonicalize(path).map(Self),
            Ok(_) => Err(io::Error::other("it is not a regular file")),
            Err(_) => std::path::absolute(path).map(Self),
        }
    }

    pub(super) fn folder(&self) -> &Path {
        self.0.parent().unwrap_or(&self.0)
    }

    /// Waits for the file's lock.
    pub(super) fn lock(&self) -> io::Result<Locked> {
        lock(&self.0, false)
    }

    /// Waits for the file's lock, if there is a file, and begins its replacement.
    pub(super) fn replace(&self) -> io::Result<(Option<Locked>, Draft)> {
        loop {
            let old = match self.lock() {
                Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                result => Some(result?),
            };
            let draft = self.draft()?;
            // Another build may have made the file while this one waited for the draft.
            if old.is_some() || !self.0.exists() {
                return Ok((old, draft));
            }
        }
    }

    /// An empty file beside this one, with its permissions. Its name is fixed, so that what a killed
    /// writer leaves is reused.
    pub(super) fn draft(&self) -> io::Result<Draft> {
        let path = sibling(&self.0, "draft");
        let locked = lock(&path, true)?;
        let draft = Draft { locked, path, target: self.0.clone(), is_published: false };
        device::truncate(&draft.locked.file, 0)?;
        if let Ok(metadata) = fs::metadata(&self.0) {
            // Neither is possible on every file system, or for every user.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(&draft.locked.file, None, Some(metadata.gid()));
                let _ = fchown(&draft.locked.file, Some(metadata.uid()), None);
            }
            let _ = draft.locked.file.set_permissions(metadata.permissions());
        }
        Ok(draft)
    }

    /// Deletes the draft of a writer that was killed. The caller holds the lock.
    pub(super) fn tidy(&self) {
        let _ = fs::remove_file(sibling(&self.0, "draft"));
    }
}

fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(format!(".slantwise-{suffix}"));
    path.with_file_name(name)
}

fn open(path: &Path, create: bool) -> io::Result<File> {
    File::options().read(true).write(true).create(create).truncate(false).open(path)
}

#[cfg(unix)]
fn lock(path: &Path, create: bool) -> io::Result<Locked> {
    use std::os::unix::fs::MetadataExt;
    loop {
        if fs::symlink_metadata(path).is_ok_and(|named| named.is_symlink()) && create {
            fs::remove_file(path)?;
        }
        let file = open(path, create)?;
        let locked = Locked { guard: file.try_clone()?, file };
        locked.guard.lock()?;
        // The writer before may have renamed a new file into place.
        let held = locked.file.metadata()?;
        if fs::metadata(path)
            .is_ok_and(|named| (named.dev(), named.ino()) == (held.dev(), held.ino()))
        {
            return Ok(locked);
        }
    }
}

/// A lock on the file itself would keep readers out here.
#[cfg(not(unix))]
fn lock(path: &Path, create: bool) -> io::Result<Locked> {
    let guard = open(&sibling(path, "lock"), true)?;
    guard.lock()?;
    Ok(Locked { file: open(path, create)?, guard })
}

/// A new file that is deleted unless it is published.
pub(super) struct Draft {
    pub(super) locked: Locked,
    path: PathBuf,
    target: PathBuf,
    is_published: bool,
}

impl Draft {
    /// After an error the target is as it was.
    pub(super) fn publish(&mut self) -> io::Result<()> {
        device::flush(&self.locked.file)?;
        device::rename(&self.path, &self.target)?;
        self.is_published = true;
        Ok(())
    }

    pub(super) fn flush_folder(&self) -> io::Result<()> {
        device::flush_folder(self.target.parent().unwrap_or(&self.target))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.is_published {
            let _ = device::delete(&self.path);
        }
    }
}
