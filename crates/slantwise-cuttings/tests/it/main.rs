//! Tests of the public interface.

mod arrangement;
mod checkers;
mod cutting;
mod level;
mod limits;
mod partition;
mod scene;
mod shallow;
mod test_set;

use slantwise_cuttings::{Hyperplane, Sign, Vertex};
use slantwise_exact::Dyadic;
use slantwise_testkit::awkward_family;

fn uniform<const D: usize>(n: usize, seed: u64) -> Vec<[f64; D]> {
    awkward_family("uniform", n, seed).unwrap()
}

fn line(a: f64, b: f64, offset: f64) -> Hyperplane<2> {
    Hyperplane::new([a, b], offset).unwrap()
}

/// Hyperplanes through tuples of uniform points.
fn generic<const D: usize>(count: usize, seed: u64) -> Vec<Hyperplane<D>> {
    let points = uniform::<D>(count * D, seed);
    points.as_chunks().0.iter().map(|tuple| Hyperplane::through(tuple).unwrap()).collect()
}

/// The side of a vertex, with no filter and none of the crate's arithmetic.
fn plain_side<const D: usize>(hyperplane: &Hyperplane<D>, vertex: &Vertex<D>) -> Sign {
    let ((normal, offset), (point, scale)) = (hyperplane.exact(), vertex.homogeneous());
    (normal.iter().zip(&point).map(|(a, x)| a * x).sum::<Dyadic>() - offset * scale).sign()
}
