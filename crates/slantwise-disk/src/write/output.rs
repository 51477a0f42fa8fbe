//! Appending extents and pages to a file's body.

use std::fs::File;
use std::path::Path;

use bytemuck::{Zeroable, cast_slice};
use crc32fast::Hasher;

use super::device;
use crate::Error;
use crate::error::Result;
use crate::format::{ALIGNMENT, BLOCK_SIZE, Directory, Extent, Header, PageEntry};

const BUFFER: usize = 1 << 16;

pub(super) struct Output<'a> {
    path: &'a Path,
    file: &'a File,
    /// Where the buffer goes.
    written: usize,
    buffer: Vec<u8>,
    /// Of the body so far, with the buffer.
    body: Hasher,
}

impl<'a> Output<'a> {
    /// Goes on from `offset`, up to which the body has this checksum.
    pub(super) fn new(path: &'a Path, file: &'a File, offset: usize, body: Hasher) -> Result<Self> {
        let mut output = Self { path, file, written: offset, buffer: Vec::new(), body };
        output.pad()?;
        Ok(output)
    }

    fn position(&self) -> usize {
        self.written + self.buffer.len()
    }

    fn push(&mut self, bytes: &[u8]) -> Result<()> {
        self.body.update(bytes);
        if self.buffer.len() + bytes.len() > BUFFER {
            self.drain()?;
        }
        if bytes.len() > BUFFER {
            return self.write(bytes);
        }
        self.buffer.extend_from_slice(bytes);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        device::write(self.file, self.written, bytes)
            .map_err(Error::io(self.path, "write the index"))?;
        self.written += bytes.len();
        Ok(())
    }

    fn drain(&mut self) -> Result<()> {
        let buffer = std::mem::take(&mut self.buffer);
        if buffer.is_empty() { Ok(()) } else { self.write(&buffer) }
    }

    fn pad(&mut self) -> Result<()> {
        self.push(
            &[0; BLOCK_SIZE][..self.position().next_multiple_of(BLOCK_SIZE) - self.position()],
        )
    }

    /// Writes bytes in blocks of their own, and returns their offset.
    pub(super) fn blocks(&mut self, bytes: &[u8]) -> Result<usize> {
        let offset = self.position();
        self.push(bytes)?;
        self.pad()?;
        Ok(offset)
    }

    pub(super) fn page(&mut self, page: &[u8]) -> Result<PageEntry> {
        Ok(PageEntry {
            offset: self.blocks(page)? as u64,
            checksum: crc32fast::hash(page),
            reserved: 0,
        })
    }

    pub(super) fn extent(&mut self, sections: &[&[u8]]) -> Result<Extent> {
        let mut extent = Extent { offset: self.position(), ..Extent::default() };
        let (mut checksums, mut block) = (Vec::new(), Hasher::new());
        for &section in sections {
            extent.sections.push(extent.length..extent.length + section.len());
            let padding = section.len().next_multiple_of(ALIGNMENT) - section.len();
            for mut bytes in [section, &[0; ALIGNMENT][..padding]] {
                self.push(bytes)?;
                while !bytes.is_empty() {
                    let room = BLOCK_SIZE - extent.length % BLOCK_SIZE;
                    let (now, later) = bytes.split_at(room.min(bytes.len()));
                    block.update(now);
                    if now.len() == room {
                        checksums.push(std::mem::take(&mut block).finalize());
                    }
                    (extent.length, bytes) = (extent.length + now.len(), later);
                }
            }
        }
        if !extent.length.is_multiple_of(BLOCK_SIZE) {
            checksums.push(block.finalize());
        }
        self.blocks(cast_slice(&checksums))?;
        Ok(extent)
    }

    /// Writes the directory, and returns the header that would commit it.
    pub(super) fn finish(mut self, directory: &Directory, generation: u64) -> Result<Header> {
        let (bytes, mut header) = (directory.encode(), Header::zeroed());
        header.generation = generation;
        header.directory_offset = self.blocks(&bytes)? as u64;
        header.directory_length = bytes.len() as u64;
        header.directory_checksum = crc32fast::hash(&bytes);
        self.drain()?;
        header.length = self.written as u64;
        header.body_checksum = self.body.finalize();
        Ok(header.sealed())
    }
}
