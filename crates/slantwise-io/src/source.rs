//! Opens an input, unwraps it, and tells text from the binary formats by content.

use std::fmt;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use tempfile::TempPath;

use crate::binary::{Bytes, Stored};
use crate::bundle::{self, Bundle};
use crate::error::excerpt;
use crate::options::Context;
use crate::{Error, Observer, ReadOptions, Result, limits};

/// A named stream of bytes and the options to read it with.
pub struct Source {
    pub(crate) bytes: Bytes,
    pub(crate) context: Context,
    /// Set while `bytes` is exactly the content of a regular file, for formats that need to seek.
    pub(crate) path: Option<PathBuf>,
    pub(crate) origin: Origin,
    /// The bytes that have been read before any gzip is unpacked.
    packed: Arc<AtomicU64>,
    container: Option<Container>,
}

pub(crate) enum Origin {
    Stream,
    /// A file of a folder or an archive, by its name there.
    Member(Bundle, String),
    /// A whole folder, which has no bytes of its own.
    Folder(PathBuf),
    #[cfg(feature = "zip")]
    Workbook(Arc<bundle::Archive>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Container {
    Text,
    Npy,
    Parquet,
    Arrow,
    Shapefile,
    GeoPackage,
    FlatGeobuf,
    Las,
    Xlsx,
    /// A folder whose files make one table.
    Parts,
}

impl Source {
    /// Opens a file or a folder, or standard input if `path` is `-`.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if path == Path::new("-") {
            return Ok(Self::new("standard input", io::stdin(), options));
        }
        let name = path.display().to_string();
        if path.is_dir() {
            let origin = Origin::Folder(path.to_owned());
            return Ok(Self { origin, ..Self::new(&name, io::empty(), options) });
        }
        let origin =
            path.parent().zip(path.file_name()).map_or(Origin::Stream, |(folder, file)| {
                Origin::Member(
                    Bundle::Folder(folder.to_owned()),
                    file.to_string_lossy().into_owned(),
                )
            });
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| Error::from(error).in_file(&name))?;
        let size = metadata.is_file().then_some(metadata.len());
        Ok(Self {
            path: size.map(|_| path.to_owned()),
            origin,
            ..Self::sized(name, Box::new(file), size, options)
        })
    }

    /// Wraps any reader. Messages call it `name`.
    pub fn new(name: &str, reader: impl Read + Send + 'static, options: &ReadOptions) -> Self {
        Self::sized(name.to_owned(), Box::new(reader), None, options)
    }

    pub(crate) fn sized(
        name: String,
        inner: Bytes,
        total: Option<u64>,
        options: &ReadOptions,
    ) -> Self {
        let (observer, packed) = (options.observer.clone(), Arc::new(AtomicU64::new(0)));
        let bytes = Box::new(Counted { inner, observer, read: packed.clone(), total });
        let context = Context { name, options: options.clone() };
        Self { bytes, context, path: None, origin: Origin::Stream, packed, container: None }
    }

    /// The first `count` bytes, or all if there are fewer. They stay in the stream.
    pub(crate) fn peek(&mut self, count: u64) -> Result<Vec<u8>> {
        let mut head = Vec::new();
        self.bytes.by_ref().take(count).read_to_end(&mut head)?;
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = Box::new(Cursor::new(head.clone()).chain(rest));
        Ok(head)
    }

    /// Unwraps gzip, folders and archives, and says what is inside.
    pub(crate) fn container(&mut self) -> Result<Container> {
        if let Some(container) = self.container {
            return Ok(container);
        }
        let container = self.unwrap().map_err(|error| error.in_file(&self.context.name))?;
        let has_layers = [Container::GeoPackage, Container::Xlsx, Container::Parts];
        if let Some(layer) =
            self.context.options.layer.take_if(|_| !has_layers.contains(&container))
        {
            let message =
                format!("ignoring the name {}: this file has no layers or sheets", excerpt(&layer));
            self.context.warn(Error::columns(message));
        }
        self.container = Some(container);
        Ok(container)
    }

    fn unwrap(&mut self) -> Result<Container> {
        if let Origin::Folder(path) = &self.origin {
            let folder = Bundle::Folder(path.clone());
            let names = folder.names()?;
            let is_layer = |name: &String| ["shp", "gpkg"].contains(&&*bundle::ending(name));
            if self.context.options.layer.is_none() && !names.iter().any(is_layer) {
                return Ok(Container::Parts);
            }
            *self = folder.choose(names, &self.context)?;
        }
        self.strip_gzip()?;
        let foreign = match self.peek(16)?.as_slice() {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => return Ok(Container::Npy),
            [b'P', b'A', b'R', b'1', next, ..] if *next < b' ' && *next != b'\t' => {
                return Ok(Container::Parquet);
            }
            [0, 0, 0x27, 0x0a, ..] | [3 | 0x83, _, 1..=12, 1..=31, ..]
                if ["shx", "dbf"].contains(&&*bundle::ending(&self.context.name)) =>
            {
                "a part of a shapefile; give the .shp file"
            }
            [0, 0, 0x27, 0x0a, ..] => return Ok(Container::Shapefile),
            b"SQLite format 3\0" => return Ok(Container::GeoPackage),
            [b'f', b'g', b'b', _, b'f', b'g', b'b', 0..9, ..] => return Ok(Container::FlatGeobuf),
            head @ [b'L', b'A', b'S', b'F', ..] if head.contains(&0) => return Ok(Container::Las),
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] | [0xff, 0xff, 0xff, 0xff, ..] => {
                return Ok(Container::Arrow);
            }
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => return self.unzip(),
            [b'F', b'E', b'A', b'1', 0, ..] => "Feather of version 1; save it as version 2",
            [0x89, b'S', b'L', b'W', b'I', b'S', b'E', b'\n', ..] => {
                "an index file, which can only be the data, as an uncompressed file"
            }
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                "an old or encrypted spreadsheet; save it as xlsx or CSV"
            }
            [0x1f, 0x8b, ..]
            | [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
                "compressed otherwise than once with gzip; unpack it"
            }
            _ => return Ok(Container::Text),
        };
        Err(Error::unsupported(format!("this is {foreign}")))
    }

    fn strip_gzip(&mut self) -> Result<()> {
        if self.peek(2)? == [0x1f, 0x8b] {
            let packed = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
            self.bytes = Box::new(Gzip(flate2::read::MultiGzDecoder::new(packed)));
            self.path = None;
        }
        Ok(())
    }

    #[cfg(feature = "zip")]
    fn unzip(&mut self) -> Result<Container> {
        let file = self.stored()?;
        let archive = Arc::new(bundle::Archive::new(&self.context.name, file)?);
        if archive.is_workbook() {
            self.origin = Origin::Workbook(archive);
            return Ok(Container::Xlsx);
        }
        if archive.names().any(|name| name == "mimetype") {
            return Err(Error::unsupported("this is an OpenDocument file; save it as xlsx or CSV"));
        }
        if matches!(self.origin, Origin::Member(Bundle::Archive(_), _)) {
            return Err(Error::unsupported("this is an archive inside an archive; unpack it"));
        }
        let archive = Bundle::Archive(archive);
        *self = archive.choose(archive.names()?, &self.context)?;
        self.unwrap()
    }

    #[cfg(not(feature = "zip"))]
    fn unzip(&mut self) -> Result<Container> {
        Err(Error::unsupported(
            "this is a zip archive or a spreadsheet, and the `zip` feature is not built in",
        ))
    }

    /// The file beside this one that has the same name and this ending, in either letter case.
    pub(crate) fn sibling(&self, ending: &str) -> Result<Option<Self>> {
        let Origin::Member(bundle, name) = &self.origin else { return Ok(None) };
        let options = self.context.options.clone();
        let Some(name) = bundle.find(&format!("{}.{ending}", bundle::stem(name))) else {
            return Ok(None);
        };
        let mut sibling = bundle.open(&name, &options)?;
        sibling.strip_gzip().map_err(|error| error.in_file(&sibling.context.name))?;
        Ok(Some(sibling))
    }

    /// A path at which the content can be read in any order. A stream is copied to a temporary file
    /// for it, which lasts as long as the second value.
    pub(crate) fn on_disk(&mut self) -> Result<(PathBuf, Option<TempPath>)> {
        if let Some(path) = &self.path {
            return Ok((path.clone(), None));
        }
        let mut copy = tempfile::NamedTempFile::new()?;
        self.copy_to(copy.as_file_mut())?;
        Ok((copy.path().to_owned(), Some(copy.into_temp_path())))
    }

    /// The content as a file, to which a stream is copied first.
    pub(crate) fn file(&mut self) -> Result<File> {
        if let Some(path) = &self.path {
            return Ok(File::open(path)?);
        }
        let mut copy = tempfile::tempfile()?;
        self.copy_to(&mut copy).map(|()| copy)
    }

    /// As [`Self::file`]. The stream can still be read from its start.
    pub(crate) fn stored(&mut self) -> Result<Stored> {
        let stored = Stored::new(self.file()?)?;
        if self.path.is_none() {
            self.bytes = Box::new(stored.clone());
        }
        Ok(stored)
    }

    fn copy_to(&mut self, file: &mut File) -> Result<()> {
        let mut size = 0;
        loop {
            match io::copy(&mut self.bytes.by_ref().take(1 << 20), file)? {
                0 => return Ok(()),
                count => size += count,
            }
            limits::check_unpacked(size, self.packed.load(Ordering::Relaxed))?;
        }
    }
}

impl Container {
    pub(crate) fn not_built_in(self) -> Error {
        let format = format!("{self:?}");
        let feature = format.to_lowercase();
        Error::unsupported(format!("this is {format}, and the `{feature}` feature is not built in"))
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
    observer: Option<Arc<dyn Observer>>,
    read: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        let read = self.read.fetch_add(count as u64, Ordering::Relaxed) + count as u64;
        self.observer.iter().for_each(|observer| observer.progress(read, self.total));
        Ok(count)
    }
}
