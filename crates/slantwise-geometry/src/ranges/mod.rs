//! The ranges that come with kernels of their own.

mod axis_box;
mod halfspace;
mod polygon;
mod polytope;
mod round;
mod semialgebraic;
mod simplex;

pub use axis_box::AxisBox;
pub use halfspace::Halfspace;
pub use polygon::Polygon;
pub use polytope::Polytope;
pub use round::{Annulus, Ball, Ellipsoid};
pub use semialgebraic::{Comparison, Formula, Semialgebraic};
pub use simplex::Simplex;
