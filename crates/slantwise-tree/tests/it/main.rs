//! Tests of the engine and its builders, through the public interface.

mod batch;
mod certify;
mod chan;
mod engine;
mod polygons;
mod shallow;
mod simplicial;
mod weights;
