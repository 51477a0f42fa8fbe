//! How a question is answered. Nothing here changes an answer.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use slantwise_index::{
    Construction, FanOut, InstructionSet, Method, PointIndex, PointIndexBuilder,
};

use crate::{Error, Result};

/// Which engine answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Plan {
    /// The planner chooses, for each batch of points.
    #[default]
    Auto,
    /// The ranges are indexed, and the points read past them once.
    Stream,
    /// All points are held in memory and indexed by this method.
    Tree(Method),
    /// [`Method::Wang`] with leaves of four points, whose [tables](slantwise_index::LeafTables) settle halfspaces and their
    /// intersections, in up to four dimensions. Other ranges scan the leaves, which is faster.
    WangTables,
}

impl Plan {
    /// Every plan that has a name of its own.
    pub fn all() -> impl Iterator<Item = Self> {
        let trees = Method::ALL.iter().filter(|&&method| method != Method::Auto);
        [Self::Auto, Self::Stream]
            .into_iter()
            .chain(trees.copied().map(Self::Tree))
            .chain([Self::WangTables])
    }

    /// The name that [`FromStr`] reads, as on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Stream => "stream",
            Self::Tree(method) => method.name(),
            Self::WangTables => "wang-tables",
        }
    }

    /// The method for a job that needs a tree.
    ///
    /// # Errors
    /// The plan is [`Plan::Stream`].
    pub fn method(self) -> Result<Method> {
        match self {
            Self::Auto => Ok(Method::Auto),
            Self::Tree(method) => Ok(method),
            Self::WangTables => Ok(Method::Wang),
            Self::Stream => Err(Error::Question(
                "the method `stream` answers only which points lie in ranges; this needs a tree"
                    .into(),
            )),
        }
    }
}

impl FromStr for Plan {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|plan| plan.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            let names = names.join(", ");
            Error::Question(format!("there is no method `{name}`; the methods are {names}"))
        })
    }
}

/// Hears from a question while it runs, on any of its threads.
pub trait Watcher: fmt::Debug + Send + Sync {
    /// The work goes on, but the user should know of this.
    fn warning(&self, warning: &slantwise_io::Error);

    /// A long step without a known length begins, such as building a tree. `None` ends it.
    fn step(&self, _what: Option<&'static str>) {}

    /// Whether to stop with [`Error::Cancelled`]. It is asked between batches.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// What a question may keep in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The values of the column that records are grouped by: 2^20.
    pub groups: usize,
    /// The pairs of a range and a group: 2^24.
    pub grouped_rows: usize,
    /// The bytes of the values that medians and distinct counts keep: 4 GiB.
    pub value_bytes: usize,
    /// The bytes of hits that a report keeps before it spills them to a temporary file: 48 MiB.
    pub report_bytes: usize,
    /// The points that the planner puts aside before it gives them a tree: 2^24.
    pub held_points: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            groups: 1 << 20,
            grouped_rows: 1 << 24,
            value_bytes: usize::try_from(1_u64 << 32).unwrap_or(1 << 30),
            report_bytes: 48 << 20,
            held_points: 1 << 24,
        }
    }
}

/// The options of a question. They change its cost, never its answer.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which engine answers.
    pub plan: Plan,
    /// The seed of a tree's random choices.
    pub seed: u64,
    /// The most points in a leaf of a tree.
    pub leaf_size: Option<usize>,
    /// How finely [`Method::Polynomial`] divides a node.
    pub fan_out: FanOut,
    /// How the methods with simplex cells find their cuttings; see [`PointIndexBuilder::cutting`].
    pub cutting: Option<Construction>,
    /// The vector instructions; the processor's best by default.
    pub instructions: InstructionSet,
    /// Whether [`Stats`](crate::Stats) gets the cost of each range, which takes a search of its own.
    pub measures_costs: bool,
    /// What may be kept in memory.
    pub limits: Limits,
    /// Who hears of warnings and long steps.
    pub watcher: Option<Arc<dyn Watcher>>,
}

impl Options {
    /// The default options, with this plan.
    pub fn with_plan(plan: Plan) -> Self {
        Self { plan, ..Self::default() }
    }

    /// Whether they ask for the tree that an index file has, so that it can be searched in place.
    pub fn suits_files(&self) -> bool {
        matches!(self.plan, Plan::Auto | Plan::Tree(Method::Auto | Method::Chan))
            && self.leaf_size.is_none()
    }

    /// The builder of a tree with these options.
    ///
    /// # Errors
    /// The plan is [`Plan::Stream`].
    pub fn builder<const D: usize>(&self) -> Result<PointIndexBuilder<D>> {
        let builder = PointIndex::builder().method(self.plan.method()?).seed(self.seed);
        let builder = builder.fan_out(self.fan_out).instructions(self.instructions);
        let builder = self.cutting.into_iter().fold(builder, PointIndexBuilder::cutting);
        let leaf_size = self.leaf_size.or((self.plan == Plan::WangTables).then_some(4));
        Ok(leaf_size.into_iter().fold(builder, PointIndexBuilder::leaf_size))
    }

    pub(crate) fn warn(&self, warning: slantwise_io::Error) {
        self.watcher.iter().for_each(|watcher| watcher.warning(&warning));
    }

    /// Does `work` as a step that the watcher hears of.
    pub(crate) fn step<T>(&self, what: &'static str, work: impl FnOnce() -> T) -> T {
        self.watcher.iter().for_each(|watcher| watcher.step(Some(what)));
        let result = work();
        self.watcher.iter().for_each(|watcher| watcher.step(None));
        result
    }

    pub(crate) fn check_cancelled(&self) -> Result<()> {
        match &self.watcher {
            Some(watcher) if watcher.is_cancelled() => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
