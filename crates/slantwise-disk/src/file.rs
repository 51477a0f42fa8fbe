//! An open index file.

use std::path::Path;
use std::sync::Arc;
use std::{fmt, ops};

use slantwise_geometry::probe::{InstructionSet, bits};
use slantwise_tree::Tree;

use crate::engine::{Engine, is_valid};
use crate::error::Result;
use crate::read::{Snapshot, verify};
use crate::records::Records;
use crate::write::{self, Commit, Update};
use crate::{Error, FileOptions, FileSummary, FileWriter, Weights};

/// All that a file holds, in order of row.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contents<const D: usize> {
    /// The row of each point.
    pub rows: Vec<usize>,
    /// The points.
    pub points: Vec<[f64; D]>,
    /// The weight of each point, if the file has weights.
    pub weights: Option<Weights>,
}

/// An index file, mapped and searched in place.
///
/// It shows the state that the file had when it was opened, whatever other writers do, until its
/// own next update or [`refresh`](Self::refresh). A block is checked when it is first read, so any
/// query may fail with [`Error::Damaged`]. While it is open, no other program may truncate the file
/// or overwrite it in place; replacing or deleting it is safe. A clone shares the mapping.
///
/// An update is atomic: after an error the file is as it was, and otherwise it has the new state,
/// durably unless there is a [`flush_failure`](Self::flush_failure). It waits for any other writer
/// of the file.
#[derive(Clone)]
pub struct IndexFile<const D: usize> {
    pub(crate) snapshot: Arc<Snapshot>,
    pub(crate) instructions: InstructionSet,
    flush_failure: Option<Error>,
}

impl<const D: usize> IndexFile<D> {
    /// Opens a file, reading only its header and its directory.
    ///
    /// # Errors
    /// It cannot be read, is not an index, is damaged, or has a newer version or another dimension.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::of(Arc::new(Snapshot::open(path.as_ref())?.with_dimension(D)?)))
    }

    fn of(snapshot: Arc<Snapshot>) -> Self {
        Self { snapshot, instructions: InstructionSet::best(), flush_failure: None }
    }

    pub(crate) fn published(commit: Commit) -> Result<Self> {
        let mut index = Self::of(commit.snapshot.clone());
        index.publish(commit).map(|()| index)
    }

    fn publish(&mut self, commit: Commit) -> Result<()> {
        self.flush_failure = commit.publish(&mut self.snapshot)?;
        Ok(())
    }

    /// Why the last write through this value may not survive a power cut: it was committed, and
    /// every reader sees it, but the disk did not confirm it. Do not repeat that write.
    pub fn flush_failure(&self) -> Option<&Error> {
        self.flush_failure.as_ref()
    }

    /// Indexes points in a new file, which atomically replaces any at that path. Their rows are their
    /// places in the slice. Weights that the options do not name are called `weight`.
    ///
    /// # Errors
    /// As for [`FileWriter::create`], [`FileWriter::push`] and [`FileWriter::finish`].
    pub fn create(
        path: impl AsRef<Path>,
        points: &[[f64; D]],
        weights: Option<&Weights>,
        options: &FileOptions,
    ) -> Result<Self> {
        let mut writer = FileWriter::create(path, &named(options, weights))?;
        writer.push(points, weights)?;
        writer.finish()
    }

    /// As [`create`](Self::create), from a tree that is built already, in `O(n)` time. The weights
    /// are in order of row.
    ///
    /// # Errors
    /// As for [`create`](Self::create).
    pub fn save(
        path: impl AsRef<Path>,
        tree: &Tree<D>,
        weights: Option<&Weights>,
        options: &FileOptions,
    ) -> Result<Self> {
        if tree.top().next().is_none() {
            return Self::create(path, tree.points(), weights, options);
        }
        let update = Update::create(path.as_ref(), Engine::new::<D>(), &named(options, weights))?;
        write::save(update, tree, weights).and_then(Self::published)
    }

    /// Adds points, and returns their rows, which go on from the highest ever given. Each point
    /// costs `O(log² n)` time, amortised; the rest of the file is not rewritten.
    ///
    /// # Errors
    /// As for [`FileWriter::append`], [`FileWriter::push`] and [`FileWriter::finish`].
    pub fn insert(
        &mut self,
        points: &[[f64; D]],
        weights: Option<&Weights>,
    ) -> Result<ops::Range<usize>> {
        let mut writer = FileWriter::append(self.path())?;
        let rows = writer.push(points, weights)?;
        self.publish(writer.0.finish(&mut |_| {})?)?;
        Ok(rows)
    }

    /// Removes rows, and returns how many distinct ones they were. Other rows keep their numbers.
    /// Each row costs `O(log n)` blocks, amortised.
    ///
    /// # Errors
    /// A row is not in the index, or the file cannot be read or written. Nothing is removed then.
    pub fn remove(&mut self, rows: &[usize]) -> Result<usize> {
        let (commit, removed) =
            write::remove(Update::open(self.path(), Engine::new::<D>())?, rows)?;
        self.publish(commit)?;
        Ok(removed)
    }

    /// Moves on to the file's latest state.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn refresh(&mut self) -> Result<()> {
        self.snapshot = Self::open(self.path())?.snapshot;
        Ok(())
    }

    /// Reads all of the file and checks every checksum; the tree's links, rows, counts and totals;
    /// and in exact arithmetic that each point lies in its cells. Of another [`Structure`] it checks
    /// the checksums and the copies of the points, but does not prove the geometry.
    ///
    /// [`Structure`]: crate::Structure
    ///
    /// # Errors
    /// The first damage found.
    pub fn validate(&self) -> Result<()> {
        verify(&self.snapshot, is_valid::<D>)
    }

    /// The path that it was opened by; made absolute if the working directory has changed since,
    /// so that it still names this file.
    pub fn path(&self) -> &Path {
        let Snapshot { path, location, .. } = &*self.snapshot;
        if std::path::absolute(path).is_ok_and(|now| now == *location) { path } else { location }
    }

    /// The number of points, without the removed.
    pub fn len(&self) -> usize {
        self.snapshot.directory.live()
    }

    /// Whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its names, sizes and structure.
    pub fn summary(&self) -> FileSummary {
        FileSummary::of(&self.snapshot)
    }

    /// The vector instructions that queries use: the processor's best, unless they were set.
    pub fn instructions(&self) -> InstructionSet {
        self.instructions
    }

    /// Makes queries use other vector instructions.
    pub fn set_instructions(&mut self, instructions: InstructionSet) {
        self.instructions = instructions;
    }

    /// The number of leaves. It reads every node, and fails if one is damaged.
    pub fn leaf_count(&self) -> Result<usize> {
        count_leaves(&self.snapshot)
    }

    /// Reads every point into memory. It fails if one is damaged.
    pub fn contents(&self) -> Result<Contents<D>> {
        let Records { coordinates, rows, weights, .. } = load(&self.snapshot)?;
        let rows = rows.iter().map(|&row| row as usize).collect();
        Ok(Contents { rows, points: coordinates.as_chunks().0.to_vec(), weights })
    }
}

fn named(options: &FileOptions, weights: Option<&Weights>) -> FileOptions {
    let weight = options.weight.clone().or_else(|| weights.map(|_| "weight".to_owned()));
    FileOptions { weight, ..options.clone() }
}

fn load(snapshot: &Snapshot) -> Result<Records> {
    let directory = &snapshot.directory;
    let mut all = Records::new(directory.dimension);
    all.weights = directory.options.weight.as_ref().map(|_| match directory.has_floats {
        true => Weights::Floats(Vec::new()),
        false => Weights::Integers(Vec::new()),
    });
    for view in snapshot.runs(None) {
        view.for_each_live(&[], &mut |records| {
            all.extend(records);
            Ok(())
        })?;
    }
    let mut order: Vec<(u32, u32)> = all.rows.iter().copied().zip(0..=u32::MAX).collect();
    order.sort_unstable();
    Ok(all.pick(&order.iter().map(|&(_, at)| at as usize).collect::<Vec<_>>()))
}

fn count_leaves(snapshot: &Snapshot) -> Result<usize> {
    let mut leaves = 0;
    for view in snapshot.runs(None) {
        let mut stack = vec![view.root()?];
        while let Some(links) = stack.pop() {
            for lane in bits(links.live) {
                match links.inner.get(lane) {
                    Some(below) => stack.push(view.node(below, links.positions(lane))?),
                    None => leaves += 1,
                }
            }
        }
    }
    Ok(leaves)
}

impl<const D: usize> fmt::Debug for IndexFile<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("IndexFile").field(&self.path()).field(&self.summary()).finish()
    }
}
