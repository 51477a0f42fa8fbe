#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod arrangement;
mod cell;
pub mod check;
mod construction;
mod cutting;
pub mod duality;
mod error;
mod hierarchy;
mod kernel;
mod level;
mod partition;
mod refine;
mod scene;
mod shallow;
pub mod test_set;

pub use arrangement::{Arrangement, Face};
pub use cell::{Cell, Piece, Vertex};
pub use construction::Construction;
pub use cutting::{Cutting, CuttingBuilder};
pub use error::Error;
pub use hierarchy::{HierarchicalCutting, Layer};
pub use level::{Level, MAX_LEVEL_LINES};
pub use partition::{MAX_CLASSES, SimplicialPartition};
pub use refine::{MAX_CELLS, MAX_R};
pub use scene::Scene;
pub use shallow::{ShallowCutting, ShallowCuttingBuilder, ShallowScene};
pub use slantwise_exact::{Dyadic, Sign};
pub use slantwise_geometry::{Error as ShapeError, Hyperplane};
