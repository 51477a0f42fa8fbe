//! The fuzzer's bytes as a stream of choices.

use slantwise_testkit::EDGES;

/// A stream that never ends: each lap over the bytes reads them differently, so no input is too short.
#[derive(Debug)]
pub struct Bytes<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl<'a> Bytes<'a> {
    /// Starts at the first byte.
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: if bytes.is_empty() { &[0] } else { bytes }, at: 0 }
    }

    /// The next byte.
    pub fn byte(&mut self) -> u8 {
        let (lap, place) = (self.at / self.bytes.len(), self.at % self.bytes.len());
        self.at += 1;
        let noise = (lap as u64).wrapping_mul((self.at as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        self.bytes[place] ^ (noise >> 56) as u8
    }

    /// A number from 0 up to `bound`, which is not included.
    pub fn below(&mut self, bound: usize) -> usize {
        let width = (bound - 1).checked_ilog(256).map_or(0, |digits| digits + 1);
        (0..width).fold(0, |value, _| value << 8 | usize::from(self.byte())) % bound
    }

    /// Either truth value.
    pub fn flag(&mut self) -> bool {
        self.below(2) == 1
    }

    /// One of the choices.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// True for about one input in `odds`, by a checksum of all its bytes. The fuzzer cannot steer
    /// that, so what is slow stays rare however much coverage it brings.
    pub fn is_one_in(&self, odds: u32) -> bool {
        crc32fast::hash(self.bytes).is_multiple_of(odds)
    }

    /// A seed for a generator.
    pub fn seed(&mut self) -> u64 {
        self.byte().into()
    }

    /// Eight bytes.
    pub fn word(&mut self) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|_| self.byte()))
    }

    /// An integer from -4 to 4.
    pub fn small(&mut self) -> f64 {
        self.below(9) as f64 - 4.0
    }

    /// Any finite number; often a small integer, or one at an edge of the format.
    pub fn float(&mut self) -> f64 {
        let value = match self.below(8) {
            0..3 => self.small(),
            3 => self.small() / self.pick(&[10.0, 3.0, 7.0]),
            4 => self.pick(&EDGES) * self.pick(&[1.0, -1.0, 0.75, -3.0]),
            5 => self.small() * 2f64.powi(self.below(256) as i32 - 128),
            6 => self.word() as i64 as f64 / 2f64.powi(63),
            _ => f64::from_bits(self.word()),
        };
        finite(value)
    }
}

/// The nearest finite number, and 0 for NaN.
pub(crate) fn finite(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(f64::MIN, f64::MAX) }
}
