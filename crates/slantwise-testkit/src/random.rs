//! The one source of randomness.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(crate) struct Random(ChaCha8Rng);

impl Random {
    /// A stream for each seed and purpose, so that adding a family does not change the others.
    pub(crate) fn new(seed: u64, purpose: &str) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        purpose.bytes().enumerate().for_each(|(i, byte)| key[8 + i % 24] ^= byte);
        Self(ChaCha8Rng::from_seed(key))
    }

    pub(crate) fn bits(&mut self) -> u64 {
        self.0.random()
    }

    pub(crate) fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    pub(crate) fn coin(&mut self) -> bool {
        self.0.random()
    }

    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// An integer from `-reach` to `reach`.
    pub(crate) fn integer(&mut self, reach: i32) -> f64 {
        f64::from(self.0.random_range(-reach..=reach))
    }

    /// Uniform in `[0, 1)`.
    pub(crate) fn unit(&mut self) -> f64 {
        self.0.random()
    }

    /// Standard normal, by the Box-Muller transform.
    pub(crate) fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (std::f64::consts::TAU * self.unit()).cos()
    }

    pub(crate) fn vector(
        &mut self,
        length: usize,
        mut draw: impl FnMut(&mut Self) -> f64,
    ) -> Vec<f64> {
        (0..length).map(|_| draw(self)).collect()
    }
}
