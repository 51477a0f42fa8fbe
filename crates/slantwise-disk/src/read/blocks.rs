//! The one door to a file's blocks, which checks them and can count them.

use std::cell::RefCell;
use std::collections::HashSet;
use std::ops;
use std::sync::atomic::Ordering::Relaxed;

use bytemuck::{AnyBitPattern, pod_read_unaligned, try_cast_slice};

use super::Snapshot;
use crate::Error;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, BODY, Extent, PageEntry};

/// The blocks that a query has read.
pub(crate) type Trace = RefCell<HashSet<usize>>;

#[derive(Clone, Copy)]
pub(crate) struct Blocks<'a> {
    pub(crate) snapshot: &'a Snapshot,
    /// With a trace, every block is read as if for the first time, and so is its checksum.
    pub(crate) trace: Option<&'a Trace>,
}

impl<'a> Blocks<'a> {
    #[cold]
    pub(crate) fn damaged(self, offset: usize, cause: &'static str) -> Error {
        Error::damaged(&self.snapshot.path, offset, cause)
    }

    /// Some items of a section.
    #[inline]
    pub(crate) fn slice<T: AnyBitPattern>(
        self,
        extent: &Extent,
        section: usize,
        items: ops::Range<usize>,
    ) -> Result<&'a [T]> {
        let bytes = self.bytes(extent, section, items, size_of::<T>())?;
        try_cast_slice(bytes).map_err(|_| self.damaged(extent.offset, "a section is misaligned"))
    }

    #[inline]
    pub(crate) fn item<T: AnyBitPattern>(
        self,
        extent: &Extent,
        section: usize,
        at: usize,
    ) -> Result<&'a T> {
        Ok(&self.slice(extent, section, at..at.wrapping_add(1))?[0])
    }

    /// The bytes of some items of a section, each `width` bytes long.
    #[inline]
    pub(crate) fn bytes(
        self,
        extent: &Extent,
        section: usize,
        items: ops::Range<usize>,
        width: usize,
    ) -> Result<&'a [u8]> {
        let holds = |section: &&ops::Range<usize>| {
            items.start <= items.end && items.end.saturating_mul(width) <= section.len()
        };
        let Some(section) = extent.sections.get(section).filter(holds) else {
            return Err(self.damaged(extent.offset, "a link points outside its section"));
        };
        let (start, length) = (section.start + items.start * width, items.len() * width);
        if length > 0 {
            for block in start / BLOCK_SIZE..(start + length).div_ceil(BLOCK_SIZE) {
                if !self.is_known(extent.offset / BLOCK_SIZE + block) {
                    self.check_block(extent, block)?;
                }
            }
        }
        Ok(self.snapshot.raw(extent.offset + start, length))
    }

    /// Checks every block of an extent, and returns them with their checksums and padding.
    pub(crate) fn whole(self, extent: &Extent) -> Result<&'a [u8]> {
        if extent.is_absent() {
            return Ok(&[]);
        }
        (0..extent.length.div_ceil(BLOCK_SIZE))
            .try_for_each(|block| self.check_block(extent, block))?;
        Ok(self.snapshot.raw(extent.offset, extent.footprint()))
    }

    /// The page of marks that an entry points to, if it points to one.
    #[inline]
    pub(crate) fn page(self, entry: &PageEntry) -> Result<Option<&'a [u8]>> {
        let offset = usize::try_from(entry.offset).unwrap_or(usize::MAX);
        if offset == 0 {
            return Ok(None);
        }
        if !(BODY..self.snapshot.length()).contains(&offset) || !offset.is_multiple_of(BLOCK_SIZE) {
            return Err(self.damaged(0, "a page of marks lies outside the file"));
        }
        if !self.is_known(offset / BLOCK_SIZE) {
            self.check(offset, BLOCK_SIZE, entry.checksum)?;
        }
        Ok(Some(self.snapshot.raw(offset, BLOCK_SIZE)))
    }

    #[inline]
    fn is_known(self, block: usize) -> bool {
        match self.trace {
            None => self.snapshot.checked[block / 64].load(Relaxed) >> (block % 64) & 1 != 0,
            Some(_) => false,
        }
    }

    #[cold]
    fn check_block(self, extent: &Extent, block: usize) -> Result<()> {
        let (start, entry) = (block * BLOCK_SIZE, extent.offset + extent.length + 4 * block);
        if let Some(trace) = self.trace {
            trace.borrow_mut().insert(entry / BLOCK_SIZE);
        }
        let checksum = pod_read_unaligned(self.snapshot.raw(entry, 4));
        self.check(extent.offset + start, BLOCK_SIZE.min(extent.length - start), checksum)
    }

    #[cold]
    fn check(self, offset: usize, length: usize, checksum: u32) -> Result<()> {
        let block = offset / BLOCK_SIZE;
        if let Some(trace) = self.trace {
            trace.borrow_mut().insert(block);
        }
        let (word, bit) = (&self.snapshot.checked[block / 64], 1 << (block % 64));
        if word.load(Relaxed) & bit == 0 {
            if crc32fast::hash(self.snapshot.raw(offset, length)) != checksum {
                return Err(self.damaged(offset, "a block fails its checksum"));
            }
            word.fetch_or(bit, Relaxed);
        }
        Ok(())
    }
}
