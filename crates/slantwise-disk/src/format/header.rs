//! The record that commits a state. Blocks 0 and 1 each begin with a copy.

use std::path::Path;

use bytemuck::{Pod, Zeroable, bytes_of, pod_read_unaligned};

use super::{BLOCK_SIZE, FORMAT_VERSION, MAGIC};
use crate::Error;
use crate::error::Result;

/// Where the two header blocks end.
pub(crate) const BODY: usize = 2 * BLOCK_SIZE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Header {
    magic: [u8; 8],
    version: u32,
    block_size: u32,
    /// Counts the commits.
    pub(crate) generation: u64,
    /// Anything after this many bytes was never committed.
    pub(crate) length: u64,
    pub(crate) directory_offset: u64,
    pub(crate) directory_length: u64,
    pub(crate) directory_checksum: u32,
    /// Of every byte from [`BODY`] to `length`, in use or not.
    pub(crate) body_checksum: u32,
    reserved: u32,
    checksum: u32,
}

impl Header {
    pub(crate) const SIZE: usize = size_of::<Self>();

    /// Fills in the constants and the header's own checksum.
    pub(crate) fn sealed(mut self) -> Self {
        (self.magic, self.version, self.block_size) = (MAGIC, FORMAT_VERSION, BLOCK_SIZE as u32);
        self.checksum = crc32fast::hash(&bytes_of(&self)[..Self::SIZE - 4]);
        self
    }

    /// One of the two copies among the first bytes of a file, if it is intact.
    pub(crate) fn copy(bytes: &[u8], copy: usize) -> Option<Self> {
        let header: Self = pod_read_unaligned(bytes.get(copy * BLOCK_SIZE..)?.get(..Self::SIZE)?);
        (header == header.sealed()).then_some(header)
    }

    /// The newest intact copy, and its block.
    pub(crate) fn newest(path: &Path, bytes: &[u8]) -> Result<(Self, usize)> {
        let Some(rest) = bytes.strip_prefix(&MAGIC) else {
            return Err(Error::NotAnIndex { path: path.to_owned() });
        };
        let version = rest.first_chunk().map_or(0, |&version| u32::from_le_bytes(version));
        if version > FORMAT_VERSION {
            return Err(Error::NewerVersion { path: path.to_owned(), version });
        }
        if bytes.len() < BODY {
            return Err(Error::damaged(path, bytes.len(), "the file is cut short"));
        }
        let copies = (0..2).filter_map(|copy| Some((Self::copy(bytes, copy)?, copy)));
        let newest = copies.max_by_key(|(header, _)| header.generation);
        newest
            .ok_or_else(|| Error::damaged(path, 0, "both copies of the header fail their checksum"))
    }
}
