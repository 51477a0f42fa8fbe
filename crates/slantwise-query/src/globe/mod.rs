//! Questions on the globe.
//!
//! Their points stay longitudes and latitudes, with two coordinates, until an engine needs more. The
//! stream keeps a flat grid and converts only the points near a boundary. A tree is built over unit
//! vectors, in three dimensions. So a range on the globe is kept in both forms.

mod checks;
mod radius;
mod shapes;

pub(crate) use self::checks::{FlatReading, Latitudes, check_system};
pub use self::radius::Radius;
pub(crate) use self::shapes::{OnMap, OnSphere};
