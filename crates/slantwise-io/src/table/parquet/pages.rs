//! The bytes and pages of a Parquet file, read from many threads, with the sizes in headers checked
//! before anything is allocated for them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::column::reader::{ColumnReader, get_column_reader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length, SerializedPageReader};

/// No codec but zstd, which touches only the memory that it fills, packs more tightly than this.
const GREATEST_RATIO: u64 = 1100;

/// A page may always be this large, whatever its column says.
const SMALL_PAGE: u64 = 16 << 20;

/// A file that is read by position.
#[derive(Clone)]
pub(super) struct Storage {
    file: Arc<File>,
    size: u64,
}

impl Storage {
    pub(super) fn new(file: File) -> io::Result<Self> {
        Ok(Self { size: file.metadata()?.len(), file: Arc::new(file) })
    }

    pub(super) fn column(&self, chunk: &ColumnChunkMetaData, rows: usize) -> Result<ColumnReader> {
        let ratio =
            if let Compression::ZSTD(_) = chunk.compression() { u64::MAX } else { GREATEST_RATIO };
        let most = (chunk.uncompressed_size().max(0) as u64)
            .min(ratio.saturating_mul(chunk.byte_range().1.min(self.size)));
        let checked =
            Arc::new(Chunk { storage: self.clone(), greatest_page: most.max(SMALL_PAGE) });
        let pages = SerializedPageReader::new(checked, chunk, rows, None)?;
        Ok(get_column_reader(chunk.column_descr_ptr(), Box::new(Pages(pages))))
    }
}

impl Length for Storage {
    fn len(&self) -> u64 {
        self.size
    }
}

impl ChunkReader for Storage {
    type T = BufReader<Stream>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        Ok(BufReader::with_capacity(512, Stream { file: self.file.clone(), at: start }))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.size {
            return Err(ParquetError::EOF("a page lies past the end of the file".into()));
        }
        let mut bytes = vec![0; length];
        Stream { file: self.file.clone(), at: start }.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

pub(super) struct Stream {
    file: Arc<File>,
    at: u64,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        #[cfg(unix)]
        let count = std::os::unix::fs::FileExt::read_at(&*self.file, buffer, self.at)?;
        #[cfg(windows)]
        let count = std::os::windows::fs::FileExt::seek_read(&*self.file, buffer, self.at)?;
        // Such a system has one thread.
        #[cfg(not(any(unix, windows)))]
        let count = io::Seek::seek(&mut &*self.file, io::SeekFrom::Start(self.at))
            .and_then(|_| (&*self.file).read(buffer))?;
        self.at += count as u64;
        Ok(count)
    }
}

/// The storage, for the pages of one column of one row group.
struct Chunk {
    storage: Storage,
    greatest_page: u64,
}

impl Length for Chunk {
    fn len(&self) -> u64 {
        self.storage.size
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
        // once unpacked, doubled and in groups of seven bits.
        if let Some(greatest) = self.greatest_page.take()
            && let [0x15, _, 0x15, size @ ..] = self.bytes.fill_buf()?
        {
            let length = size.iter().take(5).take_while(|&&byte| byte >= 0x80).count() + 1;
            let groups = size.iter().take(length).rev();
            if groups.fold(0, |size, &byte| size << 7 | u64::from(byte & 0x7f)) / 2 > greatest {
                return Err(io::Error::other("a page claims to be larger than its column"));
            }
        }
        self.bytes.read(buffer)
    }
}

struct Pages(SerializedPageReader<Chunk>);

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. })
                if num_values as usize > buf.len() + 2 =>
            {
                Err(ParquetError::General(
                    "a dictionary claims more values than it has bytes".into(),
                ))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.0.at_record_boundary()
    }
}
