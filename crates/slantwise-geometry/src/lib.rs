#![doc = include_str!("../README.md")]

mod enclosure;
mod error;
mod hyperplane;
mod normal;
pub mod probe;
mod range;
mod ranges;

pub use enclosure::Enclosure;
pub use error::{Error, MAX_DIMENSION};
pub use hyperplane::Hyperplane;
pub use range::{Boundary, Range, Relation};
pub use ranges::{Annulus, Ball, Comparison, Ellipsoid, Formula, Semialgebraic};
pub use ranges::{AxisBox, Halfspace, Polygon, Polytope, Simplex};
pub use slantwise_exact::{Dyadic, Polynomial, Sign};
