//! `segments`, `simplices`, `spanning-tree` and `triangulate`.

mod job;
mod segments;
mod simplices;
mod spanning;

pub(crate) use segments::Segments;
pub(crate) use simplices::Simplices;
use slantwise::{Builder, Method};
pub(crate) use spanning::{SpanningTree, Triangulate};

use crate::failure::{Failure, Result};
use crate::options::IndexOptions;
use crate::stats::Stats;

/// The builder that the options ask for, and the statistics that name it.
fn builder(options: &IndexOptions) -> Result<(Builder, Stats)> {
    if options.leaf_size.is_some() {
        return Err(Failure::usage(
            "this command chooses its own leaf sizes; leave out --leaf-size",
        ));
    }
    let instructions = options.simd.unwrap_or_default();
    let method =
        if options.tree_method() == Method::Auto { Method::Chan } else { options.tree_method() };
    Ok((
        Builder::new().method(options.tree_method()).seed(options.seed).instructions(instructions),
        Stats { method: method.name(), simd: instructions.name(), ..Stats::default() },
    ))
}
