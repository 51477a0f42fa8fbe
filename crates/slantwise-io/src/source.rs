//! Opens an input, unwraps gzip, and tells text from the binary formats by content.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::options::Context;
use crate::{Error, Observer, ReadOptions, Result};

pub(crate) type Bytes = Box<dyn Read + Send>;

/// A named stream of bytes and the options to read it with.
pub struct Source {
    pub(crate) bytes: Bytes,
    pub(crate) context: Context,
    /// Set while `bytes` is exactly the content of a regular file, for formats that need to seek.
    pub(crate) path: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Text,
    Npy,
    Parquet,
}

impl Source {
    /// Opens a file, or standard input if `path` is `-`.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::new("standard input", io::stdin(), options));
        }
        let name = path.display().to_string();
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| Error::from(error).in_file(&name))?;
        let size = metadata.is_file().then_some(metadata.len());
        Ok(Self {
            path: size.map(|_| path.to_owned()),
            ..Self::sized(name, Box::new(file), size, options)
        })
    }

    /// Wraps any reader. Messages call it `name`.
    pub fn new(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) -> Self {
        Self::sized(name.to_owned(), Box::new(reader), None, options)
    }

    fn sized(name: String, inner: Bytes, total: Option<u64>, options: &ReadOptions) -> Self {
        let bytes = match options.observer.clone() {
            Some(observer) => Box::new(Counted { inner, observer, read: 0, total }),
            None => inner,
        };
        Self { bytes, context: Context { name, options: options.clone() }, path: None }
    }

    /// The first `count` bytes, or all if there are fewer. They stay in the stream.
    pub(crate) fn peek(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.bytes.by_ref().take(count).read_to_end(&mut head)?;
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }

    /// Strips gzip and says what is inside.
    pub(crate) fn container(&mut self) -> Result<Container> {
        if self.peek(2)? == [0x1f, 0x8b] {
            let packed = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
            self.bytes = Box::new(Gzip(flate2::read::MultiGzDecoder::new(packed)));
            self.path = None;
        }
        let foreign = match self.peek(8)?.as_slice() {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => return Ok(Container::Npy),
            [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && *next != b'\t' => {
                return Ok(Container::Parquet);
            }
            [b'P', b'K', 3, 4, ..] => {
                "a zip archive or a spreadsheet; unpack it, or export it as CSV"
            }
            b"\x89SLWISE\n" => "an index file, which can only be the data, as an uncompressed file",
            [0xd0, 0xcf, 0x11, 0xe0, ..] => "a spreadsheet; export it as CSV",
            [0, 0, 0x27, 0x0a, ..] => "a shapefile; export it as GeoJSON",
            b"SQLite f" => "a GeoPackage or another SQLite database; export it as GeoJSON or CSV",
            [b'L', b'A', b'S', b'F', _, 0, ..] => "a LAS point cloud; export it as XYZ",
            [0x1f, 0x8b, ..]
            | [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                "compressed otherwise than once with gzip; unpack it"
            }
            _ => return Ok(Container::Text),
        };
        Err(Error::unsupported(format!("this is {foreign}")))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.context.name).finish_non_exhaustive()
    }
}

/// Says in each error that it came from unpacking.
struct Gzip(flate2::read::MultiGzDecoder<Bytes>);

impl Read for Gzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0
            .read(buffer)
            .map_err(|error| io::Error::new(error.kind(), format!("cannot unpack gzip: {error}")))
    }
}

struct Counted {
    inner: Bytes,
    observer: Arc<dyn Observer>,
    read: u64,
    total: Option<u64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        self.read += count as u64;
        self.observer.progress(self.read, self.total);
        Ok(count)
    }
}
