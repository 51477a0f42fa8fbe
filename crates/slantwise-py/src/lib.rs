//! `slantwise._native`, the compiled part of the Python package.
//!
//! It takes arrays that the package has already converted, and always answers a batch.

#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

mod answer;
mod convex;
mod failure;
mod index;
mod input;
mod picture;
mod points;
mod ranges;
mod shapes;
mod threads;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let methods: Vec<&str> = slantwise::Method::ALL.iter().map(|method| method.name()).collect();
    module.add("METHODS", methods)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<points::Points>()?;
    module.add_class::<convex::Polytope>()?;
    module.add_class::<shapes::Segments>()?;
    module.add_class::<shapes::Simplices>()?;
    module.add_function(wrap_pyfunction!(convex::extreme_points, module)?)?;
    module.add_function(wrap_pyfunction!(shapes::spanning_tree, module)?)?;
    module.add_function(wrap_pyfunction!(shapes::triangulate, module)?)
}
