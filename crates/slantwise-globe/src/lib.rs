#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod cap;
mod degrees;
mod error;
mod length;
mod polygon;
mod position;
mod vector;

pub use cap::Cap;
pub use degrees::InDegrees;
pub use error::Error;
pub use length::{EARTH_RADIUS, Length, chord_to_metres, metres_to_chord};
pub use polygon::SphericalPolygon;
pub use position::{
    check_position, extend_unit_vectors, unit_vector, unit_vectors, wrap_longitude,
};
