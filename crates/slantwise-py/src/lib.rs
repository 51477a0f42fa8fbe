//! `slantwise._native`, the compiled part of the Python package.
//!
//! It takes arrays that the package has already converted, and always answers a batch.

#![cfg(feature = "extension")]

mod answer;
mod convex;
mod explore;
mod failure;
mod frame;
mod globe;
mod input;
mod notes;
mod points;
mod ranges;
mod shapes;
mod tables;
mod threads;
mod zones;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let methods: Vec<&str> = slantwise::Method::ALL.iter().map(|method| method.name()).collect();
    module.add("METHODS", methods)?;
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<explore::Server>()?;
    module.add_class::<notes::Notes>()?;
    module.add_class::<points::Points>()?;
    module.add_class::<convex::Polytope>()?;
    module.add_class::<convex::Reports>()?;
    module.add_class::<shapes::Segments>()?;
    module.add_class::<shapes::Simplices>()?;
    module.add_class::<shapes::Triangles>()?;
    module.add_class::<tables::Records>()?;
    module.add_class::<zones::Prepared>()?;
    module.add_class::<zones::Summary>()?;
    module.add_function(wrap_pyfunction!(convex::convex_hull, module)?)?;
    module.add_function(wrap_pyfunction!(convex::extreme_points, module)?)?;
    module.add_function(wrap_pyfunction!(points::add_totals, module)?)?;
    module.add_function(wrap_pyfunction!(points::round_totals, module)?)?;
    module.add_function(wrap_pyfunction!(shapes::spanning_tree, module)?)?;
    module.add_function(wrap_pyfunction!(shapes::triangulate, module)?)?;
    module.add_function(wrap_pyfunction!(globe::check_degrees, module)?)?;
    module.add_function(wrap_pyfunction!(globe::parse_radius, module)?)?;
    module.add_function(wrap_pyfunction!(tables::axis_of, module)?)?;
    module.add_function(wrap_pyfunction!(tables::compare_crs, module)?)?;
    module.add_function(wrap_pyfunction!(tables::read_ranges, module)?)?;
    module.add_function(wrap_pyfunction!(zones::assign, module)?)?;
    module.add_function(wrap_pyfunction!(zones::summarize, module)?)
}
