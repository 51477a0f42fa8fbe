//! The bytes of a Parquet file, read by position from many threads into buffers that are reused.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

use crate::table::scan::lock;

/// The most buffers that wait to be used again.
const SPARE_BUFFERS: usize = 16;

#[derive(Clone)]
pub(super) struct Storage {
    file: Arc<File>,
    size: u64,
    /// Fresh memory for each page costs more than to read and unpack it.
    spare: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl Storage {
    pub(super) fn new(file: File) -> io::Result<Self> {
        Ok(Self { size: file.metadata()?.len(), file: Arc::new(file), spare: Arc::default() })
    }

    /// So many bytes, all of which `fill` must write.
    pub(super) fn bytes(
        &self,
        length: usize,
        fill: impl FnOnce(&mut [u8]) -> Result<()>,
    ) -> Result<Bytes> {
        let mut spare = lock(&self.spare);
        let fitting = spare.iter().rposition(|bytes| (length..=4 * length).contains(&bytes.len()));
        let reused = fitting.map(|at| spare.remove(at));
        drop(spare);
        let mut bytes = reused.unwrap_or_else(|| vec![0; length + length / 8]);
        fill(&mut bytes[..length])?;
        Ok(Bytes::from_owner(Lent { bytes, spare: self.spare.clone() }).slice(..length))
    }
}

struct Lent {
    bytes: Vec<u8>,
    spare: Arc<Mutex<Vec<Vec<u8>>>>,
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        let mut spare = lock(&self.spare);
        if spare.len() == SPARE_BUFFERS {
            spare.remove(0);
        }
        spare.push(std::mem::take(&mut self.bytes));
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
        let mut stream = Stream { file: self.file.clone(), at: start };
        self.bytes(length, |bytes| Ok(stream.read_exact(bytes)?))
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
