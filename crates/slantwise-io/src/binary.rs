//! What the readers of binary formats share.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, Once, PoisonError};

use crate::{Error, Result, limits};

pub(crate) type Bytes = Box<dyn Read + Send>;

/// A stream that knows its position, and in which an early end is an error.
pub(crate) struct Input {
    bytes: BufReader<Bytes>,
    offset: u64,
}

impl Input {
    /// `bytes` start at this `offset` of their file.
    pub(crate) fn new(bytes: Bytes, offset: u64) -> Self {
        Self { bytes: BufReader::with_capacity(1 << 16, bytes), offset }
    }

    pub(crate) fn offset(&self) -> u64 {
        self.offset
    }

    pub(crate) fn is_at_end(&mut self) -> Result<bool> {
        Ok(self.bytes.fill_buf()?.is_empty())
    }

    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (mut array, mut filled) = ([0; N], 0);
        self.pass(N as u64, &mut |bytes| {
            array[filled..][..bytes.len()].copy_from_slice(bytes);
            filled += bytes.len();
            Ok(())
        })?;
        Ok(array)
    }

    /// Appends `count` bytes. The buffer grows as they arrive, so a false count allocates nothing.
    pub(crate) fn append(&mut self, count: u64, buffer: &mut Vec<u8>) -> Result<()> {
        self.pass(count, &mut |bytes| {
            buffer.try_reserve(bytes.len()).map_err(io::Error::from)?;
            buffer.extend_from_slice(bytes);
            Ok(())
        })
    }

    /// Appends a record whose size comes from the file.
    pub(crate) fn record(&mut self, size: u64, buffer: &mut Vec<u8>) -> Result<()> {
        if size > limits::RECORD_BYTES as u64 {
            return Err(Error::limit(limits::RECORD_BYTES, "bytes in a record"));
        }
        self.append(size, buffer)
    }

    pub(crate) fn skip(&mut self, count: u64) -> Result<()> {
        self.pass(count, &mut |_| Ok(()))
    }

    /// Reads to the end, which also makes gzip and zip check their sums. Returns the bytes passed.
    pub(crate) fn finish(&mut self) -> Result<u64> {
        Ok(io::copy(&mut self.bytes, &mut io::sink())?)
    }

    fn pass(&mut self, mut count: u64, take: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        while count > 0 {
            let ready = self.bytes.fill_buf()?;
            let length = (ready.len() as u64).min(count) as usize;
            if length == 0 {
                return Err(cut_short(self.offset));
            }
            take(&ready[..length])?;
            self.bytes.consume(length);
            self.offset += length as u64;
            count -= length as u64;
        }
        Ok(())
    }
}

pub(crate) fn cut_short(offset: u64) -> Error {
    Error::syntax(format!("the file is cut short at byte {offset}"))
}

pub(crate) fn damaged(offset: u64, cause: impl std::fmt::Display) -> Error {
    Error::syntax(format!("the file is damaged near byte {offset}: {cause}"))
}

/// The `N` bytes at an offset that is known to lie inside.
#[inline]
pub(crate) fn at<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    let mut array = [0; N];
    array.copy_from_slice(&bytes[offset..][..N]);
    array
}

/// A file in which each clone has a position of its own.
#[derive(Clone)]
pub(crate) struct Stored {
    file: Arc<Mutex<File>>,
    len: u64,
    position: u64,
}

impl Stored {
    pub(crate) fn new(file: File) -> Result<Self> {
        Ok(Self { len: file.metadata()?.len(), file: Arc::new(Mutex::new(file)), position: 0 })
    }

    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// The bytes from `offset` on.
    pub(crate) fn input(&self, offset: u64) -> Input {
        let position = offset.min(self.len);
        Input::new(Box::new(Self { position, ..self.clone() }), position)
    }
}

impl Read for Stored {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Stored {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// Decoders assert on some damaged files. That becomes an error, and the panic hook is kept from
/// announcing it; every other panic still reaches the hook that was set before.
pub(crate) fn guarded<T>(format: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    static WRAP_HOOK: Once = Once::new();
    thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });
    WRAP_HOOK.call_once(|| {
        let announce = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !DECODING.get() {
                announce(panic);
            }
        }));
    });
    let outer = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    DECODING.set(outer);
    outcome.unwrap_or_else(|_| Err(Error::syntax(format!("the {format} file is damaged"))))
}
