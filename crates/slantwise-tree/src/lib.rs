#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod audit;
#[doc(hidden)]
pub mod batch;
mod cell;
mod certify;
mod chan;
mod error;
mod fit;
mod fitted;
mod hierarchy;
mod layout;
mod pack;
#[doc(hidden)]
pub mod parallel;
mod planes;
mod query;
mod shallow;
mod simplicial;
mod spheres;
#[doc(hidden)]
pub mod stored;
mod subset;
mod traverse;
mod validate;
mod weights;

pub use audit::{Audit, LayerAudit};
pub use cell::Cell;
pub use certify::{Certificate, CertifyOptions, LayerCertificate};
pub use chan::Chan;
pub use error::{Error, MAX_LEAF_SIZE, MAX_POINTS, check_points, check_weights};
pub use fitted::{enclose, enclose_with_offsets};
pub use hierarchy::Hierarchy;
pub use layout::Tree;
pub use shallow::{Shallow, ShallowStrict};
pub use simplicial::{ChanStrict, Matousek, SimplexTree};
pub use subset::{Cost, Subset};
pub use validate::Defect;
pub use weights::{Compensated, Digit, Max, Min, Semigroup, Weight, Weighted};
