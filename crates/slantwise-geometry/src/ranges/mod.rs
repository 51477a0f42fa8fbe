//! The ranges that come with kernels of their own.

mod axis_box;
mod halfspace;
mod polygon;
mod polytope;
mod simplex;

pub use axis_box::AxisBox;
pub use halfspace::Halfspace;
pub use polygon::Polygon;
pub use polytope::Polytope;
pub use simplex::Simplex;
