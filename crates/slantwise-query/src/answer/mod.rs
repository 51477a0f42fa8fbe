//! The three kinds of answer: statistics for each range, the records of each range, and the range of
//! each record.

mod assign;
mod groups;
mod listing;
mod prepared;
mod reading;
mod recipe;
mod report;
mod spill;
mod summarize;
mod summary;
mod tally;

pub use self::listing::Listing;
pub use self::prepared::Prepared;
pub use self::report::Report;
pub use self::summary::{Row, Summary};
use crate::{Result, Statistic};

/// What is asked about each range.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Question {
    /// The columns of a summary. A report ignores them.
    pub statistics: Vec<Statistic>,
    /// A summary has a row for each value of this column that occurs in the range.
    pub by: Option<String>,
    /// A record belongs only to the lowest range that holds it.
    pub once: bool,
    /// The records in no range come last, as if they were in one more.
    pub outside: bool,
}

impl Question {
    /// Asks for these statistics.
    pub fn new(statistics: impl IntoIterator<Item = Statistic>) -> Self {
        Self { statistics: statistics.into_iter().collect(), ..Self::default() }
    }

    /// Asks for statistics by name, such as `count` and `mean:price`.
    ///
    /// # Errors
    /// One is not a [`Statistic`]. The error suggests the nearest.
    pub fn parse(statistics: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let parsed = statistics.into_iter().map(|text| text.as_ref().parse());
        Ok(Self::new(parsed.collect::<Result<Vec<_>>>()?))
    }

    /// The columns that are aggregated or grouped by, for [`Hints::measures`](crate::Hints::measures).
    pub fn measures(&self) -> Vec<&str> {
        self.statistics.iter().filter_map(Statistic::column).chain(self.by.as_deref()).collect()
    }
}
