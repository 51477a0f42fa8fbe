#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod accumulator;
mod affine;
mod dyadic;
mod error;
mod filter;
mod linear;
mod matrix;
mod orientation;
mod polynomial;
mod sign;
mod sphere;
#[cfg(test)]
mod stage_tests;

pub use accumulator::mantissa_and_exponent;
pub use affine::affine_basis;
pub use dyadic::Dyadic;
pub use error::{Error, MAX_DIMENSION};
pub use linear::linear_sign;
pub use matrix::{cross_product, determinant, hyperplane_through};
pub use orientation::{orient2d, orientation};
pub use polynomial::{Circuit, Gate, Polynomial};
pub use sign::Sign;
pub use sphere::in_sphere;
