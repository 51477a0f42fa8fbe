//! Feeding points to a file a batch at a time.

use std::path::Path;
use std::{fmt, ops};

use slantwise_tree::check_points;

use crate::engine::Engine;
use crate::error::Result;
use crate::write::{Insertion, Update};
use crate::{FileOptions, IndexFile, Weights};

/// How far [`FileWriter::finish_with`] has come, in points written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The points whose trees are written.
    pub done: usize,
    /// The new points, and the old ones that are rebuilt with them.
    pub total: usize,
}

/// One build or insert, of as many batches as you like. Nothing shows in the file before
/// [`finish`](Self::finish), and dropping the writer leaves the file as it was. Other writers of the
/// file, in this process too, wait until then.
///
/// ```
/// use slantwise_disk::{FileOptions, FileWriter};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("points.slw");
/// let mut writer = FileWriter::create(&path, &FileOptions::default().memory(256 << 20))?;
/// for batch in 0..3 {
///     writer.push(&[[f64::from(batch), 0.0], [f64::from(batch), 1.0]], None)?;
/// }
/// assert_eq!(writer.finish()?.len(), 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct FileWriter<const D: usize>(pub(crate) Insertion);

impl<const D: usize> FileWriter<D> {
    /// Begins a new file, which will replace any at that path.
    ///
    /// # Errors
    /// The options do not suit each other or the dimension, or the folder cannot be written.
    pub fn create(path: impl AsRef<Path>, options: &FileOptions) -> Result<Self> {
        check_points::<D>(&[])?;
        Ok(Self(Insertion::new(Update::create(path.as_ref(), Engine::new::<D>(), options)?)))
    }

    /// Begins an insert into a file.
    ///
    /// # Errors
    /// As for [`IndexFile::open`], or the file cannot be written.
    pub fn append(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self(Insertion::new(Update::open(path.as_ref(), Engine::new::<D>())?)))
    }

    /// Adds a batch, and returns its rows.
    ///
    /// # Errors
    /// A number is not finite, the weights do not match the points or the file, or the rows run out:
    /// the batch is then left out. After a failure to write a scratch file, every call fails.
    pub fn push(
        &mut self,
        points: &[[f64; D]],
        weights: Option<&Weights>,
    ) -> Result<ops::Range<usize>> {
        check_points(points)?;
        self.0.push(points.as_flattened(), weights)
    }

    /// Passes over row numbers, for records that are left out.
    ///
    /// # Errors
    /// The rows run out.
    pub fn skip(&mut self, rows: usize) -> Result<()> {
        self.0.skip(rows)
    }

    /// The row that the next point gets.
    pub fn next_row(&self) -> usize {
        self.0.next_row()
    }

    /// Builds the trees, commits them and opens the result.
    ///
    /// # Errors
    /// The file cannot be written, or a part that had to be rebuilt is damaged. The file then holds
    /// its old state. A flush that fails after the commit is a [`IndexFile::flush_failure`] instead.
    pub fn finish(self) -> Result<IndexFile<D>> {
        self.finish_with(|_| {})
    }

    /// [`finish`](Self::finish), with a call before the first tree and after each.
    pub fn finish_with(self, mut progress: impl FnMut(Progress)) -> Result<IndexFile<D>> {
        self.0.finish(&mut progress).and_then(IndexFile::published)
    }
}

impl<const D: usize> fmt::Debug for FileWriter<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("FileWriter").field("dimension", &D).finish_non_exhaustive()
    }
}
