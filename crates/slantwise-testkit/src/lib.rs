//! What every index is tested with: seeded point sets, tie-rich queries, an oracle and a conformance suite.
//!
//! - [`awkward`] point sets break inexact or general-position code; [`hard`] ones break cost bounds.
//! - [`queries`] makes plain-data [`Query`] values whose boundaries pass through the points.
//! - The [`oracle`] answers them in rational arithmetic, and shares no code with the product's predicates.
//! - [`curved`] has the same for balls, annuli, ellipsoids and polynomial conditions.
//! - A [`Suite`] runs all of that against anything that implements [`Index`].
//! - With the feature `geometry`, `Query::to_range` gives the product's range for a query.
//! - With the feature `tree`, `Checked` makes an [`Index`] of any builder's tree.
//!
//! This is test code: it panics on input that is not finite.
//!
//! ```
//! use slantwise_testkit::{Query, awkward_family};
//!
//! let points = awkward_family::<2>("grid", 50, 7).unwrap();
//! let query = Query::Box { lower: [-4.0, -4.0], upper: [4.0, 4.0] };
//! assert_eq!(query.matches(&points).len(), 50);
//! ```

#![forbid(unsafe_code)]

#[cfg(feature = "tree")]
mod checked;
mod conformance;
pub mod curved;
mod families;
pub mod oracle;
mod query;
mod random;
#[cfg(feature = "geometry")]
mod ranges;
mod ties;
#[cfg(feature = "geometry")]
mod watched;

#[cfg(feature = "tree")]
pub use checked::Checked;
pub use conformance::{Cost, Failure, Index, Suite};
pub use families::{AWKWARD, EDGES, HARD, awkward, awkward_family, flat, hard, hard_family};
pub use query::{Halfspace, Query};
#[cfg(feature = "geometry")]
pub use ranges::QueryRange;
pub use ties::{halfspaces_through, queries};
#[cfg(feature = "geometry")]
pub use watched::Watched;
