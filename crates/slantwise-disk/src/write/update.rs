//! One atomic change of a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use bytemuck::bytes_of;
use crc32fast::Hasher;

use super::commit::Commit;
use super::device;
use super::lock::{Draft, Locked, Target};
use super::output::Output;
use super::pile::Sorter;
use crate::engine::Engine;
use crate::error::Result;
use crate::format::{BLOCK_SIZE, BODY, Directory, Header, Run};
use crate::read::Snapshot;
use crate::{Error, FileOptions};

/// The right to write a file, and the state that it will be given.
pub(crate) struct Update {
    path: PathBuf,
    location: PathBuf,
    target: Target,
    pub(super) engine: Engine,
    /// The new state, whose runs are those of `old` until the commit.
    pub(super) directory: Directory,
    /// `None` for a new file.
    pub(super) old: Option<Snapshot>,
    draft: Option<Draft>,
    locked: Option<Locked>,
}

/// What writes the runs of a new state.
pub(super) struct Stage<'a> {
    pub(super) output: Output<'a>,
    pub(super) update: &'a Update,
    /// Whether the output is a new file, to which old runs must be copied.
    pub(super) is_draft: bool,
}

impl Update {
    pub(crate) fn create(path: &Path, engine: Engine, options: &FileOptions) -> Result<Self> {
        options.check(engine.dimension)?;
        let target = Target::new(path).map_err(Error::io(path, "write the index"))?;
        let (locked, draft) = target.replace().map_err(Error::io(path, "write the index"))?;
        let directory = Directory {
            dimension: engine.dimension,
            options: options.clone(),
            has_floats: false,
            next_row: 0,
            runs: Vec::new(),
        };
        Ok(Self {
            path: path.to_owned(),
            location: std::path::absolute(path).map_err(Error::io(path, "write the index"))?,
            target,
            engine,
            directory,
            old: None,
            draft: Some(draft),
            locked,
        })
    }

    pub(crate) fn open(path: &Path, engine: Engine) -> Result<Self> {
        let fail = || Error::io(path, "open the index for writing");
        let target = Target::new(path).map_err(fail())?;
        let locked = target.lock().map_err(fail())?;
        let old = Snapshot::of_file(path, &locked.file)?.with_dimension(engine.dimension)?;
        target.tidy();
        let (path, directory) = (path.to_owned(), old.directory.clone());
        Ok(Self {
            path,
            location: old.location.clone(),
            target,
            engine,
            directory,
            old: Some(old),
            draft: None,
            locked: Some(locked),
        })
    }

    pub(super) fn sorter(&self) -> Sorter {
        Sorter::new(&self.path, self.target.folder(), self.engine, &self.directory.options)
    }

    /// The number of this commit, which is also the group of the runs that it adds.
    pub(super) fn generation(&self) -> u64 {
        self.old.as_ref().map_or(1, |old| old.header.generation.saturating_add(1))
    }

    /// Writes the runs that `write` returns, which keep `kept` bytes of the old state. If more than
    /// half as much would be left unused, they go to a new file; the updates that left it behind pay
    /// for the copy.
    pub(super) fn commit(
        mut self,
        kept: usize,
        write: &mut dyn FnMut(&mut Stage<'_>) -> Result<Vec<Run>>,
    ) -> Result<Commit> {
        let fail = || Error::io(&self.path, "write the index");
        if let (Some(old), Some(Locked { file, .. })) = (&self.old, &self.locked) {
            let size = file.metadata().map_err(fail())?.len() as usize;
            if size.saturating_sub(BODY + kept) <= kept / 2 {
                return self.append(old, file, size, write);
            }
        }
        let draft = match self.draft.take() {
            Some(draft) => draft,
            None => self.target.draft().map_err(fail())?,
        };
        let file = &draft.locked.file;
        let header =
            self.stage(Output::new(&self.path, file, BODY, Hasher::new())?, true, write)?;
        (0..2).try_for_each(|copy| write_header(file, copy, &header)).map_err(fail())?;
        Ok(Commit::renaming(self.snapshot(file, &header)?, draft, self.locked))
    }

    fn snapshot(&self, file: &File, header: &Header) -> Result<Snapshot> {
        let mut snapshot = Snapshot::with_head(&self.path, file, block_of(header).repeat(2))?;
        snapshot.location.clone_from(&self.location);
        Ok(snapshot)
    }

    fn stage<'a>(
        &'a self,
        output: Output<'a>,
        is_draft: bool,
        write: &mut dyn FnMut(&mut Stage<'_>) -> Result<Vec<Run>>,
    ) -> Result<Header> {
        let mut stage = Stage { output, update: self, is_draft };
        let directory = Directory { runs: write(&mut stage)?, ..self.directory.clone() };
        stage.output.finish(&directory, self.generation())
    }

    fn append(
        &self,
        old: &Snapshot,
        file: &File,
        size: usize,
        write: &mut dyn FnMut(&mut Stage<'_>) -> Result<Vec<Run>>,
    ) -> Result<Commit> {
        let fail = || Error::io(&self.path, "write the index");
        // What an interrupted update left is skipped and not overwritten, as a reader may have been
        // shown it by a header that was then withdrawn.
        let body = checksum_to_end(file, &old.header).map_err(fail())?;
        let staged = Output::new(&self.path, file, size, body)
            .and_then(|output| self.stage(output, false, write))
            .and_then(|header| device::flush(file).map_err(fail()).map(|()| header))
            .and_then(|header| Ok((self.snapshot(file, &header)?, header)));
        let (snapshot, header) = staged.inspect_err(|_| drop(device::truncate(file, size)))?;
        // The copy that is not relied on goes first, so that one is intact at every moment.
        let commit =
            |copy, header| write_header(file, copy, header).and_then(|()| device::flush(file));
        if let Err(error) = commit(1 - old.copy, &header) {
            // If the header cannot be withdrawn either, readers may find the update there.
            let stays = commit(1 - old.copy, &old.header).is_err()
                && Snapshot::of_file(&self.path, file)
                    .is_ok_and(|now| now.header.generation == header.generation);
            if !stays {
                return Err(fail()(error));
            }
            return Ok(Commit::done(
                snapshot,
                Some(Error::io(&self.path, "flush the index")(error)),
            ));
        }
        // The update is durable now. The second copy keeps damage to the first from bringing the old
        // state back; failing to write it must not make the caller repeat the update.
        let _ = commit(old.copy, &header).or_else(|_| commit(old.copy, &header));
        Ok(Commit::done(snapshot, None))
    }
}

fn block_of(header: &Header) -> [u8; BLOCK_SIZE] {
    let mut block = [0; BLOCK_SIZE];
    block[..Header::SIZE].copy_from_slice(bytes_of(header));
    block
}

fn write_header(file: &File, copy: usize, header: &Header) -> io::Result<()> {
    device::write(file, copy * BLOCK_SIZE, &block_of(header))
}

/// The body's checksum, carried on over the bytes that follow the committed ones.
fn checksum_to_end(mut file: &File, header: &Header) -> io::Result<Hasher> {
    let (mut hasher, mut buffer) =
        (Hasher::new_with_initial(header.body_checksum), [0; 8 * BLOCK_SIZE]);
    file.seek(SeekFrom::Start(header.length))?;
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok(hasher),
            Ok(read) => hasher.update(&buffer[..read]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
