//! Seeing which way a batch took a range.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use slantwise_geometry::probe::Search;
use slantwise_geometry::{Enclosure, Range, Relation};

/// A range that knows whether it was searched for alone.
#[derive(Debug)]
pub struct Watched<'a, R> {
    range: &'a R,
    searches: AtomicUsize,
}

impl<'a, R> Watched<'a, R> {
    /// Copies of some ranges in turn: enough for a batch to give each thread `share` of them.
    pub fn batch(ranges: &'a [R], share: usize) -> Vec<Self> {
        let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|text| text.parse().ok());
        let threads =
            std::thread::available_parallelism().map_or(1, usize::from).max(asked.unwrap_or(1));
        let copies = ranges.iter().cycle().take(ranges.len().max(share * threads));
        copies.map(|range| Self { range, searches: AtomicUsize::new(0) }).collect()
    }

    /// The share of a batch that has been searched for alone since this was last asked.
    pub fn share_alone(batch: &[Self]) -> f64 {
        let alone = batch.iter().filter(|watched| watched.searches.swap(0, Relaxed) > 0);
        alone.count() as f64 / batch.len() as f64
    }
}

impl<const D: usize, R: Range<D>> Range<D> for Watched<'_, R> {
    fn contains(&self, point: &[f64; D]) -> bool {
        self.range.contains(point)
    }

    fn classify(&self, enclosure: &Enclosure<D>) -> Relation {
        self.range.classify(enclosure)
    }

    fn drive<S: Search<D>>(&self, search: S) -> S::Output {
        // A search returns its count. Asking a probe for its surfaces returns nothing.
        self.searches.fetch_add(usize::from(size_of::<S::Output>() > 0), Relaxed);
        self.range.drive(search)
    }

    fn bounds(&self) -> Option<([f64; D], [f64; D])> {
        self.range.bounds()
    }
}
