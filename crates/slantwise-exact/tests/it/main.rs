//! The public interface against rational arithmetic.

mod affine;
mod dyadic;
mod matrix;
mod polynomial;
mod predicates;
mod suites;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Finite floats of every size, rich in ties, and in values whose products overflow or underflow.
fn float() -> impl Strategy<Value = f64> {
    let near_edge = (prop::sample::select(slantwise_testkit::EDGES.to_vec()), 0..3u64)
        .prop_map(|(edge, steps)| f64::from_bits(edge.to_bits().saturating_sub(steps)));
    let any_size = (0..=f64::MAX.to_bits()).prop_map(f64::from_bits);
    let magnitude = prop_oneof![near_edge, any_size, (0..5).prop_map(f64::from), 0.0..1.0];
    (magnitude, any::<bool>()).prop_map(|(x, negate)| if negate { -x } else { x })
}
