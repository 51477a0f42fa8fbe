//! The engines, with the dimension hidden, and the planner that chooses between them.

mod extent;
mod globe;
pub(crate) mod index;
mod parts;
mod planner;
mod stream;
mod weighted;

pub(crate) use self::extent::Extent;
pub use self::index::Index;
pub(crate) use self::parts::Part;
pub(crate) use self::planner::{Planner, lock, threads};
pub(crate) use self::stream::Stream;
pub use self::weighted::Weighted;
