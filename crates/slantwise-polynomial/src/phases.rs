//! The phases in the proof of Theorem 1.1.

/// Whether sides of these sizes make a polynomial well-dissecting for a set.
pub(crate) fn is_well_dissected(negative: usize, positive: usize, size: usize) -> bool {
    8 * negative.max(positive) as u64 <= 7 * size as u64
}

/// Dissects a set until no part has more than `most` points, and returns the parts.
///
/// Phase `j` dissects the sets of more than `(7/8)^j n` points. A `step` draws one polynomial for
/// all sets that are still large. It removes those that it dissects, at least one, and returns
/// their parts off the zero set.
pub(crate) fn run<Set>(
    whole: Set,
    size: impl Fn(&Set) -> usize,
    most: usize,
    mut step: impl FnMut(&mut Vec<Set>) -> Vec<Set>,
) -> Vec<Set> {
    let (mut threshold, mut sets) = (size(&whole) as f64, vec![whole]);
    while sets.iter().any(|set| size(set) > most) {
        threshold *= 7.0 / 8.0;
        let is_large = |set: &mut Set| size(set) > most.max(threshold as usize);
        let mut large: Vec<_> = sets.extract_if(.., is_large).collect();
        while !large.is_empty() {
            sets.extend(step(&mut large));
        }
    }
    sets
}
