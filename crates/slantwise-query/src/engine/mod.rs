//! The engines, with the dimension hidden, and the planner that chooses between them.

mod audit;
mod extent;
mod globe;
pub(crate) mod index;
mod nearest;
mod parts;
mod planner;
mod stream;
mod tables;
mod weighted;
mod writer;

pub use self::audit::{Audit, CertifiedLayer};
pub(crate) use self::extent::Extent;
pub use self::index::Index;
pub(crate) use self::parts::Part;
pub(crate) use self::planner::{Planner, lock, threads};
pub(crate) use self::stream::Stream;
pub use self::weighted::Weighted;
pub use self::writer::{Writer, remove_rows, weights_of};
