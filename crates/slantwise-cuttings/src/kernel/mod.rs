//! Exact geometry in homogeneous integer coordinates, with the dimension known only at run time.

mod enclose;
mod form;
mod polytope;
mod simplex;
mod size;

pub(crate) use enclose::{enclose, round_outwards};
pub(crate) use form::{Form, Site};
pub(crate) use polytope::Polytope;
pub(crate) use simplex::{Basis, Simplex, edges};
pub(crate) use size::{Ratio, Size};
pub(crate) use slantwise_exact::MAX_DIMENSION;
