//! An index of points, in memory or in a file, with the dimension as a value.

use std::any::Any;
use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use slantwise_index::disk::{Verb, Weights};
use slantwise_index::{FileSummary, IndexFile, InstructionSet, Method, Tree};
use slantwise_tree::parallel;

use super::Extent;
use super::tables::{self, Tables};
use crate::dimension::{points, with_dimension};
use crate::stats::timed;
use crate::{Cost, Error, Options, Plan, Ranges, Result, Stats};

/// An index of points in 1 to [`MAX_DIMENSION`](crate::MAX_DIMENSION) dimensions. A clone shares it.
///
/// In memory a row is a position among the points that were given. A file has its own rows.
/// Every search fails if the ranges have another dimension, or if a file is damaged.
#[derive(Clone)]
pub struct Index {
    /// An [`Engine`] of that dimension.
    engine: Arc<dyn Any + Send + Sync>,
    dimension: usize,
    len: usize,
    method: Option<Method>,
    pub(super) tables: Option<Arc<dyn Tables>>,
    pub(super) build_time: Duration,
    pub(super) is_on_globe: bool,
    pub(super) extent: Arc<OnceLock<Extent>>,
    /// The position of each row in a tree, once it has been needed.
    pub(super) positions: Arc<OnceLock<Vec<u32>>>,
}

pub(crate) enum Engine<const D: usize> {
    Memory(Arc<Tree<D>>),
    File(IndexFile<D>),
}

/// Evaluates one of two bodies with the index's own dimension as `$constant`.
macro_rules! with_engine {
    ($index:expr, $constant:ident, $tree:pat => $memory:expr, $file:pat => $stored:expr $(,)?) => {
        $crate::dimension::with_dimension!($index.dimension(), $constant => {
            match $index.engine::<$constant>()? {
                $crate::engine::index::Engine::Memory($tree) => $memory,
                $crate::engine::index::Engine::File($file) => $stored,
            }
        })
    };
}

pub(crate) use with_engine;

impl Index {
    /// Builds a tree over a copy of some coordinates, point after point.
    ///
    /// # Errors
    /// A coordinate is not finite, the last point is cut short, or the dimension, the plan or the
    /// leaf size does not suit a tree.
    pub fn new(dimension: usize, coordinates: &[f64], options: &Options) -> Result<Self> {
        let mut build_time = Duration::ZERO;
        let has_tables = options.plan == Plan::WangTables;
        if has_tables {
            tables::check_dimension(dimension)?;
        }
        let build = || -> Result<Self> {
            let index = with_dimension!(dimension, D => {
                let index = options.builder::<D>()?.build(points::<D>(coordinates)?)?;
                Ok(Self::of(Some(index.method()), Engine::Memory(Arc::new(index.into_tree()))))
            })?;
            Ok(Self { tables: has_tables.then(|| tables::build(&index)).transpose()?, ..index })
        };
        let index = timed(&mut build_time, || options.step("building the index", build))?;
        Ok(Self { build_time, ..index })
    }

    /// Maps an index file, to search it in place.
    ///
    /// # Errors
    /// It cannot be read, is no index file, is damaged, or has too many dimensions.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        with_dimension!(FileSummary::read(path)?.dimension, D => {
            Ok(Self::of(None, Engine::File(IndexFile::<D>::open(path)?)))
        })
    }

    pub(crate) fn of<const D: usize>(method: Option<Method>, engine: Engine<D>) -> Self {
        let len = match &engine {
            Engine::Memory(tree) => tree.len(),
            Engine::File(file) => file.len(),
        };
        let (engine, extent) = (Arc::new(engine), Arc::default());
        Self {
            engine,
            dimension: D,
            len,
            method,
            tables: None,
            build_time: Duration::ZERO,
            is_on_globe: false,
            extent,
            positions: Arc::default(),
        }
    }

    pub(crate) fn engine<const D: usize>(&self) -> Result<&Engine<D>> {
        self.engine.downcast_ref().ok_or_else(|| {
            Error::value(format!("this needs points with {D} coordinates, not {}", self.dimension))
        })
    }

    /// The tree, for searches and pictures of your own.
    ///
    /// # Errors
    /// The dimension is not `D`, or the index is a file.
    pub fn tree<const D: usize>(&self) -> Result<&Arc<Tree<D>>> {
        match self.engine()? {
            Engine::Memory(tree) => Ok(tree),
            Engine::File(_) => Err(Error::value("this needs an index in memory")),
        }
    }

    /// A file that is searched with other instructions. A tree got its own when it was built.
    pub(crate) fn with_instructions(&self, instructions: InstructionSet) -> Self {
        let changed = || {
            with_engine!(self, D, _ => Ok(self.clone()), file => {
                let mut file = file.clone();
                file.set_instructions(instructions);
                Ok(Self::of(None, Engine::File(file)))
            })
        };
        changed().unwrap_or_else(|_: Error| self.clone())
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of points.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The method of a tree in memory.
    pub fn method(&self) -> Option<Method> {
        self.method
    }

    /// What a file says of itself.
    pub fn summary(&self) -> Option<FileSummary> {
        let summary = || with_engine!(self, D, _ => Ok(None), file => Ok(Some(file.summary())));
        Result::ok(summary()).flatten()
    }

    /// Its sizes and its build time. Counting a file's leaves reads every node, so they are 0 unless
    /// `counts_leaves`.
    pub fn stats(&self, counts_leaves: bool) -> Result<Stats> {
        let (method, instructions, leaves, index_bytes) = with_engine!(self, D,
            tree => {
                let method = self.method.unwrap_or_default().name();
                Ok((method, tree.instructions(), tree.leaf_count(), tree.bytes()))
            },
            file => {
                let (summary, set) = (file.summary(), file.instructions());
                let leaves = if counts_leaves { file.leaf_count()? } else { 0 };
                Ok((summary.structure.name(), set, leaves, summary.bytes as usize))
            },
        )?;
        let (method, index_bytes) = match &self.tables {
            Some(tables) => (Plan::WangTables.name(), index_bytes + tables.heap_bytes()),
            None => (method, index_bytes),
        };
        let Self { dimension, len: points, build_time, .. } = *self;
        let sizes = Stats { dimension, points, leaves, index_bytes, ..Stats::default() };
        Ok(Stats { method, simd: instructions.name(), build_time, ..sizes })
    }

    /// The rows in rising order, their coordinates, and a file's weights.
    pub fn contents(&self) -> Result<(Vec<usize>, Vec<f64>, Option<Weights>)> {
        with_engine!(self, D,
            tree => {
                let mut points = vec![[0.0; D]; tree.len()];
                let placed = tree.rows().iter().zip(tree.points());
                placed.for_each(|(&row, &point)| points[row as usize] = point);
                Ok(((0..tree.len()).collect(), points.into_flattened(), None))
            },
            file => {
                let contents = file.contents()?;
                Ok((contents.rows, contents.points.into_flattened(), contents.weights))
            },
        )
    }

    /// How many points are in each range.
    pub fn count(&self, ranges: &Ranges) -> Result<Vec<usize>> {
        if self.tables.is_some() {
            let counts = self.add_up(ranges, &|position| position as i128)?;
            return Ok(counts.into_iter().map(|count| count as usize).collect());
        }
        with_engine!(self, D,
            tree => Ok(tree.count_batch(ranges.typed::<D>()?)),
            file => Ok(file.count_batch(ranges.typed::<D>()?)?),
        )
    }

    /// Whether each range holds a point.
    pub fn any(&self, ranges: &Ranges) -> Result<Vec<bool>> {
        if self.tables.is_some() {
            return Ok(self.count(ranges)?.into_iter().map(|count| count > 0).collect());
        }
        with_engine!(self, D,
            tree => Ok(tree.any_batch(ranges.typed::<D>()?)),
            file => Ok(file.any_batch(ranges.typed::<D>()?)?),
        )
    }

    /// The rows in one of the ranges, rising. It panics if there is no such range.
    pub fn report(&self, ranges: &Ranges, range: usize) -> Result<Vec<usize>> {
        let mut rows = match self.by_tables(ranges, range)? {
            Some((parts, _)) => self.rows_of(&parts),
            None => with_engine!(self, D,
                tree => Ok(tree.report(&ranges.typed::<D>()?[range])),
                file => Ok(file.report(&ranges.typed::<D>()?[range])?),
            ),
        }?;
        rows.sort_unstable();
        Ok(rows)
    }

    /// The work that each range takes. In memory it is that of a count, whatever the verb.
    pub fn costs(&self, ranges: &Ranges, verb: Verb) -> Result<Vec<Cost>> {
        let cost = |range: usize| {
            if let Some((_, cost)) = self.by_tables(ranges, range)? {
                return Ok(Cost { table_lookups: cost.leaves_crossed, ..cost.into() });
            }
            with_engine!(self, D,
                tree => Ok(tree.cost(&ranges.typed::<D>()?[range]).into()),
                file => Ok(file.cost_of(verb, &ranges.typed::<D>()?[range])?.into()),
            )
        };
        parallel::map_indices(ranges.len(), cost).into_iter().collect()
    }
}

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Index({} points in {} dimensions)", self.len, self.dimension)
    }
}
