//! One committed state of a file, mapped.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::{Mmap, MmapOptions};

use super::{Blocks, RunView, Trace};
use crate::Error;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, BODY, Directory, Header};

#[derive(Debug)]
pub(crate) struct Snapshot {
    /// As it was given, for messages.
    pub(crate) path: PathBuf,
    /// The absolute path, which a change of the working directory does not move.
    pub(crate) location: PathBuf,
    pub(crate) header: Header,
    /// The block that the header was taken from.
    pub(crate) copy: usize,
    /// The two header blocks as they were read. They are not mapped, since writers change them.
    pub(crate) head: Vec<u8>,
    pub(crate) directory: Directory,
    /// The file from [`BODY`] to its committed length.
    body: Mmap,
    /// A bit for each block that has passed its checksum.
    pub(super) checked: Vec<AtomicU64>,
    /// For each run and node, the lanes below which all is checked; and from bit 16, the lanes whose
    /// outlines are.
    pub(super) admitted: Vec<OnceLock<Vec<AtomicU32>>>,
}

impl Snapshot {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::of_file(path, &File::open(path).map_err(Error::io(path, "open the index"))?)
    }

    /// Reads the header and the directory, and nothing else.
    pub(crate) fn of_file(path: &Path, file: &File) -> Result<Self> {
        let fail = || Error::io(path, "read the index");
        if cfg!(target_endian = "big") {
            return Err(fail()(io::Error::other("index files need a little-endian processor")));
        }
        if !file.metadata().map_err(fail())?.is_file() {
            return Err(fail()(io::Error::other("it is not a regular file")));
        }
        let mut head = read_head(file).map_err(fail())?;
        if (0..2).any(|copy| Header::copy(&head, copy).is_none()) {
            // A writer may have been in the middle of that copy.
            head = read_head(file).map_err(fail())?;
        }
        Self::with_head(path, file, head)
    }

    /// The state that the file has once its first two blocks are `head`.
    pub(crate) fn with_head(path: &Path, file: &File, head: Vec<u8>) -> Result<Self> {
        let fail = || Error::io(path, "read the index");
        let (header, copy) = Header::newest(path, &head)?;
        let size = file.metadata().map_err(fail())?.len();
        if size < header.length {
            return Err(Error::damaged(path, size as usize, "the file is cut short"));
        }
        let length = usize::try_from(header.length).map_err(io::Error::other).map_err(fail())?;
        let start = header.directory_offset;
        let end = start.saturating_add(header.directory_length);
        if start < BODY as u64 || end > header.length || !length.is_multiple_of(BLOCK_SIZE) {
            return Err(Error::damaged(path, 0, "the header points outside the file"));
        }
        #[allow(unsafe_code)]
        // SAFETY: writers only append after the committed length, rewrite the header blocks, or
        // replace the file by renaming; none of that changes these bytes. That no other program
        // overwrites or truncates an open index is a condition that `IndexFile` documents.
        let body = unsafe { MmapOptions::new().offset(BODY as u64).len(length - BODY).map(file) };
        let body = body.map_err(Error::io(path, "map the index"))?;
        let bytes = &body[start as usize - BODY..end as usize - BODY];
        let damaged = |cause| Error::damaged(path, start as usize, cause);
        if crc32fast::hash(bytes) != header.directory_checksum {
            return Err(damaged("the directory fails its checksum"));
        }
        let directory = Directory::decode(bytes, length);
        let directory = directory.ok_or_else(|| damaged("the directory contradicts itself"))?;
        let checked = (0..(length / BLOCK_SIZE).div_ceil(64)).map(|_| AtomicU64::new(0)).collect();
        let admitted = directory.runs.iter().map(|_| OnceLock::new()).collect();
        let (path, location) = (path.to_owned(), std::path::absolute(path).map_err(fail())?);
        Ok(Self { path, location, header, copy, head, directory, body, checked, admitted })
    }

    pub(crate) fn with_dimension(self, expected: usize) -> Result<Self> {
        match self.directory.dimension {
            found if found == expected => Ok(self),
            found => Err(Error::Dimension { path: self.path, expected, found }),
        }
    }

    /// The committed bytes of the file.
    pub(crate) fn length(&self) -> usize {
        BODY + self.body.len()
    }

    /// Bytes that may not have been checked. They must lie in the body.
    #[inline]
    pub(crate) fn raw(&self, offset: usize, length: usize) -> &[u8] {
        &self.body[offset - BODY..][..length]
    }

    #[inline]
    pub(crate) fn run<'a>(&'a self, run: usize, trace: Option<&'a Trace>) -> RunView<'a> {
        RunView::new(Blocks { snapshot: self, trace }, run)
    }

    #[inline]
    pub(crate) fn runs<'a>(
        &'a self,
        trace: Option<&'a Trace>,
    ) -> impl Iterator<Item = RunView<'a>> {
        (0..self.directory.runs.len()).map(move |run| self.run(run, trace))
    }
}

fn read_head(mut file: &File) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(BODY);
    file.rewind()?;
    file.take(BODY as u64).read_to_end(&mut head)?;
    Ok(head)
}
