//! Aggregates as mergeable states. One definition serves the stream's threads, a tree's cells and
//! the partitions of a cluster.

mod counts;
mod distinct;
mod extent;
mod limbs;
mod median;
mod spread;
mod states;
mod sum;
mod total;

use std::any::TypeId;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use self::counts::Present;
use self::distinct::Distinct;
use self::extent::Extent;
use self::median::Median;
use self::spread::Spread;
pub(crate) use self::states::{Budget, Input, States};
use self::states::{Fold, StatesOf};
pub use self::total::Total;
use crate::{Error, Number, Result, Value};

/// The state of an aggregate over some numbers of a column. Missing values never reach it.
///
/// The answer is the same on every engine and any number of threads if the result does not depend
/// on the order of [`add`](Self::add) and [`merge`](Self::merge).
///
/// ```
/// use slantwise_query::{Aggregate, Number, Statistic, Value};
///
/// /// How many values are above a threshold.
/// #[derive(Clone)]
/// struct Above { threshold: f64, count: i128 }
///
/// impl Aggregate for Above {
///     fn add(&mut self, value: Number) {
///         self.count += i128::from(value.nearest() > self.threshold);
///     }
///
///     fn merge(&mut self, other: &Self) {
///         self.count += other.count;
///     }
///
///     fn finish(&self, _integers: bool) -> Value {
///         Value::Integer(self.count)
///     }
/// }
///
/// let dear = Statistic::custom("dear", "price", Above { threshold: 1e6, count: 0 });
/// assert_eq!(dear.name(), "dear");
/// ```
pub trait Aggregate: Clone + Send + Sync + 'static {
    /// Whether the state grows with its values. A tree's cells do not store such states, so a query
    /// visits its hits; and their [`bytes`](Self::bytes) count against a [limit](crate::Limits).
    const GROWS: bool = false;

    /// Takes one more value.
    fn add(&mut self, value: Number);

    /// Takes all the values of another state.
    fn merge(&mut self, other: &Self);

    /// The result. `integers` says that the whole column holds nothing else.
    fn finish(&self, integers: bool) -> Value;

    /// The heap that a state which grows takes.
    fn bytes(&self) -> usize {
        0
    }
}

type Named = (&'static str, fn() -> Folding);

/// The aggregates over a column, by name. Those with one type of state share it.
const AGGREGATES: [Named; 8] = [
    ("count", || Folding::built_in(Present::value)),
    ("sum", || Folding { is_sum: true, ..Folding::total(Total::finish) }),
    ("mean", || Folding::total(Total::mean)),
    ("min", || Folding::built_in(Extent::least)),
    ("max", || Folding::built_in(Extent::finish)),
    ("std", || Folding::built_in(Spread::finish)),
    ("median", || Folding::built_in(Median::finish)),
    ("distinct", || Folding::built_in(Distinct::value)),
];

/// One column of a summary: `count`, or an aggregate over a column such as `mean:price`.
///
/// | text | result | over no values |
/// |---|---|---|
/// | `count` | the records | 0 |
/// | `count:c`, `distinct:c` | the values, or the different values, of numbers or text | 0 |
/// | `sum:c` | exact for integers; else the `f64` nearest to the exact sum | 0 |
/// | `mean:c`, `median:c` | the `f64` nearest to the exact value | missing |
/// | `min:c`, `max:c` | the value | missing |
/// | `std:c` | with the divisor n - 1, within two units in the last place | missing, also for one |
#[derive(Clone)]
pub struct Statistic {
    name: String,
    pub(crate) kind: Kind,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Count,
    Any,
    Over { column: String, folding: Folding },
}

/// Reads the result in a slot, given whether the column has only integers.
pub(crate) type Finish = dyn Fn(&dyn States, usize, bool) -> Value + Send + Sync;

/// An aggregate with its type hidden.
#[derive(Clone)]
pub(crate) struct Folding {
    pub(crate) empty: Arc<dyn States>,
    pub(crate) finish: Arc<Finish>,
    /// Equal for aggregates that can share their states.
    pub(crate) shared: Option<TypeId>,
    /// The same result from a state that holds more, for a question that keeps that one anyway.
    pub(crate) richer: Option<Arc<Self>>,
    /// Whether it takes keys, and not numbers.
    pub(crate) takes_keys: bool,
    /// Whether a missing value is an error.
    pub(crate) is_required: bool,
    /// Whether it needs only the sum of a [`Total`], which indexes have a faster way to.
    pub(crate) is_sum: bool,
}

impl Folding {
    fn new<F: Fold>(
        empty: StatesOf<F>,
        finish: impl Fn(&F, bool) -> Value + Send + Sync + 'static,
    ) -> Self {
        let finish = move |states: &dyn States, slot: usize, integers: bool| {
            StatesOf::<F>::get(states, slot).map_or(Value::Missing, |state| finish(state, integers))
        };
        Self {
            empty: Arc::new(empty),
            finish: Arc::new(finish),
            shared: None,
            richer: None,
            takes_keys: F::TAKES_KEYS,
            is_required: false,
            is_sum: false,
        }
    }

    fn total(finish: fn(&Total, bool) -> Value) -> Self {
        let richer =
            Self::built_in(move |spread: &Spread, integers| finish(&spread.total(), integers));
        Self { richer: Some(Arc::new(richer)), ..Self::built_in(finish) }
    }

    fn built_in<F>(finish: impl Fn(&F, bool) -> Value + Send + Sync + 'static) -> Self
    where
        F: Fold + Default + serde::Serialize + serde::de::DeserializeOwned,
    {
        Self { shared: Some(TypeId::of::<F>()), ..Self::new(StatesOf::portable(), finish) }
    }
}

impl Statistic {
    /// The number of records.
    pub fn count() -> Self {
        Self { name: "count".into(), kind: Kind::Count }
    }

    /// Whether there is a record. An index stops at the first.
    pub fn any() -> Self {
        Self { name: "any".into(), kind: Kind::Any }
    }

    /// The sum of a weight, which no record may lack. Its name is `sum`.
    pub fn weight(column: &str) -> Self {
        let folding =
            Folding { is_required: true, is_sum: true, ..Folding::built_in(Total::finish) };
        Self { name: "sum".into(), kind: Kind::Over { column: column.into(), folding } }
    }

    /// An aggregate of your own over a column. `empty` is its state over no values.
    pub fn custom<A: Aggregate>(name: &str, column: &str, empty: A) -> Self {
        let folding = Folding::new(StatesOf::new(empty), A::finish);
        Self { name: name.into(), kind: Kind::Over { column: column.into(), folding } }
    }

    /// The name of its column in an answer, such as `mean_price`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The column that it reads.
    pub fn column(&self) -> Option<&str> {
        if let Kind::Over { column, .. } = &self.kind { Some(column) } else { None }
    }
}

impl FromStr for Statistic {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, column) = text.split_once(':').unwrap_or((text, ""));
        let (name, column) = (name.trim().to_lowercase(), column.trim());
        let Some((_, folding)) = AGGREGATES.iter().find(|known| known.0 == name) else {
            return Err(unknown(&name));
        };
        match (&*name, column) {
            ("count", "") => Ok(Self::count()),
            (_, "") => Err(Error::Question(format!("`{name}` needs a column, as in {name}:price"))),
            _ => Ok(Self {
                name: format!("{name}_{column}"),
                kind: Kind::Over { column: column.into(), folding: folding() },
            }),
        }
    }
}

fn unknown(name: &str) -> Error {
    /// What other tools call them.
    const SYNONYMS: [(&str, &str); 12] = [
        ("avg", "mean"),
        ("average", "mean"),
        ("total", "sum"),
        ("size", "count"),
        ("len", "count"),
        ("minimum", "min"),
        ("maximum", "max"),
        ("sd", "std"),
        ("stddev", "std"),
        ("unique", "distinct"),
        ("nunique", "distinct"),
        ("count_distinct", "distinct"),
    ];
    let names = AGGREGATES.map(|known| known.0);
    let spellings = names.iter().map(|&known| (known, known)).chain(SYNONYMS);
    let distances = spellings.map(|(said, meant)| (strsim::damerau_levenshtein(said, name), meant));
    let near = distances.min().filter(|&(distance, _)| distance <= name.len().div_ceil(3));
    let suggestion = near.map_or(".".into(), |(_, meant)| format!("; did you mean `{meant}`?"));
    let (name, names) = (name.escape_debug(), names.join(", "));
    Error::Question(format!(
        "there is no aggregate `{name}`{suggestion} The aggregates are {names}"
    ))
}

impl fmt::Debug for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Statistic").field(&self.name).finish()
    }
}
