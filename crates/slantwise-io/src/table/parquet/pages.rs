//! The pages of a Parquet column, with the sizes that they claim checked before anything is allocated.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};

use super::storage::{Storage, Stream};

/// No codec but zstd, which touches only the memory that it fills, packs more tightly than this.
const GREATEST_RATIO: u64 = 1100;

/// A page may always be this large, whatever its column says.
const SMALL_PAGE: u64 = 16 << 20;

/// The most strings in a page whose lengths are decoded at once.
const DELTA_VALUES: u64 = 1 << 26;

pub(super) fn column(
    storage: &Storage,
    chunk: &ColumnChunkMetaData,
    rows: usize,
) -> Result<ColumnReader> {
    let ratio =
        if let Compression::ZSTD(_) = chunk.compression() { u64::MAX } else { GREATEST_RATIO };
    let most = ratio.saturating_mul(chunk.byte_range().1.min(storage.len()));
    let greatest_page = most.min(chunk.uncompressed_size().max(0) as u64).max(SMALL_PAGE);
    let source = Arc::new(Chunk { storage: storage.clone(), greatest_page });
    // Snappy is so fast that it pays to unpack it here, into memory that is reused.
    let is_snappy = chunk.compression() == Compression::SNAPPY;
    let codec = if is_snappy { Compression::UNCOMPRESSED } else { chunk.compression() };
    let packed = chunk.clone().into_builder().set_compression(codec).build()?;
    let reader = SerializedPageReader::new(source.clone(), &packed, rows, None)?;
    let column = chunk.column_descr_ptr();
    let levels = usize::from(column.max_rep_level() > 0) + usize::from(column.max_def_level() > 0);
    Ok(get_column_reader(column, Box::new(Pages { reader, source, is_snappy, levels })))
}

fn too_large() -> ParquetError {
    ParquetError::General("a page claims to hold more than it can".into())
}

/// Takes a number in groups of seven bits, the lowest first.
fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let groups = bytes.split_off(..bytes.iter().take(10).position(|&byte| byte < 0x80)? + 1)?;
    Some(groups.iter().rev().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7f)))
}

/// The storage, for the pages of one column of one row group.
struct Chunk {
    storage: Storage,
    greatest_page: u64,
}

impl Length for Chunk {
    fn len(&self) -> u64 {
        self.storage.len()
    }
}

impl ChunkReader for Chunk {
    type T = Header;

    fn get_read(&self, start: u64) -> Result<Header> {
        Ok(Header { bytes: self.storage.get_read(start)?, greatest_page: Some(self.greatest_page) })
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        self.storage.get_bytes(start, length)
    }
}

/// A stream that is read only if a page's header is at its start.
struct Header {
    bytes: BufReader<Stream>,
    /// Until it has been checked.
    greatest_page: Option<u64>,
}

impl Read for Header {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // In Thrift's compact form a header starts with two integer fields: the type, and the size
        // once unpacked, doubled.
        if let Some(greatest) = self.greatest_page.take()
            && let [0x15, _, 0x15, size @ ..] = self.bytes.fill_buf()?
            && varint(&mut &*size).is_none_or(|size| size / 2 > greatest)
        {
            return Err(io::Error::other("a page claims to be larger than its column"));
        }
        self.bytes.read(buffer)
    }
}

struct Pages {
    reader: SerializedPageReader<Chunk>,
    source: Arc<Chunk>,
    is_snappy: bool,
    /// How many lists of levels come before the values.
    levels: usize,
}

impl Pages {
    fn unpack(&self, page: &mut Page) -> Result<()> {
        let (bytes, start) = match page {
            Page::DataPageV2 { is_compressed: false, .. } => return Ok(()),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        };
        let (levels, packed) = bytes.split_at_checked(start).ok_or_else(too_large)?;
        let length = snap::raw::decompress_len(packed)?;
        if length as u64 > self.source.greatest_page {
            return Err(too_large());
        }
        *bytes = self.source.storage.bytes(start + length, |unpacked| {
            unpacked[..start].copy_from_slice(levels);
            if length > 0 {
                snap::raw::Decoder::new().decompress(packed, &mut unpacked[start..])?;
            }
            Ok(())
        })?;
        Ok(())
    }

    /// `None` if a count in the page, for which the decoder would allocate, cannot be true.
    fn check_counts(&self, page: &Page) -> Option<()> {
        let (mut bytes, count) = (&page.buffer()[..], u64::from(page.num_values()));
        let lists = match page.encoding() {
            _ if page.is_dictionary_page() => {
                return (count <= bytes.len() as u64 + 2).then_some(());
            }
            Encoding::DELTA_LENGTH_BYTE_ARRAY => 1,
            Encoding::DELTA_BYTE_ARRAY => 2,
            _ => return Some(()),
        };
        if let Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } = *page {
            bytes.split_off(..def_levels_byte_len as usize + rep_levels_byte_len as usize)?;
        } else {
            for _ in 0..self.levels {
                let (length, rest) = bytes.split_first_chunk()?;
                bytes = rest.get(u32::from_le_bytes(*length) as usize..)?;
            }
        }
        for list in (0..lists).rev() {
            if bytes.is_empty() {
                break;
            }
            let [block, parts, values, _first] = [(); 4].map(|()| varint(&mut bytes));
            let mut left =
                values.filter(|&values| values <= count.min(DELTA_VALUES))?.saturating_sub(1);
            let in_part = block?.checked_div(parts?).filter(|&size| size > 0)?;
            // A block has its least difference, the width of each part, and the parts in use.
            while list > 0 && left > 0 {
                varint(&mut bytes)?;
                for &width in bytes.split_off(..usize::try_from(parts?).ok()?)? {
                    let bits = if left > 0 { in_part.checked_mul(width.into())? } else { 0 };
                    bytes.split_off(..usize::try_from(bits / 8).ok()?)?;
                    left = left.saturating_sub(in_part);
                }
            }
        }
        Some(())
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.reader.get_next_page()? else { return Ok(None) };
        if self.is_snappy {
            self.unpack(&mut page)?;
        }
        self.check_counts(&page).map(|()| Some(page)).ok_or_else(too_large)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.reader.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.reader.at_record_boundary()
    }
}
