//! Starting and stopping.

use std::fs;
use std::io::{self, Seek};
use std::path::Path;
use std::sync::{Arc, Mutex};

use slantwise_query::io::{Cause, ReadOptions, Source, Table};
use slantwise_query::{Data, Result};

use crate::Settings;
use crate::server::Server;
use crate::session::{Session, in_place};

/// A running explorer. Dropping it stops the server.
#[derive(Debug)]
pub struct Explorer(Server);

impl Explorer {
    /// Reads the points and starts to serve them, on threads of its own. The index is built meanwhile.
    ///
    /// `data` is called again for each column that is chosen and each region whose records are
    /// saved, and must give the same records each time.
    ///
    /// # Errors
    /// The data cannot be read or has no two numeric columns, the zones do not fit it, or the port
    /// is not free.
    pub fn start(
        data: impl Fn() -> Result<Data<'static>> + Send + Sync + 'static,
        settings: Settings,
    ) -> Result<Self> {
        let (port, embeddable) = (settings.port, settings.embeddable);
        let failure = |error| in_place(error, &format!("127.0.0.1:{port}"));
        let listener = Server::bind(port).map_err(failure)?;
        let session = Session::start(Box::new(data), settings)?;
        Server::start(listener, session, embeddable).map(Self).map_err(failure)
    }

    /// As [`start`](Self::start), on a table or an index file. A pipe, or `-` for standard input, is
    /// kept in a temporary file. A file that changes later is refused, and never mixed with what was
    /// read of it.
    ///
    /// # Errors
    /// As for [`start`](Self::start).
    pub fn open(path: impl AsRef<Path>, options: ReadOptions, settings: Settings) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        if name == "-" {
            return Self::spool("standard input".into(), &mut io::stdin(), options, settings);
        }
        let failure = |error| in_place(error, &name);
        let metadata = fs::metadata(path).map_err(failure)?;
        if !metadata.is_file() && !metadata.is_dir() {
            let mut pipe = fs::File::open(path).map_err(failure)?;
            return Self::spool(name, &mut pipe, options, settings);
        }
        // The caller may change its working directory.
        let path = std::path::absolute(path).map_err(failure)?;
        let stamp = |metadata: fs::Metadata| (metadata.len(), metadata.modified().ok());
        let first = Some(stamp(metadata));
        let open = move || {
            if fs::metadata(&path).ok().map(stamp) == first {
                return Data::open(&path, &options);
            }
            let cause = Cause::Value("the file has changed; start the explorer again".into());
            Err(slantwise_query::io::Error::from(cause).in_file(&name).into())
        };
        Self::start(open, settings)
    }

    fn spool(
        name: String,
        input: &mut dyn io::Read,
        options: ReadOptions,
        settings: Settings,
    ) -> Result<Self> {
        let copy =
            tempfile::tempfile().and_then(|mut copy| io::copy(input, &mut copy).map(|_| copy));
        let copy = Arc::new(Mutex::new(copy.map_err(|error| in_place(error, &name))?));
        let open = move || {
            let reader = Shared { file: copy.clone(), position: 0 };
            Ok(Table::new(Source::new(&name, reader, &options))?.into())
        };
        Self::start(open, settings)
    }

    /// The address of the page. Whoever has it can read the data.
    pub fn address(&self) -> &str {
        self.0.address()
    }
}

/// One of several readers of a file that has no name, and so is gone however the process ends.
struct Shared {
    file: Arc<Mutex<fs::File>>,
    position: u64,
}

impl io::Read for Shared {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = crate::scene::lock(&self.file);
        file.seek(io::SeekFrom::Start(self.position))?;
        file.read(buffer).inspect(|&length| self.position += length as u64)
    }
}
