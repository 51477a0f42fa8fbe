//! The choices in building an index of segments or simplices.

use std::fmt;
use std::str::FromStr;

use slantwise_multilevel::Error as BuildError;

use crate::Error;

/// How an index arranges its shapes. The layout changes the cost of a query, never its answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// `Boxes` if a sample shows that queries meet few shapes, and otherwise `Multilevel`. Long
    /// segments that seem not to cross get `Bundles` as well, for rays.
    #[default]
    Auto,
    /// One tree whose cells enclose whole shapes. It is the smallest, and the fastest for short
    /// segments and small simplices. A count visits every hit.
    Boxes,
    /// For segments, in `O(n)` space: each is kept where a partition tree parts its ends. It tells
    /// whether a line meets any, and shoots rays among segments that do not cross, in about `√n`
    /// steps. A count visits every hit.
    Bundles,
    /// Multilevel partition trees. They count without visiting the hits, whatever the shapes. In
    /// the plane a count is a signed sum over trees of its own, and takes about `√n` steps.
    Multilevel,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] = &[Self::Auto, Self::Boxes, Self::Bundles, Self::Multilevel];

    /// The name that [`FromStr`] reads, as on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Boxes => "boxes",
            Self::Bundles => "bundles",
            Self::Multilevel => "multilevel",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|layout| layout.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| Error::UnknownLayout(name.to_owned()))
    }
}

/// The options of an index of segments or simplices. None of them changes an answer.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How the shapes are arranged.
    pub layout: Layout,
    /// The most bytes that the index may own. It leaves out secondary trees to stay within them.
    pub memory_limit: Option<usize>,
}

impl Options {
    /// Sets the layout.
    #[must_use]
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Sets the memory limit.
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: Some(bytes), ..self }
    }

    /// Whether simplices get a multilevel tree. `Auto` leaves it to a look at their size.
    pub(crate) fn wants_levels(self, are_large: impl FnOnce() -> bool) -> Result<bool, Error> {
        match self.layout {
            Layout::Auto => Ok(are_large()),
            Layout::Boxes => Ok(false),
            Layout::Multilevel => Ok(true),
            Layout::Bundles => Err(Error::UnsupportedLayout),
        }
    }

    pub(crate) fn check_bytes(self, needed: usize) -> Result<(), Error> {
        match self.memory_limit {
            Some(limit) if needed > limit => Err(BuildError::MemoryLimit { needed, limit }.into()),
            _ => Ok(()),
        }
    }

    /// Builds a multilevel structure in the room that a counter of so many bytes leaves. If that
    /// is too little it takes all the room, and says that the counter must go.
    pub(crate) fn beside_counter<T>(
        self,
        bytes: usize,
        build: &dyn Fn(Option<usize>) -> Result<T, BuildError>,
    ) -> Result<(T, bool), BuildError> {
        match build(self.memory_limit.map(|limit| limit.saturating_sub(bytes))) {
            Err(BuildError::MemoryLimit { .. }) if bytes > 0 => {
                Ok((build(self.memory_limit)?, false))
            }
            built => Ok((built?, self.check_bytes(bytes).is_ok())),
        }
    }

    /// The multilevel structure, or none if `Auto` should turn to boxes because it does not fit.
    pub(crate) fn unless_too_large<T>(
        self,
        built: Result<T, BuildError>,
    ) -> Result<Option<T>, Error> {
        match built {
            Err(BuildError::MemoryLimit { .. }) if self.layout == Layout::Auto => Ok(None),
            built => Ok(Some(built?)),
        }
    }
}

/// At most `count` items, evenly spread.
pub(crate) fn spread<T>(items: &[T], count: usize) -> impl Iterator<Item = &T> + Clone {
    items.iter().step_by(items.len().div_ceil(count).max(1))
}
