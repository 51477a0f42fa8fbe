//! Output that appears whole or not at all, and never in the place of an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;
use tempfile::{NamedTempFile, SpooledTempFile};

use super::spool::IN_MEMORY;
use crate::{Error, Result};

/// Where a result goes. A regular file is written beside its place and moved there by
/// [`Self::commit`]; dropping the destination before that leaves the place as it was.
#[derive(Debug)]
pub struct Destination {
    name: String,
    sink: BufWriter<Sink>,
    withheld: Option<BufWriter<SpooledTempFile>>,
}

#[derive(Debug)]
enum Sink {
    Standard(io::Stdout),
    /// A device or a pipe, which cannot be replaced.
    Special(File),
    Temporary(NamedTempFile, PathBuf),
}

impl Destination {
    /// Standard output if `path` is `None` or `-`. Refuses a path that is one of `inputs` under any
    /// name, where `-` stands for standard input.
    pub fn create(path: Option<&Path>, inputs: &[&Path]) -> Result<Self> {
        let (name, sink) = match path.filter(|&path| path != Path::new("-")) {
            None => ("standard output".to_owned(), Sink::Standard(io::stdout())),
            Some(path) => {
                let name = path.display().to_string();
                let sink = refuse_overwriting(path, inputs).and_then(|()| Ok(open(path)?));
                (name.clone(), sink.map_err(|error| error.in_file(&name))?)
            }
        };
        Ok(Self { name, sink: BufWriter::with_capacity(1 << 16, sink), withheld: None })
    }

    /// From here on, holds back what goes to standard output, a pipe or a device until
    /// [`Self::commit`]: in memory, and past a few megabytes in a temporary file.
    pub fn withhold(&mut self) {
        if self.withheld.is_none() && !matches!(self.sink.get_ref(), Sink::Temporary(..)) {
            self.withheld = Some(BufWriter::new(SpooledTempFile::new(IN_MEMORY)));
        }
    }

    /// What messages call the destination.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Flushes the output and, for a regular file, moves it into place.
    pub fn commit(self) -> Result<()> {
        let Self { name, mut sink, withheld } = self;
        let finish = || {
            if let Some(withheld) = withheld {
                let mut withheld = withheld.into_inner()?;
                withheld.rewind()?;
                io::copy(&mut withheld, &mut sink)?;
            }
            match sink.into_inner()? {
                Sink::Temporary(file, path) => {
                    file.as_file().sync_all()?;
                    file.persist(path).map(drop).map_err(|failure| failure.error)
                }
                mut other => other.flush(),
            }
        };
        finish().map_err(|error: io::Error| Error::from(error).in_file(&name))
    }
}

/// Fails if `path` is a regular file that one of `inputs` names too, through links or not.
pub fn refuse_overwriting(path: &Path, inputs: &[&Path]) -> Result<()> {
    let is_input = |input: &&Path| match input.to_str() {
        Some("-") => Handle::stdin()
            .is_ok_and(|input| Handle::from_path(path).is_ok_and(|output| output == input)),
        // Opening a named pipe to compare it would block.
        _ => input.is_file() && same_file::is_same_file(path, input).unwrap_or(false),
    };
    if path.is_file() && inputs.iter().any(is_input) {
        let message = "the output would overwrite an input; choose another name";
        return Err(Error::unsupported(message).in_file(&path.display().to_string()));
    }
    Ok(())
}

fn open(path: &Path) -> io::Result<Sink> {
    let existing = fs::metadata(path).ok();
    // `/dev/stdout` may lead to a regular file that the shell has opened.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file())
        || path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout")
    {
        return File::options().append(true).open(path).map(Sink::Special);
    }
    if existing.as_ref().is_some_and(|metadata| metadata.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // Through a symbolic link, replace the file and keep the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // `File::create_new` gives the usual permissions, where a temporary file would get private ones.
    let file = tempfile::Builder::new()
        .prefix(".slantwise-")
        .make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    Ok(Sink::Temporary(file, path))
}

impl Sink {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Standard(out) => out,
            Self::Special(file) => file,
            Self::Temporary(file, _) => file.as_file_mut(),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

impl Write for Destination {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.withheld {
            Some(withheld) => withheld.write_all(bytes).map_err(super::spool::in_temporary),
            None => self.sink.write_all(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}
