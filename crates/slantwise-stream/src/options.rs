//! The settings of an index.

use slantwise_geometry::probe::InstructionSet;

/// The settings of a [`RangeIndex`](crate::RangeIndex). They change its speed, never an answer.
///
/// ```
/// let mut options = slantwise_stream::Options::default();
/// options.expected_points = Some(10_000_000);
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The bytes that the index may grow by, beyond a small multiple of the size of the ranges.
    /// The default is 48 MiB.
    pub memory_limit: usize,
    /// The vector instructions to use. The default is the best that the processor has.
    pub instructions: InstructionSet,
    /// About how many points will be located in all, if that is known. The index then refines
    /// earlier, and stops when too few are left to repay it.
    pub expected_points: Option<u64>,
    /// How many visits pay for splitting a cell. Tests lower it to force deep trees.
    ///
    /// For Slantwise's own crates: it is outside the compatibility promise.
    #[doc(hidden)]
    pub visits_to_split: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            memory_limit: 48 << 20,
            instructions: InstructionSet::best(),
            expected_points: None,
            visits_to_split: 64,
        }
    }
}
